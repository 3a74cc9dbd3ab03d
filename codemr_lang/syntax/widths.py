"""How many subscripts a set stands for. The text alone tells, so an empty set has a width too."""

from collections.abc import Mapping

from codemr_lang.syntax import ast


class Widths:
    def __init__(self, statements: Mapping[str, ast.Declaration]) -> None:
        self.statements = statements
        self._known: dict[str, int] = {}

    def of(self, node: ast.Expr, indices: Mapping[str, int] | None = None) -> int:
        """Return 1 for a set of members, 2 for one of pairs, and 0 for `{}`, which goes with any.
        `indices` has the width of each index in scope."""
        indices = indices or {}
        match node:
            case ast.Name() | ast.Subscript():
                return self._named(ast.name_of(node).id)
            case ast.Read():
                return len(node.columns) or 1
            case ast.Combined():
                return self.of(node.left, indices) or self.of(node.right, indices)
            case ast.Call() if self.built_in(node) == "sorted":
                return self.of(node.arguments[0], indices)
            case ast.Each():
                return self.of_member(node.body, {**indices, **self._bound(node.loop, indices)})
            case ast.Collection():
                # A table of sets, such as {M1: {C1, C2}, M2: {}}, has the width of those sets.
                widths = (
                    (self.of if item.key else self.of_member)(item.value, indices)
                    for item in node.items
                )
                return next(filter(None, widths), 0)
        return 1

    def of_member(self, node: ast.Expr, indices: Mapping[str, int]) -> int:
        """Return 1 for a single value; 2 for a pair, or for `prev(t)` or `t - 1` if `t` is one."""
        match node:
            case ast.Name():
                return indices.get(node.id, 1)
            case ast.Tuple():
                return sum(self.of_member(part, indices) for part in node.parts)
            case ast.Call() if self.built_in(node) in ("prev", "next"):
                return self.of_member(node.arguments[0], indices)
            case ast.Call() if self.built_in(node) in ("first", "last"):
                return self.of(node.arguments[0], indices) or 1
            case ast.Chain(operands=(ast.Name() as first, *_), operators=("+" | "-", *_)):
                return self.of_member(first, indices)
        return 1

    def built_in(self, node: ast.Expr) -> str:
        """Return the called function's name in lower case, unless the model defines it."""
        if not isinstance(node, ast.Call):
            return ""
        own = isinstance(self.statements.get(node.function.id), ast.Function)
        return "" if own else node.function.id.lower()

    def unsorted(self, node: ast.Expr) -> ast.Expr:
        """Return the set inside `sorted(...)`, or else the node itself."""
        match node:
            case ast.Call() if self.built_in(node) == "sorted":
                return node.arguments[0]
        return node

    def subscripts(self, statement: ast.Declaration) -> list[str]:
        """Return what each subscript of a declaration runs over, as written."""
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
