"""Formulas as the studio sets them."""

import re
from pathlib import Path

import pytest

from codemr_lang.editor.typesetting import typeset
from codemr_lang.model import operators
from codemr_lang.reporting.formulation import notation


def test_shapes():
    assert typeset(r"\dfrac{x}{2} - d^{+}_{\textit{G1}} \le \sqrt{1{,}000}") == [
        ["fraction", ["group", ["name", "x"]], ["group", "2"]],
        " − ",
        ["name", "d"],
        ["scripts", ["sup", ["group", "+"]], ["sub", ["group", ["name", "G1"]]]],
        " ≤ ",
        ["root", ["group", "1", ["group", ","], "000"]],
    ]


@pytest.mark.parametrize(
    "words", ["a_b^2", r"\dfrac{1}{2} \text{", '}]["`~#$%&', "βΩ 😀-<b>", "Αθήνα CO₂ --", "\\"]
)
def test_a_users_words_stay_words(words):
    assert typeset(notation.name(words).latex) == [["name", words]]


def test_every_command_of_the_formulation_is_set():
    files = [*Path(notation.__file__).parent.glob("*.py"), Path(operators.__file__)]
    code = "".join(file.read_text("utf-8") for file in files if file.name != "formats.py")
    commands = set(re.findall(r"\\([a-zA-Z]{2,})", code))
    as_words = {
        command for command in commands if command in str(typeset(rf"\{command}{{1}}{{2}}"))
    }
    escapes = {"ensuremath", *(command for command in commands if re.match("text[abq]", command))}
    assert as_words - escapes == {"arcsin", "arccos", "arctan", "log", "Pr"}
