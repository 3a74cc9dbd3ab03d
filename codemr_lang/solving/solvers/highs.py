"""HiGHS, for linear problems. The problem is loaded once and put back after each request."""

import math
import time
from collections.abc import Iterable, Mapping
from typing import Any

import highspy
import numpy as np

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.problem import Problem
from codemr_lang.compiler.program import Row
from codemr_lang.diagnostics import misuse
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.race import Race
from codemr_lang.solving.solvers.request import Answer, Claim, Report, Request
from codemr_lang.tolerances import FEASIBLE, NOISE, SOLVER

_STATUS = highspy.HighsModelStatus
_CLAIMS: dict[Any, Claim] = {
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnbounded: "unbounded",
    _STATUS.kUnboundedOrInfeasible: "undecided",
}
# Each departure from HiGHS's defaults has its reason. benchmarks/settings.py measures the times.
_SETTINGS = {
    "output_flag": False,
    "threads": 1,  # each core has a worker of its own
    # A restart can lose the optimum: in 2 of 672 solves of steel's linear stages; without, in none.
    # On the problems of benchmarks/one_goal.py, restarts save no time either.
    "mip_allow_restart": False,
}
# In the many short searches of a sweep, these heuristics cost more than they save: the packaging
# example takes 29 s, and 41 s with them. A search that outlasts the nodes gets them back. A model
# with one goal has them from the start: it is solved once, and without them up to 4 times slower.
_QUICK_NODES = 2000
_COSTLY = [f"mip_heuristic_run_{name}" for name in ("rins", "rens", "feasibility_jump")]
# Cuts below the root cost a short search more than they save, if this share of the columns is
# whole: a box of a knapsack's front takes 0.12 s, and 0.20 s with them. Without them the packaging
# example takes 40% longer.
_MOSTLY = 0.9
_NODE_CUTS = "mip_allow_cut_separation_at_nodes"
# A long search of a problem that is not mostly whole takes a quarter less time without these two.
# One that is mostly whole can take twice as long without the first.
_REDUCED_COSTS = "mip_heuristic_run_root_reduced_cost"
_CENTRE = "mip_find_analytic_centre"
# HiGHS 1.11 lacks these options, which costs time and changes no optimum.
_NEWER = _NODE_CUTS, _CENTRE
# The second search of a race is given its designs, and goes through its nodes as fast as it can.
_PROVING = {
    **dict.fromkeys([*_COSTLY, _REDUCED_COSTS, _NODE_CUTS], False),
    "mip_pscost_minreliable": 0,
    "random_seed": 1,
}
_USUAL = {  # the defaults, to go back to
    "presolve": "choose",
    "mip_feasibility_tolerance": FEASIBLE,
    "primal_feasibility_tolerance": SOLVER,
}
_CAREFUL = {
    "presolve": "off",
    "mip_feasibility_tolerance": NOISE,
    "primal_feasibility_tolerance": NOISE,
}


class _Refused(Exception):
    """HiGHS did not take part of the problem, and would go on to solve the rest."""


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise _Refused


def _sides(row: Row) -> tuple[float, float]:
    _, relation, limit = row
    return -math.inf if relation == "<=" else limit, math.inf if relation == ">=" else limit


def configure(highs: Any, settings: Mapping[str, object]) -> None:
    """Set options. HiGHS refuses one by a return code alone, and right answers depend on some."""
    for name, value in settings.items():
        if name in _NEWER and highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            continue
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise misuse(
                f"HiGHS {highs.version()} refuses the option `{name} = {value}`, which msn needs.",
                "Install other versions of msn and highspy that go together, such as the newest.",
            )


def change_rows(highs: Any, rows: Any, low: Vector, high: Vector) -> None:
    """Give these rows new bounds. HiGHS 1.11 takes them only one by one."""
    if hasattr(highs, "changeRowsBounds"):
        highs.changeRowsBounds(len(rows), rows, low, high)
    else:
        for row in zip(rows.tolist(), low, high, strict=True):
            highs.changeRowBounds(*row)


