"""All that the solves under a budget have found: every design, and how far each job has got."""

from dataclasses import replace
from typing import Any

import numpy as np

from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Change, Outcome, Point, Stage, exceeds
from codemr_lang.solving.workers.journal import Journal, scope_of
from codemr_lang.solving.workers.records import Entry, fingerprint
from codemr_lang.solving.workers.schedule import Job
from codemr_lang.tolerances import NOISE


class _Designs:
    """The designs that are known in one model."""

    def __init__(self, scope: str, goals: int) -> None:
        self.scope = scope
        self.points: dict[bytes, Point] = {}
        self.deviations = self.least = np.zeros((0, 2 * goals))

    def add(self, point: Point) -> None:
        if (key := point.deviations.tobytes()) not in self.points:
            self.points[key] = point
            self.deviations = np.vstack([self.deviations, point.deviations])
            self.least = np.vstack([self.least, point.deviations - point.noise])

    def best(self, stage: Stage, *own: Point | None) -> Point | None:
        """Return the best design within the stage's holds. Its `own` ones stay unless beaten."""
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
    """The best answer so far to each job. Stages that differ only in their start count as one."""

    def __init__(self, engine: Engine, journal: Journal) -> None:
        self.engine, self.journal = engine, journal
        self._by_change: dict[Change | None, _Designs] = {}
        self._entries: dict[str, Entry | None] = {}

    def tried(self, job: Job) -> float | None:
        """Return for how many seconds the job has been tried, or None if it is finished."""
        if (entry := self._entry(job)) is None:
            return 0.0
        if job.kind == "stage" and entry.tried is None:
            # "Infeasible" and a failure stand only until the plan knows a design.
            stands = entry.result.point or entry.result.status == "unbounded" or not job.start
            return None if stands else 0.0
        return entry.tried

    def lacks_design(self, job: Job) -> bool:
        return job.kind == "stage" and not (job.start or self._designs(job.change).best(job))

    def needs_no_solve(self, job: Job) -> bool:
        """Tell whether a design that was found elsewhere meets the stage's bound."""
        may_skip = job.kind == "stage" and not self.engine.options.verify
        return may_skip and self.answer(job).status == "optimal"

    def started(self, job: Job) -> Job:
        """Return the job with the best known design within its holds as its start."""
        return replace(job, start=self.answer(job).point) if job.kind == "stage" else job

    def answer(self, job: Job) -> Any:
        """Return the best answer that can be given without solving."""
        entry = self._entry(job)
        if job.kind == "stage" and self.tried(job) is not None:
            return self._unfinished(job, *[entry.result] if entry else [])
        if entry:
            return entry.result
        return job.unanswered() if job.kind == "task" else Outcome("unsolved")

    def learn(self, job: Job, result: Any, tried: float | None) -> Any:
        """Keep a job's new result, and return it with whatever was better in the one before."""
        old = self._entry(job)
        if tried is not None and old:
            tried = max(tried, old.tried or 0.0)
        if job.kind == "stage":
            if result.point:
                self._designs(job.change).add(result.point)
            if tried is not None and result.status in ("feasible", "unsolved"):
                result = self._unfinished(job, result, *[old.result] if old else [])._replace(
                    calls=result.calls, verified=result.verified, detours=result.detours
                )
            if result.status == "optimal" and not self.engine.options.verify:
                tried = None
        elif job.kind == "task" and tried is not None and old:
            result = job.better(result, old.result)
        key = self.key(job)
        self._entries[key] = Entry(result, tried)
        self.journal.write(key, job, Entry(result, tried))
        return result

    def _unfinished(self, stage: Stage, *tries: Outcome) -> Outcome:
        """Judge the best known design by the best bound of these tries that it does not beat."""
        point = self._designs(stage.change).best(stage, stage.start, *(t.point for t in tries))
        stop = Stop.OUT_OF_BUDGET
        if point is None:
            return stage.unanswered(stop.value, stop)
        value = stage.value(point)
        bounds = (t.bound for t in tries if t.bound is not None and not exceeds(t.bound, value))
        bound = max([stage.floor, *bounds])
        if not exceeds(value, bound):
            return Outcome("optimal", point, value, verified="unconfirmed")
        unproven = Outcome.unproven(point, value, bound, stop.value, stop)
        return unproven._replace(verified="unconfirmed")

    def _designs(self, change: Change | None) -> _Designs:
        if change not in self._by_change:
            engine = self.engine.changed(change)
            designs = _Designs(scope_of(self.engine, change), len(engine.model.goals))
            for point in self.journal.designs(designs.scope, engine):
                designs.add(point)
            self._by_change[change] = designs
        return self._by_change[change]

    def key(self, job: Job) -> str:
        """Return a text that tells this job from any other, whatever its start."""
        return self._designs(job.change).scope + fingerprint(job, with_start=False)

    def _entry(self, job: Job) -> Entry | None:
        if (key := self.key(job)) not in self._entries:
            self._entries[key] = self.journal.recall(key, job, self.engine)
        return self._entries[key]
