"""Exact derivatives at one design, by the chain rule from the first operation to the last."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.model.editing import terms_in
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.model import Model


def _chosen(value: float, *arguments: float) -> list[float]:
    return [float(n == arguments.index(value)) for n in range(len(arguments))]


SLOPES: dict[Operator, Callable[..., Sequence[float]]] = {
    "*": lambda value, a, b: (b, a),
    "/": lambda value, a, b: (1 / b, -value / b),
    "^": lambda value, a, b: (b * math.pow(a, b - 1), value * math.log(a) if a > 0 else 0.0),
    "min": _chosen,
    "max": _chosen,
    "abs": lambda value, a: (math.copysign(1.0, a),),
    "sqrt": lambda value, a: (0.5 / value,),
    "exp": lambda value, a: (value,),
    "log": lambda value, a: (1 / a,),
    "sin": lambda value, a: (math.cos(a),),
    "cos": lambda value, a: (-math.sin(a),),
    "asin": lambda value, a: (1 / math.sqrt(1 - a * a),),
    "atan": lambda value, a: (1 / (1 + a * a),),
    "floor": lambda value, a: (0.0,),
    "round": lambda value, a: (0.0,),
    "inside": lambda value, a, low, high: (1.0, 0.0, 0.0),
}
"""By each argument, given the operation's value and the arguments. At a kink, that of one side."""


class Functions:
    """Some sums of a model, as functions of its variables. What has no value is NaN."""

    def __init__(self, model: Model, sums: Sequence[Sum]) -> None:
        self.count, self.size = len(model.variables), len(model.variables) + len(model.operations)
        keys = sorted((key for key in terms_in(model, sums) if key < 0), reverse=True)
        self.steps = [(key, *model.operations[~key][:2]) for key in keys]
        self.constants: Vector = np.array([total.constant for total in sums])
        self.matrix: Vector = np.zeros((len(sums), self.size))
        for row, total in zip(self.matrix, sums, strict=True):
            row[list(total.terms)] = list(total.terms.values())

    def values(self, design: Vector) -> Vector:
        return self.constants + self.matrix @ np.array(self._terms(design)[0], np.float64)

    def slopes(self, design: Vector) -> Vector:
        """A row for each sum. A slope without a value, as that of a root at 0, counts as 0."""
        terms, inputs = self._terms(design)
        rows = np.eye(self.size, self.count)
        for (key, operator, arguments), at in zip(self.steps, inputs, strict=True):
            try:
                slopes = SLOPES[operator](terms[key], *at)
            except (ArithmeticError, ValueError):
                continue
            for slope, argument in zip(slopes, arguments, strict=True):
                for inner, coefficient in argument.terms.items():
                    rows[key] += slope * coefficient * rows[inner]
        return self.matrix @ np.nan_to_num(rows, posinf=0.0, neginf=0.0)

    def _terms(self, design: Vector) -> tuple[list[float], list[list[float]]]:
        """Each term's value, and the arguments of each step."""
        terms, inputs = design.tolist() + [0.0] * (self.size - self.count), []
        for key, operator, arguments in self.steps:
            at = [a.constant + sum([c * terms[k] for k, c in a.terms.items()]) for a in arguments]
            terms[key] = apply(operator, at)
            inputs.append(at)
        return terms, inputs
