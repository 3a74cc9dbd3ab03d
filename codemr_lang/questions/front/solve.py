"""From a compiled model to its front."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import misuse
from codemr_lang.model.editing import constrained
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.questions.conflict import solve as conflict
from codemr_lang.questions.front.plan import Found, FrontPlan
from codemr_lang.questions.front.record import Front, unsupported
from codemr_lang.questions.measures import Measures
from codemr_lang.questions.search.solve import eased
from codemr_lang.results.judging import judged
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import satisfice, with_limits
from codemr_lang.settings import Settings
from codemr_lang.solving import solvers
from codemr_lang.solving.scenario import Design, Scenario, distinct
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.crew import Progress
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.version import versions


def goals_of(model: Model, names: Sequence[str]) -> list[Goal]:
    """By default all."""
    found: dict[str, Goal] = {}
    for name in names:
        if not (named := model.goals_called(name)):
            raise misuse(*model.no_goal(name))
        found |= {goal.name: goal for goal in named}
    if len(goals := list(found.values() or model.goals)) < 2:
        raise misuse("A front needs two goals or more.", "For one goal, use `msn run`.")
    return goals


def front(
    model: Model,
    program: Program,
    goals: Sequence[Goal],
    points: int | None,
    settings: Settings,
    journal: Journal,
    progress: Progress,
) -> Results:
    engine, names = Engine(model, program, settings.options), [goal.name for goal in goals]
    limits = with_limits(model.limits, settings.limits)
    held = [limit for limit in limits if limit.name not in names]
    measures = Measures(model, [limit.name for limit in limits])
    with closing(settings.crew(engine, journal, progress)) as crew:
        advance, spread_first = partial(crew.progress, "Front"), settings.budget is not None
        advance(0, 0)

        def solved(within: Sequence[Limit]) -> Found:
            return crew.solve(
                lambda: FrontPlan(
                    engine, names, within, points, spread_first, measures.recoveries, advance
                ).plan()
            )

        with crew.taking(measures.share_before):
            found = solved(held)
            if found.infeasible and (wider := eased(crew, held, measures)):
                found = solved(wider)
        designs = judged(model, _designs(model, found))
        measures.measure(crew, distinct(designs))
        why = None
        if found.infeasible:
            with crew.here("Explaining the conflict"):
                why = conflict.explain(engine.variant(constrained(model, held)))
    return Results(
        model=replace(model, priorities=()),
        scenarios=measures.noted(designs),
        map=None,
        satisficing=satisfice(designs, limits, (), relax=False) if limits else None,
        solver=solvers.choose(engine.program, settings.options.solver),
        solver_calls=crew.calls,
        versions=versions(),
        conflict=why,
        robustness=measures.by_id(distinct(designs)),
        verification=crew.verification,
        detours=sorted(crew.detours),
        front=Front(names, found.complete, found.coverage, unsupported(goals, designs), held),
    )


def _designs(model: Model, found: Found) -> list[Scenario]:
    if failure := found.failure:
        return [Scenario(1, failure.status, {}, [], None, note=failure.note, stop=failure.stop)]
    labels, names = [v.label for v in model.variables], [goal.name for goal in model.goals]
    designs = []
    for number, outcome in enumerate(found.designs, 1):
        assert outcome.point
        design = Design(
            dict(zip(labels, outcome.point.columns.tolist(), strict=False)),
            dict(zip(names, outcome.point.goals.tolist(), strict=False)),
        )
        gap = None if outcome.status == "optimal" else outcome.gap
        designs.append(
            Scenario(number, outcome.status, {}, [], design, gap, outcome.note, stop=outcome.stop)
        )
    return designs
