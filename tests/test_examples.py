import re
from itertools import combinations

import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES


def run(name, **overrides):
    study = msn.load(EXAMPLES / f"{name}.msn", overrides)
    assert study.warnings == []
    done = study.run()
    assert {s.status for s in done.scenarios} == {"optimal"}
    return done


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.msn")), ids=lambda path: path.stem)
def test_new_writes_an_example_with_its_data(cli, path):
    cli("new", path.stem)
    assert "No errors." in cli("check", path.name).stdout


def test_first_against_enumeration():
    plans = [(50 * t + 20 * c, 3 * t + 2 * c) for t in range(11) for c in range(41 - 4 * t)]
    for scenario in run("first").scenarios:
        a, b = scenario.weights.values()
        least = min(
            a * max(0, 1 - profit / 650) + b * max(0, hours / 40 - 1) for profit, hours in plans
        )
        assert scenario.best == approx([least])


def test_priorities_in_both_forms():
    weighted = run("priorities")
    assert weighted.scenario(1).variables == {"football": 6, "soap": 0}
    # By hand: the corner of the budget line at which women's target is just met.
    assert weighted.scenario(2).variables == approx({"football": 3, "soap": 5})
    text = (EXAMPLES / "priorities.msn").read_text()
    preemptive = "\n".join(re.findall(r"^#   (.*)", text, re.MULTILINE))
    assert msn.loads(text[: text.index("\nMinimize")] + "\n" + preemptive).run().scenario(
        1
    ).best == [0, 0, 5]


def test_sunoil_has_the_published_least_cost():
    cheapest = msn.load(EXAMPLES / "sunoil.msn", {"least_share": 0}).run(scenario=1).scenario(1)
    assert cheapest.goals["Cost"] == 23_751
    built = {name for name, value in cheapest.variables.items() if value and "build" in name}
    assert built == {"build[S. America,large]", "build[Asia,large]", "build[Africa,large]"}


def test_sunoil_pays_for_resilience():
    done = run("sunoil")
    cheapest, sturdiest = done.scenarios[0].goals, done.scenarios[-1].goals
    assert sturdiest["Resilience"] >= 1
    assert 23_751 <= cheapest["Cost"] < sturdiest["Cost"]
    assert done.explore().scenarios


def test_vessel_runs_from_the_published_optimum_to_the_volume_target():
    done = run("vessel")
    assert done.scenarios[0].goals["Cost"] == approx(6059.714, abs=2e-3)
    assert done.scenarios[-1].goals["Volume"] >= 2_000_000 * (1 - 1e-6)


def test_bicycles_has_three_levels_that_each_decide_something():
    done = run("bicycles")
    assert [priority.number for priority in done.results.model.priorities] == [1, 2, 3]
    assert len(done.scenarios) == 45
    # Scenario 3 differs from 1 in the dealers' weights alone, and 7 in the suppliers'.
    first, dealers, suppliers = (done.scenario(n).goals for n in (1, 3, 7))
    assert dealers["Waiting"] < first["Waiting"]
    assert suppliers["Carbon"] < first["Carbon"]
    assert done.scenario(45).goals["Resilience"] == approx(10 / 15)


@pytest.mark.parametrize(
    ("heading", "sales", "profits"),
    [
        ("Level 2", (45, 0), (2025, 0)),
        # By hand: New's best response is (80 - old) / 2, and Old's is (90 - new) / 2.
        ("Level 2 responds", (50, 15), (1250, 225)),
        ("Level 1 responds", (100 / 3, 70 / 3), (10_000 / 9, 4900 / 9)),
    ],
)
def test_duopoly(heading, sales, profits):
    text = (EXAMPLES / "duopoly.msn").read_text().replace("Level 2 responds", heading)
    best = msn.loads(text).run().scenario(1)
    assert best.status == "optimal"
    assert tuple(best.variables.values()) == approx(sales, abs=1e-2)
    assert tuple(best.goals.values()) == approx(profits, abs=1e-2)


def flood_costs(depots):
    """Each future's chance and cost. A depot has room for all, so a town takes its cheapest."""
    rent = {"River": 500, "Hill": 700, "Port": 600}
    freight = {"River": [4, 5, 6], "Hill": [6, 5, 7], "Port": [9, 8, 5]}
    fires = [(0.02, 1, depot) for depot in rent]
    for chance, growth, lost in [(0.64, 1, ""), (0.1, 1, "River"), (0.2, 1.4, ""), *fires]:
        rates = [min([80, *(freight[d][t] for d in depots if d != lost)]) for t in range(3)]
        carried = growth * (30 * rates[0] + 20 * rates[1] + 25 * rates[2])
        yield chance, sum(rent[d] for d in depots) + carried


@pytest.mark.parametrize(
    ("goal", "worth", "sites", "cost"),
    [
        ("cost", lambda each: each[0][1], ("River",), 870),
        ("expected(cost)", lambda each: sum(p * cost for p, cost in each), ("Hill",), 1302.3),
        ("highest(cost)", lambda each: max(cost for _, cost in each), ("River", "Port"), 1655),
    ],
)
def test_flood_against_enumeration(goal, worth, sites, cost):
    choices = [c for n in range(4) for c in combinations(["River", "Hill", "Port"], n)]
    assert min((worth([*flood_costs(c)]), c) for c in choices) == (approx(cost), sites)
    text = (EXAMPLES / "flood.msn").read_text().replace("expected(cost)", goal)
    best = msn.loads(text).run().scenario(1)
    assert best.goals == approx({"Cost": cost})
    rented = [name for name, value in best.variables.items() if value and "open" in name]
    assert rented == [f"open[{site}]" for site in sites]
