"""The geometry of weights: which rows are mixtures of others, and where a cell has its corners."""

from typing import Any, NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.tolerances import CLEAN, NOISE

_ZERO = CLEAN / 10  # a smaller weight is rounding


class Cover(NamedTuple):
    """The rows of weights, sorted in two: `mixtures` of some generators, with those that they use;
    and rows `beyond` them, with a direction in which they go further than any generator."""

    mixtures: dict[int, tuple[int, ...]]
    beyond: dict[int, Vector]


class Cones:
    """A solver of tiny linear programs. They only suggest: arithmetic verifies each mixture."""

    def __init__(self) -> None:
        self._highs: Any = None

    def _maximize(self, gain: Vector, rows: Vector, low: Vector, high: Vector, total: bool) -> Any:
        """Maximise gain·x with rows·x <= 0, low <= x <= high and, with `total`, Σ x = 1."""
        import highspy

        from codemr_lang.solving.solvers.highs import configure, run

        if self._highs is None:
            self._highs = highspy.Highs()
            configure(self._highs, {"output_flag": False, "threads": 1, "presolve": "off"})
        highs, size = self._highs, len(gain)
        rows = np.vstack([rows, np.ones((int(total), size))])
        lower, upper = np.full(len(rows), -np.inf), np.zeros(len(rows))
        if total:
            lower[-1] = upper[-1] = 1
        highs.clearModel()
        highs.addCols(size, -gain, low, high, 0, [], [], [])
        starts, columns = np.arange(len(rows)) * size, np.tile(np.arange(size), len(rows))
        highs.addRows(len(rows), lower, upper, rows.size, starts, columns, rows.ravel())
        return highs.getSolution() if run(highs) == highspy.HighsModelStatus.kOptimal else None

    def cover(self, generators: Vector, rows: Vector) -> Cover:
        """Find which rows are mixtures of the generators. One program settles many rows."""
        cover = Cover({}, {})
        left, ones = np.arange(len(rows)), np.ones(rows.shape[1])
        while len(left):
            solution = self._maximize(rows[left[0]], generators, -ones, ones, total=False)
            direction = np.array(solution.col_value) if solution else rows[left[0]]
            settled = rows[left] @ direction > NOISE
            if solution and not settled[0]:
                used = np.flatnonzero(np.abs(solution.row_dual) > _ZERO)
                shares = rows[left] @ np.linalg.pinv(generators[used])
                shares[shares < _ZERO] = 0.0
                error = np.abs(shares @ generators[used] - rows[left])
                inside = (error <= NOISE * rows[left]).all(axis=1)
                for row, share in zip(left[inside].tolist(), shares[inside], strict=True):
                    cover.mixtures[row] = tuple(used[share > 0].tolist())
                settled |= inside
            settled[0] = True
            unproven = (row for row in left[settled].tolist() if row not in cover.mixtures)
            cover.beyond.update(dict.fromkeys(unproven, direction))
            left = left[~settled]
        return cover

    def least(self, weights: Vector, values: Vector, row: Vector) -> float:
        """Return a lower bound on row·u, for any u >= 0 with weights·u >= values."""
        usable = (values > 0) & weights.any(axis=1) & ~weights[:, row == 0].any(axis=1)
        if not usable.any():
            return 0.0
        weights, values = weights[usable], values[usable]
        # The best mixture of the weights that stays below the row, whose own share is fixed at 1.
        low, high = np.append(0 * values, 1.0), np.append(np.full(len(values), np.inf), 1.0)
        rows, gain = np.vstack([weights, -row]).T, np.append(values / values.max(), 0.0)
        if (solution := self._maximize(gain, rows, low, high, total=False)) is None:
            return 0.0
        shares = np.maximum(solution.col_value[:-1], 0.0)
        excess = ((shares @ weights)[row > 0] / row[row > 0]).max()
        return float(shares @ values / max(1.0, excess))

    def corner(self, own: Vector, others: Vector, row: Vector, direction: Vector) -> Vector | None:
        """Return the weights that go furthest in this direction, of those at which `own` is no
        worse than any of `others`. Goals that the row does not weigh stay at 0."""
        losses = own - others
        sizes = np.abs(losses).max(axis=1)
        losses = losses[sizes > 0] / sizes[sizes > 0, None]
        solution = self._maximize(direction, losses, np.zeros(len(row)), np.sign(row), total=True)
        if solution is None:
            return None
        weights = np.array(solution.col_value)
        return np.where(weights > _ZERO, weights, 0.0)

    def shortfall(self, own: Vector, others: Vector) -> float:
        """Return how far `own` is behind the best of `others`, at the weights that suit it most.
        All values lie between 0 and 1."""
        # With a last share for the lead, the weights are scaled by what it leaves of 1.
        rows = np.hstack([own - others - 1, np.ones((len(others), 1))])
        gain = np.eye(len(own) + 1)[-1]
        solution = self._maximize(gain, rows, 0 * gain, np.ones(len(gain)), total=True)
        if solution is None:
            return 0.0
        weights = np.array(solution.col_value)[:-1]
        return float(((own - others) @ weights).max() / weights.sum())
