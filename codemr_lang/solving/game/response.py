"""Solves a group's own problem at one design, to see whether it would rather do otherwise."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.diagnostics import ModelError
from codemr_lang.model.editing import goal_of
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, operations_among, term
from codemr_lang.model.model import Model, Names
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.substitution import Substitution
from codemr_lang.solving.game.extension import Problem
from codemr_lang.solving.scenario import Stop
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Hold, Outcome, Point, Stage, exceeds, signed
from codemr_lang.tolerances import NOISE, PROVEN

Values = tuple[float, ...]
"""A value for each variable of a model."""


class Response(NamedTuple):
    """The design after a group has done its best. It `gains` on the objective at that position, and
    on none before it. If it is not `proven`, the group may be able to do better still."""

    values: Values
    gains: int | None
    proven: bool
    calls: int = 0
    stop: Stop | None = None
    endless: bool = False
    """Whether the group can improve without end, so that `values` are just one step."""


def respond(engine: Engine, model: Model, problem: Problem, design: Sequence[float]) -> Response:
    """Find a group's best response to a design. The problem's sums are over `model`, and `engine`
    lends its options."""
    own = _own_model(model, problem, design)
    engine = engine.variant(own, replace(engine.options, gap=0.0, verify=False, full_effort=True))
    try:
        return _Responding(engine, problem, tuple(design)).response()
    except ModelError:
        return Response(tuple(design), None, proven=False)


class _Responding:
    def __init__(self, engine: Engine, problem: Problem, design: Values) -> None:
        self.engine, self.problem, self.design = engine, problem, design
        self.given = engine.checker.known([design[n] for n in problem.variables])
        self.calls = 0

    def response(self) -> Response:
        best = self.given and self.engine.usual.adopted(self.given)
        found, holds = Response(self.design, None, proven=True), tuple[Hold, ...]()
        for depth, costs in enumerate(signed(self.engine.model.goals)):
            outcome = self._solved(stage := Stage(costs, holds, best))
            if endless := outcome.status == "unbounded":
                now = stage.value(best) if best else 0.0
                far = Hold(costs, now - 10 * max(1.0, abs(now)))
                outcome = self._solved(Stage(0 * costs, (*holds, far)))
            if endless or outcome.status != "optimal":
                found = found._replace(proven=False, stop=outcome.stop, endless=endless)
            if (best := outcome.point) is None:
                break
            if found.gains is None and self._gains(stage, best, depth):
                found = found._replace(gains=depth)
            if found.gains is not None or not self.given:
                values = list(self.design)
                for n, value in zip(self.problem.variables, best.columns.tolist(), strict=False):
                    values[n] = value
                found = found._replace(values=tuple(values))
            if endless:
                break
            holds += (outcome.hold(costs, outcome.value),)
        return found._replace(calls=self.calls)

    def _solved(self, stage: Stage) -> Outcome:
        outcome = self.engine.minimize(stage)
        self.calls += outcome.calls
        return outcome

    def _gains(self, stage: Stage, point: Point, depth: int) -> bool:
        """Tell whether a response is better than the given one by more than a solver's
        tolerance."""
        engine = self.engine
        if self.given is None:  # the design meets the group's constraints only in its own terms
            given = Evaluation(engine.model, [self.design[n] for n in self.problem.variables])
            return exceeds(given.goals()[depth], stage.value(point))
        # At the bottom of a held curve, rounding alone buys a step.
        if depth and engine.program.definitions and engine.checker.near(self.given, point):
            return False
        # Steps of whole numbers are exact, however large the terms that stay as they are.
        moves = zip(engine.model.variables, self.given.columns, point.columns, strict=False)
        exact = all(v.kind != "continuous" or before == after for v, before, after in moves)
        return exceeds(stage.value(self.given), stage.value(point), NOISE if exact else PROVEN)


def _own_model(model: Model, problem: Problem, design: Sequence[float]) -> Model:
    """Return a model of only the group's variables, with a goal for each of its objectives."""
    needed = keys_in(problem.sums, model.operations)
    forms = {~n: Sum() for n in range(len(model.operations)) if ~n not in needed}
    forms |= {n: as_sum(design[n]) for n in needed if n >= 0}
    forms |= {n: term(at) for at, n in enumerate(problem.variables)}
    operations: list[Operation] = []
    given = Substitution(model.operations, forms, operations).of
    constraints = []
    for c in problem.constraints:
        c = c._replace(left=given(c.left), right=given(c.right), when=c.when and given(c.when))
        if c.when and not c.when.terms:
            constraints += [c._replace(when=None)] if c.when.constant > 0.5 else []
        else:
            constraints.append(c)
    own = Model(
        title=model.title,
        levels={},
        groups=(),
        variables=[model.variables[n] for n in problem.variables],
        operations=operations,
        constraints=[c for c in constraints if any(part.terms for part in c.sums)],
        goals=(),
        priorities=(),
        names=Names(),
    )
    sizes = _sizes(own, [design[n] for n in problem.variables])
    objectives = (Sum(given(objective).terms) for objective in problem.objectives)
    declaration = own.variables[0].declaration
    goals = (goal_of(declaration, f * (1 / (_size(f, sizes) or 1.0))) for f in objectives)
    return replace(own, goals=tuple(goals))


def _sizes(model: Model, values: list[float]) -> dict[int, float]:
    """Return how large each term is near a design. A gain counts as a share of that, so that it
    depends neither on units nor on what the other groups add to the group's goals."""
    steps = [min(1.0, variable.high - variable.low) for variable in model.variables]
    beside = [abs(value) + step for value, step in zip(values, steps, strict=True)]
    designs = Evaluation(model, values).values, Evaluation(model, beside).values
    sizes = dict(enumerate(beside))
    for key in operations_among(~n for n in range(len(model.operations))):
        operator, arguments, _ = model.operations[~key]
        if OPERATORS[operator].shape == "kinked":
            sizes[key] = max(_size(argument, sizes) for argument in arguments)
        else:
            finite = (abs(design[key]) for design in designs if math.isfinite(design[key]))
            here, *near = [*finite] or [0.0]
            sizes[key] = max(here, min(near, default=0.0) if here < NOISE else 0.0)
    return sizes


def _size(expression: Sum, sizes: dict[int, float]) -> float:
    return max((abs(c) * sizes[key] for key, c in expression.terms.items()), default=0.0)
