"""Words that the grammar leaves as names, and what their neighbours say they are."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from lark import Token

from codemr_lang.model.measures import SHARES
from codemr_lang.syntax import ast, keywords

FUNCTIONS = (*keywords.FUNCTIONS, *SHARES)
ICONS: dict[type, str] = {
    ast.Set: "Enum",
    ast.Definition: "Constant",
    ast.Function: "Function",
    ast.Network: "Struct",
    ast.Future: "Interface",
    ast.Variable: "Variable",
    ast.Constraint: "Operator",
    ast.Goal: "Event",
}
"""For each declaration, the protocol's name of its icon in outlines and in completions."""


def is_call(tokens: Sequence[Token], at: int) -> bool:
    return tokens[at].type == "NAME" and at + 1 < len(tokens) and tokens[at + 1].type == "OPEN"


def is_ratio(tokens: Sequence[Token], at: int) -> bool:
    """Whether this is the keyword `ratio`, which it is only as the whole of a goal's scale."""
    last = 0 < at == len(tokens) - 1
    return last and tokens[at - 1].type == "SCALE" and tokens[at].lower() == "ratio"


def binders(tokens: Sequence[Token]) -> Iterator[Token]:
    """Yield the indices and parameters that the tokens introduce, such as the `i` of `i in Plants`.
    It needs no tree, so it works on an unfinished line."""
    kinds = [token.type for token in tokens]
    if kinds[1:2] == ["OPEN"] and "EQUAL" in kinds:
        yield from filter(keywords.is_word, takewhile(lambda t: t.type != "CLOSE", tokens[2:]))
    opened = 0
    for at, kind in enumerate(kinds[:-1]):
        opened = at if kind == "OPEN" else opened
        start = opened if kind == "CLOSE" else at
        if start and kinds[at + 1] == "IN" and kinds[start - 1] in ("FOR", "COMMA", "OPEN_SQUARE"):
            yield from filter(keywords.is_word, tokens[start : at + 1])
