"""A knapsack's front by pyaugmecon with HiGHS, for fronts.py. It runs in the peer's own Python.

pyaugmecon needs worst values and a grid from its user. It gets the best that there are: those of
the published front.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyaugmecon import PyAugmecon
from pyaugmecon.model import Model


def solve(self):
    """pyaugmecon's own passes options that only Gurobi knows."""
    solver = pyo.SolverFactory("appsi_highs")
    self.result = solver.solve(
        self.model, load_solutions=False, options={"mip_rel_gap": 0.0, "threads": 1}
    )
    self.term, self.status = self.result.solver.termination_condition, self.result.solver.status
    if self.term == pyo.TerminationCondition.optimal:
        solver.load_vars()


Model.solve = solve

if __name__ == "__main__":
    a, b, c, front = (
        np.loadtxt(Path(sys.argv[1], f"{name}.csv"), delimiter=",", skiprows=1, ndmin=2)[:, 1:]
        for name in ("a", "b", "c", "pareto_sols")
    )
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(c.shape[1]), within=pyo.Binary)
    model.rows, model.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for weights, [room] in zip(a.tolist(), b.tolist(), strict=True):
        model.rows.add(sum(w * model.x[n] for n, w in enumerate(weights)) <= room)
    for values in c.tolist():
        total = sum(v * model.x[n] for n, v in enumerate(values))
        model.obj_list.add(expr=total, sense=pyo.maximize).deactivate()
    options = {
        "grid_points": int(np.ptp(front[:, 1:], axis=0).max()) + 1,
        "nadir_points": front[:, 1:].min(axis=0).tolist(),
        "solver_name": "appsi_highs",
        "output_excel": False,
    }
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # for its logs
        peer = PyAugmecon(model, options)
        peer.solve()
    found = {tuple(map(round, point)) for point in peer.get_pareto_solutions()}
    differ = len(found ^ set(map(tuple, front.tolist())))
    print(f"\n{len(found)} designs, {peer.model.models_solved.value()} calls, {differ} differ")
