"""Goals without a target, and what targets and tolerances mean in a goal's own units."""

import json
from pathlib import Path

import pytest
from pytest import approx
from support import told

import codemr_lang as msn
from codemr_lang.results.tolerance import typical_allowances

# Profit alone: 40 chairs give 800 in 80 hours. Hours alone: 5 chairs give 100 in 10.
SHOP = """
Find
  tables >= 0
  chairs >= 0
Satisfy
  constraint wood: 4 * tables + chairs <= 40
  constraint orders: tables + chairs >= 5
  goal Profit: maximize 50 * tables + 20 * chairs
  goal Hours: minimize 3 * tables + 2 * chairs
Minimize
  priority 1: Profit, Hours
    weights lattice 2
"""


def test_targets_and_scales_come_from_each_goals_best(cli):
    Path("shop.msn").write_text(SHOP)
    saved = json.loads(cli("run", "shop.msn", "--json").stdout)
    assert [(g["target"], g["scale"]) for g in saved["goals"]] == [(800, 700), (10, 70)]
    assert [row["goals"] for row in saved["payoff"]] == [
        {"Profit": 800, "Hours": 80},
        {"Profit": 100, "Hours": 10},
    ]
    # At equal weights, 10 tables give 500 in 30 hours.
    assert saved["scenarios"][1]["best"] == approx([(300 / 700 + 20 / 70) / 2])
    assert json.loads(cli("explore", "shop-results", "--json").stdout) == saved
    shown = json.loads(cli("show", "shop-results", 2, "--json").stdout)
    assert shown["deviations"]["Hours"]["over"] == approx(2 / 7)
    assert "The best design for each goal alone" in cli("explore", "shop-results").stdout
    assert "the best value that any design reaches" in cli("explain", "shop.msn").stdout
    assert "Profit_under" in cli("export", "shop.msn").stdout


@pytest.mark.parametrize(
    ("ending", "scale"), [("scale 5", 5), ("scale ratio", None), ("target 20", 20)]
)
def test_what_is_written_stays(ending, scale, tmp_path):
    msn.loads(SHOP.replace("2 * chairs", f"2 * chairs {ending}")).run(out=tmp_path, figures=False)
    profit, hours = msn.open_run(tmp_path).results.model.goals
    assert (profit.target, profit.scale, hours.scale) == (800, 700, scale)


def test_goals_that_do_not_conflict_get_the_usual_scale():
    run = msn.loads("Find\n x in 2..3\nSatisfy\n goal A: minimize x\n goal B: minimize x - 2").run()
    assert [(g.target, g.scale) for g in run.results.model.goals] == [(2, 2), (0, 1)]


def test_a_goal_without_end_needs_a_target():
    with pytest.raises(msn.ModelError, match=r"(?s)model:4:7.*without end"):
        msn.loads("Find\n x >= 0\nSatisfy\n goal A: maximize x").run()


def test_an_infeasible_model_has_no_targets(cli):
    Path("shop.msn").write_text(SHOP.replace(">= 5", ">= 50"))
    saved = json.loads(cli("run", "shop.msn", "--json", code=3).stdout)
    assert ([g["target"] for g in saved["goals"]], saved["payoff"]) == ([None, None], None)
    assert "orders" in cli("explore", "shop-results", code=3).stdout


@pytest.mark.parametrize(
    ("cost", "other", "warned"),
    [
        ("target 0", "target 1", True),
        ("target 0", "target 0", True),
        ("target 0 scale 1", "target 1", False),
        ("target 1000", "target 0", False),
        ("", "target 1", False),
    ],
)
def test_target_0_beside_a_goal_of_another_size(cost, other, warned):
    study = msn.loads(f"""
    Find
      x >= 0
      late in 0..1
    Satisfy
      constraint need: x >= 2000 * (1 - late)
      goal Cost: minimize 5 * x {cost}
      goal Late: minimize late {other}
    """)
    assert ["counts in its own units" in w.message for w in study.warnings] == [True] * warned


@pytest.mark.parametrize(("tolerance", "amount"), [("2%", 0.2), ("0.02", 20)])
def test_what_a_tolerance_buys(tolerance, amount):
    run = msn.loads(f"""
    Find
      x in 1010..2000
    Satisfy
      goal Cost: minimize x target 1000
      goal Size: maximize x target 2000
    Minimize
      priority 1: Cost
        tolerance {tolerance}
      priority 2: Size
    """).run()
    [allowance] = typical_allowances(run.results.model, run.scenarios)
    assert run.scenario(1).goals["Cost"] - 1010 == approx(allowance.amount) == amount
    assert ("`tolerance 0.02`" in told(run.results)) == ("%" in tolerance)
