"""Numbers that a solver cannot take, or takes badly."""

import math
from collections.abc import Iterator

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.diagnostics import Diagnostic, ModelError, in_order, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Goal, Model
from codemr_lang.phrases import number
from codemr_lang.tolerances import NO_BOUND, PROVEN, ROUNDING, SOLVER, TOO_LARGE

_WIDE = 1 / SOLVER  # a binary that the solver takes for 0 then opens a whole unit of the other
_OUTWEIGHS = 100  # no usual row of weights makes up for this
_UNITS = (
    "Choose units that bring its numbers closer together, and keep any big-M as small as is true."
)


def check(model: Model, bodies: list[Sum]) -> list[Diagnostic]:
    """Raises for numbers out of reach, and gives one warning for each badly scaled statement."""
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
    """How large each term gets. Coefficients that only convert units do no harm."""

    def reach(key: int) -> float:
        bounds = (model.variables[key].low, model.variables[key].high) if key >= 0 else ()
        return max((abs(b) for b in bounds if 0 < abs(b) < NO_BOUND), default=1.0)

    return [abs(c) * reach(key) for key, c in body.terms.items()]


def far_target(goal: Goal, bounds: Bounds, nonlinear: bool) -> list[Diagnostic]:
    """A nonlinear solve is proven to a millionth of the deviation, and a linear one to its last few
    digits. That may be all that the deviation moves."""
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
    """A goal with `target 0` counts in its own units, and the others in shares of their targets."""
    for priority in model.priorities:
        goals = [model.goals[n] for n in priority.goals]
        raw = [goal for goal in goals if goal.written == {"target"} and not goal.target]
        if not raw or len(goals) < 2:
            continue
        fills = _fills(bodies)
        sizes = {goal.name: 1.0 for goal in goals if goal.target or "target" not in goal.written}
        sizes |= {goal.name: size for goal in raw if (size := _typical(goal.value, bounds, fills))}
        ordered = sorted(sizes, key=sizes.__getitem__)
        if ordered and (ratio := sizes[ordered[-1]] / sizes[ordered[0]]) >= _OUTWEIGHS:
            blamed = next(g for name in (ordered[-1], ordered[0]) for g in raw if g.name == name)
            message = (
                f"With `target 0`, `{blamed.name}` counts in its own units. `{ordered[-1]}` can "
                f"then outweigh `{ordered[0]}` some {number(float(f'{ratio:.1g}'))} times, so "
                "their weights do little."
            )
            hint = "Leave `target 0` out, and msn finds a target and a scale. Or add a `scale`."
            yield warning(blamed.declaration.span, message, hint)


def _fills(bodies: list[Sum]) -> dict[int, float]:
    """For each term, the most that it takes to fill one of its constraints alone."""
    fills: dict[int, float] = {}
    for body in bodies:
        for key, c in body.terms.items():
            fills[key] = max(fills.get(key, 0.0), abs(body.constant / c))
    return fills


def _typical(value: Sum, bounds: Bounds, fills: dict[int, float]) -> float:
    def reach(key: int) -> float:
        known = max(-bounds.low[key], bounds.high[key]), fills.get(key) or math.inf
        return min(known) if min(known) < math.inf else 1.0

    return sum(abs(c) * reach(key) for key, c in value.terms.items())
