"""What the answer says of losses, on models that are small enough to work out by hand."""

import json
from itertools import count
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from support import errors, in_page, printed, told

import codemr_lang as msn
from codemr_lang.questions.stress.harm import ranked
from codemr_lang.questions.stress.recovery import Recovery
from codemr_lang.reporting import comparison

# A makes all 10, as B's rent is dear. Its lane is free, so it is there.
UNBUILT = """
Given
  set Plants = {A, B}
  set Towns = {T}
  rent[Plants] = [100, 5000]
  lane[Plants, Towns] = 1
  network Net: Plants -> Towns when lane carrying ship
Find
  open[Plants] binary %s
  idle binary
  ship[Plants, Towns] in 0..10
Satisfy
  constraint meet: sum(ship[p, T] for p in Plants) = 10
  constraint size[p in Plants]: ship[p, T] <= 10 * open[p]
  goal Cost: minimize sum(rent[p] * open[p] + ship[p, T] for p in Plants)
Explore
  stress Net waive meet
"""
# A serves the town for 10. Without it, B costs 20 and smokes 90; C costs 80 and smokes 0.
THREE = """
Given
  set Plants = {A, B, C}
  set Towns = {T}
  rate[Plants] = [1, 2, 8]
  smoke[Plants] = [0, 9, 0]
  lane[Plants, Towns] = 1
  network Net: Plants -> Towns when lane carrying ship
Find
  ship[Plants, Towns] in 0..10
Satisfy
  constraint meet: sum(ship[p, T] for p in Plants) = 10
  goal Cost: minimize sum(rate[p] * ship[p, T] for p in Plants) target 10
  goal Smoke: minimize sum(smoke[p] * ship[p, T] for p in Plants) target 0 scale 90
Minimize
  priority 1: Cost
  priority 2: Smoke
Explore
  stress Net
"""
# The opening 30 last three weeks, and the design buys from the fourth on.
STOCK = """
Given
  set Mills = {S}
  set Hubs = {DC}
  set Shops = {K}
  set Weeks = 1..8
  a[Mills, Hubs] = 1
  b[Hubs, Shops] = 1
  network Net: Mills -> Hubs when a carrying buy, Hubs -> Shops when b carrying sell
Find
  buy[Mills, Hubs, Weeks] in 0..20
  sell[Hubs, Shops, Weeks] in 0..10
  stock[0..8] >= 0
Satisfy
  constraint opening: stock[0] >= 30
  constraint flow[t in Weeks]: stock[t] = stock[t - 1] + buy[S, DC, t] - sell[DC, K, t]
  constraint meet[t in Weeks]: sell[DC, K, t] = 10
  goal Cost: minimize 5 * stock[0] + sum(buy[S, DC, t] + 0.1 * stock[t] for t in Weeks)
Explore
  stress Net waive meet %s
"""


def losses(run, **options):
    return {loss.name: loss for loss in run.stress(jobs=1, **options)[0].disruptions}


def test_a_share_that_needs_a_new_plant_says_so_in_every_report(tmp_path):
    run = msn.loads(UNBUILT % "").run(jobs=1, out=tmp_path)
    loss = losses(run)["A"]
    assert (loss.recovered, loss.as_built, loss.changed) == (1, 0, ["open[B]"])
    summary = str(list(openpyxl.load_workbook(tmp_path / "designs.xlsx")["Summary"].values))
    compared = " ".join(printed(comparison.report(run.compare(run))).split())
    for report in told(run.results), summary, in_page(run.results), compared:
        assert "Losing A leaves 0% of the deliveries with the design as built" in report
        assert "needs open[B]" in report and "delivers everything" not in report


def test_a_decision_made_beforehand_is_kept():
    run = msn.loads(UNBUILT % "beforehand").run(jobs=1)
    assert (losses(run)["A"].recovered, losses(run)["A"].changed) == (0, [])
    assert "Losing A stops 100% of the deliveries" in told(run.results)


@pytest.mark.parametrize(
    ("limits", "goals", "missed"),
    [
        ([], (20, 90), False),
        (["Smoke <= 45"], (50, 45), False),  # half from each
        (["Smoke <= 45", "Cost <= 30"], (20, 90), True),  # no plan meets both
    ],
)
def test_a_recovery_meets_the_limits_if_any_plan_does(limits, goals, missed):
    run = msn.loads(THREE).run(jobs=1, limits=limits)
    assert tuple(losses(run)["A"].goals.values()) == approx(goals)
    assert ("and then misses Smoke <= 45" in told(run.results)) == missed


def test_a_searched_design_recovers_by_its_margin():
    """With b from B, the margins are (40 - (80 - 6b)) / 40 and (90 - 9b) / 90: equal at b = 8."""
    run = msn.loads(THREE).run(jobs=1, limits=["Cost <= 40", "Smoke <= 90"], search=True)
    assert losses(run, scenario="A")["A"].goals == approx({"Cost": 32, "Smoke": 72})


