"""The least value of one priority at each of its rows of weights, solving only without a proof.

A solve at weights b with least value v is a fact: b·u >= v for the unwanted deviations u of every
design. If a design meets several facts with equality, it is best at every mixture of their weights.
The designs that are best at such a mixture are just those that meet the same facts with equality,
so that set of facts, the row's *face*, says what the row leaves to the lower priorities.
docs/architecture.md shows these words on a picture.
"""

from collections.abc import Container
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codemr_lang.compiler.matrix import Vector
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.stage import Hold, Outcome, Point, Stage, exceeds, gap_of
from codemr_lang.solving.sweep.cones import Cones
from codemr_lang.solving.workers.schedule import Plan
from codemr_lang.tolerances import FEASIBLE, REFUTED

_INSIDE = 1e-4  # how far within a cell a row must lie to count as clear of its edges
_BATCH = 32  # solves at a time: enough for the workers, few enough to learn from


class Minimum(NamedTuple):
    """A row's least value, with its `face` if proven. A `pinned` face fixes every deviation."""

    outcome: Outcome
    face: frozenset[int] | None = None
    pinned: bool = False


class Minima:
    """The search for one priority's minima. `unwanted` turns a row of weights into costs, and
    `row_cost` is about how many solves a row with a face of its own brings, there and below."""

    def __init__(
        self,
        rows: Vector,
        unwanted: Vector,
        holds: tuple[Hold, ...],
        start: Point | None,
        row_cost: int,
        cones: Cones,
    ) -> None:
        self.rows = rows
        totals = rows.sum(axis=1, keepdims=True)
        self.shares = rows / np.where(totals > 0, totals, 1.0)
        self.unwanted = unwanted
        self.holds = holds
        self.cones = cones
        goals = rows.shape[1]
        # A cell has about two corners for each goal. Few rows are solved as they are.
        self.crowd = 2 * goals / row_cost if len(rows) > 8 * goals else np.inf
        self.weights, self.values = np.eye(goals), np.zeros(goals)  # no deviation is below 0
        self.points = [start] if start else []
        self._position = {point.goals.tobytes(): 0 for point in self.points}
        self.tried: set[bytes] = set()  # all the corners that were solved
        self._asked: set[bytes] = set()  # the corners of this batch
        self._known = np.zeros((1, goals))
        self.proven: dict[int, tuple[int, tuple[int, ...]]] = {}  # row: its design and its facts
        self.unproven: dict[int, Outcome] = {}
        self._out_of_budget = 0  # rows that it left unproven; the batches grow with them
        self._covered: dict[int, tuple[int, dict[int, Vector]]] = {}

    def plan(self) -> Plan[list[Minimum]]:
        while batch := self._next_solves():
            stages = [Stage(w @ self.unwanted, self.holds, self._best_at(w)) for _, w in batch]
            outcomes: list[Outcome] = yield stages
            if not self.points and all(outcome.status == "infeasible" for outcome in outcomes):
                # Weights do not change what is feasible.
                return [Minimum(outcomes[0])] * len(self.rows)
            for (row, weights), outcome in zip(batch, outcomes, strict=True):
                self._learn(row, weights, outcome)
        return self._minima()

    def _best_at(self, weights: Vector) -> Point | None:
        return self.points[int((self._known @ weights).argmin())] if self.points else None

    def _learn(self, row: int | None, weights: Vector, outcome: Outcome) -> None:
        point = outcome.point
        if point and point.goals.tobytes() not in self._position:
            self._position[point.goals.tobytes()] = len(self.points)
            self.points.append(point)
        if point and outcome.status == "optimal":
            self.weights = np.vstack([self.weights, weights])
            self.values = np.append(self.values, outcome.value)
            self._raise_floor(weights @ self.unwanted, outcome.value)
            if row is not None:
                self.proven[row] = self._position[point.goals.tobytes()], (len(self.weights) - 1,)
        elif row is not None:
            self.unproven[row] = outcome
            self._out_of_budget += outcome.stop is Stop.OUT_OF_BUDGET
        else:
            self.crowd = np.inf  # corners are of no use unless they are proven

    def _raise_floor(self, costs: Vector, value: float) -> None:
        """Pass a fact about one deviation alone to all later solves, as part of the last hold."""
        if self.holds and np.count_nonzero(costs) == 1:
            *upper, last = self.holds
            least = (value - REFUTED * max(1.0, value)) * (costs > 0) / costs.sum()
            floors = np.maximum(least, last.floors or 0.0)
            self.holds = (*upper, last._replace(floors=tuple(floors.tolist())))

    def _tight(self, design: int) -> list[int]:
        point = self.points[design]
        least = self.unwanted @ (point.deviations - point.noise)
        return np.flatnonzero(self.weights @ least <= self.values).tolist()

    def _next_solves(self) -> list[tuple[int | None, Vector]]:
        """Prove what can be proven, and choose a solve for each design that has rows left."""
        settled = self.proven.keys() | self.unproven.keys()
        left = np.array([row for row in range(len(self.rows)) if row not in settled], int)
        if not len(left):
            return []
        if self.points:
            self._known = np.array([point.deviations for point in self.points]) @ self.unwanted.T
        cells = (self.shares[left] @ self._known.T).argmin(axis=1)
        batch: list[tuple[int | None, Vector]] = []
        self._asked.clear()
        for design in np.unique(cells).tolist():
            beyond = self._prove(design, left[cells == design])
            if beyond and len(batch) < _BATCH:
                batch += self._choose(design, beyond)
        return batch

    def _prove(self, design: int, rows: NDArray[np.int_]) -> dict[int, Vector]:
        if not self.points:
            return {row: self.shares[row] for row in rows.tolist()}
        tight = self._tight(design)
        facts, beyond = self._covered.get(design, (0, {}))
        if facts != len(tight) or not beyond.keys() >= set(rows.tolist()):
            cover = self.cones.cover(self.weights[tight], self.shares[rows])
            for n, used in cover.mixtures.items():
                self.proven[int(rows[n])] = design, tuple(tight[u] for u in used)
            beyond = {int(rows[n]): direction for n, direction in cover.beyond.items()}
            self._covered[design] = len(tight), beyond
        return {row: beyond[row] for row in rows.tolist() if row in beyond}

    def _choose(self, design: int, beyond: dict[int, Vector]) -> list[tuple[int | None, Vector]]:
        """Choose a cell's next solves: its corners if it is crowded, and otherwise its rows."""
        order = sorted(beyond, key=lambda row: -float(self.shares[row] @ self.shares[row]))
        pure = [row for row in order if self.shares[row].max() == 1]
        if not pure and self.points and len(beyond) > self.crowd:
            row, known = order[0], self._known
            corner = self.cones.corner(known[design], known, self.shares[row], beyond[row])
            if corner is not None:
                key = corner.round(9).tobytes()
                if key in self._asked:
                    return []
                if key not in self.tried:
                    self.tried.add(key)
                    self._asked.add(key)
                    return [(None, corner)]
        return [(row, self.shares[row]) for row in pure or order[: 1 + self._out_of_budget]]

    def _minima(self) -> list[Minimum]:
        found = {row: Minimum(self._rescaled(row, o)) for row, o in self._bounded().items()}
        by_support: dict[tuple[int, bytes], list[int]] = {}
        for row, (design, _) in self.proven.items():
            by_support.setdefault((design, (self.rows[row] > 0).tobytes()), []).append(row)
        weights = self.weights
        for (design, _), rows in by_support.items():
            unweighted = self.rows[rows[0]] == 0
            tight = [fact for fact in self._tight(design) if not weights[fact][unweighted].any()]
            # A row well inside the design's facts is a mixture of all of them: one face for many.
            inside: Container[int] = ()
            if len(tight) > 1:
                inward = self.shares[rows] - _INSIDE * weights[tight].mean(axis=0)
                inside = self.cones.cover(weights[tight], inward).mixtures
            point = self.points[design]
            values = self.rows[rows] @ (self.unwanted @ point.deviations)
            goals = weights.shape[1]
            pinned = bool(inside) and np.linalg.matrix_rank(weights[tight], FEASIBLE) == goals
            for n, row in enumerate(rows):
                face = frozenset(tight if n in inside else self.proven[row][1])
                fixed = (pinned and n in inside) or (goals == 1 and bool(self.rows[row].any()))
                found[row] = Minimum(Outcome("optimal", point, float(values[n])), face, fixed)
        return [found[row] for row in range(len(self.rows))]

    def _bounded(self) -> dict[int, Outcome]:
        """Return the unproven rows, each with the best bound that any mixture of rows gives it."""
        bounded = {row: o.bound for row, o in self.unproven.items() if o.bound and o.point}
        weights = np.vstack([self.weights, self.shares[list(bounded)]])
        values = np.append(self.values, list(bounded.values()))
        outcomes = dict(self.unproven)
        for row, outcome in self.unproven.items():
            if outcome.point and outcome.stop:
                bound = self.cones.least(weights, values, self.shares[row])
                if (outcome.bound or 0.0) < bound and not exceeds(bound, outcome.value):
                    bound = min(bound, outcome.value)
                    outcomes[row] = outcome._replace(bound=bound, gap=gap_of(outcome.value, bound))
        return outcomes

    def _rescaled(self, row: int, outcome: Outcome) -> Outcome:
        total = float(self.rows[row].sum())
        bound = outcome.bound and outcome.bound * total
        return outcome._replace(value=outcome.value * total, bound=bound)
