"""A program's rows as arrays, and the ranges that they leave to its columns."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from codemr_lang.compiler.program import Program
from codemr_lang.tolerances import NOISE, ROUNDING

Vector = NDArray[np.float64]

_ROUNDS = 12  # a bound travels one row in each, and supply chains have fewer tiers


class Matrix:
    """A program's rows as a sparse matrix, with its entries in `rows`, `columns` and `values`."""

    def __init__(self, program: Program) -> None:
        self.program = program
        rows = program.rows
        self.rows = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows])
        self.columns = np.fromiter(chain.from_iterable(row.terms for row in rows), int)
        self.values = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), float)
        self.limits = np.array([row.limit for row in rows], float)

    def row_sums(self, entries: Vector) -> Vector:
        return np.bincount(self.rows, entries, len(self.limits)).astype(float)

    def excesses(self, columns: Vector) -> Vector:
        """Return by how much each row is above its limit, at these values of the columns."""
        return np.asarray(self.row_sums(self.values * columns[self.columns]) - self.limits)

    def sizes(self, columns: Vector) -> Vector:
        """Add up each row's terms and limit without their signs, which tells its rounding."""
        terms = np.abs(self.values * columns[self.columns])
        return np.asarray(self.row_sums(terms) + np.abs(self.limits))

    def by_row(self, pick: np.ufunc, entries: Vector) -> Vector:
        """Take `np.fmin` or `np.fmax` of each row's entries. NaN stands for none, in and out."""
        pick.at(found := np.full(len(self.limits), np.nan), self.rows, entries)
        return found

    def by_column(self, pick: np.ufunc, entries: Vector) -> Vector:
        pick.at(found := np.full(len(self.program.low), np.nan), self.columns, entries)
        return found

    def ranges(self) -> tuple[Vector, Vector]:
        """Return each column's bounds, tightened through the rows. They are not imposed."""
        low, high = np.array(self.program.low, float), np.array(self.program.high, float)
        relations = np.array([row.relation for row in self.program.rows], str)
        for _ in range(_ROUNDS):
            before = high - low
            for sign, other in (1, ">="), (-1, "<="):
                self._tighten(low, high, sign, relations != other)
            if not (high - low < before / 2).any():
                break
        return low, high

    @np.errstate(all="ignore")
    def sure_ranges(self) -> tuple[Vector, Vector]:
        """Return the ranges with room for the rows' rounding, so that new rows may rely on them."""
        low, high = self.ranges()
        room = ROUNDING * np.where(np.isfinite(high - low), np.fmax(np.abs(low), np.abs(high)), 0)
        return np.maximum(self.program.low, low - room), np.minimum(self.program.high, high + room)

    def _tighten(self, low: Vector, high: Vector, sign: int, applies: NDArray[np.bool_]) -> None:
        """Bound each term of Σ c·x <= limit: it is at most the limit less the least of the rest."""
        values, rows = sign * self.values, self.rows
        least = values * np.where(values > 0, low[self.columns], high[self.columns])
        endless = ~np.isfinite(least)
        finite = np.where(endless, 0.0, least)
        most = (sign * self.limits - self.row_sums(finite))[rows] + finite
        size = (np.abs(self.limits) + self.row_sums(np.abs(finite)))[rows]
        known = applies[rows] & (self.row_sums(endless * 1.0)[rows] == endless)
        # Rows that leave a column no room, alone or together, tell nothing of its size.
        bounds = np.where(known & (most - least > NOISE * size), most / values, np.nan)
        new_high = np.fmin(high, self.by_column(np.fmin, np.where(values > 0, bounds, np.nan)))
        new_low = np.fmax(low, self.by_column(np.fmax, np.where(values < 0, bounds, np.nan)))
        room = new_high - new_low > NOISE * np.minimum(np.abs(new_low), np.abs(new_high))
        low[room], high[room] = new_low[room], new_high[room]
