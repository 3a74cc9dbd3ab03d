"""SCIP, for a PuLP problem with nonlinear definitions beside it, to global optimality."""

import math
from itertools import chain, repeat
from typing import Any

import numpy as np
import pyscipopt as scip

from codemr_lang.compiler.problem import Problem
from codemr_lang.compiler.program import Definition
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Answer, Claim, Request
from codemr_lang.solving.solvers.scip_formulas import Formulas, Indicator
from codemr_lang.solving.solvers.scip_lazy import add_separator
from codemr_lang.solving.solvers.scip_progress import reporting
from codemr_lang.solving.solvers.silence import silence
from codemr_lang.solving.solvers.stalling import FIRST_NODES, GROWTH, Look, hopeless
from codemr_lang.tolerances import CURVE_GAP, NO_BOUND, NOISE, PROVEN, SOLVER

# Each departure from SCIP's defaults has its reason. benchmarks/settings.py measures the times.
_SETTINGS = {
    "misc/catchctrlc": False,  # Ctrl-C is for msn
    # Without heuristics it cut off the optimum in 1 of 200 generated symmetric models.
    "misc/usesymmetry": 0,
}
# Lower priorities spend it at a flat optimum. With x·y >= 1 and the least x + y, x then drifts by
# 1.5e-4; at the default of 1e-6, by 3.2e-4.
_TOLERANCE = SOLVER
# A small problem closes before these can pay. Steel as products takes 2.2 s; with the default
# heuristics 3.3 s, and with the default cuts 2.7 s. One that outlasts the nodes gets both back.
_QUICK_NODES = 500
_QUICK_HEURISTICS = scip.SCIP_PARAMSETTING.OFF
_QUICK_CUTS = scip.SCIP_PARAMSETTING.FAST
# SCIP would solve independent parts one by one to a gap of 0, which a curve never reaches.
_AS_A_WHOLE = {"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1}
_ANOTHER_ORDER = {"randomization/permutationseed": 1, "randomization/permutevars": True}
_ENDS: dict[str, Claim] = {
    "duallimit": "proven",
    "stalled": "stalled",
    "timelimit": "stopped",
}
_HUGE = NO_BOUND / 1000  # where SCIP ends on an unbounded nonlinear problem


class Scip:
    """The solver. A `second` one has SCIP's default search, and its rows and columns shuffled."""

    def __init__(self, problem: Problem, options: Options, second: bool = False) -> None:
        self.second = second
        self.program = problem.program
        self.rows = list(problem.rows())
        self.names = [column.name for column in problem.columns]
        self.row_names = problem.row_names
        self.options = options

        self.model: Any = None
        self.columns: list[Any] = []
        self.inlined: list[Definition] = []
        self.interrupted = False

    def interrupt(self) -> None:
        self.interrupted = True
        if model := self.model:
            model.setParam("limits/time", 0.0)

    def solve(self, request: Request) -> Answer:
        with silence():
            try:
                self.load(request)
                with reporting(self.model, request.report):
                    self._search(request)
                    return self._answer(request)
            except MemoryError:
                raise
            except Exception:  # PySCIPOpt raises nothing more specific for numerical trouble
                return Answer("failed")
            finally:
                if request.separator:  # SCIP calls back as it frees, which must not wait until exit
                    model, self.model = self.model, None
                    model.free()

    def load(self, request: Request) -> None:
        """Build SCIP's model anew (2 ms), as what SCIP has solved before sways its next answer."""
        model, program = scip.Model(), self.program
        model.hideOutput()
        self.model, self.columns = model, []
        for n, integer in enumerate(program.integer):
            low, high = request.bounds.get(n, (program.low[n], program.high[n]))
            low, high = max(low, -model.infinity()), min(high, model.infinity())
            kind = "B" if integer and low >= 0 and high <= 1 else "I" if integer else "C"
            cost = request.costs.get(n, 0.0)
            self.columns.append(model.addVar(self.names[n], kind, low, high, cost))
        formulas = Formulas(program, self.columns, inline=program.curved or request.careful)
        for constraint in formulas.definitions(request.omitted.definitions):
            if isinstance(constraint, Indicator):
                row, binary, value = constraint
                model.addConsIndicator(row, binary, activeone=value)
            else:
                model.addCons(constraint)
        self.inlined = [d for d in program.definitions if d.column in formulas.inlined]
        names = chain(self.row_names, repeat(""))
        for n, (row, name) in enumerate(zip([*self.rows, *request.rows], names, strict=False)):
            if n not in request.omitted.rows:
                model.addCons(formulas.row(row), name)
        if request.separator:
            add_separator(model, formulas, request.separator)

    def _search(self, request: Request) -> None:
        model, gap, nonlinear = self.model, self.options.gap, bool(self.program.definitions)
        seconds = min(self.options.time_limit, request.seconds, NO_BOUND / 10)
        model.setParams(_SETTINGS)
        if model.getMajorVersion() >= 10:  # on some unbounded problems this handler never ends
            model.setParam("constraints/fixedvar/enabled", False)
        model.setParams({"limits/time": 0.0 if self.interrupted else seconds, "limits/gap": gap})
        if request.soft < seconds:
            model.setParam("limits/softtime", request.soft)
        model.setParam("numerics/feastol", NOISE if request.careful else _TOLERANCE)
        if request.careful:
            model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        if request.cutoff < _HUGE:
            model.setObjlimit(request.cutoff)
        if self.program.curved or request.known < _HUGE:
            model.setParams(_AS_A_WHOLE)
        if self.second:
            model.setParams(_ANOTHER_ORDER)
        if request.separator:
            model.optimizeNogil()
            return
        if not (self.program.curved or request.hurried or (self.second and not request.short)):
            model.setHeuristics(_QUICK_HEURISTICS)
            model.setSeparating(_QUICK_CUTS)
        if not self.program.curved:
            # Products mostly close exactly, and soon. Lower priorities need that exactness.
            model.setParams({"limits/gap": max(gap, NOISE * nonlinear), "limits/absgap": PROVEN})
            model.setParam("limits/totalnodes", _QUICK_NODES)
            model.optimizeNogil()
            # Under an exact hold a search can be stuck for good, and more slack is far quicker.
            gives_up = request.short or (nonlinear and request.may_give_up)
            if model.getStatus() != "totalnodelimit" or gives_up:
                return
            model.setHeuristics(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setSeparating(scip.SCIP_PARAMSETTING.DEFAULT)
            model.setParam("limits/totalnodes", -1)
        if nonlinear:  # with a gap of 0, the search along a curve never ends
            model.setParam("limits/gap", max(gap, CURVE_GAP))
            model.setParam("limits/absgap", CURVE_GAP * request.one)
        if abs(request.known) < _HUGE:
            model.setParam("limits/dual", request.known - self._proving_gap(request, request.known))
        if request.may_stall:
            self._while_promising(request)
        else:
            model.optimizeNogil()

    def _proving_gap(self, request: Request, value: float) -> float:
        """Return the gap at which a design of this value counts as proven."""
        return max(CURVE_GAP * request.one, max(self.options.gap, CURVE_GAP) * abs(value))

    def _while_promising(self, request: Request) -> None:
        """Search in rounds, and look at the gap after each once a design is known."""
        model, looks = self.model, list[Look]()
        while not hopeless(looks):
            nodes = max(FIRST_NODES, int(GROWTH * model.getNTotalNodes()))
            model.setParam("limits/totalnodes", nodes)
            model.optimizeNogil()
            if model.getStatus() != "totalnodelimit":
                return
            if (best := min(request.known, model.getPrimalbound())) < _HUGE:
                gap = (best - model.getDualbound()) / self._proving_gap(request, best)
                looks.append(Look(model.getNTotalNodes(), model.getNLPIterations(), gap))

    def _answer(self, request: Request) -> Answer:
        model, status = self.model, self.model.getStatus()
        if status in ("infeasible", "unbounded"):
            return Answer(status)
        if status == "totalnodelimit" and request.may_stall and not request.may_give_up:
            status = "stalled"
        if status == "totalnodelimit" and not (request.short and model.getNSols()):
            return Answer("gave up")
        if status == "inforunbd":
            return Answer("undecided")
        bound = model.getDualbound() if model.getDualbound() > -_HUGE else -math.inf
        if not model.getNSols():
            return Answer(_ENDS.get(status, "failed"), None, bound)
        best = model.getBestSol()
        values = [model.getSolVal(best, column) for column in self.columns]
        for definition in self.inlined:  # SCIP never saw its column, which a pass may need
            if math.isfinite(value := definition.column_at(values)) and abs(value) < _HUGE:
                values[definition.column] = value
        point = np.array(values)
        if np.abs(point).max() > _HUGE:
            return Answer("unbounded")
        solved = status in ("optimal", "gaplimit")
        return Answer("optimal" if solved else _ENDS.get(status, "stopped"), point, bound)
