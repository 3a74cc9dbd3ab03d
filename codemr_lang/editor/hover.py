"""What to say about a name. The user's own text goes only in code blocks, where it stays text."""

import re
from textwrap import dedent
from typing import NamedTuple

from codemr_lang.diagnostics import Span
from codemr_lang.editor.index import Index, Target
from codemr_lang.model.declaration import Group
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast

_LINES, _WIDTH = 8, 120


class Paragraph(NamedTuple):
    """Some lines of a hover: of the model if `language` is msn, and otherwise about it."""

    lines: list[str]
    language: str = "text"


def markdown(index: Index, target: Target, values: list[str]) -> str:
    """Write a hover for an editor that takes Markdown."""
    return "\n\n".join(map(_fenced, paragraphs(index, target, values)))


def paragraphs(index: Index, target: Target, values: list[str]) -> list[Paragraph]:
    """Say what a name is: how it is declared, whose it is, and its `values`."""
    if target.kind == "index":
        over = f" over {target.members}" if target.members else ""
        return [Paragraph([f"{target.name} is an index{over}"])]
    if target.kind == "parameter":
        return [Paragraph([f"{target.name} is a parameter of this function"])]
    if target.kind == "group":
        return [Paragraph(_about_group(index, target.name))]
    if target.kind == "future":
        future = next(f for f in index.outline.futures if f.head.name.id == target.name)
        about = [future.head.description, f"future{_over(future.head)}"]
        return [_written(future.span), Paragraph([*filter(None, about)])]
    declaration = index.outline.declarations.get(target.name)
    if declaration is None:
        line = target.origin.line
        return [Paragraph([f"{target.name} is declared in line {line}, which has a fault."])]
    about = [declaration.description, summary(index, target.name)]
    told = [_written(declaration.statement), Paragraph([*filter(None, about)])]
    return [*told, Paragraph(values)] if values else told


def summary(index: Index, name: str) -> str:
    """Describe a name, as in `variable over Plants, of group Manufacturer at level 1`."""
    declaration, statement = index.outline.declarations[name], index.outline.statements[name]
    over = _over(statement.head)
    if isinstance(statement, ast.Function):
        over = f" of {listed(parameter.id for parameter in statement.parameters)}"
    group = declaration.group
    owner = f", of {_placed(index, group)}" if group else ""
    return f"{declaration.kind}{over}{owner}"


def _placed(index: Index, group: Group) -> str:
    responds = ", which responds" * (group.level in index.outline.responding)
    return f"group {group.name} at level {group.level}{responds}"


def _over(head: ast.Head) -> str:
    return f" over {listed(b.members.span.text for b in head.loop.binders)}" if head.loop else ""


def _about_group(index: Index, name: str) -> list[str]:
    group = index.outline.groups[name]
    own = [d for d in index.outline.declarations.values() if d.group == group]
    lines = [_placed(index, group), group.title]
    for kind in ("variable", "goal"):
        names = listed(d.name for d in own if d.kind == kind)
        lines.append(names and f"{kind}s: {names}")
    return [*filter(None, lines)]


def _written(statement: Span) -> Paragraph:
    indent = " " * (statement.source.position(statement.start)[1] - 1)
    lines = dedent(indent + statement.text).split("\n")
    cut = [line if len(line) <= _WIDTH else line[:_WIDTH] + " ..." for line in lines[:_LINES]]
    return Paragraph(cut + ["..."] * (len(lines) > _LINES), "msn")


def _fenced(paragraph: Paragraph) -> str:
    text = "\n".join(paragraph.lines)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{paragraph.language}\n{text}\n{fence}"
