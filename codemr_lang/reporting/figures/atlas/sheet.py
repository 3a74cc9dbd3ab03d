"""The empty map of a network, which the figure and the page share: its frame, the spot of each
node, the land and the scale bar. All is in points from the top left."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from codemr_lang.model.network import Node, Place
from codemr_lang.phrases import number
from codemr_lang.reporting.figures.atlas.projection import Projection
from codemr_lang.reporting.figures.canvas import Points

CREDIT = "Coasts and borders: Natural Earth."
LAND, COAST, FLOW = "#fbfaf6", "#b3bcc6", "#4f86c6"

_WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT, _PADDING = 600, 260, 480, 64
_AROUND_A_POINT = 600  # km
_LEAST_WITH_COASTS = 60  # km across: the data would put a harbour's sites in the water
_GRAIN = 0.5
_SEA = "#e6eff6"
_COLOURS = "#1f5fa8", "#f2b134", "#2a9d8f", "#9b5fb0", "#8a6d4b"
_SHAPES = (4, 45), (24, 0), (3, 0), (4, 0), (6, 0)  # corners, and their turn in degrees


class Mark(NamedTuple):
    """How the nodes of one set look. The `outline` has the area of a circle of radius 1."""

    meaning: str
    colour: str
    outline: Points


class Sheet(NamedTuple):
    """A map without its flows. `ground` is the colour under the land, `bar` the length of the
    scale bar, and `scale` its caption."""

    width: float
    height: float
    spots: Points
    ground: str
    land: list[Points]
    borders: list[Points]
    bar: float
    scale: str


def marks(nodes: Sequence[Node]) -> dict[str, Mark]:
    """Give each set its own shape as well as its colour, so that one shows inside another."""
    found = {}
    for at, name in enumerate(dict.fromkeys(node.set for node in nodes)):
        corners, turn = _SHAPES[at % len(_SHAPES)]
        step = 2 * math.pi / corners
        angles = math.radians(turn) + step * np.arange(corners)
        outline = math.sqrt(step / math.sin(step)) * np.c_[np.sin(angles), -np.cos(angles)]
        found[name] = Mark(name or "Sites", _COLOURS[(at + at // 5) % len(_COLOURS)], outline)
    return found


@cache
def sheet_of(places: tuple[Place, ...], flat: bool) -> Sheet:
    given = np.array(places)
    projection = None if flat else Projection.around(given)
    points = projection.of_places(given) if projection else given
    centre, (across, up) = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    units = max(across / (_WIDTH - 2 * _PADDING), up / (_MOST_HEIGHT - 2 * _PADDING))  # a point
    if units <= 1e-12 * np.abs(points).max():
        units = (10 if flat else _AROUND_A_POINT) / _WIDTH
    height = round(max(up / units + 2 * _PADDING, _LEAST_HEIGHT))
    if projection and projection.is_wide:  # a world has room for more than a strip
        height = max(height, _WIDTH // 2)

    def on_sheet(km: Points) -> Points:
        return np.asarray((km - centre) * (1, -1) / units + (_WIDTH / 2, height / 2))

    ground, land, borders = LAND, list[Points](), list[Points]()
    if projection and units * _WIDTH >= _LEAST_WITH_COASTS:
        ground = _SEA
        land, borders = _scenery(projection, on_sheet, Bbox.from_bounds(0, 0, _WIDTH, height))
    length = _round_below(units * _WIDTH / 5)
    scale = number(length) + (f" km{projection.scale_holds}" if projection else "")
    bar = float(length / units)
    return Sheet(_WIDTH, height, on_sheet(points), ground, land, borders, bar, scale)


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max((step * power for step in (2, 5) if step * power <= value), default=power)


def _scenery(
    projection: Projection, on_sheet: Callable[[Points], Points], frame: Bbox
) -> tuple[list[Points], list[Points]]:
    """Return the outlines of the land, and the borders, both cut to the frame."""

    def in_view(name: str) -> Iterator[Points]:
        for line in _earth(name):
            east = line[:, 0] - projection.meridian
            # What lies past the map's own edge comes in again on the other side.
            for turn in range(round(east.min() / 360), round(east.max() / 360) + 1):
                points = on_sheet(projection.km((east - 360 * turn).clip(-180, 180), line[:, 1]))
                if (points.max(axis=0) > 0).all() and (points.min(axis=0) < frame.max).all():
                    yield points

    land = (part for x in in_view("land") for part in Path(x).clip_to_bbox(frame).to_polygons())
    inside = (1, 1, frame.width - 1, frame.height - 1)  # matplotlib cuts one point further out
    cut = (Path(line).cleaned(clip=inside) for line in in_view("borders"))
    borders = (part for path in cut for part in path.to_polygons(closed_only=False))
    return _coarse(land, least=4), _coarse(borders, least=2)


def _coarse(lines: Iterator[object], least: int) -> list[Points]:
    """Drop the points that are too close to be told apart, and the islands that then vanish."""
    found = []
    for line in map(np.asarray, lines):
        moves = np.diff(np.round(line / _GRAIN), axis=0).any(axis=1)
        if len(kept := line[np.r_[True, moves]]) >= least:
            found.append(kept)
    return found


@cache
def _earth(name: str) -> list[Points]:
    """Read the `land` or the `borders` in degrees east and north, as tools/earth.py packs them."""
    with files(__package__).joinpath("earth.npz").open("rb") as file, np.load(file) as data:
        points = data[name].cumsum(axis=1).T / 100
        return np.split(points, data[f"{name}_lengths"].cumsum()[:-1])
