"""Frees a design from a function's domain while every use of that function is switched off.

A use is switched off by a `when`, or by a binary factor as in `open * log(x)`. With s = 1 where
some use is on, the argument x becomes c + s·(x - c), for a constant c at which there is a value.
"""

import math
from collections import defaultdict
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.domains import Ranges
from codemr_lang.compiler.passes.base import Draft, Pass
from codemr_lang.diagnostics import Span
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.editing import with_sums
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Operator, Sum, as_sum, keys_in, term
from codemr_lang.model.intervals import Interval, clipped
from codemr_lang.model.model import Constraint, Model
from codemr_lang.model.operators import OPERATORS, Domain, domain_of
from codemr_lang.model.switches import Switch, Switches
from codemr_lang.tolerances import NOISE


class Switching(Pass[Draft]):
    optional = False

    def apply(self) -> Draft:
        model = switched(self.before.model)
        return self.before if model is self.before.model else replace(self.before, model=model)


def switched(model: Model) -> Model:
    """Return the model in which each operation has a value wherever it is switched off. It is the
    same object if that is so already."""
    partial = set()  # the operations that can lack a value, and those that read one
    for n, (operator, arguments, _) in enumerate(model.operations):
        if domain_of(operator, arguments) or any(k in partial for a in arguments for k in a.terms):
            partial.add(~n)
    if not partial:
        return model
    switches = Switches(model)
    switchable = (switches.of_operation(model.operations[~key]) for key in partial)
    if not any(c.when for c in model.constraints) and not any(switchable):
        return model
    return _Rewriting(model, switches, partial).result()


class _Table(NamedTuple):
    """A term's value at each choice of the one binary or discrete term that it follows from."""

    source: int
    values: list[float]


