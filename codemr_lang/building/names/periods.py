"""The order that members have by themselves, as numbers, dates, months or labels such as W10.

`sorted` puts a set in this order, and a set of periods that is not in it gets a warning.
"""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from codemr_lang.building.names.dates import Reading, parts
from codemr_lang.data.dates import MONTHS

_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_WEEKDAYS = {d[:size]: n for n, d in enumerate(_DAYS.split(), 1) for size in (3, 4, 5, len(d))}
_UNITS = "week|quarter|month|year|period|day|hour"
_YEAR = r"(?<!\d)(?:19|2[01])\d\d(?!\d)"
_NUMBERED = re.compile(rf"(?:(?:{_YEAR}|fy ?\d+)\W?)?(w|wk|cw|q|fy|y|t|{_UNITS})[\W_]?\d+(\W+\d+)?")
_WITH_YEAR = re.compile(rf"{_YEAR}(\W?[hmp]\d\d?|[-/]\d\d)|[hmp]\d\d?\W{_YEAR}")
_DIGITS_OF_A_DATE = re.compile(r"(19|2[01])\d\d([0-5]\d){0,2}")  # 2025, 202501 or 20250131
_NAMED_FOR_TIME = re.compile(rf"^t$|({_UNITS}|time|step)s?$", re.IGNORECASE)
_CYCLES = {"w": 53, "wk": 53, "cw": 53, "week": 53, "q": 4, "quarter": 4, "month": 12, "hour": 24}


class Scale(NamedTuple):
    """How one column of members is sorted. Months and the like start again after a `cycle`."""

    key: Callable[[Any], Any]
    is_time: bool
    cycle: int = 0


def scale(column: Collection[Any], reading: Reading, name: str = "") -> Scale:
    """Find how these members sort. Plain numbers are periods only if the set's `name` says so."""
    if all(member in reading for member in column):
        return Scale(reading.__getitem__, True)
    texts = [str(member).casefold() for member in column]
    for names, cycle in (MONTHS, 12), (_WEEKDAYS, 7):
        if all(text.rstrip(".") in names for text in texts):
            return Scale({m: names[m.casefold().rstrip(".")] for m in column}.get, True, cycle)
    if all(not isinstance(member, str) or member.isdecimal() for member in column):
        unit = named[1] if (named := _NAMED_FOR_TIME.search(name)) else None
        dated = all(map(_DIGITS_OF_A_DATE.fullmatch, texts))
        return Scale(float, bool(named) or dated, _CYCLES.get(str(unit).lower(), 0))
    stems = {re.sub(r"\d+", "0", text) for text in texts}
    numbered = _NUMBERED.fullmatch(texts[0]) if len(stems) == 1 else None
    if numbered and stems.pop().count("0") == 1:
        numbers = {member: int(re.sub(r"\D", "", member)[:99]) for member in column}
        return Scale(numbers.get, True, _CYCLES.get(numbered[1], 0))
    return Scale(_as_label, bool(numbered) or all(map(_WITH_YEAR.fullmatch, texts)))


def _are_years(column: Collection[Any]) -> bool:
    return all(isinstance(member, int) and 1900 <= member < 2200 for member in column)


def _as_label(member: Any) -> tuple[Any, ...]:
    """Return a label's sort key. Numbers go first, digits count as a number, and a year leads."""
    if not isinstance(member, str):
        return 0, member
    text = re.sub(rf"^([a-z]+ ?\d\d?)\W+((?:fy ?)?(?:{_YEAR}))$", r"\2 \1", member.casefold())
    text = re.sub(r"^([qh]\d)\W+((?:fy ?)?\d\d)$", r"\2 \1", text)
    pieces = re.split(r"(\d{1,99})", text)
    return 1, [int(piece) if n % 2 else piece for n, piece in enumerate(pieces)]


def _scales(items: Collection[Any], reading: Reading, name: str = "") -> list[Scale]:
    columns = zip(*map(parts, items), strict=True)
    return [scale(dict.fromkeys(column), reading, name) for column in columns]


def in_order(items: Collection[Any], reading: Reading) -> list[Any]:
    """Sort members, or tuples by their first part, then their second, and so on."""
    keys = [found.key for found in _scales(items, reading)]
    return sorted(items, key=lambda item: [k(p) for k, p in zip(keys, parts(item), strict=True)])


def are_periods(items: Collection[Any], reading: Reading, name: str) -> bool:
    """Tell whether these members, or some part of these tuples, stand for times."""
    return any(found.is_time for found in _scales(items, reading, name))


def step_back(
    items: Collection[Any], reading: Reading, name: str, wraps: bool
) -> tuple[Any, Any] | None:
    """Find the first two members at which a set of periods goes back in time, if it does. If it
    `wraps`, January may follow December."""
    columns, timed = list(zip(*map(parts, items), strict=True)), False
    for place, found in enumerate(_scales(items, reading, name if len(columns) == 1 else "")):
        if found.cycle and any(map(_are_years, columns[place + 1 :])):
            return None  # (month, year) does not sort by its first part
        if timed := found.is_time or (timed and found.key is float):  # as the step in (year, step)
            groups: dict[object, list[Any]] = {}
            for item in items:
                groups.setdefault(parts(item)[:place], []).append(item)
            for group in groups.values():
                keyed = [(found.key(parts(item)[place]), item) for item in group]
                runs = [next(run) for _, run in groupby(keyed, lambda pair: pair[0])]
                if (at := _fall([key for key, _ in runs], found.cycle * wraps)) is not None:
                    return runs[at][1], runs[at + 1][1]
    return None


def _fall(keys: Sequence[Any], cycle: int) -> int | None:
    """Find where the keys first fall. Nov, Dec, Jan goes on into a new year, but Feb, Mar, Jan
    would have to leap there."""
    falls = [at for at, (a, b) in enumerate(pairwise(keys)) if a > b]
    if cycle and len(falls) == 1 and keys[-1] < keys[0]:
        steps = [(b - a) % cycle for a, b in pairwise(keys)]
        if steps.pop(falls[0]) <= max([cycle // 4, *steps]):
            return None
    return falls[0] if falls else None
