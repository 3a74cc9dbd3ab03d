"""Handles `fit`, which lays a least-squares polynomial through the rows of a table."""

import math
from collections import Counter
from itertools import combinations_with_replacement
from typing import Any

from codemr_lang import size_limits
from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.declarations.read_data import read_columns
from codemr_lang.building.formulas import arithmetic
from codemr_lang.building.formulas.arithmetic import Value, plus
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names.symbols import Indices, Scope, Symbol
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.fit import Fit, Input
from codemr_lang.model.members import Key, label
from codemr_lang.phrases import counted, listed, number
from codemr_lang.syntax import ast
from codemr_lang.tolerances import NOISE

_DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}
_ROWS_PER_TERM = 1.5
_TOGETHER = 0.9  # the share of an input's variance that the others explain: an inflation of 10
_TAKES_PART = 1e-6  # a smaller share in a blend of terms is rounding


def fit(formulas: Formulas, symbol: Symbol, node: ast.Fit) -> Entry:
    scope, names = formulas.scope, [ast.name_of(reference) for reference in node.inputs]
    inputs = [formulas.quantity(reference) for reference in node.inputs]
    for name in (name for n, name in enumerate(names) if name in names[:n]):
        raise fault(name.span, f"`{name.id}` is named twice.", "Each input has its own column.")
    size = math.comb(len(names) + _DEGREES[node.shape], len(names))
    if size > size_limits.FIT_TERMS:
        message = f"This fit has {size:,} coefficients; the limit is {size_limits.FIT_TERMS:,}."
        raise fault(node.span, message, "Take fewer inputs, or a lower degree.")

    def make(at: Indices, key: Key) -> Value:
        values = [value(at) for value in inputs]
        response, *columns = read_columns(formulas, node.table, names, at)
        if len(response) < size:
            rows = counted(len(response), "row")
            message = f"This {node.shape} fit has {size} coefficients, but only {rows} of data."
            raise fault(node.span, message, "Add rows, or take fewer inputs or a lower degree.")
        found = _fitted(scope, label(symbol.name, key), node, response, columns)
        scope.fits[found.name] = found
        for reference, value, column in zip(node.inputs, values, columns, strict=True):
            _warn_if_outside(scope, reference, value, column)
        return _polynomial(scope, found, values, node.span)

    return make


