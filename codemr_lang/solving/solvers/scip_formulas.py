"""Rows and nonlinear definitions as SCIP's expressions."""

import math
from collections.abc import Container, Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple

import pyscipopt as scip

from codemr_lang.compiler.problem import COMPARE
from codemr_lang.compiler.program import Definition, Program, Row
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Sum

_LARGEST_INLINED = 200
_LARGEST_CONSTANT = 1024.0  # in an argument without its factor, so that powers stay finite
_TINY_ANGLE = 1e-4  # below this, an angle and its sine or tangent agree in 8 digits


class _Formula(NamedTuple):
    """An expression times a factor. SCIP takes what is below 1e-9 for 0, so large and small factors
    are kept apart until they meet, as in 1e13·exp(-35)."""

    factor: float
    expression: Any
    size: int = 1


class Indicator(NamedTuple):
    """A linear constraint that holds only while a binary column has this value."""

    constraint: Any
    binary: Any
    value: bool


class Formulas:
    """A writer of SCIP's constraints. SCIP does better on a whole curve than on its steps, so with
    `inline` a definition takes the place of its column, unless formulas would grow too large."""

    def __init__(self, program: Program, columns: list[Any], inline: bool) -> None:
        self.program = program
        self.columns = columns
        self.inline = inline
        self.inlined: dict[int, _Formula] = {}
        ends = enumerate(zip(program.low, program.high, strict=True))
        self.fixed = {n: low for n, (low, high) in ends if low == high}

    def definitions(self, omitted: Container[int]) -> Iterator[Any]:
        """Yield a constraint for each definition that is not inlined. Call this before `row`."""
        for n, definition in enumerate(self.program.definitions):
            if n in omitted:
                continue
            if indicators := list(self._indicators(definition)):
                yield from indicators
            elif (constraint := self._constraint(definition)) is not None:
                yield constraint

    def _indicators(self, definition: Definition) -> Iterator[Indicator]:
        """Yield a product with a binary as its two cases. That needs no bound on the other
        factor."""
        column, relation, operator, arguments, unit, origin = definition
        program, read = self.program, [n for a in arguments for n in a.terms]
        if operator != "*" or any(n in self.inlined or n in self.fixed for n in (column, *read)):
            return
        for switch, other in (arguments, arguments[::-1]):
            n = next(iter(switch.terms), column)
            binary = program.integer[n] and (program.low[n], program.high[n]) == (0, 1)
            if binary and len(switch.terms) == 1:
                for value in False, True:
                    factor = (switch.constant + switch.terms[n] * value) / unit
                    body = Sum({column: 1.0}, origin / unit).add(other, -factor)
                    for side in [body] * (relation != ">=") + [body * -1] * (relation != "<="):
                        row = self.row(Row(side.terms, "<=", -side.constant))
                        yield Indicator(row, self.columns[n], value)
                return

    def _constraint(self, definition: Definition) -> Any:
        """Return what ties the definition to its column, or None if it takes the column's place."""
        column, relation, operator, arguments, unit, origin = definition
        arguments, own = tuple(map(self._without_fixed, arguments)), self.columns[column]
        # Rows may have a number in place of a fixed column, so only this constraint can hold the
        # definition to it. Its size is then the only unit that there is.
        if fixed := column in self.fixed:
            origin, own = origin + unit * self.fixed[column], scip.Expr()
            unit = abs(origin) or unit
        definition = definition._replace(arguments=arguments, unit=unit, origin=origin)
        if not any(argument.terms for argument in arguments):
            value = (apply(operator, [a.constant for a in arguments]) - origin) / unit
            if not math.isfinite(value):
                return scip.Expr() >= 1.0  # no design has a value
            self.fixed.setdefault(column, value)
            return COMPARE[relation](own - value, 0.0)
        if operator in ("asin", "atan"):
            return self._inverse(definition, own)
        factor, expression, size = self._defined(definition)
        if origin:
            factor, expression = 1.0, factor / unit * expression - origin / unit
        else:
            factor /= unit
        if self.inline and size <= _LARGEST_INLINED and factor and not fixed:
            self.inlined[column] = _Formula(factor, expression, size)
            return None
        return COMPARE[relation](own - factor * expression, 0.0)

    def _without_fixed(self, argument: Sum) -> Sum:
        """Put a number in place of each fixed column of the argument, as SCIP would round it."""
        terms = {n: c for n, c in argument.terms.items() if c and n not in self.fixed}
        numbers = (c * self.fixed[n] for n, c in argument.terms.items() if n in self.fixed)
        return Sum(terms, math.fsum([argument.constant, *numbers]))

    def _inverse(self, definition: Definition, own: Any) -> Any:
        """SCIP has no asin or atan, so say what the angle's sine or tangent is. The column's bounds
        keep the angle within a half turn."""
        column, _, operator, [argument], unit, origin = definition
        factor, expression, _ = self._argument(argument)
        low, high = self.program.low[column], self.program.high[column]
        ends = (0.0,) if column in self.fixed else (low, high)
        angle, reach = origin + unit * own, max(abs(origin + unit * end) for end in ends)
        if reach < _TINY_ANGLE:
            return own + origin / unit - factor / unit * expression == 0
        across = scip.cos(angle) if operator == "atan" else 1.0
        return (scip.sin(angle) - factor * expression * across) * (1 / min(reach, 1.0)) == 0

    def row(self, row: Row) -> Any:
        return COMPARE[row.relation](self._sum(row.terms), row.limit)

    def _sum(self, terms: Mapping[int, float], scale: float = 1.0) -> Any:
        linear, curved = {}, []
        for n, c in terms.items():
            if formula := self.inlined.get(n):
                curved.append(c * scale * formula.factor * formula.expression)
            else:
                linear[scip.scip.Term(self.columns[n])] = c * scale
        return sum(curved, scip.Expr(linear))

    def _argument(self, argument: Sum) -> _Formula:
        size = sum(self.inlined[n].size if n in self.inlined else 1 for n in argument.terms)
        if not argument.terms:
            return _Formula(argument.constant, 1.0, 0)
        if len(argument.terms) == 1 and not argument.constant:
            [(n, c)] = argument.terms.items()
            factor, expression, _ = self.inlined.get(n, _Formula(1.0, self.columns[n]))
            return _Formula(c * factor, expression, size)
        sizes = [*map(abs, argument.terms.values()), abs(argument.constant) / _LARGEST_CONSTANT]
        factor = 2.0 ** round(math.log2(max(sizes)))
        expression = self._sum(argument.terms, 1 / factor) + argument.constant / factor
        return _Formula(factor, expression, size)

    def _defined(self, definition: Definition) -> _Formula:
        _, _, operator, arguments, unit, _ = definition
        parts = [self._argument(argument) for argument in arguments]
        (a, first, _), (b, last, _) = parts[0], parts[-1]
        size = 1 + sum(part.size for part in parts)
        if operator in ("*", "unbounded *"):
            short = max(len(argument.terms) for argument in arguments) < 5
            return _Formula(a * b, (first if short else _whole(first)) * last, size)
        if operator == "/":
            return _Formula(a / b, first / last, size)
        if operator == "^" and not arguments[1].terms:
            return _Formula(abs(a) ** b, _whole(math.copysign(1, a) * first) ** b, size)
        if operator in ("min", "max"):
            sign = 1 if operator == "max" else -1
            values = [part.factor / unit * part.expression for part in parts]
            extreme = reduce(lambda x, y: (x + y + sign * abs(x - y)) / 2, values)
            return _Formula(unit, extreme, size)
        if operator in ("^", "exp"):
            base = 1.0
            if operator == "^":
                base = _log(a, first) if arguments[0].terms else math.log(a)
            return _Formula(unit, scip.exp(b * last * base - math.log(unit)), size)
        if operator == "log":
            return _Formula(1.0, _log(a, first), size)
        if operator == "sqrt":
            return _Formula(math.sqrt(abs(a)), scip.sqrt(math.copysign(1, a) * first), size)
        if operator == "abs":
            return _Formula(abs(a), abs(first), size)
        return _Formula(1.0, {"sin": scip.sin, "cos": scip.cos}[operator](a * first), size)


def _log(factor: float, expression: Any) -> Any:
    return scip.log(math.copysign(1, factor) * expression) + math.log(abs(factor))


def _whole(expression: Any) -> Any:
    """Wrap an expression so that PySCIPOpt does not multiply it out."""
    return scip.scip.buildGenExprObj(expression)
