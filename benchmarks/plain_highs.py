"""Solves an exported model with one goal as an analyst would, and prints the goal's deviation.

    python benchmarks/plain_highs.py FILE.mps

HiGHS has its default settings, one thread and a gap of 0. The goal's row becomes the objective,
as HiGHS can be ten times slower with the row. So the goal's target must be out of reach.
"""

import sys

import highspy
import numpy as np

highs = highspy.Highs()
for option in ("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0):
    highs.setOptionValue(*option)
highs.readModel(sys.argv[1])
problem = highs.getLp()
[deviation] = np.flatnonzero(problem.col_cost_).tolist()
_, [row], [own] = highs.getColEntries(deviation)
_, columns, values = highs.getRowEntries(row)
names = problem.col_names_
costs = [
    0.0 if names[n].endswith(("_under", "_over")) else -value / own
    for n, value in zip(columns, values, strict=True)
]
highs.changeColsCost(len(columns), columns, np.array(costs))
highs.changeObjectiveOffset(problem.row_lower_[row] / own)
highs.deleteRows(1, np.array([row], np.int32))
highs.run()
print(highs.getInfo().objective_function_value)
