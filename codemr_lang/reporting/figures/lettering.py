"""Measuring, cutting and wrapping text, so that a layout is fixed before anything is drawn."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

LEADING = 1.3
"""From one line to the next, in font sizes."""


@cache
def font(size: float, bold: bool = False) -> FontProperties:
    """Return the figures' font. It comes with matplotlib, so it is the same on every machine."""
    family, weight = ["DejaVu Sans", "sans-serif"], "bold" if bold else "normal"
    return FontProperties(family=family, style="normal", weight=weight, size=size)


@contextmanager
def missing_glyphs_ignored() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def printable(text: str) -> str:
    """Put spaces in place of the characters that XML forbids."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)


@cache
def _advance(character: str, bold: bool) -> float:
    """Measure a character between two bars, as alone it gives only the width of its ink."""
    with missing_glyphs_ignored():
        widths = [
            text_to_path.get_text_width_height_descent(text, font(1, bold), ismath=False)[0]
            for text in (f"|{printable(character)}|", "||")
        ]
    return float(widths[0] - widths[1])


def width_of(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_advance(character, bold) for character in text)


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """Count the characters that fit into the width."""
    for count, character in enumerate(text):
        width -= size * _advance(character, bold)
        if width < -1e-6:
            return count
    return len(text)


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """Cut a text to a width, in the middle, because long names tend to differ at the end."""
    if _fitting(text, width, size, bold) == len(text):
        return text
    room = width - width_of("…", size, bold)
    head = text[: _fitting(text, 0.65 * room, size, bold)]
    tail = _fitting(text[::-1], room - width_of(head, size, bold), size, bold)
    return f"{head}…{text[len(text) - tail :]}"


def wrapped(text: str, width: float, size: float, most: int) -> list[str]:
    """Break a text into at most `most` lines, at spaces where there are any."""
    lines: list[str] = []
    while len(lines) < most - 1 and (count := _fitting(text, width, size, False)) < len(text):
        end = space if (space := text.rfind(" ", 0, count + 1)) > 0 else max(count, 1)
        lines.append(text[:end])
        text = text[end:].lstrip()
    return [*lines, shortened(text, width, size)] if text else lines
