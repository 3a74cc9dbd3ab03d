"""Reads a set: the members in one column of a table, or the tuples in several."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

from codemr_lang import size_limits
from codemr_lang.data import dates, numbers, totals
from codemr_lang.data.files import DataFile
from codemr_lang.data.filters import filtered
from codemr_lang.data.grid import UNCOMPUTED, Area, Cell, Grid, Row, Turned, shown
from codemr_lang.data.headers import has_numbers
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_checks import check_table
from codemr_lang.data.table_search import ambiguous_tables, find_tables, has_titles, rows_inside
from codemr_lang.diagnostics import Diagnostic, fault
from codemr_lang.model.members import Members, member, written

_NO_LABEL = {"", UNCOMPUTED, "NaN", "nan", *map(str.upper, numbers.ERRORS)}


@dataclass(frozen=True, eq=False)
class Listing:
    """The columns of a table that list a set. `kept` lacks the rows that the set leaves out."""

    table: DataTable
    columns: list[int]
    kept: DataTable

    @cached_property
    def members(self) -> Members:
        return dict.fromkeys(items(self.kept, self.columns, self.table))

    @cached_property
    def every(self) -> Members:
        """All that the columns hold, with the rows that the set leaves out."""
        if self.kept is self.table:
            return self.members
        return dict.fromkeys(items(self.table, self.columns))


def items(table: DataTable, columns: Sequence[int], whole: DataTable | None = None) -> list[Any]:
    """Return the member or the tuple of each row, as it is first written in the `whole` table."""
    whole = whole or table

    def made() -> list[Any]:
        parts = []
        for column in columns:
            cells = whole.distinct(column)
            again = whole.once(("again", column), partial(dates.first_spellings, cells))
            members = {cell: member(again.get(cell, cell)) for cell in table.distinct(column)}
            parts.append(list(map(members.__getitem__, table.cells(column))))
        return list(zip(*parts, strict=True)) if parts[1:] else parts[0]

    return table.once(("items", whole, *columns), made)


def locate(file: DataFile, query: Query) -> Listing:
    """Find the table and the columns of a set, before any row is filtered or checked."""
    grid, area = file.grid(query)
    if area and area.top == area.bottom and not query.titles:
        [row] = rows_inside(grid, area, query)
        rows: list[Row] = [Turned.of(row, column) for column in row.filled]
        return Listing(across := DataTable(grid, Row(row.number, [""]), rows, [0]), [0], across)
    found = [b for whole in find_tables(grid, area, query) for b in _blocks(whole, query)]
    listings = [
        Listing(table, [table.column(name) for name in query.columns] or table.columns[:1], table)
        for table in found
    ]
    first, *others = listings
    if any(list(other.members) != list(first.members) for other in others):
        raise ambiguous_tables(found)
    check_table(first.table, query)
    if area and not query.titles:
        _check_range(grid, area, first.table, query)
    return first


def _blocks(whole: DataTable, query: Query) -> list[DataTable]:
    found = [block for block in whole.blocks if has_titles(block, query)]
    if not query.columns:
        found = [b for b in found if b.columns[0] == whole.columns[0]]
    if len(found) == 1 and not found[0].columns[1:] and len(found[0].rows) == len(whole.rows):
        return [whole]
    return found or [whole]


def _check_range(grid: Grid, area: Area, table: DataTable, query: Query) -> None:
    """Check that a range has its header, or else its first member would be taken for one."""
    column, title = table.columns[0], table.title(table.columns[0])
    above = [row for row in grid.rows if row.number == table.header.number - 1 < area.top]
    message = f"`{title}` is read as the header, not as a member."
    hint = f'If it is the header, add `column "{title}"`.'
    if above and all(above[0].at(c) != "" for c in table.columns):
        message = f"`{title}` may be the header or the first member."
        hint += f' If not, add `column "{shown(above[0].at(column))}"`.'
        raise grid.fault(table.header, column, message, hint)
    if not table.columns[1:]:
        query.notes.append(grid.warning(table.header, column, message, hint))


def read_members(file: DataFile, query: Query) -> Listing:
    whole = locate(file, query)
    columns, table = whole.columns, _without_totals(whole, query)
    found = Listing(whole.table, columns, filtered(table, query))
    _require_labels(found.kept, columns)
    if len(found.members) > size_limits.MEMBERS:
        message = f"This has {len(found.members):,} members; the limit is {size_limits.MEMBERS:,}."
        raise fault(query.span, message)
    if len(found.members) < len(found.kept.rows):
        _require_distinct_rows(found.kept, columns)
    if found.kept.rows:
        query.notes.extend(_case_variants(found.kept, columns))
        query.notes.extend(_unlikely_members(found, query))
    return found


def _without_totals(whole: Listing, query: Query) -> DataTable:
    table, columns = whole.table, whole.columns
    found = table.once(("total rows", *columns), lambda: totals.total_rows(table, columns))

    def without() -> DataTable:
        mentions = (cell for column in columns for cell in totals.mentions(table, column))
        words = set(filter(totals.says_total, mentions))
        labels = zip(*map(table.cells, columns), strict=True)
        plain = (set(cells) != {""} and words.isdisjoint(cells) for cells in labels)
        return table.only([at not in found and kept for at, kept in enumerate(plain)])

    if query.skip_others:
        return table.once(("without totals", *columns), without)
    kept = {row.number for row in filtered(table, query).rows} if found else set()
    for at, column in found.items():
        if table.rows[at].number in kept:
            hint = "Add `skip others` to pass over rows of totals."
            raise table.grid.fault(table.rows[at], column, "this row holds totals.", hint)
    return table


def _require_labels(table: DataTable, columns: list[int]) -> None:
    for column in columns:
        for cell in table.distinct(column):
            if cell in _NO_LABEL:
                what = f"it holds {cell}" if cell else "it is blank"
                message = f"this needs a member, but {what}."
                raise table.fault_at(column, cell, message, "Fill it in.")


def _require_distinct_rows(table: DataTable, columns: list[int]) -> None:
    """Refuse two equal rows. A long table may name a member many times, but in different rows."""
    first_in: dict[Any, Row] = {}
    for item, row in zip(items(table, columns), table.rows, strict=True):
        if (first := first_in.setdefault(item, row)) is not row and first.cells == row.cells:
            message = f"`{written(item)}` is already in row {first.number}, which is just the same."
            hint = "If both rows count, give them different names, or add them up in one."
            raise table.grid.fault(row, columns[0], message, hint)


def _case_variants(table: DataTable, columns: list[int]) -> Iterator[Diagnostic]:
    seen: dict[str, Cell] = {}
    for column in columns:
        for cell in table.distinct(column):
            if isinstance(cell, str) and (first := seen.setdefault(cell.casefold(), cell)) != cell:
                message = f"`{cell}` and `{first}` are read as two members."
                hint = "If they are one, spell them alike."
                yield table.warning_at(column, cell, message, hint)
                return


def _unlikely_members(found: Listing, query: Query) -> Iterator[Diagnostic]:
    table, column, rows = found.kept, found.columns[0], found.kept.rows
    grid, last, title = table.grid, rows[-1], table.title(column)

    def read_as_member(row: Row, rest: str) -> Diagnostic:
        label = shown(row.at(column))
        hint = f'If it is none, give a `range`, or add `where "{title}" != "{label}"`.'
        hint = hint if title else "If it is none, leave it out of the `range`."
        return grid.warning(row, column, f"`{label}` is read as a member{rest}.", hint)

    values = [c for c in table.columns if c not in found.columns]
    if len(rows) > 3 and totals.all_sums(last, rows[:-1], values):
        yield read_as_member(last, ", but holds the sums of the rest")
    elif totals.mentions_total(last.at(column)) or len(last.filled) == 1 < len(rows[0].filled):
        yield read_as_member(last, "")
    for cell in filter(totals.may_be_total, totals.mentions(table, column)):
        if cell != last.at(column):
            yield read_as_member(table.row_with(column, cell), "")
            break
    if not query.range:
        if row := found.table.once("second header", lambda: _second_header(found.table)):
            yield read_as_member(row, ", not as a second table's header")
        if (row := table.below) and not table.surely_ends:
            label = shown(row.at(column))
            message = f"`{label}` is read as another table's header, not as a member."
            yield grid.warning(row, column, message, f'If so, add `range "{found.table.area}"`.')
    stems = {shown(row.at(column)).rstrip("0123456789") for row in [table.header, *rows[:3]]}
    if title[-1:].isdigit() and len(stems) == 1:
        message = f"`{title}` is read as the header, not as a member."
        yield grid.warning(table.header, column, message, "If it is one, add a header above it.")


def _second_header(table: DataTable) -> Row | None:
    """Find a row of words under a blank row, unless blank rows are just how the table is spaced."""
    rows = table.rows
    if rows[-1].number - rows[0].number < len(rows):
        return None
    gaps = [(a, b) for a, b in pairwise(rows) if b.number > a.number + 1]
    for before, row in gaps:
        listing = len(gaps) <= len(rows) / 4 and row is not rows[-1] and not has_numbers(before)
        if not has_numbers(row) and (listing or (row.filled[1:] and has_numbers(before))):
            return row
    return None
