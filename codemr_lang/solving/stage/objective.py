"""Costs and holds, which run over deviations, as terms and rows over a program's columns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codemr_lang.compiler.program import Program, Row
from codemr_lang.solving.stage.stage import Hold

if TYPE_CHECKING:
    from codemr_lang.solving.solvers.request import Vector


def hold_rows(program: Program, holds: tuple[Hold, ...], slack: float) -> tuple[Row, ...]:
    rows = []
    for hold in holds:
        terms, factor = scaled(program, hold.costs, least=1.0)
        limit = hold.limit + max(slack, hold.slack) * max(1.0, hold.limit)
        rows += [Row(terms, "<=", limit * factor)] if terms else []
    return tuple(rows)


def scaled(program: Program, costs: Vector, least: float) -> tuple[dict[int, float], float]:
    """The costs of the deviation columns, magnified so that a solver heeds the smallest."""
    terms = {
        column: cost * unit
        for (under, over, unit, _), pair in zip(
            program.deviations, costs.reshape(-1, 2).tolist(), strict=True
        )
        for column, cost in zip((under, over), pair, strict=True)
        if cost
    }
    sizes = [abs(c) for c in terms.values()] or [least]
    factor = min(least / min(sizes), 1e6 * least / max(sizes))
    return {column: c * factor for column, c in terms.items()}, factor
