"""A quick way to a better design under holds that took long to reach.

In a short time, a solver seldom finds any design within such a hold again. It soon does if the
integers that the held goals depend on stay as they are, and only the rest is chosen anew.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from codemr_lang.model.model import Model
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Stage


def started_nearby(stage: Stage, engine: Engine) -> tuple[Stage, int]:
    """Return the stage with the best start that is near its own, and the solves that this took."""
    engine = engine.changed(stage.change)
    if not (stage.start and stage.holds) or engine.program.definitions or engine.model.game:
        return stage, 0
    held = np.abs([hold.costs for hold in stage.holds]).sum(axis=0).reshape(-1, 2).any(axis=1)
    at, model = stage.start.columns.tolist(), engine.model
    read = _variables_of(model, np.flatnonzero(held).tolist()) - stage.forced.keys()
    kept = {n: (at[n], at[n]) for n in sorted(read) if model.variables[n].integer}
    if not kept:
        return stage, 0
    outcome = engine.minimize(replace(stage, bounds=kept))
    return replace(stage, start=outcome.point or stage.start), outcome.calls


def _variables_of(model: Model, goals: Iterable[int]) -> set[int]:
    keys = {key for n in goals for key in model.goals[n].value.terms}
    for position in reversed(range(len(model.operations))):
        if ~position in keys:
            keys.update(key for a in model.operations[position].arguments for key in a.terms)
    return {key for key in keys if key >= 0}
