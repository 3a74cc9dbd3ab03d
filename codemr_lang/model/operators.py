"""All that msn knows of each operator that is not linear, in one record for each.

To add an operator, name it in `expression.Operator` and give it a record here. A smooth one also
needs a formula in `scip_formulas.py`, and any other a linear form in `compiler/operations.py`. No
field has a default, and one test checks every record.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from codemr_lang.model import intervals
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.intervals import ANY, Interval
from codemr_lang.tolerances import LAST_DIGITS, NOISE

Algebra = Callable[..., Any]
"""`f(sign, *operands)` computes with one kind of value: numbers, intervals or symbolic sums. The
sign is an operator, `+`, `-`, or `>=`, which gives 1 or 0. An operand may be a plain number."""

Step = Fraction | None
"""A number of which all values are multiples. None if there is none, and 0 if all values are 0."""


class Domain(NamedTuple):
    """Where an operation has a value: one argument is in low..high, and with a `pole` not 0."""

    argument: int
    low: float = -math.inf
    high: float = math.inf
    pole: bool = False

    def excludes(self, low: float, high: float) -> bool:
        """Tell whether the operation lacks a value somewhere in this range of the argument."""
        return low < self.low or high > self.high or (self.pole and low <= 0 <= high)


class Record(NamedTuple):
    """The facts about one operator."""

    value: Callable[..., float]
    """From the arguments. Where there is no value, it raises an error or gives NaN."""
    domain: Callable[..., Domain | None]
    """From the arguments' ranges. None if there is a value for all arguments."""
    bounds: Callable[..., Interval]
    """The range of the value, from the arguments' ranges."""
    backward: Callable[..., Interval]
    """A range for each argument that varies, from the value's range and the arguments' ranges."""
    slope: Callable[..., Any]
    """From an algebra, a position n and the arguments: the slope in argument n. At a kink it is
    that of one side."""
    shape: Literal["smooth", "kinked", "stepped"]
    whole: Callable[[Iterable[bool], Sequence[Interval]], bool]
    """Whether the value is a whole number, from whether each argument is and from their ranges."""
    step: Callable[[Sequence[Step], Sequence[Interval]], Step]
    """The value's step, from the arguments' steps and ranges."""
    factors: tuple[int, ...]
    """The arguments by which a binary can switch the operation off: see `switches.py`."""
    latex: str
    """A call of it, with `@` for the arguments. Empty if it has no notation of its own."""


def common_step(steps: Iterable[Step]) -> Step:
    """Return the greatest step of which all these are multiples."""
    common = Fraction(0)
    for step in steps:
        if step is None:
            return None
        denominator = math.lcm(common.denominator, step.denominator)
        common = Fraction(math.gcd(int(common * denominator), int(step * denominator)), denominator)
    return common


def _base(value: float) -> float:
    """Return a root's argument, with 0 for a zero that rounding has made negative."""
    return 0.0 if -NOISE < value < 0 else value


def _inside(value: float, low: float, high: float) -> float:
    room = NOISE * max(abs(low), abs(high))
    return min(max(value, low), high) if low - room <= value <= high + room else math.nan


def _floor(value: float) -> float:
    """Round down, but take 0.3 / 0.1 for 3, though it is computed as a shade less."""
    return float(math.floor(value + NOISE + LAST_DIGITS * abs(value) * (value != int(value))))


def _round(value: float) -> float:
    """Round to a whole number. A half goes away from 0, as in a spreadsheet."""
    return math.copysign(_floor(abs(value) + 0.5), value) + 0.0


def _power_domain(_: Interval, exponent: Interval) -> Domain | None:
    """Return a power's domain. An exponent that varies needs a base above 0."""
    varies = exponent[0] != exponent[1]
    root, pole = varies or exponent[0] % 1 != 0, varies or exponent[0] < 0
    return Domain(0, 0.0 if root else -math.inf, pole=pole) if root or pole else None


def _power_backward(value: Interval, _: Interval, exponent: Interval) -> Interval:
    if exponent != (2, 2):
        return ANY
    root = math.sqrt(max(value[1], 0.0))
    return -root, root


def _power_slope(f: Algebra, n: int, a: Any, b: Any) -> Any:
    return f("*", f("^", a, b), f("log", a)) if n else f("*", b, f("^", a, f("-", b, 1.0)))


def _power_step(steps: Sequence[Step], ranges: Sequence[Interval]) -> Step:
    low, high = ranges[1]
    return steps[0] ** int(low) if steps[0] is not None and low == high in range(9) else None


