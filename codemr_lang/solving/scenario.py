"""What solving one combination of weights gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple

Id = int | str
"""A scenario's number, or the letter of a design that a search found."""
Origin = Literal["weights", "front", "search"]
"""How a design was found."""
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unsolved"]
OPEN_GAP = "the gap was not closed"
"""The note on an unproven design, if no `Stop` says more."""


class Stop(Enum):
    """Why a solve ended before it had its answer. The value says so in a note's words."""

    OUT_OF_TIME = "time ran out"
    STALLED = "the proof was closing too slowly"
    CRASHED = "the solver crashed or ran out of memory"
    OUT_OF_BUDGET = "the budget ran out"
    GAVE_UP = "the solver gave up"

    @property
    def advice(self) -> str:
        """A sentence on what the user can try next, or nothing."""
        return {
            Stop.OUT_OF_TIME: "A longer --time-limit may help.",
            Stop.STALLED: "Give --time-limit for a longer try.",
            Stop.CRASHED: "Fewer --jobs or a shorter --time-limit may help.",
        }.get(self, "")

    @classmethod
    def of_note(cls, note: str) -> "Stop | None":
        """Return the stop that a saved run's note tells of, since its file has only the words."""
        return next((stop for stop in cls if stop.value in note), None)


NEEDS_TIME = (Stop.OUT_OF_TIME, Stop.STALLED)
"""The stops after which a solve might have got further with a longer time limit."""


@dataclass(frozen=True, eq=False)
class Design:
    """Checked values by label, in the model's order. Scenarios with one answer share one design."""

    variables: dict[str, float] = field(repr=False)
    goals: dict[str, float]
    measures: dict[str, float] = field(default_factory=dict)
    """What else can be limited, by `Limit.measure`."""
    origin: Origin = "weights"
    futures: list[dict[int, float]] = field(default_factory=list, repr=False)
    """For each future, its own variables that are not 0, by position. `variables` are the
    plan's."""
    overall: dict[int, float] = field(default_factory=dict)
    """The quantities over all futures, by the keys of their operations."""

    def value(self, measure: str) -> float:
        return self.goals[measure] if measure in self.goals else self.measures[measure]


TIE_BREAK = "the tie-break"


class Unproven(NamedTuple):
    """A stage, such as `priority 1`, whose value is not proven best. No design beats `bound`."""

    stage: str
    value: float
    bound: float | None


@dataclass(frozen=True)
class Scenario:
    """The result for one combination of weights. `best` has the least value of each priority's
    function, and `note` says what went wrong, if anything did."""

    id: Id
    status: Status
    weights: dict[str, float]
    best: list[float]
    design: Design | None
    gap: float | None = None
    note: str = ""
    unproven: tuple[Unproven, ...] = ()
    stop: Stop | None = None

    @property
    def searched(self) -> bool:
        return self.design is not None and self.design.origin == "search"

    @property
    def goals(self) -> dict[str, float]:
        return self.design.goals if self.design else {}

    @property
    def variables(self) -> dict[str, float]:
        return self.design.variables if self.design else {}


@dataclass
class Verification:
    """What the second solves of `--verify` found. `corrected` has, for each disagreement, the
    value that was first called the best, and the better one that took its place."""

    confirmed: int = 0
    unconfirmed: int = 0
    corrected: list[list[float]] = field(default_factory=list)

    def __add__(self, other: "Verification") -> "Verification":
        counts = self.confirmed + other.confirmed, self.unconfirmed + other.unconfirmed
        return Verification(*counts, sorted(self.corrected + other.corrected))


def detour_sentence(detour: str) -> str:
    """Tell the reader of another way that a solve had to take."""
    return f"Part of this was solved again {detour}."


class Distinct(NamedTuple):
    """A design and the scenarios that lead to it. Reports name it after the first of them."""

    design: Design
    scenarios: list[Id]

    @property
    def id(self) -> Id:
        return self.scenarios[0]


def distinct(scenarios: Iterable[Scenario]) -> list[Distinct]:
    """Group the scenarios by their design, in the order in which the designs first appear."""
    found: dict[Design, list[Id]] = {}
    for scenario in scenarios:
        if scenario.design:
            found.setdefault(scenario.design, []).append(scenario.id)
    return [Distinct(*item) for item in found.items()]
