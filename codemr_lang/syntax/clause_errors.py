"""Explains syntax errors in `read`, `when`, sets and functions. No hint may change the meaning."""

import re

from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax.keywords import READ_OPTIONS, SET_OPERATORS, is_word
from codemr_lang.syntax.lines import span_of
from codemr_lang.syntax.parser_stop import ParserStop

_COMPARISONS = {"LE", "GE", "LT", "GT", "NE", "EQUAL"}
_ARITHMETIC = {"PLUS", "MINUS", "TIMES", "DIVIDE", "POWER"}
_SET_WORDS = (
    "Write `A union B` for the members of either, `A intersect B` for those of both, "
    "or `A except B` for those of A alone."
)
_UNQUOTED = re.compile(r"[^\s,#]+")


def signs(stop: ParserStop) -> Diagnostic | None:
    """Explain the signs whose usual advice would be wrong in a set or in a file's name."""
    if stop.kind() == "STRAY" and stop.token in "|&\\" and stop.kind(1) and _ends_a_set(stop):
        return stop.says(f"`{stop.token}` does not join sets.", _SET_WORDS)
    bare = stop.kind(-1) == "NAME" and stop.kind(-2) in ("READ", "RANGE")
    if bare and stop.kind() and stop.token in (".", ":", "/", "\\", "-"):
        found = _UNQUOTED.match(stop.source.text, stop.tokens[stop.at - 1].start_pos or 0)
        if found and found.end() > stop.span.start:
            span = Span(stop.source, *found.span())
            return Diagnostic(span, "This needs quotes.", f'Write "{span.text}".')
    return None


def _ends_a_set(stop: ParserStop) -> bool:
    """Whether a set is complete here, outside brackets, where a name cannot be a number."""
    return "UNION" in stop.expected and "$END" in stop.expected and stop.tokens[0].type == "SET"


def _fit(stop: ParserStop) -> Diagnostic | None:
    form = 'Write it as in `strength = fit linear "trials.csv" column "Strength" from x, y`.'
    if stop.kind() in ("LINEAR", "QUADRATIC", "CUBIC") and stop.tokens[stop.at - 1] == "fit":
        return stop.says("`fit` cannot stand in a formula. Give it a name of its own.", form)
    if stop.after("FIT") is None:
        return None
    if stop.kind(-1) == "FIT":
        return stop.says("After `fit` comes `linear`, `quadratic` or `cubic`.", form)
    if stop.after("FROM") is not None:
        return stop.says("A `fit` ends with `from` and the names of its inputs.", form)
    if not stop.kind():
        return stop.says("This `fit` needs `from` and the names of its inputs.", form)
    return stop.says(f"`{stop.token}` does not belong here in a `fit`.", form)


def _read(stop: ParserStop) -> Diagnostic | None:
    if found := _fit(stop):
        return found
    if stop.after("READ") is None:
        if stop.at and stop.tokens[stop.at - 1] == "read" and stop.kind() == "STRING":
            example = 'cost[Plants] = read "cost.csv"'
            hint = f"Give it a name of its own, as in `{example}`, and use that."
            return stop.says("`read` cannot stand in a formula.", hint, stop.tokens[stop.at - 1])
        return None
    option = next((t.type for t in stop.tokens[: stop.at][::-1] if t.type in READ_OPTIONS), "")
    form = f"Write it as in `{READ_OPTIONS[option]}`." if option else stop.form
    if option == "WHERE" and (found := _filter(stop, form)):
        return found
    if stop.kind() in _ARITHMETIC | SET_OPERATORS and "$END" in stop.expected:
        hint = "Give what is read a name of its own, and use that in another line."
        if option in ("WHERE", "DEFAULT"):
            hint = f"If this belongs to the value after `{option.lower()}`, put that in brackets."
            hint += " Otherwise give what is read a name, and use that in another line."
        return stop.says(f"`{stop.token}` cannot follow `read`.", hint)
    if stop.kind() in ("IF", "WHEN") and "$END" in stop.expected:
        return stop.says(
            "Rows are picked with `where`.", f"Write it as in `{READ_OPTIONS['WHERE']}`."
        )
    if "COMMA" in (stop.kind(), stop.kind(-2)) and any(
        t.upper() in READ_OPTIONS for t in stop.tokens[stop.at - 1 : stop.at + 2 : 2]
    ):
        comma = stop.tokens[stop.at - 2 * (stop.kind() != "COMMA")]
        hint = f"Give each option once, as in `{READ_OPTIONS['SHEET']} {READ_OPTIONS['COLUMN']}`."
        return stop.says("No comma goes before an option of `read`.", hint, comma)
    if stop.kind() == "NAME" and "$END" in stop.expected:
        words = [kind.lower() for kind in READ_OPTIONS]
        known = f"Its options are {listed(words, most=len(words))}. Text with spaces needs quotes."
        message = f"`{stop.token}` is not an option of `read`."
        return stop.says(message, suggestion(stop.token, words, known))
    if not option:
        return None
    if not stop.kind():
        return stop.says(f"This `{option.lower()}` is not complete.", form)
    return stop.says(f"`{stop.token}` does not belong after `{option.lower()}`.", form)


