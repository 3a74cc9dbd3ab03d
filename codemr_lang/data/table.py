"""One table of a sheet: its header, its rows and its columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

from codemr_lang.data import numbers
from codemr_lang.data.grid import Area, Cell, Grid, Row, cleaned, folded, shown
from codemr_lang.data.query import Word
from codemr_lang.diagnostics import fault
from codemr_lang.phrases import listed, suggestion

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class DataTable:
    """`columns` are the grid's columns that hold anything. Blank columns may only be spacers, or
    may part tables that stand side by side: `blocks` are the tables of that second reading."""

    grid: Grid
    header: Row
    rows: list[Row]
    columns: list[int]
    titled: bool = False
    blocks: tuple[DataTable, ...] = ()
    below: Row | None = None
    """The first row of the next table. Unless this one `surely_ends`, it could be its own."""
    surely_ends: bool = True
    _memo: dict[object, Any] = field(default_factory=dict, init=False)

    def title(self, column: int) -> str:
        return shown(self.header.at(column))

    def quoted(self, columns: Iterable[int]) -> str:
        """As a `read` line names them."""
        return ", ".join(f'"{self.title(column)}"' for column in columns)

    def once(self, key: object, make: Callable[[], T]) -> T:
        """What is the same for every line that reads this table."""
        if key not in self._memo:
            self._memo[key] = make()
        return self._memo[key]  # type: ignore[no-any-return]

    def cells(self, column: int) -> list[Cell]:
        return self.once(
            column,
            lambda: [cells[column] if column < len(cells) else "" for _, cells, _ in self.rows],
        )

    def distinct(self, column: int) -> dict[Cell, None]:
        return self.once(("distinct", column), lambda: dict.fromkeys(self.cells(column)))

    def having(self, column: int, cells: Iterable[Cell]) -> DataTable:
        """The rows with one of these cells, at the cost of only those rows."""

        def grouped() -> dict[Cell, list[int]]:
            groups: dict[Cell, list[int]] = {}
            for at, cell in enumerate(self.cells(column)):
                groups.setdefault(cell, []).append(at)
            return groups

        groups = self.once(("groups", column), grouped)
        found = sorted(at for cell in cells for at in groups.get(cell, ()))
        return replace(self, rows=[self.rows[at] for at in found])

    def row_with(self, column: int, cell: Cell) -> Row:
        return self.rows[self.cells(column).index(cell)]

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
