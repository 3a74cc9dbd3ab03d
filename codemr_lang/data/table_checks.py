"""Checks a table as a whole, for shifted cells, hidden rows and an unclear header."""

import re
from collections.abc import Iterator
from itertools import pairwise

from codemr_lang.data import numbers
from codemr_lang.data.grid import Row, folded, shown
from codemr_lang.data.headers import TITLE_ROWS, has_numbers
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.diagnostics import Diagnostic, ModelError, warning
from codemr_lang.phrases import ranges

_NEEDS_QUOTES = 'A number or name with a comma in it needs quotes: "1,200".'
_HEAD, _TAIL = re.compile(r"\W*[1-9]\d{0,2}"), re.compile(r"\d{3}(\.\d+)?\W*")


def check_table(table: DataTable, query: Query) -> None:
    """Raise the table's first error, and add its warnings to the query's."""
    found = table.once("checks", lambda: [*_unheaded(table), *_split(table), *_hidden(table)])
    for note in found if query.titles or query.row else [*found, *_titles(table, query)]:
        if note.severity == "error":
            raise ModelError([note])
        query.notes.append(note)


def _unheaded(table: DataTable) -> Iterator[Diagnostic]:
    """Find a cell beyond the header of a text file, which means that its row is shifted."""
    grid, width = table.grid, len(table.header.cells)
    for row in table.rows if grid.separator else ():
        if len(row.cells) > width:
            hint = f"{_NEEDS_QUOTES} Or name the column."
            hint = hint if grid.separator == "," else "Give the column a name."
            message = "this cell has no header above it."
            yield grid.diagnostic(row, len(row.cells) - 1, message, hint)
            return


def _split(table: DataTable) -> Iterator[Diagnostic]:
    """Find a number such as `1,200` that lacks its quotes, and so is read as two cells."""
    if table.grid.separator != ",":
        return
    least, last = min(row.width for row in table.rows), table.columns[-1]
    usual = min(least, table.header.width)
    suspects = [row for row in table.rows if row.width > usual]
    splits = [(row, column) for row in suspects if (column := _split_at(row)) is not None]
    has_notes = bool(splits) and any(map(numbers.is_words, table.cells(last)))
    for row, column in splits:
        message = f"`{row.at(column)},{row.at(column + 1)}` is read as two cells."
        if row.width > max(least, table.header.width):
            message += " That gives this row more than the header has."
            yield table.grid.diagnostic(row, column, message, _NEEDS_QUOTES)
            return
        into_notes = has_notes and column + 1 == last
        if into_notes or len(splits) == len(table.rows) or shown(row.at(column + 1))[0] == "0":
            yield table.grid.warning(row, column, message, _NEEDS_QUOTES)
            return


def _split_at(row: Row) -> int | None:
    pairs = enumerate(pairwise(map(shown, row.cells)))
    return next((c for c, (a, b) in pairs if _HEAD.fullmatch(a) and _TAIL.fullmatch(b)), None)


def _hidden(table: DataTable) -> Iterator[Diagnostic]:
    hidden = table.grid.hidden
    if rows := hidden and [row for row in table.rows if row.number in hidden]:
        which = ranges((row.number for row in rows), most=5)
        message = f"rows that are hidden or filtered out are read too: {which}."
        hint = "Show them in the workbook. To leave rows out, use `where`."
        yield table.grid.warning(rows[0], table.columns[0], message, hint)


def _titles(table: DataTable, query: Query) -> Iterator[Diagnostic]:
    """Speak up where the first row could be either a title or the header."""
    grid, header, rows = table.grid, table.header, table.rows
    hint = 'If there is a title, name a column of the header: `column "name"`, or give a `range`.'
    top, last = rows[:TITLE_ROWS], rows[0].filled[-1]
    below = top[1:] and all(numbers.is_number(row.at(last)) for row in top[1:])
    words = rows[0].filled[1:] and not has_numbers(rows[0])
    if words and below and folded(rows[0].at(last)) not in numbers.NO_VALUE:
        message = "this row has no numbers, unlike those below. Is it the header?"
        yield grid.diagnostic(rows[0], last, message, f"If not, give its value. {hint}")
    under_title = table.titled and grid.separator == "," and header.number == 2
    if under_title and not any(map(has_numbers, top)):
        message = "this may be the header, under a title, or the first data."
        short = any(len(row.cells) < len(header.cells) for row in top)
        say = grid.diagnostic if short else grid.warning
        yield say(header, 0, message, f"{hint} Text with a comma in it needs quotes.")
    lone_gap = rows[0].number > header.number + 1
    if not table.columns[1:] and lone_gap and rows[-1].number - rows[0].number < 2 * len(rows) - 2:
        first, second = shown(header.cells[-1]), shown(rows[0].cells[-1])
        message = f"`{first}` is read as the header, and `{second}` as data."
        yield warning(query.span, message, hint)
