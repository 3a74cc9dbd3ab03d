"""What is found about a design when the data vary."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from codemr_lang.model.measures import EXTREMES, Measure
from codemr_lang.model.model import Goal, Limit
from codemr_lang.results.judging import meets
from codemr_lang.solving.scenario import Design
from codemr_lang.tolerances import FEASIBLE, NOISE

UNDEFINED = 1e300
"""Stands for the extreme of a goal that some variation leaves without a value."""
_MUCH = 0.25  # of the distance that first order gives


@dataclass(frozen=True)
class Checked:
    """A response of a `DCI`, an `EMI` or a robust constraint: its worst value to first order, and
    its true one. It `holds` if the true one meets the limit. An index may stand in a `constraint`,
    which asks that it be `least_index` or more."""

    name: str
    kind: str
    relation: str
    limit: float
    value: float
    first_order: float
    worst: float
    exact: bool
    holds: bool
    differs: bool
    constraint: str = ""
    least_index: float = 1.0

    @property
    def breaks(self) -> str:
        """The name of the constraint that fails if first order misleads."""
        return self.name if self.kind == "constraint" else self.constraint

    @property
    def misleads(self) -> bool:
        """Whether first order promises room that the true worst value does not leave."""
        if self.kind == "constraint":
            return not self.holds
        sign = 1 if self.relation == "<=" else -1
        room, first, true = (
            sign * (x - self.value) for x in (self.limit, self.first_order, self.worst)
        )
        room += FEASIBLE * max(abs(self.limit), abs(self.value), first)
        short = self.least_index > 1 or not self.holds
        return short and self.least_index * first <= room < self.least_index * true


@dataclass(frozen=True)
class Robustness:
    """How far the goals of one design can move under `vary`, and which constraints can break."""

    lowest: dict[str, float]
    highest: dict[str, float]
    estimated: list[str]
    """The goals and constraints whose extremes are not proven: the true ones may be worse."""
    breaks: dict[str, float]
    """The most by which each constraint can be missed."""
    spreads: dict[str, float] = field(default_factory=dict)
    """How far each goal moves to first order, where that is known."""
    responses: list[Checked] = field(default_factory=list)

    def first_order(self, name: str, value: float, worst: float) -> float | None:
        """Return the goal's value, moved by its spread to the side of `worst`."""
        if name not in self.spreads:
            return None
        up = worst > value or worst > self.lowest[name]
        return value + self.spreads[name] * (1 if up else -1)

    def worst(self, goal: Goal) -> float:
        return max(self.lowest[goal.name], self.highest[goal.name], key=goal.badness)

    @property
    def measures(self) -> dict[str, float]:
        sides = zip(EXTREMES, (self.lowest, self.highest), strict=True)
        return {Measure(kind, goal).name: own[goal] for kind, own in sides for goal in own}

    @property
    def misleading(self) -> list[Checked]:
        """The responses that are safe to first order, and not at their true worst value."""
        return [response for response in self.responses if response.misleads]

    def capability(self, limit: Limit, design: Design) -> float:
        """Return the design capability index, (value - limit) / (value - worst value). It is
        infinite if nothing moves the goal."""
        sign, value = 1 if limit.relation == ">=" else -1, design.goals[limit.name]
        worst = (self.lowest if limit.relation == ">=" else self.highest)[limit.name]
        room, reach = sign * (value - limit.value), sign * (value - worst)
        if reach <= NOISE * abs(value):
            return math.inf if meets(replace(limit, robust=False), design) else -math.inf
        return room / reach


def differs_much(value: float, first_order: float, worst: float) -> bool:
    return abs(worst - first_order) > _MUCH * abs(first_order - value) + FEASIBLE * abs(value)
