"""Works out how an expanded sum changes, to first order, as the entries under `vary` move."""

from collections.abc import Iterable, Sequence
from typing import Any

from codemr_lang.building.formulas import arithmetic
from codemr_lang.building.formulas.arithmetic import Value, plus, settled
from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import ModelError, Span, fault
from codemr_lang.model.expression import (
    Operation,
    Operator,
    Sum,
    as_sum,
    keys_in,
    operations_among,
    term,
)
from codemr_lang.model.operators import OPERATORS

Gradient = dict[tuple[int, float], Value]
"""The slope toward each end of each move's band. The two differ only across a kink."""


class Copier:
    """Makes sums over `operations` anew in `scope`, with other values for the variables."""

    def __init__(
        self, operations: Sequence[Operation], forms: dict[int, Value], scope: Scope
    ) -> None:
        self.operations = operations
        self.forms = forms
        self.scope = scope

    def of(self, value: Value) -> Value:
        for key in operations_among(keys_in([as_sum(value)], self.operations, self.forms)):
            operator, arguments, span = self.operations[~key]
            self.forms[key] = _made(self.scope, operator, map(self._sum, arguments), span)
        return self._sum(as_sum(value))

    def _sum(self, value: Sum) -> Value:
        total = Sum(None, value.constant)
        for key, coefficient in value.terms.items():
            total.add(self.forms[key] if key in self.forms else term(key), coefficient)
        return settled(total)


def _made(scope: Scope, operator: Operator, arguments: Iterable[Value], span: Span) -> Value:
    values = list(arguments)
    if operator == "*":
        return arithmetic.times(scope, values[0], values[1], span)
    if operator == "/":
        return arithmetic.over(scope, values[0], values[1], span)
    return arithmetic.call(scope, operator, values, span)


class Derivatives:
    """The slopes and spreads of sums, in a scope where the `moves` stand among the variables."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.moves: list[int] = []
        self._copier = Copier(scope.operations, {}, scope)
        self._gradients: dict[int, Gradient] = {}

    def add_move(self, key: int) -> None:
        self.moves.append(key)
        self._copier.forms[key] = 0.0
        width = self.scope.variables[key].high
        self._gradients[key] = {(key, end): 1.0 for end in (width, -width) if end}

    def given(self, value: Value) -> Value:
        """Return the value with all moves at 0."""
        return self._copier.of(value)

    def spread(self, value: Value, span: Span) -> Value:
        """Return how far a value can move: each slope's size times its band's half-width."""
        total = Sum()
        slopes = self.gradient(value, span)
        for move, width in dict.fromkeys((move, abs(end)) for move, end in slopes):
            sides = (as_sum(slopes.get((move, end), 0.0)) for end in (width, -width))
            sizes = [self._size(s, span) for s in {s.identity(): s for s in sides}.values()]
            total.add(arithmetic.call(self.scope, "max", sizes, span), width)
        return settled(total)

    def _size(self, slope: Sum, span: Span) -> Value:
        low, high = arithmetic.reach(slope, self.scope.variables)
        if low >= 0 or high <= 0:
            return settled(slope if low >= 0 else slope * -1)
        return arithmetic.call(self.scope, "abs", [slope], span)

    def gradient(self, value: Value, span: Span) -> Gradient:
        total = as_sum(value)
        for key in operations_among(keys_in([total], self.scope.operations, self._gradients)):
            self._gradients[key] = self._chained(self.scope.operations[~key], span)
            self.scope.spend(len(self._gradients[key]), span)
        return self._of_sum(total)

    def _of_sum(self, value: Sum) -> Gradient:
        totals: dict[tuple[int, float], Sum] = {}
        for key, coefficient in value.terms.items():
            for move, slope in self._gradients.get(key, {}).items():
                totals.setdefault(move, Sum()).add(slope, coefficient)
        return {move: slope for move, total in totals.items() if (slope := settled(total))}

    def _chained(self, operation: Operation, asked: Span) -> Gradient:
        operator, arguments, span = operation
        record = OPERATORS[operator]
        if record.shape == "kinked":
            return self._across(operation)

        def on_sums(sign: Any, *operands: Value) -> Value:
            if sign in ("+", "-"):
                return plus(operands[0], operands[1], 1.0 if sign == "+" else -1.0)
            return _made(self.scope, sign, operands, span)

        found: Gradient = {}
        for n, argument in enumerate(arguments):
            if not (inner := self._of_sum(argument)):
                continue
            related = asked, "its spread is needed here"
            if record.shape == "stepped":
                message = "This jumps as the varied entries move, so it has no spread."
                raise fault(span, message, "Leave the rounding out, or use a `limit`.", related)
            try:
                outer = record.slope(on_sums, n, *map(self.given, arguments))
            except ModelError:
                message = "This has no finite slope at the given values, so it has no spread."
                raise fault(span, message, "Check the data.", related) from None
            for move, slope in inner.items():
                part = arithmetic.times(self.scope, outer, slope, span)
                found[move] = plus(found.get(move, 0.0), part)
        return found

    def _across(self, operation: Operation) -> Gradient:
        """Find the slopes of `min`, `max` or `abs` as secants, out to each end of each band."""
        operator, arguments, span = operation
        inner, found = list(map(self._of_sum, arguments)), Gradient()
        for side in dict.fromkeys(side for slopes in inner for side in slopes):
            start, end = list(map(self.given, arguments)), side[1]
            moved = [plus(a, s.get(side, 0.0), end) for a, s in zip(start, inner, strict=True)]
            after, before = (_made(self.scope, operator, at, span) for at in (moved, start))
            found[side] = plus(0.0, plus(after, before, -1), 1 / end)
        return found
