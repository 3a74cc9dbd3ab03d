"""The cells of a CSV file or a sheet, with their places, so that a message can point at one."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from codemr_lang import size_limits
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, fault
from codemr_lang.syntax.text import normal

T = TypeVar("T")
Cell = str | float
UNCOMPUTED = "a formula that was never calculated"

RECALCULATE = "Open the workbook in a spreadsheet program, let it calculate, and save it."
SAVE_AS = "Save it as CSV or as an .xlsx workbook."
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")
_CORNER = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,8})?"
_AREA = re.compile(rf"{_CORNER}(?: ?: ?{_CORNER})?", re.ASCII)
_ANY_ROW = 10**9


class Row(NamedTuple):
    """A row of a file, with its `number` there. Blanks at the end count only in `width`."""

    number: int
    cells: list[Cell]
    width: int = 0

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]


class Turned(Row):
    """A cell of a list that runs across, as a row of its own. Messages point at its `origin`."""

    origin: tuple[Row, int]

    @classmethod
    def of(cls, row: Row, column: int) -> Row:
        turned = cls(row.number, [row.cells[column]])
        turned.origin = row, column
        return turned


class Area(NamedTuple):
    """A rectangle of cells, with both ends inside. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> Self | None:
        """Read an area such as `B4:H30`, `B4`, `B4:H` or `B:H`."""
        found = _AREA.fullmatch(text.strip().upper())
        if not found or not (found[2] or found[3]):
            return None
        last = (found[3], found[4]) if found[3] else (found[1], found[2])
        top, bottom = sorted([int(found[2] or 1), int(last[1] or _ANY_ROW)])
        left, right = sorted([column_of(found[1]), column_of(last[0])])
        return cls(top, left, bottom, right)

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


def column_of(name: str) -> int:
    return sum(26**n * (ord(letter) - 64) for n, letter in enumerate(reversed(name))) - 1


def letters(column: int) -> str:
    """Name a column as a spreadsheet does: A to Z, and then AA."""
    return (letters(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)


@dataclass(frozen=True)
class Finding(Diagnostic):
    """A fault in a data file. All `read` lines that meet it give one `cause`, so it is told
    once."""

    cause: object = None


class Memo:
    """A base for what many `read` lines share, so that each thing is worked out only once."""

    @cached_property
    def _memo(self) -> dict[object, Any]:
        return {}

    def once(self, key: object, make: Callable[[], T]) -> T:
        if key not in self._memo:
            self._memo[key] = make()
        return self._memo[key]  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Grid(Memo):
    """The rows of a file or sheet that are not blank. Only a text file has a `separator`."""

    name: str
    rows: list[Row]
    separator: str = ""
    hidden: frozenset[int] = frozenset()
    notes: tuple[Diagnostic, ...] = ()

    def diagnostic(self, row: Row, column: int, message: str, hint: str = "") -> Finding:
        row, column = row.origin if isinstance(row, Turned) else (row, column)
        cells = [shown(row.at(c)) for c in range(max(len(row.cells), column + 1))]
        between = self.separator or " | "
        start = row.number - 1 + sum(len(cell) + len(between) for cell in cells[:column])
        source = Source(self.name, "\n" * (row.number - 1) + between.join(cells))
        span = Span(source, start, start + len(cells[column]))
        message = f"Row {row.number}, column {column + 1}: {message}"
        return Finding(span, message, hint, cause=(self.name, row.number, column))

    def warning(self, row: Row, column: int, message: str, hint: str) -> Diagnostic:
        found = self.diagnostic(row, column, message, hint)
        return replace(found, severity="warning", cause=(self.name, found.message))

    def fault(self, row: Row, column: int, message: str, hint: str = "") -> ModelError:
        return ModelError([self.diagnostic(row, column, message, hint)])


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """Return a cell's text in lower case, for comparing."""
    return shown(cell).casefold()


def cleaned(text: str) -> str:
    """Remove hidden signs, extra spaces and the `="..."` that some exports put round a text."""
    if not (text.isascii() and text.isprintable()):
        text = normal(_INVISIBLE.sub("", text))
    if " " in text or not text.isascii():
        text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def rows_of(lines: Iterable[tuple[int, list[Cell]]], span: Span) -> list[Row]:
    """Make rows of the numbered lines that are not blank, within the limit on cells."""
    rows, size = [], 0
    for number, cells in lines:
        if (size := size + (width := len(cells)) + 1) > size_limits.DATA_CELLS:
            raise too_many_cells(span)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, cells, width))
    return rows


def unmerge(rows: list[Row], merged: Iterable[Area], span: Span) -> None:
    """Copy a merged number to all its cells, and merged text down its column. Text that is merged
    across is a title."""
    numbers, size = [row.number for row in rows], 0
    for top, left, bottom, right in merged:
        inside = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if inside and inside[0].number == top and (value := inside[0].at(left)) != "":
            end = 1 + (left if isinstance(value, str) else right)
            if (size := size + len(inside) * (end - left)) > size_limits.DATA_CELLS:
                raise too_many_cells(span)
            for row in inside:
                row.cells.extend([""] * (end - len(row.cells)))
                row.cells[left:end] = [value] * (end - left)


def too_many_cells(span: Span, remark: str = "") -> ModelError:
    message = f"This file has more than {size_limits.DATA_CELLS:,} cells, which is the limit."
    hint = "Give the model a copy with just the rows and columns it needs."
    return fault(span, message, f"{hint} {remark}".strip())


def between(rows: Iterable[Row], left: int, right: int) -> Iterator[Row]:
    """Blank all but these columns of the rows, so that each cell keeps its position."""
    margin: list[Cell] = [""] * left
    for row in rows:
        cells = row.cells[left : right + 1]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(row.number, margin + cells, row.width)
