"""The blocks that every report is made of. The terminal, the workbook and the page render them.

No block holds markup, so a user's text stays text in all three.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from codemr_lang.phrases import counted, digits_apart, number, percent, readable
from codemr_lang.results.caveat import Caveat, Command


class Title(NamedTuple):
    text: str


class Heading(NamedTuple):
    """The start of a section, which runs to the next heading. Without a text, it is a mere gap."""

    text: str


class Text(NamedTuple):
    """A paragraph. An `aside` only helps with reading the rest, a `source` quotes the model,
    and a `path` must not be broken."""

    text: str
    tone: Literal["", "headline", "caveat", "aside", "source", "path"] = ""


class Number(NamedTuple):
    """A number in a table. Readers see its `text`, and files keep its whole `value`."""

    value: float
    text: str
    is_share: bool = False


Cell = str | Number


class Table(NamedTuple):
    """`align` has a letter for each column: l, r, or w for words that may wrap. The first `keys`
    columns say what a row is about. A `nested` table belongs to the text above it."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    align: str
    keys: int = 1
    nested: bool = False

    def shown(self) -> list[int]:
        """Return the positions of the columns that are worth showing: those with something in."""
        every = range(len(self.columns))
        return [n for n in every if n < self.keys or any(row[n] for row in self.rows)]


Block = Title | Heading | Text | Table | Command


def amount(value: float | None, beside: Iterable[float] = ()) -> Cell:
    """Return a cell with the digits that a reader can use, and enough to tell the value from those
    that it stands `beside`."""
    if value is None:
        return ""
    digits = digits_apart([value, *beside], 0)
    return Number(value, number(value, digits) if digits > 3 else readable(value))


def column(values: Sequence[float]) -> list[Cell]:
    """Return cells in which different values read differently, as far as six digits allow."""
    digits = min(6, digits_apart(values, 0))
    return [Number(v, number(v, digits) if digits > 4 else readable(v)) for v in values]


def column_with_gaps(values: Sequence[float | None]) -> list[Cell]:
    """Return the cells of a `column`, with "none" for each value that is lacking."""
    cells = iter(column([value for value in values if value is not None]))
    return ["none" if value is None else next(cells) for value in values]


def share(value: float | None) -> Cell:
    return "" if value is None else Number(value, percent(value), is_share=True)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def pairs(rows: Iterable[Sequence[Cell]]) -> Table:
    """Return a table without a header, of names and what there is to say of each."""
    return Table(["", ""], list(rows), "lw")


def more(count: int, noun: str, where: str) -> list[Text]:
    """Return the remark, if any is due, that so many rows were left out, and where they are."""
    return [Text(f"{counted(count, f'more {noun}')}: see {where}.", "aside")] if count > 0 else []


def caveat_blocks(found: Iterable[Caveat]) -> Iterator[Block]:
    for caveat in found:
        yield Text(f"Caveat: {caveat.text}", "caveat")
        if caveat.command:
            yield caveat.command
