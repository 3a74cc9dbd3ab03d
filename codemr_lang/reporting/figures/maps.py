"""Draws the hexagonal maps of an iSOM, side by side."""

import math
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from codemr_lang.phrases import number
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points
from codemr_lang.reporting.figures.colours import FADED, GREY, INK, RED, SHADES
from codemr_lang.reporting.figures.lettering import font, shortened, width_of, wrapped
from codemr_lang.reporting.figures.map_plots import Page, Plot
from codemr_lang.reporting.figures.ternary_plots import Panel
from codemr_lang.reporting.map_wording import FADING, SEARCHED
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.isom import is_constant
from codemr_lang.results.placing import remoteness

_ANGLES = np.radians(np.arange(30, 390, 60))
HEXAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.sqrt(3)
"""The corners of a cell whose neighbours are 1 away."""
_DIAMOND = np.array([(0, -0.5), (0.5, 0), (0, 0.5), (-0.5, 0)])

_PLOT_WIDTH, _SMALLEST_CELL, _GAP = 160, 12.5, 14
_HEADER, _BAR, _LEGEND, _KEY = 44, 32, 8, 14


class Lattice:
    """The cells in points from a plot's top left corner, with cell 0 at the bottom left."""

    def __init__(self, goal_map: GoalMap) -> None:
        centres = np.array(goal_map.positions) * (1, -1)
        centres += HEXAGON.max(axis=0) - centres.min(axis=0)
        extent = centres.max(axis=0) + HEXAGON.max(axis=0)
        self.step = float(max(_PLOT_WIDTH / max(*extent, 4), _SMALLEST_CELL))
        self.width = max(_PLOT_WIDTH, self.step * extent[0])
        self.height = self.step * extent[1]
        self.centres = self.step * centres + ((self.width - self.step * extent[0]) / 2, 0)
        self.counts = Counter(goal_map.cell_of.values())
        self.most = max(self.counts.values())
        # A cell fades by shrinking, since a paler colour could be read as another value.
        self.sizes = np.take([0.97, *(size for size, _ in FADING)], remoteness(goal_map))

    def hexagons(self, centres: Points, size: float | Points = 1) -> Points:
        return np.asarray(centres[:, None] + size * self.step * HEXAGON)

    def dot(self, centre: Points, count: int) -> Path:
        """Make a dot whose area is in proportion to the count, but which never vanishes."""
        radius = min(self.step, 20) * max(0.21 * math.sqrt(count / max(self.most, 3)), 0.06)
        return Path.circle((centre[0], centre[1]), radius)


def draw_maps(goal_map: GoalMap, page: Page) -> Figure:
    lattice, count = Lattice(goal_map), len(page.plots)
    across = count if count <= 3 else math.ceil(math.sqrt(count))
    descriptions = [wrapped(plot.description, lattice.width, 7.5, 2) for plot in page.plots]
    heading = 14 + 10 * (max(map(len, descriptions)) + any(p.limit_text for p in page.plots))
    pitch = lattice.width + _GAP, heading + lattice.height + _BAR
    # The legend takes a plot's place if one is free.
    rows, legend_row = math.ceil(count / across), count // across
    width = 2 * MARGIN + across * pitch[0] - _GAP
    legend_top = _HEADER + legend_row * pitch[1] + (heading if legend_row < rows else 0)
    legend_left = MARGIN + count % across * pitch[0]
    keys = _keys(lattice, page)
    notes = [x for note in page.notes for x in wrapped(note, width - MARGIN - legend_left, 7, 4)]
    legend_height = 16 + _KEY * len(keys) + 10 * len(notes)
    bottom = max(_HEADER + rows * pitch[1], legend_top + legend_height + _LEGEND)
    summary = wrapped(page.summary, width - 2 * MARGIN, 7.5, 2)
    footnote = wrapped(page.footnote, width - 2 * MARGIN, 7, 10)

    canvas = Canvas(width, bottom + 10 * len(footnote) + 4)
    canvas.heading(page.title, summary)
    for at, plot in enumerate(page.plots):
        x, y = MARGIN + at % across * pitch[0], _HEADER + at // across * pitch[1]
        caption(canvas, x, y, lattice.width, plot, plot.scores)
        centres = lattice.centres + np.array([x, y + heading])
        _cells(canvas, lattice, centres, plot, page.common)
        _searched(canvas, lattice, centres, page.searched)
        below = y + heading + lattice.height + 7
        colour_bar(canvas, x, below, lattice.width, plot.low, plot.high, plot)
    _legend(canvas, legend_left, legend_top + 8, lattice, keys, notes)
    canvas.text(MARGIN, bottom + 2, footnote, 7, GREY)
    return canvas.figure


def _cells(
    canvas: Canvas, lattice: Lattice, centres: Points, plot: Plot, common: frozenset[int]
) -> None:
    shades = np.full(len(centres), 0.5)
    if not is_constant(plot.low, plot.high):
        shades = (np.array(plot.values) - plot.low) / (plot.high - plot.low)
    canvas.shapes(lattice.hexagons(centres), FADED, "white", 0.3)
    canvas.shapes(lattice.hexagons(centres, lattice.sizes[:, None, None]), SHADES(shades))
    canvas.shapes(lattice.hexagons(centres[sorted(plot.region - common)], 0.92), "none", RED, 1)
    canvas.shapes(lattice.hexagons(centres[sorted(common)]), "none", "black", 1.1)
    # A numbered cell has its number above its dot.
    shift = np.array([0, 0.23 * min(lattice.step, 20)])
    dots = [
        lattice.dot(centres[cell] + shift * (cell in common), count)
        for cell, count in sorted(lattice.counts.items())
    ]
    canvas.paths(dots, INK)
    size = min(1.4 * lattice.step / max(3, len(f"c{len(centres)}")), 8)
    cells, scale = sorted(common), Affine2D().scale(size, -size)
    places = (Affine2D().translate(*centres[cell] - 0.6 * shift) for cell in cells)
    numbers = [_digits(c).transformed(scale + at) for c, at in zip(cells, places, strict=True)]
    canvas.paths(numbers, ["white" if shades[cell] < 0.2 else "black" for cell in cells])


