"""Chooses among a sheet's tables the one that has the columns and the members of the data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from codemr_lang.data import filters, labels
from codemr_lang.data.domains import Domain
from codemr_lang.data.grid import folded
from codemr_lang.data.keys import subscripts
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_search import ambiguous_tables, has_titles
from codemr_lang.diagnostics import Diagnostic

# How well a table holds the members of a subscript. Numbers can be members by chance.
_NOT, _MAYBE, _SURELY = 0, 1, 2


def choose_table(found: list[DataTable], query: Query, domains: Sequence[Domain]) -> DataTable:
    if not (found[1:] or found[0].blocks):
        return found[0]
    fitting = [table for whole in found for table in _whole_or_blocks(whole, query, domains)]
    fits = [_fit(table, query, domains) for table in fitting]
    scores = [max(fit) if all(fit) else _NOT for fit in fits]
    most = max(scores)
    best = [table for table, score in zip(fitting, scores, strict=True) if score == most]
    if best[1:] and most:
        raise ambiguous_tables(best)
    return best[0]


def _whole_or_blocks(whole: DataTable, query: Query, domains: Sequence[Domain]) -> list[DataTable]:
    """Split a table at its blank columns, if a block beside one has labels of its own."""
    blocks = [block for block in whole.blocks if has_titles(block, query)]
    if not has_titles(whole, query):
        return blocks
    level = [block for block in whole.blocks if block.header.number == whole.header.number]

    def is_table(block: DataTable) -> bool:
        fit = _fit(block, query, domains)
        if not all(fit) or (domains and not block.columns[1:]):
            return False
        if query.keys or not domains or min(fit) == _SURELY:
            return True
        return max(fit) == _SURELY and all(other.columns[1:] for other in level)

    own = list(filter(is_table, blocks))
    apart = query.columns or all(block in own or block.stands_alone for block in level)
    return own if own and apart else [whole]


def _fit(table: DataTable, query: Query, domains: Sequence[Domain]) -> list[int]:
    """Rate how surely a table holds the members of each subscript, or else the row asked for."""
    with_header = table if query.columns else replace(table, rows=[table.header, *table.rows])
    if query.row and not filters.labelled(with_header, query.row, query):
        return [_NOT]
    values = [column for title in query.columns for column in table.called(title.text)]
    wanted, fits, places = subscripts(domains), [], set[int | None]()
    across = {}
    if domains and len(values) != 1:  # it may be a matrix
        across = labels.match(table.header.cells, domains[-1].known[-1]).members
    values += [column for column in table.columns if table.header.at(column) in across]
    for n, (domain, place) in enumerate(wanted, 1):
        held: dict[int | None, int] = {
            column: _SURELY if domain.names(table, column) or str in map(type, members) else _MAYBE
            for column in table.columns
            if column not in values
            and (members := domain.match(table, column, place).members.values())
        }
        if across and n == len(wanted):
            held[None] = _SURELY
        places.update(held)
        fits.append(max(held.values(), default=_NOT))
    return [_NOT] if len(places) < len(wanted) else fits or [_MAYBE]


def check_gap(
    found: list[DataTable], table: DataTable, domain: Domain, keys: list[int], column: int
) -> Iterator[Diagnostic]:
    """Speak up if there are labels on both sides of a blank column, as either could be meant."""
    whole = next(whole for whole in found if table is whole or table in whole.blocks)
    block = next((block for block in whole.blocks if column in block.columns), None)
    if block is None or column == block.columns[0] or whole.columns[0] in block.columns:
        return
    used, near, far = table.quoted(keys), block.columns[0], whole.columns[0]
    hint = f"Say which with `keys`, as in `keys {used}`."

    def holds_members(side: DataTable, labels: int) -> bool:
        filled = side.distinct(labels).keys() - {""}
        return len(domain.match(side, labels, 0).members) == len(filled)

    if table is block:
        other = whole.quoted([far])
        doubtful = folded(other) != folded(table.quoted(keys[:1])) and holds_members(whole, far)
    elif set(keys).isdisjoint(block.columns) and len(block.distinct(near)) == len(block.rows):
        other = block.quoted([near])
        if holds_members(block, near) and block.cells(near) != table.cells(keys[0]):
            message = f"these values could belong to the labels under {used} or under {other}."
            raise table.grid.fault(table.header, column, message, hint)
        left = (c for c in whole.columns if c < near and c not in keys)
        doubtful = block.stands_alone and not all(map(whole.is_text, left))
    else:
        return
    if doubtful:
        message = f"these values are read by the labels under {used}, not those under {other}."
        yield table.grid.warning(table.header, column, message, hint)
