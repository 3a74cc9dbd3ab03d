"""Recognises rows and columns of totals, which would otherwise pass for members or designs."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from codemr_lang.data import numbers
from codemr_lang.data.grid import UNCOMPUTED, Cell, Row, folded
from codemr_lang.data.table import DataTable

_WORDS = r"\b(sub-?)?total[es]?\b|\bsum(a|me|ma)?\b|gesamt\w*|totaal|somme|итого|合[计計]"
_TOTAL = re.compile(_WORDS)
_NOTHING_ELSE = re.compile(rf"(grand |sub |ins|eind|sub)?({_WORDS})\W*(\(.*\))?")


def mentions_total(cell: Cell) -> bool:
    """Whether a cell has a word for a total, as `North Total` and the firm `Total Energies` do."""
    return isinstance(cell, str) and bool(_TOTAL.search(cell.casefold()))


def mentions(table: DataTable, column: int) -> list[Cell]:
    """Return the cells of a column that mention a total. One search shows that most have none."""
    cells = table.distinct(column)
    text = "\n".join(cell for cell in cells if isinstance(cell, str))
    any_at_all = table.once(("totals", column), lambda: mentions_total(text))
    return list(filter(mentions_total, cells)) if any_at_all else []


def says_total(cell: Cell) -> bool:
    """Whether a cell is nothing but a word for a total, as `Grand total` is."""
    return bool(_NOTHING_ELSE.fullmatch(folded(cell)))


def may_be_total(cell: Cell) -> bool:
    """Whether a cell ends with a word for a total, as `North Total` but not `Total Energies`."""
    return mentions_total(cell) and (says_total(cell) or says_total(folded(cell).split()[-1]))


def is_sum(total: Cell, parts: Sequence[Cell]) -> bool:
    def holds(sign: str) -> bool:
        values = ((numbers.parse(part, sign) or 0.0) * count for part, count in counts.items())
        value = numbers.parse(total, sign) or 0.0
        return value != 0 and math.isclose(sum(values), value, rel_tol=0.001)

    counts = Counter(parts)
    commas = any(isinstance(cell, str) and "," in cell for cell in [total, *counts])
    return holds(".") or ((commas or numbers.is_ambiguous(total)) and holds(","))


def sums(row: Row, parts: Sequence[Row], columns: Iterable[int]) -> Iterator[bool]:
    """Tell for each of the row's numbers whether it is the sum of those in the other rows."""
    numeric = (c for c in columns if numbers.is_number(row.at(c)))
    return (is_sum(row.at(c), [part.at(c) for part in parts]) for c in numeric)


def all_sums(row: Row, parts: Sequence[Row], columns: Sequence[int]) -> bool:
    return any(numbers.is_number(row.at(c)) for c in columns) and all(sums(row, parts, columns))


def total_rows(table: DataTable, labels: Sequence[int]) -> dict[int, int]:
    """Find the rows that say they hold totals, and do: of all rows, or of those above or below.
    Each is given by its position in the table, with the column of the word."""
    marked: dict[int, int] = {}
    for column in labels:
        cells = table.cells(column)
        if odd := {*mentions(table, column), *({""} & table.distinct(column).keys())}:
            for at in (at for at, cell in enumerate(cells) if cell in odd):
                row = table.rows[at]
                if words := [c for c in table.columns if mentions_total(row.at(c))]:
                    marked[at] = words[0]
    rest = [row for at, row in enumerate(table.rows) if at not in marked] if marked else []
    ends, found = [-1, *sorted(marked), len(table.rows)], {}
    values = [column for column in table.columns if column not in labels]
    for n, at in enumerate(ends[1:-1]):
        row = table.rows[at]
        runs = [table.rows[ends[n] + 1 : at], table.rows[at + 1 : ends[n + 2]]]
        runs += [rest] if n in (0, len(marked) - 1) else []
        unknown = says_total(row.at(marked[at])) and UNCOMPUTED in row.cells
        if unknown or any(any(sums(row, run, values)) for run in runs):
            found[at] = marked[at]
    return found
