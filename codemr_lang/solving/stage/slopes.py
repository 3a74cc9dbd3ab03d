"""Exact derivatives at one design, by the chain rule from the first operation to the last."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Sum, keys_in, operations_among
from codemr_lang.model.model import Model
from codemr_lang.model.operators import OPERATORS, on_numbers
from codemr_lang.model.switches import Switches


class Functions:
    """Some sums of a model, as functions of its variables. What has no value is NaN."""

    def __init__(self, model: Model, sums: Sequence[Sum]) -> None:
        self.model = model
        self.count, self.size = len(model.variables), len(model.variables) + len(model.operations)
        keys = operations_among(keys_in(sums, model.operations))
        self.steps = [(key, *model.operations[~key][:2]) for key in keys]
        self.constants: Vector = np.array([total.constant for total in sums])
        self.matrix: Vector = np.zeros((len(sums), self.size))
        for row, total in zip(self.matrix, sums, strict=True):
            row[list(total.terms)] = list(total.terms.values())

    def values(self, design: Vector) -> Vector:
        terms = np.array(self._terms(design)[0], np.float64)
        if (known := np.isfinite(terms)).all():
            return self.constants + self.matrix @ terms
        values = self.constants + self.matrix[:, known] @ terms[known]
        return np.where(self.matrix[:, ~known].any(axis=1), np.nan, values)

    def slopes(self, design: Vector) -> Vector:
        """Return each sum's derivatives. One without a value, as of a root at 0, counts as 0."""
        inputs = self._terms(design)[1]
        rows = np.eye(self.size, self.count)
        for (key, operator, arguments), at in zip(self.steps, inputs, strict=True):
            slope_in = OPERATORS[operator].slope
            for n, argument in enumerate(arguments):
                try:
                    slope = argument.terms and slope_in(on_numbers, n, *at)
                except (ArithmeticError, ValueError):
                    continue
                if slope and math.isfinite(slope):
                    for inner, coefficient in argument.terms.items():
                        rows[key] += slope * coefficient * rows[inner]
        return self.matrix @ np.nan_to_num(rows, posinf=0.0, neginf=0.0)

    @cached_property
    def _switches(self) -> Switches:
        return Switches(self.model)

    def _terms(self, design: Vector) -> tuple[list[float], list[list[float]]]:
        """Return each term's value, and the arguments of each step."""
        terms, inputs = design.tolist() + [0.0] * (self.size - self.count), []
        for key, operator, arguments in self.steps:
            at = [a.constant + sum([c * terms[k] for k, c in a.terms.items()]) for a in arguments]
            value = apply(operator, at)
            off = math.isnan(value) and 0.0 in at and self._switches.is_off(key, terms)
            terms[key] = 0.0 if off else value
            inputs.append(at)
        return terms, inputs
