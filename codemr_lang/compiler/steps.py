"""Finds the step in which an expression of whole numbers moves: 0.01, say, for prices in cents."""

import math
from fractions import Fraction

from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model
from codemr_lang.model.operators import OPERATORS, Step, common_step, widest
from codemr_lang.tolerances import LAST_DIGITS

_FINEST = 10**7  # with larger denominators, every number would pass for a fraction


class Steps:
    def __init__(self, model: Model) -> None:
        self._of: dict[int, Step] = {}
        for n, variable in enumerate(model.variables):
            fixed = (variable.low,) * (variable.low == variable.high)
            if choices := variable.choices or fixed:
                self._of[n] = common_step(map(_fraction, choices))
            else:
                self._of[n] = Fraction(1) if variable.integer else None
        for n, (operator, arguments, _) in enumerate(model.operations):
            self._of[~n] = OPERATORS[operator].step(
                list(map(self.of, arguments)), widest(arguments)
            )

    def of(self, expression: Sum) -> Step:
        return common_step([self.between(expression), _fraction(expression.constant)])

    def between(self, expression: Sum) -> Step:
        """Return the step of the differences between an expression's values."""
        if any(self._of[key] is None for key in expression.terms):
            return None
        pairs = ((_fraction(c), self._of[key]) for key, c in expression.terms.items())
        return common_step(None if c is None or step is None else c * step for c, step in pairs)


def _fraction(number: float) -> Step:
    """Return a number as a short decimal, or as a simple fraction such as 1/3, if it is one."""
    if not math.isfinite(number):
        return None
    for found in Fraction(f"{number:.11g}"), Fraction(number).limit_denominator(_FINEST):
        if abs(found - number) <= LAST_DIGITS / 10 * abs(number):
            return found
    return Fraction(number) if number.is_integer() else None
