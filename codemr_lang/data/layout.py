"""Finds where the values of data stand: in which table and columns, and beside which keys."""

from collections.abc import Sequence
from dataclasses import dataclass

from codemr_lang.data import filters, labels
from codemr_lang.data.domains import Domain
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import Row
from codemr_lang.data.keys import backwards, key_columns, subscripts
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_checks import check_table
from codemr_lang.data.table_choice import check_gap, choose_table
from codemr_lang.data.table_search import find_tables, rows_inside
from codemr_lang.diagnostics import fault
from codemr_lang.model.members import Key
from codemr_lang.phrases import counted, listed


@dataclass(frozen=True)
class Layout:
    """The place of data in a table. A long table has one column of `values`. A matrix has one for
    each member `across`, which ends the key; its `others` are neither values nor keys."""

    whole: DataTable
    table: DataTable
    """The rows that `where` and `row` leave."""
    down: Sequence[Domain]
    keys: list[int]
    values: dict[int, Key]
    across: Domain | None = None
    others: Sequence[int] = ()


def layout(file: DataFile, query: Query, name: str, domains: Sequence[Domain]) -> Layout:
    grid, area = file.grid(query)
    if area and area[:2] == area[2:] and not (domains or query.titles or query.row):
        one = DataTable(grid, Row(area.top, []), rows_inside(grid, area, query), [area.left])
        return Layout(one, one, (), [], {area.left: ()})
    found = find_tables(grid, area, query)
    whole = choose_table(found, query, domains)
    named = [whole.column(title) for title in query.columns]
    check_table(whole, query)
    table = filters.filtered(whole, query)
    fixed = [table.column(test.column) for test in query.where if test.relation == "="]
    if query.row:
        table, column = filters.named_row(table, query.row, query)
        fixed.append(column)
    arity = len(subscripts(domains))
    members = _across(table, query, domains, named)
    if len(query.keys) not in (0, arity - bool(members)):
        message = f"`{name}` needs {counted(arity - bool(members), 'column')} of members here."
        raise fault(query.keys[0].span, message, "Name one for each subscript, in its order.")
    if not (named or query.keys or query.row) and domains:
        _check_header(table, name, domains, members)

    def keys_among(down: Sequence[Domain], taken: Sequence[int], first_value: int) -> list[int]:
        free = [column for column in table.columns if column not in taken]
        if len(varying := [c for c in free if c not in fixed]) >= len(subscripts(down)):
            titled = (c for c in fixed if c in free and any(d.names(table, c) for d in down))
            free = [*varying, *titled]
        keys = key_columns(table, down, free, first_value, query)
        query.notes.extend(() if query.keys else backwards(table, down, keys))
        return keys

    if members:
        *down, last = domains
        down += [last.part(slice(-1))] if last.axes[1:] else []
        keys = keys_among(down, list(members), min(members))
        others = [c for c in named or table.columns if c not in {*members, *keys, *fixed}]
        return Layout(whole, table, down, keys, members, last.part(slice(-1, None)), others)
    if arity > 1 and not (named or query.keys or query.skip_others):
        _require_last_members(table, domains[-1], arity)
    if named:
        keys = keys_among(domains, named, named[0])
        if keys and not query.keys:
            query.notes.extend(check_gap(found, whole, domains[0], keys, named[0]))
        return Layout(whole, table, domains, keys, {named[0]: ()})
    if len(table.columns) <= arity:
        width = counted(len(table.columns), "column")
        message = f"`{grid.name}` has {width}, and needs {arity + 1}."
        raise fault(query.span, message, "First one for each index, then one for the values.")
    keys = keys_among(domains, [], table.columns[-1])
    column = _value_column(whole, keys, fixed, query, domains)
    return Layout(whole, table, domains, keys, {column: ()})


def _across(
    table: DataTable, query: Query, domains: Sequence[Domain], named: list[int]
) -> dict[int, Key]:
    """Find the columns whose headers are members of the last subscript, if this is a matrix."""
    arity = len(subscripts(domains))
    if not domains and named[1:]:
        raise fault(query.columns[1].span, "A single value comes from one column.")
    if not domains or len(named) == 1 or (len(query.keys) == arity and not named):
        return {}
    keys = [table.column(key) for key in query.keys]
    columns = named or [c for c in table.columns[0 if keys else arity - 1 :] if c not in keys]
    found, swappable = labels.match(map(table.header.at, columns), domains[-1].known[-1])
    if swappable is not None:
        column = table.header.cells.index(swappable)
        raise table.grid.fault(table.header, column, labels.SWAPPABLE, labels.WRITE_YEAR_FIRST)
    titles = {column: table.header.at(column) for column in columns}
    members: dict[int, Key] = {c: (found[title],) for c, title in titles.items() if title in found}
    for title, column in zip(query.columns, named, strict=False):
        if column not in members:
            hint = "Several columns are those of a matrix. Name columns of members after `keys`."
            raise fault(title.span, domains[-1].axes[-1].not_a_member(title.text)[0], hint)
    by_chance = arity == 1 and not query.row and len(members) < min(2, len(columns))
    return {} if by_chance else members


def _require_last_members(table: DataTable, domain: Domain, arity: int) -> None:
    """Refuse a matrix under other headers (January for Jan), which would pass for a long table."""
    rest, axis = table.columns[arity - 1 :], domain.axes[-1]
    if not (rest and table.rows) or any(map(table.is_text, rest)):
        return
    if not any(domain.match(table, c, len(domain.axes) - 1).members for c in table.columns):
        titles = listed((f"`{table.title(column)}`" for column in rest), most=4)
        message = f"no member of {axis.name} is among the headers {titles}, or in a column."
        hint = f"{axis.not_a_member('')[1]} Spell them alike in the model and in the file."
        raise table.grid.fault(table.header, rest[0], message, hint)


def _value_column(
    table: DataTable, keys: list[int], fixed: list[int], query: Query, domains: Sequence[Domain]
) -> int:
    rest = [column for column in table.columns if column not in keys]
    rest = [column for column in rest if column not in fixed] or rest
    rest = [column for column in rest if query.words or not table.is_text(column)] or rest
    if len(rest) == 1:
        return rest[0]
    hint = f"Say which, such as `column {table.quoted(rest[:1])}`."
    if len(subscripts(domains)) > 1 or (domains and query.row):
        hint += f" For a matrix, the header must hold members of {domains[-1].whole.name}."
    message = f"The values could be in any of the columns {listed(map(table.title, rest), 'or')}."
    raise fault(query.span, message, hint)


def _check_header(
    table: DataTable, name: str, domains: Sequence[Domain], across: dict[int, Key]
) -> None:
    axes = [axis for domain in domains for axis in domain.axes]
    header, (corner, *rest) = table.header, table.columns
    complete = len(across) == len(table.columns) - len(axes) + 1
    if not table.rows or (complete and (axes[1:] or len(table.rows) == 1)):
        return
    below = table.rows[0].at(corner)
    found = labels.match([*header.cells, below], axes[0].members).members
    if header.at(corner) in found and corner not in across:
        title = table.title(corner)
        message = f"`{title}` is a member of {axes[0].name}, but the first row is the header."
        hint = "Start with a row that names the columns."
        raise table.grid.fault(header, corner, message, hint)
    turned = len(axes) == 2 and rest and all(header.at(column) in found for column in rest)
    if turned and below not in found:
        message = f"{axes[0].name} run across here, but `{name}` has them as rows."
        hint = f"Transpose the table, or declare `{name}[{axes[1].name}, {axes[0].name}]`."
        raise table.grid.fault(header, rest[0], message, hint)
