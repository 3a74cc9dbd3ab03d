"""Everything that a run found, and which of its designs leads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

from codemr_lang.diagnostics import misuse
from codemr_lang.model.editing import share_goal
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.measures import shares_among
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.phrases import ranges
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.robustness.record import Robustness
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.questions.targets.record import Targets
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.influence import Influence, influence
from codemr_lang.results.judging import meets_all
from codemr_lang.results.placing import Place, place
from codemr_lang.results.request import Request
from codemr_lang.results.satisficing import Satisficing
from codemr_lang.results.tradeoffs import Tradeoffs, tradeoffs
from codemr_lang.solving.scenario import Design, Distinct, Id, Scenario, Verification, distinct

Standing = Literal["recommended", "only", "first", "relaxed", "missed"]
"""Why a design leads. It is `recommended` if it alone meets the first limits, or if a search chose
it for its margin. The `only` one on an incomplete front is a mere sample, and the `first` is one of
several. The others meet the limits once they are `relaxed`, or come nearest where all `missed`."""


class Leading(NamedTuple):
    """The design that every report shows first. `rivals` is how many meet the first limits."""

    design: Distinct
    standing: Standing
    rivals: int


@dataclass(frozen=True)
class Results:
    model: Model
    request: Request
    solver: str
    versions: dict[str, str]
    scenarios: list[Scenario] = field(default_factory=list)
    """In the run of a front, these are its designs. They and the model then have no weights."""
    map: GoalMap | None = None
    satisficing: Satisficing | None = None
    findings: Mapping[str, Any] = field(default_factory=dict)
    """The record of each question that was asked, under the question's name."""
    solver_calls: int = 0
    verification: Verification | None = None
    detours: list[str] = field(default_factory=list)
    """The other ways that some solves had to take, in words that follow "solved again"."""

    def having(self, **findings: object) -> Results:
        """Return these results with further records, each under the name of its question."""
        return replace(self, findings={**self.findings, **findings})

    @property
    def targets(self) -> Targets | None:
        return self.findings.get("targets")

    @property
    def front(self) -> Front | None:
        return self.findings.get("front")

    @property
    def within_limits(self) -> WithinLimits | None:
        return self.findings.get("within_limits")

    @property
    def conflict(self) -> Conflict | None:
        return self.findings.get("conflict")

    @property
    def robustness(self) -> dict[Id, Robustness]:
        return cast(dict[Id, Robustness], self.findings.get("robustness", {}))

    @property
    def stressed(self) -> list[Stressed]:
        return cast(list[Stressed], self.findings.get("stressed", []))

    @property
    def noun(self) -> str:
        """What a reader calls one of the `scenarios`."""
        return "design" if self.front else "scenario"

    @property
    def possible(self) -> str:
        """What a reader calls any of the designs that a proof is about."""
        return "stable design" if self.model.game else "design"

    @property
    def infeasible(self) -> bool:
        return all(scenario.status == "infeasible" for scenario in self.scenarios)

    @property
    def awaits_targets(self) -> bool:
        """Whether some goal still lacks the target that the scenarios need."""
        return self.model.lacks_targets and not (self.targets or self.request.front)

    @cached_property
    def goals(self) -> tuple[Goal, ...]:
        """What each design has in its `goals`: the model's, and then the shares of a front."""
        shares = shares_among(self.request.front)
        return (*self.model.goals, *(share_goal(self.model, name) for name in shares))

    @property
    def compared_goals(self) -> list[Goal]:
        """The goals of the front in its order, or else all."""
        goals = {goal.name: goal for goal in self.goals}
        return [goals[name] for name in self.request.front or goals]

    @property
    def shares(self) -> list[str]:
        """The names of the shares after a loss that every design has been measured for."""
        measured = self.all_designs[0].design.measures if self.all_designs else ()
        return shares_among(measured)

    @cached_property
    def tradeoffs(self) -> Tradeoffs:
        return tradeoffs(self.goals, self.designs)

    @cached_property
    def influence(self) -> Influence | None:
        """What the weights tell about the goals on the map, if there is one."""
        if not self.map:
            return None
        model = self.model
        priorities = [[model.goals[at].name for at in p.goals] for p in model.priorities]
        return influence(self.scenarios, priorities, list(self.map.goals))

    @cached_property
    def places(self) -> dict[Id, Place]:
        """Where each searched design lies on the map, if there is one."""
        if not self.map:
            return {}
        return {s.id: place(self.map, self.designs, s.design) for s in self.searched if s.design}

    @property
    def first_limits(self) -> tuple[Limit, ...]:
        """The limits as the user gave them. A relaxed one must not pass for one that was met."""
        return self.satisficing.initial if self.satisficing else ()

    @property
    def relaxations(self) -> list[tuple[Limit, ...]]:
        """The limits as the search relaxed them, and then as they were for the scenarios."""
        finals = (found.final for found in (self.search, self.satisficing) if found)
        return [limits for limits in dict.fromkeys(finals) if limits != self.first_limits]

    @property
    def search(self) -> WithinLimits | None:
        """The search, unless the limits have changed since."""
        found = self.within_limits
        return found if found and found.initial == self.first_limits else None

    @property
    def searched(self) -> list[Scenario]:
        """The designs of the search, which go by letters."""
        return self.within_limits.designs if self.within_limits else []

    @cached_property
    def designs(self) -> list[Distinct]:
        """The distinct designs of the scenarios."""
        return distinct(self.scenarios)

    @cached_property
    def all_designs(self) -> list[Distinct]:
        return [*distinct(self.searched), *self.designs]

    @cached_property
    def chosen_designs(self) -> list[Distinct]:
        """The designs to choose from: those of the search, and then the satisficing ones."""
        if not (found := self.satisficing):
            return self.all_designs
        searched, numbers = distinct(self.searched), set(found.scenarios)
        if not self.search:
            searched = [d for d in searched if meets_all(found.final, d.design)]
            searched.sort(key=lambda d: d.id not in found.searched)
        return [*searched, *(design for design in self.designs if design.id in numbers)]

    @property
    def ranked_designs(self) -> list[Distinct]:
        """Every design: the leading one, the chosen ones, and the rest. Cut it from the end."""
        first = [self.leading.design] if self.leading else []
        return list({d.id: d for d in (*first, *self.chosen_designs, *self.all_designs)}.values())

    @cached_property
    def leading(self) -> Leading | None:
        """The design to show first, if the run has one. This is decided nowhere else."""
        if not (chosen := self.chosen_designs):
            nearest = [x.scenario for x in self.satisficing.obstacles] if self.satisficing else []
            every = [d for d in self.designs if d.id in nearest] or self.all_designs
            return Leading(every[0], "missed", 0) if every else None
        first, within = chosen[0], [d for d in chosen if meets_all(self.first_limits, d.design)]
        if first not in within:
            return Leading(first, "relaxed", len(within))
        if self.search and first.design.origin == "search":
            return Leading(first, "recommended", len(within))
        if within[1:]:
            return Leading(first, "first", len(within))
        sample = self.front and not self.front.complete
        return Leading(first, "only" if sample else "recommended", 1)

    def scenario(self, number: Id, run: str = "This run") -> Scenario:
        """Return a scenario by its number, or a searched design by its letter."""
        every = [*self.searched, *self.scenarios]
        for scenario in every:
            if str(scenario.id) == str(number).strip().upper().lstrip("0"):
                return scenario
        known = ranges(scenario.id for scenario in every)
        raise misuse(f"{run} has no {self.noun} {number}.", f"Its {self.noun}s are {known}.")

    def evaluation(self, design: Design) -> Evaluation:
        return Evaluation.by_label(self.model, design.variables, design.overall)
