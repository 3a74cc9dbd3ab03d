"""One solver's way to a checked design: ask it, check its point, and repair what fails."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.solvers.request import Answer, Request, Solver
from codemr_lang.solving.stage.checking import Checker, Verdict
from codemr_lang.solving.stage.local import Local
from codemr_lang.solving.stage.stage import Point, Stage, exceeds
from codemr_lang.tolerances import FEASIBLE

FAILED = "the solver failed"

_MOST_CALLS = 60  # each binary that a big-M lets through doubles them


class Found(NamedTuple):
    """A solver's best checked design, and its bound. An infinite bound claims that none exists."""

    point: Point | None
    bound: float
    note: str = ""
    unbounded: bool = False
    stop: Stop | None = None

    @property
    def infeasible(self) -> bool:
        return self.point is None and self.bound == math.inf


class Attempt:
    """One solver's try at a stage. With `local`, a local search polishes its designs."""

    def __init__(self, solver: Solver, checker: Checker, stage: Stage, local: Local | None) -> None:
        self.local = local
        self.solver = solver
        self.checker = checker
        self.program = checker.program
        self.stage = stage
        self.calls = 0

    def best(self, request: Request) -> Found:
        """Return the best checked design that the solver gives, with its bound."""
        answer, stage = self._ask(request), self.stage
        if answer.status == "undecided":
            answer = self._decided(request)
        if answer.status == "unbounded":
            return Found(None, stage.floor, FAILED, unbounded=True)
        if answer.status == "infeasible":
            return Found(None, math.inf)
        bound, stop = max(stage.floor, answer.bound), answer.stop
        if answer.status == "proven" and answer.point is None:
            return Found(stage.start, bound)
        if answer.point is None:
            if answer.status == "failed" and not request.careful:
                return self.best(replace(request, careful=True))
            return Found(None, bound, stop.value if stop else FAILED, stop=stop)

        point, _, reason = self._repaired(request, answer.point)
        point = self._polished(point, answer.point, bound)
        note = "" if point else f"the solver's design {reason}"
        if answer.status == "proven":
            return Found(min(filter(None, [stage.start, point]), key=stage.value), bound)
        if stop:
            why = stop.value if point else f"{stop.value}, and {note}"
            return Found(point, bound, why, stop=stop)
        claimed = sum(cost * answer.point[n] for n, cost in request.costs.items())
        if (point and stage.reaches(point, claimed)) or self.calls >= _MOST_CALLS:
            return Found(point, bound, note)
        parts = list(map(self.best, self._again(request, answer.point)))
        points = (p for p in (point, *(part.point for part in parts)) if p)
        point = min(points, key=stage.value, default=None)
        closer = min((part.bound for part in parts), default=bound)
        if point and exceeds(closer, stage.value(point)):  # no bound lies above a known design
            closer = bound
        return Found(point, max(bound, closer), note)

    def _polished(self, point: Point | None, raw: Vector, bound: float) -> Point | None:
        exact = self.local.polished(self.stage, raw) if self.local else None
        if not (exact and point):
            return exact or point
        return exact if self.stage.as_good(exact, point, bound) else point

    def _decided(self, request: Request) -> Answer:
        """Tell "infeasible" from "unbounded": with no costs, a problem can only be the first."""
        if self.stage.floor == 0:
            return Answer("infeasible")
        answer = self._ask(replace(request, costs={}, start=None))
        if answer.point is not None:
            return Answer("unbounded")
        return Answer("infeasible") if answer.status in ("undecided", "unbounded") else answer

    def _again(self, request: Request, raw: Vector) -> list[Request]:
        """Return the requests to make after a design has failed its check: a careful one, or two
        that branch on an integer. A binary at 1e-7 passes for 0, yet opens a big-M constraint."""
        program = self.program
        off = np.where(self.checker.integer, np.abs(raw - np.round(raw)), 0.0)
        column = int(off.argmax())
        # On goals of millions of steps, a careful solver can spin until its time is up.
        steps = self.stage.resolution < math.inf and not program.curved
        if not (request.careful or (off[column] and steps)):
            return [replace(request, careful=True, may_give_up=request.may_give_up or steps)]
        low, high = request.bounds.get(column, (program.low[column], program.high[column]))
        if not off[column] or low == high:
            return []
        below = min(max(math.floor(raw[column]), low), high - 1)
        sides = (low, below), (below + 1, high)
        branch = replace(request, start=None, may_give_up=False)
        return [replace(branch, bounds={**request.bounds, column: side}) for side in sides]

    def _repaired(self, request: Request, raw: Vector) -> Verdict:
        """If rounding the integers leaves a flaw, fix them and solve for the rest."""
        verdict, program = self._checked(raw), self.program
        whole = np.flatnonzero(self.checker.integer).tolist()
        good = verdict.point and (verdict.clean or program.definitions)
        free = [column for column in whole if column not in request.bounds]
        if good or not free or all(program.integer[: len(self.checker.model.variables)]):
            return verdict
        fixed = {column: (float(round(raw[column])),) * 2 for column in whole}
        answer = self._ask(
            replace(request, bounds={**request.bounds, **fixed}, start=None, careful=True)
        )
        again = self._checked(answer.point) if answer.point is not None else verdict
        return again if again.point else verdict

    def _checked(self, raw: Vector) -> Verdict:
        verdict = self.checker.check(raw)
        for n, (low, high) in self.stage.bounds.items() if verdict.point else ():
            slack = FEASIBLE * self.checker.units[n]
            if verdict.point and not low - slack <= verdict.point.columns[n] <= high + slack:
                return Verdict(None, reason="leaves the bounds that it was given")
        for hold in self.stage.holds:
            if verdict.point and not verdict.point.meets(hold):
                held = float(hold.costs @ verdict.point.deviations)
                if exceeds(held, hold.limit) or held - hold.limit > self.stage.resolution:
                    return Verdict(None, reason="gives up part of a higher priority")
                verdict = verdict._replace(clean=False)
        return verdict

    def _ask(self, request: Request) -> Answer:
        self.calls += 1
        answer = self.solver.solve(request)
        numbers = answer.point is None or np.isfinite(answer.point).all()
        return answer if numbers else Answer("failed")
