"""A model's network: its nodes, its possible edges, and what flows along them."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, Member, label
from codemr_lang.phrases import listed


class Node(NamedTuple):
    """A site in a network. `set` is empty for one that only a set of pairs names."""

    set: str
    member: Member


Homes = tuple[frozenset[str], ...]
"""For each subscript of a variable, the sets of nodes that it may name. It has none if it is no
site."""


class Place(NamedTuple):
    """Where a node lies: its longitude and latitude in degrees, or x and y on a plane."""

    east: float
    north: float


class Link(NamedTuple):
    """A possible edge, in use where `when` is 1. `flows` has a part for each material or mode."""

    tail: Node
    head: Node
    when: Sum
    flows: tuple[Sum, ...] | None


class Carried(NamedTuple):
    """The name that follows `carrying`, and the sets that it is summed over."""

    declaration: Declaration
    summed: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    """All possible nodes and edges. `edges` counts those in use, as a sum over the variables."""

    declaration: Declaration
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    edges: Sum
    off_edges: tuple[Sum, ...] = ()
    """What `carrying` holds for pairs that can never be an edge."""
    carried: tuple[Carried, ...] = ()
    entries: tuple[tuple[tuple[str, Key], ...], ...] = ()
    """For each link, the name and the key of each of its flows."""
    uses_ri: bool = False
    """Whether the model reads its RI anywhere."""
    places: tuple[Place, ...] = ()
    """One for each node, or none at all."""
    flat: bool = False
    """Whether the places lie on a plane."""

    @property
    def name(self) -> str:
        return self.declaration.name

    @cached_property
    def sinks(self) -> frozenset[Node]:
        """The nodes with no possible outgoing edge."""
        return frozenset(self.nodes) - {link.tail for link in self.links}

    @property
    def carries(self) -> str:
        """A caption that says what the numbers on its edges are."""
        names = [
            f"{d.name} ({d.description})" if d.description else d.name for d, _ in self.carried
        ]
        over = dict.fromkeys(name for _, summed in self.carried for name in summed)
        summed = f", summed over {listed(over)}" if over else ""
        return f"Flows: {listed(names)}{summed}" if names else ""

    @cached_property
    def why_no_shares(self) -> str:
        if any(link.flows is None for link in self.links):
            return "without `carrying` on each of its lines, its flows are not known"
        if not any(link.head in self.sinks for link in self.links):
            return "every node can pass its flow on, so none counts as delivered to"
        return ""

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(str(node.member) for node in self.nodes)

    def node_name(self, node: Node) -> str:
        """The member alone, unless another node of the network has the same name."""
        name = str(node.member)
        return label(node.set, (node.member,)) if self._namesakes[name] > 1 else name


class Periods(NamedTuple):
    """The periods of a `stress` line with `over`. All else here counts them from 0."""

    members: tuple[Member, ...]
    lasting: dict[Node, int]
    """For how many of them each node is lost."""
    any_start: bool
    of_flows: tuple[tuple[int, ...], ...]
    """For each link, the period of each of its flows."""
    of_variables: dict[int, int]
    """The period of each variable that has one, by its position."""
    definitions: tuple[tuple[int, Sum], ...]
    """The entries of definitions, with their periods, that read a variable of no or a later one."""


class Stress(NamedTuple):
    """What a recovery must leave as designed, and the constraints that it need not meet."""

    keep: frozenset[str] = frozenset()
    waive: frozenset[str] = frozenset()
    periods: Periods | None = None
