"""What a command asks for, and the workers to do it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from codemr_lang.compiler import passes
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import misuse
from codemr_lang.model.model import Limit
from codemr_lang.phrases import listed
from codemr_lang.solving.options import Options
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.budget import Budget
from codemr_lang.solving.workers.crew import Crew, Progress
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.pool import Pool, cores
from codemr_lang.solving.workers.schedule import Workers
from codemr_lang.version import versions


def _switched_off() -> tuple[str, ...]:
    """The passes named in `MSN_WITHOUT`, with which a contributor finds the one at fault."""
    names = tuple(os.environ.get("MSN_WITHOUT", "").replace(",", " ").split())
    for name in names:
        if name not in passes.optional():
            hint = f"The passes that can be left out are {listed(passes.optional())}."
            raise misuse(f"MSN_WITHOUT names `{name}`, which is no optional pass.", hint)
    return names


@dataclass
class Settings:
    """`time_limit` is for each solve, and `seconds` for all of them together."""

    jobs: int | None = None
    cluster: str | None = None
    time_limit: float | None = None
    seconds: float | None = None
    tell: Callable[[str], object] = lambda message: None
    _: KW_ONLY
    solver: str | None = None
    gap: float = 0.0
    verify: bool = False
    scenario: int | None = None
    reuse: bool = True
    limits: Sequence[Limit] = ()
    relax: bool = True
    search: bool | None = None
    """None: if no scenario meets the first limits."""
    within_limits: bool = False

    def __post_init__(self) -> None:
        options = Options(self.solver, gap=self.gap, verify=self.verify, without=_switched_off())
        self.options = options.limited(self.time_limit, self.seconds)
        self.budget = None if self.seconds is None else Budget(self.seconds)
        if self.jobs is not None and self.jobs < 1:
            raise misuse("The number of jobs must be 1 or more.")

    @property
    def local_jobs(self) -> int:
        return self.jobs or cores()

    def fingerprint(self, sources: Sources, *question: object) -> str:
        """Of all that can change what a solve gives. The size of a budget is not among it."""
        parts = sources.fingerprint(), self.options, self.scenario, self.reuse, versions()
        return hashlib.sha256(repr((parts, bool(self.budget), question)).encode()).hexdigest()

    def crew(
        self, engine: Engine, journal: Journal, progress: Progress, scenarios: int = 0
    ) -> Crew:
        workers: Workers
        if self.cluster is not None:
            from codemr_lang.solving.workers.cluster import Cluster

            workers = Cluster(engine, self.cluster, self.tell)
        else:
            shown = progress if isinstance(progress, Activity) else None
            workers = Pool(engine, self.local_jobs, scenarios, shown)
        return Crew(engine, workers, journal, progress, self.budget)
