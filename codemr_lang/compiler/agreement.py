"""Compares what a solver is given with what the evaluator says, at one design.

A checked design shows that the compiled problem lets in nothing wrong. It does not show that the
problem shuts out nothing right, and `optimal` rests on that. But a row that lost a term or has a
wrong number is off at nearly every design, so each row is worked out both ways.
"""

import numpy as np

from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.matrix import Matrix, Vector
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model
from codemr_lang.tolerances import FEASIBLE, NOISE, REFUTED, ROUNDING

_ELSEWHERE = "a rewritten formula"


class Agreement:
    """A check that a compiled problem says the same as its model."""

    def __init__(self, model: Model, compiled: Compiled) -> None:
        self.model, self.program, self.scaled = model, compiled.program, compiled.scaled
        self.scaling = compiled.scaling
        self.rows, self.scaled_rows = self.scaling.matrix, Matrix(self.scaled)
        relations = np.array([row.relation for row in self.scaled.rows], str)
        self.at_most, self.at_least = relations != ">=", relations != "<="
        self.low, self.high = np.array(self.scaled.low), np.array(self.scaled.high)

    @np.errstate(all="ignore")
    def difference(self, design: Evaluation, feasible: bool) -> str:
        """Name a place where the two differ, if there is one. A `feasible` design, which needs no
        tolerance, must also meet every row and bound that the compiler has added."""
        columns = np.array(self.program.columns_at(design.values[: len(self.model.variables)]))
        point = self.scaling.scaled_point(columns)
        found, expected, room = self._rows_at(columns)
        stated = self._stated(design, columns)
        expected[list(stated)] = [sum(design.of(s) * c for s, c in at) for at in stated.values()]
        for n in np.flatnonzero(~(np.abs(found - expected) <= room)).tolist():
            # The evaluator has its own rounding, where large terms of a polynomial cancel.
            own = max((design.size(side) for side, _ in stated.get(n, ())), default=0.0)
            if not abs(found[n] - expected[n]) <= room[n] + NOISE * own:
                return self._name(n)
        if feasible:
            missed = self.at_most & (found > room) | self.at_least & (-found > room)
            if missed.any():
                return self._name(int(missed.argmax()))
            outside = np.maximum(self.low - point, point - self.high)
            if (outside > REFUTED * np.maximum(1.0, np.abs(point))).any():
                return "a bound"
        return "" if self._definitions_hold(columns, point) else _ELSEWHERE

    def scaling_holds(self) -> bool:
        """Tell whether the scaled rows are the program's rows, which needs no design."""
        columns = np.clip(
            self.scaling.origins + self.scaling.units, self.program.low, self.program.high
        )
        found, expected, room = self._rows_at(columns)
        return bool((np.abs(found - expected) <= room).all())

    def _rows_at(self, columns: Vector) -> tuple[Vector, Vector, Vector]:
        """Return each row's excess after scaling and before, and how far they may differ."""
        divisors = self.scaling.divisors
        found = self.scaled_rows.excesses(self.scaling.scaled_point(columns)) * divisors
        room = FEASIBLE * self.rows.sizes(columns) + REFUTED * divisors
        room[[row for *_, row in self.program.deviations]] += ROUNDING  # of the goal's scale
        return found, self.rows.excesses(columns), room

    def _stated(self, design: Evaluation, columns: Vector) -> dict[int, list[tuple[Sum, float]]]:
        """Find the rows that say just what the model says, each as signed sums of the model. A row
        that is switched off, or has a smaller big-M, may have any slack."""
        stated = {}
        for n, (*_, left, relation, right, when) in enumerate(self.model.constraints):
            if n not in self.program.tightened and (when is None or design.of(when) == 1):
                sign = -1.0 if when and relation == ">=" else 1.0
                stated[n] = [(left, sign), (right, -sign)]
        for goal, (under, over, n) in zip(self.model.goals, self.program.deviations, strict=True):
            stated[n] = [(goal.excess, 1.0), (Sum(None, columns[under] - columns[over]), 1.0)]
        return stated

    def _definitions_hold(self, columns: Vector, point: Vector) -> bool:
        at = point.tolist()
        for definition in self.scaled.definitions:
            room = REFUTED * max(1.0, abs(columns[definition.column]) / definition.unit)
            if not abs(at[definition.column] - definition.column_at(at)) <= room:
                return False
        return True

    def _name(self, row: int) -> str:
        if row < len(self.model.constraints):
            return f"`{self.model.constraints[row].label}`"
        goals = zip(self.model.goals, self.program.deviations, strict=True)
        return next((f"`{g.name}`" for g, d in goals if d.row == row and g.name), _ELSEWHERE)
