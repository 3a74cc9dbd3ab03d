"""A copy of a model that grows by variables and constraints, and a group's problem within it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Operator, Sum, as_sum, keys_in, term, total
from codemr_lang.model.model import Constraint, Goal, Model, Relation, Variable
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.players import Player, Rank


class Problem(NamedTuple):
    """What a group solves: it sets `variables` within `constraints`, and makes each of its
    `objectives` in turn as small as it can."""

    variables: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    objectives: tuple[Sum, ...]

    @property
    def sums(self) -> list[Sum]:
        return [*self.objectives, *(part for c in self.constraints for part in c.sums)]


class Extension:
    """A copy of a model to which variables and constraints are added, after the model's own."""

    def __init__(self, model: Model) -> None:
        self._model = replace(model, game=None)
        self.variables = list(model.variables)
        self.operations = list(model.operations)
        self.constraints = list(model.constraints)
        span = model.variables[0].declaration.span
        self.declaration = Declaration("best response", "constraint", "", None, span, span)
        self._made: dict[object, Sum] = {}

    def model(self) -> Model:
        return replace(
            self._model,
            variables=list(self.variables),
            operations=list(self.operations),
            constraints=list(self.constraints),
        )

    def bounds(self, constraints: Iterable[Constraint]) -> Bounds:
        """Return the range of each term, given only the variables' bounds and these constraints."""
        rows = list(constraints)
        # Bounds follows constraints only in a model with some operation.
        operations = [*self.operations, Operation("abs", (Sum(),), self.declaration.span)]
        model = replace(self.model(), constraints=rows, operations=operations)
        return Bounds(model, [c.left - c.right for c in rows])

    def variable(self, low: float = 0.0, high: float = math.inf, integer: bool = False) -> Sum:
        self.variables.append(
            Variable(self.declaration, (len(self.variables),), low, high, integer)
        )
        return term(len(self.variables) - 1)

    def switch(self) -> Sum:
        return self.variable(0.0, 1.0, integer=True)

    def require(
        self, left: Sum, relation: Relation, right: Sum | float, when: Sum | None = None
    ) -> None:
        self.constraints.append(
            Constraint(self.declaration, (), left, relation, as_sum(right), when)
        )

    def formula(self, sign: Operator | str, *operands: Sum | float) -> Sum:
        """Return the sum that applies `+`, `-` or an operator to the operands. The slopes in
        `model/operators.py` are built with it."""
        first, last = (parts := tuple(map(as_sum, operands)))[0], parts[-1]
        if sign in ("+", "-"):
            return first + last if sign == "+" else first - last
        [operator] = (name for name in OPERATORS if name == sign)
        if not any(part.terms for part in parts):
            return as_sum(apply(operator, [part.constant for part in parts]))
        if operator == "*" and not (first.terms and last.terms):
            return first * last.constant if first.terms else last * first.constant
        if operator == "^" and not last.terms and last.constant in (0, 1):
            return first if last.constant else as_sum(1.0)
        if (key := (operator, *(part.identity() for part in parts))) not in self._made:
            self._made[key] = term(~len(self.operations))
            self.operations.append(Operation(operator, parts, self.declaration.span))
        return self._made[key]

    def reads(self, sums: Iterable[Sum], keys: Iterable[int]) -> bool:
        """Tell whether any of these sums depends on one of these variables."""
        return not keys_in(sums, self.operations).isdisjoint(keys)

    def problem(self, player: Player) -> Problem:
        """Return a group's problem, without the constraints and ranks that it cannot affect."""
        own = frozenset(player.variables)
        ranks = (
            tuple((goal, weight) for goal, weight in rank if self.reads([goal.value], own))
            for rank in player.ranks
        )
        return Problem(
            player.variables,
            tuple(c for c in player.constraints if self.reads(c.sums, own)),
            tuple(self.objective(rank) for rank in ranks if rank),
        )

    def objective(self, rank: Rank) -> Sum:
        """Return what a group minimises at one priority. A goal alone needs no scale."""
        if rank[1:]:
            parts = ((g, g.excess * (-1 if g.wants_excess else 1), weight) for g, weight in rank)
            return total(self._unwanted(goal, miss) * weight for goal, miss, weight in parts)
        [(goal, _)] = rank
        target = goal.target if "target" in goal.written else 0.0
        return self._unwanted(goal, (goal.value - target) * (-1 if goal.sense == "maximize" else 1))

    def _unwanted(self, goal: Goal, miss: Sum) -> Sum:
        if goal.sense == "match":
            return self.formula("abs", miss)
        return self.formula("max", 0.0, miss) if "target" in goal.written else miss


def excesses(constraint: Constraint) -> list[Sum]:
    """Return the sums that a constraint keeps at 0 or below."""
    body = constraint.left - constraint.right
    return [body] * (constraint.relation != ">=") + [body * -1] * (constraint.relation != "<=")
