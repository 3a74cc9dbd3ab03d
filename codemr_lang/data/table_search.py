"""Finds the tables on a sheet, and those among them that a query may mean."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from codemr_lang.data import headers
from codemr_lang.data.grid import Area, Grid, Row, between, cleaned, folded, shown
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.diagnostics import ModelError, fault
from codemr_lang.phrases import listed

_FOOTNOTE = re.compile(r"[*#†]|(notes?|sources?)\b|.*: |(\S+ ){5}", re.IGNORECASE)


def find_tables(grid: Grid, area: Area | None, query: Query) -> list[DataTable]:
    """Return the tables that have all the columns that the query names, or else the nearest."""
    every = grid.once(("tables", area), lambda: _tables(grid, rows_inside(grid, area, query)))
    if found := [t for t in every if any(has_titles(b, query) for b in (t, *t.blocks))]:
        return found
    if query.titles:
        key = "under", area, *(title.text for title in query.titles)
        if table := grid.once(key, lambda: _under_named_header(grid, area, query)):
            return [table]
    if not every:
        row = rows_inside(grid, area, query)[-1]
        hint = "The first row names the columns."
        raise grid.fault(row, row.filled[0], "no data follow this header.", hint)
    return [max(every, key=lambda t: sum(bool(t.called(name.text)) for name in query.titles))]


def has_titles(table: DataTable, query: Query) -> bool:
    return all(table.called(title.text) for title in query.titles)


def rows_inside(grid: Grid, area: Area | None, query: Query) -> list[Row]:
    if area is None:
        return grid.rows
    rows = (row for row in grid.rows if area.top <= row.number <= area.bottom)
    if found := list(between(rows, area.left, area.right)):
        return found
    assert query.range
    raise fault(query.range.span, f"`{grid.name}` has nothing in `{query.range.text}`.")


def ambiguous_tables(found: Sequence[DataTable]) -> ModelError:
    areas, second = [table.area for table in found], found[1]
    message = f"another table starts here, so {listed(areas, 'or')} could be meant."
    hint = f'Say which, such as `range "{areas[0]}"`.'
    return second.grid.fault(second.header, second.columns[0], message, hint)


def _under_named_header(grid: Grid, area: Area | None, query: Query) -> DataTable | None:
    """Find the table under a row that has the query's titles. That row must be near the top, under
    a blank row, or just above the range."""
    wanted = {folded(cleaned(title.text)) for title in query.titles}
    rows = rows_inside(grid, area and area._replace(top=max(1, area.top - 1)), query)
    for at, row in enumerate(rows[:-1]):
        may_head = at < headers.TITLE_ROWS or row.number > rows[at - 1].number + 1
        if may_head and wanted <= set(map(folded, row.cells)):
            return _tables(grid, rows[at:], headed=True)[0]
    return None


def _tables(
    grid: Grid, rows: list[Row], headed: bool = False, split: bool = True
) -> list[DataTable]:
    at, top = (0, rows[0]) if headed else headers.header(rows)
    starts = [(at + 1 + start, sure) for start, sure in headers.stacked(rows[at + 1 :], top)]
    found = []
    for (start, _), (end, sure) in pairwise([(0, True), *starts, (len(rows), True)]):
        section = rows[start:end]
        at, top = headers.header(section) if start else (at, top)
        body = section[at + 1 :]
        if len(body) > 1 and headers.is_units(body[0], top, body[1]):
            body = body[1:]
        if body := _without_footnotes(body, top):
            filled = _filled(top, body)
            columns = [column for column in filled if column < len(top.cells)]
            below = rows[end] if end < len(rows) else None
            table = DataTable(grid, top, body, columns, at > 0, below=below, surely_ends=sure)
            blocks = tuple(_blocks(table, section, filled)) if split else ()
            found.append(replace(table, blocks=blocks))
    return found


def _filled(top: Row, rows: list[Row]) -> list[int]:
    width = max(len(row.cells) for row in rows)
    unnamed = (column for column in range(width) if top.at(column) == "")
    if width > 2 * len(top.cells) + 10:  # a stray cell far out: one pass is less than one a column
        return sorted({column for row in [top, *rows] for column in row.filled})
    return sorted([*top.filled, *(c for c in unnamed if any(row.at(c) != "" for row in rows))])


def _blocks(whole: DataTable, rows: list[Row], filled: list[int]) -> Iterator[DataTable]:
    runs = [[c for _, c in run] for _, run in groupby(enumerate(filled), lambda p: p[1] - p[0])]
    for run in runs if len(runs) > 1 else ():
        own = list(between(rows, run[0], run[-1]))
        # One column alone cannot show which of its first cells are titles.
        if headed := len(run) == 1 and whole.header.at(run[0]) != "":
            own = list(between([whole.header, *whole.rows], run[0], run[0]))
        yield from _tables(whole.grid, own, headed, split=False)


def _without_footnotes(rows: list[Row], top: Row) -> list[Row]:
    """Drop the notes at the foot of a table, which stand alone in their rows under a blank row."""
    end = len(rows)
    for at in range(len(rows) - 1, 0, -1) if len(top.cells) > 1 else ():
        if len(rows[at].filled) > 1:
            break
        if rows[at].number > rows[at - 1].number + 1 and _FOOTNOTE.match(shown(rows[at].cells[-1])):
            end = at
    return rows[:end]
