"""Keeps a user's text from being read as LaTeX or Markdown, and frames a LaTeX document."""

import re
import unicodedata

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_MATH = {
    **{s: "\\" + (name.title() if s.isupper() else name.lower()) for s, name in _GREEK.items()},
    **{s: rf"\mathrm{{{twin}}}" for s, twin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    "Υ": r"\Upsilon",
    "ο": "o",
    "ς": r"\varsigma",
    "≤": r"\le",
    "≥": r"\ge",
    "−": "-",
}
_ACCENTS = {"\u0301": r"\acute", "\u0308": r"\ddot"}
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{chr(0x2080 + digit): rf"\textsubscript{{{digit}}}" for digit in range(10)},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "]": "{]}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
}
ESCAPED = [*_ESCAPES, *_MATH, *"άέήίόύώϊϋΐΰΆΈΉΊΌΎΏΪΫ"]
"""The signs that `escaped` writes in another way."""
_LIGATURE = re.compile(r"([-<>,'])(?=\1)")
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
@\else
  \usepackage{fontspec}
\fi
\setlength{\parindent}{0pt}
"""


def escaped(text: str) -> str:
    """Escape a text for LaTeX, so that nothing in it is a command."""
    return _LIGATURE.sub(r"\1{}", "".join(map(_letter, unicodedata.normalize("NFC", _line(text)))))


def _letter(sign: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", sign))
    if base not in _MATH or set(accents) - _ACCENTS.keys():
        return _ESCAPES.get(sign, sign)
    formula = _MATH[base]
    for accent in accents:
        formula = f"{_ACCENTS[accent]}{{{formula}}}"
    return rf"\ensuremath{{{formula}}}"


def markdown_escaped(text: str) -> str:
    """Escape a text for Markdown, so that nothing in it is markup or ends a table's cell."""
    return re.sub(r"([\\`*_{}\[\]<>#|$~&])", r"\\\1", _line(text))


def _line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def latex_document(setup: str, body: str) -> str:
    """Return a whole LaTeX document. pdfLaTeX shows a letter that it lacks as `?`; XeLaTeX and
    LuaLaTeX need only a font that has it."""
    rare = "".join(
        "  \\ifcsname "
        f"u8:\\detokenize{{{sign}}}\\endcsname\\else\\DeclareUnicodeCharacter{{{ord(sign):04X}}}{{?}}\\fi\n"
        for sign in sorted(set(body))
        if not sign.isascii()
    )
    return f"{_PREAMBLE.replace('@', rare)}{setup}\\begin{{document}}\n{body}\n\\end{{document}}\n"
