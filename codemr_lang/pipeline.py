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
from codemr_lang.exploration.results import Results
from codemr_lang.exploration.robustness import Robustness, robustness
from codemr_lang.exploration.satisficing import satisfice, with_limits
from codemr_lang.model.model import SHARES, Limit, Model, Network
from codemr_lang.questions import conflict
from codemr_lang.questions.disruptions import Question, Stressed
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.scenario import Distinct, Scenario, distinct
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.sweep.sweep import sweep
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.pool import Pool, cores
from codemr_lang.solving.workers.schedule import Workers
from codemr_lang.version import versions

Progress = Callable[[str, int, int], object]
"""Is told what is being done, how many more of those are finished, and how many there are."""

_MOST_PLANNED = 24
_UNPROVEN = "a recovery was not solved to the end, so `recovered` may be understated"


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

    def workers(self, engine: Engine, scenarios: int = 0) -> Workers:
        if self.cluster is not None:
            from codemr_lang.solving.workers.cluster import Cluster

            return Cluster(engine, self.cluster, self.tell)
        return Pool(engine, self.jobs or cores(), scenarios)


def run(
    model: Model, program: Program, settings: Settings, journal: Journal, progress: Progress
) -> Results:
    engine = Engine(model, program, settings.options)
    total = 1 if settings.scenario else model.scenario_count
    progress("Solving", 0, total)
    scenarios, calls = sweep(
        engine,
        settings.workers(engine, total),
        journal,
        settings.scenario,
        settings.reuse,
        lambda count: progress("Solving", count, total),
    )
    why = conflict.explain(engine) if all(s.status == "infeasible" for s in scenarios) else None
    limits = with_limits(model.limits, settings.limits)
    limited = {limit.name for limit in limits}
    networks = [
        n for n in model.networks if any(f"{share}({n.name})" in limited for share in SHARES)
    ]
    scenarios, shares = _with_shares(engine, settings, scenarios, networks, limited, progress)
    varied = _vary(model, scenarios)
    goal_map = train_map(scenarios, model.map_size, shares)
    satisficing = (
        satisfice(scenarios, limits, model.relaxations, settings.relax) if limits else None
    )
    solver = solvers.choose(program, settings.options.solver)
    results = Results(
        model, scenarios, goal_map, satisficing, solver, calls, versions(), why, varied
    )
    chosen = results.satisficing_designs[:_MOST_PLANNED]
    return replace(
        results, stressed=stressed(engine, settings, networks, chosen, Question(), progress)
    )


def stressed(
    engine: Engine,
    settings: Settings,
    networks: Sequence[Network],
    designs: Sequence[Distinct],
    question: Question,
    progress: Progress,
) -> list[Stressed]:
    if not (networks and designs):
        return []
    from codemr_lang.questions.stress import stress

    fresh = Engine(engine.model, engine.program, engine.options)  # closing a pool stops its engine
    with closing(settings.workers(fresh)) as workers:
        return stress(
            engine.model,
            networks,
            designs,
            question,
            workers,
            lambda count, total: progress("Stressing", count, total),
        )


def _with_shares(
    engine: Engine,
    settings: Settings,
    scenarios: list[Scenario],
    networks: list[Network],
    limited: set[str],
    progress: Progress,
) -> tuple[list[Scenario], list[str]]:
    """Gives each design its worst shares, and also returns their names."""
    recover = any(f"recovered({network.name})" in limited for network in networks)
    shares = SHARES if recover else SHARES[:1]
    designs = {design.id: design for design in distinct(scenarios)}
    doubtful: set[int] = set()
    question = Question(recover="shares" if recover else "nothing")
    for found in stressed(engine, settings, networks, list(designs.values()), question, progress):
        for share in shares:
            designs[found.id].design.measures[f"{share}({found.network})"] = (
                found.worst(share) or 0.0
            )
        doubtful.update(found.scenarios if found.unproven else ())
    noted = [replace(s, note=s.note or _UNPROVEN) if s.id in doubtful else s for s in scenarios]
    return noted, [f"{share}({network.name})" for network in networks for share in shares]


def _vary(model: Model, scenarios: list[Scenario]) -> dict[int, Robustness]:
    """Gives each design its extremes under `vary`."""
    if model.uncertainty is None:
        return {}
    found = {}
    for design, (first, *_) in distinct(scenarios):
        found[first] = robustness(model.uncertainty, design)
        design.measures.update(found[first].measures)
    return found
