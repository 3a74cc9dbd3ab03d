"""Draws one design's network on its map: sites sized by throughput, and flows by width."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from codemr_lang.model.network import Node
from codemr_lang.phrases import counted, number
from codemr_lang.reporting.figures.atlas.sheet import (
    COAST,
    CREDIT,
    FLOW,
    LAND,
    Sheet,
    marks,
    sheet_of,
)
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points, Stroke
from codemr_lang.reporting.figures.colours import GREY, INK
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.network import (
    IDLE,
    IN_USE,
    MOST_DECIDED_LANES,
    MOST_IDLE,
    Picture,
    cut,
    key_lines,
    write_labels,
)
from codemr_lang.reporting.figures.network_layout import label_places, label_size, working
from codemr_lang.reporting.figures.tiers import Pair

_FLOW = Stroke("flow", FLOW, 1.6)
_SMALLEST, _PLAIN, _LARGEST, _UNUSED = 2.0, 4.0, 11.0, 1.6  # radii
_INSIDE = 0.72  # the most that a site takes of the radius of a larger one at its place
_THINNEST, _WIDEST = 0.4, 4.0
_CROWD = 50  # edges: more of them are drawn thinner
_FEW = 40  # nodes: up to here, the unused ones have their names too
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (0.8, -0.8), (0.8, 0.8), (-0.8, -0.8), (-0.8, 0.8)


def draw_map(picture: Picture) -> Figure:
    sheet, flows = sheet_of(picture.places, picture.flat), working(picture.flows)
    idle = [pair for pair in picture.flows if pair not in flows]
    left_out = len(idle) if len(idle) > MOST_IDLE else 0
    idle = [] if left_out else idle
    through = _throughputs(flows)
    spots = dict(zip(picture.nodes, sheet.spots, strict=True))
    radii = _radii(through, [*flows, *idle], spots)
    edges, decisions = [*flows, *idle], picture.decisions
    labels, unnamed = _labels(sheet, spots, radii, edges, decisions.sites)
    with_lines = {tuple(spots[node].round(1)) for node, lines, _ in labels if lines[1:]}
    sites_fit = all(tuple(spots[node].round(1)) in with_lines for node in decisions.sites)
    if decisions.sites and (unnamed or not sites_fit):
        (labels, unnamed), sites_fit = _labels(sheet, spots, radii, edges, {}), False
    decided = {pair: cut(decisions.lanes[pair]) for pair in edges if pair in decisions.lanes}
    on_lanes = _lane_labels(decided, spots, radii, edges, [box for *_, box in labels])

    largest = max((abs(flow or 0) for flow in flows.values()), default=0)
    notes = [
        f"A site's area shows its throughput, up to {number(max(through.values(), default=0), 4)}, "
        f"and a line's width its flow, up to {number(largest, 4)}." * bool(largest),
        f"Left out: {counted(left_out, 'edge')} in use with no flow." * bool(left_out),
        f"No room for {counted(unnamed, 'name')}." * bool(unnamed),
        f"No room for the decisions of {counted(len(decided) - len(on_lanes), 'lane')}."
        * (0 < len(on_lanes) < len(decided)),
        CREDIT * bool(sheet.land),
    ]
    below = key_lines(decisions, sites_fit, bool(on_lanes) or not decided, sheet.width)
    below += wrapped(" ".join(filter(None, notes)), sheet.width, 7, 3)
    above = [
        line
        for text in (picture.scenarios, picture.measures, picture.carries)
        for line in wrapped(text, sheet.width, 7.5, 3)
    ]
    origin = np.array([MARGIN, 28 + 10 * len(above)])
    bottom = origin[1] + sheet.height
    canvas = Canvas(sheet.width + 2 * MARGIN, bottom + 26 + 9 * len(below))
    canvas.heading(picture.title, above)
    _background(canvas, sheet, origin)
    spots = {node: origin + spot for node, spot in spots.items()}
    strokes = _edges(canvas, spots, radii, flows, idle)
    _sites(canvas, spots, radii)
    for node, (name, *lines), box in labels:
        colour = INK if node in radii else GREY
        x, y = origin[0] + box.x, origin[1] + box.y - 4 * len(lines)
        canvas.text(x, y, name, 7, colour, "center", bold=bool(lines))
        canvas.text(x, y + 8.2, lines, 6, colour, "center")
    moved = [(lines, b._replace(x=b.x + origin[0], y=b.y + origin[1])) for lines, b in on_lanes]
    write_labels(canvas, moved)
    has_unused = len({tuple(spots[n]) for n in radii}) < len(set(map(tuple, spots.values())))
    _legend(canvas, bottom + 11, picture.nodes, has_unused, strokes)
    canvas.text(MARGIN, bottom + 24, below, 7, GREY)
    return canvas.figure


def _throughputs(flows: dict[Pair, float | None]) -> dict[Node, float]:
    """Return what each node receives or sends, whichever is more."""
    sent, received = dict[Node, float](), dict[Node, float]()
    for pair, flow in flows.items():
        tail, head = pair[::-1] if flow and flow < 0 else pair
        sent[tail] = sent.get(tail, 0) + abs(flow or 0)
        received[head] = received.get(head, 0) + abs(flow or 0)
    return {node: max(sent.get(node, 0), received.get(node, 0)) for node in sent | received}


def _radii(
    through: dict[Node, float], drawn: list[Pair], spots: dict[Node, Points]
) -> dict[Node, float]:
    """Return the radius of each node in use, the largest first, so that it hides no other."""
    most = max(through.values(), default=0)
    radii = {
        node: max(_SMALLEST, _LARGEST * math.sqrt(through.get(node, 0) / most)) if most else _PLAIN
        for pair in drawn
        for node in pair
    }
    nested, room = {}, dict[tuple[float, ...], float]()
    for node in sorted(radii, key=lambda node: -radii[node]):
        nested[node] = min(radii[node], room.get(place := tuple(spots[node]), math.inf))
        room[place] = _INSIDE * nested[node]
    return nested


def _labels(
    sheet: Sheet,
    spots: dict[Node, Points],
    radii: dict[Node, float],
    edges: list[Pair],
    decided: dict[Node, list[str]],
) -> tuple[list[tuple[Node, list[str], Box]], int]:
    """Put each name on a free side of its site, the largest sites first, and count those in use
    that find none. Nodes at one place share a label, with what is `decided` for them below."""
    together: dict[tuple[float, ...], list[Node]] = {}
    for node in [*radii, *(n for n in spots if n not in radii and len(spots) <= _FEW)]:
        together.setdefault(tuple(spots[node].round(1)), []).append(node)
    ways: dict[tuple[float, ...], list[Points]] = {}
    for near, far in (*edges, *(pair[::-1] for pair in edges)):
        ways.setdefault(tuple(spots[near].round(1)), []).append(spots[far] - spots[near])
    bar = Box(68, sheet.height - 14, 120, 24)
    taken = np.array([bar, *((*spots[node], 2 * r, 2 * r) for node, r in radii.items())])
    frame, labels, missed = np.array([sheet.width, sheet.height]), [], Counter[bool]()
    for place, (first, *others) in together.items():
        named = [first, *(node for node in others if (node in radii) == (first in radii))]
        text = shortened(", ".join(dict.fromkeys(str(node.member) for node in named)), 110, 7)
        own = [node for node in (first, *others) if node in decided]
        whose = len({node.member for node in (*named, *own)}) > 1
        lines = cut([f"{node.member}: " * whose + line for node in own for line in decided[node]])
        widths = [width_of(text, 7, bold=bool(lines)), *(width_of(line, 6) for line in lines)]
        size = np.array([max(widths) + 2, 8.5 + 8 * len(lines)])
        for centre in _beside(spots[first], radii.get(first, _UNUSED), size, ways.get(place, [])):
            gaps = np.abs(centre - taken[:, :2]) - (size + taken[:, 2:]) / 2
            if (gaps.max(axis=1) > 0).all() and (abs(2 * centre - frame) < frame - size).all():
                labels.append((first, [text, *lines], box := Box(*centre, *size)))
                taken = np.vstack([taken, box])
                break
        else:
            missed[first in radii] += 1
    return labels, missed[True]


def _lane_labels(
    decided: dict[Pair, list[str]],
    spots: dict[Node, Points],
    radii: dict[Node, float],
    edges: list[Pair],
    names: list[Box],
) -> list[tuple[list[str], Box]]:
    """Return the decisions of the lanes that have room for them, each with its place."""
    if not decided or len(edges) > MOST_DECIDED_LANES:
        return []
    order = [*decided, *(pair for pair in edges if pair not in decided)]
    routes = [np.array([spots[tail], spots[head]]) for tail, head in order]
    taken = names + [Box(spots[n][0], spots[n][1], 2 * r, 2 * r) for n, r in radii.items()]
    places = label_places(routes, [label_size(lines) for lines in decided.values()], taken)
    return [(lines, box) for lines, box in zip(decided.values(), places, strict=True) if box]


def _beside(spot: Points, radius: float, size: Points, ways: list[Points]) -> Iterator[Points]:
    """Yield the centres that a label may have, first those that the site's edges leave free."""

    def crossings(side: Points) -> int:
        return sum(bool(side @ way > 0.75 * math.hypot(*way)) for way in ways)

    for side in sorted(np.array(_SIDES), key=crossings):
        yield spot + side * (radius + 1.5) + np.sign(side) * size / 2


