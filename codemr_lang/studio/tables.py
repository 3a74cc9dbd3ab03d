"""A child process that lists the tables of a data file, with `read` lines that work for them."""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from codemr_lang.building.build import build
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import Area, shown
from codemr_lang.data.query import Query, Word
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_search import find_tables
from codemr_lang.diagnostics import ModelError, Source, Span
from codemr_lang.studio.folder import Folder
from codemr_lang.syntax.keywords import FUNCTIONS, RESERVED

_MOST_TABLES, _MOST_COLUMNS, _MOST_ROWS = 8, 12, 3
_GAPS = "Some values are missing, and this line takes them as 0."
_MATRIX = "All the columns of numbers, as one table."
_NOWHERE = Span(Source("", ""), 0, 0)
_REST_OF_A_MODEL = """
Find
  x_ in 0..1
Satisfy
  goal G_: maximize x_ target 1
"""


@dataclass
class _Described:
    """A data file, as the page shows it."""

    folder: Folder
    name: str

    def __post_init__(self) -> None:
        self.file: DataFile = self.folder.sources("", "").file(Word(self.name, _NOWHERE))
        self.names: dict[str, object] = {}

    def sheet(self, title: str | None) -> dict[str, Any]:
        query = Query(_NOWHERE, sheet=Word(title, _NOWHERE) if title else None)
        try:
            found = find_tables(*self.file.grid(query), query)
        except ModelError as error:
            return {"title": title, "tables": [], "fault": _words(error)}
        found = [t for whole in found for t in _parts(whole)]
        read = f'read "{self.name}"' + (f' sheet "{title}"' if title else "")
        tables = [
            self._table(t, read + _range(t.area) * bool(found[1:]), title)
            for t in found[:_MOST_TABLES]
        ]
        return {"title": title, "tables": tables, "more": len(found) - len(tables)}

    def _table(self, table: DataTable, read: str, sheet: str | None) -> dict[str, Any]:
        columns = table.columns[:_MOST_COLUMNS]
        offers, fault = [], ""
        for lines, note in self._offers(table, read, _name(sheet or Path(self.name).stem)):
            if not (refusal := self._refusal(lines)):
                offers.append({"lines": lines, "note": note})
            elif not self._refusal(filled := [*lines[:-1], f"{lines[-1]} default 0"]):
                offers.append({"lines": filled, "note": f"{note} {_GAPS}".strip()})
            else:
                fault = fault or refusal
        return {
            "area": str(table.area),
            "size": [len(table.rows), len(table.columns)],
            "columns": [table.title(column) for column in columns],
            "rows": [[shown(row.at(c)) for c in columns] for row in table.rows[:_MOST_ROWS]],
            "offers": offers,
            "fault": fault,
        }

    def _offers(self, table: DataTable, read: str, sheet: str) -> Iterator[tuple[list[str], str]]:
        """Yield the ways to read a table: the lines of its sets and then of data, with a note."""
        first, *others = table.columns[:_MOST_COLUMNS]
        keys = [first]
        while others and table.is_text(others[0]) and _repeats(table, keys):
            keys.append(others.pop(0))
        sets = dict(self._set(table, key, read, sheet) for key in keys)
        over, values = ", ".join(sets), [c for c in others if not table.is_text(c)]
        yield [*sets.values()], ""
        for column in values:
            name = self._free(_name(table.title(column)).lower(), sheet.lower(), (read, column))
            by = f" keys {table.quoted(keys)}" if table.title(first) else ""
            line = f"{name}[{over}] = {read}{by} column {table.quoted([column])}"
            yield [*sets.values(), line], ""
        if values[1:] and values == others:
            header = table.area._replace(left=values[0], bottom=table.area.top)
            across = self._free(f"{sheet.capitalize()}_columns", sheet, (read, "columns"))
            name = self._free(sheet.lower(), "all", (read, "matrix"))
            titles = f"set {across} = {read.removesuffix(_range(table.area))}{_range(header)}"
            yield [*sets.values(), titles, f"{name}[{over}, {across}] = {read}"], _MATRIX

    def _set(self, table: DataTable, column: int, read: str, sheet: str) -> tuple[str, str]:
        """Return the name and the line of a column's set. Columns with the same members share."""
        title = table.title(column)
        name = _name(title or "rows")
        members = frozenset(table.distinct(column))
        name = self._free(name[0].upper() + name[1:], sheet, members)
        return name, f"set {name} = {read}" + (f' column "{title}"' if title else "")

    def _free(self, name: str, prefix: str, meaning: object) -> str:
        """Return a name that stands for nothing else among this file's lines."""
        tries = chain([name, f"{prefix}_{name}"], (f"{prefix}_{name}_{n}" for n in count(2)))
        allowed = (each for each in tries if each not in (*RESERVED, *FUNCTIONS))
        return next(each for each in allowed if self.names.setdefault(each, meaning) == meaning)

    def _refusal(self, lines: list[str]) -> str:
        sources = self.folder.sources("", "\n  ".join(["Given", *lines]) + _REST_OF_A_MODEL)
        sources.files[self.name], sources.parsed[self.name] = self.file.data, self.file
        try:
            build(sources)
        except ModelError as error:
            return _words(error)
        return ""


def _parts(table: DataTable) -> list[DataTable]:
    """Return the tables that stand side by side, or else the whole one."""
    apart = table.blocks and all(block.stands_alone for block in table.blocks)
    return list(table.blocks) if apart else [table]


def _range(area: Area) -> str:
    return f' range "{area}"'


def _repeats(table: DataTable, keys: list[int]) -> bool:
    return len(set(zip(*map(table.cells, keys), strict=True))) < len(table.rows)


def _name(title: str) -> str:
    """Make a name of a title, without a unit in brackets."""
    name = "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", title)))
    return name if name[:1].isalpha() else f"column_{name}".rstrip("_")


def _words(error: ModelError) -> str:
    return f"{error.diagnostics[0].message} {error.diagnostics[0].hint}".strip()


def described(folder: Folder, name: str) -> dict[str, Any]:
    try:
        file = _Described(folder, name)
        return {"sheets": [*map(file.sheet, file.file.sheets())] or [file.sheet(None)]}
    except ModelError as error:
        return {"sheets": [{"title": None, "tables": [], "fault": _words(error)}]}


if __name__ == "__main__" and (line := sys.stdin.read()):
    asked = json.loads(line)
    print(json.dumps(described(Folder(Path(asked["folder"])), asked["name"])), flush=True)
