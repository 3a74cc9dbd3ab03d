"""The table in a grid: its header, its columns, and the members and numbers in its cells."""

import re
from dataclasses import dataclass

from codemr_lang.data import numbers
from codemr_lang.data.grid import Cell, Grid, Row, folded, shown
from codemr_lang.diagnostics import Diagnostic, fault, warning
from codemr_lang.model.members import Axis, member
from codemr_lang.model.model import Member
from codemr_lang.phrases import listed, number, suggestion
from codemr_lang.syntax import ast

TOTAL = re.compile(r"\b(sub)?total[es]?\b|\bsum(a|me|ma)?\b|gesamt|totaal|somme|итого|合[计計]")

_TITLE_ROWS = 20
_SIGNS = {".": "point", ",": "comma"}
_SAY_WHICH = (
    'Add `decimal "."` or `decimal ","` to the `read` line (`--decimal` in `msn evaluate`).'
)


@dataclass(frozen=True)
class Table:
    """`columns` are the grid's columns that hold anything."""

    grid: Grid
    header: Row
    rows: list[Row]
    columns: list[int]

    @property
    def titles(self) -> list[str]:
        return [shown(self.header.at(column)) for column in self.columns]

    def column(self, name: ast.Text) -> int:
        wanted = " ".join(name.value.split())
        found = [c for c in self.columns if shown(self.header.at(c)) == wanted]
        found = found or [c for c in self.columns if folded(self.header.at(c)) == folded(wanted)]
        if not found:
            titles = list(filter(None, self.titles))
            hint = suggestion(name.value, titles, f"Its columns are {listed(titles)}.")
            raise fault(name.span, f"`{self.grid.name}` has no column `{name.value}`.", hint)
        if len(found) > 1:
            raise self.grid.fault(
                self.header, found[1], f"a second column is called `{wanted}`.", "Rename one."
            )
        return found[0]

    def decimal_sign(
        self, node: ast.Read, keys: list[int], values: list[int], notes: list[Diagnostic]
    ) -> str:
        """As stated; else as the values show; else as the rest of the file does."""
        if node.decimal:
            if node.decimal.value not in _SIGNS:
                raise fault(
                    node.decimal.span, "The decimal sign is a point or a comma.", _SAY_WHICH
                )
            return node.decimal.value
        cells = [(row, column) for row in self.rows for column in values]
        signs = numbers.evidence(row.at(column) for row, column in cells)
        if len(signs) > 1:
            first, second = signs
            row, column = next((r, c) for r, c in cells if r.at(c) == signs[second])
            message = (
                f"`{signs[second]}` has a decimal {_SIGNS[second]}, "
                f"but `{signs[first]}` has a decimal {_SIGNS[first]}."
            )
            raise self.grid.fault(row, column, message, "Write all numbers in one way.")
        doubts = (
            (r, c)
            for r, c in cells
            if not shown(r.at(c)).isdigit() and numbers.is_ambiguous(r.at(c))
        )
        if signs or (doubt := next(doubts, None)) is None:
            return next(iter(signs), ".")
        signs = numbers.evidence(
            row.at(c) for row in self.rows for c in self.columns if c not in keys
        )
        if len(signs) == 1:
            if "." in signs and self.grid.separator == ";":  # such files mostly have decimal commas
                message = f"this is read with a decimal point, as `{signs['.']}` has one."
                notes.append(self.grid.warning(*doubt, message, _SAY_WHICH))
            return next(iter(signs))
        doubt = next((d for d in [doubt, *doubts] if "," in shown(d[0].at(d[1]))), doubt)
        cell = shown(doubt[0].at(doubt[1]))
        readings = " or ".join(number(numbers.parse(cell, s) or 0).replace(",", "") for s in _SIGNS)
        message = f"`{cell}` may be {readings}, and nothing else in the file tells which."
        if "," in cell or self.grid.separator not in (",", "\t", "|"):
            raise self.grid.fault(*doubt, message, _SAY_WHICH)
        if self.grid.separator != ",":  # a file with commas between its cells has decimal points
            notes.append(
                self.grid.warning(*doubt, f"{message} It is read as the first.", _SAY_WHICH)
            )
        return "."


