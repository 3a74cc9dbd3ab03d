"""The sheets of an xls, xlsb or ods workbook: calamine's values, with what it leaves out."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property
from importlib.util import find_spec
from typing import NamedTuple

from codemr_lang.data import calamine_process, surveys
from codemr_lang.data.archive import Archive
from codemr_lang.data.grid import RECALCULATE, Cell, Grid, cleaned, rows_of, too_many_cells, unmerge
from codemr_lang.data.query import Word
from codemr_lang.data.surveys.survey import Encrypted, Survey, TooLarge
from codemr_lang.data.times import clock_text, date_text
from codemr_lang.diagnostics import fault, warning

_Value = str | float | date | time | timedelta


class _Sheet(NamedTuple):
    place: int
    visible: bool
    start: tuple[int, int]
    """The row and the column of its first value, from 0."""
    values: list[list[_Value]]


class OtherWorkbook:
    """An xls, xlsb or ods workbook, which answers the same calls as an xlsx `Workbook`."""

    names = None
    """calamine does not give the names of ranges."""

    def __init__(self, data: bytes, archive: Archive | None, path: Word) -> None:
        self.path = path
        if not (find_spec("python_calamine") and find_spec("olefile")):
            message = f"Reading `{path.text}` needs a package that is not installed."
            raise fault(path.span, message, "Run `pip install python-calamine olefile`.")
        try:
            self._surveys = surveys.of_workbook(data, archive)
        except Encrypted:
            hint = "Open it in a spreadsheet program, and save a copy without the password."
            raise fault(path.span, f"`{path.text}` is password-protected.", hint) from None
        except TooLarge:
            remark = "In this format, blanks before the last value count."
            raise too_many_cells(path.span, remark) from None
        # Without -P, the files of this folder would hide modules of Python's, such as `numbers`.
        command = [sys.executable, "-P", calamine_process.__file__]
        done = subprocess.run(command, input=data, capture_output=True)
        if b"MemoryError" in done.stderr:  # the file is not to blame
            raise MemoryError
        done.check_returncode()
        self._sheets = {title: _Sheet(*s) for title, s in pickle.loads(done.stdout).items()}
        self.titles = list(self._sheets)

    @cached_property
    def in_use(self) -> list[str]:
        """The sheets that are visible and hold anything, or else the first."""
        return [
            title
            for title, sheet in self._sheets.items()
            if sheet.visible and (sheet.values or self._surveys[sheet.place].cells)
        ] or [self.titles[0]]

    def grid(self, title: str) -> Grid:
        sheet = self._sheets[title]
        survey = self._surveys[sheet.place]
        rows = rows_of(_lines(sheet, survey), self.path.span)
        unmerge(rows, survey.merged, self.path.span)
        hidden = frozenset(row.number for row in rows if row.number - 1 in survey.hidden)
        name, notes = f"{self.path.text}[{title}]", []
        if 0 < survey.formulas == survey.empty_formulas:
            message = f"The formulas in `{name}` are all blank, and may never have been calculated."
            notes.append(warning(self.path.span, message, RECALCULATE))
        return Grid(name, rows, hidden=hidden, notes=tuple(notes))


def _lines(sheet: _Sheet, survey: Survey) -> Iterator[tuple[int, list[Cell]]]:
    top, left = sheet.start
    values = dict(enumerate(sheet.values, top))
    for row in sorted(values.keys() | survey.cells.keys()):
        cells: list[Cell] = [""] * left
        cells += map(_cell, values.get(row, ()))
        for column, cell in survey.cells.get(row, {}).items():
            cells += [""] * (column - len(cells))
            cells[column : column + 1] = [cell]
        yield row + 1, cells


def _cell(value: _Value) -> Cell:
    if isinstance(value, str):
        return cleaned(value)
    if isinstance(value, time):
        return clock_text(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return clock_text(value)
    return date_text(value) if isinstance(value, date) else float(value)
