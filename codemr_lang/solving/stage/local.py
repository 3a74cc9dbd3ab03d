"""Good designs for a nonlinear stage, by descents from several starts. It proves nothing.

SCIP is slow to find the best design on a curve, and the one that it finds leans on its tolerance.
A descent takes milliseconds and ends on the constraints exactly. Starts are seeded, so a stage
always gets the same design.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, cycle, islice, product

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.passes.scaling import Unscaled
from codemr_lang.model.editing import variables_in
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum
from codemr_lang.model.operators import domain_of
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.descent import Descent
from codemr_lang.solving.stage.stage import Point, Stage, exceeds
from codemr_lang.tolerances import CLEAN, FLAT, LAST_DIGITS, NEAR_ZERO, NO_BOUND, SOLVER

_MOST_COLUMNS = 150  # variables and goals: a step of SLSQP grows with the cube of their number
_MOST_ROWS = 500
_MOST_OPERATIONS = 3000
_FEW = 32  # settings of the model's integers; and integer columns, with the compiler's own
_FIRST_STARTS = 4
_FURTHER_STARTS = 24
_FAR_OFF = 1e15  # where a descent ends that has found no bottom
_OPEN_RANGE = 1024.0  # in scaled units: where starts are drawn if a bound is missing


class Local:
    def __init__(self, checker: Checker, scaling: Unscaled, seconds: float) -> None:
        self.checker, self.model, self.seconds = checker, checker.model, seconds
        self.ranges = scaling.low, scaling.high
        self.interrupted = False

    def interrupt(self) -> None:
        self.interrupted = True

    @cached_property
    def few_integers(self) -> bool:
        """Whether each setting of the integers can be tried, so that only curves need a proof."""
        counts = map(len, self._integers.values())
        return sum(self.checker.program.integer) <= _FEW and math.prod(counts) <= _FEW

    @property
    def is_small(self) -> bool:
        """Whether the model has something to move, and is small enough for a descent."""
        model = self.model
        return (
            len(self._integers) < len(model.variables) <= _MOST_COLUMNS - len(model.goals)
            and len(model.constraints) <= _MOST_ROWS
            and len(model.operations) <= _MOST_OPERATIONS
        )

    def suits(self, stage: Stage) -> bool:
        """Tell whether a local search is of use: the model is small, and the costs bounded."""
        model, (low, high) = self.model, self.ranges
        boxed = bool((high - low < NO_BOUND)[: len(model.variables)].all())
        return (
            self.is_small
            and (self.checker.program.curved or self.few_integers)
            and (boxed or self.checker.bounded(stage.costs))
        )

    def search(self, stage: Stage, further: bool = False) -> Point | None:
        """Return the best design found, or the start. A `further` search tries more starts."""
        known = [stage.start.variables(self.model)] if stage.start else []
        settings = self._settings if self.few_integers else known
        count = max(len(settings), _FURTHER_STARTS if further else _FIRST_STARTS)
        starts = chain([] if further else known, self._drawn(settings, count, seed=int(further)))
        best = stage.start
        for point in self._descended(stage, starts):
            if not best or stage.beats(point, best):
                best = point
            if stage.value(best) <= stage.floor:
                break
        return best

    def polished(self, stage: Stage, raw: Vector) -> Point | None:
        """Run a local search downhill from the solver's point, and return the design at its end."""
        start = raw[: len(self.model.variables)].copy()
        for n, values in self._integers.items():
            choices = self.model.variables[n].choices
            start[n] = min(values, key=lambda v: abs(v - start[n])) if choices else start[n].round()
        start = np.clip(start, self.checker.low, self.checker.high)
        return next(self._descended(stage, [start]), None)

    def _descended(self, stage: Stage, starts: Iterable[Vector]) -> Iterator[Point]:
        began, allowance = watch.now(), watch.ALLOWANCE.get()

        def stop() -> bool:
            if allowance and watch.now() > min(allowance.end, began + allowance.seconds):
                allowance.cut = True
                return True
            return self.interrupted or watch.now() > began + self.seconds

        descent, (low, high) = Descent(self.model, stage, stop), self._box
        widths, bounds = high - low, (self.checker.low, self.checker.high)
        widths[list(self._integers)] = 0.0
        for start in starts:
            if stop():
                return
            rough = descent.end(start, *bounds, widths)
            # The slopes at the start may be far from those here, so go on in units that suit.
            end = descent.end(rough, *bounds, np.clip(np.abs(rough), FLAT * widths, widths))
            if point := self._admitted(stage, end) or self._admitted(stage, rough):
                yield self._rounded(stage, point)

    def _admitted(self, stage: Stage, design: Vector) -> Point | None:
        """Check a design, and return it only if it owes nothing to a tolerance."""
        if not np.abs(design).max() < _FAR_OFF:
            return None
        point = self.checker.known(design.tolist())
        if not point or point.strain > CLEAN or not all(map(point.meets, stage.holds)):
            return None
        values = Evaluation(self.model, design.tolist())
        if any(0 < abs(values.of(argument)) < least for argument, least in self._poles):
            return None
        # At the bottom of a held curve, rounding alone buys a step. That is the start again.
        again = stage.holds and stage.start and self.checker.near(stage.start, point)
        return None if again else point

    def _rounded(self, stage: Stage, point: Point) -> Point:
        """Round 2.99999998 to 3 where that is just as good, as at the bottom of a curve."""
        design = point.variables(self.model)
        short = np.array([float(f"{value:.6g}") for value in design])
        short = np.where(np.abs(short - design) < SOLVER * np.abs(design), short, design)
        short[np.abs(design) < SOLVER * self.checker.units] = 0.0
        other = self._admitted(stage, short) if (short != design).any() else None
        as_good = other and not exceeds(stage.value(other), stage.value(point), LAST_DIGITS)
        return other if other and as_good and other.strain <= point.strain else point

    def _drawn(self, settings: list[Vector], count: int, seed: int) -> Iterator[Vector]:
        """Draw random starts. Every other one is even among the magnitudes of a positive range."""
        draw, (low, high) = np.random.default_rng(seed), self._box
        integers, positive = list(self._integers), low > 0
        for n, setting in enumerate(islice(cycle(settings), count)):
            shares = draw.random(len(low))
            start = low + shares * (high - low)
            if n // len(settings) % 2:
                least, most = low[positive], high[positive]
                start[positive] = least * (most / least) ** shares[positive]
            start[integers] = setting[integers]
            yield start

    @cached_property
    def _box(self) -> tuple[Vector, Vector]:
        low, high = (end[: len(self.model.variables)] for end in self.ranges)
        reach = _OPEN_RANGE * self.checker.units
        low = np.where(low > -NO_BOUND, low, np.minimum(high, 0.0) - reach)
        return low, np.where(high < NO_BOUND, np.maximum(low, high), np.maximum(low, 0.0) + reach)

    @cached_property
    def _integers(self) -> dict[int, list[float]]:
        """The values of each integer or discrete variable. A wide range is cut off past `_FEW`."""
        found = {}
        for n, v in enumerate(self.model.variables):
            if v.choices:
                found[n] = list(v.choices)
            elif v.integer:
                first = float(math.ceil(max(v.low, -NO_BOUND)))
                count = int(min(v.high - first, _FEW)) + 1
                found[n] = [first + step for step in range(count)]
        return found

    @cached_property
    def _settings(self) -> list[Vector]:
        """A design for each setting of the integers that their own constraints allow."""
        model, integers, found = self.model, self._integers, []
        own = [
            c
            for c in (model.constraints if integers else [])
            if variables_in(model, filter(None, [c.left, c.right, c.when])) <= integers.keys()
        ]
        for values in product(*integers.values()):
            design = self._box[0].copy()
            design[list(integers)] = values
            if Evaluation(replace(model, constraints=own), design.tolist()).strain() < math.inf:
                found.append(design)
        return found

    @cached_property
    def _poles(self) -> list[tuple[Sum, float]]:
        """Each sum that the compiler keeps from 0, and how far. No proof covers a nearer design."""
        kept = self.checker.program.clearances
        return [(g.value, NEAR_ZERO * g.target) for g in self.model.goals if g.scale is None] + [
            (arguments[domain.argument], kept[span])
            for operator, arguments, span in self.model.operations
            if span in kept and (domain := domain_of(operator, arguments)) and domain.pole
        ]
