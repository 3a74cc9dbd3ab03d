"""What a model's definitions come to in a design, and its goals by their named parts."""

import math
from typing import NamedTuple

from codemr_lang.model.declaration import Declaration
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, label
from codemr_lang.model.model import Goal, Model, Variable
from codemr_lang.solving.scenario import Design
from codemr_lang.tolerances import NOISE, ROUNDING

REST = "the rest"
"""No name has a space, so no part is called this."""


class Quantity(NamedTuple):
    """The entries of one variable or definition in a design. `indices` names their subscripts."""

    declaration: Declaration
    indices: tuple[str, ...]
    values: dict[Key, float]
    binary: bool = False


class Amount(NamedTuple):
    """What one part adds to its goal. It is negative if the part is subtracted."""

    name: str
    description: str
    value: float


def definition_values(model: Model, design: Design) -> dict[str, float]:
    """By label, for each definition that depends on a variable. NaN where it has no value."""
    return {
        label(quantity.declaration.name, key): value
        for quantity in definitions(model, design)
        for key, value in quantity.values.items()
    }


def definitions(model: Model, design: Design) -> list[Quantity]:
    at = Evaluation.by_label(model, design.variables, design.overall)
    return [
        Quantity(
            declaration,
            model.names.indices[name],
            {key: value_of(at, entry) for key, entry in entries.items()},
        )
        for name, (declaration, entries) in model.names.definitions.items()
        if entries
    ]


def variables(model: Model, design: Design) -> list[Quantity]:
    by_name: dict[str, list[Variable]] = {}
    for variable in model.variables:
        by_name.setdefault(variable.declaration.name, []).append(variable)
    return [
        Quantity(
            entries[0].declaration,
            model.names.indices[name],
            {v.key: design.variables[v.label] for v in entries},
            all(v.binary for v in entries),
        )
        for name, entries in by_name.items()
    ]


def breakdown(model: Model, goal: Goal, design: Design) -> list[Amount]:
    """Amounts that add up to the goal, or none if it is no sum of named parts."""
    return _amounts(
        Evaluation.by_label(model, design.variables, design.overall), goal, design.goals[goal.name]
    )


def breakdowns(model: Model, design: Design) -> dict[str, list[Amount]]:
    """For each goal that has one."""
    if not model.names.parts:
        return {}
    at = Evaluation.by_label(model, design.variables, design.overall)
    found = {goal.name: _amounts(at, goal, design.goals[goal.name]) for goal in model.goals}
    return {name: amounts for name, amounts in found.items() if amounts}


def shares(amounts: list[Amount]) -> list[float | None]:
    """Of their total. Parts that pull both ways have no shares that a reader could use."""
    values = [amount.value for amount in amounts]
    usable = any(values) and not min(values) < 0 < max(values)
    return [value / sum(values) if usable else None for value in values]


def _amounts(at: Evaluation, goal: Goal, total: float) -> list[Amount]:
    values: dict[tuple[str, str], float] = {}  # a name that is written twice is one part
    for name, description, sign, entries in at.model.names.parts.get(goal.name, ()):
        value = sign * sum(value_of(at, entry) for entry in entries)
        values[name, description] = values.get((name, description), 0.0) + value
    amounts = [Amount(*about, value) for about, value in values.items()]
    rest = total - sum(amount.value for amount in amounts)
    if not amounts or not math.isfinite(rest):
        return []
    if abs(rest) > NOISE * max(abs(amount.value) for amount in amounts):
        amounts.append(Amount(REST, "", rest))
    return amounts


def value_of(at: Evaluation, entry: Sum | float) -> float:
    """Return an entry's value. Terms that cancel leave 0, not their rounding."""
    if not isinstance(entry, Sum):
        return float(entry)
    value = at.of(entry)
    return 0.0 if abs(value) < ROUNDING * at.size(entry) else value
