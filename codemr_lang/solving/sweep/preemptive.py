"""The plan of a sweep: each priority in turn under the holds of those above, then the tie-break."""

from collections.abc import Callable, Hashable, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from codemr_lang.model.model import Model, Priority
from codemr_lang.model.operators import OPERATORS
from codemr_lang.solving.stage.stage import (
    Hold,
    Outcome,
    Point,
    Stage,
    signed,
    tie_breaks,
    unwanted,
)
from codemr_lang.solving.sweep.cones import Cones
from codemr_lang.solving.sweep.forced_integers import Forcing
from codemr_lang.solving.sweep.proofs import Minima, Minimum
from codemr_lang.solving.sweep.ties import tie_break
from codemr_lang.solving.workers.schedule import Plan

_WORTH_FORCING = 4  # scenarios below a hold; the proof itself takes two solves or more
_SOLVES_BELOW = 6  # under a hold few designs are left, and about so many solves prove all rows

Trail = tuple[Outcome, ...]
"""The outcome of each priority and of the tie-break, as far as the scenario got."""
Trails = dict[tuple[int, ...], Trail]
"""Each scenario's trail, by its rows of the priorities from some depth on."""


class _Branch(NamedTuple):
    """Rows that leave the same designs to the lower priorities, and the first one's hold."""

    rows: list[int]
    hold: Hold
    minimum: Minimum


def _grouped(
    priority: Priority, costs: np.ndarray, minima: list[Minimum]
) -> dict[Hashable, _Branch]:
    """Group the rows by their face. A row with no proof, or with a tolerance, stands alone."""
    branches: dict[Hashable, _Branch] = {}
    for row, (outcome, face, pinned) in enumerate(minima):
        if outcome.point:
            hold = outcome.hold(costs[row], priority.held_at(outcome.value))
            exact = face is not None and hold.limit == outcome.value
            branch = _Branch([], hold, Minimum(outcome, face, pinned and exact))
            branches.setdefault(face if exact else costs[row].tobytes(), branch).rows.append(row)
    return branches


def _wider(keys: list[Hashable]) -> dict[Hashable, list[frozenset[int]]]:
    """Return, for each branch, the other faces whose facts are all among its own."""
    starting_with: dict[int | None, list[frozenset[int]]] = {}
    for face in (key for key in keys if isinstance(key, frozenset)):
        starting_with.setdefault(min(face, default=None), []).append(face)
    wider = {}
    for key in keys:
        facts = key if isinstance(key, frozenset) else frozenset()
        candidates = (f for first in (None, *sorted(facts)) for f in starting_with.get(first, ()))
        wider[key] = [face for face in candidates if face != key and face <= facts]
    return wider


def one_goal_trail(model: Model, rows: Sequence[int], best: Outcome) -> Trail:
    """Return a scenario's trail, given the outcome of making its only goal as good as can be."""
    if (point := best.point) is None:
        return (best,)
    trail, missed = [], float(unwanted(model.goals)[0] @ point.deviations)
    for priority, row in zip(model.priorities, rows, strict=True):
        [weight] = priority.rows[row]
        if weight * missed and best.status != "optimal":
            bound = weight * max(0.0, best.bound or 0.0)
            trail.append(Outcome.unproven(point, weight * missed, bound, best.note, best.stop))
            best = Outcome("optimal", point, best.value)  # no ties are left to break
        else:
            trail.append(Outcome("optimal", point, weight * missed))
    return (*trail, best)


