"""The later decisions of each future as a linear program, once those made beforehand are known."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.data.codec import Damage, Saved
from codemr_lang.model.expression import Sum, total
from codemr_lang.model.futures import Future
from codemr_lang.model.model import Constraint, Model
from codemr_lang.model.written_out import futures_of, in_future
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.solvers.highs import change_rows, configure, run
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.records import UNFIT
from codemr_lang.solving.workers.schedule import Task
from codemr_lang.tolerances import NOISE

_BY_ROWS, _MINIMIZE = 2, 1  # as HiGHS numbers them


class Costs(NamedTuple):
    """What some futures cost at their best, and how that changes with each decision made
    beforehand. It ends early at the first that has no plan, or that the solver fails on."""

    values: list[float]
    slopes: list[list[float]]
    ending: str = ""
    """Empty, `infeasible`, `failed` or `unanswered`."""
    prices: tuple[list[float], ...] = ()
    """If asked for: how each cost changes with the limit of each constraint."""


class _Program(NamedTuple):
    costs: Vector
    bounds: tuple[Vector, Vector]
    matrix: tuple[Any, Any, Vector]
    constant: float
    sides: Vector


class Later:
    """Solves futures one after another, each from the basis of the one before. `mix` gives the
    cost as a multiple of each `Overall`'s argument."""

    def __init__(self, model: Model, mix: tuple[float, ...]) -> None:
        self.model, self.futures, self.mix = model, futures_of(model), mix
        self.first = self.futures.first
        self.programs: dict[int, _Program] = {}
        self._shared: dict[object, Any] = {}

    def cost(self, future: Future) -> Sum:
        return total(argument * c for argument, c in zip(future.arguments, self.mix, strict=True))

    def solved(
        self,
        futures: range,
        decided: tuple[float, ...],
        plans: list[dict[int, float]] | None = None,
        prices: list[list[float]] | None = None,
    ) -> Costs:
        """Solve these futures with those values beforehand, and add to `plans` and `prices`."""
        highs, found = highspy.Highs(), Costs([], [])
        before: _Program | None = None
        configure(highs, {"output_flag": False, "threads": 1, "presolve": "off"})
        configure(highs, {"dual_feasibility_tolerance": NOISE})
        whole = np.zeros(len(self.model.variables), np.int32)
        for n in futures:
            if plans is None and watch.seconds_left() <= 0:
                return found._replace(ending="unanswered")
            program = self._program(n)
            if before and _alike(before, program):
                rows = np.flatnonzero((before.sides != program.sides).any(axis=0)).astype(np.int32)
                change_rows(highs, rows, program.sides[0, rows], program.sides[1, rows])
                highs.changeObjectiveOffset(program.constant)
            else:
                basis = (
                    highs.getBasis()
                    if before and before.sides.shape == program.sides.shape
                    else None
                )
                low, high = (ends.copy() for ends in program.bounds)
                low[self.first] = high[self.first] = decided
                shape = len(low), program.sides.shape[1], len(program.matrix[2])
                arrays = program.costs, low, high, *program.sides, *program.matrix, whole
                highs.passModel(*shape, _BY_ROWS, _MINIMIZE, program.constant, *arrays)
                if basis:
                    highs.setBasis(basis)
            before = program
            if (status := run(highs)) != highspy.HighsModelStatus.kOptimal:
                lacks_plan = status == highspy.HighsModelStatus.kInfeasible
                return found._replace(ending="infeasible" if lacks_plan else "failed")
            solution = highs.getSolution()
            found.values.append(highs.getObjectiveValue())
            slopes = solution.col_dual
            found.slopes.append([slopes[column] for column in self.first])
            if prices is not None:
                prices.append(solution.row_dual)
            if plans is not None:
                values = np.clip(solution.col_value, low, high).round(11).tolist()
                plans.append({n: values[n] for n in self.futures.later if values[n]})
        return found

    @cached_property
    def limits(self) -> Vector | None:
        """For each future, its cost's constant and its constraints' limits, if only they differ."""
        programs = list(map(self._program, range(len(self.futures.every))))
        first, closed = programs[0], np.isfinite(programs[0].sides)
        if not all(_alike(p, first) and (np.isfinite(p.sides) == closed).all() for p in programs):
            return None
        return np.array(
            [[p.constant, *np.where(closed[0], p.sides[0], p.sides[1])] for p in programs]
        )

    def bounds_on_all(self, sample: range, found: Costs) -> tuple[Vector, Vector]:
        """Return the least that each future can cost, and its slopes. One future's prices bound
        the cost of every other, as only their limits differ."""
        assert self.limits is not None
        prices = np.column_stack([np.ones(len(sample)), found.prices])
        moved = prices @ self.limits.T
        each = moved + (found.values - moved[np.arange(len(sample)), sample])[:, None]
        return each.max(axis=0), np.array(found.slopes)[each.argmax(axis=0)]

    def _program(self, n: int) -> _Program:
        """Futures that differ only in the constraints' numbers share all the other arrays."""
        if n not in self.programs:
            future = self.futures.every[n]
            own = in_future(self.model, future)
            rules, cost = (
                own.constraints,
                self._once(tuple(map(id, future.arguments)), self.cost, future),
            )
            limits = np.array([c.right.constant - c.left.constant for c in rules])
            relations = np.array([c.relation for c in rules])
            sides = (
                np.where(relations == "<=", -math.inf, limits),
                np.where(relations == ">=", math.inf, limits),
            )
            terms = tuple(
                id(side.terms) if side.terms else 0 for c in rules for side in (c.left, c.right)
            )
            self.programs[n] = _Program(
                self._once(id(cost), self._dense, cost),
                self._once(n if future.variables else "bounds", _bounds, own),
                self._once(("matrix", terms), _matrix, rules),
                cost.constant,
                np.array(sides).reshape(2, -1),
            )
        return self.programs[n]

    def _once(self, key: object, make: Any, given: object) -> Any:
        if key not in self._shared:
            self._shared[key] = make(given)
        return self._shared[key]

    def _dense(self, cost: Sum) -> Vector:
        costs = np.zeros(len(self.model.variables))
        costs[list(cost.terms)] = list(cost.terms.values())
        return costs


