"""Says what a name that nothing declares may have been meant as."""

from collections.abc import Iterable, Mapping

from codemr_lang.diagnostics import Diagnostic, Span, misspelled, rewrite
from codemr_lang.syntax import ast
from codemr_lang.syntax.superscripts import DIGITS, exponent


def undeclared(
    name: ast.Name, choices: Iterable[str], home: str, arities: Mapping[str, int]
) -> Diagnostic:
    """Return the error for this name. `arities` has the subscripts of each datum and variable."""
    word = name.id.rstrip(DIGITS) or name.id
    # The span of `(x)` takes in the brackets, which a fix must keep.
    start = name.span.start + max(0, name.span.text.find(word))
    found = word in name.span.text
    span = Span(name.span.source, start, start + len(word)) if found else name.span
    message = f"`{name.id}` is not declared."
    if word != name.id and word in arities:
        span = span._replace(end=start + len(name.id)) if found else span
        meant = f"{word}^{exponent(name.id[len(word) :])}"
    else:
        meant = with_brackets(word, arities)
    if meant != word:
        return Diagnostic(span, message, f"Write `{meant}`.", fix=rewrite(span, meant))
    for cut in range(1, min(len(word), 40)):
        if arities.get(word[:cut]) == arities.get(word[cut:]) == 0:
            hint = f"For a product, write `{word[:cut]} * {word[cut:]}`. Or declare it {home}."
            return Diagnostic(span, message, hint)
    return misspelled(span, message, choices, f"Declare it {home}.")


def with_brackets(word: str, arities: Mapping[str, int]) -> str:
    """Return `x[i, j]` for `x_ij` or `x_i_j` if `x` takes two subscripts, or else the word."""
    name, _, rest = word.partition("_")
    for parts in rest.split("_"), list(rest):
        if rest and all(parts) and len(parts) == arities.get(name):
            return f"{name}[{', '.join(parts)}]"
    return word
