"""`read` for data: the values in a long table or a matrix."""

from codemr_lang.building.expressions import Expressions
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.read_set import open_table
from codemr_lang.building.symbols import Scope, Symbol
from codemr_lang.data import numbers
from codemr_lang.data.grid import UNCOMPUTED, Row, folded, shown
from codemr_lang.data.sources import Sources
from codemr_lang.data.table import TOTAL, Labels, Table
from codemr_lang.diagnostics import Diagnostic, ModelError, fault
from codemr_lang.model.members import Axis, member
from codemr_lang.model.model import Key, Member, label
from codemr_lang.phrases import counted, listed
from codemr_lang.syntax import ast

_MOST_FAULTS = 5


def read_table(
    formulas: Formulas, symbol: Symbol, node: ast.Read, sources: Sources
) -> dict[Key, float]:
    titles = [_titles(formulas.scope, axis) for axis in symbol.axes]
    reader = _Reader(open_table(formulas, node, sources), symbol, titles)
    default = (
        Expressions(formulas.scope).constant(node.default, "A default")({})
        if node.default
        else None
    )
    keys, columns = reader.layout(node)
    sign = reader.table.decimal_sign(node, keys, list(columns), formulas.scope.diagnostics)
    values = reader.values(keys, columns, sign, blanks_allowed=default is not None)
    missing = [key for key in symbol.keys or () if key not in values]
    if default is not None:
        return values | dict.fromkeys(missing, default)
    if missing:
        message = (
            f"`{node.path.value}` has no value for "
            f"{listed(label(symbol.name, k) for k in missing)}."
        )
        raise fault(node.span, message, "Add what is missing, or end this line with `default 0`.")
    return values


def _titles(scope: Scope, axis: Axis) -> set[str]:
    """What a column of this set's members may be called: as the set, or as its own column."""
    name, symbol = folded(axis.name), scope.symbols.get(axis.name)
    source = symbol.statement.value if symbol and isinstance(symbol.statement, ast.Set) else None
    column = source.column if isinstance(source, ast.Read) else None
    return {name, name.removesuffix("s") or name, folded(column.value) if column else name}


