"""The names that a statement reads, found without evaluating anything."""

from collections.abc import Iterator
from typing import NamedTuple

from codemr_lang.syntax import ast


class Use(NamedTuple):
    """`bound` is where the name is bound, if it is an index and not a declared name."""

    name: ast.Name
    bound: ast.Name | None


def uses(statement: ast.Statement) -> Iterator[Use]:
    """Members in subscripts and conditions are among them; no declaration will match those."""
    if isinstance(statement, ast.Declaration):
        indices: dict[str, ast.Name] = {}
        if statement.head.loop:
            yield from _bind(statement.head.loop, indices)
        for part in statement.children():
            if part is not statement.head:
                yield from _uses(part, indices, isinstance(statement, ast.Set))
    elif not isinstance(statement, ast.Group | ast.Broken):
        yield from _uses(statement, {})


def _bind(loop: ast.Loop, indices: dict[str, ast.Name]) -> Iterator[Use]:
    for binder in loop.binders:
        yield from _uses(binder.members, indices, True)
        if binder.index:
            indices[binder.index.id] = binder.index
            yield Use(binder.index, binder.index)
    if loop.condition:
        yield from _uses(loop.condition, indices)


def _uses(node: ast.Node, indices: dict[str, ast.Name], members: bool = False) -> Iterator[Use]:
    """`members` says that the node is a set, in which a bare word is no declared name."""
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
            for argument in node.arguments:
                yield from _uses(argument, indices)
        case ast.Membership():
            yield from _uses(node.member, indices)
            yield from _uses(node.members, indices, True)
        case ast.Collection():
            for item in node.items:
                word = isinstance(item.value, ast.Name) and item.value.id not in indices
                if not (members and word and item.key is None):
                    yield from _uses(item.value, indices, members)
        case _:
            for child in node.children():
                yield from _uses(child, indices)
