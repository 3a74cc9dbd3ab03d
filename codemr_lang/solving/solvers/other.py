"""Any other solver that PuLP drives, for linear problems."""

import math
import time
from dataclasses import replace

import numpy as np

from codemr_lang.compiler.problem import Problem
from codemr_lang.compiler.program import Program
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.highs import Highs
from codemr_lang.solving.solvers.request import Answer, Request
from codemr_lang.solving.solvers.silence import silence


class Other:
    def __init__(self, program: Program, name: str, options: Options) -> None:
        self.program = program
        self.name = name
        self.options = options
        self.polisher = Highs(Problem(program), options)

    def interrupt(self) -> None:
        """Do nothing, as PuLP offers no way to stop a solver."""

    def solve(self, request: Request) -> Answer:
        """Solve it. For lack of a soft time limit, ask for longer until there is a design."""
        end = time.monotonic() + min(self.options.time_limit, request.seconds)
        seconds = min(request.seconds, request.soft)
        while True:
            answer = self._solve(replace(request, seconds=seconds))
            left = end - time.monotonic()
            empty_handed = answer.status == "stopped" and answer.point is None
            if not (empty_handed and request.soft < math.inf and max(seconds, 0) < left):
                return answer
            seconds = min(3 * seconds, left)

    def _solve(self, request: Request) -> Answer:
        low, high = list(self.program.low), list(self.program.high)
        for column, bounds in request.bounds.items():
            low[column], high[column] = bounds
        rows = [*self.program.rows, *request.rows]
        problem = Problem(replace(self.program, low=low, high=high, rows=rows))
        problem.minimize(request.costs)
        started, seconds = time.monotonic(), min(self.options.time_limit, request.seconds, 1e8)
        try:
            with silence():
                word, values = problem.solve(self.name, seconds, self.options.gap)
        except MemoryError:
            raise
        except Exception:  # each of PuLP's drivers fails in its own way
            return Answer("failed")
        late = time.monotonic() - started >= seconds
        # PuLP may call a timed-out solve optimal, and an unbounded problem infeasible.
        if word in ("infeasible", "unbounded", "undefined") and not late:
            return Answer("undecided")
        if all(value is None for value in values):
            return Answer("stopped" if late else "failed")
        point = np.clip([value or 0.0 for value in values], low, high)
        if late or word not in ("optimal", "gaplimit"):
            return Answer("stopped", point)
        # Such solvers hand their values over in a file, CBC with eight digits. Holds need them all.
        rounded = enumerate(point.round().tolist())
        fixed = {**request.bounds, **{n: (at, at) for n, at in rounded if self.program.integer[n]}}
        exact = self.polisher.solve(replace(request, bounds=fixed, start=None))
        point = point if exact.point is None else exact.point
        value = sum(cost * point[column] for column, cost in request.costs.items())
        return Answer("optimal", point, value - self.options.gap * abs(value))
