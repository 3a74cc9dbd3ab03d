"""Turns the LaTeX of a word formulation into a tree that a browser can set, and break into lines.

It knows only the commands that `reporting/formulation/` writes. A user's words are always leaves.
"""

import re
from collections import deque

from codemr_lang.reporting.markup import ESCAPED, escaped

Part = str | list["Part"]
"""A text, or a list of a shape's name and its parts, such as `["sub", "j"]`."""

_IN_WORDS = {escaped(sign): sign for sign in ESCAPED} | {"{}": ""}
_ESCAPE = "|".join(map(re.escape, _IN_WORDS))
_WORDS = re.compile(rf"\\(text|textit|operatorname)\{{((?:{_ESCAPE}|[^{{}}])*)\}}")
_TOKEN = re.compile(rf"{_WORDS.pattern}|\\[a-zA-Z]+ ?|\\.|.", re.DOTALL)
_SIGNS = {
    r"\le": "≤ ",
    r"\ge": "≥ ",
    r"\ne": "≠ ",
    r"\in": "∈ ",
    r"\pm": "± ",
    r"\mid": "| ",
    r"\cup": "∪ ",
    r"\cap": "∩ ",
    r"\setminus": "\\ ",
    r"\cdot": "· ",
    r"\colon": ": ",
    r"\lvert": "|",
    r"\rvert": "|",
    r"\lceil": "⌈",
    r"\rceil": "⌉",
    r"\lfloor": "⌊",
    r"\rfloor": "⌋",
    r"\forall": "∀",
    r"\dots": " …",
    r"\{": "{",
    r"\}": "}",
    r"\%": "%",
    "-": "−",
    r"\,": "\u2009",
    "\\ ": " ",
    r"\quad": "\u2003",
    r"\allowbreak": " ",
    r"\bigl": "",
    r"\bigr": "",
}
_LARGE = {r"\sum": "∑", r"\prod": "∏"}


def typeset(latex: str) -> list[Part]:
    """Return the parts of a formula."""
    return _row(deque(found[0] for found in _TOKEN.finditer(latex)))


def _row(tokens: deque[str]) -> list[Part]:
    """Read up to the brace that closes a group, or to the end."""
    parts: list[Part] = []
    while tokens and (token := tokens.popleft()) != "}":
        part = _part(token, tokens)
        if parts and isinstance(part, str) and isinstance(parts[-1], str):
            parts[-1] += part
        else:
            parts.append(part)
    return parts


def _part(token: str, tokens: deque[str]) -> Part:
    def argument() -> Part:
        return _part(tokens.popleft(), tokens)

    if words := _WORDS.fullmatch(token):
        text = re.sub(_ESCAPE, lambda escape: _IN_WORDS[escape[0]], words[2])
        return ["name", text] if words[1] == "textit" else text
    command = token.rstrip() if len(token) > 2 else token
    match command:
        case "{":
            return ["group", *_row(tokens)]
        case "_":
            return ["sub", argument()]
        case "^":
            raised: Part = ["sup", argument()]
            return ["scripts", raised, argument()] if tokens and tokens[0] == "_" else raised
        case r"\dfrac":
            return ["fraction", argument(), argument()]
        case r"\sqrt":
            return ["root", argument()]
    if command in _LARGE:
        return ["large", _LARGE[command]]
    if command.isalpha():
        return ["name", command]
    # Any other command is a function that is written as its name, such as `\log`.
    return _SIGNS.get(command, command.removeprefix("\\"))
