"""What a priority's `tolerance` buys, in its goals' own units."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from codemr_lang.model.model import Goal, Model, Priority
from codemr_lang.solving.scenario import Scenario


class Allowance(NamedTuple):
    """How much worse than at its best the goal may get, if it alone gives way."""

    priority: Priority
    goal: Goal
    scenario: Scenario
    amount: float

    @property
    def surprising(self) -> bool:
        """A percentage is taken of the deviation, where one expects it of the goal's value."""
        expected = self.priority.tolerance * abs(self.scenario.goals[self.goal.name])
        return self.priority.relative and self.amount < expected / 10


def allowances(model: Model, scenario: Scenario) -> Iterator[Allowance]:
    for priority, best in zip(model.priorities, scenario.best, strict=False):
        for goal in (model.goals[n] for n in priority.goals if priority.tolerance):
            if weight := scenario.weights[goal.name]:
                # Counted from the design's own value, as that matters under `scale ratio`.
                room = (priority.held_at(best) - best) / weight
                now = goal.unwanted(scenario.goals[goal.name])
                amount = goal.distance(now + room) - goal.distance(now)
                yield Allowance(priority, goal, scenario, amount)


def typical_allowances(model: Model, scenarios: Sequence[Scenario]) -> list[Allowance]:
    """For each goal, in the first scenario that weighs it most."""
    solved = [scenario for scenario in scenarios if scenario.design]
    names = [model.goals[n].name for p in model.priorities if p.tolerance for n in p.goals]
    return [
        allowance
        for name in (names if solved else ())
        for allowance in allowances(model, max(solved, key=lambda s: s.weights[name]))
        if allowance.goal.name == name
    ]
