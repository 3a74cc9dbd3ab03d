"""Hands a program to PuLP. This is the only module that imports PuLP, in version 3 or 4."""

import math
import operator
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pulp

from codemr_lang.compiler.program import Program, Row
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.model import Relation

COMPARE = {"<=": operator.le, "=": operator.eq, ">=": operator.ge}
_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "=", 1: ">="}


class Problem:
    """A program as a PuLP problem. Columns are x0, x1, ... and rows r0, r1, ... unless names are
    given, since PuLP rewrites many names."""

    @no_collection()
    def __init__(
        self,
        program: Program,
        column_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
    ) -> None:
        self.program = program
        self.lp = pulp.LpProblem("msn", pulp.LpMinimize)
        names = column_names or [f"x{n}" for n in range(len(program.low))]
        add = self.lp.add_variable
        self.columns = [
            add(
                name,
                None if low == -math.inf else low,
                None if high == math.inf else high,
                pulp.LpInteger if integer else pulp.LpContinuous,
            )
            for name, low, high, integer in zip(
                names, program.low, program.high, program.integer, strict=True
            )
        ]
        self._constraints: list[Any] = []
        self.row_names = row_names or [f"r{n}" for n in range(len(program.rows))]
        for row, name in zip(program.rows, self.row_names, strict=True):
            self._add(row, name)

    def _expression(self, terms: Mapping[int, float]) -> Any:
        columns = self.columns
        pairs = [(columns[column], c) for column, c in terms.items()] or [(columns[0], 0.0)]
        build = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
        return build(pairs)

    def _add(self, row: Row, name: str) -> None:
        left, limit = self._expression(row.terms), row.limit
        constraint = COMPARE[row.relation](left, limit)
        self.lp.addConstraint(constraint, name)
        self._constraints.append(constraint)

    def minimize(self, costs: Mapping[int, float]) -> None:
        self.lp.setObjective(self._expression(costs))

    def rows(self) -> Iterator[Row]:
        """Yield the constraints as PuLP holds them, for a solver that runs in this process."""
        position = {column.name: n for n, column in enumerate(self.columns)}
        for constraint in self._constraints:
            terms = {position[column.name]: c for column, c in constraint.items() if c}
            yield Row(terms, _RELATIONS[constraint.sense], -constraint.constant)

    def solve(self, solver: str, time_limit: float, gap: float) -> tuple[str, list[float | None]]:
        """Solve with one of PuLP's solvers. Return its status in lower case, and the columns."""
        with warnings.catch_warnings(action="ignore"):
            try:
                driver = pulp.getSolver(solver, msg=False, timeLimit=time_limit, gapRel=gap)
            except TypeError:
                driver = pulp.getSolver(solver, msg=False, timeLimit=time_limit)
            # PuLP splits a path at its spaces, and on Windows CBC knows the local letters only.
            if re.search("[^!-~]", getattr(driver, "tmpDir", "")):
                driver.tmpDir = ""  # the working folder, whose path need not be named
            result = self._solved_by(driver)
        if isinstance(result, int):
            stopped = self.lp.sol_status == pulp.LpSolutionIntegerFeasible
            word = "stopped" if stopped else pulp.LpStatus[result]
        else:
            word = result.status.name
        return word.lower(), [column.varValue for column in self.columns]

    def _solved_by(self, driver: Any) -> Any:
        """Run the solver. CBC first runs without its preprocessing, which cut off the optimum in 1
        of 3,000 generated models, and with it only if that crashes, as on some infeasible ones."""
        if driver.name in ("PULP_CBC_CMD", "COIN_CMD"):
            driver.options = ["preprocess off"]
            with suppress(pulp.PulpSolverError):
                return self.lp.solve(driver)
            driver.options = []
        return self.lp.solve(driver)


def solver_names(only_available: bool) -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        return list(pulp.listSolvers(onlyAvailable=only_available))
