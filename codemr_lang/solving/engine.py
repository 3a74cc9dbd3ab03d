"""Solves one stage, and believes the solver only as far as the model bears it out."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program, Row
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.model import Model
from codemr_lang.solving import solvers
from codemr_lang.solving.checking import Checker, Verdict
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import Answer, Request, Solver
from codemr_lang.solving.stage import PROVEN, Hold, Outcome, Point, Stage, unwanted

if TYPE_CHECKING:
    from codemr_lang.solving.solvers import Vector

_SLACKS = (0.0, 1e-10, 1e-8, 5e-7)

_DRIFT = 1e-3
_MOST_CALLS = 60
_OUT_OF_TIME = "time ran out"


class _Found(NamedTuple):
    """The best checked point in part of the search, and a bound on all that part."""

    point: Point | None
    bound: float
    note: str = ""


class Engine:
    """A model with its solver loaded. Each worker has one."""

    def __init__(self, model: Model, program: Program, options: Options) -> None:
        self.model = model
        self.program = program
        self.options = options
        self._variant: Engine | None = None

    @cached_property
    def solver(self) -> Solver:
        return solvers.load(self.program, self.options)

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.model, self.program)

    def interrupt(self) -> None:
        """From another thread: end the solve in progress, and any after it."""
        if "solver" in vars(self):
            self.solver.interrupt()
        if self._variant:
            self._variant.interrupt()

    def variant(self, model: Model) -> Engine:
        """For a changed copy of the model, which may lack bounds that the model had."""
        program = lower(model, lenient=True)
        solver = None if program.definitions else self.options.solver
        self._variant = Engine(model, program, replace(self.options, solver=solver))
        return self._variant

    def least_deviation(self, model: Model) -> Outcome:
        """Of all goals together, in a changed copy of the model."""
        try:
            return self.variant(model).minimize(Stage(unwanted(model.goals).sum(axis=0)))
        except ModelError as error:
            return Outcome("unsolved", note=error.diagnostics[0].message)

    def minimize(self, stage: Stage) -> Outcome:
        return _Search(self, stage).outcome()

    def hold_rows(self, holds: tuple[Hold, ...], slack: float) -> tuple[Row, ...]:
        rows = []
        for hold in holds:
            terms, factor = self.scaled(hold.costs, least=1.0)
            limit = hold.limit + max(slack, hold.slack) * max(1.0, hold.limit)
            rows += [Row(terms, "<=", limit * factor)] if terms else []
        return tuple(rows)

    def scaled(self, costs: Vector, least: float) -> tuple[dict[int, float], float]:
        """The costs of the deviation columns, magnified so that a solver heeds the smallest."""
        terms = {
            column: cost * unit
            for (under, over, unit, _), pair in zip(
                self.program.deviations, costs.reshape(-1, 2).tolist(), strict=True
            )
            for column, cost in zip((under, over), pair, strict=True)
            if cost
        }
        sizes = [abs(c) for c in terms.values()] or [least]
        factor = min(least / min(sizes), 1e6 * least / max(sizes))
        return {column: c * factor for column, c in terms.items()}, factor


class _Unbounded(Exception):
    pass


class _Search:
    def __init__(self, engine: Engine, stage: Stage) -> None:
        self.engine = engine
        self.stage = stage
        self.costs, self.factor = engine.scaled(stage.costs, least=100.0)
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
        if start and not (point and self._value(point) + self._noise(start) < self._value(start)):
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
        if not self.engine.program.curved:
            return False
        a, b = (p.columns[: len(self.engine.model.variables)] for p in (start, point))
        worse = any(hold.costs @ point.deviations > hold.limit for hold in self.stage.holds)
        near = np.abs(a - b) <= _DRIFT * np.maximum(np.abs(a), self.engine.checker.extent)
        return worse and bool(np.where(self.engine.checker.integer[: len(a)], a == b, near).all())

    def _held(self) -> _Found:
        """Later stages spend any slack in a hold, so there is none unless the solver fails."""
        start = self.stage.start
        for slack in _SLACKS if self.stage.holds else _SLACKS[:1]:
            rows = self.engine.hold_rows(self.stage.holds, slack)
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
            # "Infeasible" is only believed twice. Under a hold, more slack is the likelier cure.
            doubted = found.bound == math.inf or self._contradicted(found.bound)
            if doubted and not request.may_give_up:
                found = self._search(replace(request, careful=True))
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
            return (
                _Found(None, bound, "the solver failed") if request.careful else self._search(again)
            )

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
        program = self.engine.program
        off = np.where(self.engine.checker.integer, np.abs(raw - np.round(raw)), 0.0)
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
        verdict, program = self._checked(raw), self.engine.program
        whole = np.flatnonzero(self.engine.checker.integer).tolist()
        good = verdict.point and (verdict.clean or program.definitions)
        free = [column for column in whole if column not in request.bounds]
        if good or not free or all(program.integer[: len(self.engine.model.variables)]):
            return verdict
        fixed = {column: (float(round(raw[column])),) * 2 for column in whole}
        answer = self._ask(replace(request, bounds=fixed, start=None, careful=True))
        again = self._checked(answer.point) if answer.point is not None else verdict
        return again if again.point else verdict

    def _checked(self, raw: Vector) -> Verdict:
        verdict = self.engine.checker.check(raw)
        for hold in self.stage.holds:
            if verdict.point and not verdict.point.meets(hold):
                over = hold.costs @ verdict.point.deviations - hold.limit
                if over > PROVEN * max(1.0, hold.limit):
                    return Verdict(None, reason="gives up part of a higher priority")
                verdict = verdict._replace(clean=False)
        return verdict

    def _ask(self, request: Request) -> Answer:
        self.calls += 1
        return self.engine.solver.solve(request)

    def _value(self, point: Point) -> float:
        return float(self.stage.costs @ point.deviations)

    def _noise(self, point: Point) -> float:
        return float(np.abs(self.stage.costs) @ point.noise) / 2

    def _closes(self, point: Point, bound: float) -> bool:
        return self._value(point) - bound <= PROVEN * max(1.0, abs(self._value(point)))

    def _contradicted(self, bound: float) -> bool:
        """Whether the known design is better than the solver says any can be."""
        start = self.stage.start
        return start is not None and bound - self._value(start) > PROVEN * max(
            1.0, abs(self._value(start))
        )
