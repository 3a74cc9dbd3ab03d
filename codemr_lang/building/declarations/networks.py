"""Turns a network statement into its nodes and possible edges."""

from collections.abc import Callable
from itertools import accumulate, combinations

from codemr_lang.building.formulas import arithmetic
from codemr_lang.building.formulas.arithmetic import Value, settled
from codemr_lang.building.names.sets import kind_of
from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.diagnostics import ModelError, fault
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.members import Axis, Key, Member, label
from codemr_lang.model.network import Carried, Link, Network, Node
from codemr_lang.phrases import listed, number
from codemr_lang.syntax import ast

_ZERO_OR_ONE = "`when` takes 0 or 1 for each pair, such as a `binary` variable."


def network(scope: Scope, symbol: Symbol, node: ast.Network) -> Network:
    if node.head.loop:
        raise fault(node.head.loop.span, "A network takes no index.", "Declare each by itself.")
    sets = [
        _axis(scope, name, 1)
        for lane in node.lanes
        if lane.heads
        for name in (lane.tails, lane.heads)
    ]
    nodes = {Node(axis.name, m): None for axis in sets for m in axis.members}
    links: list[Link] = []
    off_edges: list[Sum] = []
    entries: list[tuple[tuple[str, Key], ...]] = []
    carrying: dict[str, Carried] = {}
    for lane in node.lanes:
        ends = _Between(scope, lane) if lane.heads else _Pairs(scope, lane, sets)
        nodes |= dict.fromkeys(ends.nodes)
        when = _by_pair(scope, lane.when, ends, more_indices=False)
        flows = _by_pair(scope, lane.carrying, ends, True) if lane.carrying else None
        if lane.carrying:
            flow = scope.symbols[lane.carrying.id]
            places = ends.places(flow) or ()
            rest = (s for n, s in enumerate(flow.subscripts) if n not in places)
            carrying[flow.name] = Carried(flow.declaration, tuple(rest))
        for pair, switch in when.items():
            (tail, head), [used] = ends.of(pair), switch.values()
            if (used := _switch(scope, used, lane.when, pair)) and tail != head:
                own = (flows or {}).get(pair, {})
                carried = None if flows is None else tuple(map(as_sum, own.values()))
                entries.append(tuple((flow.name, key) for key in own))
                links.append(Link(tail, head, as_sum(used), carried))
        for pair, parts in (flows or {}).items():
            tail, head = ends.of(pair)
            possible = tail == head or any(when.get(pair, {}).values())
            off_edges += () if possible else map(as_sum, parts.values())

    pairs: dict[frozenset[Node], list[Value]] = {}
    for link in links:
        pairs.setdefault(frozenset((link.tail, link.head)), []).append(settled(link.when))
    edges = Sum()
    for ways in pairs.values():
        edges.add(arithmetic.call(scope, "max", ways, node.head.span))
    cargo = tuple(off_edges), tuple(carrying.values()), tuple(entries)
    return Network(symbol.declaration, tuple(nodes), tuple(links), edges, *cargo)


class _Between:
    """The ends of a line such as `Plants -> Customers`. Namesakes in the two sets are two nodes."""

    def __init__(self, scope: Scope, lane: ast.Lane) -> None:
        assert lane.heads
        self.tails, self.heads = _axis(scope, lane.tails, 1), _axis(scope, lane.heads, 1)
        self.sets = self.tails.name, self.heads.name
        self.nodes: list[Node] = []

    def has(self, pair: Key) -> bool:
        return pair[0] in self.tails.members and pair[1] in self.heads.members

    def of(self, pair: Key) -> tuple[Node, Node]:
        return Node(self.tails.name, pair[0]), Node(self.heads.name, pair[1])

    def places(self, symbol: Symbol) -> tuple[int, int] | None:
        return _pair_places(symbol, self.has, "") or _places(symbol, self.tails, self.heads)


class _Pairs:
    """The ends of a line over a set of pairs. One name is one node, also across lines."""

    def __init__(self, scope: Scope, lane: ast.Lane, others: list[Axis]) -> None:
        self.pairs = _axis(scope, lane.tails, 2)
        self.sets = (self.pairs.name,)
        self.named: dict[Member, Node] = {}
        for name in dict.fromkeys(name for pair in self.pairs.members for name in pair):
            homes = list(dict.fromkeys(axis.name for axis in others if name in axis.members))
            if homes[1:]:
                message = f"`{name}` is in {listed(homes)}, so it is not known which node is meant."
                raise fault(lane.tails.span, message, f"Write this line as `{homes[0]} -> ...`.")
            self.named[name] = Node(homes[0] if homes else "", name)
        self.nodes = list(self.named.values())
        _warn_of_namesakes(scope, lane.tails, self.named)

    def has(self, pair: Key) -> bool:
        return pair in self.pairs.members

    def of(self, pair: Key) -> tuple[Node, Node]:
        return self.named[pair[0]], self.named[pair[1]]

    def places(self, symbol: Symbol) -> tuple[int, int] | None:
        ends = (Axis("", dict.fromkeys(pair[n] for pair in self.pairs.members)) for n in (0, 1))
        return _pair_places(symbol, self.has, self.pairs.name) or _places(symbol, *ends)


