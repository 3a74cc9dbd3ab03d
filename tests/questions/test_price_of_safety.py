"""`recovered` as a goal of the front, and fronts that are narrowed: against enumeration."""

import csv
import json
import os
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from pytest import approx
from support import in_page, told

import codemr_lang as msn

SHARE = "recovered(Net)"
GOALS = f"Cost,{SHARE}"
PLANTS = """
Given
  set Plants = 1..{count}
  set Towns = {{North, South}}
  capacity[Plants] = {capacity}
  rent[Plants] = {rent}
  smoke[Plants] = {smoke}
  demand[Towns] = [45, 55]
  network Net: Plants -> Towns when lane carrying ship
Find
  open[Plants] binary
  ship[Plants, Towns] in 0..55
Satisfy
  lane[p in Plants, t in Towns] = open[p]
  constraint meet[t in Towns]: sum(ship[p, t] for p in Plants) = demand[t]
  constraint size[p in Plants]: sum(ship[p, t] for t in Towns) <= capacity[p] * open[p]
  goal Cost: minimize sum(rent[p] * open[p] for p in Plants)
  goal Smoke: minimize sum(smoke[p] * open[p] for p in Plants)
Explore
  stress Net keep open waive meet
"""


def plants(capacity, rent, smoke):
    """Return the model, and each design's goals. Its worst loss is that of its largest plant."""
    designs = []
    for built in product((0, 1), repeat=len(rent)):
        sizes, costs, fumes = (
            [x for x, on in zip(column, built, strict=True) if on]
            for column in (capacity, rent, smoke)
        )
        if sum(sizes) >= 100:
            share = min(1, Fraction(sum(sizes) - max(sizes), 100))
            designs.append({"Cost": sum(costs), "Smoke": sum(fumes), SHARE: float(share)})
    return PLANTS.format(count=len(rent), capacity=capacity, rent=rent, smoke=smoke), designs


SIX, SIX_DESIGNS = plants([100, 60, 60, 40, 30, 20], [70, 48, 55, 33, 29, 16], [1] * 6)
SIX_FRONT = [(70, 0), (81, 0.4), (93, 0.5), (97, 0.6), (110, 0.7), (119, 0.8), (126, 0.9), (136, 1)]


def unbeaten(designs, names):
    points = {tuple(-d[n] if n == SHARE else d[n] for n in names) for d in designs}
    kept = (
        z
        for z in points
        if sum(all(a <= b for a, b in zip(o, z, strict=True)) for o in points) == 1
    )
    return sorted(tuple(map(abs, z)) for z in kept)


def listed(run, names=("Cost", SHARE)):
    assert {s.status for s in run.scenarios} == {"optimal"}
    return sorted(tuple(round(s.goals[n], 7) for n in names) for s in run.scenarios)


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 20))
def test_against_enumeration(seed):
    draw = random.Random(seed)
    text, designs = plants(
        *([draw.randint(*span) for _ in range(5)] for span in ((20, 110), (1000, 9999), (1, 9)))
    )
    names = [["Cost", SHARE], [SHARE, "Smoke"], ["Cost", SHARE, "Smoke"]][seed % 3]
    front, study = unbeaten(designs, names), msn.loads(text)
    run = study.front(names, jobs=1, stress=False)
    assert (listed(run, names), run.front.complete) == (front, True)
    few = study.front(names, points=3, jobs=1, stress=False)
    assert set(listed(few, names)) <= set(front) and len(few.scenarios) == min(3, len(front))
    assert not (few.front.complete and front[3:])


def test_every_report_has_the_share_as_a_goal(cli):
    Path("m.msn").write_text(SIX)
    found = json.loads(cli("front", "m.msn", "--goals", "Cost, Recovered( Net )", "--json").stdout)
    assert [(d["goals"]["Cost"], d["goals"][SHARE]) for d in found["designs"]] == SIX_FRONT
    assert (found["goals"], found["complete"]) == (["Cost", SHARE], True)
    assert Path("m-front/figures/front.png").exists()
    with open("m-front/scenarios.csv", encoding="utf-8-sig") as file:
        assert [(int(r["Cost"]), float(r[SHARE])) for r in csv.DictReader(file)] == SIX_FRONT
    assert SHARE in cli("show", "m-front", 2).stdout
    assert json.loads(cli("show", "m-front", 2, "--json").stdout)["goals"][SHARE] == 0.4
    run = msn.open_run("m-front")
    verdicts = {goal.name: goal.verdict for goal in run.compare(run, 1, 8).goals}
    assert (verdicts["Cost"], verdicts[SHARE]) == ("worse", "better")
    assert f'"name": "{SHARE}"' in in_page(run.results)
    assert run.explore([f"{SHARE} >= 0.6", "Cost <= 115"]).scenarios == [4, 5]
    none = run.with_limits([f"{SHARE} >= 0.6", "Cost <= 96"], relax=False)
    assert "no design at all meets" in told(none.results)

    [stressed] = run.stress(scenario=4, jobs=1)
    assert stressed.worst("recovered") == 0.6
    assert {tuple(loss.goals) for loss in stressed.disruptions} == {("Cost", "Smoke")}
    cli("stress", "m-front", "--scenario", 4, "--no-figures")
    limits = "--limit", f"{SHARE}>=0.55", "--limit", "Cost<=100"
    cli("explore", "m-front", "--search", *limits, "--out", "searched")
    assert msn.open_run("searched").scenario("A").goals == {"Cost": 97, "Smoke": 3, SHARE: 0.6}
    kept = msn.loads(SIX).keep("open[1]", run, 1).front(GOALS, jobs=1)
    assert listed(kept)[:2] == [(70, 0), (86, 0.2)]


