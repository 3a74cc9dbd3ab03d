"""Solves one stage, and believes a solver only as far as the model and a second solver bear it out.

1. The first solver looks for the best design within the holds. On a curve a local search goes
   before it, and leaves it the proof; with products alone, only if a short try does not close.
2. If its design is checked and meets its bound, that is the answer.
3. Anything else but a time limit goes to the second solver: "infeasible", "unbounded", a failure,
   or a bound that a known design contradicts. With `--verify`, everything does.
4. A design, once found, outweighs any claim. A claim stands only if it is made twice.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from codemr_lang.compiler.pruning import Spare
from codemr_lang.solving.options import Options
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.solvers.request import Request, Solver
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.local import Local
from codemr_lang.solving.stage.objective import floor_rows, hold_rows, terms_of
from codemr_lang.solving.stage.route import FAILED, GAVE_UP, Found, Route
from codemr_lang.solving.stage.stage import STALLED, Outcome, Point, Stage, ended_early, exceeds
from codemr_lang.tolerances import CLEAN, CURVE_GAP, FLAT, REFUTED, SOLVER

# Later stages spend any slack in a hold, so there is none unless the solver fails without.
# Each try has its slack, and whether it is careful: presolve is what mostly fails on a hold.
_TRIES = ((0.0, False), (CLEAN, False), (CLEAN, True), (SOLVER / 10, False), (CURVE_GAP, False))
_BRIEF = 0.1  # of the time limit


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
        local: Local | None,
    ) -> None:
        self.local = local if local and local.suits(stage) else None
        self.searched = False
        self.may_stall = bool(local and not options.full_effort and local.few_integers)
        self.spare = spare
        self.stage = stage
        self.checker = checker
        self.program = checker.program
        self.first = first
        self.second = second
        self.options = options
        self.calls = 0

    def outcome(self) -> Outcome:
        found = self._first_found()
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

    def _first_found(self) -> Found:
        if not self.local:
            return self._within_holds(self.first)
        if not self.program.curved:
            found = self._within_holds(self.first, trial=True)
            if found.note != GAVE_UP:
                return found
        self.searched = True
        self.calls += 1
        stage = self.stage = replace(self.stage, start=self.local.search(self.stage))
        if stage.start and stage.value(stage.start) <= stage.floor:
            return Found(stage.start, stage.floor)
        if stage.start and stage.brief and self.may_stall:
            return Found(stage.start, stage.floor, STALLED)
        found = self._within_holds(self.first)
        if ended_early(found.note):  # no proof will tell if a better design was missed
            known = filter(None, [stage.start, found.point])
            stage = replace(stage, start=min(known, key=stage.value, default=None))
            found = found._replace(point=self.local.search(stage, further=True))
        return found

    def _within_holds(self, solver: Solver, careful: bool = False, trial: bool = False) -> Found:
        """A `trial` ends as soon as the solver gives up."""
        stage = self.stage
        known = stage.value(stage.start) if stage.start and self.searched else math.inf
        # Well above the known design: if nothing is seen below it, that is a contradiction.
        cutoff = known + REFUTED * max(1.0, abs(known)) if solver is self.first else math.inf
        # With no design known to meet the holds, "infeasible" must stand even for the loosest.
        tries = _TRIES if stage.holds and stage.start else _TRIES[-1:]
        # Without presolve, products are far slower: that comes last, and only if nothing is seen.
        slow, found = bool(self.program.definitions), Found(None, math.inf)
        for slack, with_care in sorted(tries, key=lambda each: slow and each[1]):
            if with_care and slow and not found.infeasible:
                break
            rows = hold_rows(self.checker, stage.holds, slack, stage.resolution)
            request = Request(
                terms_of(self.program, stage.costs),
                rows + floor_rows(self.program, stage) * (solver is self.first),
                stage.forced if solver is self.first else {},
                stage.warm_start if solver is self.first else None,
                self.spare if solver is self.first else Spare(),
                careful or with_care,
                one=min(1.0, self.checker.spread(stage.costs)),
                seconds=_BRIEF * self.options.side_limit if stage.brief else math.inf,
                may_give_up=trial or (bool(rows) and slack <= CLEAN and not self.program.curved),
                known=known,
                cutoff=cutoff,
                may_stall=self.may_stall,
            )
            polish = self.searched or self.program.curved
            route = Route(solver, self.checker, stage, self.local if polish else None)
            found = route.best(request)
            self.calls += route.calls
            if found.unbounded or self._settled(found) or (trial and found.note == GAVE_UP):
                break
            cutoff = math.inf
        return found

    def _settled(self, found: Found) -> bool:
        """Whether asking again is of no use: the solver finished, or used up its time."""
        if self._contradicted(found):
            return False
        if ended_early(found.note):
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
            if other.point or ended_early(other.note):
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
        if start and not (point and stage.beats(point, start)):
            point = start
        if self.searched and start and point and point.strain > max(start.strain, CLEAN):
            point = start if stage.as_good(start, point, bound) else point
        if point is None:
            return Outcome("unsolved", note=note or FAILED)
        value = stage.value(point)
        if stage.reaches(point, bound):
            return Outcome("optimal", point, value)
        return Outcome.unproven(point, value, bound, note or "the gap was not closed")

    def _drifted(self, start: Point, point: Point) -> bool:
        """At the bottom of a curve, a tolerance of 1e-8 in a hold buys a step of 1e-4. Such a point
        is the start again, only less exact."""
        worse = any(hold.costs @ point.deviations > hold.limit for hold in self.stage.holds)
        return self.program.curved and worse and self.checker.near(start, point)
