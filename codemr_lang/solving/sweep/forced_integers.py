"""Which whole numbers a hold leaves no choice about.

Holding a priority at its best often settles, say, which plants are open. Proving that takes one
solve, and turns all the solves below it from mixed-integer problems into linear ones.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from codemr_lang.compiler.program import Row
from codemr_lang.solving.solvers.request import Request
from codemr_lang.solving.stage.objective import hold_rows, terms_of
from codemr_lang.solving.stage.stage import Outcome, Stage
from codemr_lang.tolerances import SOLVER

if TYPE_CHECKING:
    from codemr_lang.solving.stage.engine import Engine

_ROUNDS = 3


class Forcing(Stage):
    """`costs` are those of the last hold. Asks for a design within the holds that differs from the
    start in an integer of the held goals; if there is none, those integers are forced."""

    def run(self, engine: Engine) -> Outcome:
        program, calls = engine.program, 0
        assert self.start is not None
        at, known = self.start.columns.tolist(), self.forced
        costs = terms_of(program, self.costs)
        rows = [d.row for d in program.deviations if d.under in costs or d.over in costs]
        columns = {
            n: 1.0 if at[n] == program.low[n] else -1.0
            for row in rows
            for n in program.rows[row].terms
            if n < len(engine.model.variables)
            and program.integer[n]
            and at[n] in (program.low[n], program.high[n])
            and n not in known
        }
        holds = hold_rows(engine.checker, self.holds, SOLVER)
        while columns and calls < _ROUNDS and not program.definitions:
            differs = Row(columns, ">=", 1 + sum(sign * at[n] for n, sign in columns.items()))
            request = Request(costs, (*holds, differs), known)
            answer = engine.solver.solve(request)
            calls += 1
            if answer.status == "infeasible":  # a claim, on which all below would rest
                answer = engine.second_solver.solve(request)
                calls += 1
            if answer.status == "infeasible":
                return Outcome("optimal", calls=calls, forced=tuple(columns))
            if answer.point is None:
                break
            columns = {n: sign for n, sign in columns.items() if abs(answer.point[n] - at[n]) < 0.5}
        return Outcome("optimal", calls=calls)