def run(highs: Any) -> Any:
    """Solve, and return the status. HiGHS keeps the thread count that it was first given."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _STATUS.kNotset:
        configure(highs, {"threads": 0})
        highs.run()
    if highs.getModelStatus() == _STATUS.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    return highs.getModelStatus()


class Highs:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.program = program = problem.program
        self.highs = highspy.Highs()
        self.time_limit, self.gap = options.time_limit, options.gap
        # The default gap of 1e-4 is a hundred times what may count as proven.
        self._set({**_SETTINGS, "mip_rel_gap": float(options.gap)})
        self.everything = np.arange(len(program.low), dtype=np.int32)
        try:
            count, low, high = len(program.low), program.low, program.high
            _check(self.highs.addVars(count, np.array(low, float), np.array(high, float)))
            whole = np.array(program.integer, np.uint8)
            _check(self.highs.changeColsIntegrality(count, self.everything, whole))
            self._add(problem.rows())
            self.loaded = True
        except _Refused:
            self.loaded = False
        self.integers = np.flatnonzero(program.integer).tolist()
        self.mixed = bool(self.integers)
        own = len(program.low) - 2 * len(program.deviations)
        self.mostly_whole = len(self.integers) >= _MOSTLY * own
        self.bases: dict[object, Any] = {}
        self.interrupted = False
        self.soft_end = math.inf
        self.report: Report | None = None
        self.race: Race | None = None
        self.highs.cbMipInterrupt.subscribe(self._poll_search)
        if not self.mixed:
            self.highs.cbSimplexInterrupt.subscribe(self._poll)

    def _set(self, settings: Mapping[str, object]) -> None:
        configure(self.highs, settings)

    def _add(self, rows: Iterable[Row]) -> None:
        low, high, starts, columns, values = [], [], [], list[int](), list[float]()
        for row in rows:
            least, most = _sides(row)
            low.append(least)
            high.append(most)
            starts.append(len(columns))
            columns += row.terms
            values += row.terms.values()
        _check(self.highs.addRows(len(low), low, high, len(values), starts, columns, values))

    def _bound(self, bounds: Mapping[int, tuple[float, float]]) -> None:
        for column, (low, high) in bounds.items():
            _check(self.highs.changeColBounds(column, low, high))

    def _free(self, rows: Iterable[int], free: bool) -> None:
        for n in rows:
            sides = (-math.inf, math.inf) if free else _sides(self.program.rows[n])
            _check(self.highs.changeRowBounds(n, *sides))

    def _poll(self, event: Any) -> None:
        if self.interrupted:
            event.interrupt()

    def _poll_search(self, event: Any) -> None:
        value = event.data_out.mip_primal_bound
        if self.report:
            self.report(value, event.data_out.mip_dual_bound)
        late = value < math.inf and time.monotonic() > self.soft_end
        # Always set, as HiGHS keeps the flag from one solve to the next.
        event.interrupt(self.interrupted or late or bool(self.race and self.race.won))

    def interrupt(self) -> None:
        self.interrupted = True

    def solve(self, request: Request) -> Answer:
        if not self.loaded:
            return Answer("failed")
        highs, program = self.highs, self.program
        try:
            return self._solve(request)
        except _Refused:
            return Answer("failed")
        finally:
            added = np.arange(len(program.rows), highs.getNumRow(), dtype=np.int32)
            highs.deleteRows(len(added), added)
            self._free(request.omitted.rows, False)
            self._bound({n: (program.low[n], program.high[n]) for n in request.bounds})

    def _solve(self, request: Request) -> Answer:
        highs = self.highs
        costs = np.zeros(len(self.everything))
        costs[list(request.costs)] = list(request.costs.values())
        _check(highs.changeColsCost(len(costs), self.everything, costs))
        self._free(request.omitted.rows, True)
        self._set(_CAREFUL if request.careful else _USUAL)
        warm = request.bounds and not (self.integers or request.careful)
        basis = self._basis(costs, request) if warm else None
        highs.clearSolver()
        if basis:
            highs.setBasis(basis)
        self._add(request.rows)
        self._bound(request.bounds)
        fixed = {column for column, (low, high) in request.bounds.items() if low == high}
        self.mixed = not fixed.issuperset(self.integers)
        self._set({"solve_relaxation": not self.mixed})
        # Its clock runs on from one linear program to the next.
        spent = 0.0 if self.mixed else highs.getRunTime()
        self._set({"time_limit": spent + max(0.0, min(self.time_limit, request.seconds))})
        self.soft_end, self.report = time.monotonic() + request.soft, request.report
        if request.start is not None and self.mixed:
            highs.setSolution(len(costs), self.everything, request.start)
        solved_once = len(self.program.deviations) == 1 and not request.one_of_many
        if self.mixed and solved_once and not request.short:
            return self._long_search(costs, request)
        self._effort(quick=not request.hurried)
        started = time.monotonic()
        if (status := run(highs)) != _STATUS.kSolutionLimit or request.short:
            return self._answer(status)
        left = highs.getOptionValue("time_limit")[1] - (time.monotonic() - started)
        self._set({"time_limit": max(0.0, left)})
        return self._long_search(costs, request)  # from the best design so far

    def _long_search(self, costs: Vector, request: Request) -> Answer:
        self._effort(quick=False)
        self.race = race = Race(costs)
        self.highs.cbMipImprovingSolution.subscribe(race.note)
        try:
            if request.idle and not self.gap:
                race.enter(self._copy(_PROVING), request.idle)
            answer = self._answer(run(self.highs))
        finally:
            race.over.set()
            self.highs.cbMipImprovingSolution.clear()
            self.race = None
        if answer.status == "stopped" and race.won:
            answer = Answer("optimal", answer.point, race.proven)
        first = race.first_design(self.highs.getInfo().objective_function_value)
        return answer if first is None else answer._replace(point=first)

    def _copy(self, settings: Mapping[str, object]) -> Any:
        """Return another HiGHS with the problem as it now stands, and these settings changed."""
        other = highspy.Highs()
        other.passOptions(self.highs.getOptions())
        configure(other, settings)
        other.passModel(self.highs.getLp())
        return other

    def _basis(self, costs: Vector, request: Request) -> Any:
        """Return the best basis for these costs, without the request's own rows and bounds. Each
        of many like requests starts from there, and so none depends on the one before it."""
        if (key := (costs.tobytes(), tuple(request.omitted.rows))) not in self.bases:
            self.highs.clearSolver()
            self._set(
                {"time_limit": self.highs.getRunTime() + min(self.time_limit, request.seconds)}
            )
            solved = run(self.highs) == _STATUS.kOptimal
            self.bases[key] = self.highs.getBasis() if solved else None
        return self.bases[key]

    def _effort(self, quick: bool) -> None:
        self._set(dict.fromkeys(_COSTLY, not quick))
        self._set({_REDUCED_COSTS: self.mostly_whole and not quick, _CENTRE: quick})
        self._set({_NODE_CUTS: not (quick and self.mostly_whole)})
        self._set({"mip_max_nodes": _QUICK_NODES if quick else highspy.kHighsIInf})

    def _answer(self, status: Any) -> Answer:
        info = self.highs.getInfo()
        has_point = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        point = np.array(self.highs.getSolution().col_value)
        if status == _STATUS.kOptimal:
            bound = info.mip_dual_bound if self.mixed else info.objective_function_value
            return Answer("optimal", point, bound)
        if status in (_STATUS.kTimeLimit, _STATUS.kInterrupt):
            bound = info.mip_dual_bound if self.mixed else -math.inf
            return Answer("stopped", point if has_point else None, bound)
        if status == _STATUS.kSolutionLimit:
            return Answer("gave up", point if has_point else None)
        return Answer(_CLAIMS.get(status, "failed"))
