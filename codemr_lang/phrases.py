"""Numbers and lists as messages and reports write them."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import groupby, islice, pairwise

from codemr_lang.tolerances import FEASIBLE


def number(value: float, digits: int = 6) -> str:
    """Write a number to `digits` significant digits, but keep its whole part: 1,079,634; 0.667."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "unlimited"
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def readable(value: float) -> str:
    """Write a number with the digits that a reader can use: 0.937, 13.73, 1,079,634. A short one
    such as 1,234.5 stays whole, and a rounded one keeps its zeros, so that 1.00 is not quite 1."""
    text, digits = number(value), 3 if abs(value) < 1 else 4
    if not 1e-5 <= abs(value) < 1e15:
        return number(value, 3)
    short = float(f"{value:.5g}") == float(f"{value:.10g}")
    if short or float(f"{value:.6g}") == float(f"{value:.{digits}g}"):
        return text
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def outward(value: float, up: bool, digits: int = 7) -> float:
    """Round a limit to the side on which it still holds: `up` for an upper one. The digits
    are those that `number` writes. An error in the last bits is no reason to go a step out."""
    if not (value and math.isfinite(value)):
        return value
    exponent = math.floor(math.log10(abs(value))) + 1 - digits
    exponent = min(exponent, 0) if abs(value) < 1e15 else exponent
    steps = Decimal(f"{value:.14g}").scaleb(-exponent)
    return float(Decimal(math.ceil(steps) if up else math.floor(steps)).scaleb(exponent))


def limit_number(value: float, up: bool) -> str:
    """Write a limit so that it works when it is typed back in. One that a person may have
    typed keeps all its digits, and any other is rounded outward."""
    typed = float(f"{value:.9g}") == value
    return number(value, 9) if typed else number(outward(value, up), 7)


def digits_between(first: float, second: float, digits: int = 6) -> int:
    """Return how many digits it takes to show the difference of two numbers to three."""
    if first == second or not math.isfinite(first - second):
        return digits
    ratio = max(abs(first), abs(second)) / abs(first - second)
    return min(15, max(digits, math.ceil(math.log10(ratio)) + 3))


def apart(first: float, second: float, digits: int = 6) -> tuple[str, str]:
    """Write two numbers with as many digits as it takes to show their difference."""
    digits = digits_between(first, second, digits)
    return number(first, digits), number(second, digits)


def digits_apart(values: Iterable[float], digits: int = 6) -> int:
    """Return how many digits it takes for these values to read differently, rounding aside."""
    steps = [(max(abs(a), abs(b)), b - a) for a, b in pairwise(sorted(values))]
    ratios = [size / step for size, step in steps if step > 1e-11 * size]
    return max([digits, *(math.ceil(math.log10(ratio)) + 1 for ratio in ratios)])


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], last: str = "and", most: int = 8) -> str:
    """Write `a, b and c`, cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def ranges(names: Iterable[int | str], most: int | None = None) -> str:
    """Write `A, 1-4, 7, 9`, cut short after `most` runs."""
    every = list(names)
    numbers = [name for name in every if isinstance(name, int)]
    runs: list[Sequence[int | str]] = [[name] for name in every if isinstance(name, str)]
    runs += [
        [n for _, n in run]
        for _, run in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    ]
    text = ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs[:most])
    rest = sum(map(len, runs[most:])) if most else 0
    return f"{text} and {rest:,} more" if rest else text


def nearest(word: str, choices: Iterable[object]) -> str | None:
    """Return the choice that is spelled most like the word, if any is spelled nearly like it."""
    folded = {str(choice).casefold(): str(choice) for choice in islice(choices, 5_000)}
    close = get_close_matches(word.casefold()[:200], folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def suggestion(word: str, choices: Iterable[object], otherwise: str = "") -> str:
    """Return `Did you mean ...?` if one of the choices is spelled nearly like the word."""
    meant = nearest(word, choices)
    return otherwise if meant is None else f"Did you mean `{meant}`?"


def percent(share: float) -> str:
    """Write a share to a tenth of a percent, and never as 0% or 100% unless it is that."""
    inside = FEASIBLE < share < 1 - FEASIBLE
    return f"{min(max(round(100 * share, 1), 0.1), 99.9) if inside else round(100 * share):g}%"
