"""Which scenarios meet every limit, and the stepwise relaxation while none does."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from codemr_lang.model.model import Limit, Model, Relaxation
from codemr_lang.model.relaxation import relaxation_order
from codemr_lang.results.judging import meets, meets_all
from codemr_lang.solving.scenario import Design, Id, Scenario


class Step(NamedTuple):
    """One change of a limit, and how many scenarios are satisficing after it."""

    action: Literal["move", "open", "draw back"]
    before: Limit
    after: Limit
    left: int


class Obstacle(NamedTuple):
    """A limit that the nearest scenario misses, and the value that it reaches."""

    limit: Limit
    scenario: Id
    value: float


@dataclass(frozen=True)
class Satisficing:
    """The limits as given and as relaxed by the `steps`, and the `scenarios` that meet the
    latter."""

    initial: tuple[Limit, ...]
    final: tuple[Limit, ...]
    initial_count: int
    steps: list[Step]
    scenarios: list[Id]
    obstacles: list[Obstacle]
    searched: list[Id]
    """The designs of a search that meet the first limits."""

    @property
    def initial_limits(self) -> dict[str, float]:
        return {key: limit.value for key, limit in by_key(self.initial).items()}

    @property
    def limits(self) -> dict[str, float]:
        return {key: limit.value for key, limit in by_key(self.final).items()}


def moved(initial: Sequence[Limit], final: Sequence[Limit]) -> list[Limit]:
    """Return the final limits that differ from the first."""
    return [new for old, new in zip(initial, final, strict=True) if old != new]


def by_key(limits: Sequence[Limit]) -> dict[str, Limit]:
    """Return the limits by name. Where a goal has several, `robust` and then the side tell them
    apart."""
    plain = {limit.name for limit in limits if not limit.robust}
    names = [limit.name + " robust" * (limit.robust and limit.name in plain) for limit in limits]
    return {
        name if names.count(name) == 1 else f"{name} {limit.relation}": limit
        for name, limit in zip(names, limits, strict=True)
    }


def measured(limit: Limit, design: Design) -> float:
    """Return the design's value that the limit applies to."""
    return design.value(limit.measure)


def meeting(limits: Sequence[Limit], scenarios: Iterable[Scenario]) -> list[Id]:
    """Return the scenarios that meet all of these limits."""
    return [s.id for s in scenarios if s.design and meets_all(limits, s.design)]


def with_limits(limits: Iterable[Limit], others: Iterable[Limit]) -> tuple[Limit, ...]:
    """Merge two lists of limits. The `others` take the place of those on the same side of the same
    goal, and keep their marks."""
    merged = list(limits)
    for new in others:
        same = [old for old in merged if (old.name, old.relation) == (new.name, new.relation)]
        if old := min(same, key=lambda old: old.robust != new.robust, default=None):
            marks = {"critical": new.critical or old.critical, "robust": new.robust or old.robust}
            merged[merged.index(old)] = Limit(new.name, new.relation, new.value, **marks)
        else:
            merged.append(new)
    return tuple(merged)


def satisfice(
    scenarios: Sequence[Scenario],
    initial: Sequence[Limit],
    relaxations: Sequence[Relaxation],
    relax: bool = True,
    searched: Sequence[Scenario] = (),
) -> Satisficing:
    """Find the scenarios that meet the limits. While none does, relax them by the model's rule."""
    solved = {s.id: s.design for s in scenarios if s.design}
    limits = list(initial)
    steps: list[Step] = []
    opened: dict[int, Limit] = {}
    found = meeting(limits, scenarios)
    initial_count = len(found)

    def change(action: Literal["move", "open", "draw back"], at: int, value: float) -> list[Id]:
        before, limits[at] = limits[at], replace(limits[at], value=value)
        left = meeting(limits, scenarios)
        steps.append(Step(action, before, limits[at], len(left)))
        return left

    for at, to in relaxation_order(initial, relaxations) if relax and solved else ():
        if found:
            break
        if to is None and at not in opened:
            opened[at] = limits[at]
            found = change("open", at, math.inf if limits[at].relation == "<=" else -math.inf)
        elif to is not None and limits[at].shortfall(to) > 0:
            found = change("move", at, to)

    obstacles = [] if found else _obstacles(limits, solved)
    for at in reversed(opened):
        if not found:
            limits[at] = opened[at]
        elif any(meets(initial[at], solved[s]) for s in found):
            found = change("draw back", at, initial[at].value)
        else:
            values = [measured(initial[at], solved[s]) for s in found]
            found = change("draw back", at, (min if limits[at].relation == "<=" else max)(values))
    return Satisficing(
        tuple(initial),
        tuple(limits),
        initial_count,
        steps,
        found,
        obstacles,
        meeting(initial, searched),
    )


def _obstacles(limits: Sequence[Limit], solved: dict[Id, Design]) -> list[Obstacle]:
    """Return what the scenario with the least sum of relative misses fails to meet."""

    def distance(scenario: Id) -> float:
        return sum(
            limit.shortfall(measured(limit, solved[scenario])) / (abs(limit.value) or 1)
            for limit in limits
            if not meets(limit, solved[scenario])
        )

    if not solved:
        return []
    nearest = min(solved, key=distance)
    missed = (limit for limit in limits if not meets(limit, solved[nearest]))
    return [Obstacle(limit, nearest, measured(limit, solved[nearest])) for limit in missed]


def margin(model: Model, limits: Sequence[Limit], design: Design) -> float:
    """Return the least share that the design has to spare at any of these limits."""
    return min(0.0 - x.shortfall(measured(x, design)) / model.size_of(x) for x in limits)


def room_at(model: Model, limit: Limit, design: Design) -> float:
    """Return the margin at one limit as reports show it: negative only if the limit is missed."""
    room = margin(model, [limit], design)
    return max(room, 0.0) if meets(limit, design) else room
