"""A polynomial in one variable, about the middle of its range:  Σ a·xᵏ = Σ b·tᵏ  with t in -1..1.

A fitted polynomial has huge terms that nearly cancel. A solver bounds each term alone, so its bound
on the sum is useless. About the middle the terms are as small as the polynomial's own changes. The
new coefficients are computed in fractions, and rounded once.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import zip_longest
from typing import NamedTuple

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.passes.base import Draft, Pass
from codemr_lang.compiler.program import Meaning, same_as
from codemr_lang.diagnostics import Span
from codemr_lang.model.editing import with_sums
from codemr_lang.model.expression import Operation, Sum, as_sum, term
from codemr_lang.model.model import Constraint, Model
from codemr_lang.phrases import number
from codemr_lang.tolerances import NO_BOUND

_LEAST_DEGREE = 3  # a solver knows a parabola as a whole
_MOST_DEGREE = 30
_WORTHWHILE = 10  # times narrower; else the form as written is kept, which may show it convex

Coefficients = list[Fraction]
"""From the constant up."""


class _Polynomial(NamedTuple):
    variable: int
    coefficients: Coefficients


class Centring(Pass[Draft]):
    """Rewrites each such polynomial in a further variable t, which a constraint ties to its x."""

    def __init__(self, before: Draft) -> None:
        super().__init__(before)
        self.model = model = before.model
        self.meanings: dict[int, Meaning] = {}
        self.variables = list(model.variables)
        self.operations: list[Operation] = []
        self.ties: list[Constraint] = []
        self.renamed: dict[int, int] = {}
        self.powers: dict[tuple[int, int], int] = {}
        self.done: dict[Span, str] = {}
        self.polynomials: dict[int, _Polynomial] = {}
        for position, operation in enumerate(model.operations):
            if found := self._of_operation(operation):
                self.polynomials[~position] = found

    def apply(self) -> Draft:
        if all(len(p.coefficients) <= _LEAST_DEGREE for p in self.polynomials.values()):
            return self.before
        for position, operation in enumerate(self.model.operations):
            arguments = tuple(map(self.rewritten, operation.arguments))
            self.renamed[~position] = self.added(operation._replace(arguments=arguments))
        new = with_sums(self.model, self.rewritten)
        if not self.done:
            return self.before
        constraints = [*new.constraints, *self.ties]
        new = replace(
            new, variables=self.variables, operations=self.operations, constraints=constraints
        )
        return replace(self.before, model=new, meanings=self.before.meanings | self.meanings)

    def describe(self, model: Model) -> Iterator[str]:
        for span, how in self.done.items():
            yield f"Line {span.line}: {' '.join(span.text.split())[:100]}. Restated: {how}."

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.model, [c.left - c.right for c in self.model.constraints])

    def added(self, operation: Operation) -> int:
        self.operations.append(operation)
        return ~(len(self.operations) - 1)

    def rewritten(self, expression: Sum) -> Sum:
        parts: dict[int | None, Sum] = defaultdict(Sum)
        for key, coefficient in expression.terms.items():
            parts[self._variable(key)].terms[key] = coefficient
        result = as_sum(expression.constant)
        for variable, part in parts.items():
            renamed = Sum({self.renamed.get(key, key): c for key, c in part.terms.items()})
            curved = variable is not None and min(part.terms) < 0
            result.add((self._about_middle(part) if curved else None) or renamed)
        return result

    def _about_middle(self, part: Sum) -> Sum | None:
        found = self._of_sum(part)
        if not found or len(found.coefficients) <= _LEAST_DEGREE:
            return None
        x, old = found
        low, high = self.bounds.of(term(x))
        if not -NO_BOUND < low < high < NO_BOUND:
            return None
        line = [Fraction((low + high) / 2), Fraction((high - low) / 2)]
        new = reduce(lambda total, a: _plus(_times(total, line), [a]), old[-2::-1], old[-1:])
        least, most = self.bounds.of(part)
        if not 2 * _WORTHWHILE * sum(map(abs, new[1:])) < min(most - least, NO_BOUND**2):
            return None
        span = self.model.operations[~min(part.terms)].span
        where = f"`{self.variables[x].label}` = {number(float(line[0]))}"
        self.done[span] = f"the whole polynomial is expanded about {where}, the middle of its range"
        terms = {self._power(x, line, k, span): float(b) for k, b in enumerate(new) if k and b}
        return Sum(terms, float(new[0]))

    def _power(self, x: int, line: Coefficients, exponent: int, span: Span) -> int:
        """Return the key of tᵏ, where x = middle + half · t."""
        if (x, exponent) not in self.powers:
            if exponent > 1:
                arguments = term(self._power(x, line, 1, span)), as_sum(float(exponent))
                key = self.added(Operation("^", arguments, span))
            else:
                key, old = len(self.variables), self.variables[x]
                self.variables.append(old._replace(low=-1.0, high=1.0, integer=False))
                right = term(key) * float(line[1]) + float(line[0])
                self.meanings[key] = same_as((term(x) - float(line[0])) * float(1 / line[1]))
                self.ties.append(Constraint(old.declaration, old.key, term(x), "=", right))
            self.powers[x, exponent] = key
        return self.powers[x, exponent]

    def _variable(self, key: int) -> int | None:
        """Return the variable that a term is a polynomial in, unless it is binary or discrete."""
        if key < 0:
            return self.polynomials[key].variable if key in self.polynomials else None
        return None if self.variables[key].binary or self.variables[key].choices else key

    def _of_sum(self, expression: Sum) -> _Polynomial | None:
        if not all(map(math.isfinite, [expression.constant, *expression.terms.values()])):
            return None
        variable, total = None, [Fraction(expression.constant)]
        for key, coefficient in expression.terms.items():
            own = self._variable(key)
            if own is None or variable not in (None, own):
                return None
            inner = self.polynomials[key].coefficients if key < 0 else [Fraction(0), Fraction(1)]
            variable, total = own, _plus(total, _times(inner, [Fraction(coefficient)]))
        return None if variable is None else _Polynomial(variable, total)

    def _of_operation(self, operation: Operation) -> _Polynomial | None:
        operator, arguments, _ = operation
        if operator == "^" and not arguments[1].terms:
            exponent = arguments[1].constant
            arguments = arguments[:1] * int(exponent) if exponent in range(_MOST_DEGREE + 1) else ()
        elif operator != "*":
            return None
        variables = {self._variable(key) for argument in arguments for key in argument.terms}
        if len(variables) != 1:
            return None
        factors = [found for a in arguments if (found := self._of_sum(a))]
        degree = sum(len(factor.coefficients) - 1 for factor in factors)
        if len(factors) < len(arguments) or degree > _MOST_DEGREE:
            return None
        return _Polynomial(factors[0].variable, reduce(_times, (f.coefficients for f in factors)))


def _plus(one: Coefficients, other: Coefficients) -> Coefficients:
    return [a + b for a, b in zip_longest(one, other, fillvalue=Fraction(0))]


def _times(one: Coefficients, other: Coefficients) -> Coefficients:
    product = [Fraction(0)] * (len(one) + len(other) - 1)
    for i, a in enumerate(one):
        for j, b in enumerate(other):
            product[i + j] += a * b
    return product
