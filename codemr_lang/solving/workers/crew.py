"""The workers of one command, with its journal, its budget and the count of what they have done."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import Any

from codemr_lang.solving.scenario import Stop, Verification
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.activity import Progress as Progress
from codemr_lang.solving.workers.best_known import BestKnown
from codemr_lang.solving.workers.budget import Budget, Rounds
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.schedule import Crash, Done, Job, Plan, T, Workers, carry_out


class Crew:
    """What a question solves with: it carries out plans on one model."""

    def __init__(
        self,
        engine: Engine,
        workers: Workers,
        journal: Journal,
        progress: Progress,
        budget: Budget | None = None,
    ) -> None:
        self.engine = engine
        self.workers = workers
        self.journal = journal
        self.budget = budget
        self.activity = progress if isinstance(progress, Activity) else Activity()
        self.calls = 0
        self.verification = Verification() if engine.options.verify else None
        self.detours: set[str] = set()
        """The other ways that some solves had to take."""
        self.cut = False
        """Whether the budget has left a plan unfinished."""
        self._progress = progress
        self._known = BestKnown(engine, journal)
        self._share = 1.0
        self._repeating = False

    def take_over(self, earlier: "Crew | None") -> None:
        """Count on from where a crew for another model stopped."""
        if earlier:
            self.calls, self.verification = earlier.calls, earlier.verification
            self.detours = earlier.detours
            self.engine.learn_from(earlier.engine)

    def close(self) -> None:
        self.workers.close()
        self.activity.announce("Reporting")
        if self.budget:
            self.budget.cut |= self.cut

    def progress(self, what: str, count: int, total: int) -> None:
        """Report progress, except of work that is being done over again."""
        if not self._repeating:
            self._progress(what, count, total)

    @contextmanager
    def repeating(self, again: bool = True) -> Iterator[None]:
        """Mark a block as work that is done over again, so that its progress is not counted."""
        before, self._repeating = self._repeating, self._repeating or again
        try:
            yield
        finally:
            self._repeating = before

    @contextmanager
    def taking(self, share: float) -> Iterator[None]:
        """Give each plan in this block only this share of the budget's remaining time."""
        before, self._share = self._share, self._share * share
        try:
            yield
        finally:
            self._share = before

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Give this block no more than so many seconds, whether or not there is a budget."""
        if (budget := self.budget) and budget.left <= seconds:
            yield
            return
        self.budget, cut = Budget(seconds), self.cut
        self.budget.start()
        try:
            yield
        finally:
            self.budget, self.cut = budget, cut

    @contextmanager
    def here(self, what: str) -> Iterator[None]:
        """Keep a block that solves in this thread, with no plan, within the budget."""
        self.activity.announce(what)
        allowance = watch.Allowance(self.budget.end) if self.budget else None
        with watch.using(watch.ALLOWANCE, allowance), watch.using(watch.DETOURS, self.detours):
            yield

    def solve(self, plan: Callable[[], Plan[T]], steps: Sequence[str] = ()) -> T:
        """Make a plan and carry it out; under a budget, several times. `steps` names its stages, by
        their number of holds."""
        self.activity.begin(steps, self.engine.model.goals if steps else ())
        if self.budget is None:
            return carry_out(plan(), self._submit, self._recorded)
        rounds = Rounds(self.workers, self._known, self.budget, self._share)
        self.activity.end, verification = self.budget.end, self.verification
        while True:
            self.activity.round, self.verification = rounds.number, deepcopy(verification)
            with self.repeating(rounds.number > 1):
                result = carry_out(plan(), rounds.submit, partial(self._settled, rounds))
            if not rounds.again():
                self.cut |= bool(rounds.open)
                return result

    def _submit(self, job: Job, depth: int, done: Done) -> None:
        if entry := self.journal.recorded(job, self.engine):
            done(entry.result)
        else:
            self.workers.submit(job, depth, done)

    def _recorded(self, job: Job, result: Any) -> Any:
        if not isinstance(result, Crash):
            self.journal.record(job, result, self.engine)
        return self._counted(job, result, fresh=True)

    def _settled(self, rounds: Rounds, job: Job, result: Any) -> Any:
        return self._counted(job, *rounds.settle(job, result))

    def _counted(self, job: Job, result: Any, fresh: bool) -> Any:
        if fresh:
            self.activity.solved(job, result)
        if isinstance(result, Crash):
            stop = Stop.CRASHED
            return job.unanswered() if job.kind == "task" else job.unanswered(stop.value, stop)
        self.detours.update(getattr(result, "detours", ()))
        if isinstance(result, Outcome):
            self.calls += result.calls * fresh
            if self.verification:
                self.verification.confirmed += result.verified == "confirmed"
                self.verification.unconfirmed += result.verified == "unconfirmed"
                if result.overruled is not None:
                    self.verification.corrected.append([result.overruled, result.value])
                    self.verification.corrected.sort()
        return result
