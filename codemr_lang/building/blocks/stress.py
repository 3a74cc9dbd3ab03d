"""Reads a `stress` line: what a recovery keeps and may waive, and how long a loss lasts."""

from collections.abc import Iterator

from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.expression import Sum, keys_in
from codemr_lang.model.members import Axis, Key, Member, label
from codemr_lang.model.network import Network, Node, Periods, Stress
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast


def stress(scope: Scope, node: ast.Stress) -> Stress:
    keep = frozenset(scope.find(name, "variable").name for name in node.keep)
    for name in node.waive:  # a shared variable's name stands for its tie
        if not getattr(scope.find(name).statement, "shares", None):
            scope.find(name, "constraint")
    if not node.over and (node.lasting or node.any_start):
        hint = f"Name their set, as in `stress {node.network.id} over Weeks lasting 2`."
        raise fault(node.span, "A loss can last or start only in periods.", hint)
    periods = _periods(scope, node, node.over) if node.over else None
    return Stress(keep, frozenset(name.id for name in node.waive), periods)


def _periods(scope: Scope, node: ast.Stress, over: ast.Name) -> Periods:
    network: Network = scope.find(node.network, "network").read(())
    symbol = scope.find(over, "set")
    if symbol.arity or scope.widths.of(over) > 1 or not symbol.read(()):
        raise fault(over.span, "The periods must be a plain set with members, such as `1..8`.")
    if reason := network.why_no_shares:
        raise fault(over.span, f"`{network.name}` has no deliveries to count by period: {reason}.")
    clock = _Clock(scope, Axis(over.id, symbol.read(())))
    for carried in network.carried:
        flow = scope.symbols[carried.declaration.name]
        if not clock.has_periods(flow):
            hint = f"Give each flow of {network.name} an index over {over.id}."
            place = flow.declaration.span, "it is declared here"
            raise fault(over.span, f"`{flow.name}` has no index over {over.id}.", hint, place)
    of_flows = tuple(
        tuple(max(0, clock.period(scope.symbols[name], key)) for name, key in entries)
        for entries in network.entries
    )
    of_variables = {
        n: clock.period(symbol, v.key)
        for n, v in enumerate(scope.variables)
        if clock.has_periods(symbol := scope.symbols[v.declaration.name])
    }
    members = tuple(clock.axis.members)
    lasting = _lasting(scope, node.lasting, network, len(members))
    definitions = tuple(_definitions(scope, clock, of_variables))
    return Periods(members, lasting, node.any_start, of_flows, of_variables, definitions)


class _Clock:
    """Tells in which period an entry lies.

    Its subscript for the period runs over the set of periods itself, or over one that has some of
    the same members, as `0..8` or `Weeks except {1}` does. A set that stands beside the periods in
    any name, or holds a network's nodes, is about something else, whatever its members are."""

    def __init__(self, scope: Scope, axis: Axis) -> None:
        self.axis, self.positions = axis, {member: n for n, member in enumerate(axis.members)}
        timed = (s.axes for s in scope.symbols.values() if axis.name in (a.name for a in s.axes))
        self.others = {a.name for axes in timed for a in axes}
        self.others |= {n.set for s in scope.of_kind("network") for n in s.read(()).nodes}
        self._found: dict[str, tuple[int, dict[Member, int]] | None] = {}

    def has_periods(self, symbol: Symbol) -> bool:
        if symbol.name not in self._found:
            self._found[symbol.name] = self._subscript(symbol)
        return self._found[symbol.name] is not None

    def period(self, symbol: Symbol, key: Key) -> int:
        """Count from 0. An entry before the first period, such as an opening stock, has -1."""
        found = self._found[symbol.name]
        assert found
        return found[1][key[found[0]]]

    def _subscript(self, symbol: Symbol) -> tuple[int, dict[Member, int]] | None:
        named = [n for n, a in enumerate(symbol.axes) if a.name == self.axis.name]
        alike = [
            n
            for n, a in enumerate(symbol.axes)
            if a.name not in self.others and not self.positions.keys().isdisjoint(a.members)
        ]
        if not (places := named or alike):
            return None
        periods, now = {}, -1
        for member in symbol.axes[places[0]].members:
            periods[member] = now = self.positions.get(member, now)
        return places[0], periods


def _definitions(scope: Scope, clock: _Clock, timed: dict[int, int]) -> Iterator[tuple[int, Sum]]:
    """Yield each entry of a definition that a later or a timeless variable could still change."""
    for symbol in filter(clock.has_periods, scope.of_kind("definition")):
        for key, value in symbol.values.items():
            if isinstance(value, Sum):
                period = clock.period(symbol, key)
                read = (n for n in keys_in([value], scope.operations) if n >= 0)
                if any(timed.get(n, period + 1) > period for n in read):
                    yield period, value


def _lasting(scope: Scope, node: ast.Expr | None, network: Network, most: int) -> dict[Node, int]:
    """Return how many periods the loss of each node lasts. A table goes by the nodes' names."""
    if node is None:
        return dict.fromkeys(network.nodes, most)
    table = scope.symbols.get(node.id) if isinstance(node, ast.Name) else None
    if not (table and table.arity):
        value = Expressions(scope).constant(node, "`lasting`")({})
        return dict.fromkeys(network.nodes, _duration(value, "This", node.span, least=1))
    if table.kind != "definition" or table.arity > 1:
        raise fault(node.span, "`lasting` takes a number, or a table with one for each site.")
    given = {
        n: _duration(table.read(key), label(table.name, key), node.span, least=0)
        for n in network.nodes
        if (key := (n.member,)) in table.all_keys()
    }
    if lacking := [n for n in network.nodes if n not in given and n not in network.sinks]:
        message = (
            f"`{table.name}` has no entry for {listed(map(network.node_name, lacking), 'or')}."
        )
        scope.warn(node.span, message, "Such a loss lasts to the end of the last period.")
    return dict.fromkeys(network.nodes, most) | given


def _duration(value: object, what: str, span: Span, least: int) -> int:
    if not (isinstance(value, int | float) and value >= least and value == int(value)):
        message = f"{what} must be a whole number of periods, {least} or more."
        raise fault(span, message, "Round a part of a period up, with `ceil`.")
    return int(value)
