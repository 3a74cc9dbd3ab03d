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
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Definition, Program, Row
from codemr_lang.model.expression import Sum
from codemr_lang.tolerances import CANCELLED, FEASIBLE, LAST_DIGITS, NOISE, ROUNDING, SOLVER

_SPAN = 1024.0  # a scaled column runs up to about this
_CURVE_SPAN = 4.0  # or this, if powers are taken of it
_WIDEST = 1e6  # or up to this, to keep a small value that matters above 1
_LEAST_DETAIL = 1e-2  # and further still, to keep that value above this
_LARGEST_TERM = SOLVER / (10 * CANCELLED)  # a row of such terms still rounds within tolerance
_LEAST_COEFFICIENT = 10 * NOISE  # solvers drop those below NOISE
_FAR = 100.0  # a range this many widths from 0 is moved there
_TIERS = 12
_FIT_COEFFICIENTS = 1e-6, 1e6  # a solver takes these as they are
_FIT_SIZES = 1e-3, 1e7  # and these limits and ranges


class Unscaled(Pass[Program]):
    """The units of a program that a solver gets as it is: each is 1, and each origin 0."""

    @np.errstate(all="ignore")
    def __init__(self, before: Program) -> None:
        super().__init__(before)
        self.matrix = Matrix(before)
        self.low, self.high = self.matrix.ranges()
        """Each column's bounds, tightened through the rows, in the model's units."""
        self._deviation = np.zeros(len(before.low), bool)
        self._deviation[[column for pair in before.deviations for column in pair[:2]]] = True
        self.excesses = self._excesses(self.low, self.high)
        """The least and the greatest d⁺ - d⁻ of each goal that the bounds allow."""
        self.origins: Vector = np.zeros(len(before.low))
        self.units: Vector = np.ones(len(before.low))
        self.divisors: Vector = np.ones(len(before.rows))

    def apply(self) -> Program:
        return self.before

    @np.errstate(all="ignore")
    def suits_a_solver(self) -> bool:
        """Tell whether no number is so large or so small that a solver needs other units."""
        program, limits = self.before, self.matrix.limits.copy()
        limits[[*program.guards, *(row for _, _, row in program.deviations)]] = 0.0
        sums = [a for definition in program.definitions for a in definition.arguments]
        coefficients = np.append(self.matrix.values, [c for a in sums for c in a.terms.values()])
        low, high = self.low[~self._deviation], self.high[~self._deviation]
        sizes = np.concatenate([limits, np.fmax(np.abs(low), np.abs(high)), high - low])
        if program.definitions and np.isinf(sizes).any():
            return False  # SCIP then took an unbounded problem for solved
        return not any(
            ((_sizes(numbers) < least) | (_sizes(numbers) > most)).any()
            for numbers, (least, most) in ((coefficients, _FIT_COEFFICIENTS), (sizes, _FIT_SIZES))
        )

    def invert(self, point: Vector) -> Vector:
        return self.origins + self.units * point

    def scaled_point(self, point: Vector) -> Vector:
        return (point - self.origins) / self.units

    def sum(self, terms: Mapping[int, float], constant: float = 0.0) -> Sum:
        """Return the same sum over the scaled columns."""
        moved = math.fsum([constant, *(c * self.origins[n] for n, c in terms.items())])
        return Sum({n: c * float(self.units[n]) for n, c in terms.items()}, moved)

    def row(self, row: Row) -> Row:
        """Scale a row that is added for a single solve."""
        body = self.sum(row.terms, -row.limit)
        sizes = [abs(c) for c in body.terms.values()]
        divisor = _divisors(min(sizes), max(sizes), abs(body.constant), math.nan)
        body = body * (1 / float(divisor))
        return Row(body.terms, row.relation, -body.constant)

    def _excesses(self, *ranges: Vector) -> list[tuple[float, float]]:
        matrix, own = self.matrix, ~self._deviation[self.matrix.columns]
        ends = [matrix.values * end[matrix.columns] for end in ranges]
        low, high = (
            (matrix.row_sums(np.where(own, pick(*ends), 0.0)) - matrix.limits).tolist()
            for pick in (np.fmin, np.fmax)
        )
        return [(low[row], high[row]) for _, _, row in self.before.deviations]


