"""Draws the hexagonal maps of an iSOM, side by side."""

import math
from collections import Counter
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from codemr_lang.phrases import number
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points
from codemr_lang.reporting.figures.colours import GREY, INK, RED, SHADES
from codemr_lang.reporting.figures.lettering import font, shortened, width_of, wrapped
from codemr_lang.reporting.figures.map_plots import Page, Plot
from codemr_lang.reporting.figures.ternary_plots import Panel
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.isom import is_constant

_ANGLES = np.radians(np.arange(30, 390, 60))
HEXAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.sqrt(3)
"""The corners of a cell whose neighbours are 1 away."""

_PLOT_WIDTH, _SMALLEST_CELL, _GAP = 160, 12.5, 14
_HEADER, _BAR, _LEGEND = 44, 32, 8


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

    def hexagons(self, centres: Points, size: float = 1) -> Points:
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
    legend_height = 16 * (1 + bool(page.common) + 2 * any(plot.limits for plot in page.plots))
    legend_height += 11 * len(page.notes)
    summary = wrapped(page.summary, width - 2 * MARGIN, 7.5, 2)

    canvas = Canvas(width, max(_HEADER + rows * pitch[1], legend_top + legend_height + _LEGEND))
    canvas.heading(page.title, summary)
    for at, plot in enumerate(page.plots):
        x, y = MARGIN + at % across * pitch[0], _HEADER + at // across * pitch[1]
        caption(canvas, x, y, lattice.width, plot, f"R² = {plot.fit:z.2f}")
        _cells(canvas, lattice, lattice.centres + np.array([x, y + heading]), plot, page.common)
        below = y + heading + lattice.height + 7
        colour_bar(canvas, x, below, lattice.width, plot.low, plot.high, plot)
    _legend(canvas, MARGIN + count % across * pitch[0], legend_top + 8, lattice, page)
    return canvas.figure


def _cells(
    canvas: Canvas, lattice: Lattice, centres: Points, plot: Plot, common: frozenset[int]
) -> None:
    shades = np.full(len(centres), 0.5)
    if not is_constant(plot.low, plot.high):
        shades = (np.array(plot.values) - plot.low) / (plot.high - plot.low)
    canvas.shapes(lattice.hexagons(centres), SHADES(shades), "white", 0.3)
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


@cache
def _digits(cell: int) -> Path:
    """Return a cell's number as an outline of size 1, which draws far faster than a text."""
    text = f"c{cell}"  # a bare number would be taken for a design
    return TextPath((-width_of(text, 1) / 2, -0.36), text, prop=font(1), usetex=False)


def _legend(canvas: Canvas, x: float, y: float, lattice: Lattice, page: Page) -> None:
    canvas.text(x, y, "Scenarios:", 7)
    left = x + 46
    for count in sorted({1, (1 + lattice.most) // 2, lattice.most}):
        canvas.paths([lattice.dot(np.array([left, y]), count)], INK)
        canvas.text(left + 6, y, f"{count:,}", 7)
        left += 18 + width_of(f"{count:,}", 7)
    limited = any(plot.limits for plot in page.plots)
    hexagon, bar = 10 * HEXAGON, Box(0, 0, 1.4, 9).corners
    entries = [
        (limited, bar, RED, "none", "The limit, on the colour bar"),
        (limited, hexagon, "none", RED, "Holds a scenario within the goal's limit"),
        (page.common, hexagon, "none", "black", "Common: holds a satisficing scenario"),
    ]
    for shown, shape, fill, edge, meaning in entries:
        if shown:
            y += 16
            canvas.shapes([shape + np.array([x + 6, y])], fill, edge, 1.1)
            canvas.text(x + 16, y, meaning, 7)
    for line, note in enumerate(page.notes):
        canvas.text(x, y + 16 + 11 * line, note, 7)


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
