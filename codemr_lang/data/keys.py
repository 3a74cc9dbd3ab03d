"""Which column holds the members of each subscript.

The evidence is, in turn: the columns that the set was read from; headers that name the set, or say
`from` and `to`; and which columns hold members and give each row a key of its own.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from typing import NamedTuple

from codemr_lang.data.domains import Domain
from codemr_lang.data.grid import folded, shown
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.diagnostics import Diagnostic, fault
from codemr_lang.phrases import counted

_MOST_READINGS = 120
_FROM = re.compile(r"(from|origin|orig|source|src|tail|start)([ _].*)?")
_TO = re.compile(r"(to|destination|dest|dst|target|sink|head|end)([ _].*)?")
_COUNTER = re.compile(r"|#|n[or°º]?\.?|(.*[ _])?id|index|idx|row|line|num(ber)?|unnamed: 0")


class _Reading(NamedTuple):
    """One choice of key columns, and how well it fits the rows."""

    columns: tuple[int, ...]
    keys: int
    """How many different keys it finds."""
    repeats: int
    unmatched: int
    """How many rows have a label that is no member."""


def subscripts(domains: Sequence[Domain]) -> list[tuple[Domain, int]]:
    return [(domain, place) for domain in domains for place in range(len(domain.axes))]


def columns_by_set(
    domains: Sequence[Domain], columns: Sequence[int]
) -> Iterator[tuple[Domain, list[int]]]:
    """Pair each set with the key columns that hold its subscripts."""
    rest = iter(columns)
    return ((domain, list(islice(rest, len(domain.axes)))) for domain in domains)


def key_columns(
    table: DataTable, domains: Sequence[Domain], free: list[int], first_value: int, query: Query
) -> list[int]:
    """Return the column of each subscript: as `keys` says, or else the best among the `free`."""
    wanted = subscripts(domains)
    if query.keys:
        return [table.column(name) for name in query.keys]
    if len(free) < len(wanted):
        message = f"`{table.grid.name}` needs {counted(len(wanted), 'column')} of members."
        raise fault(query.span, message, "They come first, and then the values.")
    choices = _choices(table, domains, free, first_value)
    every = (columns for columns in product(*choices) if len(set(columns)) == len(wanted))
    candidates = list(islice(every, _MOST_READINGS)) or [tuple(free[: len(wanted)])]
    if not candidates[1:]:
        return list(candidates[0])
    first = _reading(table, domains, candidates[0])
    if not (first.unmatched or first.repeats) and len(set().union(*choices)) == len(wanted):
        return list(first.columns)
    readings = [first, *(_reading(table, domains, columns) for columns in candidates[1:])]
    return list(_decide(table, readings, query))


def backwards(table: DataTable, domains: Sequence[Domain], keys: list[int]) -> Iterator[Diagnostic]:
    """Warn of columns `to, from` over one set twice, which are read in that order."""
    for ((one, _), a), ((other, _), b) in pairwise(zip(subscripts(domains), keys, strict=True)):
        twice = one is not other and one.whole.name == other.whole.name
        if twice and _says(table, a, _TO) and _says(table, b, _FROM):
            message = f"the subscript under {table.quoted([a])} comes first, as its column does."
            swapped = [{a: b, b: a}.get(column, column) for column in keys]
            hint = f"Say which order you mean, as in `keys {table.quoted(swapped)}`."
            yield table.grid.warning(table.header, a, message, hint)


def _choices(
    table: DataTable, domains: Sequence[Domain], free: list[int], first_value: int
) -> list[list[int]]:
    """List for each subscript the columns that the evidence leaves."""
    wanted = subscripts(domains)
    titles = [domain.titles(place) for domain, place in wanted]

    def holding(n: int, columns: list[int], wholly: bool = False) -> list[int]:
        domain, place = wanted[n]
        sizes = ((c, len(domain.match(table, c, place).members)) for c in columns)
        return [c for c, size in sizes if size and (not wholly or size == len(table.distinct(c)))]

    choices: list[list[int]] = [[] for _ in wanted]
    for n, (domain, place) in enumerate(wanted):
        if sum(not titles[n].isdisjoint(other) for other in titles) == 1:
            named = [c for c in free if folded(table.title(c)) in titles[n]]
            home = [o.columns[place] for o in domain.own if o.table.header is table.header]
            if found := [c for c in home if c in free][:1] or holding(n, named, wholly=True):
                choices[n] = found
            elif not holding(n, free[n : n + 1], wholly=True):
                choices[n] = holding(n, named)
    ends = [[c for c in free if _says(table, c, end)] for end in (_FROM, _TO)]
    for n in range(len(wanted) - 1):
        (domain, _), (after, _) = wanted[n : n + 2]
        a_pair = domain.whole.name == after.whole.name and not (choices[n] or choices[n + 1])
        tails, heads = (holding(n, ends[0]), holding(n + 1, ends[1])) if a_pair else ([], [])
        if len(tails) == len(heads) == 1 and (tails < heads or domain is after):
            choices[n : n + 2] = tails, heads
    rest = [c for c in free if [c] not in choices]
    before = [c for c in rest if c < first_value]
    open_ = [n for n, choice in enumerate(choices) if not choice]
    for n in open_:
        choices[n] = holding(n, before if len(before) >= len(open_) else rest) or holding(n, rest)
    unused = iter(c for c in rest if not any(c in choice for choice in choices))
    # With no member anywhere, the next column in line is the one to complain about.
    return [choice or list(islice(unused, 1)) or rest for choice in choices]


def _reading(table: DataTable, domains: Sequence[Domain], columns: tuple[int, ...]) -> _Reading:
    parts = (domain.items(table, own) for domain, own in columns_by_set(domains, columns))
    keys = [
        key
        for key in zip(*parts, strict=True)
        if all(i in d.whole.members or d.leaves_out(i) for i, d in zip(key, domains, strict=True))
    ]
    distinct = len(set(keys))
    return _Reading(columns, distinct, len(keys) - distinct, len(table.rows) - len(keys))


def _decide(table: DataTable, readings: list[_Reading], query: Query) -> tuple[int, ...]:
    most = max(reading.keys for reading in readings)
    first, *others = (r for r in readings if 2 * r.keys >= most or not r.unmatched)
    rivals = [r for r in others if r.keys >= first.keys and r.repeats <= first.repeats]
    if not query.skip_others:
        rivals = [r for r in rivals if r.unmatched <= first.unmatched]
    better = [r for r in rivals if r.keys > first.keys]
    cells = list(map(table.cells, first.columns))
    elsewhere = (r for r in rivals if set(r.columns) != set(first.columns))
    rivals = better or [r for r in elsewhere if list(map(table.cells, r.columns)) != cells]
    if not rivals:
        return first.columns
    rival = min(rivals, key=lambda r: (-r.keys, _counts_rows(table, r.columns)))
    if set(rival.columns) == set(first.columns) and not rival.unmatched:
        return rival.columns
    ours, theirs = table.quoted(first.columns), table.quoted(rival.columns)
    column = next(a for a, b in zip(first.columns, rival.columns, strict=True) if a != b)
    hint = f"Say which: `keys {ours}` or `keys {theirs}`."
    # Keys come first by the documented layout. But so does a column that numbers the rows.
    if better or _counts_rows(table, first.columns) or first.columns[0] != table.columns[0]:
        message = f"the members could be under {ours} or under {theirs}."
        raise table.grid.fault(table.header, column, message, hint)
    message = f"the members are read under {ours}, but {theirs} would fit as well."
    query.notes.append(table.grid.warning(table.header, column, message, hint))
    return first.columns


def _counts_rows(table: DataTable, columns: tuple[int, ...]) -> bool:
    """Whether one of them looks like an ID: beside other keys, it alone tells all rows apart."""
    cells = table.cells(columns[0])
    if columns[1:] and len(set(cells)) == len(cells) and shown(cells[0]).isdigit():
        return True
    return any(_says(table, column, _COUNTER) for column in columns)


def _says(table: DataTable, column: int, title: re.Pattern[str]) -> bool:
    return bool(title.fullmatch(folded(table.title(column))))
