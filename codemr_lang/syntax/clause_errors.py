"""Slips in `read`, `when`, sets and functions. No hint may lead to another model than was meant."""

import re

from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax.keywords import READ_OPTIONS, SET_OPERATORS, is_word
from codemr_lang.syntax.lines import span_of
from codemr_lang.syntax.slip import Slip

_COMPARISONS = {"LE", "GE", "LT", "GT", "NE", "EQUAL"}
_ARITHMETIC = {"PLUS", "MINUS", "TIMES", "DIVIDE", "POWER"}
_SET_WORDS = (
    "Write `A union B` for the members of either, `A intersect B` for those of both, "
    "or `A except B` for those of A alone."
)
_OPTIONS = {
    "SHEET": 'sheet "Lanes"',
    "RANGE": 'range "B4:H30"',
    "ROW": 'row "Setup"',
    "KEYS": 'keys "From", "To"',
    "COLUMN": 'column "From", "To"',
    "WHERE": 'where "Mode" = "Rail" and "km" < 500',
    "AS": "as Modes",
    "DECIMAL": 'decimal ","',
    "DEFAULT": "default 0",
    "SKIP": "skip others",
}
_UNQUOTED = re.compile(r"[^\s,#]+")


def signs(slip: Slip) -> Diagnostic | None:
    """Those whose usual advice would be wrong in a set or in a file's name."""
    if slip.kind() == "STRAY" and slip.token in "|&\\" and slip.kind(1) and _ends_a_set(slip):
        return slip.says(f"`{slip.token}` does not join sets.", _SET_WORDS)
    bare = slip.kind(-1) == "NAME" and slip.kind(-2) in ("READ", "RANGE")
    if bare and slip.kind() and slip.token in (".", ":", "/", "\\", "-"):
        found = _UNQUOTED.match(slip.source.text, slip.tokens[slip.at - 1].start_pos or 0)
        if found and found.end() > slip.span.start:
            span = Span(slip.source, *found.span())
            return Diagnostic(span, "This needs quotes.", f'Write "{span.text}".')
    return None


def _ends_a_set(slip: Slip) -> bool:
    """Inside brackets, a name may as well be a number."""
    return "UNION" in slip.expected and "$END" in slip.expected and slip.tokens[0].type == "SET"


def _fit(slip: Slip) -> Diagnostic | None:
    form = 'Write it as in `strength = fit linear "trials.csv" column "Strength" from x, y`.'
    if slip.kind() in ("LINEAR", "QUADRATIC", "CUBIC") and slip.tokens[slip.at - 1] == "fit":
        return slip.says("`fit` cannot stand in a formula. Give it a name of its own.", form)
    if slip.after("FIT") is None:
        return None
    if slip.kind(-1) == "FIT":
        return slip.says("After `fit` comes `linear`, `quadratic` or `cubic`.", form)
    if slip.after("FROM") is not None:
        return slip.says("A `fit` ends with `from` and the names of its inputs.", form)
    if not slip.kind():
        return slip.says("This `fit` needs `from` and the names of its inputs.", form)
    return slip.says(f"`{slip.token}` does not belong here in a `fit`.", form)


