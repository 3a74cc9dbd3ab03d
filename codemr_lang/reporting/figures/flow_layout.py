"""Where the groups and arrows of the information-flow diagram go, in points."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from codemr_lang.model.declaration import Group
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Points
from codemr_lang.reporting.figures.lettering import LEADING, width_of, wrapped

_LABEL_WIDTH, LABEL_SIZE = 80, 7
_BOX_WIDTH, _GAP, _SPINE, _PADDING, _LANE = 190, _LABEL_WIDTH + 24, 28, 12, 9


class Arrow(NamedTuple):
    source: Group
    reader: Group
    shared: bool
    lines: list[str]

    @classmethod
    def of(cls, source: Group, reader: Group, shared: bool, label: str) -> Self:
        return cls(source, reader, shared, wrapped(label, _LABEL_WIDTH, LABEL_SIZE, 12))

    @property
    def size(self) -> tuple[float, float]:
        width = max(width_of(line, LABEL_SIZE) for line in self.lines)
        return width + 4, len(self.lines) * LEADING * LABEL_SIZE + 2


def box_widths(rows: Sequence[Sequence[Group]]) -> list[float]:
    """Return each level's box width. All fill one width, so that most arrows are straight."""
    full = max(max(map(len, rows)) * (_BOX_WIDTH + _GAP), 320 + _GAP)
    return [full / len(row) - _GAP for row in rows]


class FlowLayout:
    """The places of all boxes and arrows. Neighbours in a level are joined directly. Any other
    arrow has a track under its upper group, and if it skips a level, a lane on the right."""

    def __init__(
        self, rows: Sequence[Sequence[Group]], heights: Sequence[float], arrows: Sequence[Arrow]
    ) -> None:
        self._arrows = arrows
        self._place = {g: (r, c) for r, row in enumerate(rows) for c, g in enumerate(row)}
        self._ports: dict[int, list[float]] = defaultdict(list)
        self._tracks: dict[tuple[int, int], float] = {}
        self.boxes: dict[Group, Box] = {}
        self.bands: list[tuple[float, float]] = []
        self.left = MARGIN + _SPINE + _PADDING
        y = 30.0
        for r, (row, width) in enumerate(zip(rows, box_widths(rows), strict=True)):
            y = self._lay_level(r, row, width, heights[r], y)
        self.height = self.bands[-1][1]
        self.right = max(box.x + box.width / 2 for box in self.boxes.values())
        self.routes = [self._route(at, arrow) for at, arrow in enumerate(arrows)]
        self.right += _PADDING

    def _ends(self, arrow: Arrow) -> list[tuple[int, int]]:
        return sorted([self._place[arrow.source], self._place[arrow.reader]])

    def _lay_level(
        self, r: int, row: Sequence[Group], width: float, height: float, top: float
    ) -> float:
        """Place one band and the tracks in and under it. Returns where the next band starts."""
        beside: dict[int, dict[int, float]] = defaultdict(dict)
        within: dict[int, float] = {}
        between: dict[int, float] = {}
        for at, arrow in enumerate(self._arrows):
            (upper, first), (lower, second) = self._ends(arrow)
            room = arrow.size[1] + 3
            if upper == lower == r:
                (beside[first] if second == first + 1 else within)[at] = room + 8
            elif upper == r:
                between[at] = room
            elif upper < r == lower - 1:
                between[at] = _LANE
        height = max([height, *(sum(gap.values()) for gap in beside.values())])
        middle = top + _PADDING + height / 2
        for c, group in enumerate(row):
            x = self.left + width / 2 + c * (width + _GAP)
            self.boxes[group] = Box(x, middle, width, height)
        for gap in beside.values():
            self._stack(r, gap, middle - sum(gap.values()) / 2)
        bottom = self._stack(r, within, middle + height / 2 + 4 * bool(within)) + _PADDING
        self.bands.append((top, bottom))
        return self._stack(r, between, bottom + 4) + 4

    def _stack(self, row: int, rooms: dict[int, float], y: float) -> float:
        for at, room in rooms.items():
            self._tracks[row, at] = y + room / 2
            y += room
        return y

    def _port(self, channel: int, *boxes: Box) -> float:
        """Take the place along these boxes that is furthest from the other upright lines."""
        low, high = _overlap(*boxes)
        spots = np.linspace(low, high, 49)[1:-1]
        clearance = np.abs(spots[:, None] - np.array([*self._ports[channel], -np.inf])).min(axis=1)
        from_ends = 2 * np.minimum(spots - low, high - spots)
        best = float(spots[np.minimum(clearance, from_ends).argmax()])
        self._ports[channel].append(best)
        return best

    def _route(self, at: int, arrow: Arrow) -> tuple[Points, Box]:
        """Return the arrow's corners, and the place of its label."""
        first, second = sorted([arrow.source, arrow.reader], key=lambda group: self._place[group])
        (upper, column), (lower, other) = self._ends(arrow)
        a, b, y = self.boxes[first], self.boxes[second], self._tracks[upper, at]
        under_a, over_b = a.y + a.height / 2, b.y - b.height / 2
        low, high = _overlap(a, b)
        if upper == lower and other == column + 1:
            x0, x1, line = a.x + a.width / 2, b.x - b.width / 2, y + arrow.size[1] / 2 + 2
            points = [(x0, line), (x1, line)]
            y -= 1
        elif lower == upper + 1 and high - low > 60:
            x0 = x1 = self._port(upper, a, b)
            points = [(x0, under_a), (x0, over_b)]
        elif lower <= upper + 1:
            x0, x1 = self._port(upper, a), self._port(upper, b)
            points = [(x0, under_a), (x0, y), (x1, y), (x1, under_a if upper == lower else over_b)]
        else:
            self.right += _LANE
            x0, x1, x2 = self._port(upper, a), self.right, self._port(lower - 1, b)
            back = self._tracks[lower - 1, at]
            points = [(x0, under_a), (x0, y), (x1, y), (x1, back), (x2, back), (x2, over_b)]
        route = np.array(points if first == arrow.source else points[::-1])
        return route, Box((x0 + x1) / 2, y, *arrow.size)


def _overlap(*boxes: Box) -> tuple[float, float]:
    return max(b.x - b.width / 2 for b in boxes), min(b.x + b.width / 2 for b in boxes)
