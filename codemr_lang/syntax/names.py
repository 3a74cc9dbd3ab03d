"""The names that a statement reads, found without evaluating anything."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from codemr_lang.syntax import ast

Indices = dict[str, ast.Name]


class Use(NamedTuple):
    """One occurrence of a name. `bound` is where it is introduced, if it is an index or
    parameter."""

    name: ast.Name
    bound: ast.Name | None
    called: bool = False


def uses(statement: ast.Statement, functions: Container[str] = ()) -> Iterator[Use]:
    """Yield the names that a statement reads. Members in subscripts and conditions are among them.
    A call counts only if it is of one of the model's own `functions`."""
    return (use for use in _statement(statement) if not use.called or use.name.id in functions)


def _statement(statement: ast.Statement) -> Iterator[Use]:
    if isinstance(statement, ast.Function):
        yield from (Use(name, name) for name in statement.parameters)
        yield from _uses(statement.value, {name.id: name for name in statement.parameters})
    elif isinstance(statement, ast.Declaration):
        indices: Indices = {}
        if statement.head.loop:
            yield from _bind(statement.head.loop, indices)
        for part in statement.children():
            if part is not statement.head:
                yield from _uses(part, indices, isinstance(statement, ast.Set))
    elif isinstance(statement, ast.Future):
        indices = {}
        yield from _bind(statement.head.loop, indices) if statement.head.loop else ()
        for part in (*filter(None, [statement.chance]), *statement.changes):
            yield from (
                _change(part, dict(indices))
                if isinstance(part, ast.Change)
                else _uses(part, indices)
            )
    elif isinstance(statement, ast.Change):
        yield from _change(statement, {})
    elif not isinstance(statement, ast.Group | ast.Broken):
        yield from _uses(statement, {})


def _change(change: ast.Change, indices: Indices) -> Iterator[Use]:
    yield Use(change.head.name, None)
    yield from _bind(change.head.loop, indices) if change.head.loop else ()
    yield from _uses(change.value, indices)


def _bind(loop: ast.Loop, indices: Indices) -> Iterator[Use]:
    for binder in loop.binders:
        yield from _uses(binder.members, indices, True)
        if isinstance(binder.index, ast.Name):
            indices[binder.index.id] = binder.index
            yield Use(binder.index, binder.index)
        elif binder.index:
            for part in binder.index.parts:  # an index that is in scope already only picks
                if isinstance(part, ast.Name):
                    indices.setdefault(part.id, part)
                yield from _uses(part, indices)
    if loop.condition:
        yield from _uses(loop.condition, indices)


def _uses(node: ast.Node, indices: Indices, members: bool = False) -> Iterator[Use]:
    """Yield the names in a node. With `members` it is a set, whose bare words are not names."""
    match node:
        case ast.Number():
            pass
        case ast.Name():
            yield Use(node, indices.get(node.id))
        case ast.Each():
            indices = dict(indices)
            yield from _bind(node.loop, indices)
            yield from _uses(node.body, indices)
        case ast.Call():
            yield Use(node.function, None, called=True)
            for argument in node.arguments:
                yield from _uses(argument, indices, members and node.function.id == "sorted")
        case ast.Membership():
            yield from _uses(node.member, indices)
            yield from _uses(node.members, indices, True)
        case ast.Lose():
            yield from _uses(node.part, indices)
            yield from _uses(node.during, indices, True) if node.during else ()
        case ast.Combined():
            for side in node.left, node.right:
                yield from _uses(side, indices, True)
        case ast.Collection():
            for item in node.items:
                written = members and item.key is None
                parts = item.value.parts if isinstance(item.value, ast.Tuple) else [item.value]
                for part in parts:
                    if not (written and isinstance(part, ast.Name) and part.id not in indices):
                        yield from _uses(part, indices, members)
        case _:
            for child in node.children():
                yield from _uses(child, indices)
