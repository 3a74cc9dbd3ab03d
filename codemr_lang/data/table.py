"""One table of a sheet: its header, its rows and its columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import TypeVar

from codemr_lang.data import numbers
from codemr_lang.data.grid import Area, Cell, Grid, Memo, Row, cleaned, folded, shown
from codemr_lang.data.query import Word
from codemr_lang.diagnostics import Diagnostic, ModelError, fault
from codemr_lang.phrases import listed, suggestion

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class DataTable(Memo):
    """A header and the rows under it. `columns` are those of the grid that hold anything. A blank
    column may be a spacer or may part two tables: `blocks` are the tables if it does."""

    grid: Grid
    header: Row
    rows: list[Row]
    columns: list[int]
    titled: bool = False
    blocks: tuple[DataTable, ...] = ()
    below: Row | None = None
    """The first row of the next table. Unless this one `surely_ends`, it could be its own."""
    surely_ends: bool = True

    def title(self, column: int) -> str:
        return shown(self.header.at(column))

    def quoted(self, columns: Iterable[int]) -> str:
        """Write the titles of these columns as a `read` line would."""
        return ", ".join(f'"{self.title(column)}"' for column in columns)

    def cells(self, column: int) -> list[Cell]:
        return self.once(
            column,
            lambda: [cells[column] if column < len(cells) else "" for _, cells, _ in self.rows],
        )

    def distinct(self, column: int) -> dict[Cell, None]:
        return self.once(("distinct", column), lambda: dict.fromkeys(self.cells(column)))

    def having(self, column: int, cells: Iterable[Cell]) -> DataTable:
        """Keep the rows with one of these cells, in a time that depends only on their number."""

        groups = self.once(("groups", column), lambda: grouped(enumerate(self.cells(column))))
        found = sorted(at for cell in cells for at in groups.get(cell, ()))
        return replace(self, rows=[self.rows[at] for at in found])

    def row_with(self, column: int, cell: Cell) -> Row:
        return self.rows[self.cells(column).index(cell)]

    def fault_at(self, column: int, cell: Cell, message: str, hint: str) -> ModelError:
        """Make an error that points at the first such cell in the column."""
        return self.grid.fault(self.row_with(column, cell), column, message, hint)

    def warning_at(self, column: int, cell: Cell, message: str, hint: str) -> Diagnostic:
        return self.grid.warning(self.row_with(column, cell), column, message, hint)

    def only(self, kept: list[bool]) -> DataTable:
        return self if all(kept) else replace(self, rows=list(compress(self.rows, kept)))

    def is_text(self, column: int) -> bool:
        cells = self.distinct(column)
        meant = (c for c in cells if c != "" and folded(c) not in numbers.NO_VALUE)
        return all(map(numbers.is_words, meant)) and any(map(numbers.is_words, cells))

    @cached_property
    def stands_alone(self) -> bool:
        """Whether it has labels and values of its own."""
        return len(self.columns) > 1 and self.is_text(self.columns[0])

    @property
    def area(self) -> Area:
        return Area(self.header.number, self.columns[0], self.rows[-1].number, self.columns[-1])

    def called(self, name: str) -> list[int]:
        """Find the columns with this title, or failing that with it in another case."""
        wanted = cleaned(name)
        exact = [c for c in self.columns if self.title(c) == wanted]
        return exact or [c for c in self.columns if folded(self.title(c)) == folded(wanted)]

    def column(self, name: Word) -> int:
        found = self.called(name.text)
        if not found:
            titles = list(filter(None, map(self.title, self.columns)))
            hint = suggestion(name.text, titles, f"Its columns are {listed(titles)}.")
            raise fault(name.span, f"`{self.grid.name}` has no column `{name.text}`.", hint)
        if len(found) > 1:
            area = self.area._replace(right=found[1] - 1)
            hint = f'Rename one, or give the cells that you mean, as in `range "{area}"`.'
            message = f"a second column is called `{name.text}`."
            raise self.grid.fault(self.header, found[1], message, hint)
        return found[0]


def grouped(keyed: Iterable[tuple[T, object]]) -> dict[object, set[T]]:
    """Gather the items that have the same key, from pairs of an item and its key."""
    groups: dict[object, set[T]] = defaultdict(set)
    for item, key in keyed:
        groups[key].add(item)
    return groups
