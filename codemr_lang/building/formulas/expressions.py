"""Turns each kind of expression in the syntax tree into a formula."""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, cast

from codemr_lang.building.formulas import arithmetic, functions, order
from codemr_lang.building.formulas.arithmetic import not_a_number, settled
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.order import Orders
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Formula, Indices
from codemr_lang.building.warnings import lags
from codemr_lang.data.dates import cut_short
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import member
from codemr_lang.syntax import ast
from codemr_lang.syntax.superscripts import DIGITS


class Expressions(Formulas):
    def _value(self, node: ast.Expr) -> Formula:
        match node:
            case ast.Number(value=number):
                return lambda _: number
            case ast.Text():
                self.scope.dates.learn([text := member(node.value)], lambda _: node.span)
                return lambda _: text
            case ast.Name() | ast.Call() | ast.Chain() if self.width_of_member(node) > 1:
                message = f"`{node.span.text}` is a tuple, where one value is needed."
                raise fault(node.span, message, "Name its parts, as in `(i, j) in Lanes`.")
            case ast.Name() if node.id in self.indices:
                return itemgetter(self.indices[node.id].slots[0])
            case ast.Name(id="pi" | "π" | "PI" | "Pi") if node.id not in self.scope.symbols:
                return lambda _: math.pi
            case ast.Name(id=word) if self.is_word(node) and self.scope.is_member(word):
                return lambda _: word
            case ast.Name() | ast.Subscript():
                return self.reference(node, "definition", "variable", "goal")
            case ast.Negative():
                operand = self.quantity(node.operand)
                return lambda at: operand(at) * -1.0
            case ast.Chain():
                return self._sum(node) if node.operators[0] in "+-" else self._product(node)
            case ast.Power() if node.span.text[-1] in DIGITS and self.scope.is_member(
                node.span.text
            ):
                return lambda _: node.span.text  # such as the unit m², from a data file
            case ast.Power():
                base, exponent = self.quantity(node.base), self.quantity(node.exponent)
                return lambda at: arithmetic.call(
                    self.scope, "^", [base(at), exponent(at)], node.span
                )
            case ast.Call():
                return functions.call(self, node)
            case ast.Choice():
                test = self.condition(node.condition)
                then, otherwise = self.value(node.then), self.value(node.otherwise)
                return lambda at: then(at) if test(at) else otherwise(at)
            case ast.Comparison():
                return self._comparison(node)
            case ast.Membership():
                return self._membership(node)
            case ast.Logic():
                tests = [self.condition(operand) for operand in node.operands]
                if node.operator == "not":
                    return lambda at: float(not tests[0](at))
                join = all if node.operator == "and" else any
                return lambda at: float(join(test(at) for test in tests))
        hint = "A table needs a name with an index, as in `cost[Plants] = {M1: 450, M2: 338}`."
        if isinstance(node, ast.Tuple):
            hint = "A number has no comma in it: write `1200`, `1_200` or `1.2`."
        raise fault(node.span, "This is several values, where one is needed.", hint)

    def _stepped(self, node: ast.Call | ast.Chain) -> Formula:
        if isinstance(node, ast.Call):
            return functions.call(self, node)
        start, orders = order.item(self, node.operands[0]), Orders(self, [node], node.span)
        steps = [
            (self.constant(part, "A step"), -1 if sign == "-" else 1)
            for sign, part in zip(node.operators, node.operands[1:], strict=True)
        ]
        return lambda at: orders.shifted(start(at), sum(n(at) * sign for n, sign in steps), at)

    def _parts(self, node: ast.Chain) -> Iterator[tuple[Formula, str, ast.Expr]]:
        signs = ("", *node.operators)
        return zip(map(self.value, node.operands), signs, node.operands, strict=True)

    def _sum(self, node: ast.Chain) -> Formula:
        parts = [(f, -1.0 if sign == "-" else 1.0, part) for f, sign, part in self._parts(node)]
        orders = Orders(self, [node], node.span)

        def moved(name: str, at: Indices) -> Any:
            """Step from a member that is text: there, `t - 1` is `prev(t)`."""
            steps = [(formula(at), sign) for formula, sign, _ in parts[1:]]
            if any(type(step) in (str, Sum) for step, _ in steps):
                raise not_a_number(name, node.operands[0].span)
            return orders.shifted(name, sum(step * sign for step, sign in steps), at)

        def total(at: Indices) -> Any:
            result = Sum()
            for formula, sign, part in parts:
                if type(value := formula(at)) is str:
                    if part is node.operands[0] and self.scope.is_member(value):
                        return moved(value, at)
                    raise not_a_number(value, part.span)
                result.add(value, sign)
            return settled(result)

        return total

    def _product(self, node: ast.Chain) -> Formula:
        parts = [(formula, sign == "/", part) for formula, sign, part in self._parts(node)]
        scope = self.scope

        def product(at: Indices) -> Any:
            factor, varying = 1.0, cast(Sum | None, None)
            for formula, divides, part in parts:
                kind = type(value := formula(at))
                if kind is str:
                    raise not_a_number(value, part.span)
                if kind is not Sum:
                    if divides and not value:
                        hint = "Check the data, or leave this case out with `if`."
                        raise fault(part.span, "This is 0, and nothing can be divided by 0.", hint)
                    factor = factor / value if divides else factor * value
                elif divides:
                    above = varying * factor if varying else Sum(None, factor)
                    factor, varying = 1.0, scope.operation("/", [above, value], node.span)
                elif varying is None:
                    varying = value
                else:
                    varying = arithmetic.multiply(scope, varying, value, node.span)
            return factor if varying is None else settled(varying * factor)

        return product

    def _operand(self, node: ast.Expr) -> Formula:
        """Make one side of a condition. Bare words are checked as members once all sets exist."""
        if isinstance(node, ast.Tuple):
            return self.tuple_of(node.parts, self._operand)
        if self.width_of_member(node) > 1:
            return self.tuple_of([node], self._operand)
        if isinstance(node, ast.Name) and node.id not in self.indices and node.id != "pi":
            symbol = self.scope.symbols.get(node.id)
            if symbol is None or symbol.kind not in ("definition", "variable"):
                self.scope.assumed_members.append(node)
                return self.member(node)
        return self._data(node, self.value(node))

    def _membership(self, node: ast.Membership) -> Formula:
        item, members = self._operand(node.member), sets.members(self, node.members)
        if (width := self.width(node.members)) not in (0, self.width_of_member(node.member)):
            raise fault(node.span, f"This is never true, as the set holds {sets.kind_of(width)}.")
        costly = isinstance(node.members, ast.Combined | ast.Each | ast.Call)
        fixed = members({}) if costly and not self.reads_index(node.members) else None
        among = self.scope.dates.among

        def holds(at: Indices) -> float:
            found = members(at) if fixed is None else fixed
            return float(among(item(at), found, node.span) in found)

        lag = lags.lag_in([node.member], self.indices)
        return lags.watched_test(self.scope, node.span, lag, holds) if lag else holds

    def _comparison(self, node: ast.Comparison) -> Formula:
        operands = [self._operand(operand) for operand in node.operands]
        pairs = list(zip(operands, node.operators, operands[1:], strict=False))
        orders = Orders(self, node.operands, node.span)
        widths = set(map(self.width_of_member, node.operands))
        if len(widths) > 1:
            raise fault(node.span, "A tuple can be compared only with another of its length.")
        dates = self.scope.dates
        sides = zip(operands, node.operands, strict=True)
        cut_offs = [side for side, part in sides if not self.reads_index(part)]

        def holds(at: Indices) -> float:
            for left, sign, right in pairs:
                a, b = left(at), right(at)
                if sign in ("=", "!="):
                    a = self._spelled_as(a, b, node) if dates else a
                elif type(a) in (str, tuple) or type(b) is str:
                    if dates and (right if sign in ("<=", ">") else left) in cut_offs:
                        self._check_cut_off(*((b, a) if sign in ("<=", ">") else (a, b)), node)
                    a, b = orders.comparable(a, b, at)
                if not arithmetic.compare(a, sign, b, node.span):
                    return 0.0
            return 1.0

        days = (n for n in node.operands if isinstance(n, ast.Text) and n.value in dates)
        sought = lags.lag_in(node.operands, self.indices) or next(days, None)
        indexed = any(isinstance(n, ast.Name) and n.id in self.indices for n in node.operands)
        if sought and indexed and node.operators == ("=",):
            return lags.watched_test(self.scope, node.span, sought, holds)
        return holds

    def _check_cut_off(self, limit: Any, value: Any, node: ast.Comparison) -> None:
        """Warn that `t <= 2025-01-31` ends at midnight, if `t` has a time of day."""
        days = self.scope.dates.readings[0]
        both = limit in days and value in days
        if both and (message_and_hint := cut_short(limit, days[limit], days[value])):
            self.scope.warn_once(node.span, *message_and_hint)

    def _spelled_as(self, left: Any, right: Any, node: ast.Comparison) -> Any:
        """Return the left side of `=`, spelled as the right if the two are the same date."""
        scope = self.scope
        for date, other in (left, right), (right, left):
            mixed = type(other) in (int, float) and date in scope.dates
            if mixed and not (scope.is_member(date) and scope.is_member(other)):
                message = "This compares a date with a number, and the two are never equal."
                scope.warn_once(node.span, message, order.WRITE_A_DATE)
        return scope.dates.among(left, (right,), node.span)
