"""A model's data, sets and formulas, in a form that can be compared with another model's."""

from typing import Any, NamedTuple

from codemr_lang.building.blocks.vary import Variation
from codemr_lang.building.expander import Expander
from codemr_lang.building.names.symbols import Symbol
from codemr_lang.building.outline import Outline, outline
from codemr_lang.building.overrides.apply import Overrides
from codemr_lang.data.sources import Sources
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, Member, label, written
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse


class Contents(NamedTuple):
    """What a model says: each name's `data` by label, the members of its `sets`, and the other
    statements as `formulas`, with their overrides."""

    data: dict[str, dict[str, Member]]
    sets: dict[str, list[str]]
    formulas: dict[str, Any]
    settings: list[ast.Statement]


class Given(NamedTuple):
    """A set or a table of data. Each entry of a set holds its members."""

    declaration: Declaration
    indices: list[str]
    values: dict[Key, Any]


@no_collection()
def _expanded(sources: Sources) -> tuple[Outline, Overrides, Expander]:
    """Expand sources that are known to build once more, since a model keeps no data."""
    plan = outline(parse(sources.source).statements)
    overrides = Overrides(sources, plan)
    expander = Expander(plan, sources, overrides.apply)
    Variation(expander, plan)  # serves the spreads
    expander.expand()
    sources.parsed.clear()
    return plan, overrides, expander


def _is_data(symbol: Symbol) -> bool:
    values = symbol.values.values()
    return symbol.kind == "definition" and not any(isinstance(v, Sum) for v in values)


def given(sources: Sources) -> dict[str, Given]:
    """Return a model's sets and data by name, with the overrides applied."""
    *_, expander = _expanded(sources)
    return {
        name: Given(s.declaration, s.subscripts, {key: s.values[key] for key in s.keys or ()})
        for name, s in expander.scope.symbols.items()
        if s.kind == "set" or _is_data(s)
    }


@no_collection()
def contents(sources: Sources) -> Contents:
    """Return all that a model says, with the overrides applied."""
    plan, overrides, expander = _expanded(sources)
    places = {f"place {statement.members.id}": statement for statement in plan.places}
    formulas: dict[str, Any] = {**places, **{f"future {s.head.name.id}": s for s in plan.futures}}
    found = Contents({}, {}, formulas, [s for s in plan.settings if s not in formulas.values()])
    for name, symbol in expander.scope.symbols.items():
        kind, values = symbol.kind, symbol.values
        if kind == "set":
            found.sets.update({label(name, key): [*map(written, values[key])] for key in values})
        elif _is_data(symbol):
            found.data[name] = {label(name, key): values[key] for key in symbol.keys or ()}
        else:
            changes = [(c.key, c.statement) for c in overrides.changes.get(name, ())]
            found.formulas[name] = symbol.statement, changes
    return found
