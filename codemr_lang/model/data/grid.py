"""A CSV, TSV or xlsx file to rows of cells that remember where they stood."""

from __future__ import annotations

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from codemr_lang import caps
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, fault, warning
from codemr_lang.syntax import ast
from codemr_lang.syntax.text import decode, normal

Cell = str | float
UNCOMPUTED = "a formula that was never calculated"

_SEPARATORS = "\t;,|"
_END = "\uffff"  # a last row of our own, which an open quote would swallow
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


def read_grid(data: bytes, node: ast.Read, diagnostics: list[Diagnostic]) -> Grid:
    name, separator = node.path.value, ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(node.path.span, "This is an old or password-protected workbook.", SAVE_AS)
    if data.startswith(b"PK\x03\x04"):
        from codemr_lang.model.data.workbook import sheet_of

        title, rows = sheet_of(data, node, diagnostics)
        name = f"{name}[{title}]"
    elif node.sheet:
        raise fault(
            node.sheet.span, f"`{name}` is no workbook, so it has no sheets.", "Remove `sheet`."
        )
    else:
        separator, lines = _delimited(data, node, diagnostics)
        rows = rows_of(lines, node.path.span)
    if not rows:
        raise fault(
            node.path.span, f"`{name}` is empty.", "It needs a header row and then the data."
        )
    return Grid(name, rows, separator, node.path.span)


def rows_of(lines: Iterator[tuple[int, Any]], span: Span) -> list[Row]:
    rows, size = [], 0
    for number, line in lines:
        if (size := size + len(line) + 1) > caps.DATA_CELLS:
            message = f"This file has more than {caps.DATA_CELLS:,} cells, which is the limit."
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


def _delimited(
    data: bytes, node: ast.Read, diagnostics: list[Diagnostic]
) -> tuple[str, Iterator[tuple[int, Any]]]:
    try:
        text, code_page = decode(data)
    except ValueError:
        raise fault(node.path.span, "This is neither text nor a workbook.", SAVE_AS) from None
    if code_page not in (None, "cp1252"):
        message = f"This file is not UTF-8; it is read as code page {code_page}."
        diagnostics.append(
            warning(node.path.span, message, 'If names look wrong, save it as "CSV UTF-8".')
        )
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda s: _regularity(text[:100_000], s))
        separator = separator if _regularity(text[:100_000], separator) else ","

    def lines() -> Iterator[tuple[int, Any]]:
        reader, start = _reader(f"{text}\n{_END}", separator), 1
        try:
            for line in reader:
                if line and line[-1].endswith(_END):
                    if line == [_END]:
                        return
                    raise csv.Error
                yield start, line
                start = reader.line_num + 1
        except csv.Error:
            message = f"Row {start} of `{node.path.value}` opens a quote that is never closed."
            raise fault(node.path.span, message, 'Add the missing " or remove the first.') from None

    return separator, lines()


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")


def _regularity(text: str, separator: str) -> int:
    """How many rows this separator cuts into the same number of cells, if more than one."""
    try:
        widths = Counter(len(line) for line in islice(_reader(text, separator), 200))
    except csv.Error:
        return 0
    return max((count for width, count in widths.items() if width > 1), default=0)
