"""Decides whether the numbers of a table have a decimal point or a decimal comma."""

from codemr_lang.data import numbers
from codemr_lang.data.grid import Cell, Row, shown
from codemr_lang.data.query import Query
from codemr_lang.data.table import DataTable
from codemr_lang.diagnostics import fault
from codemr_lang.phrases import number

_SIGNS = {".": "point", ",": "comma"}
_SAY_WHICH = (
    'Add `decimal "."` or `decimal ","` to the `read` line (`--decimal` in `msn evaluate`).'
)


def decimal_sign(table: DataTable, query: Query, keys: list[int], values: list[int]) -> str:
    """Return the sign that the query states, else the one that the values or other cells show."""
    if query.decimal:
        if query.decimal.text not in _SIGNS:
            raise fault(query.decimal.span, "The decimal sign is a point or a comma.", _SAY_WHICH)
        return query.decimal.text

    def place(cell: Cell) -> tuple[Row, int]:
        return next((row, c) for row in table.rows for c in values if row.at(c) == cell)

    grid, cells = table.grid, _with_point_or_comma(table, values)
    signs = numbers.evidence(cells)
    if len(signs) > 1:
        first, second = sorted(signs, key=lambda sign: place(signs[sign]))
        one, other = (f"`{signs[sign]}` has a decimal {_SIGNS[sign]}" for sign in (first, second))
        message = f"{other}, but {one}."
        raise grid.fault(*place(signs[second]), message, "Write all numbers in one way.")
    if signs or not (unclear := list(filter(numbers.is_ambiguous, cells))):
        return next(iter(signs), ".")
    signs = numbers.evidence(
        _with_point_or_comma(table, [c for c in table.columns if c not in keys])
    )
    if len(signs) == 1:
        if "." in signs and grid.separator == ";":  # such files mostly have decimal commas
            message = f"this is read with a decimal point, as `{signs['.']}` has one."
            query.notes.append(grid.warning(*place(unclear[0]), message, _SAY_WHICH))
        return next(iter(signs))
    cell = next((cell for cell in unclear if "," in cell), unclear[0])
    readings = " or ".join(number(numbers.parse(cell, s) or 0).replace(",", "") for s in _SIGNS)
    message = f"`{shown(cell)}` may be {readings}, and nothing else in the file tells which."
    if "," in cell or grid.separator not in (",", "\t", "|"):
        raise grid.fault(*place(cell), message, _SAY_WHICH)
    if grid.separator != ",":  # a file with commas between its cells has decimal points
        message += " It is read as the first."
        query.notes.append(grid.warning(*place(cell), message, _SAY_WHICH))
    return "."


def _with_point_or_comma(table: DataTable, columns: list[int]) -> list[str]:
    cells = (cell for column in columns for cell in table.distinct(column))
    return [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
