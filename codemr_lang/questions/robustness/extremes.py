"""The greatest value of an expression over a box.

Interval arithmetic bounds each slope. Where a slope keeps its sign, the greatest value lies at one
end of that side, exactly. Other sides are halved, until a few hundred boxes have been tried.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Sum
from codemr_lang.model.intervals import Interval, times
from codemr_lang.model.operators import OPERATORS, slope_range
from codemr_lang.tolerances import ROUNDING

Box = dict[int, Interval]
Slopes = dict[int, Interval]

_BOXES = 300
_STEPS = 16


class Extreme(NamedTuple):
    """A greatest value, and `where` it is reached. It is infinite if there can be no value."""

    value: float
    exact: bool
    where: dict[int, float]


def greatest(expression: Sum, operations: Mapping[int, Operation], box: Box) -> Extreme:
    """Maximise an expression over a box. `operations` are by key, each after those it reads."""
    return _Function(expression, operations, box).greatest()


def spread(expression: Sum, operations: Mapping[int, Operation], box: Box) -> float:
    """Return Σ |slope| · half-width at the centre 0 of the box. A kink counts its steeper side."""
    function = _Function(expression, operations, box)
    near = {key: (low * 1e-12, high * 1e-12) for key, (low, high) in function.box.items()}
    return sum(max(map(abs, slope)) * box[key][1] for key, slope in function.over(near)[1].items())


class _Function:
    """An expression, with just the operations and the sides of the box that it reads."""

    def __init__(self, expression: Sum, operations: Mapping[int, Operation], box: Box) -> None:
        needed = set(expression.terms)
        for key in reversed(list(operations)):
            if key in needed:
                needed.update(k for argument in operations[key].arguments for k in argument.terms)
        self.expression = expression
        self.operations = {key: operation for key, operation in operations.items() if key in needed}
        self.box = {key: side for key, side in box.items() if key in needed}

    def at(self, point: Mapping[int, float]) -> float:
        values = dict(point)

        def total(s: Sum) -> float:
            return s.constant + sum(c * values[key] for key, c in s.terms.items())

        for key, (operator, arguments, _) in self.operations.items():
            values[key] = apply(operator, [total(argument) for argument in arguments])
        return math.inf if math.isnan(value := total(self.expression)) else value

    def over(self, box: Box) -> tuple[Interval, Slopes]:
        found = {
            key: (side, {key: (1.0, 1.0)} if side[0] < side[1] else {}) for key, side in box.items()
        }

        def total(s: Sum) -> tuple[Interval, Slopes]:
            parts = [(found[key], (c, c)) for key, c in s.terms.items()]
            ends = [times(value, c) for (value, _), c in parts]
            value = s.constant + sum(e[0] for e in ends), s.constant + sum(e[1] for e in ends)
            return value, _chained([(slopes, c) for (_, slopes), c in parts])

        for key, (operator, arguments, _) in self.operations.items():
            ranges, slopes = zip(*map(total, arguments), strict=True)
            parts = [(s, slope_range(operator, n, ranges)) for n, s in enumerate(slopes) if s]
            found[key] = OPERATORS[operator].bounds(*ranges), _chained(parts)
        return total(self.expression)

    def greatest(self) -> Extreme:
        best, where = -math.inf, dict.fromkeys(self.box, 0.0)
        boxes = [self.box]
        for tried in range(_BOXES):
            if not boxes or best == math.inf:
                break
            box = boxes.pop(0)
            (_, most), slopes = self.over(box)
            narrower = {
                key: _higher_end(side, slopes.get(key, (0.0, 0.0))) for key, side in box.items()
            }
            centre = {key: (low + high) / 2 for key, (low, high) in narrower.items()}
            if (value := self.at(centre)) > best:
                best, where = value, centre
            swings = {
                k: (high - low) * max(map(abs, slopes[k]))
                for k, (low, high) in narrower.items()
                if low < high
            }
            if not swings and not tried:
                return Extreme(best, math.isfinite(best), where)
            reach = min(most, value + sum(swings.values()) / 2)
            if not swings or reach <= best + ROUNDING * abs(best):
                continue
            if narrower != box:
                boxes.insert(0, narrower)
                continue
            key = max(swings, key=lambda k: (swings[k], box[k][1] - box[k][0]))
            (low, high), middle = box[key], centre[key]
            boxes += [box | {key: (low, middle)}, box | {key: (middle, high)}]
        value, monotone = self._along_each_side(where, best)
        return Extreme(value, monotone and not boxes and math.isfinite(value), where)

    def _along_each_side(self, point: dict[int, float], best: float) -> tuple[float, bool]:
        """Climb along one side after another, noting whether each only rose or only fell."""
        monotone = True
        for key, (low, high) in [*self.box.items()] * 2:
            places = [low + (high - low) * n / _STEPS for n in range(_STEPS + 1)]
            values = [self.at(point | {key: place}) for place in places]
            steps = [b - a for a, b in pairwise(values) if abs(b - a) > ROUNDING * abs(a)]
            monotone &= min(steps, default=0) >= 0 or max(steps) <= 0
            if max(values) > best:
                best = max(values)
                point[key] = places[values.index(best)]
        return best, monotone


def _higher_end(side: Interval, slope: Interval) -> Interval:
    return (side[1],) * 2 if slope[0] >= 0 else (side[0],) * 2 if slope[1] <= 0 else side


def _chained(parts: Sequence[tuple[Slopes, Interval]]) -> Slopes:
    total: Slopes = {}
    for slopes, factor in parts:
        for key, slope in slopes.items():
            (low, high), (more_low, more_high) = total.get(key, (0.0, 0.0)), times(slope, factor)
            total[key] = low + more_low, high + more_high
    return total
