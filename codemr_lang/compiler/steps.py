"""The step in which an expression of whole numbers moves: 0.01, say, for prices in cents."""

import math
from collections.abc import Iterable
from fractions import Fraction

from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model
from codemr_lang.tolerances import LAST_DIGITS

Step = Fraction | None
"""All values are multiples of it. It is None if they need not be, and 0 if they are all 0."""

_FINEST = 10**7  # with larger denominators, every number would pass for a fraction


class Steps:
    def __init__(self, model: Model) -> None:
        self._of: dict[int, Step] = {}
        for n, variable in enumerate(model.variables):
            fixed = (variable.low,) * (variable.low == variable.high)
            if choices := variable.choices or fixed:
                self._of[n] = _common(map(_fraction, choices))
            else:
                self._of[n] = Fraction(1) if variable.integer else None
        for n, (operator, arguments, _) in enumerate(model.operations):
            first, *_, last = steps = [self.of(a) for a in arguments] * 2
            step = None
            if operator in ("floor", "round"):
                step = Fraction(1)
            elif operator in ("min", "max", "abs", "inside"):
                step = _common(steps)
            elif operator == "*" and first is not None and last is not None:
                step = first * last
            elif operator == "^" and first is not None and not arguments[1].terms:
                power = arguments[1].constant
                step = first ** int(power) if power in range(9) else None
            self._of[~n] = step

    def of(self, expression: Sum) -> Step:
        return _common([self.between(expression), _fraction(expression.constant)])

    def between(self, expression: Sum) -> Step:
        """Of the differences between its values."""
        if any(self._of[key] is None for key in expression.terms):
            return None
        pairs = ((_fraction(c), self._of[key]) for key, c in expression.terms.items())
        return _common(None if c is None or step is None else c * step for c, step in pairs)


def _fraction(number: float) -> Step:
    """A short decimal, or a simple fraction such as 1/3."""
    if not math.isfinite(number):
        return None
    for found in Fraction(f"{number:.11g}"), Fraction(number).limit_denominator(_FINEST):
        if abs(found - number) <= LAST_DIGITS / 10 * abs(number):
            return found
    return Fraction(number) if number.is_integer() else None


def _common(steps: Iterable[Step]) -> Step:
    common = Fraction(0)
    for step in steps:
        if step is None:
            return None
        denominator = math.lcm(common.denominator, step.denominator)
        common = Fraction(math.gcd(int(common * denominator), int(step * denominator)), denominator)
    return common
