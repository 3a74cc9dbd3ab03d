"""The headings of the textbooks, such as `Subject to` and `System goals:`.

Their words are not keywords. They count only as a whole line that can mean nothing else.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from lark import Token

SUBJECT_TO = r"subject\s+to|such\s+that|s\.\s?t\.?"
_KIND = r"(?:(?:system|design|decision|deviation|goal|hard|soft|non-?negativity)\s+)?"
_OPENS = {
    "Given": rf"{_KIND}(?:parameters|constants|assumptions)",
    "Find": rf"{_KIND}variables(?:\s+and\s+(?:their\s+)?bounds)?",
    "Satisfy": rf"{_KIND}(?:constraints|goals)|objective(?:s|\s+function)?|{SUBJECT_TO}",
    "Minimize": r"deviation\s+function",
    "": rf"(?:{_KIND}|variable\s+)bounds",
}
_ANY = re.compile("|".join(_OPENS.values()), re.IGNORECASE)
_SENSES = ("MAXIMIZE", "MINIMIZE", "MATCH")


def block_of(subheading: str) -> str:
    """Return the block that a subheading opens, or nothing if it may stand in several."""
    return next(
        block for block, words in _OPENS.items() if re.fullmatch(f"(?i){words}", subheading)
    )


def joined(line: list[Token], below: Sequence[Token]) -> list[Token]:
    """Return the line with its words as one token if it is a subheading, or else as it is."""
    words = line[:-1] if line[-1].type == "COLON" else line
    if not 0 < len(words) <= 5:
        return line
    gaps = (" " * ((b.start_pos or 0) - (a.end_pos or 0)) + b for a, b in pairwise(words))
    text = words[0] + "".join(gaps)
    if not _ANY.fullmatch(text) or (len(line) == 1 and text.islower()):
        return line
    following = below[0].type if below else ""
    names_a_goal = line[0].type == "GOAL" and following in _SENSES
    if names_a_goal or following in ("EQUAL", "GE", "LE", "IN"):
        return line
    kind = "SATISFY" if re.fullmatch(f"(?i){SUBJECT_TO}", text) else "SUBHEADING"
    whole = Token.new_borrow_pos(kind, text, words[0])
    whole.end_pos = words[-1].end_pos
    return [whole, *line[len(words) :]]