def _filter(stop: ParserStop, form: str) -> Diagnostic | None:
    if stop.kind(-1) in ("WHERE", "AND") and stop.kind() and is_word(stop.token):
        hint = form if stop.kind(1) not in _COMPARISONS else f'Write "{stop.token}".'
        return stop.says("After `where`, a column's heading needs quotes.", hint)
    if stop.kind() in ("OR", "IN"):
        hint = "Read a set for each case, and join them with `union`."
        return stop.says(f"`where` takes no `{stop.token}`: all of its tests must hold.", hint)
    return None


def _switch(stop: ParserStop) -> Diagnostic | None:
    statement, value = stop.tokens[0].type, stop.after("WHEN")
    if statement == "NETWORK":
        return _lane(stop)
    if statement != "CONSTRAINT" or value is None:
        return _misplaced_switch(stop)
    if stop.kind() == "WITHIN":
        return stop.says("`within` goes before `when`.", "Write `a = b within 5% when open`.")
    if stop.kind() == "WHEN":
        hint = "For two binary variables that must both be 1, write `when min(a, b)`."
        return stop.says("A constraint takes one `when`.", hint)
    if "$END" not in stop.expected or stop.kind() not in {*_COMPARISONS, "AND", "OR", "IN", "NOT"}:
        return None
    span = span_of(stop.source, value[0], value[-1])
    rest = [str(token) for token in stop.tokens[stop.at + 1 :]]
    hint = f"If this tests data, put it in brackets: `when ({' '.join(span.text.split())})`. "
    if stop.kind() in ("AND", "OR"):
        hint += "Of two binary variables, `min(a, b)` is 1 if both are, "
        hint += "and `max(a, b)` if either is."
    elif stop.kind() == "EQUAL" and rest in (["0"], ["1"]) and value[0].type != "NOT":
        switch = span_of(stop.source, value[0], stop.tokens[stop.at - 1]).text
        hint += f"For a binary variable, write `when {'not ' * (rest == ['0'])}{switch}`."
    elif stop.kind() in _COMPARISONS:
        hint += (
            "A test of a variable needs a binary variable, say b. For `x > 5`, write `when b` "
            "here, and add the constraint `x <= 5 when not b`."
        )
    return Diagnostic(span, "`when` takes a value that is 0 or 1, not a test.", hint.strip())


def _misplaced_switch(stop: ParserStop) -> Diagnostic | None:
    constraint = stop.tokens[0].type == "CONSTRAINT"
    if stop.word in ("when", "where") and "IF" in stop.expected and "FOR" in stop.expected:
        hint = "Write `if`, as in `i in Plants if size[i] > 0`."
        return stop.says(f"`{stop.token}` does not pick members.", hint)
    if stop.word in ("where", "unless", "whenever") and "WHEN" in stop.expected:
        hint = (
            "It holds where a binary variable is 1 with `when open`, and where that is 0 with "
            "`when not open`. To leave entries out, write `constraint name[i in Set if ...]`."
        )
        return stop.says(f"A constraint takes no `{stop.token}`.", hint)
    leads = stop.kind(-2) == "COLON" and stop.tokens[stop.at - 1].lower() == "when"
    if constraint and (stop.kind() == "WHEN" or leads):
        hint = "Write `constraint name: x <= 40 when open`."
        when = stop.tokens[stop.at - leads]
        return stop.says("`when` goes at the end of a constraint.", hint, when)
    if stop.kind() == "WHEN" and "TIMES" in stop.expected:
        hint = "Multiply a term by a binary variable to switch it. For data, use `if` and `else`."
        if stop.block == "Find":
            hint = (
                "For a bound that holds only at times, write `constraint name: x <= 40 when open`."
            )
        return stop.says("`when` goes only with a constraint or a network.", hint)
    return None


