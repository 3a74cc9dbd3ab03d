"""A lane to or from a site that no set lists.

Constraints run over the sites, so none reaches such an end. Goods can then come from nowhere, and
the answer looks better than it is.
"""

from collections.abc import Iterator

from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.diagnostics import Diagnostic, warning
from codemr_lang.model.members import Member, Members, member, written
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast


def loose_ends(scope: Scope) -> Iterator[Diagnostic]:
    """Warn once of each set of lanes that variables run over, if some lane has a loose end."""
    decided = set().union(*(variable.tuples for variable in scope.of_kind("variable")))
    if not decided:
        return
    sets = {s: found for s in scope.of_kind("set") if (found := _members(s))}
    sites = {s.name: found for s, found in sets.items() if type(next(iter(found))) is not tuple}
    told: set[Member] = set()
    for symbol, lanes in sets.items():
        if symbol.name in decided and (loose := _loose(scope, lanes, sites, told)):
            told.update(loose)
            yield _warning(symbol, lanes, loose, sites)


def _members(symbol: Symbol) -> Members:
    return {item: None for found in symbol.values.values() for item in found}


def _loose(
    scope: Scope, lanes: Members, sites: dict[str, Members], told: set[Member]
) -> list[Member]:
    known = scope.once("sites", lambda: set().union(*sites.values()))
    loose: Members = {}
    for column in zip(*lanes, strict=True):
        ends = dict.fromkeys(column)
        unlisted = [end for end in ends if end not in known]
        if 2 * len(unlisted) <= len(ends):  # or the model has no set for this part, as for a mode
            loose |= dict.fromkeys(unlisted)
    named = scope.once("named members", lambda: set(_named(scope))) if loose else set()
    return [end for end in loose if end not in named and end not in told]


def _named(scope: Scope) -> Iterator[Member]:
    """Yield the members that formulas name. Such a source or sink has constraints of its own."""
    for symbol in scope.symbols.values():
        node = symbol.statement
        parts: list[ast.Node] = [node]
        if isinstance(node, ast.Definition) and not symbol.arity:
            yield from (member(v) for v in symbol.values.values() if isinstance(v, str | float))
        if isinstance(node, ast.Set):
            parts = [part for part in node.walk() if isinstance(part, ast.Each)]
        elif isinstance(node, ast.Definition) and isinstance(node.value, ast.Collection):
            parts = []
        for word in (word for part in parts for word in part.walk()):
            if isinstance(word, ast.Name):
                yield word.id
            elif isinstance(word, ast.Text | ast.Number):
                yield member(word.value)


def _warning(
    symbol: Symbol, lanes: Members, loose: list[Member], sites: dict[str, Members]
) -> Diagnostic:
    end, ends = loose[0], {part for lane in lanes for part in lane}
    homes = [name for name, members in sites.items() if not ends.isdisjoint(members)]
    lane = next(lane for lane in lanes if end in lane)
    message = f"{symbol.name} has `{written(lane)}`, but `{end}` is not in {listed(homes, 'or')}."
    if others := loose[1:]:
        message += f" Nor {'are' if others[1:] else 'is'} {listed(others, most=4)}."
    near = suggestion(end, (m for h in homes for m in sites[h])) if isinstance(end, str) else ""
    advice = "Add it to its set, or remove its lanes."
    hint = f"No constraint over the sites applies to it, so goods may come from nowhere. {advice}"
    return warning(symbol.declaration.span, message, f"{hint} {near}".strip())
