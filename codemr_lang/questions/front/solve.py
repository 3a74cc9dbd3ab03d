"""From a compiled model to the designs of its front."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import misuse
from codemr_lang.model.model import Goal, Limit, Model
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
    found: list[Goal] = []
    for name in names:
        if not (named := model.goals_called(name)):
            raise misuse(*model.no_goal(name))
        found += named
    if len(goals := tuple(dict.fromkeys(goal.name for goal in found or model.goals))) < 2:
        raise misuse("A front needs two goals or more.", "For one goal, use `msn run`.")
    return goals


def find_front(work: Work, results: Results, program: Program) -> Results:
    """Solve for the front. Limits on anything but its own goals are held as constraints."""
    request, model = work.request, results.model
    crew, names = work.begin(model, program), list(request.front)
    held = [limit for limit in request.limits or () if limit.name not in names]
    measures, advance = work.measures, partial(crew.progress, "Front")
    advance(0, 0)

    def solved(within: Sequence[Limit]) -> Found:
        how = request.points, request.budget is not None, measures.recoveries, advance
        return crew.solve(lambda: FrontPlan(crew.engine, names, within, *how).plan())

    with crew.taking(measures.share_before):
        found = solved(held)
        if found.infeasible and (wider := eased(work, held)):
            found = solved(wider)
    designs = judged(model, _designs(model, found), "front")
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
