"""Fronts against enumeration, and a curved one against its formula."""

import json
import os
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn

DENT = """
Find
  pick[1..5] binary
Satisfy
  constraint one: sum(pick[i] for i in 1..5) = 1
  goal Cost: minimize 10 * pick[1] + 16 * pick[2] + 20 * pick[3] + 16 * pick[4] + 16 * pick[5]
  goal CO2: minimize 20 * pick[1] + 16 * pick[2] + 10 * pick[3] + 17 * pick[4] + 16 * pick[5]
  goal Jobs: maximize pick[2] + 2 * pick[5] + 3 * pick[4]
"""


def generated(seed):
    """With prices in cents, thirds, a `match`, and sometimes a product."""
    draw = random.Random(seed)
    points = list(product(range(3), repeat=5))
    size = [draw.randint(1, 5) for _ in range(5)]
    lines = ["Find", "x[1..5] integer in 0..2", "Satisfy"]
    lines.append(
        f"constraint c: {' + '.join(f'{c} * x[{n + 1}]' for n, c in enumerate(size))} <= 12"
    )
    points, columns = [p for p in points if np.dot(p, size) <= 12], []
    for name in "PQRS"[: draw.choice([2, 2, 3, 3, 4])]:
        parts, most = draw.choice([(1, 4), (1, 30), (3, 9), (100, 999), (100, 9_999_999)])
        base = draw.choice([0, most]) if most > 999 else 0  # large prices that differ by cents
        c = [base + draw.randint(-3, 9 if base else most) for _ in range(5)]
        bend = draw.choice([0, 0, 0, 0, 0, 2]) * (most < 100)
        sense = draw.choice(["maximize", "minimize", "maximize", "minimize", "match"])
        total = " + ".join(f"{k} / {parts} * x[{n + 1}]" for n, k in enumerate(c))
        lines.append(f"goal {name}: {sense} {total} + {bend} * x[1] * x[2] target 7")
        values = [Fraction(int(np.dot(c, p)), parts) + bend * p[0] * p[1] for p in points]
        columns.append(
            [{"maximize": -v, "minimize": v, "match": abs(v - 7)}[sense] for v in values]
        )
    badness = dict(zip(points, zip(*columns, strict=True), strict=True))
    every = set(badness.values())
    front = {z for z in every if not any(o != z and all(map(Fraction.__le__, o, z)) for o in every)}
    return "\n".join(lines), badness, front


def listed(run, badness):
    assert {s.status for s in run.scenarios} == {"optimal"}
    return [badness[tuple(map(int, s.variables.values()))] for s in run.scenarios]


def coverage(ours, front):
    ours, front = np.array(ours, float), np.array(list(front), float)
    behind = (ours - front[:, None]) / np.maximum(np.ptp(front, axis=0), 1e-300)
    return behind.max(axis=2).min(axis=1).max()


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 8))
def test_against_enumeration(seed):
    text, badness, front = generated(seed)
    run = msn.loads(text).front(jobs=1)
    assert (sorted(listed(run, badness)), run.front.complete) == (sorted(front), True)
    few = msn.loads(text).front(points=5, jobs=1)
    ours = listed(few, badness)
    assert set(ours) <= front and len(set(ours)) == min(5, len(front))
    assert coverage(ours, front) <= few.front.coverage
    assert not few.front.complete or set(ours) == front


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
def test_the_coverage_of_a_quarter_circle(sense):
    """Minimised outside the circle, the front is all dent."""
    run = msn.loads(f"""
    Find
      x in 0..1000
      y in 0..1
    Satisfy
      constraint c: (x / 1000)^2 + y^2 {"<=" if sense == "maximize" else ">="} 1
      goal X: {sense} x
      goal Y: {sense} y
    """).front(points=9, jobs=1)
    sign, angles = -1 if sense == "maximize" else 1, np.linspace(0, np.pi / 2, 20_001)
    ours = np.array([[s.goals["X"] / 1000, s.goals["Y"]] for s in run.scenarios])
    true = coverage(sign * ours, sign * np.c_[np.cos(angles), np.sin(angles)])
    assert (len(ours), run.front.complete) == (9, False)
    assert (ours**2).sum(axis=1) == approx(1, abs=1e-5)
    assert true - 1e-5 <= run.front.coverage <= true + 1e-3 < 0.1
    assert len(run.front.unsupported) == (0 if sense == "maximize" else 7)


def test_other_goals_break_ties_and_their_limits_hold(cli):
    Path("dent.msn").write_text(DENT)
    found = json.loads(cli("front", "dent.msn", "--goals", "Cost, CO2", "--json").stdout)
    assert (found["complete"], found["coverage"]) == (True, 0)
    assert [(*d["goals"].values(), d["supported"]) for d in found["designs"]] == [
        (10, 20, 0, True),
        (16, 16, 2, False),
        (20, 10, 0, True),
    ]
    assert json.loads(cli("show", "dent-front", 2, "--json").stdout)["variables"]["pick[5]"] == 1
    assert msn.open_run("dent-front").explore(["Cost <= 17", "CO2 <= 17"]).scenarios == [2]
    held = msn.loads(DENT).front(["Cost", "CO2"], limits=["Jobs >= 3", "Cost <= 1"])
    assert [s.goals for s in held.scenarios] == [{"Cost": 16, "CO2": 17, "Jobs": 3}]
    cli("front", "dent.msn", "--goals", "Cost,CO2", "--limit", "Jobs>=4", code=3)
    assert "no goal `C02`" in cli("front", "dent.msn", "--goals", "Cost,C02", code=2).stderr


def test_a_goal_without_end():
    with pytest.raises(msn.ModelError, match="without end"):
        msn.loads("Find\n x >= 0\nSatisfy\n goal A: maximize x\n goal B: minimize x").front()


def test_workers_budgets_and_interruptions_change_nothing(tmp_path):
    study, seen = msn.loads(max(map(generated, range(8)), key=lambda g: len(g[2]))[0]), []

    def stop(what, count, total):
        seen.append(count)
        if sum(seen) > 10:
            raise KeyboardInterrupt

    whole = study.front(jobs=1)
    with pytest.raises(KeyboardInterrupt):
        study.front(jobs=2, out=tmp_path, figures=False, progress=stop)
    rest = study.front(jobs=2, out=tmp_path, figures=False)
    assert [s.variables for s in rest.scenarios] == [s.variables for s in whole.scenarios]
    assert rest.results.solver_calls < whole.results.solver_calls
    ample = study.front(jobs=1, budget=3600)
    assert [s.goals for s in ample.scenarios] == [s.goals for s in whole.scenarios]


def test_an_unproven_solve_is_never_complete(stand_in):
    stand_in(
        lambda answer, call: answer._replace(status="stopped", bound=-1e9) if call > 2 else answer
    )
    found = msn.loads(DENT).front("Cost,CO2", jobs=1).front
    assert (found.complete, found.coverage > 0) == (False, True)
