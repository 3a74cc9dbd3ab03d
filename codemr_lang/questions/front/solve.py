"""From a compiled model to the designs of its front."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import misuse
from codemr_lang.model.measures import SHARES, Measure
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.phrases import suggestion
from codemr_lang.questions.front.plan import Found, FrontPlan
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.search.solve import eased
from codemr_lang.questions.work import Work
from codemr_lang.results.judging import judged
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Id, Scenario, distinct
from codemr_lang.solving.sweep.cones import Cones
from codemr_lang.tolerances import FEASIBLE


def goals_of(model: Model, names: Sequence[str]) -> tuple[str, ...]:
    """Return the goals of a front by their full names. Without names, they are all goals."""
    found = [goal for name in names for goal in _called(model, name)]
    if len(goals := tuple(dict.fromkeys(found or (goal.name for goal in model.goals)))) < 2:
        raise misuse("A front needs two goals or more.", "For one goal, use `msn run`.")
    return goals


def _called(model: Model, name: str) -> list[str]:
    if goals := model.goals_called(name):
        return [goal.name for goal in goals]
    kind, subject = (part.strip() for part in Measure.named(name))
    if kind.lower() not in SHARES:
        message, hint = model.no_goal(name)
        shares = [Measure("recovered", n.name).name for n in model.networks if not n.why_no_shares]
        raise misuse(message, suggestion(name, shares, hint))
    networks, share = {n.name: n for n in model.networks}, Measure("recovered", subject).name
    if subject not in networks:
        raise misuse(f"The model has no network `{subject}`.", suggestion(subject, networks))
    if reason := networks[subject].why_no_shares:
        raise misuse(f"`{subject}` has no share to be a goal: {reason}.")
    if kind.lower() == "immediate":
        message = f"`{name}` cannot be a goal of a front, as the solver cannot steer by it."
        raise misuse(message, f'Use `{share}`, or check each design with --limit "{name}>=0.5".')
    return [share]


def find_front(work: Work, results: Results, program: Program) -> Results:
    """Solve for the front. Limits are held as constraints, but those on its own goals only if
    the request is `within_limits`."""
    request, model = work.request, results.model
    crew, names = work.begin(model, program), list(request.front)
    narrows = request.within_limits
    held = [x for x in request.limits or () if x.name not in names or (narrows and x.steers)]
    measures, advance = work.measures, partial(crew.progress, "Front")
    advance(0, 0)

    def solved(within: Sequence[Limit]) -> Found:
        how = request.points, request.budget is not None, measures.recoveries, advance
        return crew.solve(lambda: FrontPlan(crew.engine, names, within, *how).plan())

    with crew.taking(measures.share_before):
        found = solved(held)
        if found.infeasible and (wider := eased(work, held)):
            found = solved(wider)
    designs = judged(model, _designs(crew.engine.model, found), "front")
    measures.measure(crew, distinct(designs))
    dents = _unsupported(results.compared_goals, designs)
    results = replace(
        results, model=replace(model, priorities=()), scenarios=measures.noted(designs)
    )
    return results.having(front=Front(names, found.complete, found.coverage, dents, held))


def _designs(model: Model, found: Found) -> list[Scenario]:
    if why := found.failure:
        return [Scenario(1, why.status, {}, [], None, note=why.note, stop=why.stop)]
    labels, names = [v.label for v in model.variables], [goal.name for goal in model.goals]
    designs = []
    for number, outcome in enumerate(found.designs, 1):
        assert outcome.point
        design = Design(
            dict(zip(labels, outcome.point.columns.tolist(), strict=False)),
            dict(zip(names, outcome.point.goals.tolist(), strict=False)),
        )
        gap = None if outcome.status == "optimal" else outcome.gap
        scenario = Scenario(number, outcome.status, {}, [], design, gap, outcome.note)
        designs.append(replace(scenario, stop=outcome.stop))
    return designs


def _unsupported(goals: Sequence[Goal], designs: Sequence[Scenario]) -> list[Id]:
    """Return the designs in a dent: those that a mixture of others beats on every goal."""
    if len(designs) < 3:
        return []
    values = np.array([[goal.badness(d.goals[goal.name]) for goal in goals] for d in designs])
    widths = np.ptp(values, axis=0)
    values = ((values - values.min(axis=0)) / np.where(widths > 0, widths, 1.0))[:, widths > 0]
    cones, left = Cones(), np.ones(len(designs), bool)
    for n, own in enumerate(values):
        left[n] = cones.shortfall(own, values[left]) <= FEASIBLE
    return [design.id for design, reached in zip(designs, left, strict=True) if not reached]
