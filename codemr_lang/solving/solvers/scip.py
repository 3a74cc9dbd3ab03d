"""SCIP, for a PuLP problem with nonlinear definitions beside it, to global optimality."""

import math
from collections.abc import Mapping
from functools import reduce
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyscipopt as scip

from codemr_lang.compiler.problem import COMPARE, Problem
from codemr_lang.compiler.program import Definition, Row
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import Answer, Request
from codemr_lang.solving.solvers.silence import silence

_QUICK_NODES = 500
_CURVE_GAP = 5e-7
_HUGE = 1e17
_LARGEST_INLINED = 200


class Scip:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.program = problem.program
        self.rows = list(problem.rows())
        self.names = [column.name for column in problem.columns]
        self.row_names = problem.row_names
        self.options = options
        self.curved = self.program.curved
        self.model: Any = None
        self.columns: list[Any] = []
        self.inlined: dict[int, tuple[Any, int]] = {}
        self.interrupted = False

    def interrupt(self) -> None:
        self.interrupted = True
        if model := self.model:
            model.setParam("limits/time", 0.0)

    def solve(self, request: Request) -> Answer:
        with silence():
            try:
                self.load(request)
                self._search(request)
                return self._answer()
            except Exception:  # PySCIPOpt raises nothing more specific for numerical trouble
                return Answer("failed")

    def load(self, request: Request) -> None:
        """Start afresh, at about 2 ms: what SCIP has solved before sways its next answer."""
        model, program = scip.Model(), self.program
        model.hideOutput()
        self.model, self.columns, self.inlined = model, [], {}
        for n, integer in enumerate(program.integer):
            low, high = request.bounds.get(n, (program.low[n], program.high[n]))
            low, high = max(low, -model.infinity()), min(high, model.infinity())
            kind = "B" if integer and low >= 0 and high <= 1 else "I" if integer else "C"
            self.columns.append(
                model.addVar(self.names[n], kind, low, high, request.costs.get(n, 0.0))
            )
        for definition in program.definitions:
            self._define(definition)
        names = chain(self.row_names, repeat(""))
        for row, name in zip([*self.rows, *request.rows], names, strict=False):
            self._add(row, name)

    def _search(self, request: Request) -> None:
        """Small problems of sums and products close several times faster without heuristics.
        Others get SCIP's defaults, and a gap that a curve can reach."""
        model, gap, nonlinear = self.model, self.options.gap, bool(self.program.definitions)
        model.setParam("misc/catchctrlc", False)
        model.setParam(
            "limits/time",
            0.0 if self.interrupted else min(self.options.time_limit, request.seconds, 1e19),
        )
        model.setParam("numerics/feastol", 1e-9 if request.careful else 1e-7)
        if request.careful:
            model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        if not self.curved:
            model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
            model.setSeparating(scip.SCIP_PARAMSETTING.FAST)
            model.setParams({"limits/gap": max(gap, 1e-9 * nonlinear), "limits/absgap": 1e-6})
            model.setParam("limits/totalnodes", _QUICK_NODES)

            model.optimizeNogil()
            hopeless = nonlinear and request.may_give_up
            if model.getStatus() != "totalnodelimit" or hopeless:
                return
            model.setHeuristics(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setSeparating(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setParam("limits/totalnodes", -1)
        if nonlinear:
            model.setParams(
                {"limits/gap": max(gap, _CURVE_GAP), "limits/absgap": _CURVE_GAP * request.one}
            )
        model.optimizeNogil()

    def _answer(self) -> Answer:
        model, status = self.model, self.model.getStatus()
        if status in ("infeasible", "unbounded"):
            return Answer(status)
        if status == "totalnodelimit":
            return Answer("infeasible")
        if status == "inforunbd":
            return Answer("undecided")
        bound = model.getDualbound() if model.getDualbound() > -_HUGE else -math.inf
        if not model.getNSols():
            return Answer("stopped" if status == "timelimit" else "failed", None, bound)
        best = model.getBestSol()
        point = np.array([model.getSolVal(best, column) for column in self.columns])
        if np.abs(point).max() > _HUGE:  # how SCIP ends on an unbounded nonlinear problem
            return Answer("unbounded")
        return Answer("optimal" if status in ("optimal", "gaplimit") else "stopped", point, bound)

    def _sum(self, terms: Mapping[int, float]) -> Any:
        linear = {
            scip.scip.Term(self.columns[n]): c for n, c in terms.items() if n not in self.inlined
        }
        curved = [c * self.inlined[n][0] for n, c in terms.items() if n in self.inlined]
        return sum(curved, scip.Expr(linear))

    def _add(self, row: Row, name: str) -> None:
        body, limit = self._sum(row.terms), row.limit
        if not self.inlined.keys().isdisjoint(row.terms):
            # SCIP's tolerance on a nonlinear row is absolute, and out of reach if the row is large.
            shrink = 1 / max(1.0, abs(limit) / 100)
            body, limit = body * shrink, limit * shrink
        self.model.addCons(COMPARE[row.relation](body, limit), name)

    def _define(self, definition: Definition) -> None:
        """SCIP does better on a whole curve than on its steps, so the definition takes the
        place of its column, unless formulas would grow too large that way."""
        column, relation, operator, arguments = definition
        values = [self._sum(a.terms) + a.constant if a.terms else a.constant for a in arguments]
        first, last = values[0], values[-1]
        if operator == "*":
            value = (
                first * last if max(len(a.terms) for a in arguments) < 5 else _whole(first) * last
            )
        elif operator == "/":
            value = first / last
        elif operator == "^" and arguments[1].terms:
            value = scip.exp(last * (scip.log(first) if arguments[0].terms else math.log(first)))
        elif operator == "^":
            value = _whole(first) ** last
        elif operator in ("min", "max"):
            sign = 1 if operator == "max" else -1
            value = reduce(lambda a, b: (a + b + sign * abs(a - b)) / 2, values)
        else:
            value = abs(first) if operator == "abs" else getattr(scip, operator)(first)
        size = (
            sum(self.inlined[n][1] if n in self.inlined else 1 for a in arguments for n in a.terms)
            + 1
        )
        if size <= _LARGEST_INLINED and self.curved:
            self.inlined[column] = value, size
        else:
            self.model.addCons(COMPARE[relation](self.columns[column] - value, 0.0))


def _whole(expression: Any) -> Any:
    """Keeps PySCIPOpt from multiplying the expression out."""
    return scip.scip.buildGenExprObj(expression)