def _read(slip: Slip) -> Diagnostic | None:
    if found := _fit(slip):
        return found
    if slip.after("READ") is None:
        if slip.at and slip.tokens[slip.at - 1] == "read" and slip.kind() == "STRING":
            hint = (
                'Give it a name of its own, as in `cost[Plants] = read "cost.csv"`, and use that.'
            )
            return slip.says("`read` cannot stand in a formula.", hint, slip.tokens[slip.at - 1])
        return None
    option = next((t.type for t in slip.tokens[: slip.at][::-1] if t.type in READ_OPTIONS), "")
    form = f"Write it as in `{_OPTIONS[option]}`." if option else slip.form
    if option == "WHERE" and (found := _filter(slip, form)):
        return found
    if slip.kind() in _ARITHMETIC | SET_OPERATORS and "$END" in slip.expected:
        hint = "Give what is read a name of its own, and use that in another line."
        if option in ("WHERE", "DEFAULT"):
            hint = f"If this belongs to the value after `{option.lower()}`, put that in brackets."
            hint += " Otherwise give what is read a name, and use that in another line."
        return slip.says(f"`{slip.token}` cannot follow `read`.", hint)
    if slip.kind() in ("IF", "WHEN") and "$END" in slip.expected:
        return slip.says("Rows are picked with `where`.", f"Write it as in `{_OPTIONS['WHERE']}`.")
    if "COMMA" in (slip.kind(), slip.kind(-2)) and any(
        t.upper() in READ_OPTIONS for t in slip.tokens[slip.at - 1 : slip.at + 2 : 2]
    ):
        comma = slip.tokens[slip.at - 2 * (slip.kind() != "COMMA")]
        hint = f"Give each option once, as in `{_OPTIONS['SHEET']} {_OPTIONS['COLUMN']}`."
        return slip.says("No comma goes before an option of `read`.", hint, comma)
    if slip.kind() == "NAME" and "$END" in slip.expected:
        words = [kind.lower() for kind in _OPTIONS]
        known = f"Its options are {listed(words, most=len(words))}. Text with spaces needs quotes."
        message = f"`{slip.token}` is not an option of `read`."
        return slip.says(message, suggestion(slip.token, words, known))
    if not option:
        return None
    if not slip.kind():
        return slip.says(f"This `{option.lower()}` is not complete.", form)
    return slip.says(f"`{slip.token}` does not belong after `{option.lower()}`.", form)


def _filter(slip: Slip, form: str) -> Diagnostic | None:
    if slip.kind(-1) in ("WHERE", "AND") and slip.kind() and is_word(slip.token):
        hint = form if slip.kind(1) not in _COMPARISONS else f'Write "{slip.token}".'
        return slip.says("After `where`, a column's heading needs quotes.", hint)
    if slip.kind() in ("OR", "IN"):
        hint = "Read a set for each case, and join them with `union`."
        return slip.says(f"`where` takes no `{slip.token}`: all of its tests must hold.", hint)
    return None


def _switch(slip: Slip) -> Diagnostic | None:
    statement, value = slip.tokens[0].type, slip.after("WHEN")
    if statement == "NETWORK":
        return _lane(slip)
    if statement != "CONSTRAINT" or value is None:
        return _misplaced_switch(slip)
    if slip.kind() == "WITHIN":
        return slip.says("`within` goes before `when`.", "Write `a = b within 5% when open`.")
    if slip.kind() == "WHEN":
        hint = "For two binary variables that must both be 1, write `when min(a, b)`."
        return slip.says("A constraint takes one `when`.", hint)
    if "$END" not in slip.expected or slip.kind() not in {*_COMPARISONS, "AND", "OR", "IN", "NOT"}:
        return None
    span = span_of(slip.source, value[0], value[-1])
    rest = [str(token) for token in slip.tokens[slip.at + 1 :]]
    hint = f"If this tests data, put it in brackets: `when ({' '.join(span.text.split())})`. "
    if slip.kind() in ("AND", "OR"):
        hint += (
            "Of two binary variables, `min(a, b)` is 1 if both are, and `max(a, b)` if either is."
        )
    elif slip.kind() == "EQUAL" and rest in (["0"], ["1"]) and value[0].type != "NOT":
        switch = span_of(slip.source, value[0], slip.tokens[slip.at - 1]).text
        hint += f"For a binary variable, write `when {'not ' * (rest == ['0'])}{switch}`."
    elif slip.kind() in _COMPARISONS:
        hint += (
            "A test of a variable needs a binary variable, say b. For `x > 5`, write `when b` "
            "here, and add the constraint `x <= 5 when not b`."
        )
    return Diagnostic(span, "`when` takes a value that is 0 or 1, not a test.", hint.strip())


def _misplaced_switch(slip: Slip) -> Diagnostic | None:
    constraint = slip.tokens[0].type == "CONSTRAINT"
    if slip.word in ("when", "where") and "IF" in slip.expected and "FOR" in slip.expected:
        hint = "Write `if`, as in `i in Plants if size[i] > 0`."
        return slip.says(f"`{slip.token}` does not pick members.", hint)
    if slip.word in ("where", "unless", "whenever") and "WHEN" in slip.expected:
        hint = (
            "It holds where a binary variable is 1 with `when open`, and where that is 0 with "
            "`when not open`. To leave entries out, write `constraint name[i in Set if ...]`."
        )
        return slip.says(f"A constraint takes no `{slip.token}`.", hint)
    leads = slip.kind(-2) == "COLON" and slip.tokens[slip.at - 1].lower() == "when"
    if constraint and (slip.kind() == "WHEN" or leads):
        hint = "Write `constraint name: x <= 40 when open`."
        return slip.says(
            "`when` goes at the end of a constraint.", hint, slip.tokens[slip.at - leads]
        )
    if slip.kind() == "WHEN" and "TIMES" in slip.expected:
        hint = "Multiply a term by a binary variable to switch it. For data, use `if` and `else`."
        if slip.block == "Find":
            hint = (
                "For a bound that holds only at times, write `constraint name: x <= 40 when open`."
            )
        return slip.says("`when` goes only with a constraint or a network.", hint)
    return None


