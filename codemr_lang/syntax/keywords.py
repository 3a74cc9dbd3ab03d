"""Which words are keywords where. All but a few are ordinary names where a name is expected."""

from collections.abc import Container, Sequence

from lark import Token

RESERVED = {"set", "network", "constraint", "goal", "for", "in", "if", "else", "and", "or", "not"}
SYNONYMS = {"minimise": "MINIMIZE", "maximise": "MAXIMIZE"}
BLOCKS = {"GIVEN", "FIND", "SATISFY", "MINIMIZE", "EXPLORE"}
AGGREGATES = ("sum", "mean", "min", "max")
FUNCTIONS = (*AGGREGATES, "abs", "sqrt", "exp", "log", "sin", "cos", "count", "edges", "RI")

_AFTER_NAME = {"EQUAL", "OPEN_SQUARE", "GE", "LE"}
_DOMAINS = {"BINARY", "INTEGER", "FREE", "IN"}


def is_word(token: Token) -> bool:
    return token.type == "NAME" or token.type == SYNONYMS.get(token.lower(), token.upper())


def is_heading(tokens: Sequence[Token]) -> bool:
    if len(tokens) > 4:
        return False
    kinds = [token.type for token in tokens]
    if kinds[-1] == "COLON":
        kinds.pop()
    match kinds:
        case [kind]:
            return kind in BLOCKS
        case ["MODEL", "STRING"] | ["LEVEL", "NUMBER"] | ["LEVEL", "NUMBER", "STRING"]:
            return True
        case ["GROUP", _] | ["GROUP", _, "STRING"]:
            return is_word(tokens[1])
    return False


def starts_clause(line: Sequence[Token]) -> bool:
    """Whether a line such as `target 700` can only be the rest of the statement before it."""
    declares = len(line) < 2 or line[1].type in {*_DOMAINS, *_AFTER_NAME, "STRING"}
    return (
        line[0].type in ("TARGET", "SCALE", "WITHIN", "SHARES", "WHEN", "CARRYING") and not declares
    )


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
        return following != "STRING"
    if token.type == "NOT":
        operand = any(is_word(t) and t not in RESERVED for t in rest[:1])
        return not (operand or following in ("OPEN", "NUMBER"))
    # The first word of a statement: a name if the rest reads as a declaration.
    if following == "STRING":
        return len(rest) == 2 and rest[1].type != "COLON"
    if following in _DOMAINS and block == "Find":
        names_a_group = token.type == "GROUP" and rest[0].istitle()
        return not names_a_group
    return following in _AFTER_NAME
