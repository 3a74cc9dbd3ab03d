"""Which whole numbers a hold leaves no choice about.

Holding a priority at its best often settles, say, which plants are open. Proving that takes one
solve, and turns all the solves below it from mixed-integer problems into linear ones.
"""

from dataclasses import replace

from codemr_lang.compiler.passes.counting import counts
from codemr_lang.compiler.program import Row
from codemr_lang.solving.solvers.request import Request
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.objective import hold_rows, terms_of
from codemr_lang.solving.stage.stage import Outcome, Stage
from codemr_lang.tolerances import SOLVER

_ROUNDS = 8
# A problem with fewer columns, such as steel, gains no more than the proof costs. The count of
# integers does not tell: a linear network with ten of them runs eight times as fast.
_FEWEST = 100


class Forcing(Stage):
    """A shortcut that finds the integers with one value in all designs within the holds. It asks
    again and again for the design that changes most of those still unchanged, until none can."""

    kind = "shortcut"

    def run(self, engine: Engine) -> Outcome:
        engine = engine.changed(self.change)
        route, program, calls = engine.usual, engine.program, 0
        assert self.start is not None
        if engine.model.game:  # the designs that differ would mostly not be stable
            return Outcome("unsolved")
        at, known = self.start.columns.tolist(), self.forced
        unchanged = {
            n: 1.0 if at[n] == variable.low else -1.0
            for n, variable in enumerate(engine.model.variables)
            if variable.integer and at[n] in (variable.low, variable.high) and n not in known
        }
        if program.curved or len(program.low) < _FEWEST or route.difference(self.start):
            return Outcome("unsolved")
        holds, omitted = hold_rows(engine.checker, self.holds, SOLVER), route.omitted(self)
        held = terms_of(program, self.costs)
        while unchanged and calls < _ROUNDS:
            differs = Row(unchanged, ">=", 1 + sum(sign * at[n] for n, sign in unchanged.items()))
            costs = {n: -sign for n, sign in unchanged.items()}
            request = Request(costs, (*holds, differs), known, omitted=omitted, short=True)
            answer = route.solver_for(omitted).solve(request)
            calls += 1
            if answer.status == "infeasible":  # a claim, on which all below would rest
                # A search that is led by the held function rules out the rest far sooner.
                answer = route.second_solver.solve(replace(request, costs=held))
                calls += 1
            if answer.status == "infeasible":
                fixed = unchanged.keys() | known.keys()
                totals = (n for n, binaries in counts(program).items() if fixed >= set(binaries))
                return Outcome("optimal", calls=calls, forced=(*unchanged, *totals))
            if answer.point is None:
                break
            unchanged = {
                n: sign for n, sign in unchanged.items() if abs(answer.point[n] - at[n]) < 0.5
            }
        return Outcome("unsolved", calls=calls)
