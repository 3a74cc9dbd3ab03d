"""One time limit for all that a command solves, and how a plan's jobs share it.

A plan is carried out in rounds. The first goes as it would without a budget, until a solve outlasts
its small share. The rest of that round is answered from the designs that are known, so that every
stage has one early. In each later round, each depth (a priority, or the tie-break) has a window of
time for its open jobs, and the windows grow. A depth waits until those above it are finished or
have had their last window, since a better design above would void its work. A last round solves
nothing, and only gives each stage the best design that any has found.
"""

import heapq
import math
from collections import Counter
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from codemr_lang.diagnostics import misuse
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.best_known import BestKnown
from codemr_lang.solving.workers.nearby import started_nearby
from codemr_lang.solving.workers.schedule import Crash, Done, Job, Workers, carry_out, together

_FIRST_SOLVE = 1 / 60  # of the plan's time, for each solve of the first round
_LEAST_SECONDS = 1.0  # a hard solve gets nowhere in less, so fewer are tried instead
_GLANCE = 1 / 3  # of a job's time
_FIRST_WINDOW = 1 / 10  # of the plan's time, for the top depth; each one below has half as much
_GROWTH = 3  # a solve begins anew each time, and its earlier tries then add only half
_BEFORE_LOWER = 3 / 4  # of the time that is left: the most for a depth with open jobs below it
_WORTH_RETRYING = 1.5  # times as long as before


class Budget:
    """The seconds for all solving, from `start` on. It is `cut` if more could do better."""

    def __init__(self, seconds: float) -> None:
        if not 0 < seconds < math.inf:
            raise misuse("The budget must be above 0.", "Give it in seconds, for all solving.")
        self.seconds = seconds
        self.end = math.inf
        self.cut = False

    def start(self) -> None:
        self.end = watch.now() + self.seconds

    @property
    def left(self) -> float:
        return max(0.0, self.end - watch.now())


class Timed(NamedTuple):
    """A job under an allowance. It gives its result, and the seconds it had if it was cut short."""

    job: Job
    allowance: watch.Allowance
    nearby: bool = False
    """Whether a stage first looks for a design near its start."""
    glance: bool = False
    """Whether it stops at that, except to bound a single goal, which also bounds each mixture."""

    def run(self, engine: Engine) -> tuple[Any, float | None]:
        job, allowance, calls = self.job, replace(self.allowance), 0
        if self.nearby and job.kind == "stage":
            began, brief = watch.now(), _GLANCE * allowance.seconds
            with watch.using(watch.ALLOWANCE, replace(allowance, seconds=brief)):
                job, calls = started_nearby(job, engine)
            allowance.seconds = max(brief, allowance.seconds - (watch.now() - began))
            if calls and self.glance:
                allowance.seconds, stop = brief, Stop.OUT_OF_BUDGET
                if np.count_nonzero(job.costs) > 1:
                    return job.unanswered(stop.value, stop)._replace(calls=calls), brief
        began = watch.now()
        with watch.using(watch.ALLOWANCE, allowance):
            result = job.run(engine)
        result = result._replace(calls=result.calls + calls) if calls else result
        return result, max(0.0, watch.now() - began) if allowance.cut else None


class _Window(NamedTuple):
    """A depth's time in one round: the seconds for `each` job, and when it ends."""

    each: float
    closing: float
    last: bool


