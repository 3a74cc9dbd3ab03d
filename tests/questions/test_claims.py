"""What msn says of limits, conflicts and endless goals is borne out. Values are worked by hand."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx
from support import VARIED, printed, told

import codemr_lang as msn
from codemr_lang.diagnostics import UsageError
from codemr_lang.phrases import limit_number
from codemr_lang.questions.conflict import solve as conflict
from codemr_lang.questions.conflict.question import section
from codemr_lang.questions.search import plan as within_limits
from codemr_lang.questions.targets import solve as targets
from codemr_lang.reporting.report import for_terminal
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Answer
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome


def answer(run):
    return told(run.results)


BREAK_EVEN = """
Given
  price = 1308.9
  cost = 1053.5
  vary price by 7%%, cost by 3%%
Find
  x in 0..2_000_000
  y in 0..2_000_000
Satisfy
  constraint made: y = x
  goal Profit: maximize %s
  goal CO2: minimize 1.7 * x
Minimize
  priority 1: CO2
  priority 2: Profit
Explore
  limit Profit >= %s critical
  limit CO2 <= 1000
"""
PROFIT = "price * x - cost * y - 20_897_561"


@pytest.mark.parametrize(
    ("profit", "limit", "x"),
    [
        (PROFIT, "0", 20_897_561 / 255.4),
        (PROFIT, "0.01", 20_897_561.01 / 255.4),
        (PROFIT, "0 robust", 20_897_561 / (0.93 * 1308.9 - 1.03 * 1053.5)),
        (PROFIT, "-0.001 robust", 20_897_561 / (0.93 * 1308.9 - 1.03 * 1053.5)),
        (f"min({PROFIT}, 5 * x + 1000)", "0", 20_897_561 / 255.4),
    ],
)
def test_a_limit_near_0_allows_for_the_rounding_of_its_terms(profit, limit, x, tmp_path):
    study = msn.loads(BREAK_EVEN % (profit, limit))
    run = study.run(jobs=1, out=tmp_path, figures=False)
    assert (run.within_limits.limits["CO2"], run.within_limits.notes) == (approx(1.7 * x), [])
    printed = re.search(r"The least relaxation is to (CO2 <= [\d,.]+)\. ", answer(run))[1]
    assert "A" in msn.open_run(tmp_path).explore(printed).searched
    assert study.run(jobs=1, limits=printed, within_limits=True).explore().initial_count == 1


@pytest.mark.parametrize(
    ("domain", "goal", "limit", "met"),
    [
        ("in 0..1", "0.0000002 + 0.000001 * x", "0.000001", True),
        ("in 0.81..1", "0.0000002 + 0.000001 * x", "0.000001", False),
        ("in 1..2", "20 * x - 19.998", "0", False),
        ("integer in 1..2", "20_000_000_000 * x - 19_999_999_999", "0", False),
    ],
)
def test_small_terms_and_whole_numbers_get_no_allowance(domain, goal, limit, met):
    text = f"Find\n x {domain}\nSatisfy\n goal G: minimize {goal}\nExplore\n limit G <= {limit}"
    assert msn.loads(text).run(jobs=1, search=False).explore().initial_count == met


SEVENTHS = """
Find
  x in 0..30
  y integer in 0..2
Satisfy
  constraint need: 7 * x >= 10
  goal Cost: minimize x target 1
  goal Gain: maximize x + y target 50
  goal Hours: minimize y target 1
Minimize
  priority 1: Gain
  priority 2: Cost, Hours
Explore
  limit Cost <= 1
