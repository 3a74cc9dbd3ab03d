"""`msn futures`, against published values, hand calculation and brute force."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from pytest import approx
from support import printed

import codemr_lang as msn
from codemr_lang.diagnostics import UsageError
from codemr_lang.questions.futures import worth
from codemr_lang.questions.futures.worth_report import report
from codemr_lang.run import Run

FARM = """
Given
  set Crops = {Wheat, Corn, Beets}
  set Feed = {Wheat, Corn}
  harvest[Crops] = [2.5, 3, 20]
  planting[Crops] = [150, 230, 260]
  price[Crops] = [170, 150, 36]
  bought_at[Feed] = [238, 210]
  need[Feed] = [200, 240]
  future Good chance 1/3: harvest = harvest * 1.2
  future Bad chance 1/3: harvest = harvest * 0.8
Find
  acres[Crops] >= 0 beforehand
  sell[Crops] >= 0
  buy[Feed] >= 0
  surplus >= 0
Satisfy
  constraint land: sum(acres[c] for c in Crops) <= 500
  constraint feed[c in Feed]: harvest[c] * acres[c] + buy[c] - sell[c] >= need[c]
  constraint beets: sell[Beets] + surplus <= harvest[Beets] * acres[Beets]
  constraint quota: sell[Beets] <= 6000
  sown = sum(planting[c] * acres[c] for c in Crops)
  trade = sum(price[c] * sell[c] for c in Crops) + 10 * surplus
    - sum(bought_at[c] * buy[c] for c in Feed)
  goal Profit: maximize """

# Each machine costs 4 and makes 2. What is short costs 5. The mean cost is 15 with the one machine
# that the plan needs, 13 with the best three, and 8 if each future has just what it needs.
MACHINES = """
Given
  demand = 2
  future Calm chance 0.1: demand = 0
  future Busy chance 0.4: demand = 6
  future Rush chance 0.1: demand = 8
Find
  machines integer in 0..4 beforehand
  short in 0..8
Satisfy
  constraint meet: 2 * machines + short >= demand
  cost = 4 * machines + 5 * short
"""
DEMANDS, CHANCES = (2, 0, 6, 8), (0.4, 0.1, 0.4, 0.1)
MEAN = "  goal Cost: minimize expected(cost)\n"


def asked(text, design=None, **options):
    run = msn.loads(text).run(**options)
    found = run.worth_of_futures(design, jobs=1)
    return found, " ".join(printed(report(run.results, found)).split())


def three(found, goal):
    return [found.goals[goal][key] for key in ("plan_only", "design", "foresight")]


@pytest.fixture(params=["one by one", "written out"])
def either_way(request, monkeypatch):
    if request.param == "written out":
        monkeypatch.setattr(worth, "separable", lambda model: None)


@pytest.mark.parametrize("goal", ["expected(trade - sown)", "expected(trade) - sown"])
def test_the_farmer_of_birge_and_louveaux(goal, either_way):
    found, text = asked(FARM + goal)
    assert three(found, "Profit") == approx([107_240, 108_390, 115_405.56], abs=0.01)
    assert list(found.plan_only.beforehand.values()) == approx([120, 80, 300])
    assert {name: list(own.values()) for name, own in found.foresight.beforehand.items()} == {
        "the plan": approx([120, 80, 300]),
        "Good": approx([550 / 3, 200 / 3, 250]),
        "Bad": approx([100, 25, 375]),
    }
    assert found.caveats == []
    assert "improves Profit by 1,150. That is known as the value of the stochastic" in text
    assert "improves Profit by 7,016. That is known as the expected value of perfect" in text


def shorts(machines):
    return [max(0, demand - 2 * n) for demand, n in zip(DEMANDS, machines, strict=True)]


def costs(machines):
    return [4 * n + 5 * short for n, short in zip(machines, shorts(machines), strict=True)]


def mean(values):
    return sum(chance * value for chance, value in zip(CHANCES, values, strict=True))


def worst_fifth(values):
    tenths = [
        v for v, chance in zip(values, CHANCES, strict=True) for _ in range(round(chance * 10))
    ]
    return sum(sorted(tenths)[-2:]) / 2


def by_brute_force(rank):
    """The machines in each future: one for the plan alone, as designed, and with foresight."""
    designed = min(((n,) * 4 for n in range(5)), key=rank)
    return (1,) * 4, designed, min(product(range(5), repeat=4), key=rank)


@pytest.mark.parametrize(
    "goal, value",
    [
        ("minimize expected(cost)", mean),
        ("minimize highest(cost)", max),
        ("minimize 4 * machines + highest(5 * short)", max),
        ("maximize 7 - highest(cost, 0.2)", lambda c: 7 - worst_fifth(c)),
        ("maximize lowest(-5 * short, 0.2) - 4 * machines", lambda c: -worst_fifth(c)),
        ("minimize expected(cost) + 2 * highest(cost)", lambda c: mean(c) + 2 * max(c)),
    ],
)
def test_one_goal(goal, value, either_way):
    found, _ = asked(f"{MACHINES}  goal It: {goal}")
    sign = 1 if goal.startswith("minimize") else -1
    expected = [value(costs(n)) for n in by_brute_force(lambda n: sign * value(costs(n)))]
    assert three(found, "It") == approx(expected)
    # Each future decides well for itself, even where the goal does not look at it.
    assert [own["machines"] for own in found.foresight.beforehand.values()] == [1, 0, 3, 4]


TWO = f"""{MACHINES}
  goal Bought: minimize 4 * machines target 0 scale 4
  goal Short: minimize highest(short) target 0 scale 3
