"""A CSV, TSV or xlsx file to a grid."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from codemr_lang.data.grid import SAVE_AS, Grid, rows_of
from codemr_lang.diagnostics import Diagnostic, fault, warning
from codemr_lang.syntax import ast
from codemr_lang.syntax.text import decode

_SEPARATORS = "\t;,|"
_END = "\uffff"  # a last row of our own, which an open quote would swallow


def read_grid(data: bytes, node: ast.Read, diagnostics: list[Diagnostic]) -> Grid:
    name, separator = node.path.value, ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(node.path.span, "This is an old or password-protected workbook.", SAVE_AS)
    if data.startswith(b"PK\x03\x04"):
        from codemr_lang.data.workbook import sheet_of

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
