"""`read` for a set: the members in one column."""

import math
from collections.abc import Iterator
from itertools import pairwise

from codemr_lang import size_limits
from codemr_lang.building.formulas import Formulas
from codemr_lang.data import numbers
from codemr_lang.data.files import read_grid
from codemr_lang.data.grid import UNCOMPUTED, Row, folded, shown
from codemr_lang.data.sources import Sources
from codemr_lang.data.table import TOTAL, Table, table
from codemr_lang.diagnostics import fault
from codemr_lang.model.members import Members, member
from codemr_lang.model.model import Member
from codemr_lang.syntax import ast


def read_set(formulas: Formulas, node: ast.Read, sources: Sources) -> Members:
    if node.default:
        raise fault(node.default.span, "A set has no `default`.", "Remove it.")
    found = open_table(formulas, node, sources)
    column = (
        found.column((node.columns or [None])[0])
        if (node.columns or [None])[0]
        else found.columns[0]
    )
    if len(found.rows) > size_limits.MEMBERS:
        raise fault(
            node.span,
            f"This has {len(found.rows):,} rows; a set's limit is {size_limits.MEMBERS:,}.",
        )
    first_in: dict[Member, Row] = {}
    for row in found.rows:
        cell = row.at(column)
        if cell in ("", UNCOMPUTED) or shown(cell) in ("NaN", "nan", "#N/A", "#REF!"):
            what = f"it holds {cell}" if cell else "it is blank"
            raise found.grid.fault(row, column, f"this needs a member, but {what}.", "Fill it in.")
        # A long table names each member many times, but never in two equal rows.
        if (
            first := first_in.setdefault(member(cell), row)
        ) is not row and first.cells == row.cells:
            message = f"`{shown(cell)}` is already in row {first.number}."
            raise found.grid.fault(row, column, message, "Remove one of the two rows.")
    if TOTAL.search(folded(found.rows[-1].at(column))) and any(_sums(found, column)):
        raise found.grid.fault(found.rows[-1], column, "this row holds totals.", "Remove it.")
    for row, message in _doubtful_rows(found, column):
        note = found.grid.warning(row, column, message, "Check that this is what you mean.")
        formulas.scope.diagnostics.append(note)
    return dict.fromkeys(first_in)


def _sums(found: Table, members: int) -> list[bool]:
    """For each column of numbers, whether its last is the sum of the rest. As a member, a row of
    totals would double every sum."""

    def is_sum(column: int, sign: str) -> bool:
        *parts, total = (numbers.parse(row.at(column), sign) or 0.0 for row in found.rows)
        return bool(total) and math.isclose(sum(parts), total, rel_tol=0.001)

    numeric = (c for c in found.columns if c != members and numbers.is_number(found.rows[-1].at(c)))
    return [is_sum(column, ".") or is_sum(column, ",") for column in numeric]


def _doubtful_rows(found: Table, column: int) -> Iterator[tuple[Row, str]]:
    last, title = found.rows[-1], shown(found.header.at(column))
    if len(found.rows) > 3 and all(_sums(found, column) or [False]):
        yield (
            last,
            f"`{shown(last.at(column))}` is read as a member, but holds the sums of the rest.",
        )
    elif TOTAL.search(folded(last.at(column))) or len(last.filled) == 1 < len(found.rows[0].filled):
        yield last, f"`{shown(last.at(column))}` is read as a member."
    for before, row in pairwise(found.rows):
        words = row.filled[1:] and not any(map(numbers.is_number, row.cells))
        if words and row.number > before.number + 1 and any(map(numbers.is_number, before.cells)):
            yield (
                row,
                f"`{shown(row.at(column))}` is read as a member, not as a second table's header.",
            )
    stems = {shown(row.at(column)).rstrip("0123456789") for row in [found.header, *found.rows[:3]]}
    if title[-1:].isdigit() and len(stems) == 1:
        yield found.header, f"`{title}` is read as the header, not as a member."


def open_table(formulas: Formulas, node: ast.Read, sources: Sources) -> Table:
    notes = formulas.scope.diagnostics
    data = sources.data(node.path.value, node.path.span)
    return table(read_grid(data, node, notes), (node.columns or [None])[0], notes)
