import re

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
