"""A network statement to its nodes and possible edges."""

from collections.abc import Callable

from codemr_lang.building import arithmetic
from codemr_lang.building.arithmetic import Value, settled
from codemr_lang.building.symbols import Scope, Symbol, Wanted
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.members import Axis
from codemr_lang.model.model import Key, Link, Network, Node, Variable, label
from codemr_lang.phrases import number
from codemr_lang.syntax import ast

_ZERO_OR_ONE = "`when` takes 0 or 1 for each pair, such as a `binary` variable."


def network(scope: Scope, symbol: Symbol, node: ast.Network, variables: list[Variable]) -> Network:
    if node.head.loop:
        raise fault(node.head.loop.span, "A network takes no index.", "Declare each by itself.")
    nodes: dict[Node, None] = {}
    links: list[Link] = []
    strays: list[Sum] = []
    for lane in node.lanes:
        tails, heads = (_axis(scope, name) for name in (lane.tails, lane.heads))
        nodes |= {Node(axis.name, m): None for axis in (tails, heads) for m in axis.members}
        when = _by_pair(scope, lane.when, tails, heads, more_indices=False)
        flows = _by_pair(scope, lane.carrying, tails, heads, True) if lane.carrying else None
        for pair, [used] in when.items():
            tail, head = Node(tails.name, pair[0]), Node(heads.name, pair[1])
            if (used := _switch(scope, used, lane.when, pair, variables)) and tail != head:
                carried = None if flows is None else tuple(map(as_sum, flows.get(pair, ())))
                links.append(Link(tail, head, as_sum(used), carried))
        for pair, parts in (flows or {}).items():
            loop = tails.name == heads.name and pair[0] == pair[1]
            strays += () if loop or when.get(pair, [0])[0] else map(as_sum, parts)

    pairs: dict[frozenset[Node], list[Value]] = {}
    for link in links:
        pairs.setdefault(frozenset((link.tail, link.head)), []).append(settled(link.when))
    edges = Sum()
    for ways in pairs.values():
        edges.add(arithmetic.call(scope, "max", ways, node.head.span))
    return Network(symbol.declaration, tuple(nodes), tuple(links), edges, tuple(strays))


def _axis(scope: Scope, name: ast.Name) -> Axis:
    symbol = scope.find(name, "set")
    if symbol.arity:
        raise fault(name.span, "The nodes of a network come from a set without an index.")
    return Axis(name.id, symbol.read(()))


def _by_pair(
    scope: Scope, name: ast.Name, tails: Axis, heads: Axis, more_indices: bool
) -> dict[Key, list[Value]]:
    """The entries for each tail and head. A flow may have more indices, such as the material."""
    symbol = scope.find(name, "variable", "definition")
    if symbol.keys is None and not symbol.failed:
        raise Wanted(symbol, ())
    entries = {key: symbol.read(key) for key in symbol.keys or [()]}
    places = _places(symbol, tails, heads)
    if places is None or (symbol.arity > 2 and not more_indices):
        hint = f"Declare it as `{name.id}[{tails.name}, {heads.name}]`."
        if places:
            hint = "Name a definition over the two sets, such as `min(1, sum(...))`."
        message = f"`{name.id}` must have one entry for each pair of {tails.name} and {heads.name}."
        raise fault(name.span, message, hint, (symbol.declaration.span, "it is declared here"))
    found: dict[Key, list[Value]] = {}
    for key, value in entries.items():
        if isinstance(value, str):
            raise arithmetic.not_a_number(value, name.span)
        if key[places[0]] in tails.members and key[places[1]] in heads.members:
            found.setdefault((key[places[0]], key[places[1]]), []).append(value)
    return found


def _places(symbol: Symbol, tails: Axis, heads: Axis) -> tuple[int, int] | None:
    """Which two indices run over these sets: by name if possible, else by their members."""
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


def _switch(
    scope: Scope, used: Value, name: ast.Name, pair: Key, variables: list[Variable]
) -> Value:
    """The value as 0 or 1. The compiler checks a definition, whose range it alone knows."""
    if not isinstance(used, Sum):
        if used not in (0, 1):
            raise fault(name.span, f"{label(name.id, pair)} is {number(used)}.", _ZERO_OR_ONE)
        return used
    if scope.symbols[name.id].declaration.kind == "definition":
        return arithmetic.call(scope, "min", [used, 1.0], name.span)
    variable = variables[next(iter(used.terms))]
    if not (variable.binary or set(variable.choices or [2]) <= {0, 1}):
        raise fault(name.span, f"{variable.label} can be other than 0 or 1.", _ZERO_OR_ONE)
    return used
