"""Turns costs and holds, which run over deviations, into terms and rows of a program."""

import math

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.program import Program, Row
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.stage import Hold, Stage
from codemr_lang.tolerances import CANCELLED, REFUTED


def _columns(program: Program) -> list[int]:
    return [column for deviations in program.deviations for column in deviations[:2]]


def terms_of(program: Program, costs: Vector) -> dict[int, float]:
    pairs = zip(_columns(program), costs.tolist(), strict=True)
    return {column: cost for column, cost in pairs if cost}


def floor_rows(checker: Checker, stage: Stage) -> tuple[Row, ...]:
    """Return rows for what each goal's own solve proved, so that no search need prove it again. A
    goal that misses its target has no wanted deviation, so the floor holds for the difference."""
    program, model = checker.program, checker.model
    if program.curved or sum(program.integer) <= len(stage.forced):
        return ()
    floors = [
        (n, least) for hold in stage.holds for n, least in enumerate(hold.floors) if least > 0
    ]
    for n, best in model.bests.items():
        side, both = int(not model.goals[n].wants_excess), model.goals[n].deviations(best.value)
        least = both[side] - both[1 - side]
        # A goal at its target has the floor of its unwanted deviation already.
        if least > 0 or stage.costs[2 * n + 1 - side]:
            floors.append((2 * n + side, least - REFUTED * max(1.0, abs(least))))
    columns = _columns(program)
    return tuple(
        Row({columns[n]: 1.0, columns[n ^ 1]: -1.0}, ">=", least)
        for n, least in floors
        if stage.costs[n]
    )


def hold_rows(
    checker: Checker, holds: tuple[Hold, ...], slack: float, most: float = math.inf
) -> tuple[Row, ...]:
    """Return a row for each hold. `slack` is a share of the part of its value that can move."""
    rows = []
    for hold in (hold for hold in holds if hold.costs.any()):
        size = max(1.0, abs(hold.limit - checker.least(hold.costs)))
        size = min(size, checker.spread(hold.costs))
        limit = hold.limit + min(max(slack, hold.slack) * size, most) + CANCELLED * abs(hold.limit)
        rows.append(Row(terms_of(checker.program, hold.costs), "<=", limit))
    return tuple(rows)
