"""Right answers at any size of number, and claims that are confirmed."""

import os
from pathlib import Path

import pytest
from generated import HAS_CBC, PRICED, disagreements
from pytest import approx
from support import solve, told

import codemr_lang as msn
from codemr_lang.solving.solvers.request import Answer

MODELS = Path(__file__).parent / "hard_models"
TWO = """
Find
  x integer in 0..20
  y in 0..3
Satisfy
  constraint most: x <= 10
  goal G: maximize x target 20
  goal H: maximize y target 1
"""


@pytest.mark.parametrize("verify", [False, True])
@pytest.mark.parametrize(
    ("name", "scenario", "expected"),
    [
        # Four streams at 0.9 leave 1700/19 to the fifth, whose share of water is then 2/17.
        ("streams", 1, {"Off": 0.9 - 2 / 17}),
        ("billions", 1, {"x0": 2.2e9, "y0": 1}),
        ("tie-break", 1, {"y2": 0, "G2": 121_955_920}),
        ("tie-break-wide", 1, {"x2": 331, "y0": 1}),
        ("grams", 1, {"Out": 500}),
        ("huge-bound", 1, {"A": 1e20, "B": 10}),
        ("merged", 2, {"b": 1}),
        ("cbc", 1, {"Spare": 100}),
    ],
)
def test_hard_models(name, scenario, expected, verify):
    solver = "cbc" if name == "cbc" and HAS_CBC else None
    run = msn.load(MODELS / f"{name}.msn").run(jobs=1, solver=solver, verify=verify)
    found = run.scenario(scenario)
    assert (found.status, found.note) == ("optimal", "")
    assert {key: (found.goals | found.variables)[key] for key in expected} == approx(expected)
    assert not (verify and run.results.verification.corrected)


def test_a_choice_without_a_value_is_warned_of():
    [warning] = msn.load(MODELS / "divisor.msn").warnings
    assert (warning.span.text, "no value at 0" in warning.message) == ("x / n", True)


def test_near_goal_values_do_not_merge_continuous_designs():
    text = (MODELS / "merged.msn").read_text().replace("binary", "in 0..1")
    assert [s.variables["b"] for s in msn.loads(text).run(jobs=1).scenarios] == [0, 1]


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
@pytest.mark.parametrize("start", [1e6, 1e9, 1e12])
def test_a_narrow_range_far_from_0(start, solver):
    text = f"""
    Find
      x in {start}..{start + 5}
      y in 0..10
    Satisfy
      constraint c: x + y <= {start + 7}
      goal A: maximize 3 * (x - {start}) + y target 100
    """
    assert solve(text, solver=solver).variables == {"x": start + 5, "y": 2}


@pytest.mark.parametrize("none", ["1e12", "1e20", "1e30"])
def test_a_bound_that_stands_for_none(none):
    found = solve(f"""
    Find
      x in 0..{none}
      y in -{none}..{none}
    Satisfy
      constraint c: x + y >= 0.5
      constraint d: x - y >= 0.25
      goal A: minimize 3 * x + y target 0
    """)
    assert found.variables == approx({"x": 0.375, "y": 0.125})


@pytest.mark.parametrize(
    "seed",
    [*range(int(os.environ.get("MSN_EXAMPLES", "120")) // 2), 171, 387, 534, 718, 1167, 2926],
)
def test_units_order_targets_and_solvers_change_nothing(seed):
    assert disagreements(seed) == {}


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 10))
def test_amounts_give_what_prices_times_quantities_give(seed):
    assert disagreements(PRICED + seed) == {}


@pytest.mark.parametrize("claim", ["infeasible", "unbounded", "undecided", "failed", "gave up"])
@pytest.mark.parametrize("wrong", [1, 2])
def test_a_false_claim_is_not_believed(stand_in, claim, wrong):
    stand_in(lambda answer, call: Answer(claim) if call == wrong else answer)
    found = solve(TWO, jobs=1)
    assert (found.goals, found.note) == ({"G": 10, "H": 3}, "")


def test_infeasible_is_not_reported_unconfirmed(stand_in):
    stand_in(lambda answer, call: Answer("infeasible" if call == 1 else "stopped"))
    found = msn.loads(TWO).run(jobs=1).scenario(1)
    assert (found.status, found.note) == (
        "unsolved",
        "time ran out in confirming that it is infeasible",
    )


@pytest.mark.parametrize("reuse", [True, False])
def test_one_design_refutes_infeasible_for_all_weights(stand_in, reuse):
    stand_in(lambda answer, call: Answer("infeasible") if call <= 2 else answer)
    text = TWO + "Minimize\n priority 1: G, H\n weights (1, 0), (0, 1)"
    run = msn.loads(text).run(jobs=1, reuse=reuse)
    assert [(s.status, s.goals["G"]) for s in run.scenarios] == [("optimal", 10)] * 2


def test_integers_are_not_fixed_on_one_solvers_word(stand_in):
    stand_in(lambda answer, call: Answer("infeasible") if call == 2 else answer)
    run = msn.loads("""
    Find
      a binary
      b binary
    Satisfy
      constraint one: a + b <= 1
      goal Any: maximize a + b target 1
      goal A: maximize a target 1
      goal B: maximize b target 1
    Minimize
      priority 1: Any
      priority 2: A, B
        weights lattice 3
    """).run(jobs=1)
    assert [s.variables["a"] for s in run.scenarios] == [1, 1, 0, 0]


def test_verify_takes_the_better_design_and_says_so(stand_in, tmp_path):
    def worse(answer, call):
        """x = 8, with a proof to match."""
        if call == 1:
            answer.point[[0, 2]] = 8, 0.6
        return answer._replace(bound=0.3) if call == 1 else answer

    stand_in(worse)
    run = msn.loads(TWO).run(jobs=1, verify=True, out=tmp_path, figures=False)
    assert (run.scenario(1).status, run.scenario(1).best) == ("optimal", [0.25])
    saved = msn.open_run(tmp_path).results
    assert saved.verification.corrected == [[approx(0.3), 0.25]]
    assert "0.25 instead of 0.3" in told(saved)
