"""Reads numbers as spreadsheets write them: grouped, in per cent or with a currency sign."""

import math
import re
import unicodedata
from collections.abc import Iterable

from codemr_lang.data.grid import UNCOMPUTED, Cell

DASHES = {"-", "–", "—", "−", "--"}
ERRORS = {"#n/a", "#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!", "#spill!"}
NO_VALUE = {"nan", "inf", "n/a", "n.a.", "na", "null", "none", "?", "tbd", "tba", "tbc", "unknown"}
NO_VALUE |= DASHES | ERRORS | {UNCOMPUTED}
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:([.,])[0-9]+)?")
_TRUTH = {"true": 1.0, "false": 0.0}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?P<sep>[ '’_{thousands}])(?:\d\d(?P=sep))*\d{{3}})+"
    fraction = rf"\{decimal}\d*"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:{fraction})?|{fraction}\d)(?:e[-+]?\d+)?", re.I)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: Cell, decimal: str) -> float | None:
    """Return the number in a cell, or None if it holds none with this decimal sign."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    if plain := _PLAIN.fullmatch(cell):
        if plain[1] in (None, decimal):
            return float(cell.replace(",", "."))
        if cell[-4:-3] != plain[1]:
            return None
    if cell[:1].isalpha():
        return _TRUTH.get(cell.lower())
    if not cell.isascii() and any(unicodedata.category(c) == "No" for c in cell):
        return None  # a power, a footnote's mark or a fraction, which would pass for digits
    money = currency(cell)
    if money and re.search(rf"\d\W*{re.escape(money)}\W*\d", cell):
        return None
    text = unicodedata.normalize("NFKC", cell.replace(money, "")).strip().removeprefix("'")
    text = text.replace("−", "-").replace("–", "-")
    if text == "-" and money:
        return 0.0  # as accountants write it
    sign = 1.0
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1.0, text[1:-1]
    elif text.startswith(("-", "+")):
        sign, text = float(f"{text[0]}1"), text[1:]
    elif text.endswith("-"):
        sign, text = -1.0, text[:-1]
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = sign * float(re.sub(rf"[^\de+\-{decimal}]", "", text.lower()).replace(decimal, "."))
    return None if math.isinf(value) else value / 100 if percent else value


def currency(cell: Cell) -> str:
    """Return the cell's currency sign, if it has one."""
    if not isinstance(cell, str):
        return ""
    if cell.isascii():
        return "$" if "$" in cell else ""
    return next((sign for sign in cell if unicodedata.category(sign) == "Sc"), "")


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_words(cell: Cell) -> bool:
    """Whether a cell is text that is not meant for a number. `5 t` and `n/a` are meant for one."""
    return (
        isinstance(cell, str)
        and not re.match(r"\W*(\d|$)|[A-Z]{3} ?\d+[.,]\d", cell)
        and cell.lower() not in NO_VALUE
        and cell.lower() not in _TRUTH
    )


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell is another number with each decimal sign, as `1,200` is."""
    point, comma = parse(cell, "."), parse(cell, ",")
    return point is not None and comma is not None and point != comma


def evidence(cells: Iterable[str]) -> dict[str, Cell]:
    """Find for each decimal sign a cell that is a number only with it. All cells hold a sign."""
    found: dict[str, Cell] = {}
    for cell in cells:
        if (plain := _PLAIN.fullmatch(cell)) and cell[-4:-3] != plain[1]:
            signs = [plain[1]]
        else:
            signs = [sign for sign in _PATTERNS if parse(cell, sign) is not None]
        if len(signs) == 1:
            found.setdefault(signs[0], cell)
    return found