class _Reader:
    def __init__(self, found: Table, symbol: Symbol, titles: list[set[str]]) -> None:
        self.titles = titles
        self.table = found
        self.grid = found.grid
        self.symbol = symbol
        self.labels = [Labels(axis) for axis in symbol.axes]
        self.faults: list[Diagnostic] = []

    def layout(self, node: ast.Read) -> tuple[list[int], dict[int, Key]]:
        """The key columns, and for each column of values what it adds to the key."""
        header, columns, arity = self.table.header, self.table.columns, self.symbol.arity
        if (node.columns or [None])[0]:
            column = self.table.column((node.columns or [None])[0])
            return self._keys([c for c in columns if c != column], node), {column: ()}
        across = (
            {c: self.labels[-1].find(header.at(c)) for c in columns[arity - 1 :]} if arity else {}
        )
        members = sum(m is not None for m in across.values())
        if arity and not (members == len(across) and (arity > 1 or len(self.table.rows) == 1)):
            self._check_header()
        if members and (arity > 1 or members == len(across)):
            found = {c: (self._member(header, c, -1),) for c in across}
            self._stop_if_faulty()
            return columns[: arity - 1], {c: key for c, key in found.items() if None not in key}  # type: ignore[misc]
        if len(columns) == arity + 1:
            return self._keys(columns[:-1], node), {columns[-1]: ()}
        if len(columns) <= arity:
            message = (
                f"`{self.grid.name}` has {counted(len(columns), 'column')}, and needs {arity + 1}."
            )
            raise fault(node.span, message, "First one for each index, then one for the values.")
        hint = f'Say which, such as `column "{self.table.titles[arity]}"`.'
        if arity > 1:
            hint += f" For a matrix, the header must hold members of {self.symbol.axes[-1].name}."
        message = (
            f"The values could be in any of the columns {listed(self.table.titles[arity:], 'or')}."
        )
        raise fault(node.span, message, hint)

    def _keys(self, columns: list[int], node: ast.Read) -> list[int]:
        """The first columns, in order; unless the header names the set over another column of its
        members, or the first holds no member and just one later column nothing else."""
        if len(columns) < self.symbol.arity:
            message = f"`{self.grid.name}` needs a column of members for each index."
            raise fault(node.span, message, "They come first, and then the values.")
        keys = []
        for labels, titles in zip(self.labels, self.titles, strict=True):
            found = {
                c: [labels.find(row.at(c)) is not None for row in self.table.rows] for c in columns
            }
            fitting = [c for c in columns if all(found[c])]
            named = [c for c in fitting if folded(self.table.header.at(c)) in titles]
            if named and self.titles.count(titles) == 1:
                keys.append(named[0])
            else:
                keys.append(
                    fitting[0] if len(fitting) == 1 and not any(found[columns[0]]) else columns[0]
                )
            columns.remove(keys[-1])
        return keys

    def _check_header(self) -> None:
        header, columns, axes = self.table.header, self.table.columns, self.symbol.axes
        first = self.labels[0]
        if first.find(header.at(columns[0])) is not None:
            message = (
                f"`{shown(header.at(columns[0]))}` is a member of {axes[0].name}, but the first "
                "row is the header."
            )
            raise self.grid.fault(header, columns[0], message, "Add a row that names the columns.")
        turned = len(axes) == 2 and all(first.find(header.at(c)) is not None for c in columns[1:])
        if turned and columns[1:] and first.find(self.table.rows[0].at(columns[0])) is None:
            message = f"{axes[0].name} run across here, but `{self.symbol.name}` has them as rows."
            hint = (
                f"Transpose the table, or declare `{self.symbol.name}[{axes[1].name}, "
                f"{axes[0].name}]`."
            )
            raise self.grid.fault(header, columns[1], message, hint)

    def values(
        self, keys: list[int], columns: dict[int, Key], sign: str, blanks_allowed: bool
    ) -> dict[Key, float]:
        values: dict[Key, float] = {}
        first_in: dict[Key, tuple[int, int]] = {}
        needed = self.symbol.keys or {}
        for row in self.table.rows:
            start = tuple(self._member(row, c, n) for n, c in enumerate(keys))
            for column, end in columns.items() if None not in start else ():
                key: Key = (*start, *end)  # type: ignore[arg-type]
                cell, first = row.at(column), first_in.setdefault(key, (row.number, column))
                if first != (row.number, column):
                    place = (
                        f"row {first[0]}" if first[0] != row.number else f"column {first[1] + 1}"
                    )
                    message = f"{label(self.symbol.name, key)} already has a value, in {place}."
                    self._fault(row, column, message, "Keep one of the two.")
                elif key not in needed or (cell == "" and blanks_allowed):
                    continue
                elif (value := numbers.parse(cell, sign)) is None:
                    self._fault(row, column, *_no_number(label(self.symbol.name, key), shown(cell)))
                else:
                    values[key] = value
        self._stop_if_faulty()
        return values

    def _member(self, row: Row, column: int, index: int) -> Member | None:
        cell, axis = row.at(column), self.symbol.axes[index]
        if cell == "":
            self._fault(
                row, column, f"this needs a member of {axis.name}, but it is blank.", "Fill it in."
            )
        elif (found := self.labels[index].find(cell)) is not None:
            return found
        elif TOTAL.search(folded(cell)):
            self._fault(row, column, axis.stranger(shown(cell))[0], "Remove the totals.")
        else:
            self._fault(row, column, *axis.stranger(member(cell)))
        return None

    def _fault(self, row: Row, column: int, message: str, hint: str) -> None:
        self.faults.append(self.grid.diagnostic(row, column, message, hint))
        if len(self.faults) == _MOST_FAULTS:
            self._stop_if_faulty()

    def _stop_if_faulty(self) -> None:
        if self.faults:
            raise ModelError(self.faults)


def _no_number(name: str, cell: str) -> tuple[str, str]:
    if not cell:
        return f"{name} is blank.", "Fill it in, or end the `read` line with `default 0`."
    if cell == UNCOMPUTED:
        return f"{name} is {cell}.", "Open the workbook in a spreadsheet program and save it."
    if numbers.is_number(cell):
        return (
            f"`{cell}` does not have the stated decimal sign.",
            "Check `decimal` in the `read` line.",
        )
    hint = (
        "Give its value."
        if cell.lower() in numbers.NO_VALUE
        else "Units and notes go in another column."
    )
    return f"{name} is `{cell}`, which is not a number.", hint
