"""A child process that lists the tables of a data file, with `read` lines that work for them."""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codemr_lang.building.build import build
from codemr_lang.data.files import DataFile
from codemr_lang.data.grid import shown
from codemr_lang.data.query import Query, Word
from codemr_lang.data.table import DataTable
from codemr_lang.data.table_search import find_tables
from codemr_lang.diagnostics import ModelError, Source, Span
from codemr_lang.studio.folder import Folder
from codemr_lang.syntax.keywords import FUNCTIONS, RESERVED

_MOST_TABLES, _MOST_COLUMNS, _MOST_ROWS = 8, 12, 3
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
            self._table(t, f'{read} range "{t.area}"' if found[1:] else read, title)
            for t in found[:_MOST_TABLES]
        ]
        return {"title": title, "tables": tables, "more": len(found) - len(tables)}

    def _table(self, table: DataTable, read: str, sheet: str | None) -> dict[str, Any]:
        columns = table.columns[:_MOST_COLUMNS]
        offers, fault = [], ""
        for lines in self._offers(table, read, sheet or Path(self.name).stem):
            if refusal := self._refusal(lines):
                fault = fault or refusal
            else:
                offers.append(lines)
        return {
            "area": str(table.area),
            "size": [len(table.rows), len(table.columns)],
            "columns": [table.title(column) for column in columns],
            "rows": [[shown(row.at(c)) for c in columns] for row in table.rows[:_MOST_ROWS]],
            "offers": offers,
            "fault": fault,
        }

    def _offers(self, table: DataTable, read: str, title: str) -> Iterator[list[str]]:
        """Yield the ways to read a table. Each has the lines of its sets, and then that of data."""
        first, *others = table.columns[:_MOST_COLUMNS]
        keys = [first]
        while others and table.is_text(others[0]) and _repeats(table, keys):
            keys.append(others.pop(0))
        sets = dict(self._set(table, key, read) for key in keys)
        over, values = ", ".join(sets), [c for c in others if not table.is_text(c)]
        yield [*sets.values()]
        for column in values:
            name = self._free(_name(table.title(column)).lower(), (read, column))
            by = f" keys {table.quoted(keys)}" if table.title(first) else ""
            yield [*sets.values(), f"{name}[{over}] = {read}{by} column {table.quoted([column])}"]
        if len(keys) == 1 and values[1:] and values == others:
            header = table.area._replace(left=values[0], bottom=table.area.top)
            across = self._free(f"{_name(title).capitalize()}_columns", (read, "columns"))
            name = self._free(_name(title).lower(), (read, "matrix"))
            cells = f'{read.partition(" range ")[0]} range "{header}"'
            yield [*sets.values(), f"set {across} = {cells}", f"{name}[{over}, {across}] = {read}"]

    def _set(self, table: DataTable, column: int, read: str) -> tuple[str, str]:
        """Return the name and the line of a column's set. Columns with the same members share."""
        title = table.title(column)
        members = frozenset(table.distinct(column))
        name = self._free(_name(title or "rows").capitalize(), (title, members))
        return name, f"set {name} = {read}" + (f' column "{title}"' if title else "")

    def _free(self, name: str, meaning: object) -> str:
        """Return a name that stands for nothing else among this file's lines."""
        while self.names.setdefault(name, meaning) != meaning or name in (*RESERVED, *FUNCTIONS):
            name += "_2"
        return name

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


def _repeats(table: DataTable, keys: list[int]) -> bool:
    return len(set(zip(*map(table.cells, keys), strict=True))) < len(table.rows)


def _name(title: str) -> str:
    name = "_".join(re.findall(r"[^\W_]+", title))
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
