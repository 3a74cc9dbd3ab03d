"""A fixed design under `vary`: how far each goal can move, and which constraints can break."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from codemr_lang.model.expression import Operation, Sum, term
from codemr_lang.model.model import Constraint, Limit, Response, Uncertainty
from codemr_lang.model.substitution import Substitution
from codemr_lang.questions.robustness.extremes import Extreme, greatest, spread
from codemr_lang.questions.robustness.record import UNDEFINED, Checked, Robustness, differs_much
from codemr_lang.solving.scenario import Design
from codemr_lang.tolerances import FEASIBLE


def robustness(uncertain: Uncertainty, design: Design) -> Robustness:
    fixed = _Fixed(uncertain, design)
    found = Robustness({}, {}, [], {})
    for name, value in uncertain.goals.items():
        goal = fixed.of(value)
        low, high = (greatest(goal * sign, fixed.operations, fixed.box) for sign in (-1, 1))
        unmoved = not goal.terms
        found.lowest[name] = design.goals[name] if unmoved else 0.0 - min(low.value, UNDEFINED)
        found.highest[name] = design.goals[name] if unmoved else min(high.value, UNDEFINED)
        if (reach := spread(goal, fixed.operations, fixed.box)) < UNDEFINED:
            found.spreads[name] = float(reach)
        if not (low.exact and high.exact and uncertain.faithful):
            found.estimated.append(name)
    for constraint in uncertain.constraints:
        if fixed.is_off(constraint.when):
            continue
        left, right = fixed.of(constraint.left), fixed.of(constraint.right)
        signs = {"<=": [1], ">=": [-1], "=": [1, -1]}[constraint.relation]
        margin = FEASIBLE * max(abs(left.constant), abs(right.constant))
        for sign in signs if left.terms or right.terms else ():
            miss, exact, _ = greatest((left - right) * sign, fixed.operations, fixed.box)
            if miss > margin:
                worst = max(miss, found.breaks.get(constraint.label, 0))
                found.breaks[constraint.label] = min(worst, UNDEFINED)
            if not exact and constraint.label not in found.estimated:
                found.estimated.append(constraint.label)
    by_label = {c.label: c for c in uncertain.constraints if c.relation != "="}
    found.responses.extend(
        _placed(_checked(response, fixed, uncertain.faithful), by_label, fixed)
        for response in uncertain.responses
        if not fixed.is_off(response.when)
    )
    return found


def _checked(response: Response, fixed: _Fixed, faithful: bool) -> Checked:
    sign = 1 if response.relation == "<=" else -1
    found = [greatest(fixed.of(m) * sign, fixed.operations, fixed.box) for m in response.models]
    worst = sign * min(max(extreme.value for extreme in found), UNDEFINED)
    value, reach, limit = map(fixed.given, (response.models[0], response.reach, response.limit))
    first_order = max(-UNDEFINED, min(value + sign * reach, UNDEFINED))
    size = max(abs(limit), abs(value), reach, fixed.size(response.models[0]))
    return Checked(
        response.name,
        response.kind,
        response.relation,
        limit,
        value,
        first_order,
        worst,
        exact=faithful and all(extreme.exact for extreme in found),
        holds=sign * (worst - limit) <= FEASIBLE * size,
        differs=differs_much(value, first_order, worst),
    )


def _placed(checked: Checked, constraints: dict[str, Constraint], fixed: _Fixed) -> Checked:
    """Note the constraint that an index is the greater side of, and what that constraint asks."""
    constraint = constraints.get(checked.name.rpartition(" in ")[2])
    reach = checked.first_order - checked.value
    if checked.kind == "constraint" or not (constraint and reach) or fixed.is_off(constraint.when):
        return checked
    sides = fixed.given(constraint.left), fixed.given(constraint.right)
    required, index = sides if constraint.relation == "<=" else sides[::-1]
    if not math.isclose(index, (checked.limit - checked.value) / reach, rel_tol=FEASIBLE):
        return checked
    return replace(checked, constraint=constraint.label, least_index=required)


def worst_case(uncertain: Uncertainty, limit: Limit, design: Design) -> Extreme:
    """Return the worst value of the limit's goal, with the moves of the data that give it."""
    fixed, sign = _Fixed(uncertain, design), 1 if limit.relation == "<=" else -1
    found = greatest(fixed.of(uncertain.goals[limit.name]) * sign, fixed.operations, fixed.box)
    return found._replace(value=sign * min(found.value, UNDEFINED))


class _Fixed(Substitution):
    """The model with the design put in, so that only the moves of the data are left."""

    def __init__(self, uncertain: Uncertainty, design: Design) -> None:
        variables = list(enumerate(uncertain.variables))
        self.box = {n: (v.low, v.high) for n, v in variables if n in uncertain.moves}
        forms = {
            n: term(n) if n in self.box else Sum(None, design.variables[v.label])
            for n, v in variables
        }
        made: list[Operation] = []
        super().__init__(uncertain.operations, forms, made)
        self.operations = {~n: operation for n, operation in enumerate(made)}

    @cached_property
    def _still(self) -> Substitution:
        return Substitution([*self.operations.values()], dict.fromkeys(self.box, Sum()), [])

    def given(self, expression: Sum) -> float:
        """Return the expression's value with no data moved."""
        value = self._still.of(self.of(expression)).constant
        return value if math.isfinite(value) else UNDEFINED

    def size(self, expression: Sum) -> float:
        """Return the expression's largest term, which sets how much rounding to expect."""
        parts = (self.given(term(key) * c) for key, c in expression.terms.items())
        return max(map(abs, parts), default=0.0)

    def is_off(self, when: Sum | None) -> bool:
        return when is not None and not (on := self.of(when)).terms and on.constant < 0.5
