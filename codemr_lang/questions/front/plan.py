"""The plan of a front: the best design for each goal, and then box after box, largest first.

`_spread` gives an even choice with a proven coverage. For a box it finds the design that lies
deepest in it, which also proves that none lies deeper. The deepest of all boxes joins the front.

`_complete` follows Tamby and Vanderpooten (2021). For a box and one goal, it minimises that goal
with the others inside the box. A known design meets that, so no solve is infeasible. The answer is
a new design or closes the box, and either way proves the region below it empty.
A share has no steps, so "inside" cannot be held on it. It is therefore always the goal to improve,
and with three goals or more a box may then turn out to have no design.

Which boxes are solved together depends on the boxes alone, and never on the number of workers.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codemr_lang import size_limits
from codemr_lang.compiler.matrix import Vector
from codemr_lang.diagnostics import fault
from codemr_lang.model.measures import shares_among
from codemr_lang.model.model import Limit
from codemr_lang.questions.front.boxes import Boxes
from codemr_lang.questions.front.space import Axis, Measured, Space, axes_of
from codemr_lang.questions.steering import Steering
from codemr_lang.questions.stress.recovery import Recoveries
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Hold, Outcome, Point, Stage
from codemr_lang.solving.sweep.ties import tie_break
from codemr_lang.solving.workers.schedule import Plan, T, together
from codemr_lang.tolerances import FEASIBLE, NOISE, PROVEN, REFUTED

POINTS = 50
_AT_ONCE = 8
_BOXES_FOR_EACH = 12  # boxes that are solved together must not share their answer too often
_LARGEST_WEIGHTED = 1e10  # of a sum that ranks one goal before the rest; past it, two solves


class Found(NamedTuple):
    """The front: each design's last outcome, or else the `failure` that says why there is none."""

    designs: list[Outcome]
    complete: bool = False
    coverage: float = 1.0
    failure: Outcome | None = None

    @property
    def infeasible(self) -> bool:
        return self.failure is not None and self.failure.status == "infeasible"


