"""Solves one stage, and believes the solver only as far as the model bears it out."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codemr_lang.solving.solvers.request import Answer, Request, Solver
from codemr_lang.solving.stage.checking import Checker, Verdict
from codemr_lang.solving.stage.objective import hold_rows, scaled
from codemr_lang.solving.stage.stage import PROVEN, Outcome, Point, Stage

if TYPE_CHECKING:
    from codemr_lang.solving.solvers.request import Vector

_SLACKS = (0.0, 1e-10, 1e-8, 5e-7)
_SECONDS_TO_CONFIRM = 5.0
_DRIFT = 1e-3
_MOST_CALLS = 60
_FAILED = "the solver failed"
_OUT_OF_TIME = "time ran out"


class _Found(NamedTuple):
    """The best checked point in part of the search, and a bound on all that part."""

    point: Point | None
    bound: float
    note: str = ""


class _Unbounded(Exception):
    pass


class Attempts:
    def __init__(self, solver: Solver, checker: Checker, stage: Stage) -> None:
        self.solver = solver
        self.checker = checker
        self.program = checker.program
        self.stage = stage
        self.costs, self.factor = scaled(self.program, stage.costs, least=100.0)
        self.floor = 0.0 if (stage.costs >= 0).all() else -math.inf
        self.calls = 0

    def outcome(self) -> Outcome:
        start = self.stage.start
        try:
            point, bound, note = self._held()
        except _Unbounded:
            return Outcome("unbounded", calls=self.calls)
        if start and point and self._drifted(start, point) and self._closes(point, bound):
            point, bound = start, self._value(start)
        # The start is as good unless clearly beaten, and keeping it lets scenarios share a design.
        if start and not (point and self._beats(point, start)):
            point = start
        if point is None:
            return Outcome(
                "infeasible" if bound == math.inf else "unsolved", calls=self.calls, note=note
            )
        value = self._value(point)
        if not self._contradicted(bound) and self._closes(point, bound):
            return Outcome("optimal", point, value, calls=self.calls)
        bound = self.floor if self._contradicted(bound) else bound
        gap = min(1.0, (value - bound) / max(abs(value), 1e-9))
        return Outcome("feasible", point, value, gap, self.calls, note or "the gap was not closed")

    def _drifted(self, start: Point, point: Point) -> bool:
        """At the bottom of a curve, a tolerance of 1e-8 in a hold buys a step of 1e-4. Such a point
        is the start again, only less exact."""
        if not self.program.curved:
            return False
        a, b = (p.columns[: len(self.checker.model.variables)] for p in (start, point))
        worse = any(hold.costs @ point.deviations > hold.limit for hold in self.stage.holds)
        near = np.abs(a - b) <= _DRIFT * np.maximum(np.abs(a), self.checker.extent)
        return worse and bool(np.where(self.checker.integer[: len(a)], a == b, near).all())

    def _held(self) -> _Found:
        """Later stages spend any slack in a hold, so there is none unless the solver fails."""
        start = self.stage.start
        for slack in _SLACKS if self.stage.holds else _SLACKS[:1]:
            rows = hold_rows(self.program, self.stage.holds, slack)
            # Rounding can make a solver see nothing within a hold. With no warm start it says so;
            # with one, it calls that start optimal.
            request = Request(
                self.costs,
                rows,
                self.stage.forced,
                start.columns if start and not rows else None,
                one=self.factor,
                may_give_up=bool(rows) and slack in _SLACKS[:2],
            )
            found = self._search(request)
            # Presolve can be wrong about that too. Under a hold, more slack is the likelier cure.
            doubted = found.bound == math.inf or self._contradicted(found.bound)
            if doubted and not request.may_give_up:
                again = self._search(replace(request, careful=True, seconds=_SECONDS_TO_CONFIRM))
                found = again if again.point else found
            if not self._contradicted(found.bound) and (found.point or _OUT_OF_TIME in found.note):
                break
        return found

    def _search(self, request: Request) -> _Found:
        answer = self._ask(request)
        if answer.status == "undecided":
            feasible = self.floor < 0 and (
                self.stage.start or self._ask(replace(request, costs={})).point is not None
            )
            answer = Answer("unbounded" if feasible else "infeasible")
        if answer.status == "unbounded" and self.floor < 0:
            raise _Unbounded
        if answer.status == "infeasible":
            return _Found(None, math.inf)
        bound = max(self.floor, answer.bound / self.factor)
        if answer.point is None:
            if answer.status == "stopped":
                return _Found(None, bound, _OUT_OF_TIME)
            again = replace(request, careful=True)
            return _Found(None, bound, _FAILED) if request.careful else self._search(again)

        point, _, reason = self._repaired(request, answer.point)
        note = f"the solver's design {reason}" if reason else ""
        if answer.status == "stopped":
            return _Found(point, bound, _OUT_OF_TIME if point else f"{_OUT_OF_TIME}, and {note}")
        claimed = sum(c * answer.point[n] for n, c in request.costs.items()) / self.factor
        if (point and self._closes(point, claimed)) or self.calls >= _MOST_CALLS:
            return _Found(point, bound, note)
        request = replace(request, may_give_up=False)  # from here on, "infeasible" prunes a part
        parts = [self._search(part) for part in self._again(request, answer.point)]
        points = [p for p in (point, *(part.point for part in parts)) if p]
        bound = max(bound, min((part.bound for part in parts), default=bound))
        return _Found(min(points, key=self._value, default=None), bound, note)

    def _again(self, request: Request, raw: Vector) -> list[Request]:
        """A binary at 1e-7 passes for 0, yet opens a big-M constraint. Branch on it ourselves."""
        program = self.program
        off = np.where(self.checker.integer, np.abs(raw - np.round(raw)), 0.0)
        column = int(off.argmax())
        low, high = request.bounds.get(column, (program.low[column], program.high[column]))
        if not request.careful:
            return [replace(request, careful=True)]
        if not off[column] or low == high:
            return []
        below = min(max(math.floor(raw[column]), low), high - 1)
        sides = (low, below), (below + 1, high)
        return [
            replace(request, bounds={**request.bounds, column: side}, start=None) for side in sides
        ]

    def _repaired(self, request: Request, raw: Vector) -> Verdict:
        """If rounding the integers leaves a flaw, fix them and solve for the rest."""
        verdict, program = self._checked(raw), self.program
        whole = np.flatnonzero(self.checker.integer).tolist()
        good = verdict.point and (verdict.clean or program.definitions)
        free = [column for column in whole if column not in request.bounds]
        if good or not free or all(program.integer[: len(self.checker.model.variables)]):
            return verdict
        fixed = {column: (float(round(raw[column])),) * 2 for column in whole}
        answer = self._ask(replace(request, bounds=fixed, start=None, careful=True))
        again = self._checked(answer.point) if answer.point is not None else verdict
        return again if again.point else verdict

    def _checked(self, raw: Vector) -> Verdict:
        verdict = self.checker.check(raw)
        for hold in self.stage.holds:
            if verdict.point and not verdict.point.meets(hold):
                over = hold.costs @ verdict.point.deviations - hold.limit
                if over > PROVEN * max(1.0, hold.limit):
                    return Verdict(None, reason="gives up part of a higher priority")
                verdict = verdict._replace(clean=False)
        return verdict

    def _ask(self, request: Request) -> Answer:
        self.calls += 1
        return self.solver.solve(request)

    def _value(self, point: Point) -> float:
        return float(self.stage.costs @ point.deviations)

    def _beats(self, point: Point, start: Point) -> bool:
        gains = start.deviations - point.deviations
        noise = np.minimum(np.abs(gains), np.maximum(start.noise, point.noise))
        return bool(self.stage.costs @ gains > np.abs(self.stage.costs) @ noise)

    def _closes(self, point: Point, bound: float) -> bool:
        return self._value(point) - bound <= PROVEN * max(1.0, abs(self._value(point)))

    def _contradicted(self, bound: float) -> bool:
        """Whether the known design is better than the solver says any can be."""
        if self.stage.start is None:
            return False
        value = self._value(self.stage.start)
        return bound - value > PROVEN * max(1.0, abs(value))
