"""The order of names: that in which their set was written or read."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from codemr_lang.building import sets
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.symbols import Formula, Indices, Scope, past_the_end
from codemr_lang.diagnostics import Span, fault, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Axis, Members
from codemr_lang.model.model import Member
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")  # these sort rightly as text


class _Order(NamedTuple):
    name: str
    members: list[Member]
    position: dict[Member, int]
    source: Members  # kept, so that its id is not used again


class Orders:
    """For the members that some expressions give: by the set of an index among them, and otherwise
    by the written sets that hold them, which must then agree."""

    def __init__(self, formulas: Formulas, nodes: Sequence[ast.Expr], span: Span) -> None:
        self.scope, self.span = formulas.scope, span
        names = (n.id for node in nodes for n in _within_steps(node) if isinstance(n, ast.Name))
        indices = (formulas.indices.get(name) for name in names)
        self.own = [Axis(i.set_name, i.members) for i in indices if i and i.members is not None]

    def _holding(self, *members: Member) -> list[_Order]:
        def holding(axes: Sequence[Axis]) -> list[_Order]:
            return [_order(self.scope, a) for a in axes if all(m in a.members for m in members)]

        return holding(self.own)[:1] or holding(self.scope.written_sets())

    def _agreed(self, orders: list[_Order], answers: Sequence[object], value: Member) -> None:
        if not orders:
            raise fault(self.span, f"`{value}` is in no set, so it has no place in an order.")
        if len(set(answers)) > 1:
            message = f"{listed(order.name for order in orders)} give `{value}` different places."
            hint = "Use an index over the set that you mean, or name it: `position(t, Periods)`."
            raise fault(self.span, message, hint)

    def comparable(self, left: Member, right: Member) -> tuple[Member, Member]:
        """Their positions; or the two themselves, if no set has both."""
        if not (orders := self._holding(left, right)):
            if all(isinstance(m, str) and not _ISO_DATE.match(m) for m in (left, right)):
                message = "No set holds both of these, so they are compared alphabetically."
                self.scope.once(
                    self.span, lambda: self.scope.diagnostics.append(warning(self.span, message))
                )
            return left, right
        self._agreed(orders, [o.position[left] < o.position[right] for o in orders], left)
        return orders[0].position[left], orders[0].position[right]

    def position(self, value: Member) -> float:
        orders = self._holding(value)
        self._agreed(orders, [order.position[value] for order in orders], value)
        return orders[0].position[value] + 1.0

    def shifted(self, value: Member, steps: float) -> Member:
        if steps != int(steps):
            raise fault(self.span, f"`{value}` can be moved only by a whole number of places.")
        orders = self._holding(value)
        self._agreed(orders, (), value)

        def within(orders: list[_Order]) -> list[_Order]:
            return [o for o in orders if 0 <= o.position[value] + steps < len(o.members)]

        # A stretch of a longer set, such as all quarters but the first, goes on in that set.
        if not (reached := within(orders) or within(self._around(orders[0]))):
            side = "before" if steps < 0 else "after"
            message = f"{orders[0].name} has no member that far {side} `{value}`."
            if abs(steps) == 1:
                message = f"{orders[0].name} has no member {side} `{value}`."
            raise fault(self.span, message, past_the_end(orders[0].name, steps < 0, self.span))
        found = [order.members[order.position[value] + int(steps)] for order in reached]
        self._agreed(reached, found, value)
        return found[0]

    def _around(self, part: _Order) -> list[_Order]:
        def around() -> list[_Order]:
            wholes = [
                _order(self.scope, a)
                for a in self.scope.written_sets()
                if part.members[0] in a.members
            ]
            return [
                whole
                for whole in wholes
                if whole.members[whole.position[part.members[0]] :][: len(part.members)]
                == part.members
            ]

        return self.scope.once(("around", id(part.source)), around)


def _within_steps(node: ast.Expr) -> list[ast.Expr]:
    """`t` in `t - 1` and in `prev(t)` still tells the set; in `mode[t]` it does not."""
    if isinstance(node, ast.Chain):
        return _within_steps(node.operands[0])
    if isinstance(node, ast.Call) and node.function.id.lower() in ("prev", "next"):
        return _within_steps(node.arguments[0])
    return [node]


def _order(scope: Scope, axis: Axis) -> _Order:
    def made() -> _Order:
        members = list(axis.members)
        return _Order(axis.name, members, {m: n for n, m in enumerate(members)}, axis.members)

    return scope.once(("order", id(axis.members)), made)


def call(formulas: Formulas, name: str, node: ast.Call) -> Formula:
    """`first(Set)`, `last(Set)`; `prev`, `next` and `position` of a member, in a set if given."""
    first, *rest = node.arguments
    if len(rest) > (name not in ("first", "last")):
        raise fault(node.span, f"`{name}` is given too many values.")
    if name in ("first", "last"):
        return _end(formulas, name, first)
    if formulas.width_of_member(first) > 1:
        raise fault(first.span, f"`{name}` takes a single member.")
    value, given = formulas.member(first), sets.members(formulas, rest[0]) if rest else None
    orders = Orders(formulas, [first], node.span)

    def placed(at: Indices) -> Member:
        if type(found := value(at)) is Sum:
            raise fault(first.span, f"`{name}` takes a member, not a variable.")
        if given:
            orders.own = [Axis(rest[0].span.text, given(at))]
            if found not in orders.own[0].members:
                raise fault(first.span, *orders.own[0].stranger(found))
        if name == "position":
            return orders.position(found)
        return orders.shifted(found, -1 if name == "prev" else 1)

    return placed


def _end(formulas: Formulas, name: str, node: ast.Expr) -> Formula:
    members = sets.members(formulas, node)
    if formulas.width(node) > 1:
        raise fault(node.span, f"`{name}` takes a set of single members.")

    def end(at: Indices) -> Member:
        if not (found := members(at)):
            raise fault(node.span, f"This set is empty, so it has no {name} member.")
        return next(iter(found) if name == "first" else reversed(found))  # type: ignore[no-any-return]

    return end
