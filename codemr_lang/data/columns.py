"""Whole columns of numbers, such as a table of trials has."""

from codemr_lang.data import choice, doubts, extent, filters, totals
from codemr_lang.data.decimals import decimal_sign
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import shown
from codemr_lang.data.request import Request
from codemr_lang.data.values import no_value, numbers_in
from codemr_lang.diagnostics import Diagnostic, fault


def read_numbers(file: DataFile, request: Request, notes: list[Diagnostic]) -> list[list[float]]:
    table = choice.choose(extent.tables(*file.grid(request, notes), request), request, ())
    columns = [table.column(title) for title in request.columns]
    for n, title in enumerate(request.columns):
        if columns[n] in columns[:n]:
            raise fault(title.span, f"The column `{title.text}` is read twice.")
    doubts.check(table, request, notes)
    labels = [c for c in table.columns[:1] if c not in columns]
    sums = totals.total_rows(table, labels) if labels else {}
    for at, column in sums.items():
        message = f"`{shown(table.rows[at].at(column))}` holds totals, so its row is left out."
        notes.append(table.grid.warning(table.rows[at], column, message, "If not, rename it."))
    table = table.only([at not in sums for at in range(len(table.rows))])
    table = filters.filtered(table, request, notes) if request.where else table
    sign, found = decimal_sign(table, request, labels, columns, notes), []
    for column in columns:
        numbers = numbers_in(cells := table.cells(column), sign)
        for cell in (cell for cell in cells if cell not in numbers):
            message = no_value(table.title(column), cell)[0]
            hint = "Give a number, or leave the row out with `where`."
            raise table.grid.fault(table.row_with(column, cell), column, message, hint)
        found.append([float(numbers[cell]) for cell in cells])
    return found
