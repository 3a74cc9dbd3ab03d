"""One sheet of an xlsx workbook, as the values that it shows."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from codemr_lang import size_limits
from codemr_lang.data.grid import SAVE_AS, UNCOMPUTED, Row, cleaned, folded, rows_of
from codemr_lang.diagnostics import Diagnostic, ModelError, fault, warning
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def sheet_of(data: bytes, node: ast.Read, diagnostics: list[Diagnostic]) -> tuple[str, list[Row]]:
    def cells(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some programs state a wrong size
        return islice(sheet.iter_rows(), size_limits.DATA_CELLS // 8)

    def value(cell: Any, written: Any) -> object:
        # A formula that gives empty text has the type "str"; one never calculated has none.
        lost = written.data_type == "f" and cell.value is None and cell.data_type != "str"
        return UNCOMPUTED if lost else cell.value

    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 3 * size_limits.DATA_BYTES:
                raise fault(node.path.span, "This workbook is too large.", "Save the sheet as CSV.")
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            title = _title(formulas, node, diagnostics)
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pairs = zip(cells(values[title]), cells(formulas[title]), strict=True)
            lines = rows_of(
                enumerate((list(map(value, *pair)) for pair in pairs), 1), node.path.span
            )
            # The streaming reader keeps no merged cells, and has no public name for its file.
            _unmerge(lines, _MERGED.findall(archive.read(values[title]._worksheet_path)))
    except ModelError:
        raise
    except Exception:  # openpyxl has no error type of its own for a damaged file
        raise fault(node.path.span, "This is not a readable .xlsx workbook.", SAVE_AS) from None
    return title, lines


def _title(book: Any, node: ast.Read, diagnostics: list[Diagnostic]) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if node.sheet:
        for title in titles:
            if folded(cleaned(title)) == folded(cleaned(node.sheet.value)):
                return title
        hint = suggestion(node.sheet.value, titles, f"Its sheets are {listed(titles)}.")
        raise fault(node.sheet.span, f"The workbook has no sheet `{node.sheet.value}`.", hint)
    in_use = [
        sheet.title
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
        and any(
            cell is not None
            for row in sheet.iter_rows(max_row=100, values_only=True)
            for cell in row
        )
    ] or titles[:1]
    if len(in_use) > 1:
        message = f"This workbook has several sheets; the first, `{in_use[0]}`, is read."
        diagnostics.append(warning(node.path.span, message, f'Add `sheet "{in_use[0]}"`.'))
    return in_use[0]


def _unmerge(rows: list[Row], ranges: list[bytes]) -> None:
    """A merged number stands for all its cells, and merged text for its column: across, that is
    a title."""
    numbers = [row.number for row in rows]
    for cells in ranges:
        left, top, right, bottom = range_boundaries(cells.decode())
        inside = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if inside and inside[0].number == top and (value := inside[0].at(left - 1)) != "":
            last = left if isinstance(value, str) else right
            for row in inside:
                row.cells.extend([""] * (last - len(row.cells)))
                row.cells[left - 1 : last] = [value] * (last - left + 1)
