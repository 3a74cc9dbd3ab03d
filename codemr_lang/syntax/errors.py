"""Explains syntax errors in the designer's words. Each rule knows one common mistake and its fix.

Where `building/textbook/` can put the whole line right, its message takes the place of these. They
still serve long statements, `--set`, `--limit` and `msn fmt`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import pairwise

from lark import Token

from codemr_lang.diagnostics import Diagnostic, Source, Span, warning
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import clause_errors, future_errors, level_errors
from codemr_lang.syntax.keywords import RESERVED, is_word
from codemr_lang.syntax.lines import CLOSER, leading_operators, span_of
from codemr_lang.syntax.parser_stop import FORMS, ParserStop

NO_COMMA = "A number takes no comma."
NO_SPACE = "A number takes no space."
NO_SENSE = "A goal starts with `maximize`, `minimize` or `match`."
UNNAMED = "A constraint starts with `constraint` and a name."

_HEADINGS = ["Model", "Level", "Group", "Given", "Find", "Satisfy", "Minimize", "Explore"]
_WORDS = [*_HEADINGS, *(kind.lower() for kind in list(FORMS)[3:])]
_DOMAINS = "Write `>= 0`, `in 0..10`, `binary`, `integer in 0..10` or `free` after the name."
_ONE_NUMBER = re.compile(r"\s*\d[\d_]*(\.\d{1,2})?(?!\w|[ ,.']\d)")  # not the start of 1.200 or 2 m
_STRAYS = {
    ";": "A statement ends with its line; separate items with commas.",
    "'": 'Put text in double quotes: "New York".',
    "‘": 'Put text in double quotes: "New York".',
    "&": "Write `and`.",
    "|": "Write `or` in a condition, and `abs(x)` for an absolute value.",
    "!": "Write `not`, or `!=` for unequal.",
    "…": "Write a range with two dots: 1..12.",
    "\\": "A statement goes on by itself after an operator or inside brackets.",
    "∑": "Write `sum(x[i] for i in Set)`.",
    "∈": "Write `in`.",
    "∉": "Write `not in`.",
    "∪": "Write `union`.",
    "∩": "Write `intersect`.",
    "∖": "Write `except`.",
    "∏": "Write `prod(x[i] for i in Set)`.",
    "⌊": "Write `floor(x)`.",
    "⌈": "Write `ceil(x)`.",
    "∞": "Leave the bound out: `x >= 0` has no upper bound.",
    "√": "Write `sqrt(x)`.",
}
_SHOWN = {"COLON": "`:`", "EQUAL": "`=`", "ARROW": "`->`", "OPEN": "`(`", "COMMA": "`,`"}
_SHOWN |= {"DATE": "", "NAME": "a name", "NUMBER": "a number", "STRING": "text in double quotes"}
_SHOWN |= {"CLOSE": "`)`", "CLOSE_SQUARE": "`]`", "CLOSE_BRACE": "`}`"}
_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}(,\d{3})+(?![\d_])(\.\d+)?")
_DECIMAL_COMMA = re.compile(r"(?<![\w.])\d+,\d+(?![\w.])")


def _stray_sign(stop: ParserStop) -> Diagnostic | None:
    if stop.kind() != "STRAY":
        return None
    sign = str(stop.token)
    if sign in '"“”„':
        return stop.says("This text has no closing quote.", 'End it with " on the same line.')
    if unicodedata.category(sign) == "Sc":
        hint = f'Write plain digits, and put the unit in the description: price "{sign}" = 900.'
        if stop.kind(1) == "NUMBER" and _ONE_NUMBER.match(stop.source.text, stop.span.end):
            amount = stop.tokens[stop.at + 1]
            example = f'price "{sign}" = {amount}'
            hint = f"Write {amount}, and put the unit in the description: {example}."
        elif found := _THOUSANDS.match(stop.source.text, stop.span.end):
            hint = f"Write {found[0].replace(',', '_')}, and put the unit in the description."
        return stop.says(f"A number takes no `{sign}`.", hint)
    shown = f"`{sign}`" if sign.isprintable() else f"The hidden character U+{ord(sign):04X}"
    return stop.says(f"{shown} has no meaning here.", _STRAYS.get(sign, "Remove it."))


def _comma_in_number(stop: ParserStop) -> Diagnostic | None:
    start = stop.tokens[max(0, stop.at - 4)].start_pos or 0
    for pattern, sign in (_THOUSANDS, "_"), (_DECIMAL_COMMA, "."):
        for found in pattern.finditer(stop.source.text, start, stop.span.end + 30):
            if found.start() < stop.span.start <= found.end():
                hint = f"Write {found[0].replace(',', sign)}."
                return Diagnostic(Span(stop.source, *found.span()), NO_COMMA, hint)
    return None


def _percent(stop: ParserStop) -> Diagnostic | None:
    if stop.kind() != "PERCENT":
        return None
    hint = "Write a fraction, such as 0.05 for 5%."
    return stop.says(
        "`%` goes only after `within`, `tolerance`, `by` and a future's `chance`.", hint
    )


def _bracket(stop: ParserStop) -> Diagnostic | None:
    opened: list[Token] = []
    for token in stop.tokens:
        if token.type in CLOSER:
            opened.append(token)
        elif token.type in CLOSER.values():
            if not opened:
                return stop.says(f"This `{token}` closes nothing.", "Remove it.", token)
            if CLOSER[(opener := opened.pop()).type] != token.type:
                message = f"This `{opener}` is closed by `{token}`."
                return stop.says(message, f"It needs a {_SHOWN[CLOSER[opener.type]]}.", opener)
    if not opened:
        return None
    closer = _SHOWN[CLOSER[opened[-1].type]]
    return stop.says(f"This `{opened[-1]}` is never closed.", f"Add a {closer}.", opened[-1])


def _joined_line(stop: ParserStop) -> Diagnostic | None:
    """Explain that a line such as `-x + y <= 5` was read as the rest of the statement above."""
    sign = next((t for t in leading_operators(stop.tokens) if t.line == stop.token.line), None)
    if sign is None or sign.type not in ("PLUS", "MINUS", "TIMES"):
        return None
    bulleted = stop.tokens[stop.at - 1] is sign and stop.kind() in FORMS
    if not bulleted and stop.kind() not in ("LE", "GE", "LT", "GT", "EQUAL"):
        return None
    hint = {
        "Satisfy": "For a new constraint, start the line with `constraint name:`.",
        "Find": "A variable's line starts with its name, as in `x in -5..5`.",
    }.get(stop.block)
    if bulleted or not hint:
        hint = f"A new statement cannot start with `{sign}`."
    message = f"This line starts with `{sign}`, so it continues the statement above"
    return stop.says(f"{message}, where its `{stop.token}` does not fit.", hint, sign)


def _first_word(stop: ParserStop) -> Diagnostic | None:
    first = stop.tokens[0]
    if first.type in ("MAXIMIZE", "MINIMIZE") or first.lower().startswith("maximi"):
        hint = f"Name it, under Satisfy: `{FORMS['GOAL']}`."
        return stop.says("What is to be made large or small is a goal.", hint, first)
    if first.type == "NAME" and stop.at == 1 and (hint := suggestion(first, _WORDS)):
        lower_case_variable = stop.block == "Find" and first.islower() and not stop.kind()
        if not lower_case_variable and f"`{first.lower()}`" != hint[13:-1].lower():
            return stop.says(f"`{first}` does not start any statement.", hint, first)
    if first.type in ("GIVEN", "FIND", "SATISFY", "EXPLORE"):
        return stop.says(f"`{first}` stands on a line of its own.", "Start a new line here.")
    if stop.block == "Find" and first.type == "NUMBER":
        return stop.says("This declares no variable.", "Write `x in 0..10` or `0 <= x <= 10`.")
    return None


def _reserved(stop: ParserStop) -> Diagnostic | None:
    first = stop.tokens[0]
    if first in RESERVED and stop.at == 1 and stop.kind() in ("EQUAL", "GE", "LE", "IN"):
        word = first
    elif stop.token in RESERVED and stop.kind() and "NAME" in stop.expected:
        word = stop.token
    else:
        return None
    if stop.kind(-1) in ("PLUS", "MINUS", "TIMES", "DIVIDE"):
        return None
    hint = f'Choose another name, such as `{word}_1`; a member can be quoted: "{word}".'
    return stop.says(f"`{word}` is a reserved word and cannot be a name.", hint, word)


def _missing_part(stop: ParserStop) -> Diagnostic | None:
    statement, wanted = stop.tokens[0].type, stop.expected
    if statement in ("CONSTRAINT", "GOAL") and stop.at == 1:
        return stop.says(f"This {statement.lower()} needs a name.")
    after_name = statement == "NETWORK" and stop.kind(-2) in ("WHEN", "CARRYING")
    if after_name and stop.kind() in ("OPEN", "OPEN_SQUARE"):
        hint = "For a formula, name a definition: `linked[i in A, j in B] = min(1, ...)`."
        return stop.says(f"`{stop.tokens[stop.at - 2]}` takes just a name.", hint)
    if "MATCH" in wanted:
        hint = suggestion(stop.token, ["maximize", "minimize", "match"], stop.form)
        return stop.says(NO_SENSE, hint)
    if "TARGET" in wanted and stop.kind() in ("LE", "GE", "EQUAL"):
        hint = "Write the value that you aim for as `target 700`, or make this a `limit`."
        return stop.says("A goal takes no comparison.", hint)
    if "ELSE" in wanted and not stop.kind() and statement == "CONSTRAINT":
        hint = (
            "Write `a if condition else b`. To switch the constraint with a binary variable, end "
            "it with `when open`. To leave entries out, write `constraint name[i in Set if ...]`."
        )
        return stop.says("This `if` needs an `else`.", hint)
    if "ELSE" in wanted and stop.kind() != "NAME":
        hint = "Write `a if condition else b`. To leave entries out, put `if` after `for i in Set`."
        return stop.says("This `if` needs an `else`.", hint)
    if statement == "CONSTRAINT" and not stop.kind() and "LE" in wanted:
        return stop.says("This constraint compares nothing.", "Add `<=`, `>=` or `=` and a value.")
    if statement == "CONSTRAINT" and stop.kind() == "FOR":
        hint = "Write `constraint name[i in Set]: ...`, or `sum(... for i in Set)`."
        return stop.says("A constraint's index goes after its name.", hint)
    if "BINARY" in wanted and stop.block == "Find":
        if stop.kind() in ("GT", "LT"):
            return stop.says("A bound cannot be strict.", f"Write `{stop.token}=`.")
        hint = suggestion(stop.token, ["binary", "integer", "free"], _DOMAINS)
        return stop.says(f"The variable `{stop.tokens[0]}` needs a domain.", hint)
    if stop.block == "Satisfy" and statement not in FORMS and _compares(stop.tokens):
        return stop.says(UNNAMED, None, stop.tokens[0])
    return None


def _compares(tokens: list[Token]) -> bool:
    signs = [t.type for t in tokens if t.type in ("LE", "GE", "EQUAL", "COLON")]
    return bool(signs and tokens[1:]) and (
        signs[0] != "EQUAL" or tokens[1].type not in ("EQUAL", "OPEN_SQUARE", "STRING")
    )


def _missing_operator(stop: ParserStop) -> Diagnostic | None:
    if stop.kind(-1) in ("EQUAL", "LT") and stop.kind() in ("LT", "GT", "EQUAL"):
        written = f"{stop.tokens[stop.at - 1]}{stop.token}"
        meant = {"=<": "<=", "=>": ">=", "<>": "!="}.get(written, "<=")
        return stop.says(f"`{written}` is not a comparison.", f"Write `{meant}`.")
    if stop.kind(-1) == stop.kind() == "DIVIDE" or stop.kind() == stop.kind(1) == "DIVIDE":
        return stop.says("`//` has no meaning here.", "A comment starts with `#`.")
    operand = stop.kind() in ("NUMBER", "OPEN", "STRING") or (stop.kind() and is_word(stop.token))
    if not operand or "TIMES" not in stop.expected or stop.token in RESERVED:
        return None
    before, word = stop.tokens[stop.at - 1], stop.token
    keywords = [kind.lower() for kind in stop.expected if kind.isalpha() and kind not in _SHOWN]
    if len(word) > 3 and (hint := suggestion(word, set(keywords) & _CLAUSES)):
        return stop.says(f"`{word}` is not understood here.", hint)
    if stop.kind() == "STRING":
        return stop.says("A description goes right after the name.", 'Write `price "$/t" = 14`.')
    if word.type.lower() in _CLAUSES:
        order = " `target` comes before `scale`." * (stop.tokens[0].type == "GOAL")
        return stop.says(f"`{word}` does not belong here.", stop.form + order)
    if stop.kind() == stop.kind(-1) == "NUMBER" and len(word) == 3:
        return stop.says(NO_SPACE, f"Write {before}_{word}.")
    if "TARGET" in stop.expected and stop.kind() == "NUMBER" and not stop.kind(1):
        hint = f"For a target, write `target {word}`; to multiply, `{before} * {word}`."
    elif stop.tokens[0].type == "SET" and (before, word) == (")", "("):
        hint = "Put a comma between the tuples."
    elif stop.expected & {"CLOSE_BRACE", "CLOSE_SQUARE"} and stop.block == "Given":
        hint = f'Put a comma between items, or quotes round a member: "{before} {word}".'
    elif "CLOSE_SQUARE" in stop.expected and stop.kind() == stop.kind(-1) == "NAME":
        hint = "Put a comma between subscripts, or quotes round a member that has a space."
    elif stop.tokens[0].type == "SET" and "COMMA" in stop.expected:
        hint = f'Put a comma between the parts, or quotes round a member: "{before} {word}".'
    else:
        hint = f"If this is a product, write `{before} * {word}`. "
        hint += "A unit goes in the description, and a remark after `#`."
    return stop.says(f"Something is missing between `{before}` and `{word}`.", hint)


_CLAUSES = {
    "target",
    "scale",
    "within",
    "shares",
    "critical",
    "robust",
    "integer",
    "else",
    "beforehand",
}


def _unexpected(stop: ParserStop) -> Diagnostic:
    if {"NAME", "NUMBER", "MINUS"} <= stop.expected:
        wanted = "a value"
    elif "TIMES" in stop.expected:
        wanted = "an operator"
    else:
        words = {k: f"`{k.lower()}`" for k in stop.expected if k.isalpha()}
        words |= {"LE": "`<=`", "GE": "`>=`", "LT": "", "GT": "", "NE": "", **_SHOWN}
        shown = sorted({words.get(kind, "") for kind in stop.expected} - {""})
        if "COLON" in stop.expected and "$END" not in stop.expected:
            shown = ["`:`"]
        wanted = listed(shown, "or") if 0 < len(shown) < 5 and "$END" not in stop.expected else ""
    if not stop.kind():
        return stop.says(f"This statement ends too early{wanted and ': it needs '}{wanted}.")
    if wanted and wanted != "an operator":
        return stop.says(f"Expected {wanted} here, not `{stop.token}`.")
    return stop.says(f"`{stop.token}` does not belong here.")


_RULES: list[Callable[[ParserStop], Diagnostic | None]] = [
    clause_errors.signs,
    _stray_sign,
    _comma_in_number,
    _percent,
    _bracket,
    _joined_line,
    future_errors.explain,
    level_errors.explain,
    _first_word,
    *clause_errors.RULES,
    _reserved,
    _missing_part,
    _missing_operator,
]


def explain(stop: ParserStop) -> Diagnostic:
    return next(filter(None, (rule(stop) for rule in _RULES)), None) or _unexpected(stop)


def grouped_digits(source: Source, tokens: list[Token]) -> Iterator[Diagnostic]:
    """Refuse `max(x, 900,000)`, which parses as three values, or warn where that may be meant."""
    commas = [at for at, token in enumerate(tokens[:-1]) if token.type == "COMMA"]
    tight = [at for at in commas if tokens[at].end_pos == tokens[at + 1].start_pos]
    reached, opened, inside = 0, [""], {}
    for at, token in enumerate(tokens):
        if token.type in CLOSER.values():
            opened.pop()
        opened += [token.type] * (token.type in CLOSER)
        inside[at] = opened[-1]
    for at in tight:
        start = tokens[at - 1].start_pos or 0
        found = _THOUSANDS.match(source.text, start) if start >= reached else None
        if found:
            span, reached = Span(source, *found.span()), found.end()
            hint = f"For one number write {found[0].replace(',', '_')}"
            if ",0" in found[0]:
                yield Diagnostic(span, NO_COMMA, f"{hint}.")
            elif inside[at] != "OPEN_SQUARE" and (len(tight) < len(commas) or len(commas) == 1):
                # In square brackets, the count of values would give a mistake away.
                hint += "; for several, put a space after the comma."
                yield warning(span, f"`{found[0]}` is read as separate numbers.", hint)


def three_dots(source: Source, tokens: list[Token]) -> Iterator[Diagnostic]:
    """Refuse `0...100`, which parses as the range from 0 to .100."""
    for dots, after in pairwise(tokens):
        if dots.type == "DOTS" and after.startswith(".") and dots.end_pos == after.start_pos:
            hint = f"Write `..{after[1:]}`, or `..0{after}` if you mean the fraction."
            yield Diagnostic(span_of(source, dots, after), "A range has two dots.", hint)
