"""The blocks of a word formulation, set out for a terminal, as Markdown and as LaTeX."""

import re

from rich.console import Console

from codemr_lang.reporting.formulation.items import Block, Heading
from codemr_lang.reporting.formulation.notation import escaped
from codemr_lang.reporting.terminal import say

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
\raggedright
% Long formulas break across lines.
\newcommand{\words}[1]{\par\smallskip{\leftskip=1em #1\par}\nopagebreak}
\newcommand{\formula}[1]{{\leftskip=2.5em\hangindent=1.5em $#1$\par}}
\begin{document}
"""


def terminal(console: Console, blocks: list[Block]) -> None:
    for block in blocks:
        if not isinstance(block, Heading):
            if block.text:
                say(console, block.text, indent=4)
            for formula in block.formulas:
                say(console, formula.plain, "cyan", indent=6 if block.text else 4)
        elif block.depth == 1:
            console.print()
            say(console, block.text, "bold", indent=0)
        else:
            say(console, block.text, "bold", indent=block.depth)


def markdown(blocks: list[Block]) -> str:
    def text(words: str) -> str:
        return re.sub(r"([\\`*_{}\[\]<>#|$~&])", r"\\\1", words)

    def code(words: str) -> str:
        fence = "`" * (1 + max(map(len, re.findall("`+", words)), default=0))
        return f"{fence} {words} {fence}" if "`" in words else f"`{words}`"

    lines = []
    for block in blocks:
        if isinstance(block, Heading):
            lines.append(f"\n{'#' * (block.depth + 1)} {text(block.text)}\n")
        else:
            formulas = ", ".join(code(formula.plain) for formula in block.formulas)
            lines.append(f"- {text(block.text)} {formulas}".replace("-  ", "- ", 1).rstrip())
    return "\n".join(lines).replace("\n\n\n", "\n\n").lstrip() + "\n"


def latex(blocks: list[Block]) -> str:
    """Write a whole LaTeX document. pdfLaTeX shows a letter that it lacks as `?`; XeLaTeX and
    LuaLaTeX need only a font that has it."""
    lines = []
    for block in blocks:
        if isinstance(block, Heading):
            lines.append(f"\n\\{'sub' * block.depth}section*{{{escaped(block.text)}}}")
        else:
            lines.append(f"\\words{{{escaped(block.text)}}}" if block.text else r"\smallskip")
            lines += [f"\\formula{{{formula.latex}}}" for formula in block.formulas]
    body = "\n".join(lines)
    rare = "".join(
        "  \\ifcsname "
        f"u8:\\detokenize{{{sign}}}\\endcsname\\else\\DeclareUnicodeCharacter{{{ord(sign):04X}}}{{?}}\\fi\n"
        for sign in sorted(set(body))
        if not sign.isascii()
    )
    return _PREAMBLE.replace("@", rare) + body + "\n\\end{document}\n"
