"""Puts a faulty statement right, one pattern at a time, until the parser takes it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from codemr_lang.building.textbook.draft import Draft
from codemr_lang.building.textbook.patterns import PATTERNS, Pattern
from codemr_lang.building.textbook.rewrites import Place, Rewritten, is_built_in
from codemr_lang.building.textbook.signs import LONGEST, WHOLE_TABLES, masked, unmasked
from codemr_lang.diagnostics import Source, Span
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse

_MOST_STEPS = 30


class Step(NamedTuple):
    """A pattern that was used, and where in the text it matched."""

    pattern: Pattern
    start: int
    end: int


class Mended(NamedTuple):
    """How far the patterns got. `statements` is None unless `text` is now free of faults.

    Where the meaning is open they stop, and `readings` has each text that may be meant.
    """

    text: str
    steps: list[Step]
    statements: list[ast.Statement] | None
    readings: dict[str, str]


def mend(text: str, place: Place) -> Mended:
    steps: list[Step] = []
    while len(steps) < _MOST_STEPS and len(text) <= 2 * LONGEST:
        document = parse(Source("", text), place.draft.names, place.block)
        slip = next(_slips(document.statements, place), None)
        if slip is None:
            statements = None if document.diagnostics else document.statements
            return Mended(text, steps, statements, {})
        if not (found := next(_rewrites(*slip), None)):
            break
        step, new = found
        steps.append(step)
        before, after = text[: step.start], text[step.end :]
        if isinstance(new, dict):
            readings = {before + unmasked(one) + after: when for one, when in new.items()}
            return Mended(text, steps, None, readings)
        text = (before + unmasked(new) + after).strip()
    return Mended(text, steps, None, {})


def _slips(statements: list[ast.Statement], place: Place) -> Iterator[tuple[Span, int, Place]]:
    for statement in statements:
        if isinstance(statement, ast.Block):
            place = place._replace(block=statement.kind)
        if (offset := slip_in(statement, place.block, place.draft)) is not None:
            yield statement.span, offset, place


def slip_in(statement: ast.Statement, block: str, draft: Draft) -> int | None:
    """Return the offset of a syntax error, or of what parses and yet is sure to be refused."""
    match statement:
        case ast.Broken():
            return statement.stop
        case ast.Variable() if block == "Satisfy":
            return statement.span.start
        case ast.Definition() | ast.Function() if block == "Minimize":
            return statement.span.start
        case ast.Definition() | ast.Function() if block == "Satisfy":
            if statement.head.name.id in draft.variables:
                return statement.span.start
        case ast.Variable(domain=ast.Domain(choices=ast.Chain() | ast.Tuple() as choices)):
            return choices.span.start
        case ast.Constraint(relation=relation) if {"<", ">"} & set(relation.operators):
            return relation.operands[0].span.end
    for node in statement.walk() if isinstance(statement, ast.Declaration) else ():
        match node:
            case ast.Call(function=name) | ast.Subscript(name=name) if name.id[0] == "Σ":
                if name.id not in draft.names:
                    return name.span.start
            case ast.Call(function=name) if re.fullmatch(WHOLE_TABLES, node.span.text):
                if name.id not in draft.names:
                    return name.span.start
            case ast.Call(function=name) if not is_built_in(name.id):
                if isinstance(draft.declared.get(name.id), ast.Definition | ast.Variable):
                    return name.span.end
    return None


def _rewrites(span: Span, offset: int, place: Place) -> Iterator[tuple[Step, str | dict[str, str]]]:
    """Yield what each pattern makes of a statement, if it matches at this offset."""
    text = masked(span.text)
    for pattern in (p for p in PATTERNS if p.block in ("", place.block)):
        for found in re.finditer(pattern.looks_like, text, re.DOTALL):
            if found.start() <= offset - span.start <= found.end():
                how = pattern.rewrite
                new: Rewritten
                if isinstance(how, dict):
                    new = {found.expand(one): when for one, when in how.items()}
                else:
                    new = found.expand(how) if isinstance(how, str) else how(found, place)
                if new is not None and new != found[0]:
                    yield Step(pattern, span.start + found.start(), span.start + found.end()), new


def shown(text: str, before: str = "") -> str:
    """Return the lines of a text for a hint, without those that were there before."""
    old = {line.strip() for line in before.split("\n")}
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    new = [f"`{line}`" for line in lines if line not in old] or [f"`{line}`" for line in lines]
    return listed(new, most=len(new)) + " on lines of their own" * (len(new) > 1)