class _Rewriting:
    """Makes the new model. Keys and sums are the old model's, except those that methods return."""

    def __init__(self, model: Model, switches: Switches, partial: set[int]) -> None:
        self.model, self.switches, self.partial = model, switches, partial
        self.bounds = Bounds(model, [c.left - c.right for c in model.constraints])
        self.ranges = Ranges(self.bounds)
        self.operations: list[Operation] = []
        self.checks: list[Constraint] = []
        self.renamed: dict[int, int] = {}
        self.made: dict[object, Sum] = {}
        self.tables: dict[int, _Table] = {}
        self.changed: set[int] = set()

    def result(self) -> Model:
        model = self.model
        keys = [~n for n in range(len(model.operations))]
        # An argument is about to read its switches, so all that they are made of comes first.
        in_whens = keys_in([c.when for c in model.constraints if c.when], model.operations)
        for key in keys:
            if key not in self.partial or key in in_whens:
                self._copy(key, None)
        on = self._conditions()
        for key in keys:
            if key not in self.renamed:
                self._copy(key, on.get(key))
        if not self.changed:
            return model
        new = with_sums(model, self._new)
        return replace(new, operations=self.operations, constraints=new.constraints + self.checks)

    def _conditions(self) -> dict[int, Sum]:
        """Give each operation whose uses can all be off a sum that is 0 if they are, else 1."""
        uses: dict[int, dict[object, Sum]] = defaultdict(dict)
        always, found = set[int](), {}

        def use(expression: Sum, on: Sum | None) -> None:
            for key in self.partial.intersection(expression.terms):
                if on is None:
                    always.add(key)
                else:
                    uses[key][on.identity()] = on

        for c in self.model.constraints:
            switch = c.when if c.when and c.when.terms and self.bounds.is_0_or_1(c.when) else None
            use(c.left - c.right, switch and self._new(switch))
        for goal in self.model.goals:
            use(goal.excess, None)
        for key in sorted(self.partial):
            if key not in always and key not in uses:
                continue
            _, arguments, span = operation = self.model.operations[~key]
            needs = [] if key in always else [self._any(list(uses[key].values()), span)]
            switches = sorted(self.switches.of_operation(operation), key=sorted)
            needs += [self._on(switch, span) for switch in switches]
            if needs:
                found[key] = reduce(lambda a, b: self._both(a, b, span), needs)
            for argument in arguments:
                use(argument, found.get(key))
        return found

    def _copy(self, key: int, on: Sum | None) -> None:
        operation = self.model.operations[~key]
        arguments = list(map(self._new, operation.arguments))
        if any(k in self.changed for a in operation.arguments for k in a.terms):
            self.changed.add(key)
        domain = self.ranges.domain(operation)
        source, points = self._points(operation.arguments)
        if on and domain and (safe := self._safe(key, domain, on)):
            arguments[domain.argument] = safe
            self.changed.add(key)
            points = [self._mended(operation, domain, at) for at in points]
        if points:
            values = [apply(operation.operator, at) for at in points]
            self.tables[key] = _Table(source, [v if math.isfinite(v) else 0.0 for v in values])
        self.renamed[key] = ~len(self.operations)
        self.operations.append(operation._replace(arguments=tuple(arguments)))

    def _safe(self, key: int, domain: Domain, on: Sum) -> Sum | None:
        """Return an argument that has a value while `on` is 0, or None if the old one has."""
        operator, arguments, span = operation = self.model.operations[~key]
        argument = arguments[domain.argument]
        factors = OPERATORS[operator].factors  # a numerator has no say in the domain
        deciding = [as_sum(1.0) if n in factors else a for n, a in enumerate(arguments)]
        source, points = self._points(tuple(deciding))
        if points:
            return self._safe_table(operation, domain, on, source, points)
        # What the bounds prove need not hold once an inner argument is a constant.
        if self.changed.isdisjoint(argument.terms) and not self._can_leave(argument, domain):
            return None
        ends = self.bounds.of_argument(argument)
        harmless = _harmless(domain, ends)
        product: Operator = "*" if math.isfinite(ends[1] - ends[0]) else "unbounded *"
        return self._make(product, [on, self._new(argument) - harmless], span) + harmless

    def _can_leave(self, argument: Sum, domain: Domain) -> bool:
        if not domain.excludes(*self.bounds.of(argument)):
            return False
        if domain.high == math.inf:
            return domain.excludes(*self.ranges.narrowed(argument, domain))
        room = NOISE * max(abs(domain.low), abs(domain.high))
        low, high = self.bounds.of_argument(argument)
        return domain.excludes(low + room, high - room)

    def _safe_table(
        self, operation: Operation, domain: Domain, on: Sum, source: int, points: list[list[float]]
    ) -> Sum | None:
        """Mend a function of one choice, which is linear only while it reads nothing else. So its
        argument is changed at each bad choice, and a check rules that choice out while it is on."""
        operator, arguments, span = operation
        n, choices = domain.argument, self._choices(source)
        low, high = self.bounds.of(term(source))
        bad = {
            choice: at
            for choice, at in zip(choices, points, strict=True)
            if math.isnan(apply(operator, at))
        }
        if not any(low <= choice <= high for choice in bad):
            return None
        safe = self._new(arguments[n])
        for choice, at in bad.items():
            good = self._mended(operation, domain, at)
            chosen = self._chosen(source, choice, span)
            safe.add(chosen, good[n] - at[n])
            if low <= choice <= high:
                check = list(map(as_sum, good))
                check[n].add(self._make("*", [on, chosen], span), at[n] - good[n])
                sides = self._make(operator, check, span), as_sum(apply(operator, good))
                name = Declaration("domain", "constraint", "", None, span, span)
                self.checks.append(Constraint(name, (len(self.checks),), sides[0], "=", sides[1]))
        return safe

    def _mended(self, operation: Operation, domain: Domain, at: list[float]) -> list[float]:
        """Return arguments at which the operation has a value: these, if it has one there."""
        if not math.isnan(apply(operation.operator, at)):
            return at
        harmless = _harmless(domain, self.bounds.of(operation.arguments[domain.argument]))
        return [harmless if n == domain.argument else value for n, value in enumerate(at)]

    def _chosen(self, source: int, choice: float, span: Span) -> Sum:
        """Return a sum that is 1 if the term has this value, and 0 at its other choices."""
        gap = min((abs(c - choice) for c in self._choices(source) if c != choice), default=1.0)
        distance = self._make("abs", [self._new(term(source)) - choice], span)
        near = self._make("max", [distance * (-1 / gap) + 1, Sum()], span)
        return self._make("floor", [near], span)  # so that it is known to be whole

    def _choices(self, key: int) -> tuple[float, ...]:
        choices = self.model.variables[key].choices if key >= 0 else ()
        return choices or ((0.0, 1.0) if self.bounds.is_0_or_1(term(key)) else ())

    def _points(self, arguments: tuple[Sum, ...]) -> tuple[int, list[list[float]]]:
        """Return the term that these arguments follow from, and their values at each of its
        choices, if the compiler will tabulate them."""
        tables = {}
        for key in (key for argument in arguments for key in argument.terms):
            tables[key] = self.tables.get(key) or _Table(key, list(self._choices(key)))
            if not tables[key].values:
                return 0, []
        if len(sources := {table.source for table in tables.values()}) != 1:
            return 0, []
        source = sources.pop()
        return source, [
            [
                a.constant + sum(c * tables[k].values[n] for k, c in a.terms.items())
                for a in arguments
            ]
            for n in range(len(self._choices(source)))
        ]

    def _on(self, switch: Switch, span: Span) -> Sum:
        states = (term(key) * -1 + 1 if value else term(key) for key, value in sorted(switch))
        return self._any(list(map(self._new, states)), span)

    def _any(self, conditions: list[Sum], span: Span) -> Sum:
        return self._make("max", conditions, span) if conditions[1:] else conditions[0]

    def _both(self, one: Sum, other: Sum, span: Span) -> Sum:
        return one if one.identity() == other.identity() else self._make("*", [one, other], span)

    def _make(self, operator: Operator, arguments: list[Sum], span: Span) -> Sum:
        key = operator, span, *(argument.identity() for argument in arguments)
        if key not in self.made:
            self.made[key] = term(~len(self.operations))
            self.operations.append(Operation(operator, tuple(arguments), span))
        return self.made[key]

    def _new(self, expression: Sum) -> Sum:
        terms = {key if key >= 0 else self.renamed[key]: c for key, c in expression.terms.items()}
        return Sum(terms, expression.constant)


def _harmless(domain: Domain, ends: Interval) -> float:
    """Choose a small argument that has a value, within the old range if possible."""
    low, high = clipped(ends, domain.low, domain.high)
    nearest = min(max(low, 0.0), high)
    if nearest or not domain.pole:
        return nearest
    return min(high, 1.0) if high else max(low, -1.0) or 1.0
