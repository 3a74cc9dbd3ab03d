"""Exact linear forms. Each function gives the sum that stands for an operation's value."""

from collections.abc import Sequence
from enum import Flag, auto
from functools import partial

from codemr_lang.compiler.program import Meaning, Program, result_of
from codemr_lang.model.expression import Sum
from codemr_lang.model.intervals import Interval


class Need(Flag):
    """How a stand-in must relate to the true value. One on the small side of `<=` only has to be
    at least the true value: the solver gains nothing by making it larger."""

    NONE = 0
    DEFINED = auto()
    AT_LEAST = auto()
    AT_MOST = auto()
    EXACT = DEFINED | AT_LEAST | AT_MOST

    @property
    def negated(self) -> "Need":
        sides = Need.AT_LEAST | Need.AT_MOST
        return self if self & sides in (Need.NONE, sides) else self ^ sides


def one_of(program: Program, meanings: Sequence[Meaning]) -> list[Sum]:
    """Add binaries s with Σ s = 1, one for each meaning."""
    if len(meanings) == 2:
        first = program.column(meanings[0], 0, 1, integer=True)
        return [first, first * -1 + 1]
    selectors = [program.column(meaning, 0, 1, integer=True) for meaning in meanings]
    program.require(weighted(selectors, [1.0] * len(meanings)) - 1, "=")
    return selectors


def choice(program: Program, variable: Sum, values: Sequence[float]) -> list[Sum]:
    """Add a selector s for each value v that a variable x can take, with x = Σ v·s."""
    selectors = one_of(program, [Meaning(partial(_is, value), (variable,)) for value in values])
    program.require(variable - weighted(selectors, values), "=")
    return selectors


def _is(value: float, at: list[float]) -> float:
    return float(at[0] == value)


def weighted(selectors: Sequence[Sum], values: Sequence[float]) -> Sum:
    """Return f(x) = Σ f(v)·s, where s selects the value v of x."""
    total = Sum()
    for selector, value in zip(selectors, values, strict=True):
        total.add(selector, value)
    return total


def split(
    program: Program, switches: Sequence[Sum], value: Sum, bounds: Interval, whole: bool
) -> list[Sum]:
    """Add z = b·x for each of some b of which at most one is 1:  Lb <= z <= Ub, and Σ z = x. Unless
    they take the `whole` of x, the rest r = x - Σ z has  L(1 - Σ b) <= r <= U(1 - Σ b)."""
    low, high = bounds
    parts = [
        program.column(result_of("*", b, value), min(low, 0.0), max(high, 0.0)) for b in switches
    ]
    for part, switch in zip(parts, switches, strict=True):
        if low:
            program.require(part - switch * low, ">=")
        if high:
            program.require(part - switch * high, "<=")
    ones = [1.0] * len(parts)
    rest, none = value - weighted(parts, ones), weighted(switches, ones) * -1 + 1
    if whole:
        program.require(rest, "=")
    else:
        program.require(rest - none * low, ">=")
        program.require(rest - none * high, "<=")
    return parts


def greatest(
    program: Program, values: Sequence[Sum], bounds: Sequence[Interval], need: Need
) -> Sum:
    """Add y = max(a):  y >= each a, and y <= a + (U - L)(1 - s) with one selector s for each a."""
    highs = sorted((high for _, high in bounds), reverse=True)
    y = program.column(result_of("max", *values), max(low for low, _ in bounds), highs[0])
    if Need.AT_LEAST in need:
        for value in values:
            program.require(y - value, ">=")
    if Need.AT_MOST in need:
        cases = tuple(values)
        selectors = one_of(program, [Meaning(partial(_leads, n), cases) for n in range(len(cases))])
        for value, (low, high), selector in zip(values, bounds, selectors, strict=True):
            reach = highs[high == highs[0]] - low
            program.require(y - value + (selector - 1) * reach, "<=")
    return y


def _leads(case: int, at: list[float]) -> float:
    return float(case == at.index(max(at)))


def either(program: Program, switches: Sequence[Sum]) -> Sum:
    """Add y = max(b) for binaries b:  y >= each b, and y <= Σ b."""
    y = program.column(result_of("max", *switches), 0, 1)
    for switch in switches:
        program.require(y - switch, ">=")
    program.require(y - weighted(switches, [1.0] * len(switches)), "<=")
    return y


def floor(program: Program, value: Sum, bounds: Interval, step: float | None) -> Sum:
    """Add n = floor(x):  n <= x <= n + 1 - step, for a whole n. Without a step there is only the
    first row, which is enough where a larger n is of advantage."""
    n = program.column(result_of("floor", value), *bounds, integer=True)
    program.require(n - value, "<=")
    if step:
        program.require(value - n - (1 - step), "<=")
    return n


def only_if(switch: Sum, excess: Sum, most: float) -> Sum:
    """Return x - U(1 - b). For x up to U, that is at most 0 just if x is, or b is 0."""
    return excess + (switch - 1) * max(most, 0.0)
