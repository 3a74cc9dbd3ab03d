"""The sheets and the named areas of an xlsx workbook.

openpyxl would need two passes to see both a formula and its value, gives no hidden rows or merged
cells while it streams, and loads NumPy. So the few parts that hold values are read here.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, cached_property
from xml.etree.ElementTree import Element, iterparse

from codemr_lang import size_limits
from codemr_lang.data.archive import Archive
from codemr_lang.data.grid import (
    RECALCULATE,
    UNCOMPUTED,
    Area,
    Cell,
    Grid,
    cleaned,
    column_of,
    rows_of,
    too_many_cells,
    unmerge,
)
from codemr_lang.data.query import Word
from codemr_lang.data.times import clock_text, date_text
from codemr_lang.diagnostics import warning

_YES = ("1", "true")
# What the formats that are built into Excel show, in the letters of a format's code.
_BUILT_IN = dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "d")
_BUILT_IN |= dict.fromkeys([*range(18, 22), 45, 47], "h") | {46: "[h]"}
_LITERAL = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].')
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_A_VALUE = re.compile(rb"<(\w+:)?(v>[^<]|is>|f[ >])")


class Workbook:
    def __init__(self, archive: Archive, path: Word, durations: bool) -> None:
        self.archive, self.path, self.durations = archive, path, durations
        [self.main] = self.archive.linked("", "officeDocument").values()
        self.book = self.archive.xml(self.main)
        self.sheets = self.book.findall("{*}sheets/{*}sheet")
        parts = self.archive.linked(self.main, "worksheet")
        self.parts = {
            sheet.attrib["name"]: parts[link]
            for sheet in self.sheets
            for name, link in sheet.items()
            if name.endswith("}id") and link in parts
        }
        self.titles = list(self.parts)

    @cached_property
    def in_use(self) -> list[str]:
        """The sheets that are visible and hold anything, or else the first."""
        visible = {s.get("name") for s in self.sheets if s.get("state", "visible") == "visible"}
        return [
            title
            for title, part in self.parts.items()
            if title in visible and _A_VALUE.search(self.archive.read(part))
        ] or [next(iter(self.parts))]

    @cached_property
    def names(self) -> list[tuple[str, str, str]]:
        """Each table and named range: its name, its sheet, and its cells as the workbook says."""
        found = []
        for title, part in self.parts.items():
            for table in map(self.archive.xml, self.archive.linked(part, "table").values()):
                if area := Area.of(table.attrib["ref"]):
                    area = area._replace(bottom=area.bottom - int(table.get("totalsRowCount", 0)))
                    found.append((table.attrib["displayName"], title, str(area)))
        for name in self.book.iterfind("{*}definedNames/{*}definedName"):
            if not name.attrib["name"].startswith("_xlnm"):
                found.append((name.attrib["name"], *sheet_and_cells(name.text or "")))
        return found

    def grid(self, title: str) -> Grid:
        hidden, merged = set[int](), list[str]()
        formulas: list[tuple[list[Cell], int]] = []
        name, notes = f"{self.path.text}[{title}]", []
        rows = rows_of(self._lines(self.parts[title], hidden, merged, formulas), self.path.span)
        # A program that cannot calculate stores 0, and asks the next one to do it.
        if self._says("calcPr", "fullCalcOnLoad"):
            zeros = [(cells, column) for cells, column in formulas if cells[column] == 0]
            if len(zeros) == len(formulas):
                for cells, column in zeros:
                    cells[column] = UNCOMPUTED
            elif zeros:
                message = f"Formulas that show 0 in `{name}` may never have been calculated."
                notes.append(warning(self.path.span, message, RECALCULATE))
        unmerge(rows, filter(None, map(Area.of, merged)), self.path.span)
        return Grid(name, rows, hidden=frozenset(hidden), notes=tuple(notes))

    def _lines(
        self, part: str, hidden: set[int], merged: list[str], formulas: list[tuple[list[Cell], int]]
    ) -> Iterator[tuple[int, list[Cell]]]:
        number, place = 0, cache(column_of)
        for _, element in iterparse(self.archive.open(part)):
            if element.tag.endswith("}row"):
                space = element.tag.removesuffix("row")
                cell_tag, value_tag, formula_tag = f"{space}c", f"{space}v", f"{space}f"
                number, column = int(element.get("r", number + 1)), -1
                if not 0 < number <= size_limits.DATA_CELLS:
                    raise too_many_cells(self.path.span)
                cells: list[Cell] = []
                for cell in element.findall(cell_tag):
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = place(letters[:3]) if letters else column + 1
                    if (value := self._value(cell, cell.findtext(value_tag))) != "":
                        if cell.find(formula_tag) is not None:
                            formulas.append((cells, column))
                    # A formula that gives empty text has the type "str".
                    elif cell.find(formula_tag) is not None and cell.get("t") != "str":
                        value = UNCOMPUTED
                    else:
                        continue
                    if column != len(cells):
                        cells += [""] * (column - len(cells))
                    cells[column : column + 1] = [value]
                if element.get("hidden") in _YES:
                    hidden.add(number)
                element.clear()
                yield number, cells
            elif element.tag.endswith("}mergeCell"):
                merged.append(element.attrib["ref"])

    def _value(self, cell: Element, text: str | None) -> Cell:
        kind = cell.get("t", "n")
        if not text:
            return _text(cell[-1]) if kind == "inlineStr" and len(cell) else ""
        if kind == "s":
            return self._texts[int(text)]
        if kind == "n":
            code = self._date_styles.get(cell.get("s", ""))
            return self._date(float(text), code) if code else float(text)
        if kind == "d":
            return text.replace("T", " ").removesuffix("Z").removesuffix(" 00:00:00")
        return float(text in _YES) if kind == "b" else cleaned(text)

    def _date(self, days: float, code: str) -> str:
        # Excel counts a 29 February 1900 that never was.
        start = datetime(1904, 1, 1) if self._from_1904 else datetime(1899, 12, 30 + (days < 60))
        # A sum of times may pass 24 hours, though its format shows only a time of day.
        is_duration = "[" in code or (days < 366 and "h" in code and not {"d", "y"} & set(code))
        try:
            length = timedelta(milliseconds=round(days * 86_400_000))
            if (is_duration and self.durations) or 0 <= days < 1:
                return clock_text(length)
            return date_text(start + length)
        except (OverflowError, ValueError):
            return "#VALUE!"

    @cached_property
    def _from_1904(self) -> bool:
        return self._says("workbookPr", "date1904")

    @cached_property
    def _texts(self) -> list[str]:
        parts = self.archive.linked(self.main, "sharedStrings").values()
        return [_text(item) for part in parts for item in self.archive.xml(part)]

    @cached_property
    def _date_styles(self) -> dict[str, str]:
        """The code of each style that shows a number as a date, a time or a duration."""
        found = {}
        for styles in map(self.archive.xml, self.archive.linked(self.main, "styles").values()):
            codes = {str(number): code for number, code in _BUILT_IN.items()}
            for form in styles.iterfind("{*}numFmts/{*}numFmt"):
                code = _LITERAL.sub("", form.get("formatCode", "").lower()).partition(";")[0]
                codes[form.attrib["numFmtId"]] = code
            for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                if not set(code := codes.get(style.get("numFmtId", ""), "")).isdisjoint("dmyhs"):
                    found[str(n)] = code
        return found

    def _says(self, tag: str, setting: str) -> bool:
        return any(found.get(setting) in _YES for found in self.book.iterfind(f"{{*}}{tag}"))


def sheet_and_cells(text: str) -> tuple[str, str]:
    """Split a reference such as `'My sheet'!B4:H30` into its sheet and its cells."""
    sheet, _, cells = text.rpartition("!")
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet, cells


def _text(item: Element) -> str:
    """Join the runs of a text, without the phonetic guide that lies beside them."""
    parts = (part for child in item for part in (child if child.tag.endswith("}r") else [child]))
    text = "".join(part.text or "" for part in parts if part.tag.endswith("}t"))
    return cleaned(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)