def _chosen(f: Algebra, n: int, values: Sequence[Any], pick: Operator) -> Any:
    """Return the slope of `min` or `max`: 1 in the first argument that gives the value, else 0."""

    def wins(one: Any, other: Any) -> Any:
        return f(">=", one, other) if pick == "max" else f(">=", other, one)

    own, before, after = values[n], values[:n], values[n + 1 :]
    first = f("-", 1.0, wins(f(pick, *before), own)) if before else 1.0
    return f("*", first, wins(own, f(pick, *after))) if after else first


def _everywhere(*_: Interval) -> None:
    return None


def _anything(*_: Interval) -> Interval:
    return ANY


def _if_all_are(whole: Iterable[bool], _: Sequence[Interval]) -> bool:
    return all(whole)


def _common(steps: Sequence[Step], _: Sequence[Interval]) -> Step:
    return common_step(steps)


def _curve(
    value: Callable[..., float],
    domain: Domain | None,
    bounds: Callable[..., Interval],
    backward: Callable[..., Interval],
    slope: Callable[..., Any],
    latex: str,
) -> Record:
    """Make the record of a smooth function that keeps neither whole numbers nor steps."""
    return Record(
        value=value,
        domain=lambda *_: domain,
        bounds=bounds,
        backward=backward,
        slope=slope,
        shape="smooth",
        whole=lambda *_: False,
        step=lambda *_: None,
        factors=(),
        latex=latex,
    )


def _kink(
    value: Callable[..., float],
    bounds: Callable[..., Interval],
    backward: Callable[..., Interval],
    slope: Callable[..., Any],
    latex: str,
) -> Record:
    """Make the record of a function that gives one of its arguments, or its negative."""
    return Record(
        value, _everywhere, bounds, backward, slope, "kinked", _if_all_are, _common, (), latex
    )


def _rounding(value: Callable[[float], float], latex: str) -> Record:
    """Make the record of a function that rounds to a whole number."""
    return Record(
        value=value,
        domain=_everywhere,
        bounds=lambda a: intervals.rounded(value, a),
        backward=_anything,
        slope=lambda f, n, a: 0.0,
        shape="stepped",
        whole=lambda *_: True,
        step=lambda *_: Fraction(1),
        factors=(),
        latex=latex,
    )


_PRODUCT = Record(
    value=lambda a, b: a * b,
    domain=_everywhere,
    bounds=intervals.times,
    backward=_anything,
    slope=lambda f, n, a, b: a if n else b,
    shape="smooth",
    whole=_if_all_are,
    step=lambda s, _: None if s[0] is None or s[1] is None else s[0] * s[1],
    factors=(0, 1),
    latex="",
)

