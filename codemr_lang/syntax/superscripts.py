"""Tells the power `x²` from a name or a member that ends in a superscript, such as `R²`."""

import unicodedata
from collections.abc import Container, Iterable, Iterator

from lark import Token

from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses
from codemr_lang.syntax.text import normal

DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def exponent(superscript: str) -> str:
    """Return a superscript in plain digits: `-1` for `⁻¹`."""
    return unicodedata.normalize("NFKC", superscript).replace("−", "-")


def powers(
    words: Iterable[str], statements: list[ast.Statement], declared: Iterable[str]
) -> set[str]:
    """Return the words that are a name of the model with a superscript, and no name themselves."""
    raised = {normal(word) for word in words if word[-1] in DIGITS}
    if not raised:
        return raised
    own = {*declared, *(name.id for statement in statements for name in _own(statement))}
    broken = {s.name.id for s in statements if isinstance(s, ast.Broken) and s.name}
    bases = own | broken | {"pi", "π"}
    return {word for word in raised - own if word.rstrip(DIGITS) in bases}


def _own(statement: ast.Statement) -> Iterator[ast.Name]:
    """Yield the names that a statement introduces, and the words that may be members."""
    yield from (use.bound for use in uses(statement) if use.bound)
    relation = statement.relation if isinstance(statement, ast.Constraint) else None
    for node in statement.walk():
        words: Iterable[ast.Node] = ()
        match node:
            case ast.Head() | ast.Group():
                words = [node.name]
            case ast.Item() | ast.Subscript() | ast.Tuple() | ast.Membership() | ast.Lose():
                words = node.children()
            case ast.Comparison(operators=("=" | "!=",)) if node is not relation:
                words = node.operands
        yield from (word for word in words if isinstance(word, ast.Name))


def split(tokens: Iterable[Token], raised: Container[str]) -> Iterator[Token]:
    """Yield the tokens, with the superscripts of `10³`, `(a + b)²` and these words set apart."""
    before = Token("", "")
    for token in tokens:
        if token.type == "NAME" and token[-1] in DIGITS:
            base = token.rstrip(DIGITS)
            if not base and before.type in ("NUMBER", "CLOSE", "CLOSE_SQUARE"):
                token.type = "SUPERSCRIPT"
            elif normal(token) in raised:
                yield _part(token, "NAME", 0, len(base))
                token = _part(token, "SUPERSCRIPT", len(base), len(token))
        yield (before := token)


def _part(token: Token, kind: str, start: int, end: int) -> Token:
    offset, column = token.start_pos or 0, token.column or 0
    return Token(
        kind, token[start:end], offset + start, token.line, column + start, end_pos=offset + end
    )