def test_a_loss_that_stops_no_flow_changes_nothing_and_is_not_solved(monkeypatch):
    run, solved, solve = msn.loads(THREE).run(jobs=1, stress=False), [], Recovery.run
    monkeypatch.setattr(Recovery, "run", lambda *given: solved.append(1) or solve(*given))
    found = losses(run)
    assert found["B"].goals == run.scenario(1).goals and found["B"].flows == {"A -> T": 10}
    assert len(solved) == 1  # A and its one lane stop the same flow
    assert list(losses(run, sites=True)) == ["A", "B", "C"]


def test_steel(steel):
    [found] = steel.results.stressed
    assert [one.loss.name for one in ranked(steel.results, found)] == ["M1", "S2", "M2", "S1"]
    assert losses(steel, scenario="A")["S1"].goals == steel.scenario("A").goals
    texts = [caveat.text for caveat in steel.answer.caveats]
    assert texts[0] == "Losing M1 stops 48.5% of the deliveries, even with a new plan."
    assert "3 of its 7 links carry nothing. Over the rest, RI is 0.333." in texts


def test_without_the_test_the_answer_says_so_until_it_is_made(cli):
    Path("m.msn").write_text(UNBUILT % "beforehand")
    assert "msn stress r --scenario 1" in cli("run", "m.msn", "--no-stress", "--out", "r").stdout
    assert not Path("r/stress.json").exists()
    cli("stress", "r", "--sites", "--no-figures")
    caveats = json.loads(Path("r/results.json").read_text())["answer"]["caveats"]
    assert [caveat["kind"] for caveat in caveats] == ["worst-loss"]


def test_a_test_that_is_cut_short_claims_nothing(monkeypatch):
    clock = count()
    monkeypatch.setattr("codemr_lang.solving.solvers.watch.now", lambda: 1000.0 * next(clock))
    text = told(msn.loads(THREE).run(jobs=1).results)
    assert "was cut short, with 1 of 3 not settled" in text
    assert "stops" not in text and "delivers everything" not in text


def test_a_constraint_that_vary_breaks_is_not_called_safe():
    text = "Given\n need = 100\n vary need by 20%\nFind\n x in 0..105\n"
    text += "Satisfy\n constraint meet: x = need\n"
    run = msn.loads(text + " goal Cost: minimize x").run(jobs=1, limits="Cost <= 101 robust")
    assert "it can break meet (by 20)" in told(run.results) and "safe" not in in_page(run.results)


@pytest.mark.parametrize(
    ("line", "mill", "hub"),
    [
        ("over Weeks lasting 2", (1, 3), (0.75, 0)),
        (
            "over Weeks lasting 5",
            (0.75, 3),
            (0.375, 0),
        ),  # a larger opening stock would come too late
        ("over Weeks lasting 2 starting any", (0.75, 0), (0.75, 0)),
        ("over Weeks", (0.375, 3), (0, 0)),
    ],
)
def test_time_to_survive(line, mill, hub):
    found = losses(msn.loads(STOCK % line).run(jobs=1, stress=False))
    assert [(found[n].recovered, found[n].survives) for n in ("S", "DC")] == [mill, hub]


def test_a_stock_without_a_period_is_named_or_kept():
    text = (STOCK % "over Weeks lasting 5").replace(
        "stock[0..8] >= 0", "stock[Weeks] >= 0\n first_ >= 0 %s"
    )
    text = text.replace("stock[0]", "first_").replace(
        "stock[t - 1]", "(first_ if t = 1 else stock[t - 1])"
    )
    assert "raising first_, which has no period" in told(msn.loads(text % "").run(jobs=1).results)
    assert losses(msn.loads(text % "beforehand").run(jobs=1))["S"].recovered == 0.75


@pytest.mark.parametrize(
    ("line", "message", "place"),
    [
        ("lasting 2", "only in periods", "stress Net waive meet lasting 2"),
        ("over Weeks lasting 1.5", "whole number of periods", "1.5"),
        ("over Weeks lasting 0", "1 or more", "0"),
        ("over Weeks lasting a", "a table with one for each site", "a"),
        ("over Mills", "`sell` has no index over Mills", "Mills"),
        ("over Weeks over Weeks", "given twice", "over"),
    ],
)
def test_faults(line, message, place):
    [error] = errors(STOCK % line)
    assert message in error.message and error.span.text == place


def test_the_new_words_are_still_names():
    text = (
        "Given\n over = 2\n any = 1\nFind\n beforehand in 0..over\n lasting in 0..any beforehand\n"
    )
    run = msn.loads(text + "Satisfy\n goal starting: maximize beforehand + lasting").run(jobs=1)
    assert run.scenario(1).goals == {"starting": 3}
