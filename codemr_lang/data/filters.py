"""Picks the rows of a table that the options `where` and `row` ask for."""

import operator
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any

from codemr_lang.data import dates, labels, numbers
from codemr_lang.data.decimals import decimal_sign
from codemr_lang.data.grid import RECALCULATE, UNCOMPUTED, Cell, cleaned, shown
from codemr_lang.data.query import Filter, Query, Word
from codemr_lang.data.table import DataTable, grouped
from codemr_lang.diagnostics import ModelError, Span, fault, warning
from codemr_lang.model.members import Member, member
from codemr_lang.phrases import listed, suggestion

_UNTESTABLE = [UNCOMPUTED, *sorted(map(str.upper, numbers.ERRORS))]
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def filtered(table: DataTable, query: Query) -> DataTable:
    """Keep the rows that pass `where`. Equalities go first: the rows they drop need no numbers."""
    whole, before = table, len(query.notes)
    for test in sorted(query.where, key=lambda t: (t.relation in _ORDERS, t.relation != "=")):
        column = table.column(test.column)
        for cell in filter(table.distinct(column).__contains__, _UNTESTABLE):
            message = f"`where` cannot test this, as it is {cell}."
            hint = RECALCULATE if cell == UNCOMPUTED else "Give its value."
            raise table.fault_at(column, cell, message, hint)
        if test.relation in _ORDERS:
            cells = _ordered(table, whole, column, test, query)
        else:
            cells = _equal(whole, column, test, query)
        kept = table.distinct(column).keys() - cells if test.relation == "!=" else cells
        table = table.having(column, kept)
    if not table.rows and len(query.notes) == before and not any(t.per_index for t in query.where):
        tests = " and ".join(test.span.text for test in query.where)
        message = f"No row of `{table.grid.name}` has {tests}."
        query.notes.append(warning(query.where[0].span, message))
    return table


def _equal(table: DataTable, column: int, test: Filter, query: Query) -> set[Cell]:
    cells = table.distinct(column)

    def by_number() -> dict[object, set[Cell]]:
        sign = decimal_sign(table, query, [], [column])
        return grouped((cell, numbers.parse(cell, sign)) for cell in cells)

    if isinstance(test.value, str):
        found = _meaning(table, column, test.value, test.span)
    else:
        stated = query.decimal and query.decimal.text
        found = table.once(("numbers", column, stated), by_number).get(test.value, set())
    if not (found or test.value == "" or test.per_index):
        value, known = shown(test.value), [shown(cell) for cell in cells if cell != ""]
        message = f"No row of `{table.grid.name}` has `{value}` under `{table.title(column)}`."
        hint = suggestion(value, known, f"That column has {listed(known, most=6) or 'nothing'}.")
        query.notes.append(warning(test.span, message, hint))
    return found


def _meaning(table: DataTable, column: int, value: Member, span: Span) -> set[Cell]:
    """Return the cells of a column that mean this value, however they spell it."""
    cells = table.distinct(column)
    if isinstance(value, str) and value in cells and value.isdecimal():
        return {value}  # a code such as 007 is not the number 7
    if not labels.is_date(value):
        alike = table.once(
            ("alike", column), lambda: grouped((c, labels.loosely(c)) for c in cells)
        )
        return alike.get(labels.loosely(value), set())
    days = {reading[value] for reading in dates.readings([value])}
    if len(days) > 1 and value in cells:
        return {value}  # it is spelled as the file spells it
    on = table.once(("days", column), lambda: [grouped(r.items()) for r in _dates(table, column)])
    first, *others = (way.get(day, set()) for way in on for day in days)
    for cell in (cell for other in others for cell in sorted(first ^ other, key=shown)):
        if len(days) > 1:
            raise _swappable(value, span)
        raise table.fault_at(column, cell, labels.SWAPPABLE, labels.WRITE_YEAR_FIRST)
    return first


