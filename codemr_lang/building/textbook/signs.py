"""The pieces from which the patterns are made, and ways to look at a statement's text."""

import re

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
TEXT = r'(?:["“„][^"“”\n]*["“”])'
ENTRY = rf"{NAME}(?:\[[^\[\]]*\])?"
HEAD = rf"{ENTRY}(?:\s*{TEXT})?"
HEADS = rf"{HEAD}(?:\s*,\s*{HEAD})*"
LE, GE = "(?:<=|≤|⩽)", "(?:>=|≥|⩾)"
COMPARES = rf"(?:{LE}|{GE}|=<|=>|==|[<>=≦≧])"
MINUS, TIMES = "[-−–]", "[*×·⋅∗]"
SENSE = r"(?i:max|min)(?i:imi[sz]e)?\b"
WHOLE_TABLES = (  # `SUMPRODUCT(a, b)` or `sum(a * b)`, as in a spreadsheet
    rf"\b(?i:sumproduct)\(\s*({NAME}(?:\s*,\s*{NAME})+)\s*\)"
    rf"|\b(?i:sum|sumproduct)\(\s*({NAME}(?:\s*{TIMES}\s*{NAME})+)\s*\)"
)
PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁻⁺−–", "0123456789-+--")
LONGEST = 300  # characters of a statement that patterns are tried on

_SHIFT = 0xF0000  # a plane of characters that no pattern matches


def masked(text: str) -> str:
    """Return the text with its descriptions and comments out of the reach of any pattern."""

    def hidden(found: re.Match[str]) -> str:
        first, inner, last = found[0][0], found[0][1:], ""
        if first != "#":
            inner, last = inner[:-1], inner[-1]
        return first + "".join(chr(ord(c) + _SHIFT) if c < "\uffff" else c for c in inner) + last

    return re.sub(rf"{TEXT}|#.*", hidden, text)


def unmasked(text: str) -> str:
    return "".join(chr(ord(c) - _SHIFT) if 0 <= ord(c) - _SHIFT < 0xFFFF else c for c in text)


def words(text: str) -> list[str]:
    """Return the names in a masked text: `x` and `y` for `4x + y²`."""
    return [word.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹") for word in re.findall(NAME, text)]


def bracket_at(text: str, offset: int) -> str:
    """Return the innermost bracket that is open at this place, if any."""
    opened = [""]
    for sign in text[:offset]:
        if sign in "([{":
            opened.append(sign)
        elif sign in ")]}" and opened[1:]:
            opened.pop()
    return opened[-1]


def outside(pattern: str, text: str) -> list[re.Match[str]]:
    """Return the matches that start in no bracket."""
    return [found for found in re.finditer(pattern, text) if not bracket_at(text, found.start())]


def sense(word: str) -> str:
    return "maximize" if word.lower().startswith("max") else "minimize"