def _background(canvas: Canvas, sheet: Sheet, origin: Points) -> None:
    frame = origin + Box(sheet.width / 2, sheet.height / 2, sheet.width, sheet.height).corners
    canvas.shapes([frame], sheet.ground)
    if outlines := [origin + outline for outline in sheet.land]:
        canvas.paths([Path.make_compound_path(*map(Path, outlines))], LAND)
    lines = [*outlines, *(origin + line for line in sheet.borders)]
    canvas.lines(lines, Stroke("", COAST, 0.4, arrow=False))
    canvas.shapes([frame], "none", COAST, 0.8)
    x, y = origin[0] + 8, origin[1] + sheet.height - 8
    bar = np.array([(x, y + 3), (x, y), (x + sheet.bar, y), (x + sheet.bar, y + 3)])
    canvas.lines([bar], Stroke("", INK, 0.8, arrow=False))
    canvas.text(x, y - 6, sheet.scale, 7)


def _edges(
    canvas: Canvas,
    spots: dict[Node, Points],
    radii: dict[Node, float],
    flows: dict[Pair, float | None],
    idle: list[Pair],
) -> list[Stroke]:
    """Draw each edge up to the rim of its head, and return the kinds that there are."""
    largest = max((abs(flow or 0) for flow in flows.values()), default=0)
    widest = _WIDEST * max(0.4, math.sqrt(_CROWD / max(len(flows), _CROWD)))
    kinds: dict[Stroke, list[tuple[Points, float]]] = {IDLE: [], IN_USE: [], _FLOW: []}
    for pair, flow in (dict.fromkeys(idle, 0.0) | flows).items():
        tail, head = pair[::-1] if flow and flow < 0 else pair
        way = spots[head] - spots[tail]
        if (length := math.hypot(*way)) > radii[head] + radii[tail]:
            aside = 2 * (pair[::-1] in flows) * way[::-1] * (-1, 1) / length
            route = aside + np.array([spots[tail], spots[head] - way * radii[head] / length])
            stroke = _FLOW if flow else IN_USE if flow is None else IDLE
            width = max(_THINNEST, widest * abs(flow) / largest) if flow else stroke.width
            kinds[stroke].append((route, width))
    for stroke, own in kinds.items():
        canvas.lines([route for route, _ in own], stroke, [width for _, width in own], head=0.6)
    return [stroke for stroke in reversed(kinds) if kinds[stroke]]


def _sites(canvas: Canvas, spots: dict[Node, Points], radii: dict[Node, float]) -> None:
    looks = marks(list(spots))
    unused = [spots[n] + _UNUSED * looks[n.set].outline for n in spots if n not in radii]
    canvas.shapes(unused, "white", GREY, 0.4)
    outlines = [spots[node] + radius * looks[node.set].outline for node, radius in radii.items()]
    canvas.shapes(outlines, [looks[node.set].colour for node in radii], "white", 0.5)


def _legend(
    canvas: Canvas, y: float, nodes: tuple[Node, ...], has_unused: bool, strokes: list[Stroke]
) -> None:
    x: float = MARGIN
    items = list(marks(nodes).values())
    if has_unused:
        items.append(items[0]._replace(meaning="not in use", colour="white"))
    for meaning, colour, outline in items:
        canvas.shapes([(x + 4, y) + 3.5 * outline], colour, GREY, 0.4)
        canvas.text(x + 11, y, text := shortened(meaning, 320 / len(items) - 20, 7), 7)
        x += 20 + width_of(text, 7)
    canvas.legend(y, strokes, x)
