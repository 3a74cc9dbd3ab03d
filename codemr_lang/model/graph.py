"""A design's network as a graph, which gives the resilience index without the solver's help."""

import math

import networkx as nx

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.network import Network
from codemr_lang.tolerances import FEASIBLE


def graph_of(network: Network, design: Evaluation) -> nx.DiGraph:
    """Return all possible nodes and the edges in use, each with its `flow` if that is known."""
    graph = nx.DiGraph()
    graph.add_nodes_from(network.nodes)
    for tail, head, when, flows in network.links:
        if design.of(when) > 0.5:
            flow = graph.get_edge_data(tail, head, {}).get("flow")
            if flows is not None:
                flow = (flow or 0.0) + sum(map(design.of, flows))
            graph.add_edge(tail, head, flow=flow)
    return graph


def leaks(network: Network, design: Evaluation) -> bool:
    """Tell whether anything flows between a pair that is no edge in use."""
    unused = (
        flow for link in network.links if design.of(link.when) < 0.5 for flow in link.flows or ()
    )
    return any(abs(design.of(flow)) > FEASIBLE for flow in (*network.off_edges, *unused))


def carrying_graph(network: Network, design: Evaluation) -> nx.DiGraph:
    """Return the graph without the edges that are known to carry nothing."""
    graph, size = nx.DiGraph(), {}
    graph.add_nodes_from(network.nodes)
    for n, (_, _, when, flows) in enumerate(network.links):
        if design.of(when) > 0.5:
            size[n] = math.inf if flows is None else sum(abs(design.of(flow)) for flow in flows)
    dust = FEASIBLE * max(filter(math.isfinite, size.values()), default=0.0)
    graph.add_edges_from(network.links[n][:2] for n in size if size[n] > dust)
    return graph


def edge_count(graph: nx.DiGraph) -> int:
    """Count the edges. A pair of nodes linked both ways is one edge."""
    return int(graph.to_undirected().number_of_edges())


def resilience_index(graph: nx.DiGraph) -> float | None:
    """Return the edges in use over the most that a planar graph of all possible nodes can have."""
    return edge_count(graph) / (3 * (len(graph) - 2)) if len(graph) >= 3 else None


def is_planar(graph: nx.DiGraph) -> bool:
    return bool(nx.is_planar(graph.to_undirected()))
