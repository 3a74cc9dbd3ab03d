"""The functions of numbers, such as `tan` and `interpolate`, written in terms of the operators."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import cast

from codemr_lang.building.formulas.arithmetic import Value, call, over, plus, times
from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import ModelError, Span, fault
from codemr_lang.model.expression import Operator, Sum, as_sum
from codemr_lang.phrases import number

_FLAT = 19.0  # from here on, tanh is 1 to the last digit
_ON_DATA: dict[str, Callable[[float], float]] = {"log10": math.log10, "tanh": math.tanh}


def of_one(scope: Scope, name: str, x: Value, span: Span) -> Value:
    """Apply a built-in function of one argument to a number or a sum."""
    try:
        if name in _ON_DATA and not isinstance(x, Sum):
            return _ON_DATA[name](x)
        return _composed(scope, name, x, span)
    except (ValueError, ModelError):
        assert not isinstance(x, Sum)
        message = f"{name}({number(x)}) has no value that can be computed."
        raise fault(span, message, "Check the data.") from None


def _composed(scope: Scope, name: str, x: Value, span: Span) -> Value:
    def of(operator: str, *arguments: Value) -> Value:
        return call(scope, cast(Operator, operator), list(arguments), span)

    match name:
        case "log10":
            return over(scope, of("log", x), math.log(10), span)
        case "tan":
            return over(scope, of("sin", x), of("cos", x), span)
        case "acos":
            return plus(math.pi / 2, of("asin", x), -1)
        case "ceil":
            return plus(0.0, of("floor", plus(0.0, x, -1)), -1)
        case "tanh":
            growth = of("exp", plus(0.0, of("max", of("min", x, _FLAT), -_FLAT), 2))
            return plus(1.0, over(scope, 2.0, plus(growth, 1.0), span), -1)
    return of(name, x)


def rounded(scope: Scope, x: Value, digits: float, span: Span) -> Value:
    if digits not in range(-15, 16):
        raise fault(span, "`round` takes a whole number of digits, up to 15.")
    factor = 10.0 ** abs(digits)
    there, back = (times, over) if digits >= 0 else (over, times)
    return back(scope, of_one(scope, "round", there(scope, x, factor, span), span), factor, span)


def interpolate(scope: Scope, x: Value, xs: list[Value], ys: list[Value], span: Span) -> Value:
    """Join points by straight lines: y₀ + s₀(x - x₀) + Σ (sₖ - sₖ₋₁) max(x - xₖ, 0), with the slope
    sₖ after each point. A bend that is convex where it counts then needs no binary."""
    if len(xs) != len(ys) or len(xs) < 2:
        message = f"This has {len(xs)} x values and {len(ys)} y values."
        raise fault(span, message, "Give two points or more, with one y for each x.")
    given = [scope.nominal(as_sum(value)) for value in xs]
    places = [place for place in given if place is not None]
    if len(places) < len(xs):
        raise fault(span, "The x values of `interpolate` cannot depend on a variable.")
    order = sorted(range(len(xs)), key=places.__getitem__)
    for a, b in pairwise(order):
        if places[a] == places[b]:
            hint = "A curve has one value at each x. For a jump, use a binary variable."
            raise fault(span, f"This has two points at x = {number(places[a])}.", hint)
    low, high = places[order[0]], places[order[-1]]
    try:
        x = call(scope, "inside", [x, low, high], span)
    except ModelError:
        assert not isinstance(x, Sum)
        message = f"{number(x)} lies outside the table, which covers {number(low)}..{number(high)}."
        raise fault(span, message, "Add a point to the table.") from None

    total, before = ys[order[0]], cast(Value, 0.0)
    for a, b in pairwise(order):
        slope = over(scope, plus(ys[b], ys[a], -1), plus(xs[b], xs[a], -1), span)
        past = plus(x, xs[a], -1)
        if bend := plus(slope, before, -1):
            past = past if a == order[0] else call(scope, "max", [past, 0.0], span)
            total = plus(total, times(scope, bend, past, span))
        before = slope
    return total