OPERATORS: dict[Operator, Record] = {
    "*": _PRODUCT,
    "unbounded *": _PRODUCT,
    "/": _curve(
        value=lambda a, b: a / b,
        domain=Domain(1, pole=True),
        bounds=lambda a, b: intervals.times(a, intervals.inverse(b)),
        backward=_anything,
        slope=lambda f, n, a, b: f("-", 0.0, f("*", a, f("^", b, -2.0))) if n else f("/", 1.0, b),
        latex="",
    )._replace(factors=(0,)),
    "^": Record(
        value=lambda a, b: math.pow(a if b == int(b) else _base(a), b),
        domain=_power_domain,
        bounds=intervals.power,
        backward=_power_backward,
        slope=_power_slope,
        shape="smooth",
        whole=lambda whole, ranges: ranges[1][0] >= 0 and all(whole),
        step=_power_step,
        factors=(),
        latex="",
    ),
    "min": _kink(
        value=lambda *values: min(values),
        bounds=intervals.least,
        backward=lambda value, *_: (value[0], math.inf),
        slope=lambda f, n, *values: _chosen(f, n, values, "min"),
        latex="",
    ),
    "max": _kink(
        value=lambda *values: max(values),
        bounds=intervals.greatest,
        backward=lambda value, *_: (-math.inf, value[1]),
        slope=lambda f, n, *values: _chosen(f, n, values, "max"),
        latex="",
    ),
    "abs": _kink(
        value=abs,
        bounds=intervals.magnitude,
        backward=lambda value, _: (-value[1], value[1]),
        slope=lambda f, n, a: f("-", f("*", 2.0, f(">=", a, 0.0)), 1.0),
        latex=r"\lvert @\rvert",
    ),
    "sqrt": _curve(
        value=lambda a: math.sqrt(_base(a)),
        domain=Domain(0, low=0.0),
        bounds=lambda a: intervals.power(a, (0.5, 0.5)),
        backward=lambda value, _: (-math.inf, value[1] * value[1]),
        slope=lambda f, n, a: f("*", 0.5, f("^", a, -0.5)),
        latex=r"\sqrt{@}",
    ),
    "exp": _curve(
        value=math.exp,
        domain=None,
        bounds=intervals.exp,
        backward=_anything,
        slope=lambda f, n, a: f("exp", a),
        latex="",
    ),
    "log": _curve(
        value=math.log,
        domain=Domain(0, low=0.0, pole=True),
        bounds=intervals.log,
        backward=_anything,
        slope=lambda f, n, a: f("/", 1.0, a),
        latex="",
    ),
    "sin": _curve(
        value=math.sin,
        domain=None,
        bounds=lambda a: intervals.wave(math.sin, math.pi / 2, a),
        backward=_anything,
        slope=lambda f, n, a: f("cos", a),
        latex="",
    ),
    "cos": _curve(
        value=math.cos,
        domain=None,
        bounds=lambda a: intervals.wave(math.cos, 0.0, a),
        backward=_anything,
        slope=lambda f, n, a: f("-", 0.0, f("sin", a)),
        latex="",
    ),
    "asin": _curve(
        value=lambda a: math.asin(_inside(a, -1.0, 1.0)),
        domain=Domain(0, -1.0, 1.0),
        bounds=lambda a: intervals.rising(math.asin, intervals.clipped(a, -1.0, 1.0)),
        backward=_anything,
        slope=lambda f, n, a: f("^", f("-", 1.0, f("^", a, 2.0)), -0.5),
        latex=r"\arcsin(@)",
    ),
    "atan": _curve(
        value=math.atan,
        domain=None,
        bounds=lambda a: intervals.rising(math.atan, a),
        backward=_anything,
        slope=lambda f, n, a: f("/", 1.0, f("+", 1.0, f("^", a, 2.0))),
        latex=r"\arctan(@)",
    ),
    "floor": _rounding(_floor, r"\lfloor @\rfloor"),
    "round": _rounding(_round, ""),
    "inside": Record(
        value=_inside,
        domain=lambda a, low, high: Domain(0, low[1], high[0]),
        bounds=lambda a, low, high: intervals.clipped(a, low[0], high[1]),
        backward=_anything,
        slope=lambda f, n, *_: float(n == 0),
        shape="smooth",
        whole=lambda *_: False,
        step=_common,
        factors=(),
        latex="",
    ),
}

_ON_NUMBERS: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    ">=": lambda a, b: float(a >= b),
    **{operator: record.value for operator, record in OPERATORS.items()},
}
_ON_INTERVALS: dict[str, Callable[..., Interval]] = {
    "+": intervals.plus,
    "-": intervals.minus,
    ">=": intervals.at_least,
    **{operator: record.bounds for operator, record in OPERATORS.items()},
}


def on_numbers(sign: str, *operands: float) -> float:
    """Apply an operator to plain numbers. Where there is no value, raise an error or give NaN."""
    return _ON_NUMBERS[sign](*operands)


def _on_intervals(sign: str, *operands: Interval | float) -> Interval:
    return _ON_INTERVALS[sign](*map(_interval, operands))


def _interval(value: Interval | float) -> Interval:
    return value if isinstance(value, tuple) else (value, value)


def slope_range(operator: Operator, n: int, ranges: Sequence[Interval]) -> Interval:
    """Return the range of the slope in argument n. It has no bound at a jump or off the domain."""
    record = OPERATORS[operator]
    if (domain := record.domain(*ranges)) and domain.excludes(*ranges[domain.argument]):
        return ANY
    if record.shape == "stepped" and len(set(record.bounds(*ranges))) > 1:
        return 0.0, math.inf
    return _interval(record.slope(_on_intervals, n, *ranges))


def widest(arguments: Sequence[Sum]) -> list[Interval]:
    """Return the arguments' ranges where no bounds are known, so that only constants have any."""
    return [ANY if a.terms else (a.constant, a.constant) for a in arguments]


def domain_of(operator: Operator, arguments: Sequence[Sum]) -> Domain | None:
    """Return the domain of an operation, where no bounds are known."""
    return OPERATORS[operator].domain(*widest(arguments))
