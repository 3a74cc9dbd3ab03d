"""Handles a `--set` that reads the name that it sets, as `demand=demand*1.25` does."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from codemr_lang.building.declarations.entries import Data
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names.symbols import Index, Symbol
from codemr_lang.building.outline import Outline
from codemr_lang.building.trees import reachable
from codemr_lang.model.members import Key, member
from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses

EVERY = "*"  # as a subscript of an override
_ENTRY = "#entry"  # an index that no user can write, for all subscripts of the entry in hand


def mentions(statement: Data) -> list[ast.Name | ast.Subscript]:
    """Return the places where a statement's value reads the statement's own name."""
    name = statement.head.name.id
    free = {id(use.name) for use in uses(statement) if use.name.id == name and not use.bound}
    found: dict[int, ast.Name | ast.Subscript] = {}
    for node in statement.value.walk():
        if isinstance(node, ast.Name | ast.Subscript) and id(ast.name_of(node)) in free:
            found.setdefault(id(ast.name_of(node)), node)
    return list(found.values())


def is_relative(statement: Data, key: Key | None) -> bool:
    """Tell whether a `--set` reads the former value, as it does if an entry would need itself. `d[t
    - 1] * 1.1 if t > 1 else 50` is instead a recurrence over the new values."""
    binders = statement.head.loop.binders if statement.head.loop else ()
    own = [word for binder in binders if binder.index for word in _words(binder.index)]
    guarded = any(isinstance(node, ast.Choice) for node in statement.value.walk())
    for node in mentions(statement):
        if isinstance(node, ast.Name):
            return True
        written = [word for index in node.indices for word in _words(index)]
        if written == own or (key is not None and _picks(key, written)):
            return True
        moves = any(isinstance(n, ast.Name) and n.id in own for n in node.walk())
        if key is None and not (moves or guarded):
            return True
    return False


def _picks(key: Key, written: list[object]) -> bool:
    pairs = zip(key, written, strict=False)
    return len(key) == len(written) and all(part in (word, EVERY) for part, word in pairs)


def _words(node: ast.Expr) -> list[object]:
    """Return the plain subscripts in a node, with None for one that is computed."""
    if isinstance(node, ast.Tuple):
        return [word for part in node.parts for word in _words(part)]
    if isinstance(node, ast.Number | ast.Text):
        return [member(node.value)]
    return [node.id if isinstance(node, ast.Name) else None]


def reading(
    formulas: Formulas, former: Symbol, statement: Data, slots: Sequence[str] = ()
) -> tuple[Formulas, Data]:
    """Make a statement's own name read `former`, and without subscripts the entry in hand. That
    stands in these `slots` of the indices, or in those of its head."""
    formulas = replace(formulas, former=former)
    if not former.arity:
        return formulas, statement
    bare = {id(node) for node in mentions(statement) if isinstance(node, ast.Name)}

    def subscripted(part: Any) -> Any:
        if id(part) in bare:
            return ast.Subscript(part.span, part, (ast.Name(part.span, _ENTRY),))
        if isinstance(part, ast.Node):
            return replace(part, **{name: subscripted(p) for name, p in vars(part).items()})
        return tuple(map(subscripted, part)) if type(part) is tuple else part

    inside = formulas.with_indices({_ENTRY: Index(tuple(slots or former.slots), "")}, 1)
    return inside, replace(statement, value=subscripted(statement.value))


def way_back(name: str, outline: Outline) -> str | None:
    """Find another definition that this one reads, and that reads it in turn."""

    def reads(reader: str) -> list[str]:
        found = outline.reads[reader]
        return [n for n in found if isinstance(outline.statements[n], Data | ast.Function)]

    return next((other for other in reachable([name], reads)[1:] if name in reads(other)), None)