class FrontPlan:
    """The search for a front. With `spread_first`, it begins evenly, in case it is cut short."""

    def __init__(
        self,
        engine: Engine,
        goals: Sequence[str],
        limits: Sequence[Limit],
        points: int | None,
        spread_first: bool,
        recoveries: Recoveries,
        advance: Callable[[int, int], object],
    ) -> None:
        self.engine, self.advance = engine, advance
        limited = {limit.name for limit in limits if limit.steers}
        limits = [*limits, *(Limit(x, ">=", 0.0) for x in shares_among(goals) if x not in limited)]
        self.space = Space(engine, Measured(axes_of(engine.model, goals), tuple(limits)))
        self.exact = self.space.finite and points is None
        self.points = 0 if self.exact and not spread_first else points or POINTS
        self.steering = Steering(engine, limits, recoveries)
        self.boxes = Boxes(len(goals))
        self.designs: list[Outcome] = []
        self.starts: list[Point] = []

    def plan(self) -> Plan[Found]:
        if failure := (yield from self._ends()):
            return Found([], failure=failure)
        if self.points:
            yield from self._under(self._spread())
        if self.exact:
            yield from self._under(self._complete())
        points = self.boxes.points
        kept = [n for n, z in enumerate(points) if (points <= z).all(axis=1).sum() == 1]
        kept.sort(key=lambda n: points[n].tolist())
        designs = yield from self._under(together([self._tied(self.designs[n]) for n in kept]))
        closed = not len(self.boxes.corners)
        coverage = float(self.boxes.depths().max(initial=0.0))
        complete = closed and (self.space.finite or len(kept) == 1)
        return Found(designs, complete, 0.0 if complete else min(1.0, coverage + PROVEN))

    def _under(self, plan: Plan[T]) -> Plan[T]:
        return self.steering.under(self.space.change, plan)

    def _ends(self) -> Plan[Outcome | None]:
        """Find the best design for each goal. With none, return the outcome that says why."""
        count, model = len(self.space.own), self.engine.model
        whole = np.full(count, np.inf)
        ends = yield from self._under(together([self._lowest(whole, k) for k in range(count)]))
        for axis, (_, outcome) in zip(self.space.change.axes, ends, strict=True):
            if outcome.status == "unbounded" and (goal := model.goal(axis.goal)):
                message = f"`{goal.name}` can be improved without end, so the front has no end."
                hint = "Add the bound or constraint that is missing."
                raise fault(goal.declaration.span, message, hint)
        if not any(outcome.point for _, outcome in ends):
            return ends[0][1]  # type: ignore[no-any-return]
        if not self.space.finite:
            ends = self._rescaled(ends)
        for n, (bound, outcome) in enumerate(ends):
            self._learn(whole, n, bound, outcome, most=self.points if not self.exact else None)
        return None

    def _rescaled(self, ends: list[tuple[float, Outcome]]) -> list[tuple[float, Outcome]]:
        """Count each goal from its best value from here on, in units of its range."""
        old = self.space
        found = np.array([old.z(outcome.point) for _, outcome in ends if outcome.point])
        axes, shifts = [], []
        for axis, own, best, width in zip(
            old.change.axes, old.own, found.min(axis=0), np.ptp(found, axis=0), strict=True
        ):
            sense = old.checker.model.goals[own].sense
            sign = {"minimize": 1.0, "maximize": -1.0, "match": 0.0}[sense]
            unit = width if width > NOISE * abs(best) else abs(best) or 1.0
            axes.append(Axis(axis.goal, float(axis.origin + sign * best), float(unit)))
            shifts.append(best * abs(sign))
        new = self.space = Space(self.engine, replace(old.change, axes=tuple(axes)))
        return [
            (
                (bound - shift) / axis.unit,
                outcome._replace(point=outcome.point and new.at_depth(outcome.point)),
            )
            for (bound, outcome), shift, axis in zip(ends, shifts, axes, strict=True)
        ]

    def _lowest(self, corner: Vector, goal: int) -> Plan[tuple[float, Outcome]]:
        """Minimise one goal with the others inside the box. Return the proven bound, and a design
        that no other beats there."""
        space, known = self.space, self.boxes.start(corner, goal)
        start = None if known is None else self.starts[known]
        others = [n for n in range(len(corner)) if n != goal]
        holds = tuple(Hold(space.costs[n], corner[n] - 0.5) for n in others if corner[n] < np.inf)
        if weight := self._weight(corner, goal):
            costs = (weight - 1) * space.costs[goal] + space.costs.sum(axis=0)
            [outcome] = yield [Stage(costs, holds, start, resolution=space.resolution)]
            proven = outcome.status == "optimal"
            return (space.z(outcome.point)[goal] if proven else -np.inf), outcome
        [first] = yield [Stage(space.costs[goal], holds, start, resolution=space.resolution)]
        if first.point is None:
            return (np.inf if holds and first.status == "infeasible" else -np.inf), first
        bound = space.z(first.point)[goal] if first.status == "optimal" else first.least
        if not self.boxes.contains(space.z(first.point) + space.margins) and space.finite:
            return bound, first
        # The other goals may have any scale yet, so each counts by its own size.
        sizes = np.maximum(np.abs(space.z(first.point)), FEASIBLE) if not space.finite else 1.0
        return bound, (yield from self._efficient(first.point, 1 / sizes))

    def _weight(self, corner: Vector, goal: int) -> float:
        """Return a weight that ranks one goal before all others, or 0 if no solver can take it."""
        ends = self.space.checker.excesses[self.space.own]
        widths = np.minimum(np.ptp(ends, axis=1), corner + np.abs(ends).max(axis=1))
        weight = np.ceil(np.delete(widths, goal).sum()) + 1
        small = weight * np.abs(ends[goal]).max() < _LARGEST_WEIGHTED
        linear = not self.space.checker.program.definitions
        return float(weight) if self.space.whole and linear and small else 0.0

    def _efficient(self, point: Point, weights: Vector | float) -> Plan[Outcome]:
        """Find a design that is as good as this one, and that no other beats."""
        space = self.space
        costs = (space.costs.T * weights).sum(axis=1)
        start = space.at_depth(point) or point
        holds = space.as_good_as(start)
        [outcome] = yield [Stage(costs, holds, start, resolution=space.resolution)]
        if outcome.status == "unbounded":
            return Outcome("feasible", start, gap=1.0, note="a goal can be improved without end")
        return outcome  # type: ignore[no-any-return]

    def _learn(
        self, corner: Vector, goal: int, bound: float, outcome: Outcome, most: int | None = None
    ) -> None:
        if outcome.point and len(self.designs) < (most or size_limits.SCENARIOS):
            self._add(outcome)
        if bound > -np.inf:
            # A solver's best is good only to a tolerance, and the box between would never close.
            margin = self.space.margins[goal]
            self.boxes.prove_empty(np.where(np.arange(len(corner)) == goal, bound + margin, corner))

    def _add(self, outcome: Outcome) -> bool:
        assert outcome.point
        z = self.space.z(outcome.point)
        if new := self.boxes.contains(z + self.space.margins):
            self.boxes.add(z)
            self.designs.append(outcome)
            self.starts.append(outcome.point)
            self.advance(1, 0 if self.exact else self.points)
        return new

    def _complete(self) -> Plan[None]:
        stuck: set[bytes] = set()
        while len(self.designs) < size_limits.SCENARIOS and (batch := self._largest(stuck)):
            answers = yield [self._lowest(corner, goal) for corner, goal in batch]
            for (corner, goal), (bound, outcome) in zip(batch, answers, strict=True):
                self._learn(corner, goal, bound, outcome)
                stuck.add(corner.tobytes())  # if it is still there, it was not proven

    def _largest(self, stuck: set[bytes]) -> list[tuple[Vector, int]]:
        """Choose the next boxes, each with the goal of its largest face and its own start."""
        boxes = self.boxes
        corners = boxes.corners[[corner.tobytes() not in stuck for corner in boxes.corners]]
        low, far = boxes.points.min(axis=0), boxes.points.max(axis=0) + boxes.ranges + 1
        sides = np.log(np.maximum(np.minimum(corners, far) - low, 1.0) / (far - low))
        improvable = corners < np.inf if self.space.whole else ~self.space.stepped
        faces = np.where(improvable, sides.sum(axis=1, keepdims=True) - sides, -np.inf)
        batch: dict[int | None, tuple[Vector, int]] = {}
        for n in np.argsort(-faces.max(axis=1), kind="stable"):
            goal = int(faces[n].argmax())
            batch.setdefault(boxes.start(corners[n], goal), (corners[n], goal))
            if len(batch) >= min(_AT_ONCE, 1 + len(corners) // _BOXES_FOR_EACH):
                break
        return list(batch.values())

    def _spread(self) -> Plan[None]:
        """Add designs evenly, each from the deepest box. A box's depth is at first only a bound
        from the solves around it, so solve the deepest until its own solve is known."""
        boxes = self.boxes
        deepest: dict[bytes, Point | None] = {}
        while len(boxes.corners):
            depths = boxes.depths()
            order = np.argsort(-depths, kind="stable")
            order = order if self.space.finite else order[depths[order] > REFUTED]
            # A solved box with no design to offer keeps its depth, but is of no further use.
            corners = [c for c in boxes.corners[order] if deepest.get(c.tobytes(), True)]
            if not corners:
                return
            ranges = np.where(boxes.ranges > 0, boxes.ranges, 1.0)
            if point := deepest.get(key := corners[0].tobytes()):
                if len(self.designs) >= self.points:
                    return
                deepest[key] = None
                weights = 1.0 if self.space.finite else 1 / ranges
                self._add((yield from self._efficient(point, weights)))
                continue
            batch = [c for c in corners[:_AT_ONCE] if c.tobytes() not in deepest]
            outcomes = yield [self._deepest(corner, ranges) for corner in batch]
            for corner, outcome in zip(batch, outcomes, strict=True):
                if (depth := -outcome.least) < np.inf:
                    # On whole numbers, a design that is inside at all is a whole step inside.
                    shallow = depth * ranges < np.where(self.space.stepped, 0.5, PROVEN)
                    shut = self.space.finite and shallow[corner < np.inf].all()
                    boxes.prove_empty(corner if shut else corner - max(depth, 0.0) * ranges)
                inside = outcome.point and (self.space.z(outcome.point) < corner).all()
                deepest[corner.tobytes()] = outcome.point if inside else None

    def _deepest(self, corner: Vector, ranges: Vector) -> Stage:
        """Return the stage that finds the greatest d with z + d · range <= corner."""
        space = self.space
        holds = tuple(
            Hold(space.costs[n] / ranges[n] + space.depth, float(corner[n] / ranges[n]))
            for n in np.flatnonzero(corner < np.inf)
        )
        edge = np.flatnonzero((self.boxes.points <= corner).all(axis=1))
        start = space.at_depth(self.starts[edge[0]]) if len(edge) else None
        return Stage(-space.depth, holds, start)

    def _tied(self, design: Outcome) -> Plan[Outcome]:
        """Let the goals outside the front choose among the designs with these values."""
        if not (self.space.ties and design.point):
            return design
        holds = self.space.as_good_as(design.point)
        tied = yield from tie_break(self.space.ties, holds, design.point, self.space.resolution)
        proven = design.status == "optimal"
        return tied if proven else design._replace(point=tied.point or design.point)
