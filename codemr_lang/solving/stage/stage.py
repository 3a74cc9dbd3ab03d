"""One step of a scenario, and what comes of it.

Costs, holds and deviations all run over d⁻ and d⁺ of each goal in turn.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.model import Goal, Model
from codemr_lang.solving.scenario import NEEDS_TIME, Status, Stop
from codemr_lang.tolerances import CLEAN, LEAN, NOISE, PROVEN, REFUTED, SOLVER

BRIEF = 0.1
"""The share of the time limit that a `brief` stage gets."""
_LEVERAGE = 100  # how much more than a constraint's miss the value may owe to it

Verified = Literal["", "confirmed", "corrected", "unconfirmed"]
"""What the second solve of `--verify` made of the first."""


def exceeds(value: float, other: float, tolerance: float = PROVEN) -> bool:
    """Tell whether one value of a stage's function is clearly above another."""
    return value - other > tolerance * max(1.0, min(abs(value), abs(other)))


def gap_of(value: float, bound: float) -> float:
    """Return how far a value is above its bound, as a share of the value, and 1 at most."""
    return min(1.0, max(0.0, value - bound) / max(abs(value), NOISE))


class Point(NamedTuple):
    """A checked design, with all the program's columns. `noise` is how far rounding alone may have
    moved each deviation."""

    columns: Vector
    goals: Vector
    deviations: Vector
    noise: Vector
    strain: float
    """The tolerance that it needs to meet every constraint."""

    def variables(self, model: Model) -> Vector:
        """Return the values of the model's own variables, which are the first columns."""
        return self.columns[: len(model.variables)]

    def hold(self, costs: Vector, limit: float) -> Hold:
        """Return a hold of these costs at `limit`, with the slack that this design needs.

        A design that leans on a tolerance can be a shade better than any true one, and an exact
        hold would leave a solver nothing. A clean one gets no slack: the next priority would spend
        it, and so rule out designs that truly tie."""
        slack = min(_LEVERAGE * self.strain, SOLVER) if self.strain > CLEAN else 0.0
        return Hold(costs, limit, slack)

    def meets(self, hold: Hold) -> bool:
        return bool(hold.costs @ (self.deviations - self.noise) <= hold.limit)


class Hold(NamedTuple):
    """A limit that keeps a higher priority's function at its best while lower ones are solved.

    The solver is given at least `slack` beyond it. It is `cut_short` if the proof of its limit was.
    Two things may be proven of all designs within it: `forced` has the integer columns in which
    they are the same, and `floors` has the least value of each deviation."""

    costs: Vector
    limit: float
    slack: float = 0.0
    forced: tuple[int, ...] = ()
    cut_short: bool = False
    floors: tuple[float, ...] = ()


class Outcome(NamedTuple):
    """The checked result of a stage. `note` says in words what went wrong, if anything did."""

    status: Status
    point: Point | None = None
    value: float = math.nan
    gap: float = 0.0
    calls: int = 0
    note: str = ""
    forced: tuple[int, ...] = ()
    verified: Verified = ""
    overruled: float | None = None
    """If it is `corrected`, the value that the first solve had called the best."""
    bound: float | None = None
    """If it is `feasible`, what no design is better than, where that is known."""
    detours: tuple[str, ...] = ()
    """Each other way that had to be taken, in words that follow "solved again"."""
    stop: Stop | None = None

    @classmethod
    def unproven(
        cls, point: Point, value: float, bound: float, note: str, stop: Stop | None = None
    ) -> Outcome:
        least = bound if bound > -math.inf else None
        return cls(
            "feasible", point, value, gap_of(value, bound), note=note, bound=least, stop=stop
        )

    @property
    def least(self) -> float:
        """What the solve proves that its costs cannot go below."""
        if self.status == "optimal":
            return self.value
        return -math.inf if self.bound is None else self.bound

    @property
    def cut_short(self) -> bool:
        return self.stop in NEEDS_TIME

    def hold(self, costs: Vector, limit: float) -> Hold:
        assert self.point
        return self.point.hold(costs, limit)._replace(cut_short=self.cut_short)


class Change(Protocol):
    """A small description of a changed copy of the model, from which each worker makes that copy.
    Equal changes give equal models, and have the same `repr`."""

    def apply(self, model: Model) -> Model: ...


