"""Numbers as spreadsheets write them, and which decimal sign a file uses."""

import math
import re
import unicodedata
from collections.abc import Iterable

from codemr_lang.data.grid import Cell

NO_VALUE = {"nan", "inf", "n/a", "na", "null", "none", "-", "#n/a", "#ref!", "#value!", "#div/0!"}
_TRUTH = {"true": 1.0, "false": 0.0}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?P<sep>[ '’_{thousands}])(?:\d\d(?P=sep))*\d{{3}})+"
    fraction = rf"\{decimal}\d*"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:{fraction})?|{fraction}\d)(?:e[-+]?\d+)?", re.I)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: Cell, decimal: str) -> float | None:
    """The number, or None if the cell holds none with this decimal sign."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    if cell.isdecimal() and len(cell) < 300:
        return float(cell)
    text = "".join(c for c in cell if unicodedata.category(c) != "Sc").strip().removeprefix("'")
    text = unicodedata.normalize("NFKC", text) if "²" not in text and "³" not in text else text
    text = text.replace("−", "-").replace("–", "-")
    if text == "-" != cell and any(unicodedata.category(c) == "Sc" for c in cell):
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
        return _TRUTH.get(cell.lower())
    value = sign * float(re.sub(rf"[^\de+\-{decimal}]", "", text.lower()).replace(decimal, "."))
    return None if math.isinf(value) else value / 100 if percent else value


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_ambiguous(cell: Cell) -> bool:
    """As `1,200` is."""
    point, comma = parse(cell, "."), parse(cell, ",")
    return point is not None and comma is not None and point != comma


def evidence(cells: Iterable[Cell]) -> dict[str, Cell]:
    """For each decimal sign, a cell that is a number only with that sign."""
    found: dict[str, Cell] = {}
    for cell in {c: None for c in cells if isinstance(c, str) and ("," in c or "." in c)}:
        signs = [sign for sign in _PATTERNS if parse(cell, sign) is not None]
        if len(signs) == 1:
            found.setdefault(signs[0], cell)
    return found