def _dates(table: DataTable, column: int) -> list[dict[Cell, datetime]]:
    return table.once(("dates", column), lambda: dates.readings(table.distinct(column)))


def _swappable(value: Member, span: Span) -> ModelError:
    return fault(span, f"`{value}` is not clear: {labels.SWAPPABLE}", labels.WRITE_YEAR_FIRST)


def _ordered(
    table: DataTable, whole: DataTable, column: int, test: Filter, query: Query
) -> set[Cell]:
    cells = list(table.distinct(column))
    limit: Any = test.value
    values: dict[Cell, Any]
    if isinstance(test.value, str):
        limit = _day(test)
        reading, *rivals = _dates(whole, column)  # a row that is left out may tell day from month
        values = {cell: reading[cell] for cell in cells if cell in reading}
        for cell in (c for rival in rivals for c in values if rival[c] != values[c]):
            raise table.fault_at(column, cell, labels.SWAPPABLE, labels.WRITE_YEAR_FIRST)
        if test.relation in ("<=", ">") and not test.per_index:
            cuts = filter(None, (dates.cut_short(test.value, limit, d) for d in values.values()))
            query.notes.extend(warning(test.span, *cut) for cut in islice(cuts, 1))
    else:
        sign = decimal_sign(table, query, [], [column])
        values = {c: value for c in cells if (value := numbers.parse(c, sign)) is not None}
    for cell in (cell for cell in cells if cell not in values):
        hint = f'To leave such rows out, add `and {table.quoted([column])} != "{shown(cell)}"`.'
        if cell != "":
            message = f"`{shown(cell)}` cannot be compared with {shown(test.value)}."
            raise table.fault_at(column, cell, message, hint)
        message = "this is blank, so `where` leaves its row out."
        query.notes.append(table.warning_at(column, cell, message, hint))
    return {cell for cell, value in values.items() if _ORDERS[test.relation](value, limit)}


def _day(test: Filter) -> datetime:
    """Return the date that `<` or its like compares with."""
    reading, *rivals = dates.readings([test.value])
    if rivals:
        raise _swappable(test.value, test.span)
    if not reading:
        message = f"`{test.relation}` needs a number or a date here, not `{test.value}`."
        raise fault(test.span, message)
    return reading[test.value]


def labelled(table: DataTable, label: Word, query: Query) -> dict[int, set[Cell]]:
    """Find the columns that hold a row's label, each with the ways it is written there."""
    value = member(cleaned(label.text))
    values = [column for title in query.columns for column in table.called(title.text)]
    found = {c: _meaning(table, c, value, label.span) for c in table.columns if c not in values}
    return {column: cells for column, cells in found.items() if cells}


def named_row(table: DataTable, label: Word, query: Query) -> tuple[DataTable, int]:
    """Return the rows that have this label, and the column that holds it."""
    found = labelled(table, label, query)
    if not found and not query.columns and any(map(numbers.is_number, table.header.cells)):
        headless = replace(table, rows=[table.header, *table.rows])  # a bare list of settings
        if found := labelled(headless, label, query):
            table = headless
    if not found:
        texts = [c for c in table.columns if table.is_text(c)] or table.columns
        known = [shown(cell) for cell in dict.fromkeys(table.cells(texts[0])) if cell != ""]
        hint = suggestion(label.text, known, f"Its rows are {listed(known) or 'left out'}.")
        raise fault(label.span, f"`{table.grid.name}` has no row `{label.text}`.", hint)
    column, *others = found
    kept = [cell in found[column] for cell in table.cells(column)]
    if any(kept != [cell in found[other] for cell in table.cells(other)] for other in others):
        titles = listed(map(table.title, found))
        hint = f'In place of `row`, write `where {table.quoted([column])} = "{label.text}"`.'
        raise fault(label.span, f"`{label.text}` stands in the columns {titles}.", hint)
    return table.only(kept), column
