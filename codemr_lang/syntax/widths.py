"""How many subscripts a set stands for. The text alone tells, so an empty set has a width too."""

from collections.abc import Mapping

from codemr_lang.syntax import ast


class Widths:
    def __init__(self, statements: Mapping[str, ast.Declaration]) -> None:
        self.statements = statements
        self._known: dict[str, int] = {}

    def of(self, node: ast.Expr, indices: Mapping[str, int] | None = None) -> int:
        """1 for a set of members, 2 for one of pairs; 0 for `{}`, which goes with any. `indices`
        has the width of each index in scope."""
        indices = indices or {}
        match node:
            case ast.Name() | ast.Subscript():
                return self._named(ast.name_of(node).id)
            case ast.Read():
                return len(node.columns) or 1
            case ast.Combined():
                return self.of(node.left, indices) or self.of(node.right, indices)
            case ast.Each():
                return _of_member(node.body, {**indices, **self._bound(node.loop, indices)})
            case ast.Collection():
                # A table of sets, such as {M1: {C1, C2}, M2: {}}, has the width of those sets.
                widths = (
                    self.of(item.value, indices) if item.key else _of_member(item.value, indices)
                    for item in node.items
                )
                return next(filter(None, widths), 0)
        return 1

    def subscripts(self, statement: ast.Declaration) -> list[str]:
        """What each subscript of a declaration runs over, as written."""
        names, indices = list[str](), dict[str, int]()
        for binder in statement.head.loop.binders if statement.head.loop else ():
            count = self.of(binder.members, indices) or 1
            if isinstance(binder.index, ast.Tuple):
                new = [p.id for p in binder.index.parts if isinstance(p, ast.Name)]
                count = len(new := [name for name in new if name not in indices])
                indices |= dict.fromkeys(new, 1)
            elif binder.index:
                indices[binder.index.id] = count
            names += [binder.members.span.text] * count
        return names

    def _named(self, name: str) -> int:
        if name not in self._known:
            self._known[name] = 0  # for a set that is defined by itself
            statement = self.statements.get(name)
            if isinstance(statement, ast.Set):
                loop = statement.head.loop
                self._known[name] = self.of(statement.value, self._bound(loop, {}) if loop else {})
        return self._known[name]

    def _bound(self, loop: ast.Loop, indices: Mapping[str, int]) -> dict[str, int]:
        return {
            binder.index.id: self.of(binder.members, indices) or 1
            for binder in loop.binders
            if isinstance(binder.index, ast.Name)
        }


def _of_member(node: ast.Expr, indices: Mapping[str, int]) -> int:
    if isinstance(node, ast.Tuple):
        return sum(_of_member(part, indices) for part in node.parts)
    return indices.get(node.id, 1) if isinstance(node, ast.Name) else 1
