"""Local search, proofs that stop early, and what is said of them."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from generated import CURVED, disagreements
from pytest import approx
from support import solve, told

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.solvers.request import Answer
from codemr_lang.solving.solvers.scaled import Scaled
from codemr_lang.solving.solvers.stalling import Look, hopeless
from codemr_lang.solving.stage.local import Local
from codemr_lang.solving.stage.slopes import Functions

# The least x + 1600 / x is 80, at 40.
BOX = "Find\n x in 1..300\n y in 1..300\nSatisfy\n constraint area: y >= 1600 / x\n"
FENCE = BOX + " goal Fence: minimize x + y target 40\n"
TIED = "Find\n x integer in 0..9\n y integer in 0..9\nSatisfy\n constraint c: x <= 5\n"
TIED += " goal X: maximize x target 10\n goal Y: maximize y target 5\n"


@pytest.fixture
def requests(monkeypatch):
    """Each request is kept, and answered by `reply(request, honest answer)`."""

    def install(reply=lambda request, answer: answer):
        seen, honest = [], Scaled.solve

        def solve(self, request):
            seen.append(request)
            return reply(request, honest(self, request))

        monkeypatch.setattr(Scaled, "solve", solve)
        return seen

    return install


def test_the_chain_rule():
    model = msn.loads(BOX + " goal G: minimize 3 * sqrt(x * y + 4) / y target 1").model
    slopes = Functions(model, [model.goals[0].value]).slopes(np.array([6.0, 2.0]))
    assert slopes[0] == approx([3 / 8, 9 / 8 - 3])


def test_a_design_on_a_curve_is_exact():
    assert solve(FENCE).variables == {"x": 40, "y": 40}


def test_the_solvers_own_design_is_polished(monkeypatch):
    monkeypatch.setattr(Local, "search", lambda self, stage, further=False: stage.start)
    assert solve(FENCE, jobs=1).variables == {"x": 40, "y": 40}


def test_a_local_best_is_not_taken_for_the_best():
    well = "x^2 / 100 - 5 * exp(-1e4 * (x - 7)^2)"
    found = solve(f"Find\n x in -10..10\nSatisfy\n goal G: minimize {well} target -9")
    assert found.goals["G"] == approx(0.49 - 5, abs=1e-5)


def test_a_false_infeasible_is_no_proof(requests):
    seen = requests(lambda request, answer: Answer("infeasible"))
    found = msn.loads(FENCE).run(jobs=1).scenario(1)
    assert (found.status, found.goals) == ("feasible", {"Fence": 80})
    assert seen[0].cutoff > seen[0].known + 1e-6


def test_a_value_of_0_needs_no_solver_to_be_proven(requests):
    requests(lambda request, answer: Answer("stopped"))
    found = msn.loads(BOX + " goal Fence: match x + y target 100").run(jobs=1).scenario(1)
    assert (found.status, found.best) == ("optimal", [0])


def test_the_local_search_keeps_as_far_from_a_pole_as_the_proof():
    found = solve("Find\n x in 0..1\nSatisfy\n goal G: minimize log(x) target -50")
    assert found.goals["G"] == approx(math.log(1e-6), rel=1e-3)


def test_equations_that_repeat_and_integers_with_a_switch(requests):
    requests(lambda request, answer: Answer("stopped"))
    text = """
    Find
      x in 1..9
      y in 1..9
      big binary
    Satisfy
      constraint one: x + y = 10
      constraint two: 2 * x + 2 * y = 20
      constraint small: x <= 2 when 1 - big
      goal G: minimize 9 / x + 4 / y + big target 1
    """
    found = msn.loads(text).run(jobs=1).scenario(1)
    assert found.variables == approx({"x": 6, "y": 4, "big": 1})


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [([9e5, 9e5, 9e5], True), ([9e5, 8e5, 7e5], True), ([1e4, 1e3, 1e2], False)],
)
def test_a_proof_is_hopeless_if_its_gap_hardly_falls(gaps, expected):
    steps = 20_000, 28_000, 40_000
    assert hopeless([Look(0, *look) for look in zip(steps, gaps, strict=True)]) is expected
    assert not hopeless([Look(0, n // 10, gap) for n, gap in zip(steps, gaps, strict=True)])


@pytest.mark.parametrize(
    ("text", "limit", "may"),
    [
        (FENCE, None, True),
        (FENCE, 60, False),
        (TIED, None, False),
        (FENCE.replace("x in", "x integer in"), None, False),
    ],
)
def test_only_a_continuous_proof_with_no_time_limit_may_stop_early(requests, text, limit, may):
    seen = requests()
    msn.loads(text).run(jobs=1, time_limit=limit)
    assert {request.may_stall for request in seen} == {may}


def test_an_unproven_priority_is_named_and_has_a_brief_tie_break(requests, tmp_path):
    def stopped(request, answer):
        return answer if request.rows else Answer("stopped", answer.point, 0.125)

    seen = requests(stopped)
    text = TIED + "Minimize\n priority 1: X, Y\n weights (0.5, 0.5)"
    run = msn.loads(text).run(jobs=1, time_limit=50, out=tmp_path, figures=False)
    assert [request.seconds for request in seen] == [math.inf, 5]
    assert "Priority 1 is at 0.25, and cannot go below 0.125." in told(run.results)
    [saved] = json.loads((tmp_path / "results.json").read_text())["scenarios"]
    assert saved["gap"] == 0.5
    assert saved["unproven"] == [{"stage": "priority 1", "value": 0.25, "bound": 0.125}]
    assert msn.open_run(tmp_path).scenario(1).unproven == run.scenario(1).unproven


def test_if_only_the_tie_break_is_unproven_the_priorities_are_said_to_be(requests):
    requests(lambda request, answer: Answer("stopped") if request.rows else answer)
    run = msn.loads(TIED).run(jobs=1)
    assert "The priorities are proven. Only the tie-break is not" in told(run.results)


def test_products_that_close_quickly_load_no_scipy():
    code = "import sys, codemr_lang as m; m.load(sys.argv[1]).run(jobs=1, scenario=20); "
    code += "sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, EXAMPLES / "steel.msn"]).returncode == 0


@pytest.mark.parametrize("seed", range(CURVED, CURVED + 4))
def test_units_order_and_targets_change_nothing(seed):
    assert disagreements(seed) == {}


def test_a_divisor_of_either_sign_is_kept_a_millionth_from_0():
    found = solve("Find\n x in -1..1\nSatisfy\n goal G: minimize 1 / x target -1e9")
    assert found.goals["G"] == approx(-1e6)
