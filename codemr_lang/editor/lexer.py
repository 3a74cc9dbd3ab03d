"""Colours for Pygments. The parser itself says which words are keywords."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pygments.lexer import Lexer  # type: ignore[import-untyped, unused-ignore]
from pygments.token import (  # type: ignore[import-untyped, unused-ignore]
    Comment,
    Keyword,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
)

if TYPE_CHECKING:
    from codemr_lang.syntax.parser import Document

_KINDS = {"NAME": Name, "SUPERSCRIPT": Number, "NUMBER": Number, "DATE": Number, "STRING": String}
# A stray sign is no Error token, for which Sphinx would drop the colours of the whole block.
_KINDS |= {"COMMENT": Comment.Single, "NEWLINE": Text.Whitespace, "STRAY": Text}


class MsnLexer(Lexer):  # type: ignore[misc, unused-ignore]
    """Colours models of the coupled compromise decision support problem."""

    name = "msn"
    aliases = ("msn",)
    filenames = ("*.msn",)
    mimetypes = ("text/x-msn",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        # Pygments loads every plugin to look up any lexer, so the parser waits until it is needed.
        from codemr_lang.diagnostics import Source
        from codemr_lang.syntax.keywords import is_word
        from codemr_lang.syntax.lines import tokenize
        from codemr_lang.syntax.parser import parse

        document = parse(Source("", text))
        words, end = dict(_words(document)), 0
        # The parser makes one token of `Subject to`, and two of `x²`.
        parsed = (token for tokens in document.tokens for token in tokens)
        for token in sorted([*parsed, *tokenize(text)], key=lambda token: token.start_pos or 0):
            if (token.start_pos or 0) < end:
                continue
            start = token.start_pos or 0
            if start > end:
                yield end, Text.Whitespace, text[end:start]
            other = Name if is_word(token) else Punctuation if token in "()[]{},:" else Operator
            yield (
                start,
                words.get(start, _KINDS.get(token.type, other)),
                text[start : start + len(token)],
            )
            end = start + len(token)
        if end < len(text):
            yield end, Text.Whitespace, text[end:]


def _words(document: "Document") -> Iterator[tuple[int, Any]]:
    """Yield where each keyword and function starts, and its kind."""
    from codemr_lang.editor.words import FUNCTIONS, is_call, is_ratio
    from codemr_lang.syntax import ast
    from codemr_lang.syntax.keywords import is_heading, is_word

    own = {s.head.name.span.text for s in document.statements if isinstance(s, ast.Function)}
    for tokens in document.tokens:
        keyword = Keyword.Namespace if is_heading(tokens) else Keyword
        for at, token in enumerate(tokens):
            if is_call(tokens, at) and (token in own or token in FUNCTIONS):
                yield token.start_pos or 0, Name.Function if token in own else Name.Builtin
            elif token.type in ("SATISFY", "SUBHEADING"):
                yield token.start_pos or 0, Keyword.Namespace
            elif (token.type != "NAME" and is_word(token)) or is_ratio(tokens, at):
                yield token.start_pos or 0, keyword
