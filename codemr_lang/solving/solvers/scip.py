"""SCIP, for a PuLP problem with nonlinear definitions beside it, to global optimality."""

import math
from collections.abc import Mapping
from functools import reduce
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyscipopt as scip

from codemr_lang.compiler.problem import COMPARE, Problem
from codemr_lang.compiler.program import Definition
from codemr_lang.model.expression import Sum
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import Answer, Request
from codemr_lang.solving.solvers.silence import silence

_QUICK_NODES = 500
_HUGE = 1e17
_SETTINGS = {"misc/catchctrlc": False, "limits/absgap": 1e-6}


class Scip:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.program = problem.program
        self.rows = list(problem.rows())
        self.row_names = problem.row_names
        self.options = options
        self.names = [column.name for column in problem.columns]
        self.model: Any = None
        self.columns: list[Any] = []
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
        self.model = model
        self.columns = []
        for n, integer in enumerate(program.integer):
            low, high = request.bounds.get(n, (program.low[n], program.high[n]))
            low, high = max(low, -model.infinity()), min(high, model.infinity())
            kind = "B" if integer and low >= 0 and high <= 1 else "I" if integer else "C"
            self.columns.append(
                model.addVar(self.names[n], kind, low, high, request.costs.get(n, 0.0))
            )
        names = chain(self.row_names, repeat(""))
        for row, name in zip([*self.rows, *request.rows], names, strict=False):
            model.addCons(COMPARE[row.relation](self._linear(row.terms), row.limit), name)
        for definition in program.definitions:
            self._define(definition)
        if request.start is not None:
            start = model.createSol()
            for column, value in zip(self.columns, request.start.tolist(), strict=True):
                model.setSolVal(start, column, value)
            model.addSol(start)

    def _search(self, request: Request) -> None:
        """Small problems close fastest without heuristics; one that does not close gets them
        all."""
        model = self.model
        least_gap = 1e-9 if self.program.definitions else 0.0  # a curve's gap never quite closes
        model.setParams({**_SETTINGS, "limits/gap": max(self.options.gap, least_gap)})
        model.setParam(
            "limits/time", 0.0 if self.interrupted else min(self.options.time_limit, 1e19)
        )
        model.setParam("numerics/feastol", 1e-9 if request.careful else 1e-7)
        if request.careful:
            model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        model.setSeparating(scip.SCIP_PARAMSETTING.FAST)
        model.setParam("limits/totalnodes", _QUICK_NODES)
        model.optimizeNogil()
        if model.getStatus() == "totalnodelimit":
            model.setHeuristics(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setSeparating(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setParam("limits/totalnodes", -1)
            model.optimizeNogil()

    def _answer(self) -> Answer:
        model, status = self.model, self.model.getStatus()
        if status in ("infeasible", "unbounded"):
            return Answer(status)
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

    def _linear(self, terms: Mapping[int, float]) -> Any:
        return scip.Expr({scip.scip.Term(self.columns[n]): c for n, c in terms.items()})

    def _define(self, definition: Definition) -> None:
        column, relation, operator, arguments = definition
        values = [self._value(argument) for argument in arguments]
        first, last = values[0], values[-1]
        if operator == "*":
            value = first * last
        elif operator == "/":
            value = first / last
        elif operator == "^" and arguments[1].terms:
            value = scip.exp(last * (scip.log(first) if arguments[0].terms else math.log(first)))
        elif operator == "^":  # a plain power would be multiplied out, which hides its shape
            value = scip.scip.buildGenExprObj(first) ** last
        elif operator in ("min", "max"):
            sign = 1 if operator == "max" else -1
            value = reduce(lambda a, b: (a + b + sign * abs(a - b)) / 2, values)
        else:
            value = abs(first) if operator == "abs" else getattr(scip, operator)(first)
        # The tolerance is absolute, so a value that is always small is magnified.
        size = min(1.0, max(abs(self.program.low[column]), abs(self.program.high[column]))) or 1.0
        self.model.addCons(COMPARE[relation]((self.columns[column] - value) * (1 / size), 0.0))

    def _value(self, argument: Sum) -> Any:
        return (
            self._linear(argument.terms) + argument.constant
            if argument.terms
            else argument.constant
        )
