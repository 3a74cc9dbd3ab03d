"""Sorts a network's nodes into columns, from those that send to those that receive."""

from collections.abc import Collection, Sequence
from statistics import fmean

import networkx as nx

from codemr_lang.model.network import Node

Pair = tuple[Node, Node]


def columns_of(nodes: Sequence[Node], pairs: Collection[Pair]) -> list[list[Node]]:
    """Return a column for each set. Where a set of pairs gives nodes no set, the edges decide."""
    if not all(node.set for node in nodes):
        return _by_edges(nodes, pairs)
    sets = nx.DiGraph()
    sets.add_nodes_from(node.set for node in nodes)
    sets.add_edges_from((tail.set, head.set) for tail, head in pairs if tail.set != head.set)
    order = nx.topological_sort(sets) if nx.is_directed_acyclic_graph(sets) else sets
    return [[node for node in nodes if node.set == name] for name in order]


def _by_edges(nodes: Sequence[Node], pairs: Collection[Pair]) -> list[list[Node]]:
    """Make columns from the edges. Nodes go by number, as a set of names has no fixed order."""
    number = {node: at for at, node in enumerate(nodes)}
    graph = nx.DiGraph()
    graph.add_nodes_from(number.values())
    graph.add_edges_from((number[tail], number[head]) for tail, head in pairs)
    tiers = _tiers(graph)
    columns: list[list[int]] = [[] for _ in range(max(tiers.values()) + 1)]
    for node in graph:
        columns[tiers[node]].append(node)
    # Level with the nodes that feed it, a node's edges cross few others.
    height: dict[int, float] = {}
    for column in columns:
        column.sort(key=lambda n: fmean([height[p] for p in graph.pred[n] if p in height] or [0]))
        height |= {node: (at + 0.5) / len(column) for at, node in enumerate(column)}
    return [[nodes[node] for node in column] for column in columns]


def _tiers(graph: nx.DiGraph) -> dict[int, int]:
    """Number each node's tier, after all that feed it. Of nodes that feed each other, those fed
    from outside share a tier, and the rest follow by their distance from those."""
    parts = nx.condensation(graph)
    tiers: dict[int, int] = {}
    for part in nx.topological_sort(parts):
        members = parts.nodes[part]["members"]
        fed = [(tiers[p] + 1, node) for node in members for p in graph.pred[node] if p in tiers]
        fed = fed or [(0, min(members))]
        first = max(tier for tier, _ in fed)
        layers = nx.bfs_layers(graph.subgraph(members), sorted({node for _, node in fed}))
        tiers |= {node: tier for tier, layer in enumerate(layers, first) for node in layer}
    return tiers
