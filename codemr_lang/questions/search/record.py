"""What a search within the limits found."""

from dataclasses import dataclass, field
from typing import Literal

from codemr_lang.model.model import Limit
from codemr_lang.results.satisficing import by_key
from codemr_lang.solving.scenario import Id, Scenario, Stop

Verdict = Literal["found", "impossible", "unknown"]


@dataclass(frozen=True)
class WithinLimits:
    """The outcome of a search. `status` speaks of the `initial` limits, and the designs meet the
    `final` ones."""

    status: Verdict
    initial: tuple[Limit, ...]
    final: tuple[Limit, ...]
    conflicting: tuple[Limit, ...]
    designs: list[Scenario]
    """The designs that it found. They go by letters, and have no weights."""
    best_design: dict[str, Id]
    """For each limited goal, the design that is best for it."""
    endless: list[str]
    """The limited goals that have no best."""
    failed: list[str]
    """The limits that were only checked, and that some design of the search missed."""
    notes: list[str]
    """Why a step is not proven."""
    instead: dict[str, float] = field(default_factory=dict)
    """Other relaxations: where a limit would have to go if it alone moved."""
    stop: Stop | None = None

    @property
    def limits(self) -> dict[str, float]:
        return {key: limit.value for key, limit in by_key(self.final).items()}

    @property
    def conflict(self) -> list[str]:
        return [key for key, limit in by_key(self.initial).items() if limit in self.conflicting]

    def best_for(self, design: Id) -> list[str]:
        return [goal for goal, letter in self.best_design.items() if letter == design]

    @property
    def best(self) -> dict[str, float]:
        designs = {design.id: design for design in self.designs}
        return {goal: designs[letter].goals[goal] for goal, letter in self.best_design.items()}
