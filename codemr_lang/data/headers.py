"""Tells which row is a table's header, and where the next table starts below it."""

from collections.abc import Iterator
from itertools import zip_longest

from codemr_lang.data.grid import Cell, Row, folded, shown
from codemr_lang.data.numbers import DASHES, NO_VALUE, is_number, is_words, parse

TITLE_ROWS = 20


def has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells))


def header(rows: list[Row]) -> tuple[int, Row]:
    """Return the position of the header's last row, and its titles. It may take two rows."""
    at = _below_titles(rows)
    if len(rows) > at + 2 and _is_lower_header(*rows[at : at + 3]):
        upper, lower = rows[at : at + 2]
        pairs = zip_longest(upper.cells, lower.cells, fillvalue="")
        return at + 1, lower._replace(cells=[a if b == "" else b for a, b in pairs])
    return at, rows[at]


def _below_titles(rows: list[Row]) -> int:
    top = rows[:TITLE_ROWS]
    wide = sum(len(row.filled) > 1 for row in top) > 1
    start = 0
    for at, row in enumerate(top[:-1]):
        alone = len(row.filled) == 1 and (
            row.filled[0] <= rows[-1].filled[0]
            or all(len(below.filled) > 2 for below in top[at + 1 : at + 3])
        )
        if not ((wide and alone) or shown(row.cells[0]).startswith("# ")):
            break
        start = at + 1
    if start and all(map(is_number, top[start].cells)):
        start = 0  # one column of decimal commas, not a title above a header
    # A title of several cells shows itself by the blank row between it and a row of words.
    for at in range(start + 1, min(start + 4, len(top) - 1)):
        apart = top[at].number > top[at - 1].number + 1 and top[at + 1].number == top[at].number + 1
        words = wide and not has_numbers(top[at])
        table_above = any(map(has_numbers, top[start + 1 : at]))
        if apart and words and not table_above and has_numbers(top[at + 1]):
            return at
    return start


def _is_lower_header(upper: Row, lower: Row, data: Row) -> bool:
    """Whether `lower` is a header's second row, as `Q1, Q2` are under one `Demand`."""
    if "column labels" in map(folded, upper.cells):
        return True
    first = min(upper.filled[0], lower.filled[0])
    spanned = [c for c in lower.filled if c > upper.filled[0] and upper.at(c) == ""]
    labels = [lower.at(c) for c in lower.filled]
    if lower.at(first) in ("", upper.at(first)):  # so it has no label of its own, as data would
        fitting = all(_is_label(cell) or (parse(cell, ".") or 0.5) % 1 == 0 for cell in labels)
    else:
        fitting = all(map(_is_label, labels))
    return fitting and bool(spanned) and all(is_number(data.at(c)) for c in spanned)


def is_units(row: Row, top: Row, data: Row) -> bool:
    """Whether a row without a label holds units such as `t`, between titles and numbers."""
    units = [c for c in row.filled if row.at(c) not in DASHES]  # a dash says that there is none
    return (
        row.at(min(top.filled[0], data.filled[0])) == ""
        and all(is_words(row.at(c)) or row.at(c) in ("%", "$", "€", "£") for c in units)
        and all(is_number(data.at(c)) and top.at(c) != "" for c in units)
    )


def _is_label(cell: Cell) -> bool:
    return not is_number(cell) and folded(cell) not in NO_VALUE


def stacked(rows: list[Row], top: Row) -> Iterator[tuple[int, bool]]:
    """Yield where another table starts under the header `top`, and whether that is sure."""
    if not rows or rows[-1].number - rows[0].number < len(rows):
        return
    for at in range(1, len(rows) - 1):
        if rows[at].number == rows[at - 1].number + 1 or len(rows[at - 1].filled) == 1:
            continue
        last = min(at + TITLE_ROWS, len(rows) - 1)
        below = next((n for n in range(at, last) if len(rows[n].filled) > 1), None)
        if below is None or rows[below + 1].number > rows[below].number + 1:
            continue
        row, around, first = rows[below], (rows[at - 1], rows[below + 1]), top.filled[0]
        if row.cells == top.cells or (row.at(first) == top.at(first) and is_words(row.at(first))):
            yield at, True
        elif all(_is_label(row.at(c)) for c in row.filled):
            over_numbers = [c for c in row.filled if any(is_number(r.at(c)) for r in around)]
            if over_numbers:
                yield at, below > at or len(over_numbers) > 1 or row.filled != top.filled
