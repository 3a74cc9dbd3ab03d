"""A front as plain data, and which of its designs no weighting could reach."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from codemr_lang.model.model import Goal, Limit
from codemr_lang.solving.scenario import Id, Scenario
from codemr_lang.tolerances import FEASIBLE


@dataclass(frozen=True)
class Front:
    """For every feasible design, some listed one is worse by at most `coverage` of the front's
    range on each of the `goals`."""

    goals: list[str]
    complete: bool
    coverage: float
    unsupported: list[Id]
    """The designs in a dent: at any weights, another is better."""
    held: list[Limit] = field(default_factory=list)
    """The limits that were constraints while it was found. A run's limits can change later."""


def unsupported(goals: Sequence[Goal], designs: Sequence[Scenario]) -> list[Id]:
    """Those that a mixture of other designs beats on every goal."""
    if len(designs) < 3:
        return []
    import numpy as np

    from codemr_lang.solving.sweep.cones import Cones

    values = np.array([[goal.badness(d.goals[goal.name]) for goal in goals] for d in designs])
    widths = np.ptp(values, axis=0)
    values = ((values - values.min(axis=0)) / np.where(widths > 0, widths, 1.0))[:, widths > 0]
    cones, left = Cones(), np.ones(len(designs), bool)
    for n, own in enumerate(values):
        left[n] = cones.shortfall(own, values[left]) <= FEASIBLE
    return [design.id for design, reached in zip(designs, left, strict=True) if not reached]
