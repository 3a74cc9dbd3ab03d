"""Reads a file of given designs, with a row for each design and a column for each variable."""

import os
from collections.abc import Iterator
from pathlib import Path

from codemr_lang import size_limits
from codemr_lang.building.overrides.apply import as_label
from codemr_lang.data import totals
from codemr_lang.data.decimals import decimal_sign
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import shown
from codemr_lang.data.query import Query, Word
from codemr_lang.data.sources import read_bytes
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_checks import check_table
from codemr_lang.data.table_search import find_tables
from codemr_lang.data.times import CLOCK
from codemr_lang.data.values import no_value, numbers_in
from codemr_lang.diagnostics import Diagnostic, Source, Span, misuse
from codemr_lang.model.members import Member, member
from codemr_lang.model.model import Model
from codemr_lang.phrases import listed, suggestion

Design = tuple[Member, list[float]]
"""Its name, from the first column or else its position, and its values."""


def read_designs(
    model: Model, path: Path, sheet: str | None = None, decimal: str | None = None
) -> tuple[list[Design], list[Diagnostic]]:
    """Return the designs in a file, and the warnings about that file."""
    if not os.path.isfile(path):
        raise misuse(f"There is no file `{path}`.")
    span = Span(Source(str(path), ""), 0, 0)
    query = Query(
        span,
        sheet=Word(sheet, span) if sheet else None,
        decimal=Word(decimal, span) if decimal else None,
    )
    file = DataFile(read_bytes(path, size_limits.DATA_BYTES, span), Word(str(path), span))
    table = _table(model, find_tables(*file.grid(query), query))
    check_table(table, query)
    columns = _columns(model, table)
    names = None if table.columns[0] in columns else table.columns[0]
    if names is not None:
        table = _without_totals(table, names, query.notes)
    sign = decimal_sign(table, query, table.columns[:1], columns)
    values = []
    for column, variable in zip(columns, model.variables, strict=True):
        numbers = numbers_in(cells := table.cells(column), sign)
        for cell in (cell for cell in cells if cell not in numbers):
            message, hint = no_value(variable.label, cell)
            hint = hint if CLOCK.fullmatch(shown(cell)) else "It needs a number."
            raise table.grid.fault(table.row_with(column, cell), column, message, hint)
        values.append([float(numbers[cell]) for cell in cells])
    designs = list(zip(_names(table, names), map(list, zip(*values, strict=True)), strict=True))
    return designs, query.notes


def _names(table: DataTable, column: int | None) -> Iterator[Member]:
    for position, row in enumerate(table.rows, 1):
        yield position if column is None or row.at(column) == "" else member(row.at(column))


def _table(model: Model, found: list[DataTable]) -> DataTable:
    """Choose the table whose header has the most variables."""
    labels = {variable.label.casefold() for variable in model.variables}
    counts = [len(labels & {as_label(t.title(c)).casefold() for c in t.columns}) for t in found]
    most = max(counts)
    best = [table for table, count in zip(found, counts, strict=True) if count == most]
    if best[1:] and most:
        message, hint = "a second table of designs starts here.", "Give each a sheet of its own."
        raise best[1].grid.fault(best[1].header, best[1].columns[0], message, hint)
    return best[0]


def _without_totals(table: DataTable, names: int, notes: list[Diagnostic]) -> DataTable:
    found = totals.total_rows(table, [names])
    for at, column in found.items():
        message = (
            f"`{shown(table.rows[at].at(column))}` holds totals, so it is not read as a design."
        )
        notes.append(
            table.grid.warning(table.rows[at], column, message, "If it is one, rename it.")
        )
    return table.only([at not in found for at in range(len(table.rows))])


def _columns(model: Model, table: DataTable) -> list[int]:
    """Find the column of each variable. Other columns, such as those of goals, are passed over."""
    labels = dict.fromkeys(variable.label for variable in model.variables)
    names = {variable.declaration.name for variable in model.variables}
    titles = {column: as_label(table.title(column)) for column in table.columns}
    # Another letter case counts only for want of the right one: `Cost` may be a goal beside `cost`.
    exact = set(titles.values())
    unmatched = {label.casefold(): label for label in labels if label not in exact}
    columns: dict[str, int] = {}
    others: dict[str, int] = {}
    for column, title in titles.items():
        title = title if title in labels else unmatched.get(title.casefold(), title)
        if title in columns:
            raise table.grid.fault(table.header, column, f"{title} has two columns.", "Rename one.")
        if title not in labels and title.partition("[")[0] in names:
            message = f"the model has no variable {title}."
            raise table.grid.fault(table.header, column, message, suggestion(title, labels))
        (columns if title in labels else others)[title] = column
    if missing := [name for name in labels if name not in columns]:
        near = next((title for title in others if suggestion(title, missing[:50])), None)
        message = f"no column is called {listed(missing, 'or')}."
        hint = suggestion(near, missing) if near else "A design needs a value for every variable."
        raise table.grid.fault(table.header, others.get(near or "", 0), message, hint)
    return [columns[name] for name in labels]