class Rounds:
    """The workers, as a plan sees them under a budget. It has `share` of the time that is left.

    Jobs wait here until a worker is free, so that each starts from the best design of that moment.
    All of this runs in the plan's thread, which must pass each result through `settle`.
    """

    def __init__(self, workers: Workers, known: BestKnown, budget: Budget, share: float) -> None:
        self.workers, self.known, self.budget = workers, known, budget
        self.seconds = share * budget.left
        self.end = watch.now() + self.seconds
        self.number = 1
        self.rationed = self.last = False
        self.ahead = 0
        """How many of the jobs that go ahead of this round's plan have yet to end."""
        self.hopeful = False
        """Whether this round has met a job for which the time that is left is of use."""
        self.window = _FIRST_WINDOW * self.seconds / _GROWTH
        self.open: dict[int, dict[str, Job]] = {}
        """The jobs of each depth that this round has left unfinished, by their keys."""
        self.before: dict[int, dict[str, Job]] = {}
        self.windows: dict[int, _Window] = {}
        self.early: dict[str, Any] = {}
        """What workers have answered before the plan asked for it."""
        self.begun: set[str] = set()
        self.due: dict[int, float] = {}
        """When each running job's time is up."""
        self.asked: Counter[bytes] = Counter()
        self.queue: list[tuple[int, int, int, int, Job, Done]] = []
        self.order = count()
        self.busy = 0

    def again(self) -> bool:
        """Begin a further round if one is needed, and tell whether it is."""
        if not self.open or self.last:
            return False
        self.number += 1
        self.window = min(_GROWTH * self.window, 1e100)
        self.before, self.open, self.windows, self.asked = self.open, {}, {}, Counter()
        self.last, self.hopeful = self._over() or not self.hopeful, False
        self.early = {}
        if not self.last:
            self._solve_ahead()
        return True

    def _solve_ahead(self) -> None:
        """Retry the top depth's open jobs at once. The plan's batches would leave workers idle."""
        top = list(self.before[min(self.before)].values())
        self.ahead = len(top)
        carry_out(together(top), self.submit, self._settle_early)
        self.open = {}  # the plan tells which it still needs

    def _settle_early(self, job: Job, result: Any) -> None:
        self.ahead -= 1
        answer, fresh = self.settle(job, result)
        if fresh:
            self.early[self.known.key(job)] = answer

    def submit(self, job: Job, depth: int, done: Done) -> None:
        if early := self.early and self.early.pop(self.known.key(job), None):
            if self.known.tried(job) is not None:
                self._leave_open(job)
            done(_Known(early, fresh=True))
            return
        if self.known.tried(job) is None:
            done(_Known(self.known.answer(job)))
            return
        # Each hold gets its first solve before any gets a second.
        held = b"".join(hold.costs.tobytes() for hold in job.holds)
        self.asked[held] += 1
        turn = self.asked[held] if self.rationed else 0
        rank = len(job.holds) if self.rationed else -depth
        heapq.heappush(self.queue, (rank, turn, next(self.order), depth, job, done))
        self._dispatch()

    def settle(self, job: Job, result: Any) -> tuple[Any, bool]:
        """Return what the plan is to get for a result, and whether that comes from a worker."""
        if isinstance(result, _Known):
            return result
        self.busy -= 1
        self.due.pop(id(job), None)
        if not isinstance(result, Crash):
            result, tried = result
            result = self.known.learn(job, result, tried)
            if self.known.tried(job) is not None:
                self._leave_open(job)
        self._dispatch()
        return result, True

    def _dispatch(self) -> None:
        while self.queue and self.busy < self.workers.size:
            *_, depth, job, done = heapq.heappop(self.queue)
            if self.rationed and self.known.needs_no_solve(job):
                done(_Known(self.known.answer(job)))
            elif allowance := self._allowance(job):
                self.busy += 1
                allowance.hurried = self.rationed
                started = self.known.started(job) if self.rationed else job
                nearby = self.rationed and not self.known.tried(job)
                glance = allowance.seconds <= self._least()
                self.begun.add(self.known.key(job))
                self.due[id(job)] = watch.now() + allowance.seconds
                self.workers.submit(Timed(started, allowance, nearby, glance), depth, done)
            else:
                if self.known.tried(job) is not None:
                    self._leave_open(job)
                done(_Known(self.known.answer(job)))

    def _leave_open(self, job: Job) -> None:
        if job.kind != "shortcut":
            self.rationed = True
            self.open.setdefault(len(job.holds), {})[self.known.key(job)] = job

    def _over(self) -> bool:
        """Tell whether too little time is left to begin a solve."""
        return self.end - watch.now() <= (self._least() if self.rationed else 0.0)

    def _least(self) -> float:
        return min(_LEAST_SECONDS, _FIRST_WINDOW * self.seconds)

    def _allowance(self, job: Job) -> watch.Allowance | None:
        """Return the job's time in this round, or None if it gets none."""
        tried, now = self.known.tried(job), watch.now()
        if tried is None or self.last:
            return None
        seconds = max(self._least(), _FIRST_SOLVE * self.seconds)
        if self.known.lacks_design(job):  # a design comes first, even in the time of later plans
            self.hopeful = True
            return watch.Allowance(self.budget.end, seconds, True) if self.budget.left else None
        # A design that is found at the last moment may need a further call to repair it.
        longest = 0.9 * (self.end - now)
        if longest <= tried or self._over():
            return None
        worthwhile = _WORTH_RETRYING * tried
        # A retry that is hardly longer is a last resort, for a command that is given again.
        if longest < worthwhile and self.known.key(job) in self.begun:
            return None
        self.hopeful |= job.kind != "shortcut"
        if self.number > 1:
            seconds, most = self._ration(len(job.holds))
            wasted = job.kind == "shortcut" and any(depth < len(job.holds) for depth in self.open)
            if seconds < worthwhile or most <= 0 or wasted:
                return None
            seconds = min(seconds, max(most, worthwhile, self._least()))
        elif self.rationed or seconds < worthwhile:
            return None
        return watch.Allowance(self.end, min(seconds, longest), patient=job.kind == "task")

    def _ration(self, depth: int) -> tuple[float, float]:
        """Return the seconds for each job of this depth, and those that its window has left."""
        now = watch.now()
        if any(d < depth and d in self.open and not w.last for d, w in self.windows.items()):
            return 0.0, 0.0
        if depth not in self.windows:
            self.windows[depth] = self._window(depth, now)
        each, closing, _ = self.windows[depth]
        if self.ahead:  # all jobs are known, so they can share what the quick ones have left
            taken = sum(max(0.0, due - now) for due in self.due.values())
            free = (closing - now) * self.workers.size - taken
            each = max(each, min(closing - now, free / max(1, self.ahead - self.busy)))
        return each, closing - now

    def _window(self, depth: int, now: float) -> _Window:
        usual = self.window / 2 ** sum(other < depth for other in self.before)
        below = any(other > depth for other in self.before)
        most = (self.end - now) * (_BEFORE_LOWER if below else 1)
        # A solve begins anew each time, so what is too little for a later try goes into this one.
        last = most <= (1 + _WORTH_RETRYING) * usual
        length = most if last else usual
        share = min(1.0, self.workers.size / max(1, len(self.before.get(depth, ()))))
        return _Window(max(self._least(), share * max(usual, length)), now + length, last)


class _Known(NamedTuple):
    answer: Any
    fresh: bool = False
