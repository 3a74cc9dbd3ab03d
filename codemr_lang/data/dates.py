"""Recognises the dates in text cells, in the many ways that spreadsheets write them."""

import re
from collections.abc import Collection
from datetime import datetime
from functools import lru_cache

from codemr_lang.data.grid import Cell

_MONTHS = "january february march april may june july august september october november december"
MONTHS = {m[:size]: n for n, m in enumerate(_MONTHS.split(), 1) for size in (3, 4, len(m))}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SECONDS = r"(?::(?P<second>\d\d)(?:\.(?P<fraction>\d{1,6}))?)?"
_TIME = r"(?:[ t](?P<hour>\d\d?):(?P<minute>\d\d)" + _SECONDS + r"(?: ?(?P<half>[ap])m|z)?)?"
_FORMS = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\." + _YEAR,
    r"(?P<either>\d\d?)[-/](?P<other>\d\d?)[-/]" + _YEAR,
    r"(?:(?P<day>\d\d?)[-/ ])?(?P<month>[a-z]{3,9})[-/ ]'?" + _YEAR,
    r"(?P<year>\d{4})[- ](?P<month>[a-z]{3,9})(?:[- ](?P<day>\d\d?))?",
    r"(?P<month>[a-z]{3,9}) (?P<day>\d\d?)(?:, ?| )" + _YEAR,
]
_PATTERNS = [re.compile(form + _TIME) for form in _FORMS]
_MAY_BE_DATE = re.compile(r"(?:\d{1,4}|[A-Za-z]{3,9})[-/. ].*\d|\d{4}[- ]")


def _parts(cell: Cell) -> dict[str, str]:
    if not isinstance(cell, str) or len(cell) < 6 or not _MAY_BE_DATE.match(cell):
        return {}
    found = next(filter(None, (form.fullmatch(cell.lower()) for form in _PATTERNS)), None)
    return {name: text for name, text in found.groupdict().items() if text} if found else {}


@lru_cache(maxsize=2**16)
def moment(cell: Cell, day_first: bool) -> datetime | None:
    """Return the date in a cell, or a month's first day. `day_first` decides forms like 1/2/25."""
    if not (parts := _parts(cell)):
        return None
    if "either" in parts:
        pair = parts["either"], parts["other"]
        parts["day"], parts["month"] = pair if day_first else pair[::-1]
    year, hour = int(parts["year"]), int(parts.get("hour", 0))
    if year < 100:
        year += 2000 if year < 70 else 1900
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    try:
        month, day = MONTHS.get(parts["month"]) or int(parts["month"]), int(parts.get("day", 1))
        minute, second = int(parts.get("minute", 0)), int(parts.get("second", 0))
        micro = int(parts.get("fraction", "").ljust(6, "0"))
        return datetime(year, month, day, hour, minute, second, micro)
    except ValueError:
        return None


def cut_short(limit: Cell, start: datetime, later: datetime) -> tuple[str, str] | None:
    """Return a message and a hint if `<= limit` leaves out a later moment of its day or month."""
    if later <= start or (later.year, later.month) != (start.year, start.month):
        return None
    parts = _parts(limit).keys()
    unit = "month" if parts.isdisjoint(("day", "either")) else "day"
    if "hour" in parts or (unit == "day" and later.day != start.day):
        return None
    message = f"`{limit}` is the start of that {unit}, so the rest of the {unit} comes after it."
    return message, f"To count the whole {unit}, compare with the next one, using `<` or `>=`."


def readings(cells: Collection[Cell]) -> list[dict[Cell, datetime]]:
    """Return the dates among the cells, read day first and read month first. There is one reading
    if both agree, or if a date such as 25/1/2025 decides and none says the opposite."""
    first = {cell: date for cell in cells if (date := moment(cell, True))}
    second = {cell: date for cell in cells if (date := moment(cell, False))}
    if first.keys() > second.keys() or first.keys() < second.keys():
        return [max(first, second, key=len)]
    first, second = second | first, first | second
    return [first] if first == second else [first, second]


def first_spellings(cells: Collection[Cell]) -> dict[Cell, Cell]:
    """Map each later spelling of a date to its first, if most of the cells are dates."""
    filled = [cell for cell in cells if cell != ""]
    found = readings(filled)
    if 2 * len(found[0]) <= len(filled):
        return {}  # codes, of which a few look like dates
    seen: dict[object, Cell] = {}
    firsts = {c: seen.setdefault((found[0][c], found[-1][c]), c) for c in cells if c in found[0]}
    return {cell: first for cell, first in firsts.items() if cell != first}
