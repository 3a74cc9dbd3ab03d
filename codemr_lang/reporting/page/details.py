"""Each design's variables and networks, and where a network's nodes and edges are drawn."""

from typing import Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.graph import edge_count, graph_of, is_planar, resilience_index
from codemr_lang.model.network import Network
from codemr_lang.phrases import percent
from codemr_lang.questions.registry import answered
from codemr_lang.questions.stress.harm import ranked
from codemr_lang.questions.stress.losses import element_name
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.questions.stress.verdict import no_plan
from codemr_lang.reporting.figures.lettering import shortened, width_of
from codemr_lang.reporting.figures.network_layout import Layers, layout_of, too_large
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.reporting.page.blocks import of_design
from codemr_lang.reporting.page.packing import as_json, short
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Id


def details(results: Results, room: int) -> dict[Id, Any]:
    """Return each design's variables, networks and the rest, for as many as fit in `room` bytes."""
    networks = [_Usage(network) for network in results.model.networks if network.nodes]
    found, asked = {}, list(answered(results))
    for distinct in results.ranked_designs:
        design = distinct.design
        evaluation = results.evaluation(design)
        entry: list[Any] = [
            [short(design.variables[variable.label]) for variable in results.model.variables],
            [network.of(evaluation) for network in networks],
        ]
        own = [stressed for stressed in results.stressed if stressed.id in distinct.scenarios]
        varied = results.robustness.get(distinct.id)
        rest = {
            "sections": of_design(results, asked, distinct),
            "losses": {s.network: _losses(results, s) for s in own},
            "extremes": varied and {">=": varied.lowest, "<=": varied.highest},
        }
        if rest := {key: part for key, part in rest.items() if part}:
            entry.append(rest)
        room -= len(as_json({distinct.id: entry}))
        if room < 0:
            break
        found[distinct.id] = entry
    return found


def _losses(results: Results, stressed: Stressed) -> list[dict[str, Any]]:
    """Return the losses, worst first. `parts` selects each in the drawing, an edge both ways."""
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
            "words": _loss_words(d),
            "undelivered": stressed.undelivered(d),
            "planned": stressed.planned,
            "goals": None if d.goals is None else [v and short(v) for v in d.goals.values()],
            "flows": None
            if d.goals is None or not drawn
            else [(edges[e], short(f, 6)) for e, f in (d.flows or {}).items()],
        }
        for d, *_ in ranked(results, stressed)
    ]


def _loss_words(loss: Disruption) -> str:
    cut = f" Cut off: {', '.join(loss.cut_off)}." if loss.cut_off else ""
    if loss.immediate is None:
        return cut or "Nothing is cut off."
    at_once = f"At once, {percent(loss.immediate)} of the planned deliveries arrive."
    if loss.status == "infeasible":
        return f"{at_once} There is then {no_plan(loss)}.{cut}"
    least = "" if loss.status == "optimal" else "at least "
    return f"{at_once} After recovery, {least}{percent(loss.recovered or 0)} do.{cut}"


def drawing(network: Network) -> dict[str, Any]:
    """Return the layout of the network's figure, which is the same for every design."""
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
    """Return the possible edges, each with its number. Loops are not drawn."""
    pairs = dict.fromkeys((x.tail, x.head) for x in network.links if x.tail != x.head)
    return {pair: at for at, pair in enumerate(pairs)}


class _Usage:
    """How designs use a network. What follows from one set of edges is worked out only once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pairs = _pairs(network)
        self._facts: dict[tuple[int, ...], list[float | None]] = {}

    def of(self, design: Evaluation) -> list[Any]:
        """Return the edges in use, their flows, their count, RI, and 1 if RI misses planarity."""
        graph = graph_of(self._network, design)
        flows = {
            self._pairs[tail, head]: None if flow is None else short(flow, 6)
            for tail, head, flow in graph.edges(data="flow")
            if tail != head
        }
        used = tuple(flows)
        if used not in self._facts:
            index = resilience_index(graph)
            crossed = self._network.uses_ri and not is_planar(graph)
            self._facts[used] = [edge_count(graph), index and short(index), int(crossed)]
        return [used, list(flows.values()), *self._facts[used]]
