"""Reads whole columns of numbers, such as the trials that `fit` takes."""

from codemr_lang.data import filters, totals
from codemr_lang.data.decimals import decimal_sign
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import shown
from codemr_lang.data.query import Query
from codemr_lang.data.table_checks import check_table
from codemr_lang.data.table_choice import choose_table
from codemr_lang.data.table_search import find_tables
from codemr_lang.data.values import no_value, numbers_in
from codemr_lang.diagnostics import fault


def read_numbers(file: DataFile, query: Query) -> list[list[float]]:
    table = choose_table(find_tables(*file.grid(query), query), query, ())
    columns = [table.column(title) for title in query.columns]
    for n, title in enumerate(query.columns):
        if columns[n] in columns[:n]:
            raise fault(title.span, f"The column `{title.text}` is read twice.")
    check_table(table, query)
    labels = [c for c in table.columns[:1] if c not in columns]
    sums = totals.total_rows(table, labels) if labels else {}
    for at, column in sums.items():
        message = f"`{shown(table.rows[at].at(column))}` holds totals, so its row is left out."
        hint = "If not, rename it."
        query.notes.append(table.grid.warning(table.rows[at], column, message, hint))
    table = table.only([at not in sums for at in range(len(table.rows))])
    table = filters.filtered(table, query) if query.where else table
    sign, found = decimal_sign(table, query, labels, columns), []
    for column in columns:
        numbers = numbers_in(cells := table.cells(column), sign)
        for cell in (cell for cell in cells if cell not in numbers):
            message = no_value(table.title(column), cell)[0]
            hint = "Give a number, or leave the row out with `where`."
            raise table.fault_at(column, cell, message, hint)
        found.append([float(numbers[cell]) for cell in cells])
    return found
