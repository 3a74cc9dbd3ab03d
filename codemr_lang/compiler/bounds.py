"""Finds the range of every term, from the declared bounds and through the constraints."""

import math
from collections import Counter
from functools import cached_property

from codemr_lang.model.expression import Sum
from codemr_lang.model.intervals import ANY, Interval
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.model.operators import OPERATORS
from codemr_lang.tolerances import FEASIBLE, LAST_DIGITS, NO_BOUND, ROUNDING, TOO_LARGE

_WORTHWHILE = 1e-3  # a smaller step helps no big-M, and would keep the rounds going
_CANCELLING = 1e4
_NEAR_ROWS = 8
_ROUNDS = 4
_ROUNDS_WHILE_OPEN = 50
_SIDES: dict[str, Interval] = {"<=": (-math.inf, 0.0), ">=": (0.0, math.inf), "=": (0.0, 0.0)}


class Bounds:
    """The range of each term, indexed as a sum's keys are. A program must impose the variables'
    bounds, since a linear form that relies on one may replace the very thing that implied it."""

    def __init__(self, model: Model, bodies: list[Sum]) -> None:
        self.model = model
        more = len(model.operations)
        self.low = [_believed(v.low, v.high) for v in model.variables] + [-math.inf] * more
        self.high = [-_believed(-v.high, -v.low) for v in model.variables] + [math.inf] * more
        self.whole = [v.integer or _all_whole(v.choices) for v in model.variables] + [False] * more
        self._opened = self._moved = False
        self._rows: list[tuple[Sum, Interval]] = []
        if not more and not any(constraint.when for constraint in model.constraints):
            return
        rows = self._rows = [
            (body, _SIDES[c.relation])
            for body, c in zip(bodies, model.constraints, strict=True)
            if c.when is None
        ]
        for done in range(_ROUNDS_WHILE_OPEN):
            self._opened = self._moved = False
            self._forward()
            for body, side in rows if done % 2 == 0 else reversed(rows):
                self._confine(body, side)
            self._backward()
            if not (self._opened or (self._moved and done < _ROUNDS)):
                break
        self._forward()

    def of(self, expression: Sum) -> Interval:
        """Return the range of a sum, from the ranges of its terms."""
        low = high = expression.constant
        low_size = high_size = abs(low)
        for key, c in expression.terms.items():
            least = c * (self.low[key] if c > 0 else self.high[key])
            most = c * (self.high[key] if c > 0 else self.low[key])
            low, low_size = low + least, low_size + abs(least)
            high, high_size = high + most, high_size + abs(most)
        # What rounding leaves where terms cancel would pass for a tiny size.
        low = 0.0 if abs(low) < LAST_DIGITS * low_size else low
        high = 0.0 if abs(high) < LAST_DIGITS * high_size else high
        return (low if low > -TOO_LARGE else -math.inf), (high if high < TOO_LARGE else math.inf)

    def of_argument(self, expression: Sum) -> Interval:
        """Return a sum's range, helped by whole constraints: t + c >= 5 keeps 3t + 2c from 0."""
        low, high = self.of(expression)
        if len(expression.terms) > 1:
            near = Counter(n for key in expression.terms for n in self._rows_with.get(key, ()))
            for n, count in near.most_common(_NEAR_ROWS):
                body, side = self._rows[n]
                if count > 1:
                    low, high = self._narrowed(expression, (low, high), body, side)
        return (low, high) if low <= high else self.of(expression)

    def while_on(self, expression: Sum, switch: Sum) -> Interval:
        """Return a sum's range while a switch is 1, given `x >= 5 when b` or `x >= 5 * b`."""
        (low, high), (key, own) = self.of_argument(expression), next(iter(switch.terms.items()))
        for *_, left, relation, right, when in self._constraints_with.get(key, ()):
            if when is None or when.identity() == switch.identity():
                body = left - right
                body.add(switch - 1, -body.terms.get(key, 0.0) / own)
                low, high = self._narrowed(expression, (low, high), body, _SIDES[relation])
        return low, high

    @cached_property
    def _constraints_with(self) -> dict[int, list[Constraint]]:
        found: dict[int, list[Constraint]] = {}
        for c in self.model.constraints:
            for key in c.when.terms if c.when else c.left.terms | c.right.terms:
                found.setdefault(key, []).append(c)
        return found

    def _narrowed(self, expression: Sum, known: Interval, body: Sum, side: Interval) -> Interval:
        """Narrow the known range of an expression, given that `body` lies on one side of 0."""
        low, high = known
        for row in (body * sign for sign, end in zip((1, -1), side, strict=True) if not end):
            low = max(low, self._least(expression, row))
            high = min(high, -self._least(expression * -1, row))
        return low, high

    def _least(self, expression: Sum, row: Sum) -> float:
        """Bound an expression from below where row >= 0. It is at least expression - λ·row for any
        λ >= 0, and the best λ makes a term cancel."""
        shared = (c / row.terms[key] for key, c in expression.terms.items() if key in row.terms)
        factors = sorted({factor for factor in shared if factor > 0})
        factors = factors[:: 1 + len(factors) // _NEAR_ROWS]
        return max((self.of(expression - row * factor)[0] for factor in factors), default=-math.inf)

    @cached_property
    def _rows_with(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for n, (body, _) in enumerate(self._rows):
            for key in body.terms:
                found.setdefault(key, []).append(n)
        return found

    def is_whole(self, expression: Sum) -> bool:
        numbers = (expression.constant, *expression.terms.values())
        return _all_whole(numbers) and all(self.whole[key] for key in expression.terms)

    def is_0_or_1(self, expression: Sum) -> bool:
        low, high = self.of(expression)
        return low >= 0 and high <= 1 and self.is_whole(expression)

    def loosest(self, expression: Sum, upward: bool) -> tuple[Variable, bool]:
        """Find the variable most to blame that a sum has no bound, and on which side."""

        def reach(key: int) -> float:
            c = expression.terms[key]
            return abs(c * (self.high if (c > 0) == upward else self.low)[key])

        while True:
            key = max(expression.terms, key=reach)
            upward = (expression.terms[key] > 0) == upward
            if key >= 0:
                return self.model.variables[key], upward
            operator, arguments, _ = self.model.operations[~key]
            sides = [upward] if operator in ("min", "max") else [True, False]
            expression, upward = max(
                ((a, side) for a in arguments if a.terms for side in sides),
                key=lambda pair: abs(self.of(pair[0])[pair[1]]),
            )

    def _forward(self) -> None:
        for position, (operator, arguments, _) in enumerate(self.model.operations):
            record = OPERATORS[operator]
            of = self.of if record.shape == "kinked" else self.of_argument
            key, ranges = ~position, [of(a) for a in arguments]
            low, high = record.bounds(*ranges)
            self.low[key] = min(low, TOO_LARGE) if low > -TOO_LARGE else -math.inf
            self.high[key] = max(high, -TOO_LARGE) if high < TOO_LARGE else math.inf
            self.whole[key] = record.whole(map(self.is_whole, arguments), ranges)

    def _backward(self) -> None:
        for position in reversed(range(len(self.model.operations))):
            operator, arguments, _ = self.model.operations[position]
            value = self.low[~position], self.high[~position]
            allowed = OPERATORS[operator].backward(value, *map(self.of, arguments))
            if allowed != ANY:
                for argument in arguments:
                    self._confine(argument, allowed)

    def _confine(self, expression: Sum, allowed: Interval) -> None:
        """Bound each term of Σ c·x <= limit: it is at most the limit less the least of the rest."""
        for sign, limit in (1, allowed[1]), (-1, -allowed[0]):
            if limit == math.inf:
                continue
            terms = [(key, sign * c) for key, c in expression.terms.items()]
            least = [c * (self.low[key] if c > 0 else self.high[key]) for key, c in terms]
            finite = [part for part in least if part > -math.inf]
            if len(finite) < len(least) - 1:
                continue
            parts = [limit, -sign * expression.constant, *(-part for part in finite)]
            room, size = math.fsum(parts), max(map(abs, parts))
            for (key, c), own in zip(terms, least, strict=True):
                if own == -math.inf or len(finite) == len(least):
                    most = room if own == -math.inf else room + own
                    # What is left when large numbers cancel is partly rounding. Allow for it.
                    if most and size > _CANCELLING * abs(most):
                        most = 0.0 if -ROUNDING * size < most < 0 else most + LAST_DIGITS * size
                    self._tighten(key, most / c, upper=c > 0)

    def _tighten(self, key: int, bound: float, upper: bool) -> None:
        if not abs(bound) < (NO_BOUND if key >= 0 else TOO_LARGE):
            return
        if self.whole[key]:
            bound = float(math.floor(bound + FEASIBLE) if upper else math.ceil(bound - FEASIBLE))
        old = self.high[key] if upper else self.low[key]
        # Bounds cross only if nothing is feasible, and then any bound is true.
        bound = max(bound, self.low[key]) if upper else min(bound, self.high[key])
        if (old - bound if upper else bound - old) > _WORTHWHILE * abs(bound):
            (self.high if upper else self.low)[key] = bound
            self._moved = True
            self._opened |= key >= 0 and math.isinf(old)


def _believed(low: float, high: float) -> float:
    """Return the lower bound, or -inf if it is so far away that it stands for none."""
    return low if low > -NO_BOUND or high < low / 2 else -math.inf


def _all_whole(numbers: tuple[float, ...]) -> bool:
    return bool(numbers) and all(float(number).is_integer() for number in numbers)
