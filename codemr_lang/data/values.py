"""Reads data, which have a value for each key, from a long table or a matrix."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from operator import add, and_

from codemr_lang.data import labels, numbers
from codemr_lang.data.decimals import decimal_sign
from codemr_lang.data.domains import Domain
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import RECALCULATE, UNCOMPUTED, Cell, Finding, Row, folded, shown
from codemr_lang.data.keys import columns_by_set, subscripts
from codemr_lang.data.layout import Layout, layout
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.data.times import CLOCK
from codemr_lang.data.unknown_labels import judge_columns, judge_rows
from codemr_lang.diagnostics import Diagnostic, ModelError, warning
from codemr_lang.model.members import Axis, Key, Member, label, member
from codemr_lang.phrases import listed

_MOST_FAULTS = 5


@dataclass(frozen=True)
class Data:
    """The declaration to read values for. With `choices`, the values are members of that set."""

    name: str
    domains: Sequence[Domain]
    keys: Collection[Key]
    default: Member | None = None
    choices: Axis | None = None


def read_values(file: DataFile, query: Query, data: Data) -> dict[Key, Member]:
    found = layout(file, query, data.name, data.domains)
    kept, about_rows = judge_rows(found, query)
    before = len(query.notes)
    _report(judge_columns(found, query), query)
    _report(about_rows, query)
    warned = len(query.notes) > before
    table, starts = _keyed_rows(found, kept)
    sign = "." if data.choices else _sign(found, table, query)
    meanings = _meanings(table, list(found.values), data, sign)
    values: dict[Key, Member | None] = {}
    for column, end in found.values.items():
        keys = [start + end for start in starts] if end else starts
        values.update(zip(keys, map(meanings.get, table.cells(column)), strict=True))
    if None in values.values() or len(values) < len(starts) * len(found.values):
        _report(_faults(found, table, starts, meanings, data), query)
    query.notes.extend(currencies(table, list(found.values)))
    if missing := [key for key in data.keys if key not in values]:
        _report(_cut_off(found, missing, data), query)
        if data.default is None:
            # A default would hide a misread where nothing was found, or something passed over.
            raise _gaps(table, query, data, missing, bool(values) and not warned)
        if not values and found.table.rows:
            message = f"`{table.grid.name}` has no value for `{data.name}`; all take the default."
            query.notes.append(warning(query.span, message))
        values.update(dict.fromkeys(missing, data.default))
    return values  # type: ignore[return-value]


def _report(diagnostics: Iterable[Diagnostic], query: Query) -> None:
    """Raise the first few errors, or if there are none, note the first few warnings."""
    warnings, errors = list[Diagnostic](), list[Diagnostic]()
    for found in diagnostics:
        (errors if found.severity == "error" else warnings).append(found)
        if len(errors) == _MOST_FAULTS:
            break
    if errors:
        raise ModelError(errors)
    query.notes.extend(warnings[:_MOST_FAULTS])


def _sign(found: Layout, table: DataTable, query: Query) -> str:
    """Find the decimal sign. Where the rows to read do not tell, those that are left out may."""
    try:
        return decimal_sign(table, query, found.keys, list(found.values))
    except ModelError:
        if table is found.whole:
            raise
        return decimal_sign(found.whole, query, found.keys, list(found.values))


def _keyed_rows(found: Layout, kept: list[bool]) -> tuple[DataTable, list[Key]]:
    """Return the rows to read, and their keys. Of two for a key, one that its set left out goes."""
    table = found.table
    starts: list[Key] = [()] * len(kept)
    for n, (domain, columns) in enumerate(columns_by_set(found.down, found.keys)):
        items = domain.items(table, columns)
        parts = items if columns[1:] else list(zip(items))
        starts = list(map(add, starts, parts)) if n else parts
    for listing in (listing for domain in found.down for listing in domain.own):
        if listing.table.header is table.header and listing.kept is not listing.table:
            numbers = {row.number for row in listing.kept.rows}
            inside = [row.number in numbers for row in table.rows]
            settled = set(compress(starts, inside))
            needed = (own or key not in settled for own, key in zip(inside, starts, strict=True))
            kept = list(map(and_, kept, needed))
    return table.only(kept), list(compress(starts, kept))


def _meanings(table: DataTable, columns: list[int], data: Data, sign: str) -> dict[Cell, Member]:
    """Return the value of each different cell that has one."""
    cells = set().union(*map(table.distinct, columns))
    found: dict[Cell, Member]
    if data.choices:
        found, swappable = labels.match(cells, data.choices.members)
        found = {} if swappable is not None else found
    else:
        found = numbers_in(cells, sign)
    if data.default is not None:
        return dict.fromkeys(["", *numbers.DASHES], data.default) | found
    return found


def numbers_in(cells: Collection[Cell], sign: str) -> dict[Cell, Member]:
    """Return the cells' numbers, but no cents among other amounts: 50¢ would pass for $50."""
    found: dict[Cell, Member] = {c: v for c in cells if (v := numbers.parse(c, sign)) is not None}
    cents = {cell for cell in found if isinstance(cell, str) and ("¢" in cell or "￠" in cell)}
    if cents and any(value and cell not in cents for cell, value in found.items()):
        return {cell: value for cell, value in found.items() if cell not in cents}
    return found


