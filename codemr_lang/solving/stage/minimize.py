"""Solves one stage, and believes a solver only as far as the model and a second solver bear it out.

1. The first solver looks for the best design within the holds.
2. If its design is checked and meets its bound, that is the answer.
3. Anything else but a time limit goes to the second solver: "infeasible", "unbounded", a failure,
   or a bound that a known design contradicts. With `--verify`, everything does.
4. A design, once found, outweighs any claim. A claim stands only if it is made twice.
"""

import math
from collections.abc import Callable

import numpy as np

from codemr_lang.compiler.pruning import Spare
from codemr_lang.solving.options import Options
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.solvers.request import Request, Solver
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.objective import hold_rows, terms_of
from codemr_lang.solving.stage.route import FAILED, OUT_OF_TIME, Found, Route
from codemr_lang.solving.stage.stage import Outcome, Point, Stage, exceeds
from codemr_lang.tolerances import CLEAN, CURVE_GAP, FLAT, NOISE, REFUTED, SOLVER

# Later stages spend any slack in a hold, so there is none unless the solver fails without.
# Each try has its slack, and whether it is careful: presolve is what mostly fails on a hold.
_TRIES = ((0.0, False), (CLEAN, False), (CLEAN, True), (SOLVER / 10, False), (CURVE_GAP, False))


class Minimization:
    """`second` loads the second solver, which most stages never need."""

    def __init__(
        self,
        stage: Stage,
        checker: Checker,
        first: Solver,
        second: Callable[[], Solver],
        options: Options,
        spare: Spare,
    ) -> None:
        self.spare = spare
        self.stage = stage
        self.checker = checker
        self.program = checker.program
        self.first = first
        self.second = second
        self.options = options
        self.calls = 0

    def outcome(self) -> Outcome:
        found = self._within_holds(self.first)
        if found.infeasible and not self.stage.start:
            return self._confirmed(found, "infeasible")
        if found.unbounded and not self.checker.bounded(self.stage.costs):
            return self._confirmed(found, "unbounded")
        outcome = self._judged(found)
        doubted = not self._settled(found)
        if doubted or self.options.verify:
            other = self._within_holds(self.second())
            outcome = self._combined(found, other) if doubted else self._verified(outcome, other)
            if self.options.verify and doubted:
                outcome = outcome._replace(verified="unconfirmed")
        return outcome._replace(calls=self.calls)

    def _within_holds(self, solver: Solver, careful: bool = False) -> Found:
        stage = self.stage
        # With no design known to meet the holds, "infeasible" must stand even for the loosest.
        for slack, with_care in _TRIES if stage.holds and stage.start else _TRIES[-1:]:
            rows = hold_rows(self.checker, stage.holds, slack)
            # Rounding can make a solver see nothing within a hold. With no warm start it says so;
            # with one, it calls that start optimal.
            request = Request(
                terms_of(self.program, stage.costs),
                rows,
                stage.forced if solver is self.first else {},
                stage.start.columns if stage.start and not rows and solver is self.first else None,
                self.spare if solver is self.first else Spare(),
                careful or with_care,
                one=min(1.0, self.checker.spread(stage.costs)),
                may_give_up=bool(rows) and slack <= CLEAN,
            )
            route = Route(solver, self.checker, stage)
            found = route.best(request)
            self.calls += route.calls
            if found.unbounded or self._settled(found):
                break
        return found

    def _settled(self, found: Found) -> bool:
        """Whether asking again is of no use: the solver finished, or used up its time."""
        if self._contradicted(found):
            return False
        if OUT_OF_TIME in found.note:
            return True
        if found.point is None:
            return False
        value = self.stage.value(found.point)
        return not exceeds(value - self.options.gap * abs(value) * 2, found.bound)

    def _contradicted(self, found: Found) -> bool:
        """Whether a known design is better than the solver says any can be."""
        known = (point for point in (self.stage.start, found.point) if point)
        return any(exceeds(found.bound, self.stage.value(point)) for point in known)

    def _confirmed(self, found: Found, claim: Status) -> Outcome:
        """By the second solver; if that fails, by the first without its presolve."""
        for solver, careful in (self.second(), False), (self.first, True):
            other = self._within_holds(solver, careful)
            if (other.unbounded, other.infeasible) == (found.unbounded, found.infeasible):
                return Outcome(claim, calls=self.calls, verified="confirmed")
            if other.point or OUT_OF_TIME in other.note:
                break
        if not other.point:
            why = other.note or FAILED
            other = Found(None, self.stage.floor, f"{why} in confirming that it is {claim}")
        return self._judged(other)._replace(calls=self.calls, verified="unconfirmed")

    def _combined(self, *both: Found) -> Outcome:
        """The better design, and the best bound that no design contradicts."""
        if all(found.infeasible for found in both) and not self.stage.start:
            return Outcome("infeasible")
        points = (found.point for found in both if found.point)
        point = min(points, key=self.stage.value, default=None)
        bounds = [f.bound for f in both if not self._contradicted(f._replace(point=point))]
        bound = max((b for b in bounds if b < math.inf), default=self.stage.floor)
        return self._judged(Found(point, bound, both[0].note or both[1].note))

    def _verified(self, outcome: Outcome, other: Found) -> Outcome:
        second = self._judged(other)
        if second.point and (not outcome.point or self._refutes(second.point, outcome.point)):
            if outcome.status != "optimal":
                return second._replace(verified="unconfirmed")
            return second._replace(verified="corrected", overruled=outcome.value)
        agreed = second.status == "optimal" and outcome.status == "optimal"
        return outcome._replace(verified="confirmed" if agreed else "unconfirmed")

    def _refutes(self, point: Point, other: Point) -> bool:
        """What a design gains by leaning harder on a tolerance does not count."""
        stage = self.stage
        fair = point.strain <= max(other.strain, CLEAN) and all(map(point.meets, stage.holds))
        clearly = 10 * FLAT if self.program.definitions and stage.holds else REFUTED
        return exceeds(stage.value(other), stage.value(point), clearly) and (
            fair or bool(self.program.definitions)
        )

    def _judged(self, found: Found) -> Outcome:
        stage, start, (point, bound, note, _) = self.stage, self.stage.start, found
        if self._contradicted(found):
            bound = stage.floor
        if start and point and self._drifted(start, point):
            point, bound = start, bound + stage.value(start) - stage.value(point)
        # The start is as good unless clearly beaten, and keeping it lets scenarios share a design.
        if start and not (point and self._beats(point, start)):
            point = start
        if point is None:
            return Outcome("unsolved", note=note or FAILED)
        value = stage.value(point)
        if not exceeds(value, bound):
            return Outcome("optimal", point, value)
        gap = min(1.0, (value - bound) / max(abs(value), NOISE))
        return Outcome("feasible", point, value, gap, note=note or "the gap was not closed")

    def _drifted(self, start: Point, point: Point) -> bool:
        """At the bottom of a curve, a tolerance of 1e-8 in a hold buys a step of 1e-4. Such a point
        is the start again, only less exact."""
        worse = any(hold.costs @ point.deviations > hold.limit for hold in self.stage.holds)
        return self.program.curved and worse and self.checker.near(start, point)

    def _beats(self, point: Point, start: Point) -> bool:
        gains = start.deviations - point.deviations
        noise = np.minimum(np.abs(gains), np.maximum(start.noise, point.noise))
        return bool(self.stage.costs @ gains > np.abs(self.stage.costs) @ noise)