def table(grid: Grid, column: ast.Text | None, notes: list[Diagnostic]) -> Table:
    at = _header(grid.rows, column)
    header, rows = grid.rows[at], grid.rows[at + 1 :]
    if not rows:
        raise grid.fault(
            header, 0, "no data follow this header.", "The first row names the columns."
        )
    for row in rows:
        if len(row.cells) > len(header.cells) and grid.separator:
            hint = "Give the column a name."
            if grid.separator == ",":
                hint = (
                    'A number or name with a comma in it needs quotes: "1,200". Or name the column.'
                )
            raise grid.fault(row, len(row.cells) - 1, "this cell has no header above it.", hint)
    if not column:
        notes += _doubts(grid, header, rows, titled=at > 0)
    columns = sorted({c for row in [header, *rows] for c in row.filled if c < len(header.cells)})
    lone_gap = (
        rows[0].number > header.number + 1 and rows[-1].number - rows[0].number < 2 * len(rows) - 2
    )
    if len(columns) == 1 and lone_gap and not column:
        message = (
            f"`{shown(header.cells[-1])}` is read as the header, and `{shown(rows[0].cells[-1])}` "
            "as data."
        )
        notes.append(
            warning(
                grid.read, message, 'If the first is a title, name the header: `column "name"`.'
            )
        )
    return Table(grid, header, rows, columns)


def _doubts(grid: Grid, header: Row, rows: list[Row], titled: bool) -> list[Diagnostic]:
    """Where it cannot be told whether the first row is a title."""
    hint = 'Remove any title, or name a column of the header: `column "name"`.'
    top, last = rows[:_TITLE_ROWS], rows[0].filled[-1]
    numeric = [any(map(numbers.is_number, row.cells)) for row in top]
    below = top[1:] and all(numbers.is_number(row.at(last)) for row in top[1:])
    if (
        rows[0].filled[1:]
        and below
        and not numeric[0]
        and folded(rows[0].at(last)) not in numbers.NO_VALUE
    ):
        message = "this row has no numbers, unlike those below. Is it the header?"
        raise grid.fault(rows[0], last, message, f"If not, give its value. {hint}")
    if titled and not any(numeric) and grid.separator == "," and header.number == 2:
        message = "this may be the header, under a title, or the first data."
        hint += " Text with a comma in it needs quotes."
        if any(len(row.cells) < len(header.cells) for row in top):
            raise grid.fault(header, 0, message, hint)
        return [grid.warning(header, 0, message, hint)]
    return []


def _header(rows: list[Row], column: ast.Text | None) -> int:
    """The first row that is not a title."""
    top = rows[:_TITLE_ROWS]
    wide = sum(len(row.filled) > 1 for row in top) > 1
    start = 0
    for at, row in enumerate(top[:-1]):
        alone = len(row.filled) == 1 and row.filled[0] <= rows[-1].filled[0]
        if not ((wide and alone) or shown(row.cells[0]).startswith("# ")):
            break
        start = at + 1
    if start and all(map(numbers.is_number, top[start].cells)):
        start = 0  # one column of decimal commas, not a title above a header
    # A title of several cells shows itself by the blank row between it and a row of words.
    for at in range(start + 1, min(start + 4, len(top) - 1)):
        apart = top[at].number > top[at - 1].number + 1 and top[at + 1].number == top[at].number + 1
        words = wide and not any(map(numbers.is_number, top[at].cells))
        table_above = any(numbers.is_number(c) for row in top[start + 1 : at] for c in row.cells)
        if apart and words and not table_above and any(map(numbers.is_number, top[at + 1].cells)):
            start = at
            break
    if column is None:
        return start
    wanted = folded(" ".join(column.value.split()))
    rest = [*range(start, len(top)), *range(start)]
    return next((at for at in rest if wanted in map(folded, top[at].cells)), start)


class Labels:
    """Finds the member that a cell means: as written, else in another case or number format."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        self._loose: dict[object, list[Member]] | None = None

    def find(self, cell: Cell) -> Member | None:
        if (exact := member(cell)) in self.axis.members:
            return exact
        if self._loose is None:
            self._loose = {}
            for known in self.axis.members:
                self._loose.setdefault(_loosely(known), []).append(known)
        near = self._loose.get(_loosely(cell), [])
        return near[0] if len(near) == 1 else None


def _loosely(value: Cell) -> object:
    if isinstance(value, str):
        readings = {numbers.parse(value, sign) for sign in _SIGNS} - {None}
        return readings.pop() if len(readings) == 1 else " ".join(value.casefold().split())
    return value
