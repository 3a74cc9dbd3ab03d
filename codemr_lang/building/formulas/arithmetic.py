"""Arithmetic on numbers and sums. What is not linear becomes an operation."""

import math
import operator
from collections.abc import Callable
from typing import Any

from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import ModelError, Span, fault
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operator, Sum, as_sum
from codemr_lang.model.intervals import ANY, Interval, of_sum
from codemr_lang.model.model import Variable
from codemr_lang.phrases import number
from codemr_lang.tolerances import LAST_DIGITS

Value = Sum | float

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


def not_a_number(value: object, span: Span) -> ModelError:
    hint = "Use a member as a subscript of some data, such as `cost[j]`."
    return fault(span, f"`{value}` is text or a member, but this needs a number.", hint)


def settled(total: Sum) -> Value:
    """Return a sum without terms as a plain number, and any other as it is."""
    return total if total.terms else total.constant


def _split(value: Sum) -> tuple[float, Sum]:
    """Take the coefficient out of a single term, so that 2x·y and 3x·y share one product."""
    if len(value.terms) > 1 or value.constant:
        return 1.0, value
    [(key, coefficient)] = value.terms.items()
    return coefficient, Sum({key: 1.0})


def multiply(scope: Scope, left: Sum, right: Sum, span: Span) -> Sum:
    (a, left), (b, right) = _split(left), _split(right)
    if left.terms == right.terms and left.constant == right.constant:
        return scope.operation("^", [left, as_sum(2.0)], span) * (a * b)
    return scope.operation("*", sorted([left, right], key=lambda s: min(s.terms)), span) * (a * b)


def plus(left: Value, right: Value, factor: float = 1.0) -> Value:
    return settled(Sum().add(left).add(right, factor))


def times(scope: Scope, left: Value, right: Value, span: Span) -> Value:
    if isinstance(left, Sum):
        return (
            multiply(scope, left, right, span) if isinstance(right, Sum) else settled(left * right)
        )
    return settled(right * left) if isinstance(right, Sum) else left * right


def over(scope: Scope, left: Value, right: Value, span: Span) -> Value:
    if isinstance(right, Sum):
        return scope.operation("/", [as_sum(left), right], span)
    if not right:
        raise fault(span, "This divides by 0.", "Check the data.")
    return settled(left * (1 / right)) if isinstance(left, Sum) else left / right


def call(scope: Scope, function: Operator, arguments: list[Value], span: Span) -> Value:
    """Apply an operator: at once if all arguments are numbers, and otherwise as an operation."""
    numbers = [a for a in arguments if not isinstance(a, Sum)]
    if len(numbers) == len(arguments):
        if not math.isfinite(value := apply(function, numbers)):
            shown = [number(n) for n in numbers]
            text = "^".join(shown) if function == "^" else f"{function}({', '.join(shown)})"
            raise fault(span, f"{text} has no value that can be computed.", "Check the data.")
        return float(value)
    if function in ("min", "max"):
        arguments = [a for a in arguments if isinstance(a, Sum)]
        arguments += [apply(function, numbers)] if numbers else []
        if len(arguments) == 1:
            return arguments[0]
    if function == "^" and arguments[1] in (0, 1):
        return arguments[0] if arguments[1] else 1.0
    return scope.operation(function, [as_sum(a) for a in arguments], span)


def reach(value: Value, variables: list[Variable]) -> Interval:
    """Return a value's range under the variables' bounds. An operation may be anything."""
    total = as_sum(value)
    return of_sum(total, lambda key: (variables[key].low, variables[key].high) if key >= 0 else ANY)


def compare(left: float | str, sign: str, right: float | str, span: Span) -> bool:
    if isinstance(left, str | tuple) or isinstance(right, str):
        if sign not in ("=", "!=") and not (isinstance(left, str) and isinstance(right, str)):
            message = f"`{left}` and `{right}` have no order: one is text, the other a number."
            raise fault(span, message, "Compare members with `=` or `!=`.")
    elif math.isclose(left, right, rel_tol=LAST_DIGITS):  # 0.1 + 0.2 is 0.3
        left = right
    return _ORDERS[sign](left, right)
