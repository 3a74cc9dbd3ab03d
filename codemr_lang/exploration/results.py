"""Everything that a run found."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from codemr_lang.diagnostics import misuse
from codemr_lang.exploration.goal_map import GoalMap
from codemr_lang.exploration.robustness import Robustness
from codemr_lang.exploration.satisficing import Satisficing
from codemr_lang.exploration.tradeoffs import Tradeoffs, tradeoffs
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.phrases import ranges
from codemr_lang.questions.disruptions import Stressed
from codemr_lang.solving.scenario import Design, Distinct, Scenario, Verification, distinct

if TYPE_CHECKING:
    from codemr_lang.questions.conflict import Conflict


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
    robustness: dict[int, Robustness] = field(default_factory=dict)
    """By design, if the model varies its data."""
    stressed: list[Stressed] = field(default_factory=list)
    verification: Verification | None = None

    @cached_property
    def designs(self) -> list[Distinct]:
        return distinct(self.scenarios)

    @cached_property
    def tradeoffs(self) -> Tradeoffs:
        return tradeoffs(self.model.goals, self.designs)

    @property
    def satisficing_designs(self) -> list[Distinct]:
        """Without limits, every design."""
        if self.satisficing is None:
            return self.designs
        chosen = set(self.satisficing.scenarios)
        return [design for design in self.designs if design.id in chosen]

    def scenario(self, number: int) -> Scenario:
        for scenario in self.scenarios:
            if scenario.id == number:
                return scenario
        known = ranges(scenario.id for scenario in self.scenarios)
        raise misuse(f"This run has no scenario {number!r}.", f"Its scenarios are {known}.")

    def evaluation(self, design: Design) -> Evaluation:
        return Evaluation(self.model, [design.variables[v.label] for v in self.model.variables])
