"""Compares members and steps from one to the next, by their set's order or by the calendar."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import periods, sets
from codemr_lang.building.names.dates import Reading, parts
from codemr_lang.building.names.symbols import Formula, Indices, Scope, Symbol, past_the_end
from codemr_lang.building.trees import reachable, words_in
from codemr_lang.data.labels import WRITE_YEAR_FIRST
from codemr_lang.data.members import items as items_in
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Axis, Members, written
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast

WRITE_A_DATE = 'Write a whole date, as in 2025-01-31, or put it in quotes: "31/01/2025".'


@dataclass(eq=False)
class _Order:
    """The order that one set gives to its members."""

    scope: Scope
    name: str
    source: Members

    @cached_property
    def members(self) -> list[Any]:
        return list(self.source)

    @cached_property
    def position(self) -> dict[Any, int]:
        return {item: n for n, item in enumerate(self.source)}

    @cached_property
    def definition(self) -> ast.Node | None:
        symbol = self.scope.symbols.get(self.name.partition("[")[0])
        return symbol.statement.value if symbol and isinstance(symbol.statement, ast.Set) else None

    @cached_property
    def rank(self) -> int:
        """How much this order counts: most for sorted periods, least for a set made from others."""
        if isinstance(self.definition, ast.Call):
            return 1 + periods.are_periods(self.source, self.scope.dates.readings[0], self.name)
        return int(isinstance(self.definition, ast.Collection | ast.Range | ast.Read))

    @cached_property
    def disorder(self) -> tuple[str, str] | None:
        """The message and the hint for a set whose periods do not run forward, or else None."""
        readings = self.scope.dates.readings[: 2 if self.scope.dates else 1]
        steps = [periods.step_back(self.source, days, self.name, self._wraps) for days in readings]
        if not (step := steps[0] or steps[-1]):
            return None
        pair = "`{}` comes before `{}`".format(*map(written, step))
        if not all(steps):
            message = f"{self.name} may be out of order, as its days and months can be swapped"
            return f"{message}: {pair}.", WRITE_YEAR_FIRST
        hint = f"To sort it, write `sorted({self.name})` in its place."
        if self.definition:
            text = " ".join(self.definition.span.text.split())
            text = text if len(text) < 60 else "..."
            hint = f"To sort it, declare {self.name.partition('[')[0]} as `sorted({text})`."
        return f"{self.name} is out of order: {pair}.", hint

    @cached_property
    def _wraps(self) -> bool:
        """Whether Feb to Jan may be a year of its own. It is not if the file's later rows start in
        Jan, and only its first product lacks that month."""
        if not (listing := self.scope.listings.get(self.name)):
            return True
        last_seen = list(dict.fromkeys(reversed(items_in(listing.kept, listing.columns))))[::-1]
        return periods.step_back(last_seen, {}, self.name, wraps=False) is not None

    def check(self, span: Span, outcome: str = "This follows the set's order.") -> None:
        """Warn once if its periods do not run forward."""
        if self.disorder:
            message, hint = self.disorder
            cause = self.name.partition("[")[0], outcome
            self.scope.warn_once(span, f"{message} {outcome}", hint, cause)

    def has_stretch(self, members: list[Any]) -> bool:
        return self.members[self.position[members[0]] :][: len(members)] == members

    def place(self, item: Any, span: Span) -> int | None:
        return self.position.get(self.scope.dates.among(item, self.source, span))


def _order(scope: Scope, name: str, members: Members) -> _Order:
    return scope.once(("order", id(members)), lambda: _Order(scope, name, members))


def _leading(orders: list[_Order]) -> list[_Order]:
    best = max((order.rank for order in orders), default=0)
    return [order for order in orders if order.rank == best]


class Orders:
    """The order of the members that some expressions give. It is that of the sets which their
    indices run over, and otherwise of the written sets that hold them. These must agree."""

    def __init__(self, formulas: Formulas, nodes: Sequence[ast.Expr], span: Span) -> None:
        self.scope, self.span = formulas.scope, span
        self.own = [found for node in nodes for found in _sets_of(formulas, node)]

    def _holding(self, at: Indices, *items: Any) -> list[_Order]:
        def holding(orders: Sequence[_Order]) -> list[_Order]:
            found = [o for o in orders if all(o.place(m, self.span) is not None for m in items)]
            return _leading(found) if found[1:] else found

        own = [_order(self.scope, name, members(at)) for name, members in self.own]
        return holding(own) or holding(self._declared())

    def _declared(self) -> list[_Order]:
        def orders() -> list[_Order]:
            named = {axis.name: axis.members for axis in self.scope.written_sets()}
            named |= {s.name: s.read(()) for s in _sorted_sets(self.scope, self.span)}
            return [_order(self.scope, name, members) for name, members in named.items()]

        return self.scope.once(("orders", self.span), orders)

    def _places(self, orders: list[_Order], item: Any) -> list[int]:
        if not orders:
            message = f"`{written(item)}` is in no set, so it has no place in an order."
            raise fault(self.span, message)
        return [order.place(item, self.span) or 0 for order in orders]

    def _agreed(self, orders: list[_Order], answers: Sequence[Any], *items: Any) -> Any:
        if len(set(answers)) > 1:
            names, members = sorted({o.name for o in orders}), sorted(map(written, items))
            message = f"{listed(names)} give {listed(f'`{m}`' for m in members)} different places."
            hint = "Use an index over the set that you mean, or name it: `position(t, Periods)`."
            raise fault(self.span, message, hint)
        orders[0].check(self.span)
        self.scope.ordering_sets.update(order.name for order in orders)
        return answers[0]

    def comparable(self, left: Any, right: Any, at: Indices) -> tuple[Any, Any]:
        """Return two values that `<` and `>` compare as these members are ordered."""
        dates = self.scope.dates
        if left == right:
            return 0, 0
        orders = self._holding(at, left, right)
        if left in dates and right in dates:
            first, second = (_sign(days[left], days[right]) for days in dates.readings)
            if first == second:
                if orders and first != self._by_place(orders[:1], left, right)[0]:
                    orders[0].check(self.span, "This goes by the calendar.")
                return first, 0
            if not orders:
                raise dates.swappable([left, right], self.span)
        if orders:
            return self._agreed(orders, self._by_place(orders, left, right), left, right), 0
        return self._unlisted(left, right)

    def _by_place(self, orders: list[_Order], left: Any, right: Any) -> list[int]:
        return list(map(_sign, self._places(orders, left), self._places(orders, right)))

    def _unlisted(self, left: Any, right: Any) -> tuple[Any, Any]:
        """Compare two members that no set holds together, as `sorted` would have them."""
        dates, pairs = self.scope.dates, list(zip(parts(left), parts(right), strict=True))
        for a, b in pairs:
            if (a in dates) != (b in dates):
                date, other = (a, b) if a in dates else (b, a)
                what = f"`{other}`" if isinstance(other, str) else "a number"
                message = f"The date `{date}` cannot be compared with {what}."
                raise fault(self.span, message, WRITE_A_DATE)
            if isinstance(a, str) != isinstance(b, str):
                return a, b
            if isinstance(a, str) and a not in dates and a != b:
                months = periods.scale([a, b], {}).is_time
                way = "as `sorted` would have them" if months else "alphabetically"
                message = f"No set holds both of these, so they are compared {way}."
                self.scope.warn_once(self.span, message)

        def sign(days: Reading) -> int:
            keys = [(periods.scale(pair, days).key, pair) for pair in pairs]
            return _sign([key(a) for key, (a, _) in keys], [key(b) for key, (_, b) in keys])

        return dates.settled(sign, [left, right], self.span), 0

    def position(self, item: Any, at: Indices) -> float:
        orders = self._holding(at, item)
        return float(self._agreed(orders, self._places(orders, item), item) + 1)

    def shifted(self, item: Any, steps: float, at: Indices) -> Any:
        if steps != int(steps):
            message = f"`{written(item)}` can be moved only by a whole number of places."
            raise fault(self.span, message)

        def within(orders: list[_Order]) -> dict[_Order, Any]:
            places = zip(orders, self._places(orders, item) if orders else (), strict=True)
            return {
                o: o.members[n + int(steps)] for o, n in places if 0 <= n + steps < len(o.source)
            }

        self._places(orders := self._holding(at, item), item)
        # A stretch of a longer set, such as all quarters but the first, goes on in that set.
        if not (reached := within(orders) or within(self._around(orders[0]))):
            orders[0].check(self.span)
            side = ("that far " if abs(steps) != 1 else "") + ("before" if steps < 0 else "after")
            message = f"{orders[0].name} has no member {side} `{written(item)}`."
            raise fault(self.span, message, past_the_end(orders[0].name, steps < 0, self.span))
        first, *others = reached.values()
        alike = [self.scope.dates.among(other, (first,), self.span) for other in others]
        return self._agreed(list(reached), [first, *alike], item)

    def _around(self, part: _Order) -> list[_Order]:
        """Return the sets of which this one is an unbroken stretch."""

        def around() -> list[_Order]:
            wholes = [whole for whole in self._declared() if part.members[0] in whole.source]
            return [whole for whole in _leading(wholes) if whole.has_stretch(part.members)]

        return self.scope.once(("around", part, self.span), around)


def _sign(left: Any, right: Any) -> int:
    return int(left > right) - int(left < right)


def _sets_of(formulas: Formulas, node: ast.Expr) -> Iterator[tuple[str, Formula]]:
    """Yield the set that the index in a node runs over, with its name. `t - 1`, `prev(t)` and `(y,
    s)` after `(y, s) in T` still tell it; `mode[t]` does not."""
    match node:
        case ast.Chain():
            yield from _sets_of(formulas, node.operands[0])
        case ast.Call() if formulas.scope.widths.built_in(node) in ("prev", "next"):
            yield from _sets_of(formulas, node.arguments[0])
        case ast.Name() if index := formulas.indices.get(node.id):
            if index.members is not None or index.family:
                yield index.set_name, index.family or (lambda _: index.members)
        case ast.Tuple(parts=(*_, ast.Name(id=last))) if last in formulas.indices:
            symbol = formulas.scope.symbols.get(formulas.indices[last].set_name)
            if symbol and symbol.kind == "set" and not symbol.arity:
                yield symbol.name, lambda _: symbol.read(())


def _sorted_sets(scope: Scope, place: Span) -> list[Symbol]:
    """Return the sets that are declared with `sorted`, unless they are made from this place."""
    statements = {name: symbol.statement for name, symbol in scope.symbols.items()}
    single = (symbol for symbol in scope.of_kind("set") if not symbol.arity)
    symbols = [s for s in single if isinstance(getattr(s.statement, "value", None), ast.Call)]

    def sources() -> set[Span]:
        words = reachable((s.name for s in symbols), lambda name: words_in(statements.get(name)))
        return {node.span for w in words if w in statements for node in statements[w].walk()}

    circular = place in scope.once("sources of sorted sets", sources)
    return [] if circular else [symbol for symbol in symbols if not symbol.failed]


def item(formulas: Formulas, node: ast.Expr) -> Formula:
    """Make a formula that gives a member, or a tuple of them."""
    if formulas.width_of_member(node) == 1:
        return formulas.member(node)
    return formulas.tuple_of(node.parts if isinstance(node, ast.Tuple) else [node], formulas.member)


def call(formulas: Formulas, name: str, node: ast.Call) -> Formula:
    """Make the formula for a call of `first`, `last`, `prev`, `next` or `position`."""
    first, *rest = node.arguments
    if len(rest) > (name not in ("first", "last")):
        raise fault(node.span, f"`{name}` is given too many values.")
    if name in ("first", "last"):
        return _end(formulas, name, node)
    value, given = item(formulas, first), sets.members(formulas, rest[0]) if rest else None
    orders, dates = Orders(formulas, [first], node.span), formulas.scope.dates

    def placed(at: Indices) -> Any:
        if Sum in map(type, parts(found := value(at))):
            raise fault(first.span, f"`{name}` takes a member, not a variable.")
        if given:
            axis = Axis(rest[0].span.text, given(at))
            orders.own = [(axis.name, lambda _: axis.members)]
            if dates.among(found, axis.members, first.span) not in axis.members:
                raise fault(first.span, *axis.not_a_member(found))
        if name == "position":
            return orders.position(found, at)
        return orders.shifted(found, -1 if name == "prev" else 1, at)

    return placed


def _end(formulas: Formulas, name: str, node: ast.Call) -> Formula:
    [argument] = node.arguments
    members, varies = sets.members(formulas, argument), formulas.reads_index(argument)

    def end(at: Indices) -> Any:
        if not (found := members(at)):
            raise fault(argument.span, f"This set is empty, so it has no {name} member.")
        _order(formulas.scope, argument.span.text, found).check(node.span)
        return next(iter(found) if name == "first" else reversed(found))

    return end if varies else lambda at: formulas.scope.once(end, lambda: end(at))
