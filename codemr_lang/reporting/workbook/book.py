"""Writes sheets as an xlsx file. Text stays text, and nothing is lost at Excel's limits."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count
from typing import Any, Literal, NamedTuple

ROWS, COLUMNS, TEXT, SHEET_NAME = 1_048_576, 16_384, 32_767, 31
"""The most that Excel takes. It counts an emoji as two characters."""

Value = str | float | date | None
Style = Literal[
    "",
    "title",
    "heading",
    "header",
    "over numbers",
    "note",
    "headline",
    "caveat",
    "percent",
    "missed",
]

_HEADER = {"bold": True, "bg_color": "#E4EAF2", "bottom": 1, "text_wrap": True, "valign": "bottom"}
_STYLES: dict[Style, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 13},
    "header": _HEADER,
    "over numbers": _HEADER | {"align": "right"},
    "note": {"text_wrap": True},
    "headline": {"text_wrap": True, "bold": True},
    "caveat": {"text_wrap": True, "bg_color": "#FFF2CC"},
    "percent": {"num_format": "0.0%"},
    "missed": {"font_color": "#9C0006", "bg_color": "#FFC7CE"},
}
_PARAGRAPHS = ("note", "headline", "caveat")
_NOT_IN_XML = re.compile("[\ud800-\udfff]")
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\']")
_DAY = "yyyy-mm-dd"
_WIDEST = 45
_ON_ONE_PAGE = 16  # columns


class Styled(NamedTuple):
    value: Value
    style: Style


Cell = Value | Styled
Row = Sequence[Cell]


class DataSheet(NamedTuple):
    """A sheet of rows under a header. Its first `keys` columns name a row, and stay in view."""

    name: str
    header: Sequence[str]
    rows: Sequence[Row]
    keys: int = 1


class Book:
    """A workbook being written. Its first sheet is filled last, so that it can name the others."""

    def __init__(self, front: str) -> None:
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True, "use_zip64": True})
        self._formats: dict[tuple[Style, str], Any] = {}
        self._taken = {"history"}  # Excel keeps this name for itself
        self._long: dict[str, int] = {}
        self._front = self._sheet(front)

    def add(self, table: DataSheet) -> list[str]:
        """Add a sheet, or several if one cannot hold the rows, and return their names."""
        names, keys = [], table.keys
        for left in range(keys, max(len(table.header), keys + 1), COLUMNS - keys):
            for top in range(0, max(len(table.rows), 1), ROWS - 1):
                header, *rows = (
                    [*row[:keys], *row[left : left + COLUMNS - keys]]
                    for row in (table.header, *table.rows[top : top + ROWS - 1])
                )
                self._fill(sheet := self._sheet(table.name), header, rows, keys)
                names.append(sheet.name)
        return names

    def finish(self, front: Sequence[Row], widths: Sequence[int]) -> bytes:
        """Fill the first sheet, where a note runs across all columns, and return the file."""
        sheet = self._front
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_column(len(widths), max(map(len, [widths, *front])), widths[-1])
        for n, row in enumerate(front):
            for column, cell in enumerate(row):
                value, style = _parts(cell)
                if style in _PARAGRAPHS:  # Excel does not fit the height of merged cells
                    sheet.merge_range(n, column, n, len(widths) - 1, "", self._format(style, ""))
                    lines = math.ceil(len(str(value)) / sum(widths[column:])) or 1
                    sheet.set_row(n, min(15 * lines + 2, 400))
                if style == "header" and any(map(_is_amount, front[n + 1][column : column + 1])):
                    cell = Styled(value, "over numbers")
                self._write(sheet, n, column, cell, None)
        if self._long:
            step = TEXT // 2
            pieces: list[Row] = [
                [n, text[at : at + step]]
                for text, n in self._long.items()
                for at in range(0, len(text), step)
            ]
            self.add(DataSheet("Long texts", ["Long text", "Its pieces, in order"], pieces))
        self._book.close()
        return self._file.getvalue()

    def _sheet(self, wanted: str) -> Any:
        name = next(n for n in _sheet_names(wanted) if n.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return self._book.add_worksheet(name)

    def _fill(self, sheet: Any, header: Row, rows: Sequence[Row], keys: int) -> None:
        for column, title in enumerate(header):
            values = {_parts(row[column])[0] for row in rows}
            numbers = [v for v in values if isinstance(v, float) and math.isfinite(v)]
            decimals = _decimals(max(map(abs, numbers), default=0))
            decimals *= not all(v.is_integer() for v in numbers)
            texts = (f"{v:,.{decimals}f}" if isinstance(v, float) else str(v) for v in values)
            width = max(min(len(str(title)), 22) + 2, max(map(len, texts), default=0))
            sheet.set_column(column, column, min(width + 3, _WIDEST))
            style: Style = "over numbers" if numbers else "header"
            self._write(sheet, 0, column, Styled(str(title), style), None)
            for n, row in enumerate(rows, 1):
                self._write(sheet, n, column, row[column], decimals)
        sheet.freeze_panes(1, keys)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.repeat_rows(0)
        if len(header) <= _ON_ONE_PAGE:
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, decimals: int | None) -> None:
        """Write a cell by its type. XlsxWriter's `write` would take text for a formula or link."""
        value, style = _parts(cell)
        if value is None or value == "":
            return
        if isinstance(value, date):
            sheet.write_datetime(row, column, value, self._format(style, _DAY))
        elif isinstance(value, str) or not math.isfinite(value):
            text = self._fitting(value) if isinstance(value, str) else "undefined"
            if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
                look = self._format(style, "")
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
            else:
                sheet.write_string(row, column, text, self._format(style, ""))
        else:  # an int is a name, such as a design's or a year, and takes no separator
            form = "0" if isinstance(value, int) else _number_format(value, decimals)
            sheet.write_number(row, column, value, self._format(style, form))

    def _fitting(self, text: str) -> str:
        text = _NOT_IN_XML.sub("\ufffd", text)
        if len(text) <= TEXT // 2:
            return text
        n = self._long.setdefault(text, len(self._long) + 1)
        return f"{text[:100]}… (long text {n}: the last sheet has all of it)"

    def _format(self, style: Style, form: str) -> Any:
        if (style, form) not in self._formats:
            side = "left" if form in ("", "0", _DAY) else "right"  # a name, or an amount
            look = {"num_format": form or "General", "align": side, "indent": 1}
            look |= {"valign": "top"} | _STYLES[style]
            self._formats[style, form] = self._book.add_format(look)
        return self._formats[style, form]


def _parts(cell: Cell) -> tuple[Value, Style]:
    return cell if isinstance(cell, Styled) else (cell, "")


def _is_amount(cell: Cell) -> bool:
    return isinstance(_parts(cell)[0], float)


def _sheet_names(wanted: str) -> Iterator[str]:
    """Yield the name as near as Excel allows, and then with one number after another."""
    wanted = _NOT_IN_NAMES.sub("_", wanted)
    for n in count(1):
        end = f" ({n})" * (n > 1)
        stem = wanted.encode("utf-16-le")[: 2 * (SHEET_NAME - len(end))]
        yield stem.decode("utf-16-le", "ignore") + end


def _decimals(size: float) -> int:
    return 0 if size >= 100_000 else 1 if size >= 1_000 else 2 if size >= 10 else 4


def _number_format(value: float, decimals: int | None) -> str:
    """Format a number with its column's decimals, unless those show fewer than three digits."""
    size = abs(value)
    if decimals is None or (size < 10 ** (2 - decimals) and not value.is_integer()):
        decimals = 0 if value.is_integer() else _decimals(size)
    if size >= 1e15 or 0 < size < 1e-3:
        return "0.00E+00"
    return "#,##0" + f".{'0' * decimals}" * bool(decimals)