Minimize
  priority 1: Bought, Short
    weights (0.55, 0.45), (0.3, 0.7), (0.95, 0.05)
"""


@pytest.mark.parametrize("scenario, weight, alone", [(1, 0.55, 0), (2, 0.3, 1), (3, 0.95, 0)])
def test_the_designs_own_weights(scenario, weight, alone):
    """For the plan alone, a machine adds the weight and saves 2/3 of the rest."""
    found, _ = asked(TWO, scenario)
    _, *best = by_brute_force(lambda n: weight * mean(n) + (1 - weight) * max(shorts(n)) / 3)
    assert three(found, "Bought") == approx([4 * mean(n) for n in [(alone,) * 4, *best]])
    assert three(found, "Short") == approx([max(shorts(n)) for n in [(alone,) * 4, *best]])
    assert found.caveats == []


def test_a_constraint_over_all_futures():
    """Machines cost 12 here, so none is bought unless the chance asks for it."""
    text = MACHINES.replace("4 * machines", "12 * machines") + MEAN
    found, told = asked(text + "  constraint service: chance(short <= 0) >= 0.6")
    # Three machines serve all but Rush. With foresight, it is cheapest to serve Rush and not Busy.
    assert three(found, "Cost") == [None, approx(37), approx(0.4 * 12 + 0.4 * 30 + 0.1 * 48)]
    assert "Each future has a plan, but together they break `service`." in told


def test_limits_that_were_constraints():
    text = MACHINES + MEAN
    found, told = asked(text, limits=["Cost <= 14"], within_limits=True)
    assert three(found, "Cost") == [None, approx(13), approx(8)]
    assert "break the limit on Cost." in told


@pytest.mark.parametrize(
    "change, lacking",
    [
        (("short in 0..8", "short in 0..3"), ["Busy", "Rush"]),
        (("machines integer in 0..4", "machines integer in demand / 4..4"), ["Busy", "Rush"]),
    ],
)
def test_futures_left_without_a_plan(change, lacking, either_way):
    found, told = asked(MACHINES.replace(*change) + MEAN)
    assert three(found, "Cost") == [None, approx(13), approx(8)]
    assert found.plan_only.without_plan == lacking
    assert "does not work. Those decisions leave no plan for Busy and Rush." in told


def test_a_tie_in_the_plan_alone():
    found, told = asked(MACHINES.replace("4 * machines", "10 * machines") + MEAN)
    assert found.plan_only.tied == ["machines"]
    assert "several best decisions, which differ in machines" in told


def test_what_is_kept_stays(either_way):
    base = msn.loads(MACHINES + MEAN).run()
    kept = msn.loads(MACHINES + MEAN, {"demand": 4}).keep("machines", base).run()
    assert three(kept.worth_of_futures(), "Cost") == approx([13] * 3)


def test_a_decision_that_needs_one_value():
    found, told = asked(MACHINES + "  goal It: minimize max(machines, expected(short))")
    assert three(found, "It")[1:] == [approx(2), None]
    assert "In `It`, a `beforehand` variable needs one value for all futures." in told


def test_a_plan_that_gains_without_end(either_way):
    """A bet wins 1 or loses 3, so the design stakes nothing. Whoever is sure to win stakes all."""
    found, told = asked(
        "Given\n gain = 1\n future Loss chance 0.5: gain = -3\nFind\n stake >= 0 beforehand\n"
        "Satisfy\n goal It: maximize expected(gain * stake)"
    )
    assert three(found, "It") == [None, 0, None]
    assert (found.plan_only.status, found.foresight.status) == ("unbounded", "unbounded")
    assert "The plan alone can be improved without end." in told


def test_a_budget_that_runs_out(either_way):
    found = msn.loads(MACHINES + MEAN).run().worth_of_futures(budget=1e-9)
    assert three(found, "Cost") == [None, approx(13), None]
    assert found.plan_only.without_plan == [] and "the budget ran out" in found.foresight.note


def test_designs_without_weights():
    found, told = asked(TWO, "A", limits=["Bought <= 9", "Short <= 5"], search=True)
    assert three(found, "Bought") == [None, 8, None]
    assert "Design A comes from a search, so it has no weights" in told and "Rush" in told
    front = msn.loads(TWO).front().worth_of_futures(1)
    assert "a front have no weights" in front.caveats[0].text


def test_a_design_that_is_not_proven():
    run = msn.loads(MACHINES + MEAN).run()
    [best] = run.scenarios
    poor = replace(best, status="feasible", design=replace(best.design, goals={"Cost": 17.0}))
    run = Run(replace(run.results, scenarios=[poor]), run.sources)
    found = run.worth_of_futures()
    assert [caveat.kind for caveat in found.caveats] == ["unproven", "out of order"]
    assert "That is known as" not in printed(report(run.results, found))


def test_a_model_without_futures():
    run = msn.loads("Find\n x in 0..1\nSatisfy\n goal It: maximize x").run()
    with pytest.raises(UsageError, match="This model has no futures"):
        run.worth_of_futures()


def test_the_command(cli):
    Path("m.msn").write_text(MACHINES + MEAN)
    cli("run", "m.msn", "--out", "m", "--no-figures")
    found = json.loads(cli("futures", "m:1", "--json", "--jobs", 2, "--budget", 60).stdout)
    assert found["goals"] == {"Cost": approx({"design": 13, "plan_only": 15, "foresight": 8})}
    assert [future["values"]["cost"] for future in found["futures"]] == approx([12, 12, 12, 22])
