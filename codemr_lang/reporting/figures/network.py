"""Draws one design's network: its nodes, the edges in use and their flows."""

from typing import NamedTuple, Self

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from codemr_lang.model.graph import edge_count, is_planar, resilience_index
from codemr_lang.model.network import Network, Node, Place
from codemr_lang.phrases import counted, number, ranges
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points, Stroke, legend_width
from codemr_lang.reporting.figures.colours import BLUE, FAINT, GREY, INK, ORANGE, PALE_BLUE
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.network_layout import (
    is_large,
    label_places,
    layout_of,
    left_out,
    no_picture,
    too_large,
    untangled,
    working,
)
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.solving.scenario import Id

_UNUSED = Stroke("not in use", FAINT, 0.6, arrow=False)
IDLE = Stroke("in use, no flow", ORANGE, 0.9, dashed=True)
MOST_IDLE = 40
"""More edges without a flow than this would bury the flows."""
_FAINTLY_IDLE = IDLE._replace(colour="#f0d3b8", width=0.4, arrow=False)
IN_USE = Stroke("in use", BLUE, 1.2)
_CARRYING = Stroke("flow", BLUE, 1.6)
_MOST_LABELS = 200


class Picture(NamedTuple):
    """What the figure shows. `flows` has the edges in use, with None where nothing is carried."""

    title: str
    scenarios: str
    measures: str
    nodes: tuple[Node, ...]
    possible: list[Pair]
    flows: dict[Pair, float | None]
    carries: str
    places: tuple[Place, ...]
    flat: bool

    @classmethod
    def of(
        cls, network: Network, graph: nx.DiGraph, scenarios: list[Id], noun: str = "scenario"
    ) -> Self:
        measures = f"{counted(edge_count(graph), 'edge')} in use"
        if (index := resilience_index(graph)) is not None:
            measures = f"RI = {index:.3f}, {measures}"
        if network.uses_ri and not is_planar(graph):
            measures += "; not planar, though RI assumes so"
        return cls(
            ": ".join(filter(None, [network.name, network.declaration.description])),
            f"Design {scenarios[0]}, found by the search"
            if isinstance(scenarios[0], str)
            else f"{noun.capitalize()}{'s' * (len(scenarios) > 1)} {ranges(scenarios, most=12)}",
            measures,
            network.nodes,
            list(dict.fromkeys((link.tail, link.head) for link in network.links)),
            {(tail, head): flow for tail, head, flow in graph.edges(data="flow")},
            network.carries,
            network.places,
            network.flat,
        )


