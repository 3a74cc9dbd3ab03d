"""Which decimal sign the numbers of a table have."""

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
    """As stated; else as the values show; else as the rest of the table does."""
    if query.decimal:
        if query.decimal.text not in _SIGNS:
            raise fault(query.decimal.span, "The decimal sign is a point or a comma.", _SAY_WHICH)
        return query.decimal.text

    def place(cell: Cell) -> tuple[Row, int]:
        return next((row, c) for row in table.rows for c in values if row.at(c) == cell)

    grid, cells = table.grid, _marked(table, values)
    signs = numbers.evidence(cells)
    if len(signs) > 1:
        first, second = sorted(signs, key=lambda sign: place(signs[sign]))
        message = (
            f"`{signs[second]}` has a decimal {_SIGNS[second]}, "
            f"but `{signs[first]}` has a decimal {_SIGNS[first]}."
        )
        raise grid.fault(*place(signs[second]), message, "Write all numbers in one way.")
    if signs or not (doubts := list(filter(numbers.is_ambiguous, cells))):
        return next(iter(signs), ".")
    signs = numbers.evidence(_marked(table, [c for c in table.columns if c not in keys]))
    if len(signs) == 1:
        if "." in signs and grid.separator == ";":  # such files mostly have decimal commas
            message = f"this is read with a decimal point, as `{signs['.']}` has one."
            query.notes.append(grid.warning(*place(doubts[0]), message, _SAY_WHICH))
        return next(iter(signs))
    cell = next((doubt for doubt in doubts if "," in doubt), doubts[0])
    readings = " or ".join(number(numbers.parse(cell, s) or 0).replace(",", "") for s in _SIGNS)
    message = f"`{shown(cell)}` may be {readings}, and nothing else in the file tells which."
    if "," in cell or grid.separator not in (",", "\t", "|"):
        raise grid.fault(*place(cell), message, _SAY_WHICH)
    if grid.separator != ",":  # a file with commas between its cells has decimal points
        query.notes.append(
            grid.warning(*place(cell), f"{message} It is read as the first.", _SAY_WHICH)
        )
    return "."


def _marked(table: DataTable, columns: list[int]) -> list[str]:
    cells = (cell for column in columns for cell in table.distinct(column))
    return [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
