"""Finds the subscripts of variables that stand for a network's sites.

Equal members prove nothing, as plants and periods may both be 1 and 2. What counts is the set that
a subscript's members were taken from.
"""

from collections.abc import Iterator

from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.building.trees import flat, words_in
from codemr_lang.model.members import Axis
from codemr_lang.model.network import Homes, Network
from codemr_lang.syntax import ast

Column = tuple[str, int]
"""A set's name, and a place in its tuples: 0 if it has single members."""


def site_subscripts(scope: Scope, network: Symbol) -> dict[str, Homes]:
    """Return the homes of each variable that has a site among its subscripts, but for the
    network's own `when`."""
    assert isinstance(network.statement, ast.Network)
    lanes = network.statement.lanes
    sites, switches = _Sites(scope, network.values[()], lanes), {lane.when.id for lane in lanes}
    found = {
        variable.name: tuple(sites.homes(*subscript) for subscript in _subscripts(variable))
        for variable in scope.of_kind("variable")
        if variable.name not in switches
    }
    return {name: homes for name, homes in found.items() if any(homes)}


class _Sites:
    """The sets that hold a network's nodes."""

    def __init__(self, scope: Scope, network: Network, lanes: tuple[ast.Lane, ...]) -> None:
        self._scope, self._nodes = scope, network.nodes
        self._besides = {name for carried in network.carried for name in carried.summed}
        every = frozenset(node.set for node in network.nodes)
        self._known = {(name, 0): frozenset([name]) for name in every if name}
        for lane in lanes:
            if not lane.heads:
                self._known |= {(lane.tails.id, side): every for side in (0, 1)}
        self._lineages = {column: set(self._lineage([column])) for column in self._known}

    def homes(self, members: ast.Expr, side: int, axis: Axis, in_tuple: bool) -> frozenset[str]:
        lineage = self._lineage(list(_sources(members, side)))
        if nearest := next((column for column in lineage if column in self._known), None):
            return self._known[nearest]
        kin = [column for column, own in self._lineages.items() if not own.isdisjoint(lineage)]
        if kin:
            return frozenset[str]().union(*map(self._known.__getitem__, kin))
        # Pairs are often listed or read with no word of their sets. Then only names can tell.
        if axis.name in self._besides or not all(isinstance(m, str) for m in axis.members):
            return frozenset()
        named = [n for n in self._nodes if n.member in axis.members and (in_tuple or not n.set)]
        most = 2 * len({node.member for node in named}) > len(axis.members)
        return frozenset(node.set for node in named if most)

    def _lineage(self, columns: list[Column]) -> list[Column]:
        """Add the columns that these take their members from, the nearest first."""
        for name, side in columns:
            symbol = self._scope.symbols.get(name)
            if symbol and isinstance(symbol.statement, ast.Set):
                columns += [c for c in _sources(symbol.statement.value, side) if c not in columns]
        return columns


def _subscripts(variable: Symbol) -> Iterator[tuple[ast.Expr, int, Axis, bool]]:
    """Yield each subscript's set, its side of that, its axis, and whether the set holds tuples."""
    loop, axes = variable.statement.head.loop, iter(variable.axes)
    widths, bound = {part.name: part.width for part in variable.parts}, set[str]()
    for binder in loop.binders if loop else ():
        sides = list(range(widths.get(binder.members.span.text, 0)))
        if isinstance(binder.index, ast.Tuple):
            parts = enumerate(binder.index.parts)
            sides = [n for n, part in parts if isinstance(part, ast.Name) and part.id not in bound]
        bound.update(words_in(binder.index))
        for side, axis in zip(sides, axes, strict=False):
            yield binder.members, side, axis, axis.name in variable.tuples


def _sources(members: ast.Expr, side: int) -> Iterator[Column]:
    """Yield the columns from which a formula for a set takes one side of its members."""
    match members:
        case ast.Name(id=name) | ast.Subscript(name=ast.Name(id=name)):
            yield name, side
        case ast.Combined(left=left, operator=operator, right=right):
            yield from _sources(left, side)
            yield from _sources(right, side) if operator != "except" else ()
        case ast.Call(arguments=(first, *_)):
            yield from _sources(first, side)
        case ast.Each(body=body, loop=loop):
            wanted = flat([body])[side : side + 1]
            for binder in loop.binders:
                indices = flat([binder.index] if binder.index else [])
                if binder.index == body:
                    yield from _sources(binder.members, side)
                elif wanted and wanted[0] in indices:
                    yield from _sources(binder.members, indices.index(wanted[0]))
