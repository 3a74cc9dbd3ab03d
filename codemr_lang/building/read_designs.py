"""A file of given designs: a row for each, and a column for each variable."""

import os
from pathlib import Path

from codemr_lang import size_limits
from codemr_lang.building.overrides import as_label
from codemr_lang.data import numbers
from codemr_lang.data.files import read_grid
from codemr_lang.data.grid import shown
from codemr_lang.data.sources import read_bytes
from codemr_lang.data.table import Table, table
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, misuse
from codemr_lang.model.members import member
from codemr_lang.model.model import Member, Model
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast


def read_designs(model: Model, file: Path, decimal: str | None) -> list[tuple[Member, list[float]]]:
    """Each design's name, from the first column or else its position, and its values."""
    path = str(file)
    if not os.path.isfile(file):
        raise misuse(f"There is no file `{path}`.")
    span = Span(Source(path, ""), 0, 0)
    node = ast.Read(
        span, ast.Text(span, path), decimal=ast.Text(span, decimal) if decimal else None
    )
    notes: list[Diagnostic] = []
    found = table(
        read_grid(read_bytes(file, size_limits.DATA_BYTES, span), node, notes), None, notes
    )
    columns = _columns(model, found)
    sign = found.decimal_sign(node, found.columns[:1], columns, notes)
    designs = []
    for position, row in enumerate(found.rows, 1):
        name = row.at(found.columns[0]) if found.columns[0] not in columns else ""
        values = []
        for column, variable in zip(columns, model.variables, strict=True):
            if (value := numbers.parse(row.at(column), sign)) is None:
                what = f"`{shown(row.at(column))}`" if row.at(column) else "blank"
                raise found.grid.fault(
                    row, column, f"{variable.label} is {what}.", "It needs a number."
                )
            values.append(value)
        designs.append((position if name == "" else member(name), values))
    return designs


def _columns(model: Model, found: Table) -> list[int]:
    """The column of each variable. Columns that name no variable, such as goals, are passed
    over."""
    labels = dict.fromkeys(variable.label for variable in model.variables)
    names = {variable.declaration.name for variable in model.variables}
    columns: dict[str, int] = {}
    strangers: dict[str, int] = {}
    for column, title in zip(found.columns, map(as_label, found.titles), strict=True):
        if title in columns:
            raise found.grid.fault(found.header, column, f"{title} has two columns.", "Remove one.")
        if title not in labels and title.partition("[")[0] in names:
            message = f"the model has no variable {title}."
            raise found.grid.fault(found.header, column, message, suggestion(title, labels))
        (columns if title in labels else strangers)[title] = column
    if missing := [name for name in labels if name not in columns]:
        near = next((title for title in strangers if suggestion(title, missing[:50])), None)
        message = f"no column is called {listed(missing, 'or')}."
        hint = suggestion(near, missing) if near else "A design needs a value for every variable."
        raise ModelError(
            [found.grid.diagnostic(found.header, strangers.get(near or "", 0), message, hint)]
        )
    return [columns[name] for name in labels]
