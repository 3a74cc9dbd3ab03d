"""The model as the front sees it: each of its goals as a number z to minimise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.steps import Steps
from codemr_lang.model.editing import add_variables, constrained, goal_of, share_goal, with_targets
from codemr_lang.model.measures import shares_among
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Hold, Point, signed, tie_breaks
from codemr_lang.tolerances import PROVEN

_MOST_STEPS = 1e10  # in one coefficient; a solver cannot tell finer steps apart


class Axis(NamedTuple):
    """A goal as z = (value - origin) / unit; negated for `maximize`, and unsigned for `match`."""

    goal: str
    origin: float
    unit: float
    stepped: bool = False
    """Whether every design has a whole number on it."""


@dataclass(frozen=True)
class Measured:
    """A change that puts the goals on these axes, and adds a goal for a design's depth in a box.
    A share needs one of the `limits`, which gives it a variable."""

    axes: tuple[Axis, ...]
    limits: tuple[Limit, ...]

    def apply(self, model: Model) -> Model:
        model = constrained(model, self.limits)
        shares = (share_goal(model, name) for name in shares_among(a.goal for a in self.axes))
        model = replace(model, goals=(*model.goals, *shares))
        plain = {g.name: (g.target, g.scale or g.target) for g in model.goals}
        model = with_targets(model, plain | {a.goal: (a.origin, a.unit) for a in self.axes})
        declaration = model.goals[0].declaration
        model, [depth] = add_variables(model, declaration, 1)
        # Holds push it down and costs pull it up, and only a `match` is exact both ways.
        goal = replace(goal_of(declaration, depth), sense="match")
        return replace(model, goals=(*model.goals, goal), priorities=())


def axes_of(model: Model, names: Sequence[str]) -> tuple[Axis, ...]:
    """Return the first axes of a front. They count steps if all goals have them, but for one share.
    Otherwise they are rough, until the ranges are known."""
    steps, goals = Steps(model), list(filter(None, map(model.goal, names)))
    shares = [Axis(name, 1.0, 1.0) for name in shares_among(names)]
    own = [axis for goal in goals if (axis := _in_steps(steps, goal))]
    if len(own) < len(goals) or shares[1:]:
        own = [Axis(g.name, g.target if g.sense == "match" else 0.0, 1.0) for g in goals]
    return tuple(sorted(own + shares, key=lambda axis: names.index(axis.goal)))


def _in_steps(steps: Steps, goal: Goal) -> Axis | None:
    match = goal.sense == "match"
    step = steps.of(goal.value - goal.target) if match else steps.between(goal.value)
    if step is None or any(abs(c) > _MOST_STEPS * step > 0 for c in goal.value.terms.values()):
        return None
    unit = float(step) or 1.0
    # One step from the constant: scaling keeps a row's number, and so a step, in sight.
    return Axis(goal.name, goal.target if match else goal.value.constant + unit, unit, stepped=True)


class Space:
    """The costs and holds that speak of the axes. It is `finite` if the front has only so many
    designs: at most one axis has no steps. If it is `whole`, all have them."""

    def __init__(self, engine: Engine, change: Measured) -> None:
        self.change = change
        self.stepped = np.array([axis.stepped for axis in change.axes])
        self.finite, self.whole = bool(self.stepped.any()), bool(self.stepped.all())
        self.margins: Vector = np.where(self.stepped, 0.0, PROVEN)
        """How far a solver's best may be from the true one, on each axis."""
        self.checker = engine.changed(change).checker
        goals = self.checker.model.goals
        names = [goal.name for goal in goals]
        self.own = [names.index(axis.goal) for axis in change.axes]
        self.costs: Vector = signed(goals)[self.own]
        self.depth: Vector = np.pad([-1.0, 1.0], (2 * len(goals) - 2, 0))
        others = np.repeat([n not in self.own and bool(name) for n, name in enumerate(names)], 2)
        self.ties = [costs * others for costs in tie_breaks(goals)] if others.any() else []

    def z(self, point: Point) -> Vector:
        values: Vector = self.costs @ point.deviations
        return np.where(self.stepped, values.round() + 0.0, values)

    def at_depth(self, point: Point) -> Point | None:
        """Return the design at a depth of 0 in this space, whichever space it comes from."""
        return self.checker.known([*point.columns[: len(self.checker.low) - 1], 0.0])

    def as_good_as(self, point: Point) -> tuple[Hold, ...]:
        limits = self.z(point) + 0.5 * self.stepped
        return tuple(map(point.hold, self.costs, limits.tolist()))

    @property
    def resolution(self) -> float:
        return 0.25 if self.finite else np.inf
