"""Solves a model with many futures without writing them out, by the L-shaped method of Van Slyke
and Wets.

1. A small master problem chooses the decisions made beforehand, against an estimate of what the
   futures will cost that is never too high.
2. Each future is then planned by itself. Its cost and the slopes of that raise the estimate.
3. Repeat until the estimate is the true cost. A future that is left without a plan joins the
   master problem whole.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.editing import goal_of
from codemr_lang.model.expression import Sum, term, total
from codemr_lang.model.futures import Future
from codemr_lang.model.model import Model
from codemr_lang.model.parts import Constraint, Variable
from codemr_lang.model.written_out import futures_of, side_by_side
from codemr_lang.questions.futures.later import Batch, Costs
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.stage import Outcome, Stage, exceeds, signed
from codemr_lang.solving.workers.schedule import Plan
from codemr_lang.tolerances import PROVEN

FEWEST = 60
"""Fewer futures are solved sooner written out."""
_GROUPS = 8  # of futures, each with an estimate and a job of its own
_MOST_ROUNDS = 500
_MOST_INSIDE = 12  # futures in the master problem, past which it is no longer small


class Objective(NamedTuple):
    """The only goal, signed so that less is better: `direct` plus `shares` of the `Overall`s. Each
    future has the cost `mix` of their arguments."""

    direct: Sum
    shares: tuple[float, ...]
    mix: tuple[float, ...]
    is_mean: bool


def objective(model: Model) -> Objective | None:
    """Return the goal in a form that can be decomposed exactly, if the model has one."""
    futures = futures_of(model)
    if len(model.goals) != 1 or futures.constraints or len(futures.every) <= FEWEST:
        return None
    [goal], later = model.goals, set(futures.later)
    value = goal.value * (1 if goal.sense == "minimize" else -1)
    shares = tuple(value.terms.get(one.key, 0.0) for one in futures.overall)
    keys = {one.key for one in futures.overall}
    direct = Sum({k: c for k, c in value.terms.items() if k not in keys}, value.constant)
    if (
        goal.sense == "match"
        or any(k < 0 or k in later for k in direct.terms)
        or not _is_linear(model)
    ):
        return None
    used = [
        (n, one, c) for n, (one, c) in enumerate(zip(futures.overall, shares, strict=True)) if c
    ]
    if all(one.kind == "expected" for _, one, _ in used):
        return Objective(direct, shares, shares, True) if used else None
    # A mixture of risks is convex if all are of one argument, and all fear the same end of it.
    first, sign = used[0][0], math.copysign(1.0, used[0][2])
    kinds = "expected", "highest" if sign > 0 else "lowest"
    alike = all(
        future.arguments[n].identity() == future.arguments[first].identity()
        for n, *_ in used[1:]
        for future in futures.every
    )
    if alike and all(one.kind in kinds and c * sign > 0 for _, one, c in used):
        return Objective(
            direct, shares, tuple(sign * (n == first) for n in range(len(shares))), False
        )
    return None


def _is_linear(model: Model) -> bool:
    futures = futures_of(model)
    changed = (c for future in futures.every for own in future.constraints.values() for c in own)
    sums = [argument for future in futures.every for argument in future.arguments]
    for rule in chain(model.constraints, changed):
        if rule.when:
            return False
        sums += rule.left, rule.right
    terms = {id(value.terms): value.terms for value in sums}.values()
    variables = (model.variables[n] for n in futures.later)
    return not any(v.integer or v.choices for v in variables) and all(
        min(t, default=0) >= 0 for t in terms
    )


class Cut(NamedTuple):
    """A group of futures costs at least `constant` plus `slopes` times the first decisions."""

    group: int
    constant: float
    slopes: tuple[float, ...]


@dataclass(frozen=True)
class Master:
    """The change from a model to its master problem. The futures `inside` must have a plan."""

    inside: tuple[int, ...]
    cuts: tuple[Cut, ...]

    def apply(self, model: Model) -> Model:
        futures, declaration = futures_of(model), model.goals[0].declaration
        aim, mean = _prepared(model)
        chosen = [*filter(None, [mean]), *(futures.every[n] for n in self.inside)]
        master, arguments = side_by_side(model, chosen)
        first = sorted(set(range(len(model.variables))) - set(futures.later))
        groups = max((cut.group for cut in self.cuts), default=0) + 1
        estimates = [term(len(master.variables) + n) for n in range(groups)]
        master.variables.extend(
            Variable(declaration, (n,), -math.inf, math.inf) for n in range(groups)
        )
        floors = [
            (estimates[g], Sum({n: s for n, s in zip(first, slopes, strict=True) if s}, constant))
            for g, constant, slopes in self.cuts
        ]
        # The mean future costs no more than the futures do on average (Jensen's inequality).
        # Without it, the plan's cost only serves to choose a first design.
        if mean or not self.cuts:
            weight = 1.0 if aim.is_mean else sum(map(abs, aim.shares))
            own = zip(arguments[1 if mean else 0], aim.mix, strict=True)
            floors.append((total(estimates), total(value * (c * weight) for value, c in own)))
        master.constraints.extend(Constraint(declaration, (), a, ">=", b) for a, b in floors)
        return replace(master, goals=(goal_of(declaration, aim.direct + total(estimates)),))


def _prepared(model: Model) -> tuple[Objective, Future | None]:
    """Return the objective and the mean future, which each round needs again."""
    memo = futures_of(model).memo
    if "master" not in memo:
        memo["master"] = objective(model), _mean_future(model)
    return cast(tuple[Objective, Future | None], memo["master"])


def _mean_future(model: Model) -> Future | None:
    """Return the future whose constraints have the mean of each number, if only those differ."""
    futures = futures_of(model)
    plan, likely = futures.every[0], [future for future in futures.every if future.chance]
    if any(
        f.variables or any(a is not b for a, b in zip(f.arguments, plan.arguments, strict=True))
        for f in likely
    ):
        return None
    means = {}
    for name in {name for future in likely for name in future.constraints}:
        planned = [c for c in model.constraints if c.declaration.name == name]
        limits = np.zeros(len(planned))
        for future in likely:
            own = future.constraints.get(name, planned)
            if len(own) != len(planned) or not all(map(_same_terms, own, planned)):
                return None
            limits += future.chance * np.array([c.right.constant - c.left.constant for c in own])
        means[name] = [
            c._replace(left=Sum(c.left.terms), right=Sum(c.right.terms, limit))
            for c, limit in zip(planned, limits.tolist(), strict=True)
        ]
    return Future("the mean", "", 0.0, plan.arguments, constraints=dict(sorted(means.items())))


def _same_terms(one: Constraint, other: Constraint) -> bool:
    same = one.left.terms is other.left.terms and one.right.terms is other.right.terms
    return same and one.relation == other.relation


class Decided(NamedTuple):
    """The best decisions found, with their signed goal and a bound on it. `stop` says why the two
    have not met."""

    values: tuple[float, ...] | None
    cost: float
    bound: float
    stop: Stop | None = None


def decompose(
    model: Model, gap: float, tell: Callable[[float, float], object]
) -> Plan[Decided | None]:
    """Return None where the futures had better be written out: the master problem is infeasible or
    unbounded, too many futures have had to join it, or a solver fails."""
    futures, (aim, mean) = futures_of(model), _prepared(model)
    count, first = len(futures.every), sorted(set(range(len(model.variables))) - set(futures.later))
    groups = [range(count * g // _GROUPS, count * (g + 1) // _GROUPS) for g in range(_GROUPS)]
    master, best, tried = Master((), ()), Decided(None, math.inf, -math.inf), set()
    for _ in range(_MOST_ROUNDS):
        chosen: Outcome = (
            yield [Stage(signed([goal_of(model.goals[0].declaration, Sum())])[0], change=master)]
        )[0]
        if chosen.point is None:
            return best._replace(stop=chosen.stop) if chosen.stop else None
        proven = chosen.value if chosen.status == "optimal" else chosen.bound
        if proven is not None and (mean or master.cuts):
            best = best._replace(bound=max(best.bound, proven))
        tell(best.cost, best.bound)
        if best.values and not exceeds(best.cost - gap * abs(best.cost), best.bound, PROVEN / 10):
            return best
        decided = tuple(chosen.point.columns[first].tolist())
        if (decided, master.inside) in tried:  # its cuts are there, so no more can be learned
            return best._replace(stop=chosen.stop) if best.values else None
        tried.add((decided, master.inside))
        found: list[Costs] = yield [Batch(group, decided, aim.mix) for group in groups]
        endings = {costs.ending for costs in found}
        if "unanswered" in endings:
            return best._replace(stop=Stop.OUT_OF_BUDGET)
        if endings != {""}:
            pairs = zip(groups, found, strict=True)
            lacking = [group[len(costs.values)] for group, costs in pairs if costs.ending][:2]
            if (
                "failed" in endings
                or {0, *master.inside} & set(lacking)
                or master.inside[_MOST_INSIDE:]
            ):
                return None
            master = replace(master, inside=(*master.inside, *lacking))
            continue
        values = np.array([value for costs in found for value in costs.values])
        slopes = np.array([row for costs in found for row in costs.slopes]).reshape(
            count, len(first)
        )
        weights = _weights(model, aim, values)
        cost = (
            weights @ values
            + aim.direct.constant
            + sum(c * decided[first.index(n)] for n, c in aim.direct.terms.items())
        )
        if cost < best.cost:
            best = best._replace(values=decided, cost=float(cost))
        cuts = []
        for g, group in enumerate(groups if aim.is_mean else [range(count)]):
            own = weights[group] @ slopes[group]
            own[np.abs(own) < 1e-12 * np.abs(own).max(initial=0.0)] = 0.0
            cuts.append(
                Cut(g, float(weights[group] @ values[group] - own @ decided), tuple(own.tolist()))
            )
        master = replace(master, cuts=(*master.cuts, *cuts))
    return best._replace(stop=Stop.STALLED) if best.values else None


def _weights(model: Model, aim: Objective, costs: Vector) -> Vector:
    """Return how much each future's cost counts. For a risk, it is the most that it could."""
    futures = futures_of(model)
    if aim.is_mean:
        return np.array(futures.chances)
    values = (costs * sum(aim.mix)).tolist()
    each = (
        abs(c) * np.array(one.weights(values, futures.chances))
        for one, c in zip(futures.overall, aim.shares, strict=True)
        if c
    )
    return sum(each, np.zeros(len(costs)))