"""


@pytest.mark.parametrize(
    ("value", "up", "text"),
    [
        (10 / 7, True, "1.428572"),
        (10 / 7, False, "1.428571"),
        (-10 / 7, True, "-1.428571"),
        (0.1 + 0.2, True, "0.3"),
        (1.4285714, True, "1.4285714"),
        (123_456_789.25, True, "123,456,790"),
        (2e-8 / 3, False, "6.666666e-09"),
    ],
)
def test_a_limit_is_rounded_outward(value, up, text):
    assert limit_number(value, up) == text


def test_what_is_printed_as_a_limit_is_on_the_safe_side():
    text = printed(for_terminal(msn.loads(SEVENTHS).run(jobs=1).results, None, None))
    assert "The least relaxation is to Cost <= 1.428572." in text
    assert "Cost can reach 1.428572" in text


@pytest.mark.parametrize(
    ("limit", "cost"), [("1.428571", 10 / 7), ("1.4285701", 10 / 7), ("20", 20)]
)
def test_a_design_that_a_limit_admits_is_found_within_it(limit, cost):
    study = msn.loads(SEVENTHS)
    run = study.run(jobs=1, limits=f"Cost <= {limit}", within_limits=True)
    assert (run.scenario(1).goals["Cost"], run.explore().initial_count) == (approx(cost, 1e-12), 1)
    front = study.front(["Gain", "Hours"], 3, jobs=1, limits=f"Cost <= {limit}")
    assert [s.goals["Cost"] for s in front.scenarios] == approx([cost] * 3, 1e-9)


def test_a_limit_just_out_of_reach_is_impossible():
    run = msn.loads(SEVENTHS).run(jobs=1, limits="Cost <= 1.4285697", within_limits=True)
    assert (run.within_limits.status, run.results.conflict) == ("impossible", None)


def test_a_search_that_is_cut_short_does_not_blame_the_model(stand_in):
    stand_in(lambda found, call: found if call <= 2 else Answer("stopped"))
    run = msn.loads(SEVENTHS).run(jobs=1, within_limits=True)
    assert (run.scenario(1).status, run.within_limits.status) == ("infeasible", "unknown")
    assert "not known" in answer(run)
    assert "model is infeasible" not in answer(run)


def test_a_relaxation_whose_design_fails_the_check_is_not_called_least(monkeypatch):
    """Every design near break-even is refused, so only those with a clear profit are left."""
    real = within_limits.meets
    monkeypatch.setattr(
        within_limits, "meets", lambda x, d: real(x, d) and abs(d.goals["Profit"]) > 1
    )
    study = msn.loads(
        (BREAK_EVEN % (PROFIT, 0)).replace("1: CO2", "1: Profit").replace("2: Profit", "2: CO2")
    )
    text = answer(study.run(jobs=1))
    assert "least relaxation" not in text
    assert "a smaller relaxation may do" in text


NEED = "Find\n x in -9..1000\n y in 0..40\nSatisfy\n constraint need: %s\n goal Cost: minimize %s"


@pytest.mark.parametrize(
    ("need", "goal", "part", "repair"),
    [
        (
            "x + y >= 600",
            "interpolate(x, [0, 100, 500], [0, 900, 3000]) + 5 * y",
            "Cost needs x within its table, 0..500",
            "from 600 to 540",
        ),
        ("x <= -4", "sqrt(x) + y target 1", "Cost needs a value for `sqrt(x)`", "from -4 to 0"),
        ("x <= -4", "x target 1 scale ratio", "Cost needs a value above 0 for `scale ratio`", "-4"),
    ],
)
def test_a_goal_can_be_part_of_a_conflict(need, goal, part, repair, tmp_path):
    found = msn.loads(NEED % (need, goal)).run(jobs=1, out=tmp_path, figures=False).results.conflict
    assert [p.name for p in found.parts][:2] == ["need", part]
    assert (found.check, found.minimal, found.alone) == ("fails", True, True)
    assert repair in found.repairs[0].text
    assert msn.open_run(tmp_path).results.conflict == found


@pytest.mark.parametrize("relation", [">=", "="])
def test_a_repair_works_as_it_is_printed(relation):
    text = f"Find\n x in 0..2/3\nSatisfy\n constraint need: x {relation} %s"
    [repair] = msn.loads(text % 0.9).run(jobs=1).results.conflict.repairs
    typed = repair.text.rpartition(" to ")[2]
    assert float(typed) == approx(2 / 3, abs=1e-6)
    assert float(typed) <= 2 / 3 + 1e-13
    assert msn.loads(text % typed).run(jobs=1).scenario(1).status == "optimal"


def test_a_conflict_that_is_not_borne_out_is_not_claimed(stand_in):
    study = msn.loads(NEED % ("x >= 5", "x target 1"))
    run = study.run(jobs=1)
    engine = Engine(study.model, study.program, Options())
    refuted = replace(run.results, scenarios=[]).having(conflict=conflict.explain(engine))
    assert (refuted.conflict.check, refuted.conflict.parts) == ("holds", [])
    assert "not infeasible" in told(refuted)
    stand_in(lambda found, call: Answer("stopped"))
    doubtful = conflict.explain(engine)
    assert (doubtful.check, doubtful.repairs) == ("unknown", [])
    assert "could not be confirmed" in printed(section(refuted, doubtful))


DRIFT = """
Given
  drift = 0
  vary drift by 0.1
