"""Quotes for the commands that msn prints, so that sh, cmd.exe and PowerShell all take them.

Double quotes suit all three, but each has its own way to put a double quote inside them. So in an
option's value, single quotes may stand for the double quotes of the language.
"""

import os
import re
import shlex
import sys
from pathlib import PurePath

_PLAIN = re.compile(r"[\w./:+=-]+")
# An apostrophe inside a word, or inside double quotes, opens and closes nothing.
_TEXT = re.compile(r""""[^"]*"|(?<!\w)'([^"]+?)'(?!\w)""")


def with_double_quotes(value: str) -> str:
    """Read an option's value such as `book='a.xlsx'` as a model would say it: `book="a.xlsx"`."""
    return _TEXT.sub(lambda found: f'"{found[1]}"' if found[1] else found[0], value)


def quoted(word: str | PurePath) -> str:
    """Write a path, or an option's value, as one word of a command."""
    if isinstance(word, PurePath):
        text = re.sub("^-", "./-", word.as_posix())  # or it would be taken for an option
    else:
        single = word.replace('"', "'")
        text = single if with_double_quotes(single) == word else word
    if _PLAIN.fullmatch(text):
        return text
    # The rest is for signs that some shell acts on even between double quotes.
    if sys.platform != "win32":
        return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
    if re.search("[$`]", text) and "PROMPT" not in os.environ:  # cmd.exe sets it, PowerShell not
        return "'" + text.replace("'", "''") + "'"
    return '"' + text.replace('"', '""') + '"'
