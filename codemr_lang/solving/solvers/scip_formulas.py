"""Rows and nonlinear definitions as SCIP's expressions, scaled for its absolute tolerances."""

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple

import pyscipopt as scip

from codemr_lang.compiler.problem import COMPARE
from codemr_lang.compiler.program import Definition, Program, Row
from codemr_lang.model.expression import Sum

_LARGEST_INLINED = 200


class _Formula(NamedTuple):
    """factor × expression. SCIP takes what is below 1e-9 for 0, so large and small factors are kept
    apart until they meet, as in 1e13·exp(-35)."""

    factor: float
    expression: Any
    size: int = 1


class Formulas:
    """SCIP does better on a whole curve than on its steps. With `inline`, a definition therefore
    takes the place of its column, unless formulas would grow too large that way."""

    def __init__(self, program: Program, columns: list[Any], inline: bool) -> None:
        self.program = program
        self.columns = columns
        self.inline = inline
        self.inlined: dict[int, _Formula] = {}

    def definitions(self) -> Iterator[Any]:
        """The constraints for those that are not inlined. They come before any row."""
        for definition in self.program.definitions:
            formula = self._defined(definition)
            if self.inline and formula.size <= _LARGEST_INLINED:
                self.inlined[definition.column] = formula
            else:
                value = formula.factor * formula.expression
                yield COMPARE[definition.relation](self.columns[definition.column] - value, 0.0)

    def row(self, row: Row) -> Any:
        scale = 1.0
        if not self.inlined.keys().isdisjoint(row.terms):
            size = abs(row.limit) or min(
                1.0, *(abs(c) * (self._reach(n) or 1.0) for n, c in row.terms.items())
            )
            scale = min(max(size, 1.0), 100.0) / size
        return COMPARE[row.relation](self._sum(row.terms, scale), row.limit * scale)

    def _reach(self, column: int) -> float:
        return max(-self.program.low[column], self.program.high[column])

    def _sum(self, terms: Mapping[int, float], scale: float = 1.0) -> Any:
        inlined = self.inlined
        linear = {
            scip.scip.Term(self.columns[n]): c * scale for n, c in terms.items() if n not in inlined
        }
        curved = [
            c * scale * inlined[n].factor * inlined[n].expression
            for n, c in terms.items()
            if n in inlined
        ]
        return sum(curved, scip.Expr(linear))

    def _argument(self, argument: Sum) -> _Formula:
        size = sum(self.inlined[n].size if n in self.inlined else 1 for n in argument.terms)
        if not argument.terms:
            return _Formula(argument.constant, 1.0, 0)
        if len(argument.terms) == 1 and not argument.constant:
            [(n, c)] = argument.terms.items()
            factor, expression, _ = self.inlined.get(n, _Formula(1.0, self.columns[n]))
            return _Formula(c * factor, expression, size)
        return _Formula(1.0, self._sum(argument.terms) + argument.constant, size)

    def _defined(self, definition: Definition) -> _Formula:
        column, _, operator, arguments = definition
        parts = [self._argument(argument) for argument in arguments]
        (a, first, _), (b, last, _) = parts[0], parts[-1]
        size = 1 + sum(part.size for part in parts)
        if operator == "*":
            short = max(len(argument.terms) for argument in arguments) < 5
            return _Formula(a * b, (first if short else _whole(first)) * last, size)
        if operator == "/":
            return _Formula(a / b, first / last, size)
        if operator == "^" and not arguments[1].terms:
            return _Formula(abs(a) ** b, _whole(math.copysign(1, a) * first) ** b, size)
        if operator in ("min", "max"):
            sign, values = 1 if operator == "max" else -1, [p.factor * p.expression for p in parts]
            return _Formula(1.0, reduce(lambda x, y: (x + y + sign * abs(x - y)) / 2, values), size)
        if operator in ("^", "exp"):
            base = (
                (scip.log(a * first) if arguments[0].terms else math.log(a))
                if operator == "^"
                else 1.0
            )
            low, high = self.program.low[column], self.program.high[column]
            middle = math.sqrt(low) * math.sqrt(high) if 1e-60 < low <= high < 1 else 1.0
            return _Formula(middle, scip.exp(b * last * base - math.log(middle)), size)
        function = abs if operator == "abs" else getattr(scip, operator)
        return _Formula(1.0, function(a * first), size)


def _whole(expression: Any) -> Any:
    """Keeps PySCIPOpt from multiplying the expression out."""
    return scip.scip.buildGenExprObj(expression)
