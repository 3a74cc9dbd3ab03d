"""What can be taken out of a design's network, and what that does before anything is replanned."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations

import networkx as nx
import numpy as np

from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.members import label
from codemr_lang.model.network import Network, Node
from codemr_lang.phrases import listed, suggestion
from codemr_lang.questions.stress.outage import Flow
from codemr_lang.tolerances import ROUNDING

Element = tuple[Node] | tuple[Node, Node]
"""A node, or the edge between two nodes in both directions."""
Loss = tuple[Element, ...]


def element_name(network: Network, element: Element) -> str:
    return " -> ".join(map(network.node_name, element))


def element_named(network: Network, text: str) -> Element:
    """`M2`, `Plants[M2]`, `S1->M2`, or as a set of pairs writes it: `(S1, M2)`."""
    known = {label(node.set, (node.member,)): node for node in network.nodes}
    known |= {network.node_name(node): node for node in network.nodes}
    nodes = []
    for name in [text] if text in known else _ends(text):
        if name not in known:
            if both := [network.node_name(n) for n in network.nodes if str(n.member) == name]:
                message = f"`{network.name}` has more than one node `{name}`."
                raise misuse(message, f"Write {' or '.join(f'`{full}`' for full in both)}.")
            hint = f"Its nodes are {listed(map(network.node_name, network.nodes))}."
            raise misuse(f"`{network.name}` has no node `{name}`.", suggestion(name, known, hint))
        nodes.append(known[name])
    if len(nodes) == 1:
        if nodes[0] in network.sinks:
            raise misuse(
                f"`{text}` is a sink, and sinks are not taken out.", "Lose an edge into it."
            )
        return (nodes[0],)
    for link in network.links:
        if {link.tail, link.head} == set(nodes):
            return link.tail, link.head
    raise misuse(f"`{network.name}` can have no edge `{text}`.")


def _ends(text: str) -> list[str]:
    parts = re.split("<?->|[→↔]", text, maxsplit=1)
    if not parts[1:] and (pair := re.fullmatch(r'\((".*"|.*?),(.*)\)', text.strip())):
        parts = list(pair.groups())
    return [part.strip().strip('"') for part in parts]


def having(networks: Sequence[Network], texts: Sequence[str]) -> list[Network]:
    """The networks that have all these nodes and edges."""
    found, refusals = [], []
    for network in networks:
        try:
            for text in texts:
                element_named(network, text)
            found.append(network)
        except UsageError as refusal:
            refusals += refusal.diagnostics
    if not found:
        raise UsageError(refusals)
    return found


class Planned:
    """A design's network: the edges in use, and what they carry."""

    def __init__(self, network: Network, design: Evaluation) -> None:
        self.network = network
        self.used = nx.DiGraph()
        self.flows = nx.DiGraph()
        every = ((n, link.flows or ()) for n, link in enumerate(network.links))
        amounts = {(n, at): design.of(f) for n, flows in every for at, f in enumerate(flows)}
        dust = ROUNDING * max(map(abs, amounts.values()), default=0.0)
        self.amounts = {flow: amount for flow, amount in amounts.items() if abs(amount) > dust}
        self.on_links: dict[int, float] = {}
        for (n, _), amount in self.amounts.items():
            self.on_links[n] = self.on_links.get(n, 0.0) + amount
        self._carrying = {n for n, _ in self.amounts}
        self.deliveries = {node: 0.0 for node in network.nodes if node in network.sinks}
        for n, (tail, head, when, _) in enumerate(network.links):
            if design.of(when) > 0.5 or n in self._carrying:
                self.used.add_edge(tail, head)
            if abs(flow := self.on_links.get(n, 0.0)) > dust:
                before = self.flows.get_edge_data(*self._way(n), {}).get("flow", 0.0)
                self.flows.add_edge(*self._way(n), flow=before + abs(flow))
                if head in self.deliveries:
                    self.deliveries[head] += flow
        parts = nx.condensation(self.flows)
        self._upstream_first = [list(parts.nodes[n]["members"]) for n in nx.topological_sort(parts)]
        possible = nx.condensation(nx.DiGraph((link.tail, link.head) for link in network.links))
        self._sources = {
            m for n in possible if not possible.in_degree(n) for m in possible.nodes[n]["members"]
        }

    def losses(self, depth: int, sites_only: bool) -> Iterator[Loss]:
        """Nodes that are no sinks, and edges; then pairs of those, and so on."""
        nodes: list[Element] = [
            (n,) for n in self.network.nodes if n in self.used and n not in self.network.sinks
        ]
        edges: dict[frozenset[Node], Element] = {}
        for link in () if sites_only else self.network.links:
            if self.used.has_edge(link.tail, link.head):
                edges.setdefault(frozenset(link[:2]), (link.tail, link.head))
        for size in range(1, depth + 1):
            for loss in combinations([*nodes, *edges.values()], size):
                # An edge at a lost node is lost already.
                if not any((end,) in loss for element in loss if element[1:] for end in element):
                    yield loss

    def name(self, element: Element) -> str:
        both_ways = len(element) == 2 and self.used.has_edge(*element[::-1])
        return (" <-> " if both_ways else " -> ").join(map(self.network.node_name, element))

    def lost_links(self, loss: Loss) -> frozenset[int]:
        return frozenset(n for element in loss for n in self._links.get(element, ()))

    @cached_property
    def _links(self) -> dict[Element, list[int]]:
        """Those that go with each node and edge."""
        found: dict[Element, list[int]] = {}
        for n, (tail, head, *_) in enumerate(self.network.links):
            for element in _hitting(tail, head):
                found.setdefault(element, []).append(n)
        return found

    def _lost_edges(self, loss: Loss, graph: nx.DiGraph) -> set[tuple[Node, Node]]:
        links = (self.network.links[n] for n in self.lost_links(loss))
        ways = (way for x in links for way in ((x.tail, x.head), (x.head, x.tail)))
        return {way for way in ways if graph.has_edge(*way)}

    def _way(self, link: int) -> tuple[Node, Node]:
        """Return the ends of a link in the direction of its flow."""
        tail, head, *_ = self.network.links[link]
        return (tail, head) if self.on_links[link] > 0 else (head, tail)

    def carries(self, loss: Loss) -> bool:
        return not self._carrying.isdisjoint(self.lost_links(loss))

    def carried(self, loss: Loss) -> float:
        return sum(abs(self.on_links.get(n, 0.0)) for n in self.lost_links(loss))

    def immediate(self, stopped: Iterable[Flow]) -> float:
        """Return the share that arrives if these flows stop and nothing is planned anew. Each node
        passes on the share of its planned inflow that it still receives. Round a cycle, those
        shares are the solution of a linear system."""
        share: dict[Node, float] = {}
        lost: dict[tuple[Node, Node], float] = {}
        for flow in self.amounts.keys() & stopped:
            if self.flows.has_edge(*(way := self._way(flow[0]))):
                lost[way] = lost.get(way, 0.0) + abs(self.amounts[flow])
        if not lost:
            return 1.0
        downstream = _reached(self.flows, (head for _, head in lost))  # the rest get their all
        for nodes in (nodes for nodes in self._upstream_first if nodes[0] in downstream):
            place = {node: n for n, node in enumerate(nodes)}
            system, received, whole = np.eye(len(nodes)), np.zeros(len(nodes)), True
            for head, row in place.items():
                edges = list(self.flows.in_edges(head, data="flow"))
                planned = sum(flow for _, _, flow in edges)
                for tail, _, flow in edges:
                    left = max(0.0, flow - lost.get((tail, head), 0.0)) / planned
                    whole &= (tail, head) not in lost and share.get(tail, 1.0) == 1
                    if tail in place:
                        system[row, place[tail]] -= left
                    else:  # what a stopped site cannot send, it need not have received
                        received[row] += min(share.get(tail, 1.0) * flow / planned, left)
            shares = [1.0] * len(nodes) if whole else np.linalg.solve(system, received).tolist()
            share.update(zip(nodes, shares, strict=True))
        total = sum(self.deliveries.values())
        delivered = sum(amount * share.get(sink, 1.0) for sink, amount in self.deliveries.items())
        return round(delivered / total, 9) if total > 0 else 1.0

    def cut_off(self, loss: Loss) -> list[Node]:
        """The sinks that no source reaches any more. Without sinks: the nodes that are split from
        the largest part."""
        edges = self._lost_edges(loss, self.used)
        left = nx.subgraph_view(self.used, filter_edge=lambda *edge: edge not in edges)
        if self._has_sinks:
            # Only what lies behind a lost edge is in doubt, so a loss in a large network is cheap.
            doubtful = _reached(self.used, (head for _, head in edges)) & self._supplied
            fed = (
                node
                for node in doubtful
                if node in self._sources
                or any(n in self._supplied and n not in doubtful for n in left.pred[node])
            )
            lost = (doubtful & self.network.sinks) - _reached(left, fed)
        else:
            pieces = list(nx.weakly_connected_components(left))
            main = {
                n
                for old in nx.weakly_connected_components(self.used)
                for n in max((p for p in pieces if p <= old), key=len)
            }
            lost = set(self.used) - main
        return [n for n in self.network.nodes if n in lost and (n,) not in loss] if lost else []

    @cached_property
    def _has_sinks(self) -> bool:
        return bool(self.network.sinks & self.used.nodes)

    @cached_property
    def _supplied(self) -> set[Node]:
        return _reached(self.used, (node for node in self._sources if node in self.used))


def _reached(graph: nx.DiGraph, starts: Iterable[Node]) -> set[Node]:
    return {node for layer in nx.bfs_layers(graph, list(set(starts))) for node in layer}


def _hitting(tail: Node, head: Node) -> tuple[Element, ...]:
    return (tail,), (head,), (tail, head), (head, tail)
