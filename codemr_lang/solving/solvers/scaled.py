"""A solver that sees the scaled program, and is asked and answers in the model's own units."""

from dataclasses import replace

from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.program import Row
from codemr_lang.solving.solvers.request import Answer, Request, Solver

# A solver ignores a gain of less than 1e-7 for each step of a column. These keep the least cost
# far above that, and the greatest within the digits that it has.
_LEAST_COST = 100.0
_GREATEST_COST = 1e8


class Scaled:
    def __init__(self, solver: Solver, compiled: Compiled) -> None:
        self.solver = solver
        self.compiled, self.scaling = compiled, compiled.scaling

    def interrupt(self) -> None:
        self.solver.interrupt()

    def solve(self, request: Request) -> Answer:
        scaling = self.scaling
        objective = scaling.sum(request.costs)
        sizes = [abs(cost) for cost in objective.terms.values()] or [1.0]
        factor = min(_LEAST_COST / min(sizes), _GREATEST_COST / max(sizes))

        def report(*values: float) -> None:
            if request.report:
                request.report(*(value / factor + objective.constant for value in values))

        def separator(point: Vector) -> Row | None:
            row = request.separator and request.separator(self.compiled.invert(point))
            return row and scaling.row(row)

        status, point, bound = self.solver.solve(
            replace(
                request,
                costs=(objective * factor).terms,
                rows=tuple(map(scaling.row, request.rows)),
                bounds={n: self._bounds(n, *ends) for n, ends in request.bounds.items()},
                start=None if request.start is None else scaling.scaled_point(request.start),
                one=request.one * factor,
                report=request.report and report,
                separator=request.separator and separator,
                known=(request.known - objective.constant) * factor,
                cutoff=(request.cutoff - objective.constant) * factor,
            )
        )
        point = None if point is None else self.compiled.invert(point)
        return Answer(status, point, bound / factor + objective.constant)

    def _bounds(self, column: int, low: float, high: float) -> tuple[float, float]:
        origin, unit = float(self.scaling.origins[column]), float(self.scaling.units[column])
        return (low - origin) / unit, (high - origin) / unit
