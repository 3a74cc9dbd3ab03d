"""Interval arithmetic: the range of a result, given the ranges of what it is computed from."""

import math
from collections.abc import Callable

from codemr_lang.model.expression import Sum

Interval = tuple[float, float]
ANY: Interval = (-math.inf, math.inf)


def plus(a: Interval, b: Interval) -> Interval:
    return a[0] + b[0], a[1] + b[1]


def minus(a: Interval, b: Interval) -> Interval:
    return a[0] - b[1], a[1] - b[0]


def at_least(a: Interval, b: Interval) -> Interval:
    """Return the range of a comparison that gives 1 if a >= b, and otherwise 0."""
    return float(a[0] >= b[1]), float(a[1] >= b[0])


def times(a: Interval, b: Interval) -> Interval:
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def of_sum(total: Sum, range_of: Callable[[int], Interval]) -> Interval:
    """Return the range of a sum, given the range of each of its terms."""
    ends = [times(range_of(key), (c, c)) for key, c in total.terms.items()]
    return total.constant + sum(e[0] for e in ends), total.constant + sum(e[1] for e in ends)


def inverse(a: Interval) -> Interval:
    low, high = a
    if low < 0 < high or low == high == 0:
        return ANY
    return (1 / high if high else -math.inf), (1 / low if low else math.inf)


def least(*ranges: Interval) -> Interval:
    return min(low for low, _ in ranges), min(high for _, high in ranges)


def greatest(*ranges: Interval) -> Interval:
    return max(low for low, _ in ranges), max(high for _, high in ranges)


def magnitude(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def clipped(a: Interval, low: float, high: float) -> Interval:
    return min(max(a[0], low), high), max(min(a[1], high), low)


def exp(a: Interval) -> Interval:
    return math.exp(min(a[0], 700)), (math.exp(a[1]) if a[1] < 700 else math.inf)


def log(a: Interval) -> Interval:
    return (math.log(a[0]) if a[0] > 0 else -math.inf), math.log(max(a[1], 1e-300))


def power(base: Interval, exponents: Interval) -> Interval:
    exponent = exponents[0]
    if exponent != exponents[1]:
        return exp(times(exponents, log(base))) if base[0] > 0 else ANY
    if exponent < 0:
        return inverse(power(base, (-exponent, -exponent)))
    if exponent != int(exponent):
        base = max(base[0], 0.0), max(base[1], 0.0)
    elif exponent % 2 == 0:
        base = magnitude(base)
    return _raised(base[0], exponent), _raised(base[1], exponent)


def _raised(x: float, exponent: float) -> float:
    try:
        return math.pow(x, exponent)
    except OverflowError:
        return math.copysign(math.inf, x)


def rising(function: Callable[[float], float], a: Interval) -> Interval:
    """Return the range of a function that never falls."""
    return function(a[0]), function(a[1])


def rounded(function: Callable[[float], float], a: Interval) -> Interval:
    """Return the range of a function that rounds, and cannot take infinity."""
    low, high = (function(end) if math.isfinite(end) else end for end in a)
    return low, high


def wave(function: Callable[[float], float], crest: float, a: Interval) -> Interval:
    """Return the range of a sine or a cosine, which is 1 at `crest`."""
    if not a[1] - a[0] < 2 * math.pi:
        return -1.0, 1.0
    ends = [function(end) for end in a]

    def reaches(place: float) -> bool:
        return (place - a[0]) % (2 * math.pi) <= a[1] - a[0]

    return -1.0 if reaches(crest + math.pi) else min(ends), 1.0 if reaches(crest) else max(ends)