def _fitted(
    scope: Scope, name: str, node: ast.Fit, response: list[float], columns: list[list[float]]
) -> Fit:
    import numpy as np

    degree, inputs = _DEGREES[node.shape], list[Input]()
    for reference, column in zip(node.inputs, columns, strict=True):
        text, low, high = reference.span.text, min(column), max(column)
        if (levels := len(set(column))) <= degree:
            message = f"The data have {counted(levels, 'value')} of `{text}`."
            hint = f"A {node.shape} fit needs {degree + 1} different values of each input."
            raise fault(reference.span, message, hint)
        inputs.append(Input(text, low / 2 + high / 2, high / 2 - low / 2))
    coded = (np.array(columns).T - [i.centre for i in inputs]) / [i.scale for i in inputs]
    products = [
        product
        for power in range(degree + 1)
        for product in combinations_with_replacement(range(len(inputs)), power)
    ]
    matrix = np.column_stack([coded[:, list(product)].prod(axis=1) for product in products])

    def is_explained(n: int) -> bool:
        others = np.delete(matrix[:, : len(inputs) + 1], n + 1, axis=1)
        rest = coded[:, n] - others @ np.linalg.lstsq(others, coded[:, n], rcond=None)[0]
        return bool(rest.var() < (1 - _TOGETHER) * coded[:, n].var())

    together = listed(f"`{i.name}`" for n, i in enumerate(inputs) if is_explained(n))
    hint = "Add rows in which one input changes while the others stay, or leave one out."
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    if singular[-1] < NOISE * singular[0]:
        why = f"the values of {together} move with other inputs"
        if _settles(matrix[:, : len(inputs) + 1]):
            # The blends of terms that are 0 in every row.
            blends = abs(right[singular < NOISE * singular[0]]).max(axis=0)
            mixed = [p for p, share in zip(products, blends, strict=True) if share > _TAKES_PART]
            why, hint = _confounded(mixed, inputs)
            quadratic = matrix[:, : math.comb(len(inputs) + 2, 2)]
            lower = "quadratic" if _settles(quadratic) else "linear"
            hint = f"Use `fit {lower}`, or add rows {hint}."
        raise fault(node.span, f"The rows do not settle this {node.shape} fit, as {why}.", hint)
    if together:
        message = f"In the data, the values of {together} move together with other inputs."
        scope.warn(node.span, f"{message} The fit cannot tell them apart well.", hint)

    unit = max(map(abs, response)) or 1.0  # so that no square overflows
    y = np.array(response) / unit
    coefficients = right.T @ (left.T @ y / singular)
    residuals, leverages = y - matrix @ coefficients, (left**2).sum(axis=1)
    error = None
    if 1 - leverages.max() >= NOISE:  # or else some row cannot be left out
        error = unit * math.sqrt(((residuals / (1 - leverages)) ** 2).mean())
    if len(y) < (enough := math.ceil(_ROWS_PER_TERM * len(products))):
        message = f"{len(y)} rows are few for {len(products)} coefficients, so R² flatters the fit."
        scope.warn(node.span, message, f"Give {enough} or more, or take a lower degree.")
    r_squared = 1 - float(residuals.var() / y.var()) if len(set(response)) > 1 else 1.0
    terms = {
        product: unit * float(coefficient)
        for product, coefficient in zip(products, coefficients, strict=True)
        if abs(coefficient) > 1e-13  # less is rounding, and would make a straight line curved
    }
    return Fit(name, node.shape, tuple(inputs), terms, len(y), r_squared, error)


def _settles(matrix: Any) -> bool:
    import numpy as np

    singular = np.linalg.svd(matrix, compute_uv=False)
    return bool(singular[-1] >= NOISE * singular[0])


def _confounded(products: list[tuple[int, ...]], inputs: list[Input]) -> tuple[str, str]:
    """Say which terms the rows cannot tell apart, and which further rows would."""

    def written(product: tuple[int, ...]) -> str:
        powers = Counter(product).items()
        factors = (inputs[n].name + (f"^{power}" if power > 1 else "") for n, power in powers)
        return f"`{' * '.join(factors)}`" if product else "the constant"

    terms = listed(map(written, sorted(products, key=lambda product: not product)), most=6)
    if all(len(set(product)) > 1 for product in products):
        return f"they do not show the effect of {terms}", "in which these inputs change together"
    rows = "in which one input changes while the others stay in the middle"
    return f"they cannot tell {terms} apart", rows


def _warn_if_outside(scope: Scope, node: ast.Expr, value: Value, data: list[float]) -> None:
    low, high, reach = min(data), max(data), arithmetic.reach(value, scope.variables)
    room = NOISE * (high - low)
    if reach[0] < low - room or reach[1] > high + room:
        message = f"`{node.span.text}` may lie outside the data, {number(low)}..{number(high)}."
        scope.warn(node.span, message, "A fit is a guess out there. Keep it within that range.")


def _polynomial(scope: Scope, found: Fit, values: list[Value], span: Span) -> Value:
    coded = [
        arithmetic.over(scope, plus(value, -one.centre), one.scale, span)
        for value, one in zip(values, found.inputs, strict=True)
    ]
    total: Value = 0.0
    for product, coefficient in found.terms.items():
        part: Value = 1.0
        for n, power in Counter(product).items():
            factor = arithmetic.call(scope, "^", [coded[n], float(power)], span)
            part = arithmetic.times(scope, part, factor, span)
        total = plus(total, part, coefficient)
    return total
