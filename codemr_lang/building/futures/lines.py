"""Reads the `future` lines: which futures there are, and the chance of each."""

import math
from itertools import islice
from typing import Any, NamedTuple

from codemr_lang import size_limits
from codemr_lang.building.declarations import entries
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Indices, Scope
from codemr_lang.diagnostics import fault
from codemr_lang.model.members import label
from codemr_lang.phrases import number
from codemr_lang.syntax import ast

_ROUNDED = 1e-6


class Line(NamedTuple):
    """One future of a `future` line, with the members that its indices stand for."""

    name: str
    statement: ast.Future
    formulas: Formulas
    at: Indices
    chance: float | None


def lines(scope: Scope, statements: list[ast.Future]) -> tuple[list[Line], float]:
    """Return every future with its chance, and the chance that is left for the plan."""
    found: list[Line] = []
    for statement in statements:
        name = statement.head.name
        if (earlier := next(s for s in statements if s.head.name.id == name.id)) is not statement:
            first = earlier.head.name.span, "the first is here"
            raise fault(name.span, f"There are two futures `{name.id}`.", "Rename one.", first)
        found += _of_statement(scope, statement, size_limits.FUTURES - len(found))
    if not found:
        raise fault(statements[0].head.span, "This makes no future, as its set is empty.")
    stated, silent = ([x for x in found if (x.chance is None) == lacks] for lacks in (False, True))
    if not stated:
        return [line._replace(chance=1 / len(found)) for line in found], 0.0
    if silent:
        other = stated[0].statement.head.span, "but this one does"
        hint = "Give each a `chance`, or none: they are then equally likely."
        raise fault(
            silent[0].statement.head.span, "This future does not state its chance.", hint, other
        )
    for line in found:
        if line.statement.chance and (line.chance or 0.0) > 1 + _ROUNDED:
            message = (
                f"The chance of {line.name} is {number(line.chance or 0.0)}, which is above 1."
            )
            raise fault(line.statement.chance.span, message, "For one in five, write 0.2 or 20%.")
    total = math.fsum(line.chance or 0.0 for line in found)
    if total > 1 + _ROUNDED:
        span = (statements[-1].chance or statements[-1]).span
        hint = "Only one future comes true. With an index, a chance counts once for each member."
        raise fault(span, f"The chances add up to {number(total)}, which is more than 1.", hint)
    if total > 1 - _ROUNDED:  # as of thirds that a spreadsheet has cut short
        return [line._replace(chance=(line.chance or 0.0) / total) for line in found], 0.0
    return found, 1 - total


def _of_statement(scope: Scope, node: ast.Future, room: int) -> list[Line]:
    formulas: Formulas = Expressions(scope)
    every, slots = [dict[str, Any]()], list[str]()
    if node.head.loop:
        loop, at = sets.loop(formulas, node.head.loop), dict[str, Any]()
        formulas, slots = loop.inside, loop.slots
        every = [{slot: at[slot] for slot in slots} for _ in islice(loop.steps(at), room + 1)]
    if len(every) > room:
        message = f"This makes too many futures; the limit is {size_limits.FUTURES:,} in all."
        raise fault(node.head.span, message, "Use a smaller set, such as a random sample.")
    chance = entries.amount(formulas, node.chance, "A chance") if node.chance else lambda at: None
    name = node.head.name.id
    return [Line(label(name, tuple(at.values())), node, formulas, at, chance(at)) for at in every]
