"""The CoDE-MR method from a compiled model to its results."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from codemr_lang.compiler.program import Program
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import misuse
from codemr_lang.exploration.isom import train_map
from codemr_lang.exploration.measures import Measures
from codemr_lang.exploration.results import Results
from codemr_lang.exploration.satisficing import satisfice, with_limits
from codemr_lang.model.model import Limit, Model
from codemr_lang.questions import conflict
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.scenario import distinct
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.sweep.sweep import sweep
from codemr_lang.solving.workers.crew import Crew, Progress
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.pool import Pool, cores
from codemr_lang.version import versions


@dataclass(frozen=True)
class Settings:
    options: Options = field(default_factory=Options)
    scenario: int | None = None
    reuse: bool = True
    limits: Sequence[Limit] = ()
    relax: bool = True
    jobs: int | None = None
    cluster: str | None = None
    tell: Callable[[str], object] = lambda message: None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise misuse("The number of jobs must be 1 or more.")

    def fingerprint(self, sources: Sources) -> str:
        """Of all that can change what a solve gives."""
        parts = sources.fingerprint(), self.options, self.scenario, self.reuse, versions()
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def crew(
        self, engine: Engine, journal: Journal, progress: Progress, scenarios: int = 0
    ) -> Crew:
        if self.cluster is not None:
            from codemr_lang.solving.workers.cluster import Cluster

            return Crew(engine, Cluster(engine, self.cluster, self.tell), journal, progress)
        return Crew(engine, Pool(engine, self.jobs or cores(), scenarios), journal, progress)


def run(
    model: Model, program: Program, settings: Settings, journal: Journal, progress: Progress
) -> Results:
    engine = Engine(model, program, settings.options)
    limits = with_limits(model.limits, settings.limits)
    measures = Measures(model, limits)
    total = 1 if settings.scenario else model.scenario_count
    with closing(settings.crew(engine, journal, progress, total)) as crew:
        scenarios = sweep(crew, settings.scenario, settings.reuse)
        infeasible = all(scenario.status == "infeasible" for scenario in scenarios)
        measures.measure(crew, distinct(scenarios))
        scenarios = measures.noted(scenarios)
        results = Results(
            model=model,
            scenarios=scenarios,
            map=train_map(scenarios, model.map_size, measures.shares),
            satisficing=(
                satisfice(scenarios, limits, model.relaxations, settings.relax) if limits else None
            ),
            solver=solvers.choose(program, settings.options.solver),
            solver_calls=crew.calls,
            versions=versions(),
            conflict=conflict.explain(engine) if infeasible else None,
            robustness=measures.robustness,
            verification=crew.verification,
        )
        return replace(results, stressed=measures.plans(crew, results.satisficing_designs))
