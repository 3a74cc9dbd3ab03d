"""Judges a design against a limit, with an allowance for rounding.

A profit of -0.002 meets `Profit >= 0` if it is the difference of two terms of 20 million, and
misses it if they are 20. So the allowance comes from the goal's terms in that very design.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from codemr_lang.model.evaluate import Evaluation, apply
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Limit, Model, Variable
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.written_out import evaluations, folded, overall_values
from codemr_lang.solving.scenario import Design, Origin, Scenario, distinct
from codemr_lang.tolerances import FEASIBLE, LAST_DIGITS, NOISE


@dataclass(frozen=True, eq=False)
class Judged(Design):
    """A design that knows its model can tell how exact its goals are."""

    model: Model = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, model: Model, design: Design, origin: Origin = "weights") -> "Judged":
        return cls(
            design.variables,
            design.goals,
            design.measures,
            origin,
            design.futures,
            design.overall,
            model=model,
        )

    @cached_property
    def noise(self) -> dict[str, float]:
        """How far rounding alone may have moved each goal."""
        model = self.model
        design = Evaluation.by_label(model, self.variables, self.overall)
        noise = [*map(_noise, model.variables, design.values), *[0.0] * len(model.operations)]

        def of(expression: Sum) -> float:
            terms = (abs(c) * noise[key] for key, c in expression.terms.items())
            return max([LAST_DIGITS * abs(expression.constant), *terms])

        for n, (operator, arguments, _) in enumerate(model.operations):
            value, at = design.values[~n], [(design.of(a), of(a)) for a in arguments]
            if ~n in self.overall:  # of which the plan's terms show the rounding
                is_chance = model.futures and model.futures.by_key[~n].kind == "chance"
                noise[~n] = max(NOISE * abs(value), 0.0 if is_chance else at[0][1])
            elif OPERATORS[operator].shape != "stepped":  # a whole step is no rounding
                near = (apply(operator, [x + way * dx for x, dx in at]) for way in (-1, 1))
                moves = [NOISE * abs(value), *(abs(other - value) for other in near)]
                noise[~n] = max(filter(math.isfinite, moves), default=0.0)
        return {goal.name: of(goal.value) for goal in model.goals}


def _noise(variable: Variable, value: float) -> float:
    """Whole numbers and choices are exact, and a narrow range is solved more finely."""
    span = 0.0 if variable.integer or variable.choices else 1000 * (variable.high - variable.low)
    return LAST_DIGITS * abs(value) + NOISE * min(abs(value), span)


def judged(model: Model, scenarios: Iterable[Scenario], origin: Origin) -> list[Scenario]:
    """Return the same scenarios, with designs that know their model and their origin."""
    every = list(scenarios)
    model = model.plan
    designs = {d: Judged.of(model, _folded(model, d), origin) for d, _ in distinct(every)}
    return [replace(s, design=designs[s.design]) if s.design else s for s in every]


def _folded(model: Model, design: Design) -> Design:
    """Return a design of the written-out model as one of the plan, with its futures apart."""
    if not model.futures or design.futures:
        return design
    values = list(design.variables.values())
    plan, plans = values[: len(model.variables)], folded(model, values)
    overall = overall_values(model, evaluations(model, plan, plans))
    variables = dict(zip(design.variables, plan, strict=False))
    return replace(design, variables=variables, futures=plans, overall=overall)


def rounding(design: Design, name: str, measure: str) -> float:
    """Return how far rounding may have moved a goal, or its worst value under `vary`."""
    if not isinstance(design, Judged) or name not in design.noise:
        return 0.0
    moved = abs(design.value(measure) - design.goals[name])
    return max(design.noise[name], NOISE * moved)


def unit(model: Model, limit: Limit, known: Iterable[Design]) -> float:
    """Return what a solver should count a limit's shortfall in. It is the limit's size, unless
    that is tiny beside terms that cancel, and a millionth of it is lost in their rounding."""
    goal, cancelling = model.goal(limit.name), 0.0
    if goal and any(key < 0 or not model.variables[key].integer for key in goal.value.terms):
        seen = (rounding(d, goal.name, goal.name) / NOISE - abs(d.goals[goal.name]) for d in known)
        cancelling = max(abs(goal.value.constant), min(seen, default=0.0))
    return max(model.size_of(limit), cancelling * NOISE / FEASIBLE)


def meets(limit: Limit, design: Design, value: float | None = None) -> bool:
    """Tell whether the design meets the limit, or would with another `value`."""
    value = design.value(limit.measure) if value is None else value
    return limit.admits(value) or (
        limit.shortfall(value) <= rounding(design, limit.name, limit.measure)
    )


def meets_all(limits: Iterable[Limit], design: Design) -> bool:
    return all(meets(limit, design) for limit in limits)
