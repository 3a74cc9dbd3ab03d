"""The CoDE-MR method from a compiled model to its results."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from functools import partial

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Limit, Model
from codemr_lang.questions.conflict import solve as conflict
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.measures import Measures
from codemr_lang.questions.search.plan import Constrained
from codemr_lang.questions.search.solve import eased, search
from codemr_lang.questions.steering import Steering
from codemr_lang.questions.targets.record import Targets
from codemr_lang.questions.targets.solve import find_targets
from codemr_lang.results.isom import train_map
from codemr_lang.results.judging import judged
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import meeting, satisfice, with_limits
from codemr_lang.settings import Settings
from codemr_lang.solving import solvers
from codemr_lang.solving.scenario import Scenario, distinct
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.solving.sweep.sweep import sweep
from codemr_lang.solving.workers.crew import Crew, Progress
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.version import versions

# Shares of what is left of a budget. What a step does not need goes to those after it.
_FOR_TARGETS = 0.3
_BEFORE_A_SEARCH = 0.7


def run(
    model: Model, program: Program, settings: Settings, journal: Journal, progress: Progress
) -> Results:
    engine = Engine(model, program, settings.options)
    targets = earlier = None
    if model.lacks_targets:
        with closing(settings.crew(engine, journal, progress)) as earlier:
            progress("Finding targets", 0, 1)
            with earlier.taking(_FOR_TARGETS):
                found = earlier.solve(partial(find_targets, engine))
            progress("Finding targets", 1, 1)
        if isinstance(found, Outcome):
            return _without_targets(
                Engine(model, program, settings.options), settings, earlier, found
            )
        targets, model = found, found.apply(model)
        engine = engine.variant(model)

    limits = with_limits(model.limits, settings.limits)
    total = 1 if settings.scenario else model.scenario_count
    with closing(settings.crew(engine, journal, progress, total)) as crew:
        crew.take_over(earlier)
        may_search = bool(limits) and (
            not settings.scenario if settings.search is None else settings.search
        )
        verification = crew.verification
        with crew.taking(_BEFORE_A_SEARCH if may_search else 1.0):
            results, measures = _swept(crew, settings, targets)
        if crew.cut and may_search and not _wants_search(results, settings):
            # The time for the search is free. Some is kept, as new designs may miss the limits.
            crew.cut, crew.verification = False, verification
            with crew.repeating(), crew.taking(_BEFORE_A_SEARCH):
                results, measures = _swept(crew, settings, targets)
        if _wants_search(results, settings):
            results = _searched(crew, results, measures, settings.relax)
        # Under `--within-limits` the limits may be to blame, unless the search has cleared them.
        within = results.search
        cleared = not within or (within.status == "impossible" and not within.conflicting)
        if _infeasible(results.scenarios) and cleared:
            results = replace(results, conflict=_conflict(crew, engine), within_limits=None)
        stressed = measures.plans(crew, results.chosen_designs)
        return replace(results, stressed=stressed, detours=sorted(crew.detours))


def _swept(crew: Crew, settings: Settings, targets: Targets | None) -> tuple[Results, Measures]:
    limits = with_limits(crew.engine.model.limits, settings.limits)
    measures = Measures(crew.engine.model, [limit.name for limit in limits])

    def solved(held: tuple[Limit, ...]) -> list[Scenario]:
        return sweep(
            crew,
            settings.scenario,
            settings.reuse,
            Constrained(held) if settings.within_limits else None,
            lambda *given: Steering(crew.engine, held, measures.recoveries).under(*given),
        )

    with crew.taking(measures.share_before):
        scenarios = solved(limits)
        held_to_none = settings.within_limits and _infeasible(scenarios)
        if held_to_none and (wider := eased(crew, limits, measures)):
            with crew.repeating():
                scenarios = solved(wider)
        scenarios = judged(crew.engine.model, scenarios)
        measures.measure(crew, distinct(scenarios))
    return _explored(crew, settings, measures.noted(scenarios), measures, targets), measures


def _infeasible(scenarios: list[Scenario]) -> bool:
    return all(scenario.status == "infeasible" for scenario in scenarios)


def _conflict(crew: Crew, engine: Engine) -> Conflict:
    with crew.here("Explaining the conflict"):
        return conflict.explain(engine)


def search_again(
    results: Results, settings: Settings, journal: Journal, progress: Progress
) -> Results:
    """For a finished run, whose limits may have changed."""
    model = results.model
    if results.conflict or (model.lacks_targets and not (results.targets or results.front)):
        return results
    designs = results.all_designs
    # New designs need all the measures that the others have.
    names = designs[0].design.measures if designs else ()
    measures = Measures(model, [*names, *(limit.name for limit in results.first_limits)])
    measures.robustness = {
        d.design: results.robustness[d.id] for d in designs if results.robustness
    }
    engine = Engine(model, lower(model), settings.options)
    with closing(settings.crew(engine, journal, progress)) as crew:
        return _searched(crew, results, measures, settings.relax)


def _searched(crew: Crew, results: Results, measures: Measures, relax: bool) -> Results:
    """With a search within its first limits, in place of any earlier one."""
    assert results.satisficing
    limits, calls = results.satisficing.initial, crew.calls
    found = search(crew, limits, [d.design for d in results.all_designs], measures, relax)
    letters = distinct(found.designs)
    return replace(
        results,
        within_limits=found,
        satisficing=replace(results.satisficing, searched=meeting(limits, found.designs)),
        robustness=measures.by_id([*letters, *results.designs]),
        stressed=[stressed for stressed in results.stressed if isinstance(stressed.id, int)],
        solver_calls=results.solver_calls + crew.calls - calls,
        detours=sorted({*results.detours, *crew.detours}),
    )


def _explored(
    crew: Crew,
    settings: Settings,
    scenarios: list[Scenario],
    measures: Measures,
    targets: Targets | None,
) -> Results:
    model = crew.engine.model
    limits = with_limits(model.limits, settings.limits)
    return Results(
        model=model,
        scenarios=scenarios,
        map=train_map(scenarios, model.map_size, measures.shares),
        satisficing=satisfice(scenarios, limits, model.relaxations, settings.relax)
        if limits
        else None,
        solver=solvers.choose(crew.engine.program, crew.engine.options.solver),
        solver_calls=crew.calls,
        versions=versions(),
        robustness=measures.by_id(distinct(scenarios)),
        verification=crew.verification,
        constrained=settings.within_limits,
        targets=targets,
    )


def _wants_search(results: Results, settings: Settings) -> bool:
    if results.satisficing is None:
        return False
    if _infeasible(results.scenarios):  # only a search can tell whether the limits are to blame
        return settings.within_limits
    if settings.search is None:
        return not (results.satisficing.initial_count or settings.scenario)
    return settings.search


def _without_targets(engine: Engine, settings: Settings, crew: Crew, why: Outcome) -> Results:
    model = engine.model
    numbers = [settings.scenario] if settings.scenario else range(1, model.scenario_count + 1)
    scenarios = [
        Scenario(n, why.status, model.weights_of(n), [], None, note=why.note, stop=why.stop)
        for n in numbers
    ]
    results = _explored(crew, settings, scenarios, Measures(model, ()), None)
    found = _conflict(crew, engine) if why.status == "infeasible" else None
    return replace(results, conflict=found, detours=sorted(crew.detours))
