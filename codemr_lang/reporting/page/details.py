"""Each design's variables and networks, and where a network's nodes and edges are drawn."""

from dataclasses import asdict
from typing import Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.graph import edge_count, graph_of, is_planar, resilience_index
from codemr_lang.model.network import Network
from codemr_lang.phrases import percent
from codemr_lang.questions.stress.losses import element_name
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.questions.stress.report import no_plan
from codemr_lang.reporting.figures.lettering import shortened, width_of
from codemr_lang.reporting.figures.network_layout import Layers, layout_of, too_large
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.reporting.page.packing import as_json, short
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Id


def details(results: Results, room: int) -> dict[Id, Any]:
    """By design, for as many as fit in `room` bytes."""
    networks = [_Usage(network) for network in results.model.networks if network.nodes]
    stressed: dict[Id, list[Stressed]] = {}
    for one in results.stressed:
        stressed.setdefault(one.id, []).append(one)
    found = {}
    for distinct in results.ranked_designs:
        design = distinct.design
        evaluation = results.evaluation(design)
        entry: list[Any] = [
            [short(design.variables[variable.label]) for variable in results.model.variables],
            [network.of(evaluation) for network in networks],
        ]
        own = [s for number in distinct.scenarios for s in stressed.get(number, ())]
        varied = results.robustness.get(distinct.id)
        if own or varied:
            told = varied and asdict(varied) | {"untrue": [r.name for r in varied.misleading]}
            entry += {s.network: _losses(results, s) for s in own}, told
        room -= len(as_json({distinct.id: entry}))
        if room < 0:
            break
        found[distinct.id] = entry
    return found


def _losses(results: Results, stressed: Stressed) -> list[dict[str, Any]]:
    """`parts` selects what is lost in the drawing. An edge goes in both directions."""
    network = next(n for n in results.model.networks if n.name == stressed.network)
    pairs = _pairs(network)
    drawn = not too_large(network.nodes, pairs)
    edges = {element_name(network, pair): at for pair, at in pairs.items()}
    parts = {network.node_name(n): f'[data-node="{at}"]' for at, n in enumerate(network.nodes)}
    for tail, head in pairs:
        both = (pairs[pair] for pair in ((tail, head), (head, tail)) if pair in pairs)
        parts[element_name(network, (tail, head))] = ",".join(f'[data-edge="{at}"]' for at in both)
    return [
        {
            "name": d.lost[0].replace(" -> ", " → ").replace(" <-> ", " ↔ "),
            "parts": parts.get(d.lost[0]) or parts[d.lost[0].replace(" <-> ", " -> ")],
            "immediate": None if d.immediate is None else percent(d.immediate),
            "recovered": percent(d.recovered or 0),
            "status": d.status,
            "undelivered": stressed.undelivered(d),
            "planned": stressed.planned,
            "cutOff": d.cut_off,
            "noPlan": no_plan(d) if d.status == "infeasible" else None,
            "goals": None if d.goals is None else [v and short(v) for v in d.goals.values()],
            "flows": None
            if d.goals is None or not drawn
            else [(edges[e], short(f, 6)) for e, f in (d.flows or {}).items()],
        }
        for d in stressed.ranked
    ]


def drawing(network: Network) -> dict[str, Any]:
    """The layout of the network's figure, which is the same for every design."""
    pairs = _pairs(network)
    about = {
        "name": network.name,
        "description": network.declaration.description,
        "carries": network.carries,
    }
    if reason := too_large(network.nodes, pairs):
        return about | {"tooLarge": reason}
    labels = {node: shortened(str(node.member), 90, 8) for node in network.nodes}
    width = max(30, *(width_of(label, 8) + 10 for label in labels.values()))
    layout = layout_of(network.nodes, pairs, width)
    position = {node: at for at, node in enumerate(network.nodes)}
    return {
        **about,
        "width": layout.width,
        "height": layout.height,
        "layered": isinstance(layout, Layers),
        "headings": layout.headings,
        "nodes": [
            {
                "name": network.node_name(node),
                "label": label,
                "needs": round(max(30, width_of(label, 8) + 4), 1),
                **layout.boxes[node]._asdict(),
            }
            for node, label in labels.items()
        ],
        "edges": [
            {
                "tail": position[tail],
                "head": position[head],
                "route": layout.route(tail, head, (head, tail) in pairs).round(1).tolist(),
            }
            for tail, head in pairs
        ],
    }


def _pairs(network: Network) -> dict[Pair, int]:
    """The possible edges, each with its number. Loops are not drawn."""
    pairs = dict.fromkeys((x.tail, x.head) for x in network.links if x.tail != x.head)
    return {pair: at for at, pair in enumerate(pairs)}


class _Usage:
    """Many designs share one set of edges, so what follows from that set is worked out once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pairs = _pairs(network)
        self._facts: dict[tuple[int, ...], list[float | None]] = {}

    def of(self, design: Evaluation) -> list[Any]:
        """The edges in use, their flows, their count, RI, and 1 if the network is planar."""
        graph = graph_of(self._network, design)
        flows = {
            self._pairs[tail, head]: None if flow is None else short(flow, 6)
            for tail, head, flow in graph.edges(data="flow")
            if tail != head
        }
        used = tuple(flows)
        if used not in self._facts:
            index = resilience_index(graph)
            self._facts[used] = [edge_count(graph), index and short(index), int(is_planar(graph))]
        return [used, list(flows.values()), *self._facts[used]]
