"""The blocks of a word formulation, set out for a terminal, as Markdown and as LaTeX."""

import re

from rich.console import Console

from codemr_lang.reporting.formulation.items import Block, Heading
from codemr_lang.reporting.markup import escaped, latex_document, markdown_escaped
from codemr_lang.reporting.terminal import say

_SETUP = r"""\raggedright
% Long formulas break across lines.
\newcommand{\words}[1]{\par\smallskip{\leftskip=1em #1\par}\nopagebreak}
\newcommand{\formula}[1]{{\leftskip=2.5em\hangindent=1.5em $#1$\par}}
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
    def code(words: str) -> str:
        fence = "`" * (1 + max(map(len, re.findall("`+", words)), default=0))
        return f"{fence} {words} {fence}" if "`" in words else f"`{words}`"

    lines = []
    for block in blocks:
        if isinstance(block, Heading):
            lines.append(f"\n{'#' * (block.depth + 1)} {markdown_escaped(block.text)}\n")
        else:
            formulas = ", ".join(code(formula.plain) for formula in block.formulas)
            text = markdown_escaped(block.text)
            lines.append(f"- {text} {formulas}".replace("-  ", "- ", 1).rstrip())
    return "\n".join(lines).replace("\n\n\n", "\n\n").lstrip() + "\n"


def latex(blocks: list[Block]) -> str:
    lines = []
    for block in blocks:
        if isinstance(block, Heading):
            lines.append(f"\n\\{'sub' * block.depth}section*{{{escaped(block.text)}}}")
        else:
            lines.append(f"\\words{{{escaped(block.text)}}}" if block.text else r"\smallskip")
            lines += [f"\\formula{{{formula.latex}}}" for formula in block.formulas]
    return latex_document(_SETUP, "\n".join(lines))
