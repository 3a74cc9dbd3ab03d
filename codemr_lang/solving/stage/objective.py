"""Costs and holds, which run over deviations, as terms and rows over a program's columns."""

import math

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.program import Program, Row
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.stage import Hold
from codemr_lang.tolerances import CANCELLED


def terms_of(program: Program, costs: Vector) -> dict[int, float]:
    columns = [column for deviations in program.deviations for column in deviations[:2]]
    return {column: cost for column, cost in zip(columns, costs.tolist(), strict=True) if cost}


def hold_rows(
    checker: Checker, holds: tuple[Hold, ...], slack: float, most: float = math.inf
) -> tuple[Row, ...]:
    """Slack is a share of the part of the held value that can move: a far target adds none."""
    rows = []
    for hold in (hold for hold in holds if hold.costs.any()):
        size = max(1.0, abs(hold.limit - checker.least(hold.costs)))
        size = min(size, checker.spread(hold.costs))
        limit = hold.limit + min(max(slack, hold.slack) * size, most) + CANCELLED * abs(hold.limit)
        rows.append(Row(terms_of(checker.program, hold.costs), "<=", limit))
    return tuple(rows)