def draw_network(picture: Picture) -> Figure:
    nodes, pairs, flows, omission = list(picture.nodes), picture.possible, picture.flows, ""
    busy = working(flows)
    if is_large(nodes, pairs):
        flows, pairs = busy, sorted(busy, key=lambda pair: -abs(busy[pair] or 0))
        nodes = untangled(nodes, pairs)
        omission = left_out(len(picture.nodes) - len(nodes), len(picture.flows) - len(busy))
    if not nodes or too_large(nodes, pairs):
        return _notice(picture, no_picture(picture.nodes, picture.possible, nodes))
    names = {node: shortened(str(node.member), 90, 8) for node in nodes}
    node_width = max(30, *(width_of(name, 8) + 10 for name in names.values()))
    layout = layout_of(nodes, pairs, node_width)

    largest = max((abs(flow or 0) for flow in flows.values()), default=0)
    kinds: dict[Stroke, list[Pair]] = {_UNUSED: [], IDLE: [], IN_USE: [], _CARRYING: []}
    for pair in pairs:
        if pair in busy:
            kinds[IN_USE if busy[pair] is None else _CARRYING].append(pair)
        else:
            kinds[IDLE if pair in flows else _UNUSED].append(pair)
    if len(kinds[IDLE]) > MOST_IDLE:
        kinds = {_FAINTLY_IDLE if stroke is IDLE else stroke: own for stroke, own in kinds.items()}
    strokes = [stroke for stroke in reversed(kinds) if kinds[stroke]]

    width = max(layout.width + 40, legend_width(strokes), 300) + 2 * MARGIN
    scenarios = wrapped(picture.scenarios, width - 2 * MARGIN, 7.5, 3)
    carries = wrapped(picture.carries, width - 2 * MARGIN, 7.5, 3)
    carries += wrapped(omission, width - 2 * MARGIN, 7.5, 3)
    top = 56 + 10 * len(scenarios + carries)
    origin = np.array([(width - layout.width) / 2, top])
    canvas = Canvas(width, top + layout.height + 30)
    canvas.heading(picture.title, [*scenarios, picture.measures, *carries])
    for name, x in layout.headings:
        heading = shortened(name, node_width + 50, 8, bold=True)
        canvas.text(origin[0] + x, top - 9, heading, 8, GREY, "center", bold=True)

    routes = {pair: origin + layout.route(*pair, pair[::-1] in flows) for pair in pairs}
    boxes = [b._replace(x=b.x + origin[0], y=b.y + top) for b in layout.boxes.values()]
    carried = {pair: flows[pair] or 0 for pair in kinds.pop(_CARRYING)}
    for stroke, members in kinds.items():
        # Hundreds of unused edges would merge into grey.
        thin = stroke == _UNUSED and len(members) > 100
        stroke = stroke._replace(width=0.2) if thin else stroke
        canvas.lines([routes[pair] for pair in members], stroke)
    widths = [0.6 + 1.6 * abs(flow) / largest for flow in carried.values()]
    canvas.lines([routes[pair] for pair in carried], _CARRYING, widths)
    # Labels keep off the unused edges too, where those are few enough to leave room.
    avoided = routes if len(routes) <= 20 else {pair: routes[pair] for pair in flows}
    unwritten = _write_flows(canvas, carried, avoided, boxes)

    # A node that no edge in use touches is as faint as its edges.
    touched = {node for pair in flows for node in pair}
    live = [node in touched for node in layout.boxes]
    fills = [PALE_BLUE if used else "white" for used in live]
    edges = [BLUE if used else FAINT for used in live]
    canvas.shapes([box.corners for box in boxes], fills, edges, 0.8)
    for node, box, used in zip(layout.boxes, boxes, live, strict=True):
        canvas.text(box.x, box.y, names[node], 8, INK if used else GREY, "center")
    if unwritten:
        note = f"No room to write {counted(unwritten, 'flow')}; width shows size."
        canvas.text(width - MARGIN, top + layout.height + 8, note, 6.5, GREY, "right")
    canvas.legend(top + layout.height + 18, strokes)
    return canvas.figure


def _notice(picture: Picture, reason: str) -> Figure:
    lines = [picture.scenarios, picture.measures, reason, "The command msn show lists its values."]
    width = max(300, *(width_of(line, 7.5) for line in lines))
    canvas = Canvas(width + 2 * MARGIN, 56 + 2 * MARGIN)
    canvas.heading(picture.title, lines)
    return canvas.figure


def _write_flows(
    canvas: Canvas, flows: dict[Pair, float], routes: dict[Pair, Points], nodes: list[Box]
) -> int:
    """Write the flows on their edges, the largest first. Return how many found no room."""
    pairs = sorted(flows, key=lambda pair: -abs(flows[pair]))[:_MOST_LABELS]
    texts = [number(flows[pair], 4) for pair in pairs]
    others = [route for pair, route in routes.items() if pair not in flows][:_MOST_LABELS]
    widths = [width_of(text, 7) + 3 for text in texts]
    places = label_places([routes[pair] for pair in pairs] + others, widths, nodes)
    written = [(text, place) for text, place in zip(texts, places, strict=True) if place]
    canvas.shapes([place.corners for _, place in written], "white")
    for text, place in written:
        canvas.text(place.x, place.y, text, 7, align="center")
    return len(flows) - len(written)