Find
  x >= 0
  y in 0..10
Satisfy
  goal Output: maximize x + y target 20
  goal Hours: minimize y target 1
  goal Error: minimize drift * %s target 1
Explore
  limit Error <= %s robust
"""


@pytest.mark.parametrize("limit", [5, 5e8])
def test_a_robust_limit_ends_a_goal_that_seems_endless(limit):
    """0.1 x <= limit."""
    study = msn.loads(DRIFT % ("x", limit))
    found = study.run(jobs=1, within_limits=True).scenario(1)
    assert (found.status, found.note, found.goals["Output"]) == ("optimal", "", approx(10 * limit))
    searched = study.run(jobs=1, search=True, limits="Output >= 30").within_limits
    assert (searched.endless, searched.best["Output"]) == ([], approx(10 * limit + 10))


def test_the_front_under_a_robust_limit_has_its_ends():
    front = msn.loads(DRIFT % ("x", 5)).front(["Output", "Hours"], 2, jobs=1)
    assert [(s.goals["Output"], s.goals["Hours"]) for s in front.scenarios] == [(60, 10), (50, 0)]


def test_a_goal_that_is_truly_endless_stays_so():
    run = msn.loads(DRIFT % ("y", 5)).run(jobs=1, search=True, limits="Output >= 30")
    assert run.within_limits.endless == ["Output"]


def test_a_robust_profit_is_bounded_by_its_worst_price():
    """At worst -x + 6y >= 50, so x = y = 10 at the most."""
    text = """
    Given
      price = 10
      vary price by 20%
    Find
      x >= 0
      y in 0..10
    Satisfy
      goal Profit: maximize (price - 9) * x + 6 * y target 100
      goal Hours: minimize y target 1
    Explore
      limit Profit >= 50 robust
    """
    run = msn.loads(text).run(jobs=1, search=True)
    assert run.within_limits.best == {"Profit": approx(70)}
    assert run.results.solver_calls < 100


PLANTS = """
Given
  set Plants = {N, S}
  set Towns = {A}
  rent[Plants] = {N: 10, S: 30}
  network Net: Plants -> Towns when lane carrying ship
Find
  lane[Plants, Towns] binary
  ship[Plants, Towns] %s
Satisfy
  constraint deliver: sum(ship[j, A] for j in Plants) = 10
  constraint on[j in Plants]: ship[j, A] <= 10 * lane[j, A]
  goal Cost: minimize sum(rent[j] * lane[j, A] for j in Plants)
Explore
  limit recovered(Net) >= 0
  limit Cost <= 100
