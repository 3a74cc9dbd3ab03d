"""Says what a name that nothing declares may have been meant as."""

from collections.abc import Iterable, Mapping

from codemr_lang.diagnostics import Diagnostic, Span, misspelled, rewrite
from codemr_lang.phrases import nearest
from codemr_lang.syntax import ast
from codemr_lang.syntax.superscripts import DIGITS, exponent

_NO_BOUND = "Leave an infinite bound out: `x >= 0` has no upper bound, and `x free` none at all."
_OF_THE_TEXTBOOKS = {"inf": _NO_BOUND, "infinity": _NO_BOUND, "e": "For `e^x`, write `exp(x)`."}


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
    if word.lower() in _OF_THE_TEXTBOOKS and not nearest(word, choices := list(choices)):
        return Diagnostic(span, message, f"{_OF_THE_TEXTBOOKS[word.lower()]} Or declare it {home}.")
    if word[0] == "Σ":
        return Diagnostic(span, message, "A sum is written `sum(x[i] for i in Set)`.")
    for cut in range(1, min(len(word), 40)):
        if arities.get(word[:cut]) == arities.get(word[cut:]) == 0:
            hint = f"For a product, write `{word[:cut]} * {word[cut:]}`. Or declare it {home}."
            return Diagnostic(span, message, hint)
    return misspelled(span, message, choices, f"Declare it {home}.")


def with_brackets(word: str, arities: Mapping[str, int]) -> str:
    """Return `x[i, j]` for `x_ij` or `x_i_j` if `x` takes two subscripts, or else the word."""
    for cut in (n for n in reversed(range(len(word) - 1)) if word[n] == "_"):
        name, rest = word[:cut], word[cut + 1 :]
        for parts in rest.split("_"), list(rest):
            if all(parts) and len(parts) == arities.get(name):
                return f"{name}[{', '.join(parts)}]"
    return word
