"""Nothing is solved twice. The knapsack's best values come from trying all 32 choices."""

from itertools import product

import pytest
from support import told

import codemr_lang as msn
from codemr_lang.solving.solvers.request import Answer

WEIGHT, WORTH, FUN = [4, 5, 6, 3, 7], [9, 11, 13, 5, 16], [5, 1, 2, 6, 1]
PACK = f"""
Given
  set I = 1..5
  weight[I] = {WEIGHT}
  worth[I] = {WORTH}
  fun[I] = {FUN}
Find
  x[I] binary
Satisfy
  constraint room: sum(weight[i] * x[i] for i in I) <= 14
  goal Worth: maximize sum(worth[i] * x[i] for i in I) %s
"""


def best(values):
    def total(numbers, x):
        return sum(n * chosen for n, chosen in zip(numbers, x, strict=True))

    return max(total(values, x) for x in product((0, 1), repeat=5) if total(WEIGHT, x) <= 14)


@pytest.mark.parametrize("target", ["", "target 10", "target 1000"])
def test_one_goal_takes_one_solve(target):
    run = msn.loads(PACK % target).run(jobs=1)
    assert (run.scenario(1).status, run.scenario(1).goals) == ("optimal", {"Worth": best(WORTH)})
    assert run.results.solver_calls == 1


def test_a_limit_past_the_proven_best_needs_no_proof_of_its_own():
    run = msn.loads(PACK % "").run(jobs=1, limits="Worth >= 100 critical")
    assert (run.within_limits.status, run.results.solver_calls) == ("impossible", 1)


def test_the_sweep_does_not_find_each_best_again():
    text = PACK % "" + "goal Fun: maximize sum(fun[i] * x[i] for i in I)\n"
    study = msn.loads(text + "Minimize\n priority 1: Worth, Fun\n weights (1, 0), (0, 1)")
    run = study.run(jobs=1)
    assert [run.scenario(1).goals["Worth"], run.scenario(2).goals["Fun"]] == [
        best(WORTH),
        best(FUN),
    ]
    assert run.results.solver_calls == 4 + 2  # each goal and its ties, then each scenario's ties


@pytest.mark.parametrize("target", ["", "target 10", "target 1000"])
def test_an_unproven_goal_is_told_in_its_own_units(target, stand_in):
    def stopped(answer, call):
        assert call == 1
        return Answer("stopped", answer.point, answer.bound - 2 / scale)

    scale = float(target.removeprefix("target ") or 1)
    stand_in(stopped)
    run, worth = msn.loads(PACK % target).run(jobs=1), best(WORTH)
    assert run.scenario(1).status == "feasible"
    assert f"Worth is at {worth}, and cannot go above {worth + 2}." in told(run.results)
