"""All that the solves under a budget have found: every design, and how far each job has got."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.changes import Changed, unwrapped
from codemr_lang.solving.stage.engine import Change, Engine
from codemr_lang.solving.stage.stage import Outcome, Point, Stage, exceeds
from codemr_lang.solving.workers.journal import Journal, scope_of
from codemr_lang.solving.workers.records import Entry, Question, fingerprint
from codemr_lang.solving.workers.schedule import Job
from codemr_lang.tolerances import NOISE


class _Designs:
    """Of one model."""

    def __init__(self, goals: int) -> None:
        self.points: dict[bytes, Point] = {}
        self.deviations = self.least = np.zeros((0, 2 * goals))

    def add(self, point: Point) -> None:
        if (key := point.deviations.tobytes()) not in self.points:
            self.points[key] = point
            self.deviations = np.vstack([self.deviations, point.deviations])
            self.least = np.vstack([self.least, point.deviations - point.noise])

    def best(self, stage: Stage, *own: Point | None) -> Point | None:
        """`own` designs are known to be within the holds, and stay unless they are beaten."""
        point = min(filter(None, own), key=stage.value, default=None)
        within = np.ones(len(self.points), bool)
        for hold in stage.holds:
            within &= self.least @ hold.costs <= hold.limit
        if within.any():
            n = np.where(within, self.deviations @ stage.costs, np.inf).argmin()
            other = self.points[self.deviations[n].tobytes()]
            if not point or exceeds(stage.value(point), stage.value(other), NOISE):
                return other
        return point


class BestKnown:
    """A stage is known by its costs and holds, whatever its start."""

    def __init__(self, engine: Engine, journal: Journal) -> None:
        self.engine, self.journal = engine, journal
        self._scopes: dict[Change | None, tuple[str, _Designs]] = {}
        self._entries: dict[str, Entry | None] = {}

    def tried(self, job: Job) -> float | None:
        """For how many seconds; None if it is finished."""
        if (entry := self._entry(job)) is None:
            return 0.0
        stage = unwrapped(job)[1]
        if type(stage) is Stage and entry.tried is None:
            # "Infeasible" and a failure stand only until the plan knows a design.
            stands = entry.result.point or entry.result.status == "unbounded" or not stage.start
            return None if stands else 0.0
        return entry.tried

    def lacks_design(self, job: Job) -> bool:
        change, stage = unwrapped(job)
        return type(stage) is Stage and not (stage.start or self._scope(change)[1].best(stage))

    def needs_no_solve(self, job: Job) -> bool:
        """Whether a design that was found elsewhere meets the stage's bound."""
        plain = type(unwrapped(job)[1]) is Stage and not self.engine.options.verify
        return plain and self.answer(job).status == "optimal"

    def started(self, job: Job) -> Job:
        """From the best design within its holds."""
        change, stage = unwrapped(job)
        if type(stage) is not Stage:
            return job
        stage = replace(stage, start=self.answer(job).point)
        return stage if change is None else Changed(change, stage)

    def answer(self, job: Job) -> Any:
        """The best that can be said without solving."""
        entry, (change, stage) = self._entry(job), unwrapped(job)
        if entry and self.tried(job) is None:
            return entry.result
        if type(stage) is Stage:
            return self._unfinished(change, stage, *[entry.result] if entry else [])
        if entry:
            return entry.result
        return stage.unanswered() if isinstance(stage, Question) else Outcome("optimal")

    def learn(self, job: Job, result: Any, tried: float | None) -> Any:
        """The new result, with what was better in the one before."""
        old, (change, stage) = self._entry(job), unwrapped(job)
        if tried is not None and old:
            tried = max(tried, old.tried or 0.0)
        if type(stage) is Stage:
            if result.point:
                self._scope(change)[1].add(result.point)
            if tried is not None and result.status in ("feasible", "unsolved"):
                both = [result, *([old.result] if old else [])]
                result = self._unfinished(change, stage, *both)._replace(
                    calls=result.calls, verified=result.verified, detours=result.detours
                )
            if result.status == "optimal" and not self.engine.options.verify:
                tried = None
        elif isinstance(stage, Question) and tried is not None and old:
            result = stage.better(result, old.result)
        key = self._key(job)
        self._entries[key] = Entry(result, tried)
        self.journal.write(key, job, Entry(result, tried))
        return result

    def _unfinished(self, change: Change | None, stage: Stage, *tries: Outcome) -> Outcome:
        """The best design, against the best bound that it does not contradict."""
        point = self._scope(change)[1].best(stage, stage.start, *(one.point for one in tries))
        stop = Stop.OUT_OF_BUDGET
        if point is None:
            return Outcome("unsolved", note=stop.value, stop=stop)
        value = stage.value(point)
        bounds = (t.bound for t in tries if t.bound is not None and not exceeds(t.bound, value))
        bound = max([stage.floor, *bounds])
        if not exceeds(value, bound):
            return Outcome("optimal", point, value, verified="unconfirmed")
        unproven = Outcome.unproven(point, value, bound, stop.value, stop)
        return unproven._replace(verified="unconfirmed")

    def _scope(self, change: Change | None) -> tuple[str, _Designs]:
        if change not in self._scopes:
            engine = self.engine if change is None else self.engine.changed(change)
            name, designs = scope_of(self.engine, change), _Designs(len(engine.model.goals))
            for point in self.journal.designs(name, engine):
                designs.add(point)
            self._scopes[change] = name, designs
        return self._scopes[change]

    def _key(self, job: Job) -> str:
        change, inner = unwrapped(job)
        return self._scope(change)[0] + fingerprint(inner, with_start=False)

    def _entry(self, job: Job) -> Entry | None:
        if (key := self._key(job)) not in self._entries:
            self._entries[key] = self.journal.recall(key, job, self.engine)
        return self._entries[key]