def _warn_of_namesakes(scope: Scope, name: ast.Name, nodes: dict[Member, Node]) -> None:
    """Warn if two kinds of site, such as plants and customers, have a name in common."""
    kinds = [s for s in scope.written_sets() if s.members and s.members.keys() <= nodes.keys()]
    for one, other in combinations(kinds, 2):
        shared = [member for member in one.members if member in other.members]
        if 0 < 2 * len(shared) < min(len(one.members), len(other.members)):
            message = f"`{shared[0]}` is in both {one.name} and {other.name}, and is one node here."
            hint = f"If they are two places, write lines such as `{one.name} -> ... when ...`."
            scope.warn(name.span, message, hint)


def _axis(scope: Scope, name: ast.Name, width: int) -> Axis:
    symbol = scope.find(name, "set")
    if symbol.arity:
        raise fault(name.span, "The nodes of a network come from a set without an index.")
    if (found := scope.widths.of(name)) not in (0, width):
        hint = "Write `Plants -> Customers when ...`, or `Lanes when ...` for a set of pairs."
        raise fault(name.span, f"`{name.id}` holds {kind_of(found)}, not {kind_of(width)}.", hint)
    return Axis(name.id, symbol.read(()), width)


def _by_pair(
    scope: Scope, name: ast.Name, ends: _Between | _Pairs, more_indices: bool
) -> dict[Key, dict[Key, Value]]:
    """Group a name's entries by tail and head. A flow may have more indices, such as a mode."""
    symbol = scope.find(name, "variable", "definition")
    if symbol.failed:
        raise ModelError([])
    entries = {key: symbol.read(key) for key in symbol.all_keys()}
    places = ends.places(symbol)
    if places is None or (symbol.arity > 2 and not more_indices):
        hint = f"Declare it as `{name.id}[{', '.join(ends.sets)}]`."
        if places:
            hint = "Name a definition over the two sets, such as `min(1, sum(...))`."
        message = f"`{name.id}` must have one entry for each pair of {listed(ends.sets)}."
        raise fault(name.span, message, hint, (symbol.declaration.span, "it is declared here"))
    found: dict[Key, dict[Key, Value]] = {}
    for key, value in entries.items():
        if isinstance(value, str):
            raise arithmetic.not_a_number(value, name.span)
        if ends.has(pair := (key[places[0]], key[places[1]])):
            found.setdefault(pair, {})[key] = value
    return found


def _pair_places(symbol: Symbol, has: Callable[[Key], bool], name: str) -> tuple[int, int] | None:
    """Find the two subscripts that come from a set of tuples: the named one, or one that fits."""
    starts = accumulate((part.width for part in symbol.parts), initial=0)
    wide = [(start, p) for start, p in zip(starts, symbol.parts, strict=False) if p.width > 1]
    for start, part in sorted(wide, key=lambda found: found[1].name != name):
        if not part.members or any(has(item[:2]) for item in part.members):
            return start, start + 1
    return None


def _places(symbol: Symbol, tails: Axis, heads: Axis) -> tuple[int, int] | None:
    """Find the two subscripts that run over these sets: by name if possible, else by members."""
    tests: list[Callable[[Axis, Axis], bool]] = [
        lambda axis, wanted: axis.name == wanted.name,
        lambda axis, wanted: axis.members.keys() >= wanted.members.keys(),
        lambda axis, wanted: bool(axis.members.keys() & wanted.members.keys()),
    ]
    axes = list(enumerate(symbol.axes))
    for fits in tests:
        for first, tail in axes:
            for second, head in axes:
                if first != second and fits(tail, tails) and fits(head, heads):
                    return first, second
    return None


def _switch(scope: Scope, used: Value, name: ast.Name, pair: Key) -> Value:
    """Return an edge's `when` as 0 or 1. The compiler checks the range of a definition."""
    if not isinstance(used, Sum):
        if used not in (0, 1):
            raise fault(name.span, f"{label(name.id, pair)} is {number(used)}.", _ZERO_OR_ONE)
        return used
    if scope.symbols[name.id].kind == "definition":
        return arithmetic.call(scope, "min", [used, 1.0], name.span)
    variable = scope.variables[next(iter(used.terms))]
    if not (variable.binary or set(variable.choices or [2]) <= {0, 1}):
        raise fault(name.span, f"{variable.label} can be other than 0 or 1.", _ZERO_OR_ONE)
    return used
