"""A last check on the solver's proofs: no scenario's design may be beaten by another scenario's."""

import numpy as np

from codemr_lang.model.model import Model
from codemr_lang.solving.stage.stage import Outcome, tie_breaks, unwanted
from codemr_lang.solving.sweep.preemptive import Trails
from codemr_lang.tolerances import FLAT, REFUTED, ROUNDING

_MOST_PAIRS = 50_000_000

_BEATEN = "another scenario's design beat what the solver had called best"


def cross_check(model: Model, trails: Trails, curved: bool) -> Trails:
    """Give each scenario that is beaten the better design, and no longer count it as proven."""
    clearly = 10 * FLAT if curved else REFUTED  # a curve is flat at its best
    ends = (trail[-1].point for trail in trails.values())
    points = list({point.goals.tobytes(): point for point in ends if point}.values())
    points = points[:: 1 + len(points) * len(trails) // _MOST_PAIRS]
    if len(points) < 2:
        return trails
    deviations = np.array([point.deviations for point in points])
    counted = deviations @ unwanted(model.goals).T
    own = [counted[:, priority.goals] for priority in model.priorities]
    ties = deviations @ tie_breaks(model.goals)[0]

    checked = dict(trails)
    for rows, trail in trails.items():
        if trail[-1].point is None:
            continue
        values = [u @ p.rows[row] for u, p, row in zip(own, model.priorities, rows, strict=True)]
        if not trail[-1].note:  # otherwise it may be another sum that broke the ties
            values.append(ties)
        left = np.ones(len(points), bool)
        for depth, (value, outcome) in enumerate(zip(values, trail, strict=False)):
            best = int(np.where(left, value, np.inf).argmin())
            if left[best] and value[best] < outcome.value - clearly * max(1.0, abs(outcome.value)):
                note = outcome.note if outcome.status == "feasible" else _BEATEN
                better = outcome._replace(
                    status="feasible", point=points[best], gap=outcome.gap or 1.0, note=note
                )
                below = [
                    _at(better, float(v[best]), v is value, v is not ties)
                    for v in [*values[: len(own)], ties][depth:]
                ]
                checked[rows] = (*trail[:depth], *below)
                break
            if depth < len(own):
                left &= value <= model.priorities[depth].held_at(outcome.value) * (1 + ROUNDING)
    return checked


def _at(outcome: Outcome, value: float, own: bool, priority: bool) -> Outcome:
    """Give an outcome a new value. It keeps its bound only at its `own` stage, and only if the
    value does not refute it. No priority is below 0."""
    stands = own and outcome.bound is not None and outcome.bound <= value
    bound = outcome.bound if stands else 0.0 if priority else None
    return outcome._replace(value=value, bound=bound)