def _searched(canvas: Canvas, lattice: Lattice, centres: Points, labels: dict[int, str]) -> None:
    """Put a diamond around each cell's own marks, and the designs' letters on a tag above it."""
    for cell, label in labels.items():
        x, y = centres[cell]
        for colour, width in ("white", 2.2), (INK, 1):
            canvas.shapes([centres[cell] + lattice.step * _DIAMOND], "none", colour, width)
        tag = Box(x, y - lattice.step / 2 - 4, width_of(label, 7) + 5, 8.5)
        canvas.shapes([tag.corners], "white", INK, 0.5)
        canvas.text(tag.x, tag.y, label, 7, align="center", bold=True)


@cache
def _digits(cell: int) -> Path:
    """Return a cell's number as an outline of size 1, which draws far faster than a text."""
    text = f"c{cell}"  # a bare number would be taken for a design
    return TextPath((-width_of(text, 1) / 2, -0.36), text, prop=font(1), usetex=False)


class _Key(NamedTuple):
    """A line of the legend. Its mark is made of shapes, each with a fill and an edge."""

    meaning: str
    shapes: list[tuple[Points, str, str]]


def _keys(lattice: Lattice, page: Page) -> list[_Key]:
    hexagon, shade = 10 * HEXAGON, to_hex(SHADES(0.5))
    keys = [
        _Key(meaning, [(hexagon, FADED, "none"), (size * hexagon, shade, "none")])
        for size, meaning in FADING
        if size in lattice.sizes
    ]
    if any(plot.limits for plot in page.plots):
        keys += [
            _Key("The limit, on the colour bar", [(Box(0, 0, 1.4, 9).corners, RED, "none")]),
            _Key("Holds a scenario within the goal's limit", [(hexagon, "none", RED)]),
        ]
    if page.common:
        keys.append(_Key("Common: holds a satisficing scenario", [(hexagon, "none", "black")]))
    if page.searched:
        keys.append(_Key(SEARCHED, [(10 * _DIAMOND, "none", INK)]))
    return keys


def _legend(
    canvas: Canvas, x: float, y: float, lattice: Lattice, keys: list[_Key], notes: list[str]
) -> None:
    canvas.text(x, y, "Scenarios:", 7)
    left = x + 46
    for count in sorted({1, (1 + lattice.most) // 2, lattice.most}):
        canvas.paths([lattice.dot(np.array([left, y]), count)], INK)
        canvas.text(left + 6, y, f"{count:,}", 7)
        left += 18 + width_of(f"{count:,}", 7)
    for meaning, shapes in keys:
        y += _KEY
        for shape, fill, edge in shapes:
            canvas.shapes([shape + np.array([x + 6, y])], fill, edge, 1.1)
        canvas.text(x + 16, y, meaning, 7)
    canvas.text(x, y + _KEY, notes, 7)


def caption(
    canvas: Canvas, x: float, y: float, width: float, shown: Plot | Panel, aside: str = ""
) -> None:
    """Write a plot's name, description and limit above it, with a remark at the right."""
    room = width - width_of(aside, 7.5) - 5 if aside else width
    lines = wrapped(shown.description, width, 7.5, 2)
    canvas.text(x, y + 5, shortened(shown.name, room, 8.5, bold=True), 8.5, bold=True)
    canvas.text(x + width, y + 5, aside, 7.5, GREY, "right")
    canvas.text(x, y + 16, lines, 7.5)
    canvas.text(x, y + 16 + 10 * len(lines), shortened(shown.limit_text, width, 7.5), 7.5, RED)


def colour_bar(
    canvas: Canvas, x: float, y: float, width: float, low: float, high: float, shown: Plot | Panel
) -> None:
    """Draw a plot's scale of colours, with its limits and which end is better."""
    if is_constant(low, high):
        canvas.shapes([Box(x + width / 2, y, width, 5).corners], SHADES(0.5))
        canvas.text(x + width / 2, y + 10, f"always {number(low)}", 7, align="center")
        return
    shades = np.linspace(0, 1, 48, endpoint=False)
    # Each strip runs on to the end, under the next, so that no seams show.
    strips = [Box(x + width * (1 + s) / 2, y, width * (1 - s), 5).corners for s in shades]
    canvas.shapes(strips, SHADES(shades / shades[-1]))
    span = high - low
    digits = 3 + max(0, int(math.log10(max(abs(low), abs(high)) / span)))
    halfway = round(low + span / 2, 2 - math.floor(math.log10(span)))
    left, middle, right = (number(value, digits) for value in (low, halfway, high))
    canvas.text(x, y + 10, left, 7)
    canvas.text(x + width, y + 10, right, 7, align="right")
    ticks = [x + 0.25, x + width - 0.25]
    if shown.better:
        canvas.text(x + width / 2, y + 10, shown.better, 7, GREY, "center")
    elif width_of(middle, 7) + 2 * max(width_of(left, 7), width_of(right, 7)) + 10 < width:
        canvas.text(x + width / 2, y + 10, middle, 7, align="center")
        ticks.append(x + width / 2)
    canvas.shapes([Box(tick, y + 4, 0.5, 3).corners for tick in ticks], INK)
    inside = [(limit - low) / span for limit in shown.limits if low <= limit <= high]
    canvas.shapes([Box(x + width * share, y, 1.4, 9).corners for share in inside], RED)