@dataclass(frozen=True, eq=False)
class Stage:
    """A job that minimises `costs` under `holds`. `start` is a design that is known to meet them. A
    `brief` stage is not worth a whole time limit."""

    costs: Vector
    holds: tuple[Hold, ...] = ()
    start: Point | None = None
    brief: bool = False
    resolution: float = math.inf
    """The size that no miss or gap may reach, where costs and holds count whole steps."""
    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """Further bounds on variables. Only for a linear model, and a stage that is no job itself."""
    change: Change | None = None
    """The copy of the model to solve, if not the model itself."""
    one_of_many: bool = False
    """Many like it will follow, so a solver's costly heuristics do not pay."""
    reachable: bool = False
    """Some design is thought to meet the holds exactly, though there is no `start` to show it."""
    kind: ClassVar[Literal["stage", "shortcut"]] = "stage"
    """A shortcut seeks no design, but a proof that speeds up later stages. It may be skipped."""

    @property
    def forced(self) -> dict[int, tuple[float, float]]:
        """The integer variables that the holds force to one value, given as equal bounds."""
        at = self.start.columns.tolist() if self.start else []
        return {column: (at[column], at[column]) for hold in self.holds for column in hold.forced}

    @property
    def floor(self) -> float:
        """A lower bound on the costs that needs no solver, as no deviation is below 0."""
        return 0.0 if (self.costs >= 0).all() else -math.inf

    @property
    def warm_start(self) -> Vector | None:
        """The start to give a solver, if it lies well inside the holds. Rounding can hide all
        designs within a tight hold, and a solver with a start would then call that optimal."""
        if not self.start:
            return None
        deviations = self.start.deviations
        holds = (hold for hold in self.holds if hold.costs.any())
        inside = all(exceeds(h.limit, float(h.costs @ deviations), REFUTED) for h in holds)
        return self.start.columns if inside else None

    def value(self, point: Point) -> float:
        return float(self.costs @ point.deviations)

    def reaches(self, point: Point, bound: float) -> bool:
        value = self.value(point)
        return not exceeds(value, bound) and value - bound < self.resolution

    def is_at(self, point: Point, floor: float) -> bool:
        """Tell whether a design meets a floor but for rounding, so that no solve can improve it."""
        return self.value(point) - float(abs(self.costs) @ point.noise) <= floor + CLEAN

    def beats(self, point: Point, other: Point) -> bool:
        """Tell whether a design is better than another by more than rounding."""
        gains = other.deviations - point.deviations
        noise = np.minimum(np.abs(gains), np.maximum(other.noise, point.noise))
        return bool(self.costs @ gains > np.abs(self.costs) @ noise)

    def as_good(self, exact: Point, leaning: Point, bound: float) -> bool:
        """Tell whether an exact design may replace one that leans on a tolerance. It may cost a
        shade more, unless that loses the proof."""
        value = self.value(leaning)
        return not exceeds(self.value(exact), value if exceeds(value, bound) else min(value, bound))

    def run(self, engine: Any) -> Outcome:
        """Solve it. The engine builds on this file, so its type cannot be named here."""
        outcome: Outcome = engine.changed(self.change).minimize(self)
        return outcome

    def unanswered(self, note: str, stop: Stop | None = None) -> Outcome:
        """Return the outcome if no solve can be had: the start if there is one, with no proof."""
        if self.start is None:
            return Outcome("unsolved", note=note, stop=stop)
        return Outcome.unproven(self.start, self.value(self.start), -math.inf, note, stop)


def unwanted(goals: Sequence[Goal]) -> Vector:
    """Return a row of costs for each goal, with 1 at its unwanted deviations."""
    rows = np.zeros((len(goals), 2 * len(goals)))
    for n, goal in enumerate(goals):
        rows[n, 2 * n] = goal.sense == "match" or goal.wants_excess
        rows[n, 2 * n + 1] = goal.sense == "match" or not goal.wants_excess
    return rows


def signed(goals: Sequence[Goal]) -> Vector:
    """Return a row of costs for each goal: its unwanted less its wanted deviation."""
    return 2 * unwanted(goals) - np.repeat(np.eye(len(goals)), 2, axis=1)


def tie_breaks(goals: Sequence[Goal]) -> list[Vector]:
    """Return the costs that break ties. Each is for when the one before it is unbounded.

    The first is all unwanted less all wanted deviation. Designs can tie on that too, so each goal
    weighs up to 1.00001, earlier ones more, by amounts with no simple ratio between them."""
    counted, both = unwanted(goals).sum(axis=0), signed(goals).sum(axis=0)
    lean = 1 + LEAN * np.exp(-np.arange(2 * len(goals)) / max(1, len(goals)))
    for n, goal in enumerate(goals):
        if goal.sense != "match":
            lean[2 * n + 1] = lean[2 * n]
    return [both * lean, both, counted * lean]
