"""Finds the missing targets before any scenario is solved, and tells where they come from."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from codemr_lang.compiler.program import Program
from codemr_lang.phrases import listed
from codemr_lang.questions.question import Question
from codemr_lang.questions.targets.record import Targets
from codemr_lang.questions.targets.saving import SAVING
from codemr_lang.questions.targets.solve import find_targets
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading, Table, Text, amount
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Scenario

_SHARE_OF_BUDGET = 0.3


def add_targets(work: Work, results: Results, program: Program) -> Results:
    """Return the results with a model that has all its targets. If there is no design to take them
    from, no scenario has one either, and each says why."""
    model, only = results.model, work.request.scenario
    crew = work.begin(model, program)
    crew.progress("Finding targets", 0, 1)
    with crew.taking(_SHARE_OF_BUDGET):
        found = crew.solve(partial(find_targets, crew.engine))
    crew.progress("Finding targets", 1, 1)
    if isinstance(found, Targets):
        return replace(results, model=found.apply(model)).having(targets=found)
    scenarios = [
        Scenario(n, found.status, model.weights_of(n), [], None, note=found.note, stop=found.stop)
        for n in ([only] if only else range(1, model.scenario_count + 1))
    ]
    return replace(results, scenarios=scenarios)


def caveats(results: Results, targets: Targets, designs: list[Distinct]) -> Iterator[Caveat]:
    if loose := [row.goal for row in targets.table if row.status != "optimal"]:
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
    yield Text(f"The targets of {listed(x[0] for x in targets.found)} come from here.", "aside")


QUESTION = Question("targets", Targets, caveats=caveats, section=section, saving=SAVING)
