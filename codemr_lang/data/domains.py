"""The sets that data are indexed by, and the matching of a table's labels to their members."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from codemr_lang.data import labels
from codemr_lang.data.grid import Memo, folded
from codemr_lang.data.members import Listing, items
from codemr_lang.data.table import DataTable
from codemr_lang.model.members import Axis, Members


@dataclass(frozen=True, eq=False)
class Domain(Memo):
    """One set that the data are indexed by. `axes` has the members of each of its subscripts."""

    whole: Axis
    axes: Sequence[Axis]
    own: Sequence[Listing] = ()
    """Where it was read, or the sets that it is drawn from and lies within."""
    others: Sequence[Listing] = ()
    """The model's other sets from the same file."""

    def part(self, places: slice) -> Domain:
        """Return some of its subscripts, as a matrix has the last across and the rest down."""
        axes = self.axes[places]
        if len(axes) == len(self.axes):
            return self
        pick = itemgetter(places if axes[1:] else range(len(self.axes))[places][0])
        name = f"{self.whole.name} (as its {'last part' if places.start else 'start'})"
        whole = Axis(name, dict.fromkeys(map(pick, self.whole.members)), len(axes))
        return Domain(whole, axes, [Listing(o.table, o.columns[places], o.kept) for o in self.own])

    def titles(self, place: int) -> set[str]:
        """Return the headers that a column of these members may have, in lower case."""
        name = folded(self.whole.name)
        named = set() if self.axes[1:] else {name, name.removesuffix("s") or name}
        return named | {folded(o.table.title(o.columns[place])) for o in self.own} - {""}

    def names(self, table: DataTable, column: int) -> bool:
        return any(folded(table.title(column)) in self.titles(n) for n in range(len(self.axes)))

    def match(self, table: DataTable, column: int, place: int) -> labels.Match:
        key = table, column, place
        return self.once(key, lambda: labels.match(table.cells(column), self.known[place]))

    @cached_property
    def known(self) -> list[Members]:
        """For each subscript, its members and those that the set leaves out on purpose."""
        known = [axis.members for axis in self.axes]
        for wider in (o.every for o in self.own if len(o.every) > len(self.whole.members)):
            parts = zip(*wider, strict=True) if self.axes[1:] else [wider]
            known = [k | dict.fromkeys(part) for k, part in zip(known, parts, strict=True)]
        return [{m: None for m in k if m != ""} if "" in k else k for k in known]

    def items(self, table: DataTable, columns: Sequence[int]) -> list[Any]:
        """Return the member or tuple of each row; None stands for a label that is not known."""
        if self.is_listed_in(table, columns):
            return items(table, columns)
        parts = [
            list(map(self.match(table, column, place).members.get, table.cells(column)))
            for place, column in enumerate(columns)
        ]
        return list(zip(*parts, strict=True)) if parts[1:] else parts[0]

    def is_listed_in(self, table: DataTable, columns: Sequence[int]) -> bool:
        """Whether the set was read from these columns, so that their cells need no matching."""
        return any(o.table is table and o.columns == list(columns) for o in self.own)

    def leaves_out(self, item: Any) -> bool:
        return any(item in listing.every for listing in self.own)

    def is_drawn_from(self, table: DataTable, columns: Sequence[int]) -> bool:
        """Whether the model has a set of all that these columns hold, and this one lies within."""
        return any(
            o.table.grid is table.grid
            and (o.table.header.number, o.columns) == (table.header.number, list(columns))
            and self.whole.members.keys() <= o.every.keys()
            for o in self.others
        )
