"""The one pipeline: the steps of the CoDE-MR method, from a compiled model to its results."""

from contextlib import closing
from dataclasses import replace

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.players import lacks_scales
from codemr_lang.questions.front.solve import find_front
from codemr_lang.questions.futures.many import decomposed
from codemr_lang.questions.measures import Measures
from codemr_lang.questions.registry import questions
from codemr_lang.questions.search.plan import Constrained
from codemr_lang.questions.search.solve import eased, is_wanted, may_search
from codemr_lang.questions.steering import Steering
from codemr_lang.questions.targets.question import add_targets, no_surer_than_its_targets
from codemr_lang.questions.work import Work, solver_for
from codemr_lang.results.isom import train_map
from codemr_lang.results.judging import judged
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import satisfice
from codemr_lang.solving.scenario import Scenario, distinct
from codemr_lang.solving.sweep.sweep import sweep
from codemr_lang.version import versions

# Shares of what is left of a budget. What a step does not need goes to those after it.
_BEFORE_A_SEARCH = 0.7
_BEFORE_THE_LOSSES = 0.9


def study(model: Model, program: Program, work: Work) -> Results:
    """Carry out a request: find the designs, set them against the limits, and ask the questions."""
    request = work.request
    results = Results(model, request, solver_for(model, program, request.solver), versions())
    with closing(work):
        if request.front:
            if lacks_scales(model):
                results = replace(add_targets(work, results, program, 1.0), scenarios=[])
                program = lower(results.model, lenient=True)
            results = find_front(work, results, program)
        elif (results := decomposed(work, results, _first_share(results))).scenarios:
            results = _measured(work, results, results.scenarios)
        elif not results.awaits_targets:
            results = _solve_scenarios(work, results, program)
        elif (results := add_targets(work, results, program, _first_share(results))).scenarios:
            work.begin(results.model, None)
            results = _measured(work, results, results.scenarios)
        else:
            results = _solve_scenarios(work, results, lower(results.model, lenient=True))
        return _ask_questions(work, _explore(work, results))


def go_on(results: Results, work: Work) -> Results:
    """Ask the questions of a finished run again, as its limits may have changed."""
    if results.conflict or results.awaits_targets:
        return results
    with closing(work):
        work.begin(results.model, lower(results.model), limits=results.first_limits)
        work.measures = Measures.like(results)
        return _ask_questions(work, results)


def _first_share(results: Results) -> float:
    """Return the share of a budget that the scenarios may take."""
    if may_search(results.request):
        return _BEFORE_A_SEARCH
    return _BEFORE_THE_LOSSES if results.request.stress and results.model.stresses else 1.0


def _solve_scenarios(work: Work, results: Results, program: Program) -> Results:
    """Solve each row of weights. Under a budget, leave time for the search that may follow."""
    request, model = work.request, results.model
    crew = work.begin(model, program, 1 if request.scenario else model.scenario_count)
    verification = crew.verification
    with crew.taking(_first_share(results)):
        results = _sweep(work, results)
    if crew.cut and may_search(request) and not is_wanted(request, _against_limits(results)):
        # The time for the search is free. Some is kept, as new designs may miss the limits.
        crew.cut, crew.verification = False, verification
        work.measures = Measures(model, [limit.name for limit in request.limits or ()])
        with crew.repeating(), crew.taking(_BEFORE_A_SEARCH):
            results = _sweep(work, results)
    return results


def _sweep(work: Work, results: Results) -> Results:
    request, crew, measures = work.request, work.crew, work.measures

    def solved(limits: tuple[Limit, ...]) -> list[Scenario]:
        return sweep(
            crew,
            request.scenario,
            request.reuse,
            Constrained(limits) if request.within_limits else None,
            lambda *given: Steering(crew.engine, limits, measures.recoveries).under(*given),
        )

    with crew.taking(measures.share_before):
        scenarios = solved(request.limits or ())
        held_to_none = request.within_limits and replace(results, scenarios=scenarios).infeasible
        if held_to_none and (wider := eased(work, request.limits or ())):
            with crew.repeating():
                scenarios = solved(wider)
    return _measured(work, results, [no_surer_than_its_targets(results, s) for s in scenarios])


def _measured(work: Work, results: Results, scenarios: list[Scenario]) -> Results:
    """Return the results with these scenarios, and with all that their limits apply to."""
    scenarios = judged(results.model, scenarios, "weights")
    with work.crew.taking(work.measures.share_before):
        work.measures.measure(work.crew, distinct(scenarios))
    return replace(results, scenarios=work.measures.noted(scenarios))


def _against_limits(results: Results) -> Results:
    """Find the satisficing scenarios, and relax the limits while there is none."""
    request, relaxations = results.request, results.model.relaxations
    if not request.limits:
        return results
    found = satisfice(results.scenarios, request.limits, relaxations, request.relax)
    return replace(results, satisficing=found)


def _explore(work: Work, results: Results) -> Results:
    """Map the scenarios with an iSOM, and find the satisficing ones."""
    if not results.front:
        goal_map = train_map(results.scenarios, results.model.map_size, work.measures.shares)
        results = replace(results, map=goal_map)
    return _against_limits(results)


def _ask_questions(work: Work, results: Results) -> Results:
    for question in questions():
        results = question.ask(work, results)
    return work.counted(results)
