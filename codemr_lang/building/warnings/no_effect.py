"""Warns of what stands in a model but can have no effect, as after a mistake in a condition: a sum
without terms, a read that meets no entry, a constraint without entries, or an idle `except`."""

from collections.abc import Iterator
from typing import Any

from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names import sets
from codemr_lang.building.names.dates import parts
from codemr_lang.building.names.symbols import Scope
from codemr_lang.building.trees import conditions, words_in
from codemr_lang.diagnostics import Diagnostic, warning
from codemr_lang.model.members import Members, label, member, written
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast

_DEEPEST = 3  # sets that are made from sets are followed this far
_EMPTY = {
    "constraint": "it constrains nothing",
    "variable": "it is always 0",
    "goal": "nothing is aimed at",
}


def no_effect(scope: Scope) -> Iterator[Diagnostic]:
    """Yield these warnings for an expanded model, except at places that have one already."""
    told = [d.span for d in scope.diagnostics if d.span]
    told += (span for span, near in scope.swapped.items() if near)
    for found in _found(scope):
        place = found.span
        if not any(
            place and s.source is place.source and place.start <= s.start < s.end <= place.end
            for s in told
        ):
            yield found


def _found(scope: Scope) -> Iterator[Diagnostic]:
    yield from _missed_reads(scope)
    for node in filter(None, scope.empty_sums.values()):
        loops = [part.loop for part in node.arguments if isinstance(part, ast.Each)]
        if not _on_purpose(scope, loops[0]):
            message = "This sum never has a term, so it is always 0."
            yield warning(node.span, message, _why_empty(scope, loops[0]))
    for symbol in scope.symbols.values():
        loop, kind = symbol.statement.head.loop, symbol.kind
        if loop and kind in _EMPTY and not symbol.keys and not _on_purpose(scope, loop):
            message = f"`{symbol.name}` has no entries, so {_EMPTY[kind]}."
            yield warning(symbol.declaration.span, message, _why_empty(scope, loop))
        yield from _idle_exceptions(scope, symbol.statement)


def _missed_reads(scope: Scope) -> Iterator[Diagnostic]:
    """Warn of a read that meets only entries that are left out, and so is always 0."""
    for span, missed in scope.missed.items():
        if missed and missed[0].kind != "set":
            symbol, key = missed[0], tuple(map(member, missed[1]))
            message = f"This never meets an entry of `{symbol.name}`, so it is always 0."
            entries = listed((label(symbol.name, other) for other in symbol.keys or ()), most=4)
            hint = f"It reads {label(symbol.name, key)}, but the model has only {entries}."
            yield warning(span, message, hint)


def swapped_subscripts(scope: Scope) -> Iterator[Diagnostic]:
    """Warn of each read that meets no entry, but would with two of its subscripts swapped."""
    for span, meant in scope.swapped.items():
        if meant:
            message = "No entry has its subscripts in this order, so this is always 0."
            yield warning(span, message, f"There is {meant}. Are they swapped?")


def _set_named(scope: Scope, node: ast.Node) -> Members | None:
    symbol = scope.symbols.get(node.id) if isinstance(node, ast.Name) else None
    return symbol.values.get(()) if symbol and symbol.kind == "set" else None


def _indices(loop: ast.Loop) -> set[str]:
    return set(words_in(*(binder.index for binder in loop.binders)))


def _on_purpose(scope: Scope, loop: ast.Loop, seen: frozenset[str] = frozenset()) -> bool:
    """Tell whether a loop is empty as its writer would expect. It may be switched off by a single
    value, by a set written `{}`, or by a table such as `closed[Plants] = 0`. Or it may ask for
    other members of a set that has just one."""
    if any(_indices(loop).isdisjoint(words_in(test)) for test in conditions(loop)):
        return True
    for name in (scope.symbols.keys() & words_in(loop)) - seen:
        symbol = scope.symbols[name]
        statement = symbol.statement
        if isinstance(statement, ast.Definition) and symbol.arity:
            if isinstance(statement.value, ast.Number) or set(symbol.values.values()) <= {0}:
                return True
        elif isinstance(statement, ast.Set) and _meant_small(scope, statement, seen | {name}):
            return True
    return False


def _meant_small(scope: Scope, statement: ast.Set, seen: frozenset[str]) -> bool:
    """Tell whether a set has just one member, or none on purpose."""
    members, value = _set_named(scope, statement.head.name), statement.value
    if members is None or members:
        return members is not None and len(members) == 1
    if isinstance(value, ast.Each):
        return len(seen) <= _DEEPEST and _on_purpose(scope, value.loop, seen)
    return isinstance(value, ast.Collection) or getattr(value, "operator", "") == "except"


def _why_empty(scope: Scope, loop: ast.Loop) -> str:
    for binder in loop.binders:
        if _set_named(scope, binder.members) == {}:
            return f"`{binder.members.span.text}` has no members."
    if not loop.condition:
        picks = next((b for b in loop.binders if isinstance(b.index, ast.Tuple)), None)
        if picks and picks.index:
            over, pattern = picks.members.span.text, picks.index.span.text
            return f"No member of {over} fits `{pattern}` here. Are its parts swapped?"
        return "Its set is always empty."
    hint = f"`{' '.join(loop.condition.span.text.split())}` never holds."
    names = (word for word in words_in(loop) if word in scope.symbols)
    values = (value for name in names for value in scope.symbols[name].values.values())
    items = (item for value in values for item in (value if isinstance(value, dict) else [value]))
    texts = dict.fromkeys(part for item in items for part in parts(item) if isinstance(part, str))
    for node in loop.condition.walk():
        if isinstance(node, ast.Text) and member(node.value) not in texts:
            return f"{hint} {suggestion(node.value, texts)}".strip()
    return hint


def _idle_exceptions(scope: Scope, statement: ast.Declaration) -> Iterator[Diagnostic]:
    """Warn if `except` lists a member that no set has, or a pair that is there in reverse. One that
    some other set has may be missing from this one by chance."""
    nodes = list(statement.walk())
    bound = {index for node in nodes if isinstance(node, ast.Loop) for index in _indices(node)}
    bound |= {parameter.id for parameter in getattr(statement, "parameters", ())}
    for node in (n for n in nodes if isinstance(n, ast.Combined) and n.operator == "except"):
        members = _set_named(scope, node.left)
        if not members or not bound.isdisjoint(words_in(node.right)):
            continue
        for item in (m for m in written_out(scope, node.right) if m not in members):
            if parts(item)[::-1] in members or not all(map(scope.is_member, parts(item))):
                message = f"{node.left.span.text} has no `{written(item)}` to leave out."
                yield warning(node.right.span, message, hint_for_missing(item, members))


def written_out(scope: Scope, node: ast.Expr) -> Members:
    """Return the members of a set such as `{A, (B, 2)}`, or none if any has to be worked out."""
    plain = ast.Collection, ast.Item, ast.Tuple, ast.Name, ast.Text, ast.Number
    if isinstance(node, ast.Collection) and all(isinstance(n, plain) for n in node.walk()):
        formulas = Expressions(scope)
        return {sets.written_member(formulas, item.value)({}): None for item in node.items}
    return {}


def hint_for_missing(item: Any, members: Members) -> str:
    """Suggest what was meant by a member that a set lacks."""
    if isinstance(item, tuple) and item[::-1] in members:
        return f"There is `{written(item[::-1])}`. Are they swapped?"
    known = f"Its members are {listed(map(written, members), most=6)}." if members else ""
    return suggestion(written(item), map(written, members), known)
