"""Solves a model with many futures without writing them out, by the L-shaped method of Van Slyke
and Wets.

1. A small master problem chooses the decisions made beforehand, against an estimate of what the
   futures will cost that is never too high.
2. Each future is then planned by itself. Its cost and the slopes of that raise the estimate.
3. Repeat until the estimate is the true cost. A future that is left without a plan joins the
   master problem whole.

Step 2 is the dear one, so a sample of the futures is tried first, where that bounds them all.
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
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.model.written_out import futures_of, side_by_side
from codemr_lang.questions.futures.later import Batch, Costs, Later
from codemr_lang.questions.futures.objective import Objective
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.stage import Outcome, Stage, exceeds, signed
from codemr_lang.solving.workers.schedule import Plan
from codemr_lang.tolerances import LAST_DIGITS, NOISE, PROVEN

_JOBS = 8  # that the futures are shared out among
_MOST_SLOPES = 1_000_000  # that are kept of the futures' own cuts
_SAMPLE = 24
_MOST_NEIGHBOURS = 400
_FEW_SWITCHES = 14  # all of whose settings count as neighbours
_MOST_ROUNDS = 500
_MOST_STEPS = 2000  # between two master problems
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
    hopeless: tuple[int, ...] | None = None
    """Futures that no decisions serve together with the plan, if there is no design."""


def decompose(
    later: Later, aim: Objective, gap: float, tell: Callable[[float, float], object]
) -> Plan[Decided | None]:
    """Return None where the futures had better be written out: the master problem is unbounded,
    too many futures have had to join it, or a solver fails."""
    rounds, model = _Rounds(later, aim), later.model
    costs = signed([goal_of(model.goals[0].declaration, Sum())])[0]
    stage = Stage(costs, one_of_many=True)
    for _ in range(_MOST_ROUNDS):
        chosen: Outcome = (yield [replace(stage, change=rounds.master)])[0]
        if chosen.status == "infeasible":
            return rounds.best._replace(hopeless=rounds.master.inside)
        is_bound = chosen.status != "unbounded" and bool(rounds.master.cuts)
        if chosen.status == "unbounded" and (reach := rounds.further()) <= _FURTHEST:
            chosen = (yield [replace(stage, change=replace(rounds.master, reach=reach))])[0]
            if chosen.status == "infeasible":  # the reach is to blame, and grows
                continue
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

    Each future's own latest cuts are kept too. They estimate far better than the master problem's,
    which are sums of them, and they are quick to look up."""

    def __init__(self, later: Later, aim: Objective) -> None:
        self.later, self.futures, self.aim, model = later, later.futures, aim, later.model
        count, self.first = len(self.futures.every), self.futures.first
        own = (model.variables[n] for n in self.first)
        self.switches = [at for at, v in enumerate(own) if v.binary and v.low < v.high]
        self.jobs = [range(count * g // _JOBS, count * (g + 1) // _JOBS) for g in range(_JOBS)]
        # Switches make many cuts, which keep the master problem small only if each is one row.
        self.groups = self.jobs if aim.is_mean and not self.switches else [range(count)]
        self.master = Master(aim.mix, (aim.direct.constant, tuple(aim.direct.terms.items())))
        self.best, self.reach = Decided(None, math.inf, -math.inf), 1.0
        self.constants, self.slopes = np.zeros((0, count)), np.zeros((0, count, len(self.first)))
        self.sums = np.zeros((0, 1 + len(self.first)))
        """For each cut of the master problem, over all groups: its constant and its slopes."""
        self.direct = np.array([aim.direct.terms.get(n, 0.0) for n in self.first])
        self.chances = np.array(self.futures.chances)
        self.sampled, self.solved, self.asked = set[bytes](), set[bytes](), Counter[bytes]()
        first = set(self.first)
        self.rules = [
            (c.left - c.right, c.relation)
            for c in model.constraints
            if first.issuperset(c.left.terms | c.right.terms)
        ]

    def further(self) -> float:
        """Return a reach that is well past all decisions so far."""
        self.reach = 10 * max([self.reach, *map(abs, self.best.values or ())])
        return self.reach

    def explore(self, decided: Vector) -> Plan[str]:
        """Learn from the master problem's decisions, and then from their neighbours, for as long as
        one of those may be better than the best. That saves master problems. Tell how it ended."""
        self.asked[key := decided.tobytes()] += 1
        if self.asked[key] > 3 + len(self.master.inside):
            return "nothing new"
        near = self._neighbours(decided)
        floors, counted = np.full(len(near), -math.inf), 0
        for _ in range(_MOST_STEPS):
            if ending := (yield from self._learn(decided)):
                return ending
            new, counted = self.sums[counted:], len(self.sums)
            floors = np.maximum(floors, (near @ new[:, 1:].T + new[:, 0]).max(1, initial=-math.inf))
            estimates = self.aim.direct.constant + near @ self.direct + floors
            decided = near[estimates.argmin()]
            if decided.tobytes() in self.solved or not exceeds(self.best.cost, estimates.min()):
                break
        return ""

    def _learn(self, decided: Vector) -> Plan[str]:
        """Raise the estimate at these decisions, in the cheapest way that is left."""
        key, values = decided.tobytes(), tuple(decided.tolist())
        if key in self.solved or self._estimate(decided) > self.best.cost:
            self._cut(decided)
            return ""
        # The first decisions are planned in full, so that there is soon a design to show.
        if self.best.values and key not in self.sampled and self.later.limits is not None:
            step = len(self.chances) // _SAMPLE
            sample = range(len(self.sampled) % step, len(self.chances), step)
            self.sampled.add(key)
            [some] = yield [Batch(sample, values, self.aim.mix, with_prices=True)]
            if not some.ending:
                self._note(decided, *self.later.bounds_on_all(sample, some))
                return ""
        found: list[Costs] = yield [Batch(job, values, self.aim.mix) for job in self.jobs]
        if endings := {costs.ending for costs in found} - {""}:
            if endings != {"infeasible"}:
                return "unanswered" if "unanswered" in endings else "failed"
            pairs, inside = zip(self.jobs, found, strict=True), self.master.inside
            lacking = [job[len(costs.values)] for job, costs in pairs if costs.ending]
            new = [n for n in lacking if n and n not in inside][:2]
            self.master = replace(self.master, inside=(*inside, *new))
            return "failed" if inside[_MOST_INSIDE:] else "no plan"
        each = np.array([value for costs in found for value in costs.values])
        slopes = np.array([row for costs in found for row in costs.slopes])
        self._note(decided, each, slopes.reshape(len(each), -1))
        self.solved.add(key)
        if (cost := self._goal(decided, each)) < self.best.cost:
            self.best = self.best._replace(values=values, cost=cost)
        return ""

    def _note(self, decided: Vector, costs: Vector, slopes: Vector) -> None:
        kept = slice(-max(1, _MOST_SLOPES // max(1, slopes.size)), None)
        self.constants = np.vstack([self.constants[kept], costs - slopes @ decided])
        self.slopes = np.concatenate([self.slopes[kept], slopes[None]])
        self._cut(decided)

    def _neighbours(self, decided: Vector) -> Vector:
        """Return these decisions, and those that the model allows with other settings of the
        switches: all if they are few, and otherwise with one switch or one swap."""
        if len(self.switches) <= _FEW_SWITCHES:
            near = np.tile(decided, (2 ** len(self.switches), 1))
            near[:, self.switches] = list(product((0, 1), repeat=len(self.switches)))
        else:
            on, off = ([n for n in self.switches if decided[n] == value] for value in (1, 0))
            flips = list(islice(chain(zip(self.switches), product(on, off)), _MOST_NEIGHBOURS))
            near = np.tile(decided, (len(flips), 1))
            for row, flipped in zip(near, map(list, flips), strict=True):
                row[flipped] = 1 - row[flipped]
        for body, relation in self.rules:
            over = body.constant + near @ np.array([body.terms.get(n, 0.0) for n in self.first])
            near = near[{"<=": over, ">=": -over, "=": abs(over)}[relation] <= NOISE]
        return np.vstack([decided, near])

    def _estimate(self, decided: Vector) -> float:
        if not len(self.constants):
            return -math.inf
        return self._goal(decided, (self.constants + self.slopes @ decided).max(axis=0))

    def _goal(self, decided: Vector, costs: Vector) -> float:
        direct = self.aim.direct.constant + self.direct @ decided
        return float(direct + self._weights(costs) @ costs)

    def _cut(self, decided: Vector) -> None:
        """Give the master problem the sums of the cuts that are highest at these decisions."""
        each = self.constants + self.slopes @ decided
        best = each.argmax(axis=0), np.arange(each.shape[1])
        own = np.column_stack([self.constants[best], self.slopes[best]])
        own *= self._weights(each[best])[:, None]
        self.sums, cuts = np.vstack([self.sums, own.sum(axis=0)]), []
        for g, group in enumerate(self.groups):
            constant, slopes = own[group, 0].sum(), own[group, 1:].sum(axis=0)
            slopes[np.abs(slopes) < LAST_DIGITS * np.abs(slopes).max(initial=0.0)] = 0.0
            cuts.append(Cut(g, float(constant), tuple(slopes.tolist())))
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