def test_an_edited_share_is_noticed(tmp_path):
    msn.loads(SIX).front(GOALS, 2, jobs=1, out=tmp_path, figures=False)
    text = (file := tmp_path / "results.json").read_text()
    file.write_text(text + " ")  # so the slow checks are made
    assert listed(msn.open_run(tmp_path)) == [(70, 0), (136, 1)]
    for edited in f', "{SHARE}": 0.5}}, "measures"', '}, "measures"':
        file.write_text(text.replace(f', "{SHARE}": 0}}, "measures"', edited))
        with pytest.raises(msn.ModelError, match="damaged"):
            msn.open_run(tmp_path)


def test_an_ample_budget_changes_nothing():
    run = msn.loads(SIX).front(GOALS, jobs=1, budget=3600)
    assert (listed(run), run.front.complete) == (SIX_FRONT, True)


def test_an_unproven_solve_is_never_complete(stand_in):
    stand_in(
        lambda answer, call: answer._replace(status="stopped", bound=-1e9) if call > 8 else answer
    )
    assert not msn.loads(SIX).front(GOALS, jobs=1).front.complete


STOCK = """
Given
  set Weeks = 1..4
  set Lanes = {(S, DC), (DC, K), (Yard, K)}
  on[Lanes] = 1
  network Net: Lanes when on carrying flow
Find
  flow[Lanes, Weeks] in 0..10
  reserve %s in 0..30 beforehand
Satisfy
  constraint pass[t in Weeks]: flow[S, DC, t] = flow[DC, K, t]
  constraint yard: sum(flow[Yard, K, t] for t in Weeks) <= reserve
  constraint meet[t in Weeks]: flow[DC, K, t] + flow[Yard, K, t] = 10
  goal Cost: minimize reserve
Explore
  stress Net waive meet over Weeks lasting 2 starting any
"""


def test_a_reserve_for_a_loss_of_two_weeks():
    """Two weeks lack 20 of the 40 units, and each unit in reserve makes up for one."""
    whole = msn.loads(STOCK % "integer").front(GOALS, limits="Cost<=3", within_limits=True, jobs=1)
    assert listed(whole) == [(n, approx(0.5 + n / 40)) for n in range(4)] and whole.front.complete
    run = msn.loads(STOCK % "").front(GOALS, points=3, jobs=1)
    assert listed(run) == [approx(point, abs=1e-4) for point in ((0, 0.5), (10, 0.75), (20, 1))]
    assert (run.front.complete, run.front.coverage) == (False, approx(0.25, abs=1e-4))


@pytest.mark.parametrize(
    "goal, text, refusal",
    [
        ("immediate(Net)", SIX, "cannot be a goal"),
        ("recovered(Nett)", SIX, "no network `Nett`"),
        ("recoverd(Net)", SIX, r"recovered\(Net\)"),
        (SHARE, SIX.replace(" carrying ship", ""), "has no share to be a goal"),
    ],
)
def test_refusals(goal, text, refusal):
    with pytest.raises(msn.ModelError, match=refusal):
        msn.loads(text).front(["Cost", goal])


@pytest.mark.parametrize(
    "limits, first, last",
    [
        ([f"{SHARE} >= 0.65"], 4, 8),
        (["Cost <= 100"], 0, 4),
        (["Cost <= 120", f"{SHARE} >= 0.5"], 2, 6),
    ],
)
def test_limits_narrow_the_front_only_when_asked(limits, first, last):
    study = msn.loads(SIX)
    assert listed(study.front(GOALS, limits=limits, jobs=1)) == SIX_FRONT
    run = study.front(GOALS, limits=limits, within_limits=True, jobs=1)
    assert (listed(run), run.front.complete) == (SIX_FRONT[first:last], True)
    assert f"narrowed to {limits[0]}" in told(run.results)
    few = study.front(GOALS, 2, limits=limits, within_limits=True, jobs=1)
    assert listed(few) == [SIX_FRONT[first], SIX_FRONT[last - 1]]


def test_a_narrowed_front_rules_out_nothing_beyond_its_limits(cli):
    Path("m.msn").write_text(SIX)
    front = "front", "m.msn", "--goals", GOALS, "--no-figures", "--within-limits"
    cli(*front, "--limit", "Cost<=100")
    run, safe = msn.open_run("m-front"), f"{SHARE} >= 0.8"
    assert "no design at all" in told(run.with_limits(safe, relax=False).results)
    assert "no design at all" not in told(run.with_limits([safe, "Cost<=130"], relax=False).results)
    said = " ".join(cli(*front, "--limit", "Cost<=100", "--limit", safe, code=3).stdout.split())
    assert "cannot hold together" in said
    cli(*front, code=2)


def test_a_held_share_that_no_design_has():
    run = msn.loads(SIX).front("Cost,Smoke", limits=f"{SHARE} >= 0.9", jobs=1)
    assert listed(run, ["Cost", "Smoke"]) == unbeaten(
        [d for d in SIX_DESIGNS if d[SHARE] >= 0.9], ["Cost", "Smoke"]
    )
    text, _ = plants([100, 20], [1, 1], [1, 1])
    none = msn.loads(text).front(limits=f"{SHARE} >= 0.9", jobs=1)
    assert (
        none.answer.lines[0]
        == f"No design meets all constraints together with {SHARE} >= 0.9 (critical)."
    )
