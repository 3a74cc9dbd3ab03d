"""The CoDE-MR method from a compiled model to its results."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from codemr_lang.compiler.program import Program
from codemr_lang.exploration.isom import train_map
from codemr_lang.exploration.results import Results
from codemr_lang.exploration.satisficing import satisfice, with_limits
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.sources import Sources
from codemr_lang.solving import conflict, solvers
from codemr_lang.solving.engine import Engine
from codemr_lang.solving.journal import Journal
from codemr_lang.solving.options import Options
from codemr_lang.solving.pool import Pool, cores
from codemr_lang.solving.schedule import Workers
from codemr_lang.solving.sweep import sweep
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

    def fingerprint(self, sources: Sources) -> str:
        """Of all that can change what a solve gives."""
        parts = sources.fingerprint(), self.options, self.scenario, self.reuse, versions()
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def workers(self, engine: Engine) -> Workers:
        if self.cluster is not None:
            from codemr_lang.solving.cluster import Cluster

            return Cluster(engine, self.cluster)
        return Pool(engine, self.jobs or cores())


def run(
    model: Model,
    program: Program,
    settings: Settings,
    journal: Journal,
    advance: Callable[[int], object],
) -> Results:
    solver = solvers.choose(program, settings.options.solver)
    engine = Engine(model, program, settings.options)
    workers = settings.workers(engine)
    scenarios, calls = sweep(engine, workers, journal, settings.scenario, settings.reuse, advance)
    infeasible = all(scenario.status == "infeasible" for scenario in scenarios)
    why = conflict.explain(model, settings.options) if infeasible else None
    goal_map = train_map(scenarios, model.map_size)
    limits = with_limits(model.limits, settings.limits)
    satisficing = (
        satisfice(scenarios, limits, model.relaxations, settings.relax) if limits else None
    )
    return Results(model, scenarios, goal_map, satisficing, solver, calls, versions(), why)
