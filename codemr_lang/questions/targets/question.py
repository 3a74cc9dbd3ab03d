"""Finds the missing targets before any scenario is solved, and tells where they come from."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Goal
from codemr_lang.model.players import by_priorities, lacks_scales
from codemr_lang.phrases import listed
from codemr_lang.questions.question import Question
from codemr_lang.questions.targets.record import Targets
from codemr_lang.questions.targets.saving import SAVING
from codemr_lang.questions.targets.solve import find_targets
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading, Table, Text, amount
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Scenario, Unproven
from codemr_lang.solving.stage.stage import Outcome, gap_of
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.preemptive import one_goal_trail
from codemr_lang.solving.sweep.sweep import scenario
from codemr_lang.tolerances import PROVEN

_SHARE_OF_BUDGET = 0.3


def add_targets(work: Work, results: Results, program: Program, share: float) -> Results:
    """Return the results with a model that has all its targets.

    They have their scenarios too, where no more need be solved: if the only goal has just been made
    as good as it can be, or if there is no design at all. `share` is that of the budget which the
    scenarios would have."""
    model, request = results.model, work.request
    settles_all = len(model.goals) == 1 and request.reuse and not request.within_limits
    settles_all &= not model.game  # its scenarios differ in what is stable
    # A group that weighs goals needs their scales before any design can be called stable.
    crew = work.begin(by_priorities(model) if lacks_scales(model) else model, program)
    what = "Solving" if settles_all else "Finding targets"
    crew.progress(what, 0, 1)
    with crew.taking(share if settles_all else _SHARE_OF_BUDGET):
        targets, outcome = crew.solve(
            partial(find_targets, crew.engine),
            ["priority 1"] if settles_all else ["best", "tie-break"],
        )
    crew.progress(what, 1, 1)
    if targets:
        results = replace(results, model=targets.apply(model)).having(targets=targets)
        if not settles_all:
            return results
        outcome = _at_its_target(outcome, model.goals[0], results.model.goals[0])
    designs, scenarios = Designs(crew.engine.checker), []
    for n in [request.scenario] if request.scenario else range(1, model.scenario_count + 1):
        trail = one_goal_trail(results.model, model.rows_of(n), outcome)
        names = [f"priority {priority.number}" for priority in model.priorities]
        scenarios.append(scenario(n, model.weights_of(n), trail, designs, names))
    return replace(results, scenarios=scenarios)


def _at_its_target(outcome: Outcome, before: Goal, after: Goal) -> Outcome:
    """Restate the outcome of finding a goal's target, in the deviations from that target."""
    assert outcome.point
    point = outcome.point._replace(deviations=np.zeros(2))
    if outcome.bound is None:
        return outcome._replace(point=point, value=0.0)
    room = (outcome.value - outcome.bound) * (before.scale or 1.0)
    return outcome._replace(point=point, value=0.0, bound=-room / (after.scale or after.target))


def no_surer_than_its_targets(results: Results, found: Scenario) -> Scenario:
    """Take `optimal` from a game's scenario that merely reaches a target which is not proven best.
    The leader of a game mostly has one goal, and finding its target is then the whole problem."""
    model, unproven = results.model, results.targets.unproven if results.targets else {}
    if not (model.game and found.status == "optimal" and found.design):
        return found
    for priority, best in zip(model.priorities, found.best, strict=True):
        for n in unproven.keys() & priority.goals:
            goal, (room, note, stop) = model.goals[n], unproven[n]
            weight, value = found.weights[goal.name], found.goals[goal.name]
            if weight and goal.unwanted(value) <= PROVEN:
                bound = best - weight * room / (goal.scale or goal.target)
                stage = Unproven(f"priority {priority.number}", best, bound if room < inf else None)
                gap = gap_of(abs(value), abs(value) - room)
                return replace(
                    found, status="feasible", gap=gap, note=note, unproven=(stage,), stop=stop
                )
    return found


def caveats(results: Results, targets: Targets, designs: list[Distinct]) -> Iterator[Caveat]:
    loose = [row.goal for row in targets.table if row.status != "optimal"]
    if loose and (targets.table[1:] or results.request.within_limits):  # or its scenario says so
        text = (
            f"The best design for {listed(loose)} alone is not proven. Targets and scales rest on "
            "it, so with more time they may change, and the designs with them."
        )
        yield Caveat(Weight.UNPROVEN, "unproven-targets", text)


def section(results: Results, targets: Targets) -> Iterator[Block]:
    """The payoff table. With one goal it would only repeat the answer."""
    if not (goals := results.model.goals)[1:]:
        return
    rows = [[row.goal, *map(amount, row.goals.values())] for row in targets.table]
    rows.append(["(target)", *(amount(goal.target) for goal in goals)])
    rows.append(["(scale)", *(amount(goal.scale) or "ratio" for goal in goals)])
    yield Heading("The best design for each goal alone")
    yield Table(["Best for", *(goal.name for goal in goals)], rows, "l" + "r" * len(goals))
    if lacks_scales(results.model):
        yield Text(
            "In these designs no group responds: a responding group needs the scales to weigh its "
            "goals. So the targets may be out of reach.",
            "aside",
        )
    yield Text(f"The targets of {listed(x[0] for x in targets.found)} come from here.", "aside")


QUESTION = Question("targets", Targets, caveats=caveats, section=section, saving=SAVING)
