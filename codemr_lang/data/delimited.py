"""Reads a CSV or TSV file into a grid, and finds out its encoding and its separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from codemr_lang.data.grid import SAVE_AS, Cell, Grid, cleaned, rows_of
from codemr_lang.data.query import Word
from codemr_lang.diagnostics import fault, warning
from codemr_lang.syntax.text import decode

_SEPARATORS = "\t;,|"
_MARKUP = re.compile(r"\s*(<(!doctype|html|head|meta|style|table|div|\?xml)\b|mime-version:)", re.I)
_END = "\uffff"  # a last row of our own, which an open quote would swallow


def delimited(data: bytes, path: Word) -> Grid:
    try:
        text, code_page = decode(data)
    except ValueError:
        raise fault(path.span, f"`{path.text}` is neither text nor a workbook.", SAVE_AS) from None
    if _MARKUP.match(text):  # as web sites offer it under the ending .xls
        message = f"`{path.text}` holds a web page or XML, whatever its name says."
        raise fault(path.span, message, f"Open it in a spreadsheet program. {SAVE_AS}")
    notes = []
    if code_page not in (None, "cp1252"):
        message = f"`{path.text}` is not UTF-8; it is read as code page {code_page}."
        notes.append(warning(path.span, message, 'If names look wrong, save it as "CSV UTF-8".'))
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda s: _regularity(text[:100_000], s))
        separator = separator if _regularity(text[:100_000], separator) else ","
    rows = rows_of(_lines(text, separator, path), path.span)
    return Grid(path.text, rows, separator, notes=tuple(notes))


def _lines(text: str, separator: str, path: Word) -> Iterator[tuple[int, list[Cell]]]:
    reader, start, clean = _reader(f"{text}\n{_END}", separator), 1, cache(cleaned)
    try:
        for line in reader:
            if line and line[-1].endswith(_END):
                if line == [_END]:
                    return
                raise csv.Error
            yield start, list(map(clean, line))
            start = reader.line_num + 1
    except csv.Error:
        message = f"Row {start} of `{path.text}` opens a quote that is never closed."
        raise fault(path.span, message, 'Add the missing " or remove the first.') from None


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")


def _regularity(text: str, separator: str) -> int:
    """Count the rows that this separator cuts into the same number of cells, if more than one."""
    try:
        widths = Counter(len(line) for line in islice(_reader(text, separator), 200))
    except csv.Error:
        return 0
    return max((count for width, count in widths.items() if width > 1), default=0)
