"""A network as the page gets it: where its nodes and edges are drawn, and how a design uses it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.graph import edge_count, graph_of, is_planar, resilience_index
from codemr_lang.model.model import Model
from codemr_lang.model.network import Network, Node
from codemr_lang.reporting.figures.atlas.sheet import (
    COAST,
    CREDIT,
    FLOW,
    LAND,
    marks,
    sheet_of,
)
from codemr_lang.reporting.figures.canvas import Points
from codemr_lang.reporting.figures.decisions import SharedVariables
from codemr_lang.reporting.figures.lettering import shortened, width_of
from codemr_lang.reporting.figures.network_layout import (
    Layers,
    is_large,
    layout_of,
    left_out,
    no_picture,
    too_large,
    untangled,
    working,
)
from codemr_lang.reporting.figures.tiers import Pair
from codemr_lang.reporting.page.blocks import Data
from codemr_lang.reporting.page.packing import short


class Numbered:
    """A network with a number for each node and each possible edge, by which the page knows them.
    It has one map or one layout for all designs, unless it is large and has no places."""

    def __init__(self, model: Model, network: Network) -> None:
        self._model, self.network = model, network
        self.nodes = {node: at for at, node in enumerate(network.nodes)}
        self.pairs = list(dict.fromkeys((link.tail, link.head) for link in network.links))
        self.edges = {pair: at for at, pair in enumerate(self.pairs)}
        self.names = {node: network.node_name(node) for node in network.nodes}
        self._is_trimmed = not network.places and is_large(network.nodes, self.pairs)
        self._facts: dict[tuple[int, ...], list[float | None]] = {}

    @cached_property
    def named(self) -> dict[str, tuple[Node] | Pair]:
        """Each node and edge by the name that a loss or a recovery has for it."""
        names, found = self.names, dict[str, tuple[Node] | Pair]()
        for arrow in "->", "<->":
            found |= {f"{names[pair[0]]} {arrow} {names[pair[1]]}": pair for pair in self.pairs}
        return found | {name: (node,) for node, name in names.items()}

    @cached_property
    def _shared(self) -> SharedVariables:
        return SharedVariables(self._model, self.network)

    def for_all_designs(self) -> Data:
        network = self.network
        found: Data = {
            "name": network.name,
            "description": network.declaration.description,
            "carries": network.carries,
            "names": list(self.names.values()),
            "sinks": [at for node, at in self.nodes.items() if node in network.sinks],
            "ends": [(self.nodes[tail], self.nodes[head]) for tail, head in self.pairs],
        }
        if network.places:
            found["map"] = self._map()
        elif not self._is_trimmed:
            found["layout"] = self._layout(network.nodes, self.pairs)
        return found

    def flows(self, design: Evaluation) -> tuple[dict[Pair, float | None], list[Any]]:
        """Return the flow of each edge in use, and the page's form of that: the edges, their
        flows, their count, RI, 1 if RI misses planarity, and the decisions of sites and lanes."""
        graph = graph_of(self.network, design)
        flows = {(tail, head): flow for tail, head, flow in graph.edges(data="flow")}
        used = tuple(self.edges[pair] for pair in flows)
        if used not in self._facts:
            index = resilience_index(graph)
            crossed = self.network.uses_ri and not is_planar(graph)
            self._facts[used] = [edge_count(graph), index and short(index), int(crossed)]
        amounts = [x and short(x, 6) for x in flows.values()]
        return flows, [used, amounts, *self._facts[used], self._decisions(design, list(flows))]

    def _decisions(self, design: Evaluation, in_use: list[Pair]) -> Data:
        found = self._shared.decided(design, in_use)
        return {
            "sites": {self.nodes[node]: lines for node, lines in found.sites.items()},
            "lanes": {self.edges[pair]: lines for pair, lines in found.lanes.items()},
            "key": list(filter(None, [found.site_key, found.lane_key, found.left_out])),
        }

    def own_layout(self, flows: dict[Pair, float | None], spare: Iterable[int]) -> Data | None:
        """Lay out what one design of a large network uses, and the `spare` edges that its
        recoveries bring in."""
        if not self._is_trimmed:
            return None
        busy = working(flows)
        pairs = dict.fromkeys(sorted(busy, key=lambda pair: -abs(busy[pair] or 0)))
        pairs |= dict.fromkeys(self.pairs[at] for at in spare)
        nodes = untangled(self.network.nodes, pairs)
        omission = left_out(len(self.nodes) - len(nodes), len(flows) - len(busy))
        return self._layout(nodes, list(pairs)) | {"leftOut": omission}

    def _layout(self, nodes: Sequence[Node], pairs: list[Pair]) -> Data:
        """`tail` and `head` count within this layout, and `at` within the network."""
        if not nodes or too_large(nodes, pairs):
            return {"missing": no_picture(self.network.nodes, self.pairs, nodes)}
        labels = {node: shortened(str(node.member), 90, 8) for node in nodes}
        width = max(30, *(width_of(label, 8) + 10 for label in labels.values()))
        layout, shown = layout_of(nodes, pairs, width), set(pairs)
        position = {node: at for at, node in enumerate(nodes)}
        return {
            "width": layout.width,
            "height": layout.height,
            "layered": isinstance(layout, Layers),
            "headings": layout.headings,
            "nodes": [
                {
                    "at": self.nodes[node],
                    "label": label,
                    "needs": round(max(30, width_of(label, 8) + 4), 1),
                    **layout.boxes[node]._asdict(),
                }
                for node, label in labels.items()
            ],
            "edges": [
                {
                    "at": self.edges[tail, head],
                    "tail": position[tail],
                    "head": position[head],
                    "route": layout.route(tail, head, (head, tail) in shown).round(1).tolist(),
                }
                for tail, head in pairs
            ],
        }

    def _map(self) -> Data:
        nodes, sheet = self.network.nodes, sheet_of(self.network.places, self.network.flat)
        looks = marks(nodes)
        kinds = {name: at for at, name in enumerate(looks)}
        return {
            **sheet._asdict(),
            "spots": sheet.spots.round(1).tolist(),
            "land": "".join(f"{_path(outline)}z" for outline in sheet.land),
            "borders": "".join(map(_path, sheet.borders)),
            "credit": CREDIT * bool(sheet.land),
            "paints": {"land": LAND, "coast": COAST, "flow": FLOW},
            "marks": [
                x._asdict() | {"outline": x.outline.round(3).tolist()} for x in looks.values()
            ],
            "kinds": [kinds[node.set] for node in nodes],
            "labels": [shortened(str(node.member), 90, 7) for node in nodes],
        }


def _path(line: Points) -> str:
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in line.round(1).tolist())