class Scaling(Unscaled):
    """The usual scaling. A range of 0..1e12 with a demand of 5 is a loose bound or a negligible
    demand, and no units suit both. This scaling trusts the demand."""

    coarse = False

    @np.errstate(all="ignore")
    def apply(self) -> Program:
        self._integer = np.array(self.before.integer, bool)
        # Bounds that were worked out may leave a fixed column a range of mere rounding.
        is_fixed = np.isclose(self.low, self.high, rtol=LAST_DIGITS, atol=0.0)
        self._moves = (self.low < self.high) & ~is_fixed & ~self._deviation
        declared = np.array(self.before.low, float), np.array(self.before.high, float)
        self.origins = self._origins(*(declared if self.coarse else (self.low, self.high)))
        self.units = self._units()
        return self._scaled()

    def _origins(self, low: Vector, high: Vector) -> Vector:
        nearest = np.where(low > 0, low, np.minimum(high, 0.0))
        far = np.abs(nearest) > _FAR * (high - low)
        # SCIP multiplies a product out, so that its origin cancels. That of a curve would not.
        far[[d.column for d in self.before.definitions if d.operator != "*"]] = False
        origins = np.where(far, np.where(self._integer, np.round(nearest), nearest), 0.0)
        # A fixed column leaves the rows, so all of its value must go into their limits.
        origins = np.where(self._moves | self._deviation, origins, self.low)
        for (under, over, _), (least, most) in zip(
            self.before.deviations, self._excesses(low, high), strict=True
        ):
            if (gap := max(least, -most)) > _FAR * (most - least):
                # Counted from a little before the target can come, clear of any rounding.
                origins[over if least > 0 else under] = gap * (1 - ROUNDING) - (most - least)
        return origins

    def _limits(self) -> tuple[Vector, Vector]:
        """Return each row's limit once the origins are moved, and how much cancelled in it."""
        matrix = self.matrix
        moved = matrix.values * self.origins[matrix.columns]
        limits, cancelled = matrix.limits - matrix.row_sums(moved), matrix.row_sums(np.abs(moved))
        return np.where(np.abs(limits) > CANCELLED * cancelled, limits, 0.0), cancelled

    def _units(self) -> Vector:
        reach = np.maximum(self.high - self.origins, self.origins - self.low)
        detail, largest = self._landmarks(reach)
        bound = np.fmax(*(_sizes(end - self.origins) for end in (self.low, self.high)))
        guess = np.fmin(np.fmax(largest, bound), _WIDEST * np.fmin(detail, bound))
        reach = self._spread(_sizes(np.where(np.isfinite(reach), reach, guess)), only_new=True)
        detail = np.fmin(detail, reach)

        units = np.minimum(reach / _SPAN, np.maximum(detail, np.sqrt(detail * reach / _WIDEST)))
        if self.before.curved:
            definitions = self.before.definitions
            curved = [n for d in definitions for a in d.arguments for n in a.terms]
            units[curved] = reach[curved] / _CURVE_SPAN
        units = np.minimum(units, detail / _LEAST_DETAIL)
        if self.coarse:
            units = np.maximum(4 * units, reach / _LARGEST_TERM)
        elif not self.before.definitions:  # a solver may see that a share is whole, if it stays one
            units[(self.low == 0) & (self.high == 1) & (detail >= 1)] = 1.0
        units = np.where(self._moves, units, _sizes(self.origins))
        return np.where(self._integer | self._deviation | np.isnan(units), 1.0, _power_of_2(units))

    def _landmarks(self, reach: Vector) -> tuple[Vector, Vector]:
        """Return the least and greatest value at which each column alone fills a row."""
        matrix = self.matrix
        sizes, limits = np.abs(matrix.values), _sizes(self._limits()[0])
        limits[self.before.guards] = np.nan
        fills = limits[matrix.rows] / sizes
        detail = self._spread(np.minimum(matrix.by_column(np.fmin, fills), reach), only_new=False)
        # In x <= 500 * open, the binary's coefficient plays the part of the limit.
        steps = matrix.by_row(np.fmax, np.where(self._integer[matrix.columns], sizes, np.nan))
        fills = np.where(np.isnan(fills), steps[matrix.rows] / sizes, fills)
        return np.fmin(detail, matrix.by_column(np.fmin, fills)), matrix.by_column(np.fmax, fills)

    def _spread(self, known: Vector, only_new: bool) -> Vector:
        """Pass sizes on through rows such as inflow = outflow, which have no limit to tell one."""
        matrix = self.matrix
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
        matrix, program = self.matrix, self.before
        limits, cancelled = self._limits()
        moves = self._moves[matrix.columns]
        sizes = np.where(moves, np.abs(matrix.values) * self.units[matrix.columns], np.nan)
        spans = np.minimum((self.high - self.low) / self.units, _SPAN)[matrix.columns]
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
        self.divisors = divisors = np.where(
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


class CoarseScaling(Scaling):
    """The scaling for a second opinion. It trusts the range, moves only declared ranges, and has
    another unit for each column, so that the two do not fail alike."""

    coarse = True

    @classmethod
    def name(cls) -> str:
        return Scaling.name()


def _divisors(
    least: Vector | float, greatest: Vector | float, largest: Vector | float, limit: Vector | float
) -> Vector:
    """Choose the divisors of rows with these coefficients, this largest term and this limit. Each
    line overrules those before it."""
    divisors = np.sqrt(least) * np.sqrt(greatest)
    divisors = np.fmin(divisors, limit * FEASIBLE / SOLVER / 10)
    divisors = np.fmax(divisors, largest / _LARGEST_TERM)
    return _power_of_2(np.fmin(divisors, np.fmax(least, CANCELLED * greatest) / _LEAST_COEFFICIENT))


def _sizes(numbers: Vector) -> Vector:
    """Return the absolute values, with NaN for 0 and for infinity, which tell no size."""
    return np.where(np.isfinite(numbers) & (numbers != 0), np.abs(numbers), np.nan)


def _power_of_2(numbers: Vector) -> Vector:
    return np.exp2(np.round(np.log2(numbers)))
