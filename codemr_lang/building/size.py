"""Refuses a model for its size before the work is done, where its sets alone tell."""

import math
from collections.abc import Callable, Iterator

from codemr_lang import size_limits
from codemr_lang.building.names.symbols import Scope, Symbol, TooLarge
from codemr_lang.model.members import Members
from codemr_lang.syntax import ast


def require_room(entries: int, head: ast.Loop, at_least: bool = False) -> None:
    """Refuse a model whose `entries`, with those of this head, are past the limit."""
    if entries > size_limits.ENTRIES:
        count = "more" if at_least else f"{entries:,}"
        message = (
            f"With this, the model has {count} entries of data, variables and constraints"
            f"{' than its limit of' if at_least else '; the limit is'} {size_limits.ENTRIES:,}."
        )
        raise TooLarge(head.span, message)


def foresee(scope: Scope, members: Callable[[Symbol], Members]) -> None:
    """Refuse a model that is sure to be too large, counting only whole sets with no `if` above."""

    def size(loop: ast.Loop) -> int:
        """Count the combinations that a loop runs through, or give 0 if that is not known yet."""
        if loop.condition and any(_picks(node) for node in loop.condition.walk()):
            return 0
        symbols = [
            scope.symbols.get(b.members.id) if isinstance(b.members, ast.Name) else None
            for b in loop.binders
            if not isinstance(b.index, ast.Tuple)
        ]
        sets = [s for s in symbols if s and s.kind == "set" and not s.arity]
        return math.prod(len(members(s)) for s in sets) if len(sets) == len(loop.binders) else 0

    def sums(node: ast.Node, repeats: int) -> Iterator[tuple[int, ast.Loop]]:
        if isinstance(node, ast.Each):
            yield (repeats := repeats * size(node.loop)), node.loop
            yield from sums(node.body, 0 if node.loop.condition else repeats)
        elif repeats and not isinstance(node, ast.Choice | ast.Logic | ast.Loop):
            for child in node.children():
                yield from sums(child, repeats)

    entries, terms = 0, list[tuple[int, ast.Loop]]()
    for symbol in scope.symbols.values():
        node, count = symbol.statement, 1
        if head := node.head.loop:
            terms.append((count := size(head), head))
            count = 0 if head.condition else count
            require_room(entries := entries + count, head)
        if not (isinstance(node, ast.Set | ast.Function) or getattr(node, "when", None)):
            terms += sums(node, count)
    total = 0
    for count, loop in terms:
        scope.expect(total := total + count, loop.span)


def _picks(node: ast.Node) -> bool:
    return isinstance(node, ast.Comparison) and node.operators == ("=",)
