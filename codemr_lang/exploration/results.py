"""Everything that a run found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from codemr_lang.diagnostics import misuse
from codemr_lang.exploration.goal_map import GoalMap
from codemr_lang.exploration.satisficing import Satisficing
from codemr_lang.exploration.tradeoffs import Tradeoffs, tradeoffs
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.phrases import ranges
from codemr_lang.solving.scenario import Design, Scenario

if TYPE_CHECKING:
    from codemr_lang.solving.conflict import Conflict


class Distinct(NamedTuple):
    """A design and the scenarios that lead to it. Reports name it after the first of them."""

    design: Design
    scenarios: list[int]

    @property
    def id(self) -> int:
        return self.scenarios[0]


@dataclass(frozen=True)
class Results:
    model: Model
    scenarios: list[Scenario]
    map: GoalMap | None
    satisficing: Satisficing | None
    solver: str
    solver_calls: int
    versions: dict[str, str]
    conflict: Conflict | None = None

    @cached_property
    def designs(self) -> list[Distinct]:
        scenarios: dict[Design, list[int]] = {}
        for scenario in self.scenarios:
            if scenario.design:
                scenarios.setdefault(scenario.design, []).append(scenario.id)
        return [Distinct(*item) for item in scenarios.items()]

    @cached_property
    def tradeoffs(self) -> Tradeoffs:
        return tradeoffs(self.model.goals, self.designs)

    @property
    def satisficing_designs(self) -> list[Distinct]:
        """Without limits, every design."""
        if self.satisficing is None:
            return self.designs
        chosen = set(self.satisficing.scenarios)
        return [distinct for distinct in self.designs if distinct.id in chosen]

    def scenario(self, number: int) -> Scenario:
        for scenario in self.scenarios:
            if scenario.id == number:
                return scenario
        known = ranges(scenario.id for scenario in self.scenarios)
        raise misuse(f"This run has no scenario {number}.", f"Its scenarios are {known}.")

    def evaluation(self, design: Design) -> Evaluation:
        return Evaluation(self.model, [design.variables[v.label] for v in self.model.variables])
