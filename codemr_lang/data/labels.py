"""Matches cells to a set's members: as written, else in another case, number or date format."""

import re
from collections.abc import Collection, Iterable
from itertools import islice, product
from typing import NamedTuple

from codemr_lang.data import dates, numbers
from codemr_lang.data.grid import Cell, shown
from codemr_lang.model.members import Member, member

SWAPPABLE = "its day and month can be swapped, and nothing else tells which is which."
WRITE_YEAR_FIRST = "Write dates with the year first, as in 2025-01-31."


class Match(NamedTuple):
    members: dict[Cell, Member]
    swappable: Cell | None = None
    """A date that means one member with its day first, and another with its month first."""


def match(cells: Iterable[Cell], members: Collection[Member]) -> Match:
    found: dict[Cell, Member] = {}
    rest = []
    for cell in dict.fromkeys(cells):
        exact = cell if isinstance(cell, str) and cell in members else member(cell)
        if exact in members:
            found[cell] = exact
        elif cell != "":
            rest.append(cell)
    if not rest:
        return Match(found)
    loose: dict[object, list[Member]] = {}
    for known in members:
        loose.setdefault(loosely(known), []).append(known)
    found |= {cell: near[0] for cell in rest if len(near := loose.get(loosely(cell), [])) == 1}
    if not any(map(is_date, islice(members, 20))):
        return Match(found)
    ways, known_as, written_as = [], dates.readings([*members]), dates.readings([*found, *rest])
    if len(known_as) == len(written_as) == 1:  # 1/2/2025 may be another day in each of the two
        found = {c: m for c, m in found.items() if written_as[0].get(c) == known_as[0].get(m)}
    for ours, theirs in product(known_as, written_as):
        on = {date: known for known, date in ours.items()}
        if len(on) == len(ours):
            ways.append({c: on[d] for c, d in theirs.items() if d in on and c not in found})
    best, *others = sorted(ways, key=len, reverse=True) or [{}]
    rivals = (c for way in others if len(way) == len(best) for c in best if way.get(c) != best[c])
    return Match(found | best, next(rivals, None))


def is_date(cell: Cell) -> bool:
    return bool(dates.moment(cell, True) or dates.moment(cell, False))


def is_like(cell: Cell, members: Iterable[Member]) -> bool:
    """Whether a cell goes on where the members stop, as 2016 after 2015, or Q5 after Q4."""

    def kind(label: Cell) -> str:
        if numbers.is_number(label) or is_date(label):
            return "0"
        return re.sub(r"\d+", "0", shown(label).casefold())

    return kind(cell) in map(kind, islice(members, 100))


def loosely(value: Cell) -> object:
    """Return a key that is the same for all cases, spacings and number formats of a label."""
    if isinstance(value, str):
        readings = {numbers.parse(value, sign) for sign in ".,"} - {None}
        return readings.pop() if len(readings) == 1 else " ".join(value.casefold().split())
    return value
