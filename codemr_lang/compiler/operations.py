"""Turns each operation of a model into a sum over columns: a linear one where that can be exact."""

import math
from functools import cached_property
from typing import NamedTuple

from codemr_lang.compiler import linearize, products
from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.domains import Domains
from codemr_lang.compiler.linearize import Need
from codemr_lang.compiler.passes.base import Draft
from codemr_lang.compiler.program import (
    GLOBALLY,
    Definition,
    Program,
    Rewrite,
    only_column,
    result_of,
    same_as,
)
from codemr_lang.compiler.steps import Steps
from codemr_lang.diagnostics import Diagnostic
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Sum, term
from codemr_lang.model.model import Constraint, Relation
from codemr_lang.model.operators import OPERATORS, domain_of
from codemr_lang.tolerances import FEASIBLE, NO_BOUND

_RELATIONS: dict[Need, Relation] = {
    Need.DEFINED | Need.AT_LEAST: ">=",
    Need.DEFINED | Need.AT_MOST: "<=",
}


class Table(NamedTuple):
    """A term that follows from one binary or discrete variable: its value for each selector."""

    selectors: list[Sum]
    values: list[float]


class Operations:
    """Compiles a model's operations into a program. With `lenient`, one that lacks a bound stays
    nonlinear, as does a product with a discrete variable of more than `most_choices` values."""

    def __init__(
        self,
        program: Program,
        bounds: Bounds,
        bodies: list[Sum],
        draft: Draft,
        lenient: bool,
        most_choices: float,
    ) -> None:
        self.model = draft.model
        self.program = program
        self.bounds = bounds
        self.factored = draft.factored
        self.lenient = lenient
        self.most_choices = most_choices
        self.domains = Domains(program, bounds)
        self.products = draft.products(self.model, program, bounds, bodies)
        self.totals: dict[object, Sum] = {}
        self.selectors: dict[int, list[Sum]] = {}
        self.needs: dict[int, Need] = {}
        self.forms: dict[int, Sum] = {}
        self.tables: dict[int, Table] = {}
        self.faults: dict[object, Diagnostic] = {}

    def need(self, expression: Sum, need: Need) -> None:
        """Note on which side the stand-ins for an expression's operations must be exact."""
        for key, coefficient in expression.terms.items():
            if key < 0:
                own = need if coefficient > 0 else need.negated
                self.needs[key] = self.needs.get(key, Need.DEFINED) | own

    def form(self, expression: Sum) -> Sum:
        """Return an expression as a sum over columns, once its operations are compiled."""
        if not self.forms or min(expression.terms, default=0) >= 0:
            return expression
        total = Sum({k: c for k, c in expression.terms.items() if k >= 0}, expression.constant)
        for key, coefficient in expression.terms.items():
            if key < 0:
                total.add(self.forms[key], coefficient)
        return total

    def compile(self) -> None:
        """Pass the needs down from the last operation, then build forms up from the first."""
        numbered = [(~n, operation) for n, operation in enumerate(self.model.operations)]
        for key, operation in reversed(numbered):
            if key in self.needs:
                self._pass_down(operation, self.needs[key])
        for key, operation in numbered:
            if key in self.needs:
                for argument in operation.arguments:
                    self._impose(argument)
                before = len(self.program.definitions)
                with self.program.block():
                    self.forms[key], how = self._form(key, operation)
                linear = len(self.program.definitions) == before
                self.program.rewrites.append(Rewrite(operation.span, how, linear))

    def _candidates(self, operation: Operation) -> tuple[float, list[Sum]]:
        """Write `min`, `max` or `abs` as sign × max(candidates), without those that never win."""
        operator, arguments, _ = operation
        sign = -1.0 if operator == "min" else 1.0
        values = [a * sign for a in arguments] + [a * -1 for a in arguments if operator == "abs"]
        ranges = [self.bounds.of(value) for value in values]
        best = max(range(len(values)), key=ranges.__getitem__)
        return sign, [
            v for n, v in enumerate(values) if n == best or ranges[n][1] > ranges[best][0]
        ]

    def _pass_down(self, operation: Operation, need: Need) -> None:
        piecewise = OPERATORS[operation.operator].shape == "kinked"
        for argument in operation.arguments:
            self.need(argument, Need.DEFINED if piecewise else Need.EXACT)
        if piecewise:
            sign, candidates = self._candidates(operation)
            for candidate in candidates:
                self.need(candidate, need if sign > 0 else need.negated)

    def _form(self, key: int, operation: Operation) -> tuple[Sum, str]:
        operator, arguments, _ = operation
        if table := self._tabulated(operation):
            self.tables[key] = table
            return linearize.weighted(*table), "one value for each choice of its variable"
        if OPERATORS[operator].shape == "kinked":
            return self._piecewise(key, operation)
        if OPERATORS[operator].shape == "stepped":
            return self._rounded(key, operation), "a whole number"
        if (domain := domain_of(operator, arguments)) and domain.high < math.inf:
            self.domains.keep_between(operation, self.form(arguments[0]), domain.low, domain.high)
        if operator == "inside":
            return self.form(arguments[0]), "a line between each two points of its table"
        if operator == "/" and (inverse := self._tabulated(_reciprocal(operation))):
            factors = [(linearize.weighted(*inverse), arguments[0])]
        elif operator == "*" or (operator == "^" and self.bounds.of(arguments[1]) == (2, 2)):
            a, b = arguments[0], arguments[operator == "*"]
            factors = [(s, x) for f, x in ((a, b), (b, a)) if (s := self._in_switches(f))]
        else:
            factors = []
        for switches, other in sorted(factors, key=lambda pair: len(pair[0].terms)):
            if not switches.terms or all(map(math.isfinite, self.bounds.of_argument(other))):
                return self._product(switches, other)
        if factors:
            self._lacks_bound(
                operation, factors[0][1], math.isinf(self.bounds.of(factors[0][1])[1])
            )
        return self._nonlinear(key, operation)

    def _table(self, key: int) -> Table | None:
        if key not in self.tables and self._is_switch(key):
            switch = self.form(term(key))
            if key < 0:  # selectors are columns, and this form may be any sum
                form, switch = switch, self.program.column(same_as(switch), 0, 1)
                self.program.require(switch - form, "=")
            self.tables[key] = Table([switch * -1 + 1, switch], [0.0, 1.0])
        return self.tables.get(key)

    def _is_switch(self, key: int) -> bool:
        exact = key >= 0 or self.needs[key] == Need.EXACT
        bounds = self.bounds
        return exact and bounds.whole[key] and bounds.low[key] >= 0 and bounds.high[key] <= 1

    def _tabulated(self, operation: Operation) -> Table | None:
        """Tabulate an operation of just one choice, and rule out the choices without a value."""
        keys = [key for argument in operation.arguments for key in argument.terms]
        if len({key for key in keys if key not in self.tables}) > 1:
            return None
        tables: dict[int, Table] = {}
        selectors: list[Sum] | None = None
        for key in keys:
            table = self._table(key)
            if table is None or table.selectors is not (selectors := selectors or table.selectors):
                return None
            tables[key] = table
        selectors, values = selectors or [Sum(None, 1.0)], []
        for n, selector in enumerate(selectors):
            at = [
                a.constant + sum(c * tables[key].values[n] for key, c in a.terms.items())
                for a in operation.arguments
            ]
            if not math.isfinite(value := apply(operation.operator, at)):
                self.domains.leave_out(operation, selector, at)
            values.append(value if math.isfinite(value) else 0.0)
        return Table(selectors, values)

    def _in_switches(self, factor: Sum) -> Sum | None:
        """Return the factor as a sum over columns that are 0 or 1, if it is one."""
        total = Sum(None, factor.constant)
        for key, coefficient in factor.terms.items():
            if key >= 0 and self.bounds.low[key] == self.bounds.high[key]:
                total.add(self.bounds.low[key], coefficient)
            elif (table := self._table(key)) and len(table.values) <= self.most_choices:
                total.add(linearize.weighted(*table), coefficient)
            else:
                return None
        return total

    def _product(self, switches: Sum, other: Sum) -> tuple[Sum, str]:
        form, how = self.form(other), products.ALONE
        total = form * switches.constant
        for column, coefficient in switches.terms.items():
            part, how = self.products.of(other, form, column, self.selectors.get(column, []))
            total.add(part, coefficient)
        return total, how

    def discrete(self, column: int, choices: tuple[float, ...]) -> None:
        table = Table(linearize.choice(self.program, term(column), choices), list(choices))
        self.tables[column] = table
        if len(choices) > 2:
            self.selectors |= {only_column(s): table.selectors for s in table.selectors}

    def _piecewise(self, key: int, operation: Operation) -> tuple[Sum, str]:
        sign, candidates = self._candidates(operation)
        need = self.needs[key] if sign > 0 else self.needs[key].negated
        forms, ranges = [self.form(c) for c in candidates], [self.bounds.of(c) for c in candidates]
        if len(candidates) == 1:
            return forms[0] * sign, "settled by the bounds"
        if sign > 0 and all(
            len(c.terms) == 1
            and c.constant == 0
            and r == (0, 1)
            and self._is_switch(only_column(c))
            for c, r in zip(candidates, ranges, strict=True)
        ):
            return linearize.either(self.program, forms), "`or` of binaries"
        for candidate, (low, high) in zip(candidates, ranges, strict=True):
            if Need.AT_MOST in need and math.isinf(high - low):
                self._lacks_bound(operation, candidate, math.isinf(high))
                return self._nonlinear(key, operation)
        how = "a binary for each case" if Need.AT_MOST in need else "one inequality for each case"
        return linearize.greatest(self.program, forms, ranges, need) * sign, how

    def _rounded(self, key: int, operation: Operation) -> Sum:
        """Compile `floor` or `round`. From 0 up, round(x) is floor(x + 0.5); below, mirrored."""
        operator, [argument], span = operation
        (low, high), sign, need = self.bounds.of(argument), 1.0, self.needs[key]
        if operator == "round":
            sign = -1.0 if low <= -0.5 else 1.0
            argument, need = argument * sign + 0.5, need if sign > 0 else need.negated
        step = self._steps.of(argument)
        coarse = step is not None and step.denominator <= 1 / FEASIBLE / 10
        if operator == "round" and low <= -0.5 <= 0.5 <= high:
            message = "`round` of a variable needs a value that keeps to one side of 0."
            self.faults[span] = Diagnostic(span, message, "Give the variable a bound of 0.")
        elif Need.AT_LEAST in need and not coarse:
            message = "This jumps at each whole number, so it cannot be solved exactly here."
            hint = (
                "It works on integer variables, for `floor` where more is better, and for `ceil` "
                "where less is. Otherwise use an `integer` variable with a constraint of your own."
            )
            self.faults[span] = Diagnostic(span, message, hint)
        ends = sorted(sign * end for end in (self.bounds.low[key], self.bounds.high[key]))
        gap = 1 / step.denominator if step is not None and coarse else None
        return linearize.floor(self.program, self.form(argument), (ends[0], ends[1]), gap) * sign

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.model)

    def conditional(self, constraint: Constraint, excess: Sum) -> Sum:
        """Return a sum that is at most 0 just if `excess` is, or the constraint is switched off."""
        assert constraint.when
        span, switch = constraint.declaration.span, self.form(constraint.when)
        low, high = self.bounds.of(constraint.when)
        if not (self.lenient or self.bounds.is_0_or_1(constraint.when)):
            message = f"The `when` of `{constraint.label}` can be other than 0 or 1."
            self.faults.setdefault(span, Diagnostic(span, message, "Use a `binary` variable."))
        self._impose(excess)
        if math.isfinite(most := self.bounds.of_argument(excess)[1]) and low >= 0 and high <= 1:
            self.program.rewrites.append(Rewrite(span, "switched off by its bounds", True))
            return linearize.only_if(switch, self.form(excess), most)
        if math.isinf(most):
            self._lacks_bound(Operation("*", (), span), excess, True, "this `when`")
        arguments = switch, self.form(excess)
        product = self.program.column(result_of("*", *arguments), -math.inf, math.inf)
        self.program.definitions.append(Definition(only_column(product), ">=", "*", arguments))
        self.program.rewrites.append(Rewrite(span, GLOBALLY, False))
        return product

    def _impose(self, expression: Sum) -> None:
        """Put into the program the bounds that a linear form is about to rely on."""
        low, high = self.program.low, self.program.high
        for variable in (key for key in expression.terms if key >= 0):
            low[variable] = max(low[variable], self.bounds.low[variable])
            high[variable] = min(high[variable], self.bounds.high[variable])

    def _nonlinear(self, key: int, operation: Operation) -> tuple[Sum, str]:
        operator, arguments, span = operation
        if operator == "^" and arguments[1].terms and self.bounds.of(arguments[0])[0] <= 0:
            message = "A power with a variable exponent needs a base that stays above 0."
            self.faults[span] = Diagnostic(span, message, "Give the base a positive lower bound.")
        forms, how = tuple(self.form(argument) for argument in arguments), GLOBALLY
        self.domains.keep_defined(operation, forms)
        if key in self.factored:
            forms = forms[0], self._total(arguments[1])
            how = f"one product of a sum for all that share a factor, {how}"
        ends = self.bounds.low[key], self.bounds.high[key]
        column = self.program.column(result_of(operator, *forms), *ends)
        relation = _RELATIONS.get(self.needs[key], "=")
        self.program.definitions.append(Definition(only_column(column), relation, operator, forms))
        return column, how

    def _total(self, expression: Sum) -> Sum:
        """Give a sum a column of its own, or SCIP would multiply it out again. Products must share
        that column, so that branching on it narrows them all."""
        if (identity := expression.identity()) not in self.totals:
            form, ends = self.form(expression), self.bounds.of_argument(expression)
            self.totals[identity] = self.program.column(same_as(form), *ends)
            self.program.require(self.totals[identity] - form, "=")
        return self.totals[identity]

    def _lacks_bound(
        self, operation: Operation, expression: Sum, upward: bool, what: str = ""
    ) -> None:
        if self.lenient:
            return
        variable, upper = self.bounds.loosest(expression, upward)
        name = {"*": "product", "/": "quotient", "^": "power"}.get(operation.operator)
        what = what or (f"this {name}" if name else f"this `{operation.operator}`")
        ends = self.bounds.high if upper else self.bounds.low
        bound = ends[self.model.variables.index(variable)]
        side = "an upper" if upper else "a lower"
        message = f"To solve {what} exactly, `{variable.label}` needs {side} bound."
        hint = f"Give one that is surely true, as in `{variable.declaration.name} in 0..1000`."
        if abs(bound) < NO_BOUND:
            message = f"To solve {what} exactly, `{variable.label}` needs a narrower range."
            hint = "As it is, the expression can grow without limit, as 1/x does near 0."
        related = ((variable.declaration.span, "it is declared here"),)
        self.faults.setdefault(
            variable.declaration.name, Diagnostic(operation.span, message, hint, related=related)
        )


def _reciprocal(quotient: Operation) -> Operation:
    return quotient._replace(arguments=(Sum(None, 1.0), quotient.arguments[1]))
