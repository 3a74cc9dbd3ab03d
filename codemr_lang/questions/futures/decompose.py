"""Solves a model with many futures without writing them out, by the L-shaped method of Van Slyke
and Wets.

1. A small master problem chooses the decisions made beforehand, against an estimate of what the
   futures will cost that is never too high.
2. Each future is then planned by itself. Its cost and the slopes of that raise the estimate.
3. Repeat until the estimate is the true cost. A future that is left without a plan joins the
   master problem whole.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.editing import goal_of
from codemr_lang.model.expression import Sum, term, total
from codemr_lang.model.model import Model
from codemr_lang.model.parts import Constraint, Variable
from codemr_lang.model.written_out import futures_of, side_by_side
from codemr_lang.questions.futures.later import Batch, Costs
from codemr_lang.questions.futures.objective import Objective
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.stage import Outcome, Stage, exceeds, signed
from codemr_lang.solving.workers.schedule import Plan
from codemr_lang.tolerances import LAST_DIGITS, NOISE, PROVEN

_GROUPS = 8  # of futures, each with an estimate and a job of its own
_MOST_SLOPES = 10_000_000  # that are kept of the futures' own cuts
_MOST_NEIGHBOURS = 100
_MOST_ROUNDS = 500
_FURTHEST = 1e12
_MOST_INSIDE = 12  # futures in the master problem, past which it is no longer small


class Cut(NamedTuple):
    """A group of futures costs at least `constant` plus `slopes` times the first decisions."""

    group: int
    constant: float
    slopes: tuple[float, ...]


@dataclass(frozen=True)
class Master:
    """The change from a model to its master problem. The futures `inside` must have a plan."""

    mix: tuple[float, ...]
    direct: tuple[float, tuple[tuple[int, float], ...]]
    inside: tuple[int, ...] = ()
    cuts: tuple[Cut, ...] = ()
    reach: float = math.inf
    """How far from 0 the decisions may go, in a round where the estimate falls without end."""

    def apply(self, model: Model) -> Model:
        futures, declaration = futures_of(model), model.goals[0].declaration
        master, arguments = side_by_side(model, [futures.every[n] for n in self.inside])
        groups = max((cut.group for cut in self.cuts), default=0) + 1
        estimates = [term(len(master.variables) + n) for n in range(groups)]
        master.variables.extend(
            Variable(declaration, (n,), -math.inf, math.inf) for n in range(groups)
        )
        for n in futures.first:
            v = master.variables[n]
            low, high = min(max(v.low, -self.reach), v.high), max(min(v.high, self.reach), v.low)
            master.variables[n] = v._replace(low=low, high=high)
        floors = [
            (estimates[g], Sum({n: s for n, s in zip(futures.first, slopes, strict=True) if s}, c))
            for g, c, slopes in self.cuts
        ]
        # Before any cut, the plan's cost serves to choose a first design.
        planned = total(value * c for value, c in zip(arguments[0], self.mix, strict=True))
        for estimate, floor in floors or [(estimates[0], planned)]:
            master.constraints.append(Constraint(declaration, (), estimate, ">=", floor))
        direct = Sum(dict(self.direct[1]), self.direct[0])
        goal = goal_of(declaration, direct + total(estimates))
        return replace(master, goals=(goal,), priorities=(), bests={})


class Decided(NamedTuple):
    """The best decisions found, with their signed goal and a bound on it. `stop` says why the two
    have not met."""

    values: tuple[float, ...] | None
    cost: float
    bound: float
    stop: Stop | None = None


def decompose(
    model: Model, aim: Objective, gap: float, tell: Callable[[float, float], object]
) -> Plan[Decided | None]:
    """Return None where the futures had better be written out: the master problem is infeasible or
    unbounded, too many futures have had to join it, or a solver fails."""
    rounds = _Rounds(model, aim)
    costs = signed([goal_of(model.goals[0].declaration, Sum())])[0]
    stage = Stage(costs, one_of_many=True)
    for _ in range(_MOST_ROUNDS):
        chosen: Outcome = (yield [replace(stage, change=rounds.master)])[0]
        is_bound = chosen.status != "unbounded" and bool(rounds.master.cuts)
        if chosen.status == "unbounded" and (reach := rounds.further()) <= _FURTHEST:
            chosen = (yield [replace(stage, change=replace(rounds.master, reach=reach))])[0]
        if chosen.point is None:
            return rounds.best._replace(stop=chosen.stop) if chosen.stop else None
        proven = chosen.value if chosen.status == "optimal" else chosen.bound
        if proven is not None and is_bound:
            rounds.best = rounds.best._replace(bound=max(rounds.best.bound, proven))
        best = rounds.best
        tell(best.cost, best.bound)
        if best.values and not exceeds(best.cost - gap * abs(best.cost), best.bound, PROVEN / 10):
            return best
        match (yield from rounds.explore(chosen.point.columns[rounds.first])):
            case "unanswered":
                return rounds.best._replace(stop=Stop.OUT_OF_BUDGET)
            case "nothing new":
                return best._replace(stop=chosen.stop) if best.values and is_bound else None
            case "failed":
                return None
    return rounds.best._replace(stop=Stop.STALLED) if rounds.best.values else None


class _Rounds:
    """What the rounds so far have taught: the master problem, and the best decisions.

    Each future's own cuts are kept too. They estimate far better than the master problem's, which
    are summed over groups, and they are quick to look up."""

    def __init__(self, model: Model, aim: Objective) -> None:
        self.futures, self.aim = futures_of(model), aim
        count, self.first = len(self.futures.every), self.futures.first
        self.groups = [
            range(count * g // _GROUPS, count * (g + 1) // _GROUPS) for g in range(_GROUPS)
        ]
        self.master = Master(aim.mix, (aim.direct.constant, tuple(aim.direct.terms.items())))
        self.best, self.reach = Decided(None, math.inf, -math.inf), 1.0
        self.constants, self.slopes = np.zeros((0, count)), np.zeros((0, count, len(self.first)))
        self.direct = np.array([self.aim.direct.terms.get(n, 0.0) for n in self.first])
        self.chances = np.array(self.futures.chances)
        self.solved, self.asked = set[bytes](), Counter[bytes]()
        own = (model.variables[n] for n in self.first)
        self.switches = [at for at, v in enumerate(own) if v.binary and v.low < v.high]
        first = set(self.first)
        self.rules = [
            c for c in model.constraints if first.issuperset(c.left.terms | c.right.terms)
        ]

    def further(self) -> float:
        """Return a reach that is well past all decisions so far."""
        self.reach = 10 * max([self.reach, *map(abs, self.best.values or ())])
        return self.reach

    def explore(self, decided: Vector) -> Plan[str]:
        """Learn from the master problem's decisions, and then from their neighbours, for as long as
        one of those may be better than the best. Tell how that ended."""
        self.asked[key := decided.tobytes()] += 1
        if self.asked[key] > 2 + len(self.master.inside):
            return "nothing new"
        if key in self.solved or self._estimate(decided) > self.best.cost:
            self._cut(decided)
            return ""
        hopeful = [decided]
        while hopeful:
            if ending := (yield from self._learn(decided := hopeful.pop())):
                return ending
            hopeful = self._hopeful_neighbour(decided)
        return ""

    def _learn(self, decided: Vector) -> Plan[str]:
        found: list[Costs] = yield [
            Batch(g, tuple(decided.tolist()), self.aim.mix) for g in self.groups
        ]
        if endings := {costs.ending for costs in found} - {""}:
            if endings != {"infeasible"}:
                return "unanswered" if "unanswered" in endings else "failed"
            pairs, inside = zip(self.groups, found, strict=True), self.master.inside
            lacking = [group[len(costs.values)] for group, costs in pairs if costs.ending]
            new = [n for n in lacking if n and n not in inside][:2]
            self.master = replace(self.master, inside=(*inside, *new))
            return "failed" if inside[_MOST_INSIDE:] else "no plan"
        values = np.array([value for costs in found for value in costs.values])
        slopes = np.array([row for costs in found for row in costs.slopes]).reshape(len(values), -1)
        kept = slice(-max(1, _MOST_SLOPES // max(1, slopes.size)), None)
        self.constants = np.vstack([self.constants[kept], values - slopes @ decided])
        self.slopes = np.concatenate([self.slopes[kept], slopes[None]])
        self.solved.add(decided.tobytes())
        self._cut(decided)
        if (cost := self._goal(decided, values)) < self.best.cost:
            self.best = self.best._replace(values=tuple(decided.tolist()), cost=cost)
        return ""

    def _hopeful_neighbour(self, decided: Vector) -> list[Vector]:
        """Return the most hopeful decisions one switch or swap from these or from the best, if
        their estimate is below the best cost. That saves a master problem."""
        near: dict[bytes, Vector] = {}
        for start in decided, np.array(self.best.values):
            on, off = ([n for n in self.switches if start[n] == value] for value in (1, 0))
            for flips in islice(chain(zip(self.switches), product(on, off)), _MOST_NEIGHBOURS):
                other = start.copy()
                other[list(flips)] = 1 - other[list(flips)]
                near[other.tobytes()] = other
        fresh = (x for key, x in near.items() if key not in self.solved and self._is_allowed(x))
        estimate, _, found = min(
            ((self._estimate(x), n, x) for n, x in enumerate(fresh)), default=(math.inf, 0, decided)
        )
        return [found] if exceeds(self.best.cost, estimate) else []

    def _is_allowed(self, decided: Vector) -> bool:
        values = dict(zip(self.first, decided.tolist(), strict=True))
        for rule in self.rules:
            body = rule.left - rule.right
            over = body.constant + sum(c * values[n] for n, c in body.terms.items())
            if {"<=": over, ">=": -over, "=": abs(over)}[rule.relation] > NOISE:
                return False
        return True

    def _estimate(self, decided: Vector) -> float:
        if not len(self.constants):
            return -math.inf
        return self._goal(decided, (self.constants + self.slopes @ decided).max(axis=0))

    def _goal(self, decided: Vector, costs: Vector) -> float:
        return float(
            self.aim.direct.constant + self.direct @ decided + self._weights(costs) @ costs
        )

    def _cut(self, decided: Vector) -> None:
        """Give the master problem the sums of the cuts that are highest at these decisions."""
        each = self.constants + self.slopes @ decided
        best = each.argmax(axis=0), np.arange(each.shape[1])
        weights, constants, slopes = (
            self._weights(each[best]),
            self.constants[best],
            self.slopes[best],
        )
        cuts = []
        for g, group in enumerate(self.groups if self.aim.is_mean else [range(len(weights))]):
            own = weights[group] @ slopes[group]
            own[np.abs(own) < LAST_DIGITS * np.abs(own).max(initial=0.0)] = 0.0
            cuts.append(Cut(g, float(weights[group] @ constants[group]), tuple(own.tolist())))
        self.master = replace(self.master, cuts=(*self.master.cuts, *cuts))

    def _weights(self, costs: Vector) -> Vector:
        """Return how much each future's cost counts. For a risk, it is the most that it could."""
        if self.aim.is_mean:
            return self.chances
        values, weights = (costs * sum(self.aim.mix)).tolist(), np.zeros(len(costs))
        for overall, share in zip(self.futures.overall, self.aim.shares, strict=True):
            if share:
                weights += abs(share) * np.array(overall.weights(values, self.chances.tolist()))
        return weights
