"""Cuts a model's text into tokens, and groups the tokens into statements."""

import os
import sys
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise, takewhile
from pathlib import Path

from lark import Lark, Token

from codemr_lang.diagnostics import Source, Span
from codemr_lang.resources import GRAMMAR
from codemr_lang.syntax import subheadings
from codemr_lang.syntax.keywords import SYNONYMS, awaits_more, is_heading, starts_clause

CLOSER = {"OPEN": "CLOSE", "OPEN_SQUARE": "CLOSE_SQUARE", "OPEN_BRACE": "CLOSE_BRACE"}
_OPERATORS = {"PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "ARROW", "DOTS"}
_OPERATORS |= {"LE", "GE", "LT", "GT", "NE", "EQUAL"}
_WORD_OPERATORS = {"and", "or", "if", "else", "for", "in"}
_STARTERS = {"set", "network", "constraint", "goal"}


@cache
def grammar() -> Lark:
    text = GRAMMAR.read_text(encoding="utf-8")
    # Terminals that no rule uses (comments, line ends, stray signs) must still be lexed.
    return Lark(text, parser="lalr", lexer="basic", postlex=_KeepAll(), cache=_tables())


def _tables() -> str | bool:
    """Choose where to cache the parser's tables, whose making takes a third of `msn check`. In
    Lark's own choice, the shared temporary folder, other users could plant a pickle."""
    folder = Path(__file__).with_name("__pycache__")
    path = folder / f"msn-{sys.implementation.cache_tag}.lark"
    return (os.access(folder, os.W_OK) or path.exists()) and str(path)


class _KeepAll:
    always_accept = ("COMMENT", "NEWLINE", "STRAY", "DOUBLE_EQUAL")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return stream


def span_of(source: Source, first: Token, last: Token | None = None) -> Span:
    return Span(source, first.start_pos or 0, (last or first).end_pos or 0)


def tokenize(text: str) -> Iterator[Token]:
    for token in grammar().lex(text):
        if token.type == "NAME":
            token.type = SYNONYMS.get(token.lower(), "NAME")
        elif token.type == "DOUBLE_EQUAL":
            token.type = "EQUAL"
        yield token


def statements(tokens: Iterator[Token]) -> Iterator[list[Token]]:
    """Yield the tokens of each statement, without comments and line ends."""
    lines: list[list[Token]] = [[]]
    for token in tokens:
        if token.type == "NEWLINE":
            lines.append([])
        elif token.type != "COMMENT":
            lines[-1].append(token)
    lines = [line for line in lines if line]
    statement: list[Token] = []
    belows = [*lines[1:], []]
    for line, below, bracketed in zip(lines, belows, _in_brackets(lines), strict=False):
        heading = line if bracketed else subheadings.joined(line, below)
        # A single word may be the name that an unfinished line waits for.
        surely = heading is not line and len(line) > 1
        if statement and not bracketed and (surely or not _continues(statement, line)):
            yield statement
            statement = []
        statement += line if statement else heading
    if statement:
        yield statement


def outside_brackets(tokens: list[Token]) -> list[str]:
    """Return the types of the tokens that stand in no bracket."""
    depths = accumulate((t.type in CLOSER) - (t.type in CLOSER.values()) for t in tokens)
    return [token.type for token, depth in zip(tokens, depths, strict=True) if not depth]


def is_band(tokens: list[Token]) -> bool:
    """Whether these tokens look like `0 <= x <= 20`, `20 >= x >= 0` or `0 <= x`."""
    if tokens[0] in _STARTERS:
        return False
    kinds = outside_brackets(tokens)
    signs = [kind for kind in kinds if kind in ("LE", "GE")]
    if len(signs) == 1:
        return kinds[: kinds.index(signs[0])] in (["NUMBER"], ["MINUS", "NUMBER"])
    if len(signs) != 2 or signs[0] != signs[1] or "IF" in kinds:
        return False
    return kinds[kinds.index(signs[0]) + 1] not in ("NUMBER", "MINUS")  # as in `x >= 0, y >= 0`


def leading_operators(statement: list[Token]) -> Iterator[Token]:
    """Yield the operators at the start of a line that alone join it to the line above."""
    depth = 0
    for before, token in pairwise(statement):
        depth += (before.type in CLOSER) - (before.type in CLOSER.values())
        starts_line = token.line != before.line and token.type in _OPERATORS
        if starts_line and not depth and not _awaits_operand(before):
            yield token


def _awaits_operand(last: Token) -> bool:
    return last.type in _OPERATORS or last in _WORD_OPERATORS or last in (",", ":")


def _in_brackets(lines: list[list[Token]]) -> list[bool]:
    """Whether each line starts inside a bracket. One that is never closed swallows no lines."""
    change = [0] * (len(lines) + 1)
    opened: list[int] = []
    for number, line in enumerate(lines):
        if line[0] in _STARTERS:
            opened.clear()
        for token in line:
            if token.type in CLOSER:
                opened.append(number)
            elif opened and token.type in CLOSER.values():
                change[opened.pop() + 1] += 1
                change[number + 1] -= 1
    depth = 0
    return [(depth := depth + step) > 0 for step in change[:-1]]


def _stands_alone(statement: list[Token], line: list[Token]) -> bool:
    """Whether a line such as `-5 <= x <= 5` could never be the rest of the statement above."""
    if statement[0].type == "CONSTRAINT" or {"LE", "GE"}.isdisjoint(outside_brackets(line)):
        return False
    above = outside_brackets(statement)
    if "IF" in above or above[0] == "LIMIT":
        return False
    both_bounds = (
        is_band(line) and sum(kind in ("LE", "GE") for kind in outside_brackets(line)) == 2
    )
    # A constraint that lacks its name, as `4 * x + y <= 40`, is a fault by itself.
    left = list(takewhile(lambda kind: kind not in ("LE", "GE", "EQUAL"), above))
    unnamed = left != above and not {"NUMBER", "PLUS", "MINUS", "TIMES"}.isdisjoint(left)
    return both_bounds or (unnamed and not is_band(statement))


def _continues(statement: list[Token], line: list[Token]) -> bool:
    if line[0] in _STARTERS or is_heading(statement):
        return False
    last, first = statement[-1], line[0]
    if first.type == "MINUS" and not _awaits_operand(last) and _stands_alone(statement, line):
        return False
    if len(statement) == 1 and last.lower() in ("maximize", "maximise"):
        # This is a textbook's objective, which is then explained as a whole.
        return not is_heading(line) and first.type != "PRIORITY"
    if first.type in _OPERATORS or first in _WORD_OPERATORS or starts_clause(line, statement):
        return True
    unfinished = _awaits_operand(last) or awaits_more(statement)
    # `Find` after `price =` is the next heading, but `level` after `x <=` is a name.
    return unfinished and not (first[0].isupper() and is_heading(line))
