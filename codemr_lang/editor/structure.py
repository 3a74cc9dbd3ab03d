"""The outline: levels hold groups, groups hold blocks, and blocks hold statements."""

from collections.abc import Iterator

from lsprotocol.types import DocumentSymbol, FoldingRange
from lsprotocol.types import SymbolKind as Kind

from codemr_lang.editor.index import Index
from codemr_lang.editor.positions import EditorText
from codemr_lang.editor.words import ICONS
from codemr_lang.syntax import ast

_LEVEL, _GROUP, _BLOCK, _PRIORITY, _LEAF = range(5)


def symbols(index: Index, text: EditorText) -> list[DocumentSymbol]:
    roots: list[DocumentSymbol] = []
    path: list[tuple[int, DocumentSymbol, list[DocumentSymbol]]] = []
    for statement in index.document.statements:
        depth, name, detail, kind = _entry(statement)
        whole = text.range(statement.span)
        # These two are for the whole model, wherever they stand.
        closes = _LEVEL if depth == _BLOCK and name in ("Minimize", "Explore") else depth
        while path and path[-1][0] >= closes:
            path.pop()
        for _, parent, _ in path:
            parent.range.end = whole.end
        if name:
            named: ast.Node = statement
            if isinstance(statement, ast.Declaration | ast.Future):
                named = statement.head.name
            children: list[DocumentSymbol] = []
            selection = text.range(named.span)
            symbol = DocumentSymbol(name, kind, whole, selection, detail or None, children=children)
            (path[-1][2] if path else roots).append(symbol)
            path.append((depth, symbol, children))
    return roots


def folds(found: list[DocumentSymbol]) -> Iterator[FoldingRange]:
    for symbol in found:
        if symbol.range.end.line > symbol.range.start.line:
            yield FoldingRange(symbol.range.start.line, symbol.range.end.line)
        yield from folds(list(symbol.children or ()))


def _entry(statement: ast.Statement) -> tuple[int, str, str, Kind]:
    """Return a statement's depth, name, detail and kind. What has no name is not listed."""
    match statement:
        case ast.Level():
            name = f"Level {statement.number}" + " responds" * statement.responds
            return _LEVEL, name, statement.title, Kind.Module
        case ast.Group():
            return _GROUP, statement.name.id, statement.title, Kind.Class
        case ast.Subheading():
            return _BLOCK, statement.title, statement.kind, Kind.Namespace
        case ast.Block():
            return _BLOCK, statement.kind, "", Kind.Namespace
        case ast.Priority():
            goals = ", ".join(ast.name_of(goal).id for goal in statement.goals)
            return _PRIORITY, f"priority {statement.number}", goals, Kind.Array
        case ast.Limit():
            return _LEAF, " ".join(statement.span.text.split()), "", Kind.Property
        case ast.Declaration(head=head) | ast.Future(head=head):
            return _LEAF, head.name.id, head.description, Kind[ICONS[type(statement)]]
        case ast.Broken(name=ast.Name() as name):
            return _LEAF, name.id, "has a fault", Kind.Null
    return _LEAF, "", "", Kind.Null