class Preemptive:
    """A sweep over the `chosen` rows of each priority. `advance` is told of finished scenarios."""

    def __init__(
        self,
        model: Model,
        chosen: Sequence[Sequence[int]],
        reuse: bool = True,
        advance: Callable[[int], object] = lambda count: None,
    ) -> None:
        self.model = model
        self.chosen = chosen
        self.reuse = reuse
        self.advance = advance
        self.unwanted = unwanted(model.goals)
        self.tie_breaks = tie_breaks(model.goals)
        self.cones = Cones()

    def plan(self) -> Plan[Trails]:
        operators = {operation.operator for operation in self.model.operations}
        # A proof along a curve is easier with the floor that the unwanted deviation has at 0.
        curved = any(OPERATORS[name].shape == "smooth" for name in operators - {"*"})
        if self.reuse and len(self.model.goals) == 1 and not curved:
            return self._one_goal()
        ranked = sum(len(priority.goals) for priority in self.model.priorities)
        return self._below(0, (), None, pinned=ranked == len(self.model.goals), sharers=1)

    def _one_goal(self) -> Plan[Trails]:
        """Make the only goal as good as it can be. That settles its priority and the tie-break."""
        sums = [signed(self.model.goals)[0], self.unwanted[0]]
        outcome = yield from tie_break(sums, (), None)
        self.advance(prod(map(len, self.chosen)))
        return {rows: one_goal_trail(self.model, rows, outcome) for rows in product(*self.chosen)}

    def _below(
        self, depth: int, holds: tuple[Hold, ...], start: Point | None, pinned: bool, sharers: int
    ) -> Plan[Trails]:
        """Solve the priorities from `depth` on, for as many `sharers` among the rows above. If it
        is `pinned`, the holds fix all the unwanted deviations above."""
        if depth == len(self.chosen):
            outcome = yield from self._tie_break(holds, start, pinned)
            self.advance(sharers)
            return {(): (outcome,)}
        priority = self.model.priorities[depth]
        if self.reuse and holds and prod(map(len, self.chosen[depth:])) >= _WORTH_FORCING:
            [proof] = yield [Forcing(holds[-1].costs, holds, start)]
            holds = (*holds[:-1], holds[-1]._replace(forced=proof.forced))
        rows = np.array([priority.rows[row] for row in self.chosen[depth]])
        costs = rows @ self.unwanted[list(priority.goals)]
        minima, holds = yield from self._minima(depth, rows, holds, start)

        branches = _grouped(priority, costs, minima)
        unpinned = sum(not (pinned and branch.minimum.pinned) for branch in branches.values())
        if self.reuse and depth + 1 == len(self.chosen) and unpinned > 2:
            # One tie-break with no hold of this priority often serves several rows.
            outcome = next(iter(branches.values())).minimum.outcome
            branches.setdefault(frozenset(), _Branch([], Hold(0 * costs[0], 0.0), Minimum(outcome)))
        below = yield from self._branches(depth, branches, holds, pinned, sharers)

        trails: Trails = {}
        rests = list(product(*self.chosen[depth + 1 :]))
        branch_of = {row: key for key, branch in branches.items() for row in branch.rows}
        for row, (number, minimum) in enumerate(zip(self.chosen[depth], minima, strict=True)):
            for rest in rests:
                lower = below[branch_of[row]][rest] if row in branch_of else ()
                trails[number, *rest] = (minimum.outcome, *lower)
        self.advance((len(rows) - len(branch_of)) * len(rests) * sharers)
        return trails

    def _minima(
        self, depth: int, rows: np.ndarray, holds: tuple[Hold, ...], start: Point | None
    ) -> Plan[tuple[list[Minimum], tuple[Hold, ...]]]:
        """Return each row's minimum, and the holds with what is now proven within them."""
        own = self.unwanted[list(self.model.priorities[depth].goals)]
        if self.reuse:
            # A row's own solve and its tie-break, and the solves of each priority between.
            row_cost = 2 + sum(min(len(rest), _SOLVES_BELOW) for rest in self.chosen[depth + 1 :])
            proofs = Minima(rows, own, holds, start, row_cost, self.cones)
            minima = yield from proofs.plan()
            holds = proofs.holds
        else:
            minima = list(map(Minimum, (yield [Stage(row @ own, holds, start) for row in rows])))
        # Weights do not change what is feasible, so one design refutes every "infeasible".
        known = next((m.outcome.point for m in minima if m.outcome.point), None)
        wrong = [n for n, m in enumerate(minima) if m.outcome.status == "infeasible"]
        if known and wrong:
            outcomes = yield [Stage(rows[n] @ own, holds, known) for n in wrong]
            for n, outcome in zip(wrong, outcomes, strict=True):
                minima[n] = Minimum(outcome)
        return minima, holds

    def _branches(
        self,
        depth: int,
        branches: dict[Hashable, _Branch],
        holds: tuple[Hold, ...],
        pinned: bool,
        sharers: int,
    ) -> Plan[dict[Hashable, Trails]]:
        """Solve the lower priorities under each branch's hold. A face with fewer facts holds more
        designs, and goes first: if all its answers lie in a narrower face, they serve that too."""
        wider = _wider(list(branches))
        size = prod(map(len, self.chosen[depth + 1 :]))
        done: dict[Hashable, Trails] = {}
        while ready := [k for k in branches if k not in done and all(f in done for f in wider[k])]:
            plans = {}
            for key in ready:
                rows, hold, minimum = branches[key]
                fixed = pinned and minimum.pinned
                inherited = (done[face] for face in wider[key] if self._lies_in(done[face], hold))
                if same := next(inherited, None):
                    done[key] = same
                    self.advance(len(rows) * size * sharers)
                else:
                    start, served = minimum.outcome.point, sharers * len(rows)
                    plans[key] = self._below(depth + 1, (*holds, hold), start, fixed, served)
            done.update(zip(plans, (yield list(plans.values())), strict=True))
        return done

    def _lies_in(self, trails: Trails, hold: Hold) -> bool:
        outcomes = (outcome for trail in trails.values() for outcome in trail)
        return all(
            o.status == "optimal" and not o.note and o.point and o.point.meets(hold)
            for o in outcomes
        )

    def _tie_break(
        self, holds: tuple[Hold, ...], start: Point | None, pinned: bool
    ) -> Plan[Outcome]:
        if self.reuse and pinned and start and self._settled(start):
            return Outcome("optimal", start, float(self.tie_breaks[0] @ start.deviations))
        return (yield from tie_break(self.tie_breaks, holds, start))

    def _settled(self, point: Point) -> bool:
        """Tell whether the unwanted deviations fix the goals: targets missed, and matches exact."""
        missed = self.unwanted @ (point.deviations - 1e3 * point.noise) > 0
        exact = self.unwanted @ point.deviations == 0
        return all(
            exact[n] if g.sense == "match" else missed[n] for n, g in enumerate(self.model.goals)
        )
