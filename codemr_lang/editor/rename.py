"""Renaming, refused wherever it would change what the model means."""

from codemr_lang.diagnostics import Source, Span, misuse
from codemr_lang.editor.index import Index, Target
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import RESERVED, is_word
from codemr_lang.syntax.lines import tokenize
from codemr_lang.syntax.text import normal


def places(index: Index, target: Target, new: str) -> list[Span]:
    """Return where to write the new name. Raises `UsageError` with the reason if it will not do."""
    tokens = list(tokenize(new))
    if not tokens or str(tokens[0]) != new or not is_word(tokens[0]):
        hint = "Start with a letter, and go on with letters, digits or _."
        raise misuse(f"`{new}` is not a name.", hint)
    if new in RESERVED:
        raise misuse(f"`{new}` is a reserved word.", "Choose another name.")
    if normal(new) == target.name:
        return []
    if other := _rival(index, target, normal(new)):
        raise misuse(f"`{new}` is already in use, in line {other.origin.line}.")
    _require_readable(index, target, normal(new))
    spans = index.spans_of(target)
    renamed = Index(_replaced(index.source, spans, new))
    for (line, before), (_, after) in zip(_meaning(index), _meaning(renamed), strict=False):
        if before != after:
            message = f"With the name `{new}`, line {line} would mean something else."
            raise misuse(message, "Choose another name.")
    return spans


def _rival(index: Index, target: Target, new: str) -> Target | None:
    if target.kind == "group":
        return index.groups.get(new)
    if target.kind == "future":
        return index.futures.get(new)
    others = (mention.target for mention in index.mentions if mention.target.name == new)
    in_scope = (other for other in others if _overlap(other.scope, target.scope))
    return index.names.get(new) or next(in_scope, None)


def _overlap(one: Span | None, other: Span | None) -> bool:
    return bool(one and other and one.start < other.end and other.start < one.end)


def _require_readable(index: Index, target: Target, new: str) -> None:
    """Refuse if the name is in a faulty statement, where it cannot be told from a member."""
    for statement, tokens in zip(index.document.statements, index.document.tokens, strict=True):
        in_reach = target.scope is None or _overlap(target.scope, statement.span)
        broken = in_reach and isinstance(statement, ast.Broken)
        if broken and {target.name, new} & set(map(normal, tokens)):
            message = f"Line {statement.span.line} has a fault, so its names cannot be told apart."
            raise misuse(message, "Mend it first.")
    unread = tokenize(index.source.text[index.document.statements[-1].span.end :])
    if any(map(is_word, unread)):
        raise misuse("This file has too many faults to be read to its end.", "Mend them first.")


def _replaced(source: Source, spans: list[Span], new: str) -> Source:
    starts, ends = [0, *(span.end for span in spans)], [*(span.start for span in spans), None]
    kept = (source.text[start:end] for start, end in zip(starts, ends, strict=True))
    return Source(source.name, new.join(kept))


def _meaning(index: Index) -> list[tuple[int | None, object]]:
    """List for each token its line, its role, and the position of the token that declares it."""
    tokens = [(at, t) for statement in index.document.tokens for at, t in enumerate(statement)]
    number = {token.start_pos: n for n, (_, token) in enumerate(tokens)}
    origin: dict[int, list[int]] = {}  # the bound of `x[i in S], y[i in S]` reads both indices
    for span, target in index.mentions:
        origin.setdefault(span.start, []).append(number[target.origin.start])
    return [(t.line, (at, t.type, origin.get(t.start_pos or 0))) for at, t in tokens]
