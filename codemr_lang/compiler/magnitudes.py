"""Finds the numbers in a model that a solver cannot take, or takes badly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import median_low

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.diagnostics import Diagnostic, ModelError, in_order, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Goal, Model
from codemr_lang.phrases import number
from codemr_lang.tolerances import NO_BOUND, PROVEN, ROUNDING, SOLVER, TOO_LARGE

_WIDE = 1 / SOLVER  # a binary that the solver takes for 0 then opens a whole unit of the other
_OUTWEIGHS = 100  # no usual row of weights makes up for this
_NEAR = 3  # a target within this factor of a bound was chosen with the goal in view
_UNITS = (
    "Choose units that bring its numbers closer together, and keep any big-M as small as is true."
)


def check(model: Model, bodies: list[Sum]) -> list[Diagnostic]:
    """Refuse numbers that are too large, and return a warning for each badly scaled statement."""
    sums = [
        *((c.declaration.span, body) for c, body in zip(model.constraints, bodies, strict=True)),
        *((goal.declaration.span, s) for goal in model.goals for s in (goal.value, goal.excess)),
        *((o.span, argument) for o in model.operations for argument in o.arguments),
    ]
    found: dict[int, Diagnostic] = {}
    for span, body in sums:
        sizes = list(map(abs, body.terms.values())) or [1.0]
        if not sum(sizes) + abs(body.constant) < TOO_LARGE:
            message = "This holds a number too large for a solver."
            found[span.start] = Diagnostic(
                span, message, "Use larger units, or leave the limit out."
            )
        elif _wide(sizes) and span.start not in found and _wide(_reaches(model, body)):
            message = (
                f"This is badly scaled: its coefficients run from {number(min(sizes))} "
                f"to {number(max(sizes))}."
            )
            found[span.start] = warning(span, message, _UNITS)
    for key in {k for o in model.operations for a in o.arguments for k in a.terms if k >= 0}:
        declaration, _, low, high, *_ = model.variables[key]
        if 10 * _WIDE <= high - low < float("inf"):
            message = f"This range is badly scaled: it is {number(high - low)} wide."
            hint = "A product, `min`, `max` or `abs` relies on it, so keep it as narrow as is true."
            found.setdefault(declaration.span.start, warning(declaration.span, message, hint))
    if any(d.severity == "error" for d in found.values()):
        raise ModelError(in_order([*model.warnings, *found.values()]))
    return list(found.values())


def _wide(sizes: list[float]) -> bool:
    return max(sizes) >= _WIDE * min(sizes)


def _reaches(model: Model, body: Sum) -> list[float]:
    """Return how large each term can get, so that coefficients which only convert units pass."""

    def reach(key: int) -> float:
        bounds = (model.variables[key].low, model.variables[key].high) if key >= 0 else ()
        return max((abs(b) for b in bounds if 0 < abs(b) < NO_BOUND), default=1.0)

    return [abs(c) * reach(key) for key, c in body.terms.items()]


def far_target(goal: Goal, bounds: Bounds, nonlinear: bool) -> list[Diagnostic]:
    """Warn of a goal whose deviation moves by less than a solve can prove: a millionth of it if the
    solve is nonlinear, and otherwise its last few digits."""
    if "target" not in goal.written:
        return []
    low, high = bounds.of(Sum(goal.excess.terms))
    size = max(1.0, min(map(abs, bounds.of(goal.excess))))
    if goal.scale == 1 and not goal.target:  # nothing is far: the goal's own numbers are small
        size = min(map(abs, bounds.of(goal.excess)))
    if not 0 < high - low < (100 * PROVEN if nonlinear else 10 * ROUNDING) * size:
        return []
    message = (
        f"`{goal.name}` is badly scaled: no design moves its deviation by more than "
        f"{number(high - low, 2)}."
    )
    return [warning(goal.declaration.span, message, "Choose a target near what can be reached.")]


def unscaled_goals(model: Model, bodies: list[Sum], bounds: Bounds) -> Iterator[Diagnostic]:
    """Warn of a goal that drowns the others of its priority. Goals count in shares of their
    targets, so one with a tiny target counts many times over, and one with 0 in its own units."""
    reach = _Reach(bodies, bounds)
    for priority in model.priorities:
        goals = [model.goals[n] for n in priority.goals]
        if len(goals) > 1 and (found := _zero_target(goals, reach) or _tiny_target(goals, reach)):
            yield found


def _zero_target(goals: list[Goal], reach: "_Reach") -> Diagnostic | None:
    raw = [goal for goal in goals if goal.written == {"target"} and not goal.target]
    if not raw:
        return None
    sizes = {goal.name: 1.0 for goal in goals if goal.target or "target" not in goal.written}
    sizes |= {goal.name: size for goal in raw if (size := sum(reach.of_terms(goal.value)))}
    ordered = sorted(sizes, key=sizes.__getitem__)
    if not ordered or (ratio := sizes[ordered[-1]] / sizes[ordered[0]]) < _OUTWEIGHS:
        return None
    blamed = next(g for name in (ordered[-1], ordered[0]) for g in raw if g.name == name)
    return _drowning(blamed, "its own units", ordered[-1], ordered[0], ratio)


def _tiny_target(goals: list[Goal], reach: "_Reach") -> Diagnostic | None:
    """Find a goal that a tiny target inflates. As bounds are often loose, it is measured by one
    middling term, which no penalty sways, and the other goals by all of theirs."""

    def whole(goal: Goal) -> float:
        scaled = "target" in goal.written and goal.scale
        return max(1.0, sum(reach.of_terms(goal.value)) / scaled) if scaled else 1.0

    for goal in goals:
        if goal.written != {"target"} or not goal.target or not goal.value.terms:
            continue
        low, high = reach.bounds.of(goal.value)
        if goal.sense == "maximize" and high > 0:
            continue  # a small target is then simply met
        if 0 < max(low, -high) <= _NEAR * abs(goal.target):
            continue  # it is the goal's best value, or nearly
        if median_low(reach.of_terms(goal.value)) < _OUTWEIGHS * abs(goal.target):
            continue
        size = median_low(reach.of_terms(goal.value, needed=True)) / abs(goal.target)
        others = (g for g in goals if g is not goal and g.value.terms)
        if (other := min(others, key=whole, default=None)) and size >= _OUTWEIGHS * whole(other):
            unit = "multiples of that small number"
            return _drowning(goal, unit, goal.name, other.name, size / whole(other))
    return None


def _drowning(blamed: Goal, unit: str, large: str, small: str, ratio: float) -> Diagnostic:
    target = f"`target {number(blamed.target)}`"
    message = (
        f"With {target}, `{blamed.name}` counts in {unit}. `{large}` can then outweigh `{small}` "
        f"some {number(float(f'{ratio:.1g}'))} times, so their weights do little."
    )
    hint = f"Leave {target} out, and msn finds a target and a scale. Or add a `scale`."
    return warning(blamed.declaration.span, message, hint)


@dataclass
class _Reach:
    """Estimates how large the terms of a goal get, from their bounds and their constraints."""

    bodies: list[Sum]
    bounds: Bounds

    def of_terms(self, value: Sum, needed: bool = False) -> list[float]:
        """Estimate each term's size; with `needed`, no more than its constraints can ask for."""
        asked = self._asked if needed else {}
        return [
            abs(c) * min(self._of(key), asked.get(key) or math.inf)
            for key, c in value.terms.items()
        ]

    def _of(self, key: int) -> float:
        bound = max(-self.bounds.low[key], self.bounds.high[key])
        known = min(bound, self._fills.get(key) or math.inf)
        return known if known < math.inf else 1.0

    @cached_property
    def _fills(self) -> dict[int, float]:
        """For each term, the most that it takes to fill one of its constraints alone."""
        fills: dict[int, float] = {}
        for body in self.bodies:
            for key, c in body.terms.items():
                fills[key] = max(fills.get(key, 0.0), abs(body.constant / c))
        return fills

    @cached_property
    def _asked(self) -> dict[int, float]:
        """For each term, the most that it takes to balance the rest of one of its constraints."""
        asked: dict[int, float] = {}
        for body in self.bodies:
            sizes = self.of_terms(body)
            total = abs(body.constant) + sum(sizes)
            for (key, c), size in zip(body.terms.items(), sizes, strict=True):
                asked[key] = max(asked.get(key, 0.0), (total - size) / abs(c))
        return asked
