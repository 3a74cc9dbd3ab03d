"""Which words are keywords where. All but a few are ordinary names where a name is expected."""

from collections.abc import Container, Sequence
from itertools import pairwise

from lark import Token

RESERVED = {"set", "network", "constraint", "goal", "for", "in", "if", "else", "and", "or", "not"}
SYNONYMS = {"minimise": "MINIMIZE", "maximise": "MAXIMIZE"}
BLOCKS = {"GIVEN", "FIND", "SATISFY", "MINIMIZE", "EXPLORE"}
AGGREGATES = ("sum", "prod", "mean", "min", "max")
OF_AN_ORDER = ("prev", "next", "position", "first", "last")
OF_A_SPREAD = ("spread", "DCI", "EMI")
OVER_FUTURES = ("expected", "highest", "lowest", "chance")
FUNCTIONS = (
    *AGGREGATES,
    *("abs", "sqrt", "exp", "log", "log10", "floor", "ceil", "round", "interpolate"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "tanh"),
    *OF_AN_ORDER,
    *("sorted", "count", "edges", "RI"),
    *OF_A_SPREAD,
    *OVER_FUTURES,
)
SET_OPERATORS = {"UNION", "INTERSECT", "EXCEPT"}
READ_OPTIONS = {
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
"""Each option of `read`, with an example for hints."""

_AFTER_NAME = {"EQUAL", "OPEN_SQUARE", "GE", "LE"}
_DOMAINS = {"BINARY", "INTEGER", "FREE", "IN"}


def is_word(token: Token) -> bool:
    return token.type == "NAME" or token.type == SYNONYMS.get(token.lower(), token.upper())


def is_heading(tokens: Sequence[Token]) -> bool:
    if len(tokens) > 5:
        return False
    kinds = [token.type for token in tokens]
    if kinds[-1] == "COLON":
        kinds.pop()
    if kinds[:2] == ["LEVEL", "NUMBER"] and kinds[-1] == "RESPONDS":
        kinds.pop()
    match kinds:
        case [kind]:
            return kind in BLOCKS or kind == "SUBHEADING"
        case ["MODEL", "STRING"] | ["LEVEL", "NUMBER"] | ["LEVEL", "NUMBER", "STRING"]:
            return True
        case ["GROUP", _] | ["GROUP", _, "STRING"]:
            return is_word(tokens[1])
    return False


def starts_clause(line: Sequence[Token], statement: Sequence[Token]) -> bool:
    """Whether a line such as `target 700` can only be the rest of the statement before it."""
    kind, kinds = line[0].type, [token.type for token in line[1:3]]
    declaring = {*_DOMAINS, *_AFTER_NAME}
    if kind == "ROBUST" and kinds[:1] in ([], ["WHEN"]):
        return bool(statement) and statement[0].type == "CONSTRAINT"
    if not kinds or kinds[0] in (*declaring, "COMMA"):
        return False
    if kind in READ_OPTIONS or kind == "FROM":
        described = kinds[0] == "STRING" and not declaring.isdisjoint(kinds[1:]) and kind != "WHERE"
        reads = any(token.type in ("READ", "FIT") for token in statement)
        return reads and not described and kinds[0] != "OPEN"
    clauses = {"TARGET", "SCALE", "WITHIN", "SHARES", "WHEN", "CARRYING", *SET_OPERATORS}
    if statement and statement[0].type == "FUTURE":
        clauses |= {"CHANCE", "DURING"}
    defines = any(a.type == "CLOSE" and b.type == "EQUAL" for a, b in pairwise(line))
    return kind in clauses and kinds[0] != "STRING" and not (kinds[0] == "OPEN" and defines)


def awaits_more(statement: Sequence[Token]) -> bool:
    """Whether it ends with a word that can only be followed by more, as `goal G: maximize` does."""
    if len(statement) < 3:
        return False
    first, before, last = (statement[n].type for n in (0, -2, -1))
    if last in SET_OPERATORS:
        return first == "SET" and (is_word(statement[-2]) or before.startswith(("CLOSE", "NUMBER")))
    return first == "GOAL" and before == "COLON" and last in ("MAXIMIZE", "MINIMIZE", "MATCH")


def is_name(tokens: Sequence[Token], at: int, expected: Container[str], block: str) -> bool:
    """Whether the keyword at this place in a statement stands for a name."""
    token = tokens[at]
    if token in RESERVED or "NAME" not in expected:
        return False
    if token.type not in expected:
        return True
    rest = tokens[at + 1 : at + 3]
    following = rest[0].type if rest else ""
    if token.type == "READ":
        if following in SET_OPERATORS and rest[1:] and rest[1].type not in READ_OPTIONS:
            return True
        return following != "STRING" and not any(is_word(t) and t not in RESERVED for t in rest[:1])
    if token.type == "LOSE":
        return following in ("EQUAL", "OPEN_SQUARE")
    if token.type == "FIT":
        return following != "STRING" and not any(is_word(t) and t.type != "IF" for t in rest[:1])
    if token.type == "NOT":
        operand = any(is_word(t) and t not in RESERVED for t in rest[:1])
        return not (operand or following in ("OPEN", "NUMBER"))
    # The first word of a statement: a name if the rest reads as a declaration.
    if token.type == "FUTURE" and rest and is_word(rest[0]):
        has_changes = following not in _DOMAINS and any(t.type == "COLON" for t in tokens)
        return block == "Find" and not has_changes
    if following == "STRING":
        return len(rest) == 2 and rest[1].type != "COLON"
    if following == "OPEN" and block in ("Given", "Satisfy"):
        return True
    if following in _DOMAINS and block == "Find":
        names_a_group = token.type == "GROUP" and rest[0].istitle()
        return not names_a_group
    return following in (*_AFTER_NAME, "COMMA")
