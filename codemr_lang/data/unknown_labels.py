"""Decides which rows and columns with unknown labels are passed over, and which are faults."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from codemr_lang.data import labels, numbers, totals
from codemr_lang.data.domains import Domain
from codemr_lang.data.grid import UNCOMPUTED, Cell, Row, folded, shown
from codemr_lang.data.keys import columns_by_set
from codemr_lang.data.layout import Layout
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.diagnostics import Diagnostic
from codemr_lang.model.members import Axis, Member, member, written
from codemr_lang.phrases import suggestion

_SKIP = "If it is not meant to be read, add `skip others`."
_MOST_SPELLINGS = 200  # they are slow to compare


class _UnknownRow(NamedTuple):
    row: Row
    domain: Domain
    columns: list[int]
    absent: list[Member]
    """The members of its set that no row has."""

    @property
    def cells(self) -> list[Cell]:
        return [self.row.at(column) for column in self.columns]


def judge_rows(found: Layout, query: Query) -> tuple[list[bool], Iterator[Diagnostic]]:
    """Return whether each row has members for labels, and the messages about those that do not."""
    table, kept = found.table, [True] * len(found.table.rows)
    unknown: dict[int, _UnknownRow] = {}
    left_out = set[int]()
    for domain, columns in columns_by_set(found.down, found.keys):
        for place, column in () if domain.is_listed_in(table, columns) else enumerate(columns):
            if (cell := domain.match(table, column, place).swappable) is not None:
                raise table.fault_at(column, cell, labels.SWAPPABLE, labels.WRITE_YEAR_FIRST)
        items, members = domain.items(table, columns), domain.whole.members
        if outside := [at for at, item in enumerate(items) if item not in members]:
            present, subset = set(items), domain.is_drawn_from(table, columns)
            absent = [item for item in members if item not in present]
            dropped = _dropped_rows(domain, table, columns)
            left_out.update(at for at in outside if table.rows[at].number in dropped)
            for at in outside:
                kept[at], row = False, table.rows[at]
                blank = any(row.at(column) == "" for column in columns)
                if blank or not (domain.leaves_out(items[at]) or subset):
                    unknown.setdefault(at, _UnknownRow(row, domain, columns, absent))
    meant = [s for at, s in unknown.items() if not (at in left_out and "" in s.cells)]
    return kept, _diagnose_rows(found, query, meant, kept)


def _dropped_rows(domain: Domain, table: DataTable, columns: list[int]) -> set[int]:
    """Return the numbers of the rows that a set left out, if it was read from these columns."""
    dropped = set[int]()
    for own in domain.own:
        if own.table.header is table.header and own.columns == columns:
            dropped |= {r.number for r in own.table.rows} - {r.number for r in own.kept.rows}
    return dropped


def _diagnose_rows(
    found: Layout, query: Query, unknown: list[_UnknownRow], kept: list[bool]
) -> Iterator[Diagnostic]:
    table, grid, values = found.table, found.table.grid, list(found.values)
    unknown = [s for s in unknown if any(s.row.at(column) != "" for column in values)]
    if not unknown:
        return
    rows = table.only(kept).rows
    summed = {table.rows[at].number for at in totals.total_rows(table, found.keys)}
    seen: set[tuple[Cell, ...]] = set()
    unexplained = []
    for one in unknown:
        row, cells = one.row, one.cells
        words = row.cells if set(cells) == {""} else [row.at(column) for column in found.keys]
        named = totals.says_total if one.absent else totals.mentions_total
        if row.number not in summed and not any(map(named, words)) and tuple(cells) not in seen:
            seen.add(tuple(cells))
            unexplained.append(one)
    for n, one in enumerate(unexplained):
        row, domain, columns, absent = one
        cells, name, label = one.cells, domain.whole.name, written(_item(one.cells))
        unlabelled = all(row.at(column) == "" for column in found.keys)
        at_foot = len(unexplained) == 1 and rows and row.number > rows[-1].number and not absent
        sums = at_foot and len(rows) > 1 and totals.all_sums(row, rows, values)
        near = suggestion(label, map(written, absent)) if n < _MOST_SPELLINGS else ""
        if (sums and (unlabelled or values[1:])) or (unlabelled and query.skip_others):
            continue
        if broken := [c for c in columns if _is_broken(row.at(c))]:
            what = row.at(broken[0]) or "blank"
            message = f"this needs a member of {name}, but it is {what}."
            yield grid.diagnostic(row, broken[0], message, "Fill it in.")
        elif query.skip_others:
            if near:
                yield grid.warning(row, columns[0], f"the row of `{label}` is passed over.", near)
        elif at_foot and values[1:] and not labels.is_like(cells[0], domain.axes[0].members):
            message = f"`{label}` is not a member of {name}, so its row is passed over."
            yield grid.warning(row, columns[0], message, _SKIP)
        else:
            known = [domain.match(table, c, place).members for place, c in enumerate(columns)]
            wrong = (c for c, k in zip(columns, known, strict=True) if row.at(c) not in k)
            message, hint = _complaint(domain.whole, cells, near)
            yield grid.diagnostic(row, next(wrong, columns[0]), message, hint)


def _is_broken(cell: Cell) -> bool:
    return cell in ("", UNCOMPUTED) or folded(cell) in numbers.ERRORS


def _item(cells: Sequence[Cell]) -> Any:
    return tuple(map(member, cells)) if cells[1:] else member(cells[0])


def _complaint(axis: Axis, cells: Sequence[Cell], near: str) -> tuple[str, str]:
    """Word the error for an unknown label. What looks misspelled is not offered `skip others`."""
    message, hint = axis.not_a_member(_item(cells))
    return message, near or f"{hint} If it belongs there, add it to the set. {_SKIP}"


def judge_columns(found: Layout, query: Query) -> Iterator[Diagnostic]:
    if found.across is None:
        return
    table, axis, header = found.table, found.across.whole, found.table.header
    present = set(found.values.values())
    absent = [m for m in axis.members if (m,) not in present]
    for column in found.others:
        title, cells = header.at(column), table.cells(column)
        near = suggestion(shown(title), absent)
        may_be_values = query.words and bool(absent)
        text = set(cells) <= {""} or (table.is_text(column) and not may_be_values)
        if query.skip_others:
            if near and not text:
                message = f"the column of `{shown(title)}` is passed over."
                yield table.grid.warning(header, column, message, near)
        elif (text and not near) or totals.says_total(title):
            continue
        elif title == "":
            message = "these numbers have no header, so they are passed over."
            say = table.grid.diagnostic if absent else table.grid.warning
            yield say(header, column, message, f"Name the member. {_SKIP}")
        elif absent or labels.is_like(title, axis.members):
            yield table.grid.diagnostic(header, column, *_complaint(axis, [title], near))
        elif not (totals.mentions_total(title) or _holds_sums(found, column)):
            message = f"`{shown(title)}` is not a member of {axis.name}, so it is passed over."
            yield table.grid.warning(header, column, message, _SKIP)


def _holds_sums(found: Layout, column: int) -> bool:
    rows = list(islice((row for row in found.table.rows if row.at(column) != ""), 100))
    enough = len(rows) > 1 and len(found.values) > 1
    return enough and all(totals.is_sum(r.at(column), [*map(r.at, found.values)]) for r in rows)
