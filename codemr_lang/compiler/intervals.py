"""The range of each operation, given the ranges of its arguments."""

import math
from collections.abc import Sequence

from codemr_lang.model.expression import Operator

Interval = tuple[float, float]
ANY: Interval = (-math.inf, math.inf)


def times(a: Interval, b: Interval) -> Interval:
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def _inverse(a: Interval) -> Interval:
    low, high = a
    if low < 0 < high or low == high == 0:
        return ANY
    return (1 / high if high else -math.inf), (1 / low if low else math.inf)


def _magnitude(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def _raised(x: float, exponent: float) -> float:
    try:
        return math.pow(x, exponent)
    except OverflowError:
        return math.copysign(math.inf, x)


def _exp(a: Interval) -> Interval:
    return math.exp(min(a[0], 700)), (math.exp(a[1]) if a[1] < 700 else math.inf)


def _log(a: Interval) -> Interval:
    return (math.log(a[0]) if a[0] > 0 else -math.inf), math.log(max(a[1], 1e-300))


def _power(base: Interval, exponents: Interval) -> Interval:
    exponent = exponents[0]
    if exponent != exponents[1]:
        return _exp(times(exponents, _log(base))) if base[0] > 0 else ANY
    if exponent < 0:
        return _inverse(_power(base, (-exponent, -exponent)))
    if exponent != int(exponent):
        base = max(base[0], 0.0), max(base[1], 0.0)
    elif exponent % 2 == 0:
        base = _magnitude(base)
    return _raised(base[0], exponent), _raised(base[1], exponent)


def of(operator: Operator, arguments: Sequence[Interval]) -> Interval:
    first = arguments[0]
    match operator:
        case "*":
            return times(first, arguments[1])
        case "/":
            return times(first, _inverse(arguments[1]))
        case "^":
            return _power(first, arguments[1])
        case "min":
            return min(low for low, _ in arguments), min(high for _, high in arguments)
        case "max":
            return max(low for low, _ in arguments), max(high for _, high in arguments)
        case "abs":
            return _magnitude(first)
        case "sqrt":
            return _power(first, (0.5, 0.5))
        case "exp":
            return _exp(first)
        case "log":
            return _log(first)
        case "sin" | "cos":
            return -1.0, 1.0


def of_arguments(operator: Operator, arguments: Sequence[Interval], value: Interval) -> Interval:
    """What the operation's own range says of each of its arguments that varies."""
    low, high = value
    match operator:
        case "abs":
            return -high, high
        case "max":
            return -math.inf, high
        case "min":
            return low, math.inf
        case "^" if arguments[1] == (2, 2):
            root = math.sqrt(max(high, 0.0))
            return -root, root
        case "sqrt":
            return -math.inf, high * high
    return ANY
