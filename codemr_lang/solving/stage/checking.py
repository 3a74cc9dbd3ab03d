"""Checks a solver's point against the model's own formulas, and makes a design of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model
from codemr_lang.phrases import number
from codemr_lang.solving.stage.stage import Point
from codemr_lang.tolerances import CLEAN, FEASIBLE, FLAT, LAST_DIGITS, NOISE, SOLVER


class Verdict(NamedTuple):
    """The result of a check: a design, `clean` if it needs no tolerance; or why there is none."""

    point: Point | None
    clean: bool = False
    reason: str = ""


def tidy(values: Vector, sizes: Vector) -> Vector:
    """Round 5.9999999999997 to 6, but leave 25/3 all its digits. No value moves noticeably."""
    with np.errstate(all="ignore"):
        step = 10.0 ** np.clip(6 - np.floor(np.log10(np.abs(values))), 0, 22)
        short = np.round(values * step) / step
    trace = CLEAN * np.minimum(np.abs(values), 1000 * sizes) + LAST_DIGITS / 10 * np.abs(values)
    return np.where(np.abs(short - values) <= trace, short, values) + 0.0


class Checker:
    def __init__(self, model: Model, compiled: Compiled) -> None:
        program, scaling = compiled.program, compiled.scaling
        self.model = model
        self.program = program
        self.integer = np.array(program.integer)
        self.low = np.array([v.low for v in model.variables])
        self.high = np.array([v.high for v in model.variables])
        self.discrete = [
            (n, np.array(v.choices)) for n, v in enumerate(model.variables) if v.choices
        ]
        self.units = scaling.units[: len(self.low)]
        self.origins = scaling.origins[: len(self.low)]
        self.excesses = np.array(scaling.excesses).reshape(-1, 2)
        # Whole numbers are exact, so a goal's noise comes from its other terms.
        self.inexact = [
            Sum({k: c for k, c in goal.value.terms.items() if k < 0 or not program.integer[k]})
            for goal in model.goals
        ]

    def bounded(self, costs: Vector) -> bool:
        """Tell whether the bounds alone show that these costs cannot fall without end."""
        return bool(np.isfinite(self.excesses.ravel()[costs < 0]).all())

    def spread(self, costs: Vector) -> float:
        """Return the most that the bounds let these costs differ between designs, or else 1."""
        weights = np.abs(costs).reshape(-1, 2).max(axis=1, initial=0.0)
        return float(weights[weights > 0] @ np.diff(self.excesses[weights > 0]).ravel()) or 1.0

    def least(self, costs: Vector) -> float:
        """Return the costs that every design has, as the bounds keep it from the targets."""
        forced = np.maximum(0.0, self.excesses[:, ::-1] * [-1, 1]).ravel()
        return float(np.maximum(costs, 0.0) @ forced)

    def floor(self, costs: Vector) -> float:
        """Return a lower bound on these costs that needs no solver: no deviation is below 0, and
        no goal does better than its proven best."""
        total, pairs = 0.0, costs.reshape(-1, 2).tolist()
        for n, (goal, (under, over)) in enumerate(zip(self.model.goals, pairs, strict=True)):
            unwanted, wanted = (under, over) if goal.wants_excess else (over, under)
            if n in self.model.bests and wanted <= 0 <= unwanted:
                total += float(np.dot((under, over), goal.deviations(self.model.bests[n].value)))
            elif min(under, over) < 0:
                return -math.inf
        return total

    def near(self, one: Point, other: Point) -> bool:
        """Tell whether two designs have the same integers, and nearly the same other variables."""
        a, b = (point.columns[: len(self.low)] for point in (one, other))
        near = np.abs(a - b) <= FLAT * np.maximum(np.abs(a - self.origins), self.units)
        return bool(np.where(self.integer[: len(a)], a == b, near).all())

    def check(self, raw: Vector, neat: bool = True) -> Verdict:
        """Round a solver's point and check it. If `neat`, tidy its values where that is safe."""
        if not np.isfinite(raw).all():
            return Verdict(None, reason="holds values that are no numbers")
        columns = np.where(self.integer, np.round(raw) + 0.0, raw)
        design, strain = self._neatest(columns[: len(self.low)], neat)
        if strain > FEASIBLE:
            broken = next(design.violations())
            return Verdict(None, reason=f"breaks `{broken.label}` by {number(broken.amount, 3)}")
        columns[: len(self.low)] = design.values[: len(self.low)]
        sizes = np.array([design.size(goal.value) for goal in self.model.goals])
        goals = np.array(design.goals())
        inexact = [design.size(terms) for terms in self.inexact]
        goals = np.where(np.abs(goals) < 10 * LAST_DIGITS * sizes, 0.0, goals)
        if neat and ((goals != 0) & (np.abs(goals) < CLEAN * sizes)).any():
            return self.check(raw, neat=False)  # tidying may have moved a break-even off 0
        shown = tidy(goals, (np.array(inexact) + 100 * FEASIBLE * sizes) / 1000)
        deviations, noise = list[float](), list[float]()
        for goal, value, size in zip(self.model.goals, goals.tolist(), inexact, strict=True):
            if not np.isfinite(value) or (goal.scale is None and value <= 0):
                return Verdict(None, reason=f"leaves `{goal.name}` without a value")
            deviations += (both := goal.deviations(value))
            scale = goal.scale or value * value / goal.target
            noise += (
                min(min(2 * NOISE * size / scale, SOLVER * max(1, d)) + LAST_DIGITS * d, d)
                for d in both
            )
        self._settle_deviations(columns)
        point = Point(columns, shown, np.array(deviations), np.array(noise), strain)
        return Verdict(point, strain <= CLEAN)

    def known(self, values: Sequence[float]) -> Point | None:
        """Check a design that was found elsewhere. Only its variables and deviations are set."""
        return self.check(np.pad(np.array(values), (0, len(self.integer) - len(values)))).point

    def _neatest(self, raw: Vector, neat: bool) -> tuple[Evaluation, float]:
        """Return the best of three readings of a point, and the tolerance that it needs: with tidy
        values, with the solver's own, and with 0 for all that the solver takes for 0."""
        tried: dict[bytes, tuple[Evaluation, float]] = {}
        first = tidy(raw, self.units) if neat else raw
        for given, tiny in (first, CLEAN / 10), (raw, CLEAN / 10), (raw, SOLVER):
            values = np.where(np.abs(given) < tiny * self.units, 0.0, given)
            values = np.clip(values, self.low, self.high)
            for n, choices in self.discrete:
                values[n] = choices[np.abs(choices - values[n]).argmin()]
            if (key := values.tobytes()) not in tried:
                design = Evaluation(self.model, values.tolist())
                tried[key] = design, design.strain()
                if tried[key][1] <= LAST_DIGITS:
                    return design, 0.0
        return min(tried.values(), key=lambda pair: pair[1])

    def _settle_deviations(self, columns: Vector) -> None:
        """Make each deviation the least possible. A solver leaves those without a cost anywhere."""
        for under, over, row in self.program.deviations:
            terms, _, limit = self.program.rows[row]
            columns[under] = columns[over] = 0.0
            excess = columns[list(terms)] @ np.fromiter(terms.values(), float) - limit
            columns[under if excess < 0 else over] = abs(excess)
