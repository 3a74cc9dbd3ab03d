"""Warns of what stands in a model but can have no effect, as after a slip in a condition: a sum
without terms, a read that meets no entry, a constraint without entries, or an idle `except`."""

from collections.abc import Iterator
from typing import Any

from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import Diagnostic, warning
from codemr_lang.model.members import Members, member, written
from codemr_lang.model.model import label
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast

_DEEPEST = 3  # sets that are made from sets are followed this far
_EMPTY = {
    "constraint": "it constrains nothing",
    "variable": "it is always 0",
    "goal": "nothing is aimed at",
}


def no_effect(scope: Scope) -> Iterator[Diagnostic]:
    """Once the model is expanded. A place that has a warning already gets no second one."""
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
        loop, kind = symbol.statement.head.loop, symbol.declaration.kind
        if loop and kind in _EMPTY and not symbol.keys and not _on_purpose(scope, loop):
            message = f"`{symbol.name}` has no entries, so {_EMPTY[kind]}."
            yield warning(symbol.declaration.span, message, _why_empty(scope, loop))
        yield from _idle_exceptions(scope, symbol.statement)


def _missed_reads(scope: Scope) -> Iterator[Diagnostic]:
    """An entry that is left out reads as 0. That is meant for some members, and seldom for all."""
    for span, missed in scope.missed.items():
        if missed and missed[0].declaration.kind != "set":
            symbol, key = missed[0], tuple(map(member, missed[1]))
            message = f"This never meets an entry of `{symbol.name}`, so it is always 0."
            entries = listed((label(symbol.name, other) for other in symbol.keys or ()), most=4)
            hint = f"It reads {label(symbol.name, key)}, but the model has only {entries}."
            yield warning(span, message, hint)


def _set_named(scope: Scope, node: ast.Node) -> Members | None:
    symbol = scope.symbols.get(node.id) if isinstance(node, ast.Name) else None
    return symbol.values.get(()) if symbol and symbol.declaration.kind == "set" else None


def _indices(loop: ast.Loop) -> set[str]:
    patterns = (binder.index for binder in loop.binders if binder.index)
    return {n.id for pattern in patterns for n in pattern.walk() if isinstance(n, ast.Name)}


def _on_purpose(scope: Scope, loop: ast.Loop, seen: frozenset[str] = frozenset()) -> bool:
    """Whether the loop is empty as its writer would expect. It may be switched off by a single
    value, by a set written `{}`, or by a table such as `closed[Plants] = 0`. Or it may ask for
    other members of a set that has just one."""
    tests = [loop.condition] if loop.condition else []
    if isinstance(loop.condition, ast.Logic) and loop.condition.operator == "and":
        tests = list(loop.condition.operands)
    for test in tests:
        words = {node.id for node in test.walk() if isinstance(node, ast.Name)}
        if words.isdisjoint(_indices(loop)):
            return True
    for node in loop.walk():
        symbol = scope.symbols.get(node.id) if isinstance(node, ast.Name) else None
        if not symbol or symbol.name in seen:
            continue
        statement = symbol.statement
        if isinstance(statement, ast.Definition) and symbol.arity:
            if isinstance(statement.value, ast.Number) or set(symbol.values.values()) <= {0}:
                return True
        elif isinstance(statement, ast.Set) and _is_spare(scope, symbol.name, statement, seen):
            return True
    return False


def _is_spare(scope: Scope, name: str, statement: ast.Set, seen: frozenset[str]) -> bool:
    """Whether the set has just one member, or none on purpose."""
    members, value = _set_named(scope, statement.head.name), statement.value
    if members is None or members:
        return members is not None and len(members) == 1
    if isinstance(value, ast.Each):
        return len(seen) < _DEEPEST and _on_purpose(scope, value.loop, seen | {name})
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
    names = (n.id for n in loop.walk() if isinstance(n, ast.Name) and n.id in scope.symbols)
    values = (value for name in names for value in scope.symbols[name].values.values())
    items = (item for value in values for item in (value if isinstance(value, dict) else [value]))
    parts = (part for item in items for part in (item if type(item) is tuple else [item]))
    texts = dict.fromkeys(part for part in parts if isinstance(part, str))
    for node in loop.condition.walk():
        if isinstance(node, ast.Text) and member(node.value) not in texts:
            return f"{hint} {suggestion(node.value, texts)}".strip()
    return hint


def _idle_exceptions(scope: Scope, statement: ast.Declaration) -> Iterator[Diagnostic]:
    """A member that some other set has may be missing from this one by chance. One that no set has,
    or a pair that is there in reverse, is a slip."""
    loops = (node for node in statement.walk() if isinstance(node, ast.Loop))
    excepts = [
        n for n in statement.walk() if isinstance(n, ast.Combined) and n.operator == "except"
    ]
    bound = {index for loop in loops for index in _indices(loop)} if excepts else set()
    bound |= {parameter.id for parameter in getattr(statement, "parameters", ())}
    for node in excepts:
        members = _set_named(scope, node.left)
        if not members or any(getattr(n, "id", None) in bound for n in node.right.walk()):
            continue
        for item in (m for m in written_out(scope, node.right) if m not in members):
            parts = item if isinstance(item, tuple) else (item,)
            if parts[::-1] in members or not all(map(scope.is_member, parts)):
                message = f"{node.left.span.text} has no `{written(item)}` to leave out."
                yield warning(node.right.span, message, meant(item, members))


def written_out(scope: Scope, node: ast.Expr) -> Members:
    """The members of a set such as `{A, (B, 2)}`; none if any has to be worked out."""
    plain = ast.Collection, ast.Item, ast.Tuple, ast.Name, ast.Text, ast.Number
    if isinstance(node, ast.Collection) and all(isinstance(n, plain) for n in node.walk()):
        formulas = Expressions(scope)
        return {sets.written_member(formulas, item.value)({}): None for item in node.items}
    return {}


def meant(item: Any, members: Members) -> str:
    """The hint for a member that a set lacks."""
    if isinstance(item, tuple) and item[::-1] in members:
        return f"There is `{written(item[::-1])}`. Are they swapped?"
    known = f"Its members are {listed(map(written, members), most=6)}." if members else ""
    return suggestion(written(item), map(written, members), known)
