"""The workers of one command, with its journal and the count of what they have done."""

from collections.abc import Callable
from typing import Any

from codemr_lang.solving.scenario import Verification
from codemr_lang.solving.stage.changes import Changed
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Stage
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.schedule import Crash, Plan, T, Workers, carry_out

Progress = Callable[[str, int, int], object]
"""Is told what is being done, how many more of those are finished, and how many there are."""

_CRASHED = "the solver crashed"


class Crew:
    def __init__(
        self, engine: Engine, workers: Workers, journal: Journal, progress: Progress
    ) -> None:
        self.engine = engine
        self.workers = journal.before(workers, engine)
        self.journal = journal
        self.progress = progress
        self.calls = 0
        self.verification = Verification() if engine.options.verify else None

    def take_over(self, earlier: "Crew | None") -> None:
        """Count on from where a crew for another model stopped."""
        if earlier:
            self.calls, self.verification = earlier.calls, earlier.verification

    def close(self) -> None:
        self.workers.close()

    def solve(self, plan: Plan[T]) -> T:
        """Carry out a plan whose jobs are stages."""
        return carry_out(plan, self.workers, self._noted)

    def _noted(self, job: Stage | Changed, outcome: Any) -> Outcome:
        stage = job.stage if isinstance(job, Changed) else job
        if isinstance(outcome, Crash):
            if stage.start is None:
                return Outcome("unsolved", note=_CRASHED)
            return Outcome("feasible", stage.start, stage.value(stage.start), 1.0, note=_CRASHED)
        assert isinstance(outcome, Outcome)
        self.calls += outcome.calls
        self.journal.record(job, outcome)
        if self.verification:
            self.verification.confirmed += outcome.verified == "confirmed"
            self.verification.unconfirmed += outcome.verified == "unconfirmed"
            if outcome.overruled is not None:
                self.verification.corrected.append([outcome.overruled, outcome.value])
                self.verification.corrected.sort()
        return outcome
