"""Lays a model out in the standard way. Comments and the writer's line breaks stay."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lark import Token

from codemr_lang.diagnostics import ModelError, Source, Span, fault
from codemr_lang.syntax import ast
from codemr_lang.syntax.build import SIGNS
from codemr_lang.syntax.keywords import is_word
from codemr_lang.syntax.lines import CLOSER, tokenize
from codemr_lang.syntax.parser import Document, parse

_HEADINGS = ast.Title, ast.Level, ast.Group, ast.Block
_WHOLE_MODEL = "Minimize", "Explore"
_OPERANDS = {"NAME", "NUMBER", "STRING", "DATE", "SUPERSCRIPT", *CLOSER.values()}
_NO_SPACE_BEFORE = {"COMMA", "COLON", "PERCENT", "POWER", "SUPERSCRIPT", "DOTS", *CLOSER.values()}
_NO_SPACE_AFTER = {"POWER", "DOTS", *CLOSER}


class _Line(NamedTuple):
    """A formatted line. `blank` forces or forbids a blank before it; None leaves it as written."""

    indent: int
    text: str
    blank: bool | None


def formatted(source: Source) -> str:
    """Return the formatted text. Raises on a syntax error, or if the meaning would change."""
    document = parse(source)
    if document.diagnostics:  # spacing out `1,200` would also hide the warning about it
        raise ModelError(document.diagnostics)
    comments = _comments(source.text)
    text = "".join(f"{line}\n" for line in _with_comments(dict(_code(document)), comments))
    again = parse(Source(source.name, text))
    same_comments = [*_comments(text).values()] == [*comments.values()]
    if again.statements != document.statements or not same_comments:
        message = "This file cannot be formatted without changing it, so it is left as it is."
        raise fault(Span(source, 0, 0), message, "That is a fault in msn, not in your model.")
    return text


def _comments(text: str) -> dict[int, str]:
    return {token.line or 0: token.rstrip() for token in tokenize(text) if token.type == "COMMENT"}


def _code(document: Document) -> Iterator[tuple[int, _Line]]:
    """Yield each formatted line of code, with the number of the line that it was on."""
    in_group, inside = False, 0
    before: ast.Statement | None = None
    for statement, tokens in zip(document.statements, document.tokens, strict=True):
        if before and before.span == statement.span:
            continue
        heading = isinstance(statement, _HEADINGS)
        if isinstance(statement, ast.Subheading):
            indent = inside = max(inside, 1)
            blank: bool | None = False if isinstance(before, ast.Block) else None
        elif heading:
            own_block = isinstance(statement, ast.Block) and statement.kind not in _WHOLE_MODEL
            if not isinstance(statement, ast.Block):
                in_group = isinstance(statement, ast.Group)
            indent = int(own_block and in_group)
            inside = indent + isinstance(statement, ast.Block)
            blank = not (own_block and isinstance(before, ast.Group | ast.Level))
            tokens = [token for token in tokens if token.type != "COLON"]
        else:
            indent = inside + isinstance(statement, ast.Weights | ast.Spread | ast.Tolerance)
            blank = False if isinstance(before, ast.Block) else None
        yield from _statement(tokens, heading, indent, blank)
        before = statement


def _statement(
    tokens: list[Token], heading: bool, indent: int, blank: bool | None
) -> Iterator[tuple[int, _Line]]:
    """Format a statement's lines. A further one is indented for each line with an open bracket."""
    opened_on: list[int] = []
    before, unary = "", False
    for number, line in groupby(tokens, key=lambda token: token.line or 0):
        text, depth = "", 0
        for token in line:
            closes = token.type in CLOSER.values()
            opened = opened_on.pop() if closes else 0
            if before and not text:
                depth = len({*opened_on} - {opened}) if closes else max(1, len({*opened_on}))
            word = _spelled(token, capital=heading and not before)
            text += " " * (bool(text) and not unary and _apart(before, token, text)) + word
            opened_on += [number] * (token.type in CLOSER)
            unary = token.type in ("PLUS", "MINUS") and before not in _OPERANDS
            before = token.type
        yield number, _Line(indent + depth, text, blank)
        blank = False


def _apart(before: str, token: Token, text: str) -> bool:
    if token.type == "DOTS" and (text.endswith(".") or before == "DATE"):
        return True  # or the dots would change how the value before them is read
    if before == "DOTS" and token.startswith("."):
        return True
    follows_name = before == "NAME" and token.type in ("OPEN", "OPEN_SQUARE")
    return not (follows_name or token.type in _NO_SPACE_BEFORE or before in _NO_SPACE_AFTER)


def _spelled(token: Token, capital: bool) -> str:
    if token.type == "STRING":
        return f'"{token[1:-1]}"'
    if token.type != "NAME" and is_word(token):
        return token.type.title() if capital else token.type.lower()
    return SIGNS.get(token.type) or token.replace("−", "-")


def _with_comments(code: dict[int, _Line], comments: dict[int, str]) -> Iterator[str]:
    """Put the comments back. One on a line of its own goes with the code below it."""
    numbers = sorted({*code, *comments})
    waiting: list[int] = []
    last = 0
    for number in numbers:
        waiting.append(number)
        if number in code or number == numbers[-1]:
            indent, text, blank = code.get(number, _Line(0, "", None))
            for n in waiting:
                gap = n > last + 1 if blank is None or n != waiting[0] else blank
                if last and gap:
                    yield ""
                parts = text if n == number else "", comments.get(n, "")
                yield "  " * indent + "  ".join(filter(None, parts))
                last = n
            waiting = []
