"""The scenario of a model with one goal and many futures, found by decomposition."""

from dataclasses import replace

from codemr_lang.model.model import Model
from codemr_lang.model.written_out import evaluations, fits_written_out, futures_of, written_out
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.conflict.solve import explain
from codemr_lang.questions.futures.decompose import Decided, decompose
from codemr_lang.questions.futures.later import later_of
from codemr_lang.questions.futures.objective import objective
from codemr_lang.questions.futures.solve import settle
from codemr_lang.questions.targets.record import Payoff, Targets
from codemr_lang.questions.targets.solve import scale_of
from codemr_lang.questions.work import Work
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import OPEN_GAP, Design, Scenario, Status, Unproven
from codemr_lang.solving.stage.stage import exceeds, gap_of
from codemr_lang.solving.workers.crew import Crew


def decomposed(work: Work, results: Results, share: float) -> Results:
    """Return the results with their scenarios, or as they are if the futures must be written out.
    `--verify` writes them out too, as its second opinion needs the whole problem."""
    model, request = results.model, work.request
    plain = request.reuse and not (request.within_limits or request.verify or request.solver)
    if not (model.futures and plain and (aim := objective(model))):
        return results
    crew, [goal] = work.begin(model, None), model.goals
    work.measures.replans = False  # each future gets its best plan here

    def tell(cost: float, bound: float) -> None:
        crew.activity.stands(goal.name, cost / aim.factor, bound / aim.factor)

    crew.progress("Solving", 0, 1)
    with crew.taking(share):
        found = crew.solve(
            lambda: decompose(later_of(crew.engine, aim.mix), aim, request.gap, tell)
        )
    crew.progress("Solving", 1, 1)
    numbers = [request.scenario] if request.scenario else range(1, model.scenario_count + 1)
    if found and found.hopeless is not None:
        if found.values is not None or fits_written_out(model):  # which explains it better
            return results
        failed = [Scenario(n, "infeasible", model.weights_of(n), [], None) for n in numbers]
        return replace(results, scenarios=failed).having(conflict=_conflict(crew, found.hopeless))
    design = _design(work, model, found, aim.mix) if found and found.values is not None else None
    if not found or (found.values is not None and not design):
        return results
    if not design:
        note = found.stop.value if found.stop else ""
        unsolved = (
            Scenario(n, "unsolved", model.weights_of(n), [], None, note=note, stop=found.stop)
            for n in numbers
        )
        return replace(results, scenarios=list(unsolved))
    value = design.goals[goal.name]
    if exceeds(found.bound, aim.factor * value):  # the design refutes its own bound
        return results
    status: Status = "feasible" if exceeds(aim.factor * value, found.bound) else "optimal"
    found = found._replace(cost=found.cost / abs(aim.factor), bound=found.bound / abs(aim.factor))
    if model.lacks_targets:
        table = (Payoff(goal.name, status, dict(design.goals)),)
        targets = Targets(((goal.name, value, scale_of(goal, value, 0.0)),), table)
        results = replace(results, model=targets.apply(model)).having(targets=targets)
    return replace(
        results, scenarios=[_scenario(results.model, n, design, status, found) for n in numbers]
    )


def _conflict(crew: Crew, hopeless: tuple[int, ...]) -> Conflict:
    """Explain why these few futures have no design. The others may have conflicts of their own."""
    model = crew.engine.model
    futures = futures_of(model)
    few = replace(futures, every=tuple(futures.every[n] for n in (0, *hopeless)), overall=())
    whole = written_out(replace(model, futures=few, goals=(), priorities=()))
    with crew.here("Explaining the conflict"):
        return replace(explain(crew.engine.variant(whole)), alone=False)


def _design(work: Work, model: Model, found: Decided, mix: tuple[float, ...]) -> Design | None:
    """Plan each future for these decisions, and check each plan against the model's own
    formulas."""
    assert found.values is not None
    later, plans = later_of(work.crew.engine, mix), list[dict[int, float]]()
    if later.solved(range(len(later.futures.every)), found.values, plans).ending:
        return None
    own = plans.pop(0) | dict(zip(later.first, found.values, strict=True))
    plan = [own.get(n, 0.0) for n in range(len(model.variables))]
    if any(any(at.violations()) for at in evaluations(model, plan, plans)):
        return None
    design = Design(
        {v.label: x for v, x in zip(model.variables, plan, strict=True)}, {}, futures=plans
    )
    settle(model, design)
    return design


def _scenario(
    model: Model, number: int, design: Design, status: Status, found: Decided
) -> Scenario:
    [goal], weights = model.goals, model.weights_of(number)
    weight, value = weights[goal.name], design.goals[goal.name]
    best = float(f"{weight * goal.unwanted(value):.12g}")
    if status == "optimal":
        return Scenario(number, status, weights, [best], design)
    room = weight * (found.cost - found.bound) / (goal.scale or goal.target)
    stage = Unproven("priority 1", best, best - room if found.bound > -float("inf") else None)
    note = found.stop.value if found.stop else OPEN_GAP
    gap = gap_of(found.cost, found.bound)
    return Scenario(number, status, weights, [best], design, gap, note, (stage,), found.stop)
