"""The range of each operation, given the ranges of its arguments."""

import math
from collections.abc import Sequence

from codemr_lang.model.evaluate import apply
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


def _wave(a: Interval, operator: Operator) -> Interval:
    if not a[1] - a[0] < 2 * math.pi:
        return -1.0, 1.0
    crest = math.pi / 2 if operator == "sin" else 0.0
    ends = [apply(operator, [end]) for end in a]

    def reaches(place: float) -> bool:
        return (place - a[0]) % (2 * math.pi) <= a[1] - a[0]

    return -1.0 if reaches(crest + math.pi) else min(ends), 1.0 if reaches(crest) else max(ends)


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
            return _wave(first, operator)
        case "asin":
            return math.asin(min(max(first[0], -1), 1)), math.asin(max(min(first[1], 1), -1))
        case "atan":
            return math.atan(first[0]), math.atan(first[1])
        case "floor" | "round":
            low, high = (apply(operator, [end]) if math.isfinite(end) else end for end in first)
            return low, high
        case "inside":
            least, most = arguments[1][0], arguments[2][1]
            return min(max(first[0], least), most), max(min(first[1], most), least)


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
