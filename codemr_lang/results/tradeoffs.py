"""Which goals conflict, which go together, and which designs are beaten outright."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codemr_lang.model.model import Goal
from codemr_lang.tolerances import NOISE

if TYPE_CHECKING:
    from codemr_lang.compiler.matrix import Vector
    from codemr_lang.solving.scenario import Distinct, Id

STRONG = 0.5
_FEWEST_DESIGNS = 3


class Pair(NamedTuple):
    """Spearman's rank correlation over the distinct designs, each goal ranked from best to worst:
    1 if what is good for one is good for the other, -1 if they are opposed."""

    first: str
    second: str
    correlation: float


@dataclass(frozen=True)
class Tradeoffs:
    """`pairs` runs from the most opposed, and leaves out goals that do not vary. `dominated` has,
    for a design, one that is as good on every goal and better on some."""

    best: dict[str, float]
    worst: dict[str, float]
    pairs: list[Pair]
    dominated: dict[Id, Id]


def tradeoffs(goals: Sequence[Goal], designs: Sequence[Distinct]) -> Tradeoffs:
    if not designs or not goals:
        return Tradeoffs({}, {}, [], {})
    values = {
        g.name: sorted((d.design.goals[g.name] for d in designs), key=g.badness) for g in goals
    }
    ranks = np.array([_ranks(goal, designs) for goal in goals])
    varying = [n for n in range(len(goals)) if np.ptp(ranks[n]) and len(designs) >= _FEWEST_DESIGNS]
    matrix = np.corrcoef(ranks[varying]) if len(varying) > 1 else np.zeros((0, 0))
    pairs = [
        Pair(goals[a].name, goals[b].name, round(float(matrix[i, j]), 6))
        for (i, a), (j, b) in combinations(enumerate(varying), 2)
    ]
    return Tradeoffs(
        {name: ordered[0] for name, ordered in values.items()},
        {name: ordered[-1] for name, ordered in values.items()},
        sorted(pairs, key=lambda pair: pair.correlation),
        {designs[loser].id: designs[winner].id for loser, winner in _dominated(ranks).items()},
    )


def _ranks(goal: Goal, designs: Sequence[Distinct]) -> Vector:
    """Values that differ only by rounding share the mean of their ranks."""
    values = np.array([distinct.design.goals[goal.name] for distinct in designs])
    badness = np.array([goal.badness(value) for value in values.tolist()])
    order = badness.argsort()
    apart = np.diff(badness[order]) > NOISE * np.abs(values).max()
    group = np.concatenate([[0], apart.cumsum()])
    sizes = np.bincount(group)
    ranks = np.empty(len(designs))
    ranks[order] = (sizes.cumsum() - (sizes - 1) / 2)[group]
    return ranks


def _dominated(ranks: Vector) -> dict[int, int]:
    order = ranks.sum(axis=0).argsort(kind="stable")  # a design can only lose to one before it
    ranked, found = ranks[:, order], {}
    for n in range(1, len(order)):
        as_good = np.flatnonzero((ranked[:, :n] <= ranked[:, n : n + 1]).all(axis=0))
        if len(as_good) and (ranked[:, as_good[0]] < ranked[:, n]).any():
            found[int(order[n])] = int(order[as_good[0]])
    return dict(sorted(found.items()))
