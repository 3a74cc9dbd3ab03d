"""Warns of a line that starts with an operator and was probably meant as a new constraint. It goes
on from the line above, so the two read as one chain of comparisons, which is valid and wrong."""

from collections.abc import Container, Iterator

from lark import Token

from codemr_lang.diagnostics import Diagnostic, Span, warning
from codemr_lang.syntax import ast
from codemr_lang.syntax.lines import leading_operators, span_of
from codemr_lang.syntax.parser import Document


def joined_lines(document: Document, decided: Container[str]) -> Iterator[Diagnostic]:
    """Check each chain of comparisons. `decided` has the names that depend on a variable."""
    for statement, tokens in zip(document.statements, document.tokens, strict=True):
        if isinstance(statement, ast.Constraint) and statement.relation.operators[1:]:
            found = _second_constraint(statement.relation, tokens, decided)
            yield from [found] if found else _second_bound(statement.relation, tokens, decided)


def _varies(tokens: list[Token], span: Span, decided: Container[str]) -> bool:
    return any(t in decided and span.start <= (t.start_pos or 0) < span.end for t in tokens)


def _second_constraint(
    chain: ast.Comparison, tokens: list[Token], decided: Container[str]
) -> Diagnostic | None:
    """Warn of a line such as `-x + y <= 50` below `x <= 40`."""
    source = chain.span.source
    for sign in leading_operators(tokens):
        span = span_of(source, sign)
        if not any(part.span.start < span.start < part.span.end for part in chain.operands[1:-1]):
            continue
        # A long band, as in `10 <= x + y` above `+ z <= 20`, is broken like this on purpose.
        is_band = (
            not _varies(tokens, chain.operands[0].span, decided)
            and _varies(tokens, Span(source, chain.span.start, span.start), decided)
            and len(set(chain.operators)) == 1
        )
        stands_apart = source.text[span.end].isspace()
        indented = (sign.column or 0) > (tokens[0].column or 0)
        if not (is_band and (sign.type == "PLUS" or (stands_apart and indented))):
            whole = " ".join(chain.span.text.split())
            message = f"This line starts with `{sign}`, so it continues the constraint above"
            message += f": `{whole}`." if len(whole) <= 60 and "#" not in whole else "."
            hint = (
                "For a new constraint, start the line with `constraint name:`. "
                f"If it is one constraint, move the `{sign}` to the end of the line above."
            )
            return warning(span, message, hint)
    return None


def _second_bound(
    chain: ast.Comparison, tokens: list[Token], decided: Container[str]
) -> Iterator[Diagnostic]:
    """Warn of `x <= 40 >= 10`, on one line or on two, whose last comparison is not about x."""
    varies = [_varies(tokens, part.span, decided) for part in chain.operands]
    if varies == [True, False, False] and chain.operators[0] != chain.operators[1]:
        span = chain.operands[1].span.to(chain.operands[2].span)
        message = f"This compares `{' '.join(span.text.split())}`, which holds no variable."
        yield warning(span, message, "For two bounds, write `10 <= x <= 40`, or two constraints.")
