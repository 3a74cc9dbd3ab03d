"""Dates as spreadsheets write them."""

import re
from datetime import datetime

from codemr_lang.data.grid import Cell

_MONTHS = "january february march april may june july august september october november december"
_NUMBERS = {m[:size]: n for n, m in enumerate(_MONTHS.split(), 1) for size in (3, 4, len(m))}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = r"(?:[ t](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?(?: ?(?P<half>[ap])m)?)?"
_FORMS = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\." + _YEAR,
    r"(?P<either>\d\d?)[-/](?P<other>\d\d?)[-/]" + _YEAR,
    r"(?:(?P<day>\d\d?)[- ])?(?P<month>[a-z]{3,9})[- ]'?" + _YEAR,
    r"(?P<month>[a-z]{3,9}) (?P<day>\d\d?), ?" + _YEAR,
]


def moment(cell: Cell, day_first: bool) -> datetime | None:
    """`day_first` decides only forms such as 1/2/2025. A month stands for its first day."""
    if not isinstance(cell, str) or len(cell) < 6 or cell.isalpha():
        return None
    found = next(filter(None, (re.fullmatch(f + _TIME, cell.lower()) for f in _FORMS)), None)
    if not found:
        return None
    parts = {name: text for name, text in found.groupdict().items() if text}
    if "either" in parts:
        pair = parts["either"], parts["other"]
        parts["day"], parts["month"] = pair if day_first else pair[::-1]
    year, hour = int(parts["year"]), int(parts.get("hour", 0))
    if year < 100:
        year += 2000 if year < 70 else 1900
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    try:
        month, day = _NUMBERS.get(parts["month"]) or int(parts["month"]), int(parts.get("day", 1))
        minute, second = int(parts.get("minute", 0)), int(parts.get("second", 0))
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None


def readings(cells: list[Cell]) -> list[dict[Cell, datetime]]:
    """The dates among the cells, day first and month first. One such as 25/1/2025 decides for all,
    and then there is one reading."""
    first = {cell: date for cell in cells if (date := moment(cell, True))}
    second = {cell: date for cell in cells if (date := moment(cell, False))}
    if len(first) != len(second):
        return [max(first, second, key=len)]
    return [first] if first == second else [first, second]
