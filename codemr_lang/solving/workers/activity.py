"""What a command is doing now. The workers keep it up to date, and a display reads it at will."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from codemr_lang.model.model import Goal
from codemr_lang.phrases import counted, number, readable
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.stage import Outcome, Stage
from codemr_lang.solving.workers.budget import Timed
from codemr_lang.solving.workers.schedule import Runnable

Progress = Callable[[str, int, int], object]
"""A function that is told what is being done, how many more are finished, and of how many."""


class Activity:
    """A `Progress` that also knows the running solves, and words them as a line of status."""

    def __init__(self) -> None:
        self.what, self.count, self.total = "Starting", 0, 0
        self.steps: Sequence[str] = ()
        """The names of the stages with no hold, with one, and so on. The last is for the rest."""
        self.goals: Sequence[Goal] = ()
        self.standing = ""
        """Where a plan of many solves has got to, if no single solve can tell."""
        self.solves = 0
        self.designs: set[bytes] = set()
        self.round, self.end = 1, math.inf
        self._running: dict[int, tuple[Runnable, float, float]] = {}
        self._last: Runnable | None = None

    def __call__(self, what: str, count: int, total: int) -> None:
        before = self.count if (what, total) == (self.what, self.total) else 0
        self.what, self.count, self.total = what, before + count, total

    def announce(self, what: str) -> None:
        """Name work that has no count and no plan."""
        self(what, 0, 0)
        self.begin(())

    def begin(self, steps: Sequence[str], goals: Sequence[Goal] = ()) -> None:
        self.steps, self.goals, self.end, self._last = steps, goals, math.inf, None
        self.standing = ""

    def hear(self, job: Runnable, value: float = math.inf, bound: float = -math.inf) -> None:
        """Note, from any thread, that the job is running and how far its solver has got."""
        self._running[id(job)] = job.job if isinstance(job, Timed) else job, value, bound

    def stands(self, name: str, value: float, bound: float) -> None:
        self.standing = _standing(name, value, bound) if math.isfinite(value) else ""

    def drop(self, job: Runnable) -> None:
        self._running.pop(id(job), None)

    def solved(self, job: Runnable, result: object) -> None:
        self.solves += 1
        self._last = job
        if isinstance(result, Outcome) and result.point:
            self.designs.add(result.point.goals.tobytes())

    def __str__(self) -> str:
        """Describe the work so far, and the oldest of the jobs that are running."""
        idle = self._last, math.inf, -math.inf
        job, value, bound = next(iter(self._running.copy().values()), idle)
        depth = 0
        if isinstance(job, Stage):
            depth, bound = len(job.holds), max(bound, job.floor)
            value = min(value, job.value(job.start) if job.start else math.inf)
        parts = [*self.steps[: depth + 1][-1:], counted(self.solves, "solve")]
        parts += [counted(len(self.designs), "design")] * bool(self.designs)
        if self.standing:
            parts.append(self.standing)
        elif isinstance(job, Stage) and job is not self._last and math.isfinite(value):
            parts.append(self._of_stage(job, value, bound))
        if self.end < math.inf:
            parts.append(f"round {self.round}, {max(0.0, self.end - watch.now()):,.0f} s left")
        return ", ".join(parts)

    def _of_stage(self, stage: Stage, value: float, bound: float) -> str:
        """Word a running solve's best value and its gap: of the goal itself, if it has just one."""
        name, weighed = "best", np.flatnonzero(stage.costs.reshape(-1, 2).any(axis=1)).tolist()
        if len(weighed) == 1 and (n := weighed[0]) < len(self.goals):
            goal, weight = self.goals[n], float(np.abs(stage.costs).max())
            if goal.scale and goal.sense != "match":
                step = goal.scale / weight * (1 if goal.sense == "minimize" else -1)
                name, value, bound = (
                    goal.name,
                    goal.target + step * value,
                    goal.target + step * bound,
                )
        return _standing(name, value, bound)


def _standing(name: str, value: float, bound: float) -> str:
    text, apart = f"{name} {readable(value)}", abs(value - bound)
    if apart < abs(value) / 2:  # a wider gap says less than the bound itself
        return f"{text}, gap {number(round(100 * apart / abs(value), 6), 2)}%"
    return f"{text}, bound {readable(bound)}" if math.isfinite(bound) else text
