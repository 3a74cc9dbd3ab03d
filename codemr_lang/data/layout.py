"""Where the values of data stand: in which table, under which columns, beside which keys."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from codemr_lang.data import doubts, extent, filters, labels
from codemr_lang.data.domains import Domain
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import Row, folded, shown
from codemr_lang.data.keys import key_columns, subscripts
from codemr_lang.data.request import Request
from codemr_lang.data.table import Table
from codemr_lang.diagnostics import Diagnostic, fault
from codemr_lang.model.model import Key
from codemr_lang.phrases import counted, listed


@dataclass(frozen=True)
class Layout:
    """A long table has one column of `values`. A matrix has one for each member `across`, which it
    adds to the key; its `others` are the columns that are neither these nor keys."""

    whole: Table
    table: Table
    """The rows that `where` and `row` leave."""
    down: Sequence[Domain]
    keys: list[int]
    values: dict[int, Key]
    across: Domain | None = None
    others: Sequence[int] = ()


def layout(
    file: DataFile, request: Request, name: str, domains: Sequence[Domain], notes: list[Diagnostic]
) -> Layout:
    grid, area = file.grid(request, notes)
    if area and area[:2] == area[2:] and not (domains or request.titles or request.row):
        one = Table(grid, Row(area.top, []), extent.inside(grid, area, request), [area.left])
        return Layout(one, one, (), [], {area.left: ()})
    whole = _choose(extent.tables(grid, area, request), request, domains, notes)
    named = [whole.column(title) for title in request.columns]
    doubts.check(whole, request, notes)
    table = filters.filtered(whole, request, notes)
    fixed = [table.column(test.column) for test in request.where if test.relation == "="]
    if request.row:
        table, column = filters.named_row(table, request.row, request)
        fixed.append(column)
    arity = len(subscripts(domains))
    members = _across(table, request, domains, named)
    if len(request.keys) not in (0, arity - bool(members)):
        message = f"`{name}` needs {counted(arity - bool(members), 'column')} of members here."
        raise fault(request.keys[0].span, message, "Name one for each subscript, in its order.")
    if not (named or request.keys or request.row) and domains:
        _check_header(table, name, domains, members)

    def keys_among(down: Sequence[Domain], taken: Sequence[int], first_value: int) -> list[int]:
        free = [column for column in table.columns if column not in taken]
        if len(varying := [c for c in free if c not in fixed]) >= len(subscripts(down)):
            free = varying + [c for c in fixed if c in free and _is_named(table, c, down)]
        return key_columns(table, down, free, first_value, request, notes)

    if members:
        *down, last = domains
        down += [last.part(slice(-1))] if last.axes[1:] else []
        keys = keys_among(down, list(members), min(members))
        others = [c for c in named or table.columns if c not in {*members, *keys, *fixed}]
        return Layout(whole, table, down, keys, members, last.part(slice(-1, None)), others)
    if named:
        return Layout(whole, table, domains, keys_among(domains, named, named[0]), {named[0]: ()})
    if len(table.columns) <= arity:
        message = (
            f"`{grid.name}` has {counted(len(table.columns), 'column')}, and needs {arity + 1}."
        )
        raise fault(request.span, message, "First one for each index, then one for the values.")
    keys = keys_among(domains, [], table.columns[-1])
    column = _value_column(whole, keys, fixed, request, domains)
    return Layout(whole, table, domains, keys, {column: ()})


def _is_named(table: Table, column: int, domains: Sequence[Domain]) -> bool:
    return any(folded(table.title(column)) in d.titles(place) for d, place in subscripts(domains))


def _across(
    table: Table, request: Request, domains: Sequence[Domain], named: list[int]
) -> dict[int, Key]:
    """The columns whose headers are members of the last subscript, if this is a matrix."""
    arity = len(subscripts(domains))
    if not domains and named[1:]:
        raise fault(request.columns[1].span, "A single value comes from one column.")
    if not domains or len(named) == 1 or (len(request.keys) == arity and not named):
        return {}
    keys = [table.column(key) for key in request.keys]
    columns = named or [c for c in table.columns[0 if keys else arity - 1 :] if c not in keys]
    found, swappable = labels.match(map(table.header.at, columns), domains[-1].known[-1])
    if swappable is not None:
        column = table.header.cells.index(swappable)
        raise table.grid.fault(table.header, column, labels.SWAPPABLE, labels.WRITE_YEAR_FIRST)
    members: dict[int, Key] = {
        c: (found[h],) for c in columns if (h := table.header.at(c)) in found
    }
    for title, column in zip(request.columns, named, strict=False):
        if column not in members:
            hint = "Several columns are those of a matrix. Name columns of members after `keys`."
            raise fault(title.span, domains[-1].axes[-1].stranger(title.text)[0], hint)
    by_chance = arity == 1 and not request.row and len(members) < min(2, len(columns))
    return {} if by_chance else members


def _value_column(
    table: Table, keys: list[int], fixed: list[int], request: Request, domains: Sequence[Domain]
) -> int:
    rest = [column for column in table.columns if column not in keys]
    rest = [column for column in rest if column not in fixed] or rest
    rest = [column for column in rest if not table.is_text(column)] or rest
    if len(rest) == 1:
        return rest[0]
    hint = f"Say which, such as `column {table.quoted(rest[:1])}`."
    if len(subscripts(domains)) > 1 or (domains and request.row):
        hint += f" For a matrix, the header must hold members of {domains[-1].whole.name}."
    message = f"The values could be in any of the columns {listed(map(table.title, rest), 'or')}."
    raise fault(request.span, message, hint)


def _check_header(
    table: Table, name: str, domains: Sequence[Domain], across: dict[int, Key]
) -> None:
    axes = [axis for domain in domains for axis in domain.axes]
    header, (corner, *rest) = table.header, table.columns
    complete = len(across) == len(table.columns) - len(axes) + 1
    if not table.rows or (complete and (axes[1:] or len(table.rows) == 1)):
        return
    below = table.rows[0].at(corner)
    found = labels.match([*header.cells, below], axes[0].members).members
    if header.at(corner) in found and corner not in across:
        message = (
            f"`{shown(header.at(corner))}` is a member of {axes[0].name}, but the first row is "
            "the header."
        )
        hint = "Start with a row that names the columns."
        raise table.grid.fault(header, corner, message, hint)
    turned = len(axes) == 2 and rest and all(header.at(column) in found for column in rest)
    if turned and below not in found:
        message = f"{axes[0].name} run across here, but `{name}` has them as rows."
        hint = f"Transpose the table, or declare `{name}[{axes[1].name}, {axes[0].name}]`."
        raise table.grid.fault(header, rest[0], message, hint)


def _choose(
    found: list[Table], request: Request, domains: Sequence[Domain], notes: list[Diagnostic]
) -> Table:
    """The one table that has the named columns and the members."""
    if not (found[1:] or found[0].blocks):
        return found[0]
    fitting = []
    for whole in found:
        blocks = [block for block in whole.blocks if extent.has_titles(block, request)]
        # Only labels, not numbers that happen to be members, make a block a table of its own.
        least = 2 if domains and extent.has_titles(whole, request) and not request.keys else 1
        own = [block for block in blocks if _fit(block, request, domains) >= least]
        beside = [
            b for b in whole.blocks if b not in own and b.header.number == whole.header.number
        ]
        if own and (request.columns or all(block.stands_alone for block in beside)):
            fitting += own
        elif extent.has_titles(whole, request):
            fitting.append(whole)
        else:
            fitting += blocks
    fits = [_fit(table, request, domains) for table in fitting]
    most = max(fits)
    best = [table for table, fit in zip(fitting, fits, strict=True) if fit == most]
    if best[1:] and most:
        raise extent.several(best)
    if domains and request.columns and not (request.keys or request.range):
        notes += _across_a_gap(best[0], found, request, domains)
    return best[0]


def _fit(table: Table, request: Request, domains: Sequence[Domain]) -> int:
    """0 if it lacks the row or some set's members; 1 if it has them only as unnamed numbers."""
    with_header = table if request.columns else replace(table, rows=[table.header, *table.rows])
    if request.row and not filters.labelled(with_header, request.row, request):
        return 0
    values = [column for title in request.columns for column in table.called(title.text)]
    fits = []
    for n, (domain, place) in enumerate(wanted := subscripts(domains), 1):
        found = [
            (domain.match(table, column, place).members, _is_named(table, column, [domain]))
            for column in table.columns
            if column not in values
        ]
        if n == len(wanted) and len(values) != 1:
            found.append((labels.match(table.header.cells, domain.known[place]).members, True))
        sure = (named or str in map(type, held.values()) for held, named in found if held)
        fits.append(max((1 + is_sure for is_sure in sure), default=0))
    return max(fits, default=1) if all(fits) else 0


def _across_a_gap(
    table: Table, found: list[Table], request: Request, domains: Sequence[Domain]
) -> list[Diagnostic]:
    """Where a blank column could as well be a spacer as the edge of a table, and it matters."""
    whole = next(whole for whole in found if table is whole or table in whole.blocks)
    column, first = table.column(request.columns[0]), whole.columns[0]
    block = next((block for block in whole.blocks if column in block.columns), None)
    if block is None or first in block.columns or not block.stands_alone:
        return []
    near, far = block.title(block.columns[0]), whole.title(first)
    if table is whole:
        cells = block.cells(block.columns[0])
        doubtful = len(set(cells)) == len(cells)
    else:
        others = (other for other in whole.blocks if first in other.columns)
        doubtful = folded(near) != folded(far) and any(_fit(o, request, domains) for o in others)
    used, unused = (far, near) if table is whole else (near, far)
    message = f"these values are read by the labels under `{used}`, not those under `{unused}`."
    hint = f'Say which with `keys`, as in `keys "{used}"`.'
    return [table.grid.warning(table.header, column, message, hint)] if doubtful else []
