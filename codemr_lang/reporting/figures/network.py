"""Draws one design's network: its nodes, the edges in use, their flows, and what else is decided
for each."""

from typing import NamedTuple, Self

import numpy as np
from matplotlib.figure import Figure

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.graph import edge_count, graph_of, is_planar, resilience_index
from codemr_lang.model.network import Network, Node, Place
from codemr_lang.phrases import counted, listed, number, ranges
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points, Stroke, legend_width
from codemr_lang.reporting.figures.colours import BLUE, FAINT, GREY, INK, ORANGE, PALE_BLUE
from codemr_lang.reporting.figures.decisions import Decisions, SharedVariables
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.network_layout import (
    LINE,
    Layers,
    Ring,
    is_large,
    label_places,
    label_size,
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
MOST_DECIDED_LANES = 40
"""The decisions of more lanes than this would hide the lines that they belong to."""
_TALLEST = 700  # points: the decisions of sites may fill a page, but no more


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
    decisions: Decisions = Decisions()

    @classmethod
    def of(
        cls,
        network: Network,
        design: Evaluation,
        shared: SharedVariables,
        scenarios: list[Id],
        noun: str = "scenario",
    ) -> Self:
        graph = graph_of(network, design)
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
            shared.decided(design, list(graph.edges)),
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
    decisions = picture.decisions
    on_lanes = {pair: cut(lines) for pair, lines in decisions.lanes.items() if pair in flows}
    lanes_fit = len(on_lanes) <= MOST_DECIDED_LANES
    on_lanes = on_lanes if lanes_fit else {}
    at_sites = {node: cut(lines) for node, lines in decisions.sites.items() if node in names}
    layout = _layout(names, pairs, at_sites, on_lanes)
    sites_fit = True
    if at_sites and layout.height > _TALLEST:
        plain = _layout(names, pairs, {}, on_lanes)
        if layout.height > plain.height:
            layout, at_sites, sites_fit = plain, {}, False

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
    routes = {pair: origin + layout.route(*pair, pair[::-1] in flows) for pair in pairs}
    boxes = [b._replace(x=b.x + origin[0], y=b.y + top) for b in layout.boxes.values()]
    carried = {pair: flows[pair] or 0 for pair in kinds.pop(_CARRYING)}
    # Labels keep off the unused edges too, where those are few and the labels small.
    avoided = (
        routes if len(routes) <= 20 and not on_lanes else {pair: routes[pair] for pair in flows}
    )
    labels = _labels(carried, on_lanes, avoided, boxes)
    if on_lanes and len(labels) < len(carried | on_lanes):
        labels, lanes_fit = _labels(carried, {}, avoided, boxes), False
    unwritten = len(carried.keys() - labels.keys())

    key = key_lines(decisions, sites_fit, lanes_fit, width - 2 * MARGIN)
    canvas = Canvas(width, top + layout.height + 30 + 9.1 * len(key))
    canvas.heading(picture.title, [*scenarios, picture.measures, *carries])
    for name, x in layout.headings:
        heading = shortened(name, boxes[0].width + 50, 8, bold=True)
        canvas.text(origin[0] + x, top - 9, heading, 8, GREY, "center", bold=True)
    for stroke, members in kinds.items():
        # Hundreds of unused edges would merge into grey.
        thin = stroke == _UNUSED and len(members) > 100
        stroke = stroke._replace(width=0.2) if thin else stroke
        canvas.lines([routes[pair] for pair in members], stroke)
    widths = [0.6 + 1.6 * abs(flow) / largest for flow in carried.values()]
    canvas.lines([routes[pair] for pair in carried], _CARRYING, widths)
    write_labels(canvas, list(labels.values()))

    # A node that no edge in use touches is as faint as its edges.
    touched = {node for pair in flows for node in pair}
    live = [node in touched for node in layout.boxes]
    fills = [PALE_BLUE if used else "white" for used in live]
    edges = [BLUE if used else FAINT for used in live]
    canvas.shapes([box.corners for box in boxes], fills, edges, 0.8)
    for node, box, used in zip(layout.boxes, boxes, live, strict=True):
        lines, colour = at_sites.get(node, []), INK if used else GREY
        y = box.y - LINE * len(lines) / 2
        canvas.text(box.x, y, names[node], 8, colour, "center", bold=bool(at_sites))
        canvas.text(box.x, y + 9.3, lines, 6.5, colour, "center")
    if unwritten:
        note = f"No room to write {counted(unwritten, 'flow')}; width shows size."
        canvas.text(width - MARGIN, top + layout.height + 8, note, 6.5, GREY, "right")
    canvas.legend(top + layout.height + 18, strokes)
    canvas.text(MARGIN, top + layout.height + 31, key, 7, GREY)
    return canvas.figure


def cut(lines: list[str]) -> list[str]:
    """Shorten lines of decisions in their names, so that no number loses a digit."""
    parts = (line.rpartition(" ") for line in lines)
    return [shortened(name, 90, 7) + gap + shortened(last, 90, 7) for name, gap, last in parts]


def key_lines(decisions: Decisions, sites_fit: bool, lanes_fit: bool, width: float) -> list[str]:
    """Explain the decisions that a picture shows, and say which it does not."""
    dropped = ["sites"] * (not sites_fit) + ["lanes"] * (not lanes_fit)
    notes = [
        decisions.site_key * sites_fit,
        decisions.lane_key * lanes_fit,
        decisions.left_out,
        f"No room for the decisions of {listed(dropped)}; msn show lists them." * bool(dropped),
    ]
    # In a PNG, small letters come out a little wider than they measure.
    return [line for note in notes for line in wrapped(note, 0.93 * width, 7, 12)]


def write_labels(canvas: Canvas, labels: list[tuple[list[str], Box]]) -> None:
    canvas.shapes([place.corners for _, place in labels], "white")
    for lines, place in labels:
        canvas.text(place.x, place.y - 4.5 * (len(lines) - 1), lines, 7, align="center")


def _layout(
    names: dict[Node, str],
    pairs: list[Pair],
    at_sites: dict[Node, list[str]],
    on_lanes: dict[Pair, list[str]],
) -> Layers | Ring:
    widths = [width_of(name, 8, bold=bool(at_sites)) for name in names.values()]
    widths += (width_of(line, 6.5) for lines in at_sites.values() for line in lines)
    heights = {node: len(lines) for node, lines in at_sites.items()}
    label_width = max((label_size(lines)[0] for lines in on_lanes.values()), default=0)
    return layout_of(list(names), pairs, max(20, *widths) + 10, heights, label_width)


def _notice(picture: Picture, reason: str) -> Figure:
    lines = [picture.scenarios, picture.measures, reason, "The command msn show lists its values."]
    width = max(300, *(width_of(line, 7.5) for line in lines))
    canvas = Canvas(width + 2 * MARGIN, 56 + 2 * MARGIN)
    canvas.heading(picture.title, lines)
    return canvas.figure


def _labels(
    flows: dict[Pair, float],
    decided: dict[Pair, list[str]],
    routes: dict[Pair, Points],
    nodes: list[Box],
) -> dict[Pair, tuple[list[str], Box]]:
    """Return the lines and the place of each label that finds room, the largest flows first."""
    largest = sorted(flows, key=lambda pair: -abs(flows[pair]))[:_MOST_LABELS]
    texts = {pair: [number(flows[pair], 4)] for pair in largest}
    texts |= {pair: texts.get(pair, []) + lines for pair, lines in decided.items()}
    others = [route for pair, route in routes.items() if pair not in texts][:_MOST_LABELS]
    sizes = [label_size(lines) for lines in texts.values()]
    places = label_places([routes[pair] for pair in texts] + others, sizes, nodes)
    return {pair: (texts[pair], box) for pair, box in zip(texts, places, strict=True) if box}
