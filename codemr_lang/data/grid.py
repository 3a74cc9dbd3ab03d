"""Rows of cells that remember where they stood."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from codemr_lang import size_limits
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, fault
from codemr_lang.syntax.text import normal

Cell = str | float
UNCOMPUTED = "a formula that was never calculated"

SAVE_AS = "Save it as CSV or as an .xlsx workbook."
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


class Row(NamedTuple):
    """`number` is the row in the file; `cells` has no blanks at its end."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. A workbook has no `separator`."""

    name: str
    rows: list[Row]
    separator: str
    read: Span

    def diagnostic(self, row: Row, column: int, message: str, hint: str = "") -> Diagnostic:
        cells = [shown(row.at(c)) for c in range(max(len(row.cells), column + 1))]
        between = self.separator or " | "
        start = row.number - 1 + sum(len(cell) + len(between) for cell in cells[:column])
        source = Source(self.name, "\n" * (row.number - 1) + between.join(cells))
        span = Span(source, start, start + len(cells[column]))
        message = f"Row {row.number}, column {column + 1}: {message}"
        related = ((self.read, "the file is read here"),) if self.read.text else ()
        return Diagnostic(span, message, hint, related=related)

    def warning(self, row: Row, column: int, message: str, hint: str) -> Diagnostic:
        return replace(self.diagnostic(row, column, message, hint), severity="warning")

    def fault(self, row: Row, column: int, message: str, hint: str = "") -> ModelError:
        return ModelError([self.diagnostic(row, column, message, hint)])


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    return shown(cell).casefold()


def rows_of(lines: Iterator[tuple[int, Any]], span: Span) -> list[Row]:
    rows, size = [], 0
    for number, line in lines:
        if (size := size + len(line) + 1) > size_limits.DATA_CELLS:
            message = (
                f"This file has more than {size_limits.DATA_CELLS:,} cells, which is the limit."
            )
            raise fault(span, message, "Keep only the rows and columns that the model needs.")
        cells = [cleaned(cell) for cell in line]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def cleaned(cell: object) -> Cell:
    if isinstance(cell, str):
        text = " ".join(normal(_INVISIBLE.sub("", cell)).split())
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if isinstance(cell, int | float):
        return float(cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return "" if cell is None else str(cell)
