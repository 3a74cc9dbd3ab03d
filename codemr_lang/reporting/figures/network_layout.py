"""Where a network's nodes, edges and flow labels go, in points from the drawing's top left."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from codemr_lang.model.network import Node
from codemr_lang.phrases import counted, listed
from codemr_lang.reporting.figures.canvas import Box, Points
from codemr_lang.reporting.figures.lettering import width_of
from codemr_lang.reporting.figures.tiers import Pair, columns_of
from codemr_lang.tolerances import NOISE

NODE_HEIGHT, _LOW_NODE = 15, 10.5
LINE = 8.5
"""The height of a line of decisions."""
_LABEL_LINE = 9
_MANY_NODES, _MANY_PAIRS, _LONG_COLUMN = 60, 300, 30
# Past these, a picture is slow to draw and cannot be read. Sets give it order, and so more room.
_MOST_IN_SETS, _MOST_NODES, _MOST_COLUMNS, _MOST_DETOURS = 1000, 250, 40, 2000


def working(flows: Mapping[Pair, float | None]) -> dict[Pair, float | None]:
    """Return the edges in use, without those that are known to carry nothing."""
    dust = NOISE * max((abs(flow or 0) for flow in flows.values()), default=0)
    return {pair: flow for pair, flow in flows.items() if flow is None or abs(flow) > dust}


def is_large(nodes: Sequence[Node], pairs: Collection[Pair]) -> bool:
    """Tell whether a picture has to leave out what a design does not use."""
    return len(nodes) > _MANY_NODES or len(pairs) > _MANY_PAIRS


def untangled(nodes: Sequence[Node], pairs: Collection[Pair]) -> list[Node]:
    """Return the nodes that these edges touch, each by the first that feeds it, so that few edges
    cross. Edges that come first count most."""
    touched = {node for pair in pairs for node in pair}
    kept = [node for node in nodes if node in touched]
    feeder = {head: tail for tail, head in reversed(list(pairs))}
    row: dict[Node | None, int] = {}
    for column in columns_of(kept, pairs) if kept else ():
        for node in sorted(column, key=lambda node: row.get(feeder.get(node), len(kept))):
            row[node] = len(row)
    return sorted(kept, key=row.__getitem__)


def left_out(sites: int, idle: int) -> str:
    """Say what the picture of a large network does not show."""
    parts = [
        counted(sites, "unused site") * bool(sites),
        f"{counted(idle, 'edge')} in use with no flow" * bool(idle),
        "the edges that are not in use",
    ]
    return f"Left out: {listed(filter(None, parts))}."


def too_large(nodes: Sequence[Node], pairs: Collection[Pair]) -> bool:
    if all(node.set for node in nodes) and len(nodes) <= _MOST_IN_SETS:
        return False
    if len(nodes) > _MOST_NODES:
        return True
    columns = columns_of(nodes, pairs)
    place = {node: at for at, column in enumerate(columns) for node in column}
    detours = sum(max(0, abs(place[head] - place[tail]) - 1) for tail, head in pairs)
    return len(columns) > _MOST_COLUMNS or detours > _MOST_DETOURS


def no_picture(nodes: Sequence[Node], pairs: Collection[Pair], shown: Sequence[Node]) -> str:
    """Say why a network is not drawn, of whose nodes these would be shown."""
    if not shown:
        return "Nothing flows in this network, so there is nothing to draw."
    size = f"{counted(len(nodes), 'node')} and {counted(len(pairs), 'possible edge')}"
    return f"With {size}, this network is too large to draw."


def layout_of(
    nodes: Sequence[Node],
    pairs: Collection[Pair],
    node_width: float,
    lines: Mapping[Node, int] | None = None,
    label_width: float = 0,
) -> Layers | Ring:
    """Lay a network out, with room in its nodes for `lines` under their names, and between them
    for labels of this width."""
    columns, extra = columns_of(nodes, pairs), {n: LINE * (lines or {}).get(n, 0) for n in nodes}
    if columns[1:]:
        return Layers(columns, pairs, node_width, extra, label_width)
    return Ring(nodes, node_width, extra, label_width)


class Layers:
    """A layout with the nodes in columns. Edges go round the nodes, never behind them."""

    def __init__(
        self,
        columns: list[list[Node]],
        pairs: Collection[Pair],
        node_width: float,
        extra: Mapping[Node, float],
        label_width: float,
    ) -> None:
        tallest = max(map(len, columns))
        plain, pitch = (_LOW_NODE, 12.5) if tallest > _LONG_COLUMN else (NODE_HEIGHT, 20)
        extras = [max(extra[node] for node in column) for column in columns]
        needed = (len(c) * (pitch + more) for c, more in zip(columns, extras, strict=True))
        self.height: float = max(*needed, min((60 + max(extras)) * tallest, 300))
        self._gap = min(max(110, 0.3 * self.height, 2 * label_width + 30), 300)
        place = {node: at for at, column in enumerate(columns) for node in column}
        inner = {place[tail] for tail, head in pairs if place[tail] == place[head]}
        self._bulge = 0.4 * self._gap
        left, right = (self._bulge * (end in inner) for end in (0, len(columns) - 1))
        self.width: float = left + len(columns) * (node_width + self._gap) - self._gap + right
        xs = [left + node_width / 2 + at * (node_width + self._gap) for at in range(len(columns))]
        self.headings = [
            (column[0].set, x)
            for x, column in zip(xs, columns, strict=True)
            if column[0].set and len({node.set for node in column}) == 1
        ]
        self.boxes = {
            node: Box(x, (at + 0.5) * self.height / len(column), node_width, plain + extra[node])
            for x, column in zip(xs, columns, strict=True)
            for at, node in enumerate(column)
        }
        self._columns = {
            x: (len(column), plain + more)
            for x, column, more in zip(xs, columns, extras, strict=True)
        }

    def route(self, tail: Node, head: Node, both_ways: bool) -> Points:
        start, end = self.boxes[tail], self.boxes[head]
        if start.x == end.x:
            # Down on the right and up on the left; the further, the wider.
            side, reach = np.sign(end.y - start.y), abs(end.y - start.y) / self.height
            edge = start.x + side * start.width / 2
            out = edge + side * self._bulge * (0.25 + 0.75 * reach)
            y0, y1 = start.y + 4 * side, end.y - 4 * side
            return _rounded(np.array([(edge, y0), (out, y0), (out, y1), (edge, y1)]))
        side = 1 if end.x > start.x else -1
        half, shift = side * start.width / 2, -4 * side * both_ways
        points = [(start.x + half, start.y)]
        for x, (size, node_height) in list(self._columns.items())[::side]:
            if min(start.x, end.x) < x < max(start.x, end.x):
                # Through the nearest gap between this column's nodes, each edge at its own height.
                direct = start.y + (end.y - start.y) * (x - start.x) / (end.x - start.x)
                pitch = self.height / size
                gap = round(direct / pitch)
                lean = math.tanh(2 * (direct / pitch - gap) - 0.3 * side)
                y = gap * pitch + 0.3 * (pitch - node_height) * lean - shift
                points += [(x - half - 25 * side, y), (x + half + 25 * side, y)]
        # Arrows from above land higher, so that their heads stay apart.
        landing = (2 if both_ways else 5) * math.tanh(2 * (points[-1][1] - end.y) / self._gap)
        points.append((end.x - half, end.y + landing))
        return _rounded(np.array(points) + np.array([0, shift]))


class Ring:
    """A layout with the nodes in a circle, for a network within one set, which has no layers."""

    def __init__(
        self,
        nodes: Sequence[Node],
        node_width: float,
        extra: Mapping[Node, float],
        label_width: float,
    ) -> None:
        more = max(extra.values())
        room = math.hypot(node_width, more) + 22 + label_width
        radius = max(85 + more, len(nodes) * room / (2 * math.pi))
        self.width, self.height = 2 * radius + node_width, 2 * radius + NODE_HEIGHT + more + 10
        self.headings = [(nodes[0].set, self.width / 2)]
        angles = np.linspace(0, 2 * math.pi, len(nodes), endpoint=False)
        self._centre = np.array([self.width, self.height]) / 2
        places = self._centre + radius * np.column_stack([np.sin(angles), -np.cos(angles)])
        self.boxes = {
            node: Box(x, y, node_width, NODE_HEIGHT + extra[node])
            for node, (x, y) in zip(nodes, places, strict=True)
        }

    def route(self, tail: Node, head: Node, both_ways: bool) -> Points:
        first, last = self.boxes[tail], self.boxes[head]
        start, end = np.array(first[:2]), np.array(last[:2])
        middle, across = (start + end) / 2, (end - start)[::-1] * (1, -1)
        length = np.hypot(*across)
        # Bent inwards, clear of the nodes in between, and aside from the edge that runs back.
        bend = middle + (self._centre - middle) * length / (2 * self.height)
        bend += 12 * both_ways * across / length
        return _rounded(np.array([_exit(first, bend), bend, _exit(last, bend)]))


def _exit(box: Box, towards: Points) -> Points:
    """Return where a line from the box's centre leaves it."""
    centre = np.array(box[:2])
    heading = towards - centre
    return np.asarray(centre + heading / np.max(2 * np.abs(heading) / (box.width, box.height)))