def _alike(one: _Program, other: _Program) -> bool:
    return all(a is b for a, b in zip(one[:3], other[:3], strict=True))


def _bounds(model: Model) -> tuple[Vector, Vector]:
    return np.array([v.low for v in model.variables]), np.array([v.high for v in model.variables])


def _matrix(rules: list[Constraint]) -> tuple[Any, Any, Vector]:
    starts, columns, values = [], list[int](), list[float]()
    for rule in rules:
        starts.append(len(columns))
        columns += (terms := (rule.left - rule.right).terms)
        values += terms.values()
    return np.array(starts, np.int32), np.array(columns, np.int32), np.array(values, float)


def later_of(engine: Engine, mix: tuple[float, ...]) -> Later:
    if (key := (Later, mix)) not in engine.memo:
        engine.memo[key] = Later(engine.model, mix)
    later: Later = engine.memo[key]
    return later


@dataclass(frozen=True)
class Batch(Task):
    """A job that finds the `Costs` of some futures."""

    futures: range
    decided: tuple[float, ...]
    mix: tuple[float, ...]
    with_prices: bool = False

    def run(self, engine: Engine) -> Costs:
        prices = list[list[float]]() if self.with_prices else None
        found = later_of(engine, self.mix).solved(self.futures, self.decided, prices=prices)
        found = found._replace(prices=tuple(prices or ()))
        if found.ending == "unanswered" and (allowance := watch.ALLOWANCE.get()):
            allowance.cut = True
        return found

    def unanswered(self) -> Costs:
        return Costs([], [], "unanswered")

    def better(self, answer: Costs, other: Costs) -> Costs:
        return other if answer.ending == "unanswered" else answer

    def saved(self, answer: Costs) -> dict[str, Any]:
        return answer._asdict()

    def restored(self, saved: Saved, engine: Engine) -> Costs:
        found = saved.read_tuple(Costs)
        count = len(found.values) if found.ending else len(self.futures)
        if [len(found.values), *map(len, found.slopes)] != [count, *[len(self.decided)] * count]:
            raise Damage(UNFIT)
        rows = len(engine.model.constraints)
        if self.with_prices and list(map(len, found.prices)) != [rows] * count:
            raise Damage(UNFIT)
        return found