def _lane(stop: ParserStop) -> Diagnostic | None:
    if "WHEN" in stop.expected and stop.kind() in ("", "CARRYING", "COMMA"):
        hint = "Add `when` and what is 1 for each edge in use, as in `when used carrying flow`."
        return stop.says("This line of the network needs `when`.", hint)
    if "WHEN" in stop.expected or (stop.kind(-1) == "COLON" and stop.kind()):
        hint = "Write `Plants -> Customers when ...`, or `Lanes when ...` for a set of pairs."
        return stop.says("A network's line starts with the names of sets.", hint)
    compares = stop.kind(-2) == "WHEN" and stop.kind() in _COMPARISONS
    if compares or (stop.kind(-1), stop.kind()) == ("WHEN", "NOT"):
        hint = "Name a binary variable that is 1 for each edge in use."
        return stop.says("In a network, `when` takes just a name.", hint)
    return None


def _sets(stop: ParserStop) -> Diagnostic | None:
    if stop.kind() in SET_OPERATORS and "TIMES" in stop.expected:
        hint = (
            "A set starts with `set`, and has no braces round the operation: `set C = A union B`."
        )
        return stop.says(f"`{stop.token}` goes between two sets.", hint)
    if _ends_a_set(stop) and stop.kind(1) and (stop.kind() in ("AND", "OR", "NAME")):
        return stop.says(f"`{stop.token}` does not join sets.", _SET_WORDS)
    in_set = stop.tokens[0].type == "SET"
    if in_set and stop.kind() == "COMMA" and stop.kind(-1) == "CLOSE" and "$END" in stop.expected:
        return stop.says("A set's members go in braces.", "Write `{(M1, C1), (M1, C2)}`.")
    in_loop = "FOR" in stop.expected and "IF" in stop.expected
    if stop.kind() == "ARROW" and (in_set or in_loop):
        return stop.says("A pair takes no arrow.", "Write it in round brackets: `(i, j)`.")
    closed = stop.kind(-1) in ("CLOSE", "CLOSE_SQUARE")
    if in_loop and closed and stop.kind() == "IN":
        return stop.says("`in` cannot follow this.", "Write `i in Plants`, or `(i, j) in Lanes`.")
    if in_loop and "IN" in stop.expected and closed and stop.kind() == "NAME":
        return stop.says("An `in` is missing here.", "Write `(i, j) in Lanes`.")
    return None


def _function(stop: ParserStop) -> Diagnostic | None:
    first, kinds = stop.tokens[0], [token.type for token in stop.tokens]
    form = "A function is written `area(w, h) = w * h`."
    if first.lower() in ("def", "function", "let") and kinds[1:3] == ["NAME", "OPEN"]:
        return stop.says(f"A function needs no `{first}`.", form, first)
    square = "Write `name[i in Set]`."
    if first.type in ("SET", "CONSTRAINT", "GOAL") and stop.at == 2 and stop.kind() == "OPEN":
        return stop.says("Indices go in square brackets.", square)
    if kinds[:2] != ["NAME", "OPEN"] or stop.after("EQUAL") is not None:
        return None
    if stop.block == "Find" or (stop.kind() == "IN" and stop.after("FOR") is None):
        return stop.says("Indices go in square brackets.", square, stop.tokens[1])
    if stop.block == "Satisfy":  # more likely a constraint without its start
        return None
    if stop.kind(-1) == "CLOSE":
        return stop.says("This function needs `=` and a formula.", form)
    hint = f"{form} Data over a set takes square brackets: `{first}[Plants] = ...`."
    return stop.says("A function's parameters are one or more names.", hint)


RULES = _read, _switch, _sets, _function