def _lane(slip: Slip) -> Diagnostic | None:
    if "WHEN" in slip.expected and slip.kind() in ("", "CARRYING", "COMMA"):
        hint = "Add `when` and what is 1 for each edge in use, as in `when used carrying flow`."
        return slip.says("This line of the network needs `when`.", hint)
    if "WHEN" in slip.expected or (slip.kind(-1) == "COLON" and slip.kind()):
        hint = "Write `Plants -> Customers when ...`, or `Lanes when ...` for a set of pairs."
        return slip.says("A network's line starts with the names of sets.", hint)
    if (slip.kind(-1), slip.kind()) == ("WHEN", "NOT") or (
        slip.kind(-2) == "WHEN" and slip.kind() in _COMPARISONS
    ):
        hint = "Name a binary variable that is 1 for each edge in use."
        return slip.says("In a network, `when` takes just a name.", hint)
    return None


def _sets(slip: Slip) -> Diagnostic | None:
    if slip.kind() in SET_OPERATORS and "TIMES" in slip.expected:
        hint = (
            "A set starts with `set`, and has no braces round the operation: `set C = A union B`."
        )
        return slip.says(f"`{slip.token}` goes between two sets.", hint)
    if _ends_a_set(slip) and slip.kind(1) and (slip.kind() in ("AND", "OR", "NAME")):
        return slip.says(f"`{slip.token}` does not join sets.", _SET_WORDS)
    in_set = slip.tokens[0].type == "SET"
    if in_set and slip.kind() == "COMMA" and slip.kind(-1) == "CLOSE" and "$END" in slip.expected:
        return slip.says("A set's members go in braces.", "Write `{(M1, C1), (M1, C2)}`.")
    in_loop = "FOR" in slip.expected and "IF" in slip.expected
    if slip.kind() == "ARROW" and (in_set or in_loop):
        return slip.says("A pair takes no arrow.", "Write it in round brackets: `(i, j)`.")
    closed = slip.kind(-1) in ("CLOSE", "CLOSE_SQUARE")
    if in_loop and closed and slip.kind() == "IN":
        return slip.says("`in` cannot follow this.", "Write `i in Plants`, or `(i, j) in Lanes`.")
    if in_loop and "IN" in slip.expected and closed and slip.kind() == "NAME":
        return slip.says("An `in` is missing here.", "Write `(i, j) in Lanes`.")
    return None


def _function(slip: Slip) -> Diagnostic | None:
    first, kinds = slip.tokens[0], [token.type for token in slip.tokens]
    form = "A function is written `area(w, h) = w * h`."
    if first.lower() in ("def", "function", "let") and kinds[1:3] == ["NAME", "OPEN"]:
        return slip.says(f"A function needs no `{first}`.", form, first)
    square = "Write `name[i in Set]`."
    if first.type in ("SET", "CONSTRAINT", "GOAL") and slip.at == 2 and slip.kind() == "OPEN":
        return slip.says("Indices go in square brackets.", square)
    if kinds[:2] != ["NAME", "OPEN"] or slip.after("EQUAL") is not None:
        return None
    if slip.block == "Find" or (slip.kind() == "IN" and slip.after("FOR") is None):
        return slip.says("Indices go in square brackets.", square, slip.tokens[1])
    if slip.block == "Satisfy":  # more likely a constraint without its start
        return None
    if slip.kind(-1) == "CLOSE":
        return slip.says("This function needs `=` and a formula.", form)
    hint = f"{form} Data over a set takes square brackets: `{first}[Plants] = ...`."
    return slip.says("A function's parameters are one or more names.", hint)


RULES = _read, _switch, _sets, _function
