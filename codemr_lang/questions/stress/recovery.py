"""The most that a design can still deliver after a loss, and the plan that does so.

1. Deliver the most.
2. Of those plans, choose as the design was chosen: by its weights, or by its margin.
3. If that misses a limit which another of them meets, choose again among those that meet them.
4. If the plan switches on or raises a whole decision, find the most that arrives without that.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.data.codec import Damage, Saved
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.editing import partial_operations, within_bounds
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.questions.conflict.solve import least
from codemr_lang.questions.stress.aftermath import Aftermath, Remainder
from codemr_lang.questions.stress.outage import Flow
from codemr_lang.solving.scenario import Status
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.checking import tidy
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import (
    Hold,
    Outcome,
    Point,
    Stage,
    signed,
    tie_breaks,
    unwanted,
)
from codemr_lang.solving.workers.records import UNFIT
from codemr_lang.solving.workers.schedule import Plan, Task
from codemr_lang.tolerances import FEASIBLE, NOISE, REFUTED

Bounds = dict[int, tuple[float, float]]

_MOST_PUT_BACK = 20  # decisions to try one by one, each for a check of the whole plan


class Recovered(NamedTuple):
    """A plan after a loss. `waive` names the constraints in its way, if there is none."""

    status: Status
    share: float = 0.0
    values: dict[int, float] | None = None
    """The variables that a recovery can choose and that are not 0, by their place in the model."""
    as_built: float | None = None
    waive: tuple[str, ...] = ()
    detours: tuple[str, ...] = ()
    goals: dict[str, float | None] | None = None
    flows: dict[int, float] | None = None
    """What each link carries, if anything."""

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")


class _Kept(NamedTuple):
    """What the journal keeps of a recovery."""

    status: Status
    share: float
    values: dict[int, float] | None
    as_built: float | None
    waive: list[str]
    detours: list[str]


@dataclass(frozen=True)
class Recovery(Task):
    """A job that plans anew once some flows are lost."""

    aftermath: Aftermath
    lost: tuple[Flow, ...]
    rows: tuple[int, ...] | None = None
    """The design's row of weights in each priority. It is empty for a design that has no weights,
    and None if only the share is wanted."""
    built: tuple[tuple[int, float], ...] = ()
    """The designed value of each whole decision that a recovery could raise."""

    def run(self, engine: Engine) -> Recovered:
        with watch.using(watch.DETOURS, detours := set[str]()):
            try:
                found = self._solved(engine)
            except ModelError:  # without the waived constraints, something may lack a bound
                found = Recovered("unsolved")
        return found._replace(detours=tuple(sorted(detours)))

    def _solved(self, engine: Engine) -> Recovered:
        # Goals must not stand in the way: a ratio or a logarithm would forbid a flow of 0.
        model, every = engine.model.plan, tuple(range(len(engine.model.plan.goals)))
        partial = tuple(n for n in every if partial_operations(model, model.goals[n]))
        problem = _Problem(engine, self, every if partial or self.rows is None else ())
        most = problem.deliver()
        if most.point is None:
            explain = most.status == "infeasible" and self.rows is not None
            return Recovered(most.status, waive=self._obstacles(engine) if explain else ())
        if self.rows is None:
            return Recovered(most.status, _share(most), problem.values(most.point))
        point, proven = most.point, False
        at = problem.evaluation(problem.values(point))
        undefined = [n for n in partial if not _has_value(model, n, at.of(problem.model.values[n]))]
        for ignored in dict.fromkeys([(), tuple(undefined), partial]):
            other = _Problem(engine, self, ignored) if partial else problem
            first = other.deliver() if partial else most
            if first.point and _share(first) >= _share(most) - NOISE:
                problem, (point, proven) = other, other.choose(first, self.rows)
                break
        point, as_built = problem.put_back(point), most
        if problem.raised(point):
            as_built = _Problem(engine, self, every, as_built=True).deliver()
        proven &= most.status == "optimal" and as_built.status in ("optimal", "infeasible")
        shares = _share(most), problem.values(point), min(_share(most), _share(as_built))
        return self._described(problem, Recovered("optimal" if proven else "feasible", *shares))

    def _described(self, problem: "_Problem", found: Recovered) -> Recovered:
        """Add the goals and the flows of the plan, where a plan is wanted."""
        if self.rows is None or found.values is None:
            return found
        plan, flows = problem.evaluation(found.values), dict[int, float]()
        exact = np.array([plan.of(value) for value in problem.model.values])
        values = zip(problem.whole.goals, tidy(exact, np.abs(exact)).tolist(), strict=True)
        for (link, _), flow in problem.model.carried.items():
            if amount := plan.of(flow):
                flows[link] = flows.get(link, 0.0) + amount
        goals = {goal.name: value if math.isfinite(value) else None for goal, value in values}
        return found._replace(goals=goals, flows=flows)

    def _obstacles(self, engine: Engine) -> tuple[str, ...]:
        """Name the constraints of one least conflict after another, until the rest can hold. There
        are none if the bounds alone are to blame, or nothing is proven."""
        model = engine.model.plan
        every = dict.fromkeys(c.declaration.name for c in model.constraints)
        aftermath = replace(self.aftermath, ignored=tuple(range(len(model.goals))))

        def fails(names: Iterable[str]) -> bool:
            remainder = aftermath.apply(model, waived=every.keys() - set(names))
            if (bounds := _stopped(remainder, self.lost)) is None:
                return True
            variant = replace(within_bounds(remainder, bounds), goals=())
            return engine.least_deviation(variant).status == "infeasible"

        waived = model.stress_of(model.networks[aftermath.network]).waive
        left = names = [name for name in every if name not in waived]
        while not fails([]) and fails(left) and (conflict := least(left, fails)):
            left = [name for name in left if name not in conflict]
        return tuple(name for name in names if name not in left)

    def unanswered(self) -> Recovered:
        return Recovered("unsolved")

    def better(self, answer: Recovered, other: Recovered) -> Recovered:
        return max(answer, other, key=lambda one: (one.status != "unsolved", one.share))

    def saved(self, answer: Recovered) -> dict[str, Any]:
        return {name: getattr(answer, name) for name in _Kept._fields}

    def restored(self, saved: Saved, engine: Engine) -> Recovered:
        """Rebuild a saved answer, whose plan must hold after the loss and deliver its share."""
        status, share, values, as_built, waive, detours = saved.read_tuple(_Kept)
        saved["share"].number(0, 1)
        found = Recovered(status, share, values, as_built, tuple(waive), tuple(detours))
        names = {c.declaration.name for c in engine.model.plan.constraints}
        if status not in ("optimal", "feasible"):
            if values is None and not share and set(waive) <= names:
                return found
        elif values is not None and 0 <= (as_built or 0) <= share:
            problem = _Problem(engine, self, tuple(range(len(engine.model.plan.goals))))
            plan, flows = problem.evaluation(values), problem.model.carried
            delivered = min(1.0, 1 - plan.of(problem.model.goals[problem.count].value))
            least = delivered - 10 * FEASIBLE if status == "optimal" else 0.0
            stopped = all(abs(plan.of(flows[f])) <= FEASIBLE for f in self.lost if f in flows)
            if (
                stopped
                and least <= share <= delivered + 10 * FEASIBLE
                and not any(plan.violations())
            ):
                return self._described(problem, found)
        raise Damage(UNFIT)


class _Problem:
    """The remainder of a model under one loss, ready to solve stage after stage."""

    def __init__(
        self, engine: Engine, job: Recovery, ignored: tuple[int, ...], as_built: bool = False
    ) -> None:
        self.whole, self.count = engine.model.plan, len(engine.model.plan.goals)
        self.engine = engine.changed(replace(job.aftermath, ignored=ignored))
        assert isinstance(self.engine.model, Remainder)
        self.model = model = self.engine.model
        built = dict(job.built)
        self.built = {n: built[at] for n, at in enumerate(model.positions) if at in built}
        self.bounds = _stopped(model, job.lost)
        if self.bounds is not None and as_built:
            self.bounds = {n: (-math.inf, high) for n, high in self.built.items()} | self.bounds
        if self.bounds is not None and not model.is_linear:  # a pass may have hidden their columns
            self.engine, self.bounds = engine.variant(within_bounds(model, self.bounds)), {}

    def deliver(self) -> Outcome:
        if self.bounds is None:
            return Outcome("infeasible")
        return self._minimize(unwanted(self.model.goals)[self.count], (), None)

    def choose(self, most: Outcome, rows: Sequence[int]) -> tuple[Point, bool]:
        """Return the plan to take of those that deliver the most, and whether that is proven."""
        assert most.point
        goals, steps = self.model.goals, list[Outcome]()
        holds = (most.hold(unwanted(goals)[self.count], most.value),)
        limited = bool(goals[self.count + 1 :])
        plan = self._best(holds, most.point, rows, steps) if rows or not limited else most.point
        if limited and (not rows or (plan.goals[-1] > FEASIBLE and not self._hopeless(most))):
            margin = self._minimize(costs := signed(goals)[-1], holds, plan)
            if margin.status == "unbounded":
                margin = self._minimize(costs := unwanted(goals)[-1], holds, plan)
            steps.append(margin)
            if margin.point and (not rows or margin.value <= FEASIBLE):
                limit = max(margin.value, 0.0) if rows else margin.value
                plan = self._best((*holds, margin.hold(costs, limit)), margin.point, rows, steps)
        return plan, all(step.status == "optimal" for step in steps)

    def _hopeless(self, most: Outcome) -> bool:
        """Tell whether a plan that delivers all would miss a limit even with nothing lost."""
        whole = most.value <= NOISE and self.model.is_linear
        return whole and _always_misses(self.engine, self.count)

    def _best(
        self, holds: tuple[Hold, ...], plan: Point, rows: Sequence[int], steps: list[Outcome]
    ) -> Point:
        """Go through the priorities and the tie-break. One goal needs only the latter."""
        deviations = unwanted(self.model.goals)
        for priority, row in zip(
            self.whole.priorities, rows if self.count > 1 else (), strict=False
        ):
            costs = np.array(priority.rows[row]) @ deviations[list(priority.goals)]
            steps.append(found := self._minimize(costs, holds, plan))
            plan = found.point or plan
            holds += (plan.hold(costs, priority.held_at(float(costs @ plan.deviations))),)
        for ties in tie_breaks(self.model.goals[: self.count]):
            found = self._minimize(np.pad(ties, (0, len(deviations[0]) - len(ties))), holds, plan)
            if found.status != "unbounded":
                break
        steps.append(found)
        return found.point or plan

    def _minimize(self, costs: Vector, holds: tuple[Hold, ...], start: Point | None) -> Outcome:
        return self.engine.minimize(Stage(costs, holds, start, bounds=self.bounds or {}))

    def raised(self, plan: Point) -> list[int]:
        return [n for n, designed in self.built.items() if plan.columns[n] > designed + NOISE]

    def put_back(self, plan: Point) -> Point:
        """Undo the raised decisions that gain nothing, as a solver leaves them where it likes."""
        raised, goals = self.raised(plan), self.model.goals
        for some in [raised] * bool(raised[1:]) + [[n] for n in raised[:_MOST_PUT_BACK]]:
            values = plan.variables(self.model).copy()
            values[some] = np.minimum(values[some], [self.built[n] for n in some])
            if other := self.engine.checker.known(values.tolist()):
                worse = signed(goals) @ (other.deviations - plan.deviations)
                plan = plan if (worse > NOISE).any() else other
        return plan

    def values(self, plan: Point) -> dict[int, float]:
        pairs = zip(self.model.positions, plan.columns.tolist(), strict=False)
        return {position: value for position, value in pairs if value}

    def evaluation(self, values: dict[int, float]) -> Evaluation:
        """Work a plan out from the model's own variables. The others each stand for one flow."""
        model = self.model
        own = [values.get(position, 0.0) for position in model.positions]
        plan = Evaluation(model, own + [0.0] * (len(model.variables) - len(own)))
        plan.values[len(own) : len(model.variables)] = map(plan.of, model.formulas)
        return plan