"""


@pytest.mark.parametrize("domain", ["in 0..10", ">= 0"])
@pytest.mark.parametrize(("most", "safest"), [(100, 40), (35, 10)])
def test_a_loss_with_no_plan_meets_a_limit_of_0(domain, most, safest):
    """One lane costs 10 and recovers nothing. Both cost 40 and recover all."""
    run = msn.loads(PLANTS % domain).run(jobs=1, search=True, limits=f"Cost <= {most}")
    assert run.within_limits.best == {"Cost": 10}
    assert (run.scenario("A").status, run.scenario("A").goals) == ("optimal", {"Cost": safest})


def test_a_loss_that_the_bounds_forbid_says_so(cli):
    Path("m.msn").write_text(PLANTS % "in 1..10")
    ran = cli("run", "m.msn", "--no-figures")
    assert "cannot all hold" not in ran.stdout
    told = " ".join(cli("stress", "m-results", "--no-figures").stdout.split())
    assert "No constraint was confirmed as the cause" in told


YIELD = VARIED + "  limit Cost <= 7\n"


def test_dci_is_against_the_limit_that_was_given(cli):
    """Design A has x = 84 / 13, so (10x - 60) / 2x = 5 / 14. Scenario 1 has x = 2."""
    Path("m.msn").write_text(YIELD)
    for done in cli("run", "m.msn", "--no-figures"), cli("show", "m-results", "A"):
        assert re.search(r">= 60 +0\.357", done.stdout)
    saved = json.loads(Path("m-results/results.json").read_text())["robustness"]
    dci = {entry["design"]: entry["dci"]["Output"] for entry in saved}
    assert (dci["A"], dci[1]) == approx((5 / 14, -10))


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        ("constraint safe: DCI(x^2 <= 24) >= 1", "safe does not truly hold"),  # 25 at x = 4
        ("constraint safe: 2 <= DCI(x^2 <= 32)", "safe does not truly hold"),  # truly 16 / 9
        ("constraint safe: DCI(x^2 <= 20) >= 0.5", "safe does not truly hold"),  # truly 4 / 9
        ("constraint safe: x^2 <= 24 robust", "safe does not truly hold"),
        ("index = DCI(x^2 <= 24)\n constraint safe: index >= 1", "worst value: x^2 in index."),
        ("constraint safe: DCI(3 * x <= 20) >= 0.5", None),  # misses its limit, as it was allowed
    ],
)
def test_an_index_that_holds_only_to_first_order_is_told(rule, sentence, tmp_path):
    text = f"Given\n vary x by 1\nFind\n x in 1..10\nSatisfy\n {rule}\n goal G: maximize x target 9"
    msn.loads(text).run(jobs=1, out=tmp_path, figures=False)
    told = answer(msn.open_run(tmp_path))
    assert sentence in told if sentence else "first order" not in told


def test_scales_from_unproven_tie_breaks_are_told(monkeypatch):
    def cut_short(sums, holds, start):
        yield []
        return Outcome("feasible", start, note="the budget ran out")

    study = msn.loads(
        "Find\n x in 0..10\n y in 0..10\nSatisfy\n constraint c: x + y <= 14\n"
        " goal A: maximize x\n goal B: maximize y"
    )
    assert "not proven" not in answer(study.run(jobs=1))
    monkeypatch.setattr(targets, "tie_break", cut_short)
    assert "A and B alone is not proven. Targets and scales rest" in answer(study.run(jobs=1))


def test_a_limit_is_read_as_a_report_writes_it():
    run = msn.loads(SEVENTHS).run(jobs=1, search=False)
    [limit] = run.explore("Cost <= 1,402,729.5 (critical)").initial
    assert (limit.value, limit.critical) == (1_402_729.5, True)
    with pytest.raises(UsageError):
        run.explore("Cost <= 1,25")


def test_tidying_leaves_a_break_even_at_0():
    text = "Find\n x in 0..2e6\nSatisfy\n goal Profit: match 255.4 * x - 20897561 target 0"
    assert msn.loads(text).run(jobs=1).scenario(1).goals == {"Profit": 0}


def test_a_search_after_a_run_without_a_design_measures_what_is_limited():
    study = msn.loads("""
    Given
      set Plants = {N, S}
      set Towns = {A}
      network Net: Plants -> Towns when lane carrying ship
    Find
      lane[Plants, Towns] binary
      ship[Plants, Towns] in 0..10
    Satisfy
      constraint deliver: ship[N, A] + ship[S, A] = 10
      constraint on[j in Plants]: ship[j, A] <= 10 * lane[j, A]
      goal Cost: minimize 10 * lane[N, A] + 30 * lane[S, A] target 5
    Explore
      limit recovered(Net) >= 0.5
      limit Cost <= 100
    """)
    found = study.run(jobs=1, budget=1e-9, search=False).search(jobs=1).within_limits
    assert (found.status, found.best["Cost"]) == ("found", 40)
