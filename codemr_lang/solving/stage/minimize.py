"""Solves one stage, and believes a solver only as far as the model and a second solver bear it out.

0. What is proven of each goal alone may settle it, with no solver.
1. The first solver looks for the best design within the holds. On a curve a local search goes
   before it, and leaves it the proof; with products alone, only if a short try does not close.
2. If its design is checked and meets its bound, that is the answer.
3. "Infeasible" and "unbounded" go to the plain route, and stand only if it says the same.
4. A failure, or a bound that a known design contradicts, goes to the second solver. If that has no
   design either, the plain route tries.
5. With `--verify`, the plain route solves the stage again.

A design, once found, outweighs any claim.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.compiler.program import Omitted
from codemr_lang.solving.scenario import NEEDS_TIME, OPEN_GAP, Status, Stop
from codemr_lang.solving.solvers.request import Request, Solver
from codemr_lang.solving.stage.attempt import FAILED, Attempt, Found
from codemr_lang.solving.stage.objective import floor_rows, hold_rows, terms_of
from codemr_lang.solving.stage.route import Route
from codemr_lang.solving.stage.stage import BRIEF, Hold, Outcome, Point, Stage, exceeds
from codemr_lang.tolerances import CLEAN, CURVE_GAP, FLAT, REFUTED, SOLVER


class _Retry(NamedTuple):
    """One step of the ladder that a solve climbs when a solver fails under its holds."""

    slack: float
    careful: bool = False


# Later stages spend any slack in a hold, so there is none unless the solver fails without.
_EXACT = _Retry(0.0)
_ROUNDING_SLACK = _Retry(CLEAN)
_NO_PRESOLVE = _Retry(CLEAN, careful=True)  # presolve is what mostly fails on a hold
_SOLVER_SLACK = _Retry(SOLVER / 10)
_LOOSEST = _Retry(CURVE_GAP)
_LINEAR_LADDER = _EXACT, _ROUNDING_SLACK, _NO_PRESOLVE, _SOLVER_SLACK, _LOOSEST
# Without presolve, products are far slower: that comes last, and only if nothing else is seen.
_NONLINEAR_LADDER = _EXACT, _ROUNDING_SLACK, _SOLVER_SLACK, _LOOSEST, _NO_PRESOLVE

_SECOND_SOLVER = "by a second solver, as the first one's answer failed a check"
_PLAIN_ROUTE = "by the plain route, which found a design where the usual one saw none"
_NO_PLAIN_ROUTE = "the plain route lacks a bound"


class Minimization:
    """The solving of one stage. `plain` compiles the plain route, which most stages never need."""

    def __init__(self, stage: Stage, route: Route, plain: Callable[[], Route | None]) -> None:
        self.stage = stage
        self.route, self.plain = route, plain
        self.checker, self.program, self.options = route.checker, route.program, route.options
        self.omitted = route.omitted(stage)
        self.first = route.solver_for(self.omitted)
        self.nonlinear = nonlinear = len(self.program.definitions) > len(self.omitted.definitions)
        self.local = route.local if nonlinear and route.local.suits(stage) else None
        self.searched = False
        self.may_stall = nonlinear and not self.options.full_effort and route.local.few_integers
        self.floor = self.checker.floor(stage.costs)
        self.calls = 0

    def outcome(self) -> Outcome:
        if not self.options.verify and (known := self._already_known()):
            return known
        found = self._first_found()
        if found.infeasible and not self.stage.start:
            return self._confirmed(found, "infeasible")
        if not self.checker.bounded(self.stage.costs) and self._is_unbounded(found):
            return self._confirmed(Found(None, -math.inf, unbounded=True), "unbounded")
        outcome = self._judged(found) if self._settled(found) else self._asked_again(found)
        if self.options.verify:
            outcome = self._verified(outcome, self._plainly())._replace(detours=outcome.detours)
        return outcome._replace(calls=self.calls)

    def _already_known(self) -> Outcome | None:
        """Settle the stage without a solver, if what is proven of each goal alone suffices."""
        stage = self.stage
        ideals = (point for point in self.route.ideals if all(map(point.meets, stage.holds)))
        for point in filter(None, [stage.start, *ideals]):
            if stage.is_at(point, self.floor):
                return Outcome("optimal", point, stage.value(point))
        floors = ((self.checker.floor(hold.costs), hold.limit) for hold in stage.holds)
        beyond = any(exceeds(floor, limit, REFUTED) for floor, limit in floors)
        return (
            Outcome("infeasible")
            if beyond and self.checker.model.bests and not stage.start
            else None
        )

    def _is_unbounded(self, found: Found) -> bool:
        """Try out whether the costs fall without end, as SCIP can call such a problem solved."""
        if self.nonlinear and found.point and self.stage.reaches(found.point, found.bound):
            return self._far_better_exists(found.point)
        return found.unbounded

    def _asked_again(self, first: Found) -> Outcome:
        """Turn to the second solver, and then the plain route, as the first did not settle it."""
        second = self._within_holds(self.route, self.route.second_solver)
        found, detour = self._combined(first, second), _SECOND_SOLVER
        if not (found.point or self.stage.start or second.stop in NEEDS_TIME):
            found, detour = self._combined(found, self._plainly()), _PLAIN_ROUTE
        outcome = self._judged(found)
        # Where it did not help, the outcome's own note says what went wrong.
        helped = outcome.status == "optimal" or (found.point and not first.point)
        return outcome._replace(detours=(detour,) if helped else ())

    def _plainly(self, careful: bool = False) -> Found:
        """Solve by the plain route: with its second solver, or carefully with its first."""
        if (plain := self.plain()) is None:
            return Found(None, self.stage.floor, _NO_PLAIN_ROUTE)
        found = self._within_holds(plain, plain.solver if careful else plain.second_solver, careful)
        if plain.difference(found.point) or plain.difference(self.stage.start):
            found = found._replace(bound=self.stage.floor)
        return found._replace(point=found.point and self.route.adopted(found.point))

    def _first_found(self) -> Found:
        if not self.local:
            return self._within_holds(self.route, self.first)
        if not self.program.curved:
            found = self._within_holds(self.route, self.first, trial=True)
            if found.stop is not Stop.GAVE_UP:
                return found
        self.searched = True
        self.calls += 1
        stage = self.stage = replace(self.stage, start=self.local.search(self.stage))
        if stage.start and stage.value(stage.start) <= stage.floor:
            return Found(stage.start, stage.floor)
        if stage.start and stage.brief and self.may_stall:
            return Found(stage.start, stage.floor, Stop.STALLED.value, stop=Stop.STALLED)
        found = self._within_holds(self.route, self.first)
        if found.stop in NEEDS_TIME:  # no proof will tell if a better design was missed
            known = filter(None, [stage.start, found.point])
            stage = replace(stage, start=min(known, key=stage.value, default=None))
            found = found._replace(point=self.local.search(stage, further=True))
        return found

    def _within_holds(
        self, route: Route, solver: Solver, careful: bool = False, trial: bool = False
    ) -> Found:
        """Climb the retry ladder until the solver settles the stage, or gives up in a `trial`."""
        stage, program, checker = self.stage, route.program, route.checker
        known = stage.value(stage.start) if stage.start and self.searched else math.inf
        # Well above the known design: if nothing is seen below it, that is a contradiction.
        cutoff = known + REFUTED * max(1.0, abs(known)) if solver is self.first else math.inf
        ladder = _NONLINEAR_LADDER if program.definitions else _LINEAR_LADDER
        found = Found(None, math.inf)
        bounds = {
            n: (max(low, program.low[n]), min(high, program.high[n]))
            for n, (low, high) in stage.bounds.items()
        }
        if any(low > high for low, high in bounds.values()):
            return found
        # With no design known to meet the holds, "infeasible" must stand even for the loosest.
        exact_first = stage.holds and (stage.start or stage.reachable)
        for slack, with_care in ladder if exact_first else [_LOOSEST]:
            if with_care and program.definitions and not found.infeasible:
                break
            rows = hold_rows(checker, stage.holds, slack, stage.resolution)
            request = Request(
                terms_of(program, stage.costs),
                rows + floor_rows(checker, stage) * (solver is self.first),
                bounds | stage.forced if solver is self.first else bounds,
                stage.warm_start if solver is self.first else None,
                self.omitted if solver is self.first else Omitted(),
                careful or with_care,
                one=min(1.0, checker.spread(stage.costs)),
                seconds=BRIEF * self.options.side_limit if stage.brief else math.inf,
                may_give_up=trial or (bool(rows) and slack <= CLEAN and not program.curved),
                one_of_many=stage.one_of_many,
                known=known,
                cutoff=cutoff,
                may_stall=self.may_stall,
            )
            polish = self.searched or self.program.curved
            attempt = Attempt(solver, checker, stage, self.local if polish else None)
            found = attempt.best(request)
            self.calls += attempt.calls
            if found.unbounded or self._settled(found) or (trial and found.stop is Stop.GAVE_UP):
                break
            cutoff = math.inf
        return found

    def _settled(self, found: Found) -> bool:
        """Tell whether asking again is of no use: the solver finished, or used up its time."""
        if self._contradicted(found):
            return False
        if found.stop in NEEDS_TIME:
            return True
        if found.point is None:
            return False
        value = self.stage.value(found.point)
        return not exceeds(value - self.options.gap * abs(value) * 2, found.bound)

    def _contradicted(self, found: Found) -> bool:
        """Tell whether a known design is better than the solver says any can be."""
        known = (point for point in (self.stage.start, found.point) if point)
        return any(exceeds(found.bound, self.stage.value(point)) for point in known)

    def _confirmed(self, found: Found, claim: Status) -> Outcome:
        """Let a claim of "infeasible" or "unbounded" stand only if the plain route agrees."""
        for careful in False, True:
            other = self._plainly(careful)
            if (other.unbounded, other.infeasible) == (found.unbounded, found.infeasible):
                return Outcome(claim, calls=self.calls, verified="confirmed")
            if other.point and found.unbounded and self._far_better_exists(other.point):
                other = Found(None, self.stage.floor)  # a design does not refute "unbounded"
            elif other.point or other.stop in NEEDS_TIME:
                break
        if not other.point:
            note = f"{other.note or FAILED} in confirming that it is {claim}"
            other = Found(None, self.stage.floor, note, stop=other.stop)
        detours = (_PLAIN_ROUTE,) if other.point else ()
        outcome = self._judged(other)
        return outcome._replace(calls=self.calls, verified="unconfirmed", detours=detours)

    def _far_better_exists(self, point: Point) -> bool:
        """Tell whether the usual route finds a design that is far better than this one."""
        value = self.stage.value(point)
        holds = (*self.stage.holds, Hold(self.stage.costs, value - max(1.0, abs(value))))
        probe = Minimization(
            Stage(0 * self.stage.costs, holds, bounds=self.stage.bounds), self.route, self.plain
        )
        found = probe._within_holds(self.route, probe.first)
        self.calls += probe.calls
        return found.point is not None

    def _combined(self, *both: Found) -> Found:
        """Return the better design, with the best bound that no design contradicts."""
        points = (found.point for found in both if found.point)
        point = min(points, key=self.stage.value, default=None)
        bounds = [f.bound for f in both if not self._contradicted(f._replace(point=point))]
        bound = max((b for b in bounds if b < math.inf), default=self.stage.floor)
        told = both[0] if both[0].note else both[1]
        return Found(point, bound, told.note, stop=told.stop)

    def _verified(self, outcome: Outcome, other: Found) -> Outcome:
        second = self._judged(other)
        if second.point and (not outcome.point or self._refutes(second.point, outcome.point)):
            if outcome.status != "optimal":
                return second._replace(verified="unconfirmed")
            return second._replace(verified="corrected", overruled=outcome.value)
        agreed = second.status == "optimal" and outcome.status == "optimal"
        return outcome._replace(verified="confirmed" if agreed else "unconfirmed")

    def _refutes(self, point: Point, other: Point) -> bool:
        """Tell whether a design beats another, and not just by leaning harder on a tolerance."""
        stage = self.stage
        fair = point.strain <= max(other.strain, CLEAN) and all(map(point.meets, stage.holds))
        clearly = 10 * FLAT if self.program.definitions and stage.holds else REFUTED
        better = exceeds(stage.value(other), stage.value(point), clearly)
        return better and (fair or bool(self.program.definitions))

    def _judged(self, found: Found) -> Outcome:
        """Choose between what was found and the start, and say whether that is proven best."""
        stage, start, (point, bound, note, _, stop) = self.stage, self.stage.start, found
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
            return Outcome("unsolved", note=note or FAILED, stop=stop)
        value = stage.value(point)
        bound = max(bound, min(self.floor, value))
        if stage.reaches(point, bound):
            return Outcome("optimal", point, value)
        return Outcome.unproven(point, value, bound, note or OPEN_GAP, stop)

    def _drifted(self, start: Point, point: Point) -> bool:
        """Tell whether the point is just the start again, only less exact. At the bottom of a
        curve, a tolerance of 1e-8 in a hold buys a step of 1e-4."""
        worse = any(hold.costs @ point.deviations > hold.limit for hold in self.stage.holds)
        return self.program.curved and worse and self.checker.near(start, point)
