"""Pieces for asking other questions of a model, on a changed copy of it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Declaration, Goal, Group, Model, Variable


def add_variables(model: Model, declaration: Declaration, count: int) -> tuple[Model, list[Sum]]:
    """With further variables, each 0 or more."""
    first = len(model.variables)
    added = [Variable(declaration, (n,), 0.0, math.inf) for n in range(count)]
    return replace(model, variables=model.variables + added), [
        term(first + n) for n in range(count)
    ]


def terms_in(model: Model, sums: Iterable[Sum]) -> set[int]:
    """All variables and operations that these depend on."""
    keys = {key for expression in sums for key in expression.terms}
    for n in reversed(range(len(model.operations))):
        if ~n in keys:
            keys.update(key for a in model.operations[n].arguments for key in a.terms)
    return keys


def variables_in(model: Model, sums: Iterable[Sum]) -> set[int]:
    return {key for key in terms_in(model, sums) if key >= 0}


def goal_of(declaration: Declaration, value: Sum) -> Goal:
    """To bring a value down to 0."""
    return Goal("", declaration, Group("", "", 0), "minimize", value, 0.0, 1.0, value)
