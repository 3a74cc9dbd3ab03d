"""Words that the grammar leaves as names, and what their neighbours say they are."""

from collections.abc import Sequence

from lark import Token

from codemr_lang.model.model import SHARES
from codemr_lang.syntax import keywords

FUNCTIONS = (*keywords.FUNCTIONS, *SHARES)


def is_call(tokens: Sequence[Token], at: int) -> bool:
    return tokens[at].type == "NAME" and at + 1 < len(tokens) and tokens[at + 1].type == "OPEN"


def is_ratio(tokens: Sequence[Token], at: int) -> bool:
    """`ratio` is a keyword only as the whole of a goal's scale."""
    last = 0 < at == len(tokens) - 1
    return last and tokens[at - 1].type == "SCALE" and tokens[at].lower() == "ratio"


def is_binder(tokens: Sequence[Token], at: int) -> bool:
    """Whether this is the `i` of `i in Plants`, told without a tree, as in an unfinished line."""
    inner = 0 < at < len(tokens) - 1
    return (
        inner
        and tokens[at + 1].type == "IN"
        and tokens[at - 1].type in ("FOR", "COMMA", "OPEN_SQUARE")
    )
