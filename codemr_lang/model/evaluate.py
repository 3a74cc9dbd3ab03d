"""Works out what a design is worth from the model's own expressions, apart from the compiler."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.model import Constraint, Model
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.switches import Switches
from codemr_lang.tolerances import FEASIBLE, NOISE


def apply(operator: Operator, arguments: Sequence[float]) -> float:
    """Return an operator's value at these arguments, or NaN where it has none."""
    try:
        if any(map(math.isnan, arguments)):
            return math.nan
        return OPERATORS[operator].value(*arguments)
    except (ArithmeticError, ValueError):
        return math.nan


class Violation(NamedTuple):
    """A constraint or a bound that a design breaks: `left relation right` does not hold."""

    label: str
    declaration: Declaration
    left: float
    relation: str
    right: float

    @property
    def amount(self) -> float:
        return abs(self.left - self.right)


class Evaluation:
    """A model's expressions at one value of each variable."""

    def __init__(
        self, model: Model, values: Sequence[float], overall: Mapping[int, float] | None = None
    ) -> None:
        """`overall` has the quantities over all futures. Without it, they are the plan's own,
        and the constraints on them are left out."""
        self.model, self.constraints = model, model.constraints
        if overall and model.futures:
            self.constraints = [*model.constraints, *model.futures.constraints]
        self.values = [*values, *[math.nan] * len(model.operations)]
        for position, (operator, arguments, _) in enumerate(model.operations):
            at = [self.of(a) for a in arguments]
            value = apply(operator, at)
            if math.isnan(value):
                if 0.0 in at and self._switches.is_off(~position, self.values):
                    value = 0.0
                elif -NOISE * self.size(arguments[0]) < at[0] < 0:
                    value = apply(operator, [0.0, *at[1:]])  # a 0 that large terms made negative
            self.values[~position] = overall.get(~position, value) if overall else value

    @cached_property
    def _switches(self) -> Switches:
        return Switches(self.model)

    @classmethod
    def by_label(
        cls, model: Model, values: Mapping[str, float], overall: Mapping[int, float] | None = None
    ) -> "Evaluation":
        return cls(model, [values[variable.label] for variable in model.variables], overall)

    def of(self, expression: Sum) -> float:
        values = self.values
        return expression.constant + sum([c * values[key] for key, c in expression.terms.items()])

    def size(self, expression: Sum) -> float:
        """Return the size of a sum's largest term, which sets how much rounding to expect."""
        values = self.values
        return max([abs(c * values[key]) for key, c in expression.terms.items()], default=0.0)

    def goals(self) -> list[float]:
        return [self.of(goal.value) for goal in self.model.goals]

    @cached_property
    def _typical(self) -> list[float]:
        """The value of each term when each variable is 1, or as large as it can be if that is
        less."""
        sizes = [min(max(1.0, v.low), max(-v.low, v.high)) for v in self.model.variables]
        return Evaluation(self.model, sizes).values

    def _margin(self, constraint: Constraint) -> float:
        """Return by how much a constraint may be missed: a small part of its largest term, or where
        all are near 0, of the least that a term typically is."""
        sides = constraint.left, constraint.right
        constants = [abs(side.constant) for side in sides]
        size = max(*map(self.size, sides), *constants)
        if size < 1:
            typical = [
                abs(c * self._typical[key]) for side in sides for key, c in side.terms.items()
            ]
            size = max(size, min(t for t in (1.0, *constants, *typical) if t > 0))
        # Whole numbers carry no rounding, so a million and one does not pass for a million.
        variables = self.model.variables
        exact = all(key >= 0 and variables[key].integer for side in sides for key in side.terms)
        return size * (NOISE if exact else FEASIBLE)

    def holds(self, constraint: Constraint) -> bool:
        """Tell whether `left <= right` holds, with the allowance that a constraint has."""
        return self.of(constraint.left) - self.of(constraint.right) <= self._margin(constraint)

    def violations(self) -> Iterator[Violation]:
        for variable, value in zip(self.model.variables, self.values, strict=False):
            if (allowed := variable.nearest(value)) != value and not variable.admits(value):
                inside = variable.choices or variable.low <= value <= variable.high
                relation = "=" if inside else ">=" if value < allowed else "<="
                yield Violation(variable.label, variable.declaration, value, relation, allowed)
        for constraint, over in self._misses():
            if not over <= self._margin(constraint):
                left, right = self.of(constraint.left), self.of(constraint.right)
                yield Violation(
                    constraint.label, constraint.declaration, left, constraint.relation, right
                )

    def strain(self) -> float:
        """Return the least tolerance at which all constraints hold; infinity past FEASIBLE."""
        strain = 0.0
        for constraint, over in self._misses():
            margin = self._margin(constraint)
            strain = max(strain, FEASIBLE * over / margin if over <= margin else math.inf)
        return strain

    def _in_force(self) -> Iterator[Constraint]:
        return (c for c in self.constraints if c.when is None or not self.of(c.when) < 0.5)

    def _misses(self) -> Iterator[tuple[Constraint, float]]:
        for constraint in self._in_force():
            over = self.of(constraint.left) - self.of(constraint.right)
            over = {"<=": over, ">=": -over, "=": abs(over)}[constraint.relation]
            if not over <= 0:
                yield constraint, over

    def active(self) -> Iterator[Constraint]:
        """Yield the inequalities that have no room left."""
        for constraint in self._in_force():
            room = abs(self.of(constraint.left) - self.of(constraint.right))
            if constraint.relation != "=" and room <= self._margin(constraint):
                yield constraint
