"""The words that may stand at the cursor. Only the text near it has to be up to date."""

from collections.abc import Iterator

from lark import Token
from lsprotocol.types import CompletionItem
from lsprotocol.types import CompletionItemKind as Kind

from codemr_lang.editor.hover import summary
from codemr_lang.editor.index import Index
from codemr_lang.editor.words import FUNCTIONS, ICONS, binders
from codemr_lang.model.measures import SHARES
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import READ_OPTIONS
from codemr_lang.syntax.lines import statements, tokenize

_NEAR = 3000
_HEADINGS = "Model Level Group Given Find Satisfy Minimize Explore"
_OPTIONS = " ".join(READ_OPTIONS).lower()
_FIT = "fit linear quadratic cubic from"
_CLAUSES = f"target scale within shares when chance during {_OPTIONS}".split()  # may start a line
# For each block, the words that start a statement and those that stand inside one.
_KEYWORDS = {
    "Given": (
        "set network place vary future",
        f"read {_OPTIONS} others when carrying at flat by chance lose during {_FIT}",
    ),
    "Find": ("", "binary integer free shares within beforehand"),
    "Satisfy": (
        "constraint goal",
        "maximize minimize match target scale ratio within when robust " + _FIT,
    ),
    "Minimize": ("priority weights tolerance", "lattice sample"),
    "Explore": (
        "limit relax map stress vary",
        "critical robust to by keep waive over lasting starting any",
    ),
}
_ANYWHERE = "for in if else and or not union intersect except"


def completions(index: Index, text: str, offset: int) -> list[CompletionItem]:
    """List what may be typed at the offset. `index` may be older, so that typing never waits."""
    start = text.rfind("\n", 0, max(0, offset - _NEAR)) + 1
    tokens, cursor = list(tokenize(text[start : offset + _NEAR])), offset - start
    if _in_prose([t for t in tokens if (t.start_pos or 0) < cursor], cursor):
        return []
    # A name at the cursor makes the line go on with the statement before it, if it can.
    probe = f"{text[start:offset]}_{text[offset : offset + _NEAR]}"
    current = next(s for s in statements(tokenize(probe)) if (s[-1].end_pos or 0) > cursor)
    before = [token for token in current if (token.end_pos or 0) <= cursor]
    headings = (s for s in index.document.statements if isinstance(s, ast.Block))
    block = ["", *(heading.kind for heading in headings if heading.span.end < offset)][-1]
    starters, inner = _KEYWORDS.get(block, ("", ""))
    if not before:
        clauses = [w for w in inner.split() if w in _CLAUSES]
        return _plain([*starters.split(), *_HEADINGS.split(), *clauses], Kind.Keyword)
    if [token.type for token in before[:2]] == ["LEVEL", "NUMBER"]:
        return _plain(["responds"] if before[-1].type in ("NUMBER", "STRING") else [], Kind.Keyword)
    functions = [f for f in FUNCTIONS if f not in SHARES or block == "Explore"]
    indices = [str(token) for token in binders(current)]
    found = [
        *_plain(indices, Kind.TypeParameter),
        *_declared(index, before),
        *_plain(functions, Kind.Function),
        *_plain(f"{inner} {_ANYWHERE}".split(), Kind.Keyword),
    ]
    return list({item.label: item for item in reversed(found)}.values())[::-1]


def _in_prose(before: list[Token], cursor: int) -> bool:
    """Whether the cursor is in a comment or in quotes, which may still be open."""
    for token in reversed(before):
        if token.type == "NEWLINE":
            break
        open_quote = token.type == "STRAY" and token in '"“”„'
        inside = token.type == "STRING" and cursor < (token.end_pos or 0)
        if open_quote or inside or token.type == "COMMENT":
            return True
    return False


def _plain(words: list[str], kind: Kind) -> list[CompletionItem]:
    return [CompletionItem(word, kind=kind) for word in words]


def _declared(index: Index, before: list[Token]) -> Iterator[CompletionItem]:
    wanted = {"PRIORITY": "goal"}.get(before[0].type)
    if before[-1].type in ("LIMIT", "RELAX") and len(before) == 1:
        wanted = "goal"
    for name in index.names:
        declaration = index.outline.declarations.get(name)
        if declaration is None:
            yield CompletionItem(name, kind=Kind.Text)
        elif wanted in (None, declaration.kind):
            kind = Kind[ICONS[type(index.outline.statements[name])]]
            detail, about = summary(index, name), declaration.description or None
            yield CompletionItem(name, kind=kind, detail=detail, documentation=about)
    if wanted is None:
        yield from _plain(_members(index), Kind.EnumMember)


def _members(index: Index) -> list[str]:
    return [
        part.id
        for statement in index.outline.statements.values()
        if isinstance(statement, ast.Set) and isinstance(statement.value, ast.Collection)
        for item in statement.value.items
        for part in (item.value.parts if isinstance(item.value, ast.Tuple) else [item.value])
        if isinstance(part, ast.Name)
    ]