@lru_cache(maxsize=1)  # one solve serves all the losses of a design
def _always_misses(engine: Engine, undelivered: int) -> bool:
    costs = unwanted(engine.model.plan.goals)
    least = engine.minimize(Stage(costs[-1], (Hold(costs[undelivered], FEASIBLE),)))
    return least.status == "optimal" and least.value > REFUTED


def _stopped(model: Remainder, lost: Iterable[Flow]) -> Bounds | None:
    """Return the bounds that stop these flows, or None if one of them cannot be 0."""
    flows = [model.carried[flow] for flow in lost if flow in model.carried]
    columns = [n for flow in flows for n in flow.terms]
    if len(columns) < len(flows) or not all(model.variables[n].admits(0.0) for n in columns):
        return None
    return dict.fromkeys(columns, (0.0, 0.0))


def _share(outcome: Outcome) -> float:
    return min(1.0, max(0.0, round(1 - outcome.value, 9))) if outcome.point else 0.0


def _has_value(model: Model, goal: int, value: float) -> bool:
    return math.isfinite(value) and (model.goals[goal].scale is not None or value > 0)


class Recoveries:
    """The proven answers for one model. A sweep, a search and a check often meet the same case."""

    def __init__(self) -> None:
        self._proven: dict[Recovery, Recovered] = {}

    def answer(self, case: Recovery) -> Plan[Recovered]:
        if case in self._proven:
            return self._proven[case]
        answer: Recovered = (yield [case])[0]
        if answer.proven:  # any other may gain from a later try
            self._proven[case] = answer
        return answer
