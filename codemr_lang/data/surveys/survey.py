"""The record of what a sheet holds beside calamine's values, whatever its format."""

from dataclasses import dataclass, field

from codemr_lang import size_limits
from codemr_lang.data.grid import Area


class Encrypted(Exception):
    """The workbook needs a password."""


class TooLarge(Exception):
    """A sheet reaches over more cells than the limit."""


@dataclass
class Survey:
    """What one sheet holds beside its plain values. Rows and columns count from 0."""

    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column, the cells that replace calamine's."""
    hidden: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    formulas: int = 0
    empty_formulas: int = 0
    """Counted for xls, where a formula that was never calculated looks like one that is blank."""
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Notes that this cell holds something."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if self.height * self.width > size_limits.DATA_CELLS:
                raise TooLarge

    def put(self, row: int, column: int, text: str) -> None:
        self.cells.setdefault(row, {})[column] = text

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        self.merged.append(Area(top + 1, left, bottom + 1, right))


def error_text(code: int) -> str:
    """The error that Excel stores as this number."""
    known = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
    return known.get(code, "#VALUE!")
