"""From one start to the nearest best design of a stage, by SciPy's SLSQP. Integers stay as given.

A goal with the excess e has d⁺ = e + d⁻, where d⁻ >= 0 and d⁻ >= -e. So each goal needs at most one
further variable, and the costs and holds are smooth functions of the design and of those.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.solving.stage.slopes import Functions
from codemr_lang.solving.stage.stage import Stage
from codemr_lang.tolerances import LAST_DIGITS, NOISE

_STEPS = 100
_NO_VALUE = 1e6  # how badly a design without a value misses each row, so that SLSQP steps back


class Descent:
    """A stage as a smooth problem. Its rows are the costs, and then what must be 0 or more: holds,
    d⁻ + e, and constraints. `stop` is asked at each step whether to end."""

    def __init__(self, model: Model, stage: Stage, stop: Callable[[], bool]) -> None:
        self.model, self.stop = model, stop
        weights = np.array([stage.costs, *(-hold.costs for hold in stage.holds)])
        goals = np.flatnonzero(np.abs(weights).sum(axis=0).reshape(-1, 2).any(axis=1))
        under, over = weights[:, 2 * goals], weights[:, 2 * goals + 1]
        self.kinked = np.flatnonzero((under + over).any(axis=0))
        constraints = model.constraints
        bodies = [c.right - c.left if c.relation == "<=" else c.left - c.right for c in constraints]
        self.functions = Functions(model, [*(model.goals[n].excess for n in goals), *bodies])

        # rows = limits + of_functions · functions + of_unders · d⁻
        self.first = first = len(weights) + len(self.kinked)
        self.limits = np.zeros(first + len(bodies))
        self.limits[1 : len(weights)] = [hold.limit for hold in stage.holds]
        self.of_functions = np.zeros((len(self.limits), len(goals) + len(bodies)))
        self.of_functions[:first, : len(goals)] = np.vstack([over, np.eye(len(goals))[self.kinked]])
        self.of_functions[first:, len(goals) :] = np.eye(len(bodies))
        self.of_unders = np.zeros((len(self.limits), len(self.kinked)))
        identity = np.eye(len(self.kinked))
        self.of_unders[:first] = np.vstack([(under + over)[:, self.kinked], identity])
        self.equal = np.array([False] * first + [c.relation == "=" for c in constraints])

    @np.errstate(all="ignore")
    def end(self, start: Vector, low: Vector, high: Vector, units: Vector) -> Vector:
        """Go downhill from `start`, and return the unchecked design at the end. Each variable moves
        in its unit, and stays if that is 0. Each row is scaled by its slope at the start."""
        from scipy.optimize import Bounds, minimize

        in_force = self._in_force(start)
        # A constraint that is switched off need have no value.
        counts = np.append(np.ones(len(self.functions.constants) - len(in_force), bool), in_force)

        def functions(design: Vector) -> Vector:
            return np.where(counts, self.functions.values(design), 0.0)

        free, values = np.flatnonzero(units), functions(start)
        if not len(free) or not np.isfinite(values).all():
            return start
        unders = np.maximum(0.0, -values[self.kinked])
        under_units = _lengths(self.functions.slopes(start)[self.kinked] * units)
        origin, unit = np.append(start[free], unders), np.append(units[free], under_units)

        def split(step: Vector) -> tuple[Vector, Vector]:
            design, moved = start.copy(), origin + unit * step
            design[free] = moved[: len(free)]
            return np.clip(design, low, high), moved[len(free) :]

        @lru_cache(1)
        def rows(step: bytes) -> Vector:
            design, unders = split(np.frombuffer(step))
            return self.limits + self.of_functions @ functions(design) + self.of_unders @ unders

        @lru_cache(1)
        def slopes(step: bytes) -> Vector:
            inner = self.functions.slopes(split(np.frombuffer(step))[0])[:, free]
            return np.asarray(np.hstack([self.of_functions @ inner, self.of_unders]) * unit)

        def part(
            which: NDArray[np.intp] | int, worst: float
        ) -> dict[str, Callable[[Vector], Vector]]:
            size = sizes[which]
            return {
                "fun": lambda step: np.nan_to_num(
                    rows(step.tobytes())[which] / size, True, worst, worst, worst
                ),
                "jac": lambda step: (slopes(step.tobytes())[which].T / size).T,
            }

        zero = np.zeros(len(origin))
        sizes = _lengths(slopes(zero.tobytes()))
        kinds = self._kinds(in_force, slopes(zero.tobytes()) / sizes[:, None])
        ends = np.append(low[free], 0 * unders), np.append(high[free], unders + np.inf)
        steps = [zero]

        def on_step(step: Vector) -> None:
            steps.append(step)
            if self.stop():
                raise StopIteration

        # SLSQP catches the StopIteration itself only from SciPy 1.17 on.
        with warnings.catch_warnings(action="ignore"), suppress(StopIteration):
            result = minimize(
                x0=zero,
                method="SLSQP",
                bounds=Bounds(*((end - origin) / unit for end in ends)),
                constraints=[{"type": k, **part(n, -_NO_VALUE)} for k, n in kinds if len(n)],
                options={"maxiter": _STEPS, "ftol": LAST_DIGITS},
                callback=on_step,
                **part(0, _NO_VALUE),
            )
            steps.append(result.x)
        return split(steps[-1])[0]

    def _in_force(self, start: Vector) -> NDArray[np.bool_]:
        """Tell for each constraint whether its `when` is on. A descent cannot change that."""
        at = Evaluation(self.model, start.tolist())
        on = [c.when is None or at.of(c.when) > 0.5 for c in self.model.constraints]
        return np.array(on, bool)

    def _kinds(
        self, constraints: NDArray[np.bool_], slopes: Vector
    ) -> list[tuple[str, NDArray[np.intp]]]:
        """Return the equations and inequalities in force. SLSQP fails on a redundant equation."""
        from scipy.linalg import qr

        in_force = np.append(np.arange(self.first) > 0, constraints)
        equations = np.flatnonzero(in_force & self.equal)
        if len(equations):
            triangle, order = qr(np.nan_to_num(slopes[equations].T), mode="r", pivoting=True)
            equations = equations[order[: (np.abs(np.diag(triangle)) > NOISE).sum()]]
        return [("eq", equations), ("ineq", np.flatnonzero(in_force & ~self.equal))]


def _lengths(rows: Vector) -> Vector:
    lengths = np.abs(rows).max(axis=1, initial=0.0)
    return np.where(lengths > 0, lengths, 1.0)
