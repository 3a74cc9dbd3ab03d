"""Small questions about the syntax tree, and about which names read which."""

from collections.abc import Callable, Iterable

from codemr_lang.syntax import ast


def words_in(*nodes: ast.Node | None) -> list[str]:
    """Return every bare word in these nodes, be it a declared name, an index or a member."""
    return [n.id for node in nodes if node for n in node.walk() if isinstance(n, ast.Name)]


def flat(nodes: Iterable[ast.Expr]) -> list[ast.Expr]:
    """Return the nodes, with the parts of each tuple in its place."""
    return [p for node in nodes for p in (node.parts if isinstance(node, ast.Tuple) else [node])]


def conditions(loop: ast.Loop) -> tuple[ast.Expr, ...]:
    """Return the tests that `and` joins in a loop's condition."""
    if isinstance(loop.condition, ast.Logic) and loop.condition.operator == "and":
        return loop.condition.operands
    return (loop.condition,) if loop.condition else ()


def reachable(start: Iterable[str], following: Callable[[str], Iterable[str]]) -> list[str]:
    """Return these names, and then all that can be reached from them in any number of steps."""
    found = list(start)
    seen = set(found)
    for name in found:
        found += (new := [other for other in dict.fromkeys(following(name)) if other not in seen])
        seen.update(new)
    return found
