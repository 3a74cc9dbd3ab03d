"""What each name comes to, in a few lines. A fault costs only the names that depend on it."""

import math
from itertools import islice

from codemr_lang.building.blocks.vary import Variation
from codemr_lang.building.expander import Expander
from codemr_lang.building.names.symbols import Symbol
from codemr_lang.building.outline import outline
from codemr_lang.data.sources import Sources
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import label, written
from codemr_lang.model.model import Goal, Variable
from codemr_lang.model.network import Network
from codemr_lang.phrases import counted, listed, number
from codemr_lang.syntax.parser import parse

_SHOWN = 6


@no_collection()
def values(sources: Sources) -> dict[str, list[str]]:
    plan = outline(parse(sources.source).statements)
    expander = Expander(plan, sources, lambda f, s, e: e)
    Variation(expander, plan)  # serves the spreads
    expander.expand()
    symbols = expander.scope.symbols
    return {name: _lines(s, expander.variables) for name, s in symbols.items() if not s.failed}


def _lines(symbol: Symbol, variables: list[Variable]) -> list[str]:
    count, kind = len(symbol.values), symbol.declaration.kind
    if kind == "function":
        return []
    if kind == "constraint":
        return [counted(count, "constraint")] if symbol.arity else []
    lines = []
    for key, value in islice(symbol.values.items(), _SHOWN):
        shown = _domain(variables[next(iter(value.terms))]) if kind == "variable" else _value(value)
        lines.append(f"{label(symbol.name, key)}{shown}")
    return lines + [f"... {count:,} entries in all"] * (count > _SHOWN)


def _value(value: object) -> str:
    match value:
        case dict():
            members = listed(map(written, value))
            return f" has {counted(len(value), 'member')}: {members}".removesuffix(": ")
        case Goal():
            target = number(value.target) if "target" in value.written else "the best reachable"
            return f": {value.sense}, target {target}"
        case Network():
            nodes, links = counted(len(value.nodes), "node"), len(value.links)
            return f" has {nodes} and {counted(links, 'possible link')}"
        case Sum():
            return " depends on variables" if value.terms else _value(value.constant)
        case float() | int():
            return f" = {number(value)}"
    return f" = {value}"


def _domain(variable: Variable) -> str:
    if variable.choices:
        return f" is {listed(map(number, variable.choices), 'or')}"
    if variable.binary:
        return " is 0 or 1" if variable.low < variable.high else f" is {number(variable.low)}"
    whole, low, high = " integer" * variable.integer, number(variable.low), number(variable.high)
    if math.isinf(variable.low):
        return f"{whole} free" if math.isinf(variable.high) else f"{whole} <= {high}"
    return f"{whole} >= {low}" if math.isinf(variable.high) else f"{whole} in {low}..{high}"
