"""The triangle of three weights, cut into a cell for each row: the places nearest to it.

A place is a complex number. The sides have length 1, and y runs downwards, as on a page.
"""

import cmath
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from matplotlib.tri import Triangulation

HEIGHT = math.sqrt(3) / 2
CORNERS = (0.5 + 0j, HEIGHT * 1j, 1 + HEIGHT * 1j)
"""Where the first, second and third goal has all the weight: top, left and right."""

_REACH = 0.3
"""A scenario says little of weights far from its own. With steps of 1/2, no place is this far."""
_AROUND = [cmath.rect(1, math.tau * step / 36) for step in range(36)]
_NOBODY = -1

Outline = list[tuple[complex, int]]
"""Each corner, with the cell that lies across the side from it to the next."""


class Cell(NamedTuple):
    row: int
    place: complex
    outline: Outline


def cells_of(rows: dict[int, Sequence[float]]) -> list[Cell]:
    """Give each row of weights the cell around its proportions. A row of zeros has none, and of
    rows with the same proportions only the first has one."""
    first: dict[tuple[float, float], tuple[int, complex]] = {}
    for row, weights in rows.items():
        if total := sum(weights):
            place = sum(w / total * corner for w, corner in zip(weights, CORNERS, strict=True))
            first.setdefault((round(place.real, 6), round(place.imag, 6)), (row, place))
    places = [place for _, place in first.values()]
    return [
        Cell(row, place, _outline(place, {other: places[other] for other in near}))
        for (row, place), near in zip(first.values(), _neighbours(places), strict=True)
    ]


def border(cells: Sequence[Cell], inside: Collection[int]) -> list[tuple[complex, complex]]:
    """Return the sides between the cells at these positions and all else."""
    return [
        (start, end)
        for at in inside
        for (start, across), (end, _) in _sides(cells[at].outline)
        if across not in inside
    ]


def _neighbours(places: list[complex]) -> list[list[int]]:
    """Find each place's Delaunay neighbours. Three far points let it work for places in a line."""
    points = [*places, -20 - 20j, 20 - 20j, 20j]
    found: list[list[int]] = [[] for _ in places]
    for a, b in Triangulation([p.real for p in points], [p.imag for p in points]).edges.tolist():
        if max(a, b) < len(places):
            found[a].append(b)
            found[b].append(a)
    return found


def _outline(place: complex, neighbours: dict[int, complex]) -> Outline:
    outline = [(corner, _NOBODY) for corner in CORNERS]
    for at, other in neighbours.items():
        outline = _cut(outline, (place + other) / 2, other - place, at)
    if any(abs(corner - place) > _REACH for corner, _ in outline):
        for way in _AROUND:
            outline = _cut(outline, place + _REACH * way, way, _NOBODY)
    return outline


def _cut(outline: Outline, through: complex, outwards: complex, beyond: int) -> Outline:
    """Return what is left of an outline on the inner side of a line."""
    left = []
    for (start, across), (end, _) in _sides(outline):
        a, b = ((start - through) / outwards).real, ((end - through) / outwards).real
        if a <= 0:
            left.append((start, across))
        if (a <= 0) != (b <= 0):
            left.append((start + (end - start) * a / (a - b), beyond if a <= 0 else across))
    return left


def _sides(outline: Outline) -> "zip[tuple[tuple[complex, int], tuple[complex, int]]]":
    return zip(outline, outline[1:] + outline[:1], strict=True)
