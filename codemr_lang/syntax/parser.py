"""Parses a model's text into statements. Each is parsed by itself, so one fault hides no other."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from lark import Token, Tree
from lark.exceptions import UnexpectedToken

from codemr_lang import size_limits
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, fault
from codemr_lang.syntax import ast, superscripts
from codemr_lang.syntax.build import Builder
from codemr_lang.syntax.errors import explain, grouped_digits, three_dots
from codemr_lang.syntax.keywords import is_name, is_word
from codemr_lang.syntax.lines import CLOSER, grammar, is_band, span_of, statements, tokenize
from codemr_lang.syntax.parser_stop import ParserStop

_MOST_BROKEN = 200  # by then this is no model, and the rest is not worth explaining
_TOO_DEEP = f"This is nested more than {size_limits.NESTING} deep."
_SPLIT_IT = "Give its parts names of their own, as definitions."


@dataclass(frozen=True)
class Document:
    """A parsed model. `tokens` has each statement's tokens, with keywords and names told apart.

    `x, y >= 0` is two statements with the same span and the same tokens.
    """

    source: Source
    statements: list[ast.Statement]
    tokens: list[list[Token]]
    diagnostics: list[Diagnostic]


class _Stopped(ModelError):
    """A syntax error, with the offset at which the parser gave up."""

    def __init__(self, stop: ParserStop) -> None:
        super().__init__([explain(stop)])
        self.offset = stop.span.start


def parse(source: Source, declared: Iterable[str] = (), block: str = "") -> Document:
    """Parse a model, or a part of one that stands in this block and may read these names."""
    document = _parse(source, set(), block)
    words = (token for tokens in document.tokens for token in tokens if token.type == "NAME")
    raised = superscripts.powers(words, document.statements, declared)
    return _parse(source, raised, block) if raised else document


def _parse(source: Source, raised: set[str], block: str) -> Document:
    document = Document(source, [], [], [])
    broken = 0
    for tokens in statements(superscripts.split(tokenize(source.text), raised)):
        try:
            found = _statements(source, tokens, block)
            document.diagnostics.extend(grouped_digits(source, tokens))
            document.diagnostics.extend(three_dots(source, tokens))
        except ModelError as error:
            found = [_broken(source, tokens, error)]
            document.diagnostics.extend(error.diagnostics)
            if (broken := broken + 1) == _MOST_BROKEN:
                break
        if isinstance(found[0], ast.Block):
            block = found[0].kind
        document.statements.extend(found)
        document.tokens.extend([tokens] * len(found))
    return document


def _statements(source: Source, tokens: list[Token], block: str) -> list[ast.Statement]:
    steps = ((t.type in CLOSER) - (t.type in CLOSER.values()) for t in tokens)
    for token, depth in zip(tokens, accumulate(steps), strict=True):
        if depth > size_limits.NESTING:
            raise fault(span_of(source, token), _TOO_DEEP, _SPLIT_IT)

    start = [Token("BAND", "")] if is_band(tokens) else []
    tree = _tree(tokens, block, start)
    if start and isinstance(tree, int) and block != "Find":  # more likely a constraint
        tree = _tree(tokens, block, start := [])
    if isinstance(tree, int):
        raise _Stopped(ParserStop(source, tokens, tree, _expected(start + tokens[:tree]), block))
    found = Builder(source, span_of(source, tokens[0], tokens[-1]), block).build(tree)
    for statement in found if len(tokens) > size_limits.NESTING else ():
        _check_depth(statement)
    return found


def _tree(tokens: list[Token], block: str, start: list[Token]) -> Tree[Token] | int:
    """Return the tree of a statement, or else the position of the token that does not fit."""
    parser: Any = grammar().parse_interactive("")
    for token in start:
        parser.feed_token(token)
    at = 0
    try:
        for at, token in enumerate(tokens):
            keyword = token.type != "NAME" and is_word(token)
            if keyword and is_name(tokens, at, parser.choices(), block):
                token.type = "NAME"
            parser.feed_token(token)
        at += 1
        tree: Tree[Token] = parser.feed_eof(tokens[-1])
    except UnexpectedToken:
        return at
    return tree


def _expected(tokens: list[Token]) -> set[str]:
    """Find what may follow these tokens. The parser that failed has reduced too far to tell."""
    parser: Any = grammar().parse_interactive("")
    parser.parser_state.parse_conf.callbacks = {}
    for token in tokens:
        parser.feed_token(token)
    state = parser.parser_state
    found = set()
    for kind in [kind for kind in parser.choices() if kind.isupper()]:
        trial = state.copy(deepcopy_values=False)
        try:
            trial.feed_token(Token(kind, ""), kind == "$END")
        except UnexpectedToken:
            continue
        found.add(kind)
    return found


def _check_depth(statement: ast.Statement) -> None:
    """Refuse a tree that is too deep. Signs, powers and `else` nest even without brackets."""
    layer: list[ast.Node] = [statement]
    for _ in range(2 * size_limits.NESTING + 10):
        layer = [child for node in layer for child in node.children()]
    if layer:
        raise fault(layer[0].span, _TOO_DEEP, _SPLIT_IT)


def _broken(source: Source, tokens: list[Token], error: ModelError) -> ast.Broken:
    """Make a stand-in for a faulty statement, with its name, so that its uses are no faults too."""
    declares = tokens[0].type in ("SET", "NETWORK", "CONSTRAINT", "GOAL")
    named = [t for t in tokens[declares : declares + 1] if t.type == "NAME"]
    span = span_of(source, tokens[0], tokens[-1])
    stop = (
        error.offset if isinstance(error, _Stopped) else (error.diagnostics[0].span or span).start
    )
    return ast.Broken(span, Builder(source, span).name(named[0]) if named else None, stop)
