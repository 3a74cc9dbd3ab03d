"""Draws the ternary plots of one priority, side by side."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points, Stroke
from codemr_lang.reporting.figures.colours import FAINT, GREY, INK, MET, PALE_BLUE, RED, SHADES
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.maps import caption, colour_bar
from codemr_lang.reporting.figures.ternary_plots import Panel, Ternary
from codemr_lang.reporting.figures.triangle import CORNERS, HEIGHT, border
from codemr_lang.results.isom import is_constant

_SIDE, _INSET, _GAP, _HEADING, _FOOT = 170, 14, 14, 56, 54
_WIDTH = _SIDE + 2 * _INSET
_MOST_DOTS = 500
"""Beyond it the cells are as small as dots."""
_READING = (
    "A corner gives its goal all the weight. Each cell has the value of the scenario in it: "
    "the weights between scenarios were not solved, and those far from any are left white."
)


def draw_ternary(ternary: Ternary) -> Figure:
    across = 2 if len(ternary.panels) == 4 else 3
    pitch = _WIDTH + _GAP, _HEADING + _SIDE * HEIGHT + _FOOT
    width = 2 * MARGIN + across * pitch[0] - _GAP
    notes = wrapped(" ".join([*ternary.notes, _READING]), width - 2 * MARGIN, 7.5, 12)
    top = MARGIN + 20 + 10 * len(notes)
    bottom = top + len(ternary.panels) // across * pitch[1]
    canvas = Canvas(width, bottom + 8 + MARGIN)
    canvas.heading(ternary.title, notes)
    for at, panel in enumerate(ternary.panels):
        row, column = divmod(at, across)
        _panel(canvas, MARGIN + column * pitch[0], top + row * pitch[1], ternary, panel)
    _legend(canvas, bottom + 2, ternary)
    return canvas.figure


def _panel(canvas: Canvas, x: float, y: float, ternary: Ternary, panel: Panel) -> None:
    def points(places: Iterable[complex]) -> Points:
        corner = complex(x + _INSET, y + _HEADING)
        return np.array([(p.real, p.imag) for p in (corner + _SIDE * place for place in places)])

    caption(canvas, x, y, _WIDTH, panel)

    cells = ternary.cells
    fills: dict[int, object] = dict.fromkeys(panel.inside, MET)
    if values := panel.values:
        low, high = min(values.values()), max(values.values())
        span = math.inf if is_constant(low, high) else high - low
        shades = 0.5 + (np.array(list(values.values())) - (low + high) / 2) / span
        fills = dict(zip(values, map(tuple, SHADES(shades)), strict=True))
        below = y + _HEADING + _SIDE * HEIGHT + 28
        colour_bar(canvas, x + _INSET, below, _SIDE, low, high, panel)
    fills |= dict.fromkeys(ternary.unsolved, FAINT)
    # One path for each colour is quick to draw, and has no seams.
    alike: dict[object, list[Path]] = {}
    for at, cell in enumerate(cells):
        corners = points(corner for corner, _ in [*cell.outline, cell.outline[0]])
        alike.setdefault(fills.get(at, PALE_BLUE), []).append(Path(corners, closed=True))
    canvas.paths([Path.make_compound_path(*paths) for paths in alike.values()], list(alike))

    grid = [points(line) for line in _grid()]
    canvas.lines(grid, Stroke("", "#1a1a1a30", 0.4, arrow=False))
    canvas.shapes([points(CORNERS)], "none", GREY)
    sides = [points(side) for side in border(cells, panel.inside)]
    canvas.lines(sides, Stroke("", "white", 2.4, arrow=False))
    canvas.lines(sides, Stroke("", RED, 1.3, arrow=False))
    if len(cells) <= _MOST_DOTS:
        radius = min(2.2, 18 / math.sqrt(len(cells)))
        centres = points(cell.place for cell in cells)
        solved = [at for at in range(len(cells)) if at not in ternary.unsolved]
        canvas.paths([Path.circle(tuple(centres[at]), radius) for at in solved], INK)
        missing = [at for at in solved if at not in panel.inside]
        if panel.limit_text or panel.values is None:
            holes = [Path.circle(tuple(centres[at]), 0.65 * radius) for at in missing]
            canvas.paths(holes, "white")
    _corners(canvas, points(CORNERS), ternary.corners)


def _grid() -> list[tuple[complex, complex]]:
    """Return the lines along which a weight is 0.2, 0.4, 0.6 or 0.8."""
    turns = (CORNERS[at:] + CORNERS[:at] for at in range(3))
    return [
        (w * own + (1 - w) * one, w * own + (1 - w) * other)
        for own, one, other in turns
        for w in (0.2, 0.4, 0.6, 0.8)
    ]


def _corners(canvas: Canvas, corners: Points, names: list[str]) -> None:
    top, left, right = corners
    first, second, third = (f"w({shortened(name, 55, 7.5)}) = 1" for name in names)
    canvas.text(top[0], top[1] - 9, first, 7.5, align="center")
    canvas.text(left[0] - _INSET, left[1] + 11, second, 7.5)
    canvas.text(right[0] + _INSET, right[1] + 11, third, 7.5, align="right")


def _legend(canvas: Canvas, y: float, ternary: Ternary) -> None:
    limited, dotted = ternary.panels[-1].values is None, len(ternary.cells) <= _MOST_DOTS
    dot = Path.circle((0, 0), 2).to_polygons()[0]
    entries = [
        (dotted, dot, INK, INK, "Scenario"),
        (dotted and limited, dot, "white", INK, "Misses a limit"),
        (limited, Box(0, 0, 8, 8).corners, "none", RED, "Within limits"),
        (ternary.unsolved, Box(0, 0, 8, 8).corners, FAINT, "none", "No design"),
        (True, Box(0, 0, 8, 0.1).corners, "none", FAINT, "Weights in steps of 0.2"),
    ]
    x: float = MARGIN
    for shown, shape, fill, edge, meaning in entries:
        if shown:
            canvas.shapes([shape + np.array([x + 4, y])], fill, edge, 0.9)
            canvas.text(x + 12, y, meaning, 7)
            x += 24 + width_of(meaning, 7)
