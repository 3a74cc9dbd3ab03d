"""What solving one combination of weights gives."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unsolved"]


@dataclass(frozen=True, eq=False)
class Design:
    """Checked values by label, in the model's order. Scenarios with one answer share one design."""

    variables: dict[str, float] = field(repr=False)
    goals: dict[str, float]
    measures: dict[str, float] = field(default_factory=dict)
    """What else can be limited, by `Limit.measure`."""

    def value(self, measure: str) -> float:
        return self.goals[measure] if measure in self.goals else self.measures[measure]


@dataclass(frozen=True)
class Scenario:
    """`best` is the least value of each priority's function; `note` says what went wrong."""

    id: int
    status: Status
    weights: dict[str, float]
    best: list[float]
    design: Design | None
    gap: float | None = None
    note: str = ""

    @property
    def goals(self) -> dict[str, float]:
        return self.design.goals if self.design else {}

    @property
    def variables(self) -> dict[str, float]:
        return self.design.variables if self.design else {}