def _rounded(points: Points) -> Points:
    """Round a route's corners by Chaikin's method, and keep its ends."""
    for _ in range(3 if len(points) > 2 else 0):
        cuts = points[:-1, None] + np.diff(points, axis=0)[:, None] * [[0.25], [0.75]]
        points = np.vstack([points[0], cuts.reshape(-1, 2)[1:-1], points[-1]])
    return points


def _along(route: Points, shares: Points) -> Points:
    run = np.concatenate([[0], np.hypot(*np.diff(route, axis=0).T).cumsum()])
    return np.column_stack([np.interp(shares * run[-1], run, axis) for axis in route.T])


def label_size(lines: Sequence[str]) -> tuple[float, float]:
    return max(width_of(line, 7) for line in lines) + 3, _LABEL_LINE * len(lines)


def label_places(
    routes: Sequence[Points], sizes: Sequence[tuple[float, float]], nodes: Collection[Box]
) -> list[Box | None]:
    """Find on each route the free place that hides least of the others, or None if it has none."""
    shares = np.linspace(0.12, 0.85, 25)
    tracks = np.array([_along(route, np.linspace(0, 1, 60)) for route in routes])
    taken = np.array(list(nodes))
    places: list[Box | None] = []
    for at, wanted in enumerate(sizes):
        spots, size = _along(routes[at], shares), np.array(wanted)
        apart = np.abs(spots[:, None] - taken[:, :2]) - (size + taken[:, 2:]) / 2
        clearance = apart.max(axis=2).min(axis=1)
        free = clearance > 0.5
        if not free.any():
            places.append(None)
            continue
        spots, others = spots[free], np.delete(tracks, at, axis=0).reshape(-1, 2)
        x, y = (np.abs(spots[:, [i]] - others[:, i]) < size[i] / 2 + 4 for i in (0, 1))
        # Labels of several lines that nearly touch would read as one.
        crowding = (10 - clearance[free]).clip(0) / 5 * (size[1] > _LABEL_LINE)
        best = spots[((x & y).sum(axis=1) + crowding + np.abs(shares[free] - 0.48)).argmin()]
        places.append(place := Box(*best, *size))
        taken = np.vstack([taken, place])
    return places
