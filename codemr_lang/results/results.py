"""Everything that a run found."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from codemr_lang.diagnostics import misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.phrases import ranges
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.robustness.record import Robustness
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.judging import meets
from codemr_lang.results.satisficing import Satisficing
from codemr_lang.results.tradeoffs import Tradeoffs, tradeoffs
from codemr_lang.solving.scenario import Design, Distinct, Id, Scenario, Verification, distinct

if TYPE_CHECKING:
    from codemr_lang.questions.conflict.record import Conflict
    from codemr_lang.questions.search.record import WithinLimits
    from codemr_lang.questions.targets.record import Targets


class Leading(NamedTuple):
    """A design is recommended if it alone meets the first limits, or if a search chose it for its
    margin. The `only` one on an incomplete front is not, as it is a mere sample. `rivals` is how
    many designs meet them."""

    design: Distinct
    standing: Literal["recommended", "only", "first", "relaxed", "missed"]
    rivals: int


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
    robustness: dict[Id, Robustness] = field(default_factory=dict)
    """By design, if the model varies its data."""
    stressed: list[Stressed] = field(default_factory=list)
    verification: Verification | None = None
    within_limits: WithinLimits | None = None
    front: Front | None = None
    """If given, `scenarios` are the designs of a front: they and the model have no weights."""
    constrained: bool = False
    """Whether the scenarios were solved with the first limits as constraints."""
    targets: Targets | None = None
    detours: list[str] = field(default_factory=list)
    """The other ways that some solves had to take, in words that follow "solved again"."""

    @property
    def noun(self) -> str:
        """What a reader calls one of the `scenarios`."""
        return "design" if self.front else "scenario"

    @property
    def compared_goals(self) -> list[Goal]:
        """Those of the front in its order, or else all."""
        goals = {goal.name: goal for goal in self.model.goals}
        return [goals[name] for name in (self.front.goals if self.front else goals)]

    @cached_property
    def designs(self) -> list[Distinct]:
        return distinct(self.scenarios)

    @cached_property
    def tradeoffs(self) -> Tradeoffs:
        return tradeoffs(self.model.goals, self.designs)

    @property
    def first_limits(self) -> tuple[Limit, ...]:
        """As the user gave them. A relaxed limit must not pass for one that was met."""
        return self.satisficing.initial if self.satisficing else ()

    @property
    def relaxations(self) -> list[tuple[Limit, ...]]:
        """The limits as the search relaxed them, and then as they were for the scenarios."""
        finals = (found.final for found in (self.search, self.satisficing) if found)
        return [limits for limits in dict.fromkeys(finals) if limits != self.first_limits]

    @property
    def satisficing_designs(self) -> list[Distinct]:
        """Without limits, every design."""
        if self.satisficing is None:
            return self.designs
        chosen = set(self.satisficing.scenarios)
        return [design for design in self.designs if design.id in chosen]

    @property
    def searched(self) -> list[Scenario]:
        """The designs of the search, which go by letters."""
        return self.within_limits.designs if self.within_limits else []

    @cached_property
    def all_designs(self) -> list[Distinct]:
        return [*distinct(self.searched), *self.designs]

    @property
    def search(self) -> WithinLimits | None:
        """The search, unless the limits have changed since."""
        found, now = self.within_limits, self.satisficing
        return found if found and now and found.initial == now.initial else None

    @property
    def chosen_designs(self) -> list[Distinct]:
        """Those to choose from: of the search, and then the satisficing ones."""
        searched = distinct(self.searched)
        if self.satisficing and not self.search:
            first, limits = self.satisficing.searched, self.satisficing.final
            searched = [d for d in searched if all(meets(x, d.design) for x in limits)]
            searched.sort(key=lambda d: d.id not in first)
        return [*searched, *self.satisficing_designs]

    @property
    def chosen_first(self) -> list[Distinct]:
        """Every design. The chosen ones come first, and so are the last to be left out."""
        return list({d.id: d for d in (*self.chosen_designs, *self.all_designs)}.values())

    @property
    def leading(self) -> Leading:
        """The design to show first, of a run that has one."""
        if not (chosen := self.chosen_designs):
            return Leading(self.all_designs[0], "missed", 0)
        within = [d for d in chosen if all(meets(x, d.design) for x in self.first_limits)]
        if chosen[0] not in within:
            return Leading(chosen[0], "relaxed", len(within))
        if self.search and isinstance(chosen[0].id, str):
            return Leading(chosen[0], "recommended", len(within))
        if within[1:]:
            return Leading(chosen[0], "first", len(within))
        return Leading(
            chosen[0], "only" if self.front and not self.front.complete else "recommended", 1
        )

    def scenario(self, number: Id, run: str = "This run") -> Scenario:
        """By its number, or a searched design by its letter."""
        every = [*self.searched, *self.scenarios]
        for scenario in every:
            if str(scenario.id) == str(number).strip().upper().lstrip("0"):
                return scenario
        known = ranges(scenario.id for scenario in every)
        raise misuse(f"{run} has no {self.noun} {number}.", f"Its {self.noun}s are {known}.")

    def design_or_default(self, number: Id | None, run: str) -> tuple[Scenario, str]:
        """A scenario that has a design; and if none was asked for, why it is this one."""
        if not self.all_designs:
            raise misuse(f"The run {run} has no design.", "Its report says why.")
        if number is not None:
            found = self.scenario(number, f"The run {run}")
            if not found.design:
                known = ranges((n for d in self.all_designs for n in d.scenarios), most=8)
                message = f"Scenario {found.id} of {run} has no design: it is {found.status}."
                raise misuse(message, f"These have one: {known}.")
            return found, ""
        design, standing, rivals = self.leading
        within = f"the first of {rivals:,} designs that meet its limits"
        why = {
            "recommended": "its recommended design" if self.satisficing else "its only design",
            "only": "the only one on its list that meets its limits"
            if self.satisficing
            else "its only design",
            "first": within
            if self.satisficing
            else f"the first of its {rivals:,} designs, as it has no limits",
            "relaxed": "which meets its limits only once they are relaxed",
            "missed": "its first design, as none of them meets the limits",
        }
        return self.scenario(design.id), why[standing]

    def evaluation(self, design: Design) -> Evaluation:
        return Evaluation.by_label(self.model, design.variables)
