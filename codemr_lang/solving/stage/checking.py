"""A solver's point to a design that the model itself vouches for."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codemr_lang.compiler.program import Program
from codemr_lang.model.evaluate import TOLERANCE, Evaluation
from codemr_lang.model.model import Model
from codemr_lang.phrases import number
from codemr_lang.solving.stage.stage import Point

if TYPE_CHECKING:
    from codemr_lang.solving.solvers.request import Vector

_CLEAN = 1e-10
_STRAINS = (0.0, 1e-12, _CLEAN, TOLERANCE)
_NOISE = 2e-9


class Verdict(NamedTuple):
    """A point, which is `clean` if it needs no tolerance; or the reason why there is none."""

    point: Point | None
    clean: bool = False
    reason: str = ""


def tidy(values: Vector) -> Vector:
    """Take 5.9999999999997 for 6, but leave 25/3 all its digits."""
    with np.errstate(all="ignore"):
        step = 10.0 ** np.clip(6 - np.floor(np.log10(np.abs(values))), 0, 22)
        short = np.round(values * step) / step
        return (
            np.where(
                np.abs(short - values) <= 1e-10 * np.minimum(np.abs(values), 1e6), short, values
            )
            + 0.0
        )


class Checker:
    def __init__(self, model: Model, program: Program) -> None:
        self.model = model
        self.program = program
        self.integer = np.array(program.integer)
        self.low = np.array([v.low for v in model.variables])
        self.high = np.array([v.high for v in model.variables])
        self.discrete = [
            (n, np.array(v.choices)) for n, v in enumerate(model.variables) if v.choices
        ]
        self.extent = np.minimum(1.0, self.high - self.low)

    def check(self, raw: Vector) -> Verdict:
        if not np.isfinite(raw).all():
            return Verdict(None, reason="holds values that are no numbers")
        columns = np.where(self.integer, np.round(raw) + 0.0, raw)
        values = columns[: len(self.low)]
        values[:] = np.clip(
            np.where(np.abs(values) < 1e-11 * self.extent, 0.0, tidy(values)), self.low, self.high
        )
        for n, choices in self.discrete:
            values[n] = choices[np.abs(choices - values[n]).argmin()]

        design = Evaluation(self.model, values.tolist())
        strain = next((t for t in _STRAINS if not any(design.violations(max(t, 1e-14)))), None)
        if strain is None:
            broken = next(design.violations())
            return Verdict(None, reason=f"breaks `{broken.label}` by {number(broken.amount, 3)}")
        sizes = np.array([design.size(goal.value) for goal in self.model.goals])
        goals = np.array(design.goals())
        goals = np.where(np.abs(goals) < 1e-13 * sizes, 0.0, tidy(goals))
        deviations, noise = list[float](), list[float]()
        for goal, value, size in zip(self.model.goals, goals.tolist(), sizes.tolist(), strict=True):
            if not np.isfinite(value) or (goal.scale is None and value <= 0):
                return Verdict(None, reason=f"leaves `{goal.name}` without a value")
            deviations += (both := goal.deviations(value))
            scale = goal.scale or value * value / goal.target
            noise += (
                min(min(_NOISE * size / scale, 1e-7 * max(1, d)) + 1e-14 * d, d) for d in both
            )
        self._settle_deviations(columns)
        return Verdict(
            Point(columns, goals, np.array(deviations), np.array(noise), strain), strain <= _CLEAN
        )

    def _settle_deviations(self, columns: Vector) -> None:
        """A solver leaves those that cost nothing anywhere; as a start, the point needs them
        least."""
        for under, over, _, row in self.program.deviations:
            terms, _, limit = self.program.rows[row]
            columns[under] = columns[over] = 0.0
            excess = columns[list(terms)] @ np.fromiter(terms.values(), float) - limit
            columns[under if excess < 0 else over] = abs(excess) / terms[under]
