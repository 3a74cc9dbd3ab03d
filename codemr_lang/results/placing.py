"""Where the map holds scenarios and where it only guesses, and where searched designs go on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.isom import is_constant
from codemr_lang.solving.scenario import Design, Distinct

_FAR = 0.25


class Place(NamedTuple):
    """The cell whose goals are most like a searched design's. The two differ most in `goal`, by
    the share `miss` of that goal's range over the scenarios."""

    cell: int
    goal: str
    miss: float
    far: bool


def remoteness(goal_map: GoalMap) -> list[int]:
    """Return for each cell 0 if it holds a scenario, 1 if a neighbour does, and otherwise 2."""
    centres = np.array(goal_map.positions)
    apart = np.full(len(centres), np.inf)
    for cell in set(goal_map.cell_of.values()):
        apart = np.minimum(apart, np.hypot(*(centres - centres[cell]).T))
    return [0 if steps < 0.5 else 1 if steps < 1.5 else 2 for steps in apart]


def place(goal_map: GoalMap, mapped: Sequence[Distinct], design: Design) -> Place:
    """Return the place of a design that has no weights, on the map of the `mapped` designs."""
    misses = []
    for goal, cells in goal_map.goals.items():
        own, reached = design.value(goal), [other.design.value(goal) for other in mapped]
        low, high = min(reached), max(reached)
        if is_constant(low, high):  # there is no range, so any other value misses wholly
            misses.append(np.full(len(cells), float(not is_constant(*sorted((low, own))))))
        else:
            misses.append(np.abs(np.array(cells) - own) / (high - low))
    table = np.column_stack(misses)
    cell = int(np.hypot.reduce(table, axis=1).argmin())
    miss = round(float(table[cell].max()), 6)
    return Place(cell, list(goal_map.goals)[table[cell].argmax()], miss, miss > _FAR)
