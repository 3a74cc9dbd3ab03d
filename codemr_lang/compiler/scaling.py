"""A program in units that suit a solver, whatever units its designer chose.

A solver's tolerances are absolute. So each column is replaced by x = origin + unit · x′, and each
row is divided by a number, such that all that matters is far above those tolerances and all
rounding far below. Units and divisors are powers of 2, which change no digit.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from codemr_lang.compiler.matrix import Matrix, Vector
from codemr_lang.compiler.program import Definition, Program, Row
from codemr_lang.compiler.rates import restored
from codemr_lang.model.expression import Sum
from codemr_lang.tolerances import CANCELLED, FEASIBLE, NOISE, ROUNDING, SOLVER

_SPAN = 1024.0  # a scaled column runs up to about this
_CURVE_SPAN = 4.0  # or this, if powers are taken of it
_WIDEST = 1e6  # or up to this, to keep a small value that matters above 1
_LEAST_DETAIL = 1e-2  # and further still, to keep that value above this
_LARGEST_TERM = SOLVER / (10 * CANCELLED)  # a row of such terms still rounds within tolerance
_LEAST_COEFFICIENT = 10 * NOISE  # solvers drop those below NOISE
_FAR = 100.0  # a range this many widths from 0 is moved there
_TIERS = 12


class Scaling:
    """A range of 0..1e12 with a demand of 5 is a loose bound or a negligible demand, and no units
    suit both. The usual scaling trusts the demand. A `coarse` one trusts the range, moves
    only declared ranges, and has another unit for each column, so that the two do not fail alike.
    """

    @np.errstate(all="ignore")
    def __init__(self, program: Program, coarse: bool = False) -> None:
        self._original, self._matrix = program, Matrix(program)
        self._integer = np.array(program.integer, bool)
        self._low, self._high = self._matrix.ranges()
        self._deviation = np.zeros(len(program.low), bool)
        self._deviation[[column for pair in program.deviations for column in pair[:2]]] = True
        self._moves = (self._low < self._high) & ~self._deviation
        self.excesses = self._excesses(self._low, self._high)
        """The least and the greatest d⁺ - d⁻ of each goal that the bounds allow."""
        declared = np.array(program.low, float), np.array(program.high, float)
        self.origins = self._origins(*(declared if coarse else (self._low, self._high)))
        self.units = self._units(coarse)
        self.program = self._scaled()

    @property
    def ranges(self) -> tuple[Vector, Vector]:
        """Each column's bounds, tightened through the rows, in the model's units."""
        return self._low, self._high

    def point(self, scaled: Vector) -> Vector:
        return restored(self._original, self.origins + self.units * scaled)

    def scaled_point(self, point: Vector) -> Vector:
        return (point - self.origins) / self.units

    def sum(self, terms: Mapping[int, float], constant: float = 0.0) -> Sum:
        """The same sum over the scaled columns."""
        moved = math.fsum([constant, *(c * self.origins[n] for n, c in terms.items())])
        return Sum({n: c * float(self.units[n]) for n, c in terms.items()}, moved)

    def row(self, row: Row) -> Row:
        """One that is added for a single solve."""
        body = self.sum(row.terms, -row.limit)
        sizes = [abs(c) for c in body.terms.values()]
        divisor = _divisors(min(sizes), max(sizes), abs(body.constant), math.nan)
        body = body * (1 / float(divisor))
        return Row(body.terms, row.relation, -body.constant)

    def _excesses(self, *ranges: Vector) -> list[tuple[float, float]]:
        matrix, own = self._matrix, ~self._deviation[self._matrix.columns]
        ends = [matrix.values * end[matrix.columns] for end in ranges]
        low, high = (
            (matrix.row_sums(np.where(own, pick(*ends), 0.0)) - matrix.limits).tolist()
            for pick in (np.fmin, np.fmax)
        )
        return [(low[row], high[row]) for _, _, row in self._original.deviations]

    def _origins(self, low: Vector, high: Vector) -> Vector:
        nearest = np.where(low > 0, low, np.minimum(high, 0.0))
        far = np.abs(nearest) > _FAR * (high - low)
        # SCIP multiplies a product out, so that its origin cancels. That of a curve would not.
        far[[d.column for d in self._original.definitions if d.operator != "*"]] = False
        origins = np.where(far, np.where(self._integer, np.round(nearest), nearest), 0.0)
        for (under, over, _), (least, most) in zip(
            self._original.deviations, self._excesses(low, high), strict=True
        ):
            if (gap := max(least, -most)) > _FAR * (most - least):
                # Counted from a little before the target can come, clear of any rounding.
                origins[over if least > 0 else under] = gap * (1 - ROUNDING) - (most - least)
        return origins

    def _limits(self) -> tuple[Vector, Vector]:
        """Each row's limit once the origins are moved, and the size of what cancelled in it."""
        matrix = self._matrix
        moved = matrix.values * self.origins[matrix.columns]
        limits, cancelled = matrix.limits - matrix.row_sums(moved), matrix.row_sums(np.abs(moved))
        return np.where(np.abs(limits) > CANCELLED * cancelled, limits, 0.0), cancelled

    def _units(self, coarse: bool) -> Vector:
        reach = np.maximum(self._high - self.origins, self.origins - self._low)
        detail, largest = self._landmarks(reach)
        bound = np.fmax(*(_sizes(end - self.origins) for end in (self._low, self._high)))
        guess = np.fmin(np.fmax(largest, bound), _WIDEST * np.fmin(detail, bound))
        reach = self._spread(_sizes(np.where(np.isfinite(reach), reach, guess)), only_new=True)
        detail = np.fmin(detail, reach)

        units = np.minimum(reach / _SPAN, np.maximum(detail, np.sqrt(detail * reach / _WIDEST)))
        if self._original.curved:
            definitions = self._original.definitions
            curved = [n for d in definitions for a in d.arguments for n in a.terms]
            units[curved] = reach[curved] / _CURVE_SPAN
        units = np.minimum(units, detail / _LEAST_DETAIL)
        if coarse:
            units = np.maximum(4 * units, reach / _LARGEST_TERM)
        return np.where(self._integer | np.isnan(units) | ~self._moves, 1.0, _power_of_2(units))

    def _landmarks(self, reach: Vector) -> tuple[Vector, Vector]:
        """The least and the greatest value at which each column alone fills one of its rows."""
        matrix = self._matrix
        sizes, limits = np.abs(matrix.values), _sizes(self._limits()[0])
        limits[self._original.guards] = np.nan
        fills = limits[matrix.rows] / sizes
        detail = self._spread(np.minimum(matrix.by_column(np.fmin, fills), reach), only_new=False)
        # In x <= 500 * open, the binary's coefficient plays the part of the limit.
        steps = matrix.by_row(np.fmax, np.where(self._integer[matrix.columns], sizes, np.nan))
        fills = np.where(np.isnan(fills), steps[matrix.rows] / sizes, fills)
        return np.fmin(detail, matrix.by_column(np.fmin, fills)), matrix.by_column(np.fmax, fills)

    def _spread(self, known: Vector, only_new: bool) -> Vector:
        """Pass sizes on through rows such as inflow = outflow, which have no limit to tell one."""
        matrix = self._matrix
        usable = (self._moves & ~self._integer)[matrix.columns] & (matrix.limits == 0)[matrix.rows]
        sizes = np.where(usable, np.abs(matrix.values), np.nan)
        for _ in range(_TIERS):
            terms = matrix.by_row(np.fmax, sizes * known[matrix.columns])
            passed = matrix.by_column(np.fmin, terms[matrix.rows] / sizes)
            new = np.isnan(known) & ~np.isnan(passed) | (passed < known / _FAR) & (not only_new)
            if not new.any():
                break
            known = np.where(new, passed, known)
        return known

    def _scaled(self) -> Program:
        matrix, program = self._matrix, self._original
        limits, cancelled = self._limits()
        moves = self._moves[matrix.columns]
        sizes = np.where(moves, np.abs(matrix.values) * self.units[matrix.columns], np.nan)
        spans = np.minimum((self._high - self._low) / self.units, _SPAN)[matrix.columns]
        largest = matrix.by_row(np.fmax, sizes * spans)
        goals = [row for _, _, row in program.deviations]
        cancelled[goals] = 0.0  # the deviations take up any rounding
        divisors = _divisors(
            matrix.by_row(np.fmin, sizes),
            matrix.by_row(np.fmax, sizes),
            np.fmax(largest, cancelled / 10),
            _sizes(limits),
        )
        constant = np.fmax(_sizes(matrix.limits), _sizes(cancelled))
        divisors = np.where(
            np.isnan(largest), _power_of_2(np.nan_to_num(constant, nan=1)), divisors
        )
        low, high = np.array(program.low, float), np.array(program.high, float)
        for (under, over, row), (least, most) in zip(
            program.deviations, self.excesses, strict=True
        ):
            self.units[[under, over]] = divisors[row]
            if program.curved:  # SCIP can lose its way where both may grow together without end
                room = 2 * np.maximum([-least, most], 0.0) + _SPAN * divisors[row]
                high[[under, over]] = np.where(room < _WIDEST * divisors[row], room, np.inf)
            for missed, other in (under, over), (over, under):
                if self.origins[missed]:
                    low[missed], high[other] = self.origins[missed], 0.0

        values = matrix.values * self.units[matrix.columns] / divisors[matrix.rows]
        kept = moves | self._deviation[matrix.columns]
        columns, numbers = matrix.columns[kept].tolist(), values[kept].tolist()
        ends = np.cumsum(matrix.row_sums(kept * 1.0), dtype=int).tolist()
        rows = [
            Row(dict(zip(columns[a:b], numbers[a:b], strict=True)), row.relation, limit)
            for row, limit, a, b in zip(
                program.rows, (limits / divisors).tolist(), [0, *ends], ends, strict=False
            )
        ]
        return replace(
            program,
            low=self.scaled_point(low).tolist(),
            high=self.scaled_point(high).tolist(),
            rows=rows,
            definitions=list(map(self._definition, program.definitions)),
        )

    def _definition(self, definition: Definition) -> Definition:
        return definition._replace(
            arguments=tuple(self.sum(a.terms, a.constant) for a in definition.arguments),
            unit=float(self.units[definition.column]),
            origin=float(self.origins[definition.column]),
        )


def _divisors(
    least: Vector | float, greatest: Vector | float, largest: Vector | float, limit: Vector | float
) -> Vector:
    """For rows with these coefficients, this largest term and this limit. Each line overrules
    those before it."""
    divisors = np.sqrt(least) * np.sqrt(greatest)
    divisors = np.fmin(divisors, limit * FEASIBLE / SOLVER / 10)
    divisors = np.fmax(divisors, largest / _LARGEST_TERM)
    return _power_of_2(np.fmin(divisors, np.fmax(least, CANCELLED * greatest) / _LEAST_COEFFICIENT))


def _sizes(numbers: Vector) -> Vector:
    """NaN for 0 and for infinity, which tell no size."""
    return np.where(np.isfinite(numbers) & (numbers != 0), np.abs(numbers), np.nan)


def _power_of_2(numbers: Vector) -> Vector:
    return np.exp2(np.round(np.log2(numbers)))