def currencies(table: DataTable, columns: list[int]) -> Iterator[Diagnostic]:
    """Warn of a column that has amounts in several currencies."""
    for column in columns:
        cells = table.distinct(column)
        marked = (c for c in cells if isinstance(c, str) and ("$" in c or not c.isascii()))
        signs = {sign: cell for cell in marked if (sign := numbers.currency(cell))}
        if len(signs) > 1:
            first, second, *_ = signs.values()
            message = f"`{second}` and `{first}` are read as if they were in one currency."
            yield table.warning_at(column, second, message, "Give all amounts in one.")


def _faults(
    found: Layout, table: DataTable, starts: list[Key], meanings: dict[Cell, Member], data: Data
) -> Iterator[Diagnostic]:
    first_in: dict[Key, tuple[Row, int]] = {}
    for row, start in zip(table.rows, starts, strict=True):
        for column, end in found.values.items():
            if (key := start + end) not in data.keys:
                continue
            cell, (first, place) = row.at(column), first_in.setdefault(key, (row, column))
            if cell not in meanings:
                name = label(data.name, key)
                yield table.grid.diagnostic(row, column, *no_value(name, cell, data.choices))
            elif first is not row or place != column:
                differs = meanings.get(first.at(place), meanings[cell]) != meanings[cell]
                if differs or first.cells == row.cells:
                    where = f"column {place + 1}" if first is row else f"row {first.number}"
                    message = f"{label(data.name, key)} already has a value, in {where}."
                    hint = _repeat_hint(found, first, row)
                    twice = table.grid.diagnostic(row, column, message, hint)
                    yield replace(twice, cause=(table.grid.name, row.number))
                    break


def _cut_off(found: Layout, missing: list[Key], data: Data) -> Iterator[Diagnostic]:
    """Report a row of words that was taken for the next table's header, but has a missing key."""
    if (row := found.table.below) is None:
        return
    start = tuple(
        labels.match([row.at(column)], domain.known[place]).members.get(row.at(column))
        for (domain, place), column in zip(subscripts(found.down), found.keys, strict=True)
    )
    for column, end in found.values.items():
        if (key := next((k for k in missing if k == start + end), None)) and row.at(column) != "":
            complaint = no_value(label(data.name, key), row.at(column), data.choices)
            yield found.table.grid.diagnostic(row, column, *complaint)
            return


def _repeat_hint(found: Layout, first: Row, second: Row) -> str:
    """Say how to tell apart two rows that have the same key."""
    table = found.table
    if first is second:
        return "Give the cells that you mean with `range`."
    rest = (c for c in table.columns if c not in found.values and c not in found.keys)
    differing = [c for c in rest if first.at(c) != second.at(c) and table.title(c)]
    if not differing:
        return "Nothing else tells the two rows apart. If both count, add them up in one row."
    column = min(differing, key=lambda c: (len(table.distinct(c)), not table.is_text(c)))
    test = f'{table.quoted([column])} = "{shown(first.at(column))}"'
    return f"Choose rows, as with `where {test}`, or give the data a set for that column too."


def no_value(name: str, cell: Cell, choices: Axis | None = None) -> tuple[str, str]:
    """Return the message and the hint for a cell that gives `name` no value."""
    if cell == "" or cell in numbers.DASHES:
        hint = "If that means 0, add `default 0`." if not choices else "Or give a `default`."
        return f"{name} is {f'`{cell}`' if cell else 'blank'}.", f"Fill it in. {hint}"
    if cell == UNCOMPUTED:
        return f"{name} is {cell}.", RECALCULATE
    if choices:
        return choices.not_a_member(member(cell))
    if numbers.is_number(cell) and numbers.currency(cell) in ("¢", "￠"):
        return f"{name} is `{cell}`, but other values are not in cents.", "Give all in one unit."
    if numbers.is_number(cell):
        message = f"`{shown(cell)}` does not have the stated decimal sign."
        return message, "Check `decimal` in the `read` line."
    if CLOCK.fullmatch(shown(cell)):
        hint = "For hours, multiply it by 24 in another column, and format that as a number."
        return f"{name} is `{cell}`, which is a duration or a time, not a number.", hint
    hint = "Write a plain number, such as 1200 or 1e6. Units and notes go in another column."
    if folded(cell) in numbers.NO_VALUE:
        hint = "Give its value."
    elif numbers.is_words(cell):
        hint = "Give its value. A column of members is read with `as` and their set."
    return f"{name} is `{shown(cell)}`, which is not a number.", hint


def _gaps(
    table: DataTable, query: Query, data: Data, missing: list[Key], may_default: bool
) -> ModelError:
    names = listed(label(data.name, key) for key in missing)
    message = f"`{table.grid.name}` has no value for {names}."
    hint = "Check that this is the table that you mean, and how its labels are spelled."
    if may_default and not (query.range or data.choices):
        hint = "Add what is missing. If a gap means 0, add `default 0`."
    elif may_default:
        hint = "Add what is missing" + (", or widen the `range`." if query.range else ".")
    return ModelError([Finding(query.span, message, hint, cause=(table.grid.name, *missing))])
