"""The search within the limits: steel's known figures, and generated models against enumeration."""

import json
import os
import random
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest
from pytest import approx
from support import told

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES

DENT = """
Find
  pick[1..3] binary
Satisfy
  constraint one: sum(pick[i] for i in 1..3) = 1
  goal Cost: minimize 10 * pick[1] + 16 * pick[2] + 20 * pick[3] target 10
  goal CO2: minimize 20 * pick[1] + 16 * pick[2] + 10 * pick[3] target 10
Minimize
  priority 1: Cost, CO2
    weights lattice 10
Explore
  limit Cost <= 17
  limit CO2 <= 18
"""


def test_steel(steel):
    found = steel.within_limits
    best = [0.714303, 636_991.06, 1_091_549.2, 0.583333, 0.469366, 220_760.64, 3_493.065]
    assert (found.status, list(found.best.values())) == ("found", approx(best, rel=1e-6))
    assert steel.scenario("A").goals["G2"] == approx(600_000 * 1.028120, rel=1e-6)
    assert len(steel.explore().scenarios) == 43


def test_steel_beyond_reach(steel):
    found = steel.search("G2 >= 700000").within_limits
    assert (found.status, "G2" in found.conflict) == ("impossible", True)
    assert found.limits == approx(steel.within_limits.limits | {"G2": 636_991.06})


def test_steel_within_limits():
    run = msn.load(EXAMPLES / "steel.msn").run(within_limits=True)
    assert run.explore().initial_count == 169


def generated(seed):
    draw = random.Random(seed)
    points = list(product(range(4), repeat=3))

    def expression():
        c, kind = [draw.randint(-4, 5) for _ in range(4)], draw.choice("llmap")
        text, extra = {
            "l": ("1", lambda v: 1),
            "m": ("max(x, y)", lambda v: max(v[:2])),
            "a": ("abs(y - z)", lambda v: abs(v[1] - v[2])),
            "p": ("x * z", lambda v: v[0] * v[2]),
        }[kind]
        values = {v: sum(map(int.__mul__, c, (*v, extra(v)))) for v in points}
        return f"{c[0]} * x + {c[1]} * y + {c[2]} * z + {c[3]} * {text}", values

    text, values = expression()
    most = draw.choice(list(values.values()))
    feasible = [v for v in points if values[v] <= most]
    lines = ["Find", *(f"{n} integer in 0..3" for n in "xyz"), "Satisfy"]
    lines.append(f"constraint c: {text} <= {most}")
    goals, limits, relax = {}, [], []
    for name in "PQRS"[: draw.randint(2, 4)]:
        text, values = expression()
        sense, target = draw.choice(["maximize", "minimize", "match"]), draw.randint(1, 20)
        lines.append(f"goal {name}: {sense} {text} target {target}")
        goals[name] = sense, target, values
        sign = {"maximize": 1, "minimize": -1}.get(sense) if draw.random() < 0.9 else None
        sign = sign or draw.choice([1, -1])
        value = sign * max(sign * values[v] for v in draw.choices(feasible, k=2))
        limits.append((name, sign, value + sign * (draw.random() < 0.1), draw.random() < 0.2))
        if not limits[-1][3] and draw.random() < 0.5:
            relax.append((name, draw.choice([None, limits[-1][2] - sign * draw.randint(1, 6)])))
    draw.shuffle(relax)
    lines.append("Explore")
    for name, sign, value, critical in limits:
        lines.append(f"limit {name} {'>=' if sign > 0 else '<='} {value}" + " critical" * critical)
    lines += [f"relax {name}" + f" to {to}" * (to is not None) for name, to in relax]
    return "\n".join(lines), feasible, goals, limits, relax


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 2))
def test_against_enumeration(seed):
    text, feasible, goals, limits, relax = generated(seed)
    found = msn.loads(text).run(jobs=1, search=True).within_limits
    signs, first = {x[0]: x[1] for x in limits}, {x[0]: x[2] for x in limits}

    def room(name, value, v):
        return signs[name] * (goals[name][2][v] - value)

    def within(values):
        return [v for v in feasible if all(room(*limit, v) >= 0 for limit in values.items())]

    assert (found.status, found.notes) == ("found" if within(first) else "impossible", [])
    final = dict(first)
    if not within(first):
        assert not within({name: first[name] for name in found.conflict})
        for fewer in combinations(found.conflict, len(found.conflict) - 1):
            assert within({name: first[name] for name in fewer})
        others = [(x[0], None) for x in limits if not x[3] and x[0] not in dict(relax)]
        opened = []
        for name, to in [*relax, *others]:
            if not within(final):
                final[name] = -signs[name] * 10**6 if to is None else to
                opened.append(name)
        if not within(final):
            assert (found.designs, found.limits) == ([], first)
            return
        for name in reversed(opened):
            nearest = max(room(name, first[name], v) for v in within(final))
            final[name] = first[name] + signs[name] * min(0, nearest)
    assert found.limits == final
    alone = {}
    for name, sign, value, critical in limits:
        others = {other: first[other] for other in first if other != name}
        taken = others | {name: final[name]} == final
        if within(others) and not (within(first) or critical or taken):
            alone[name] = value + sign * max(room(name, value, v) for v in within(others))
    assert found.instead == alone

    def margin(v):
        return min(Fraction(room(n, x, v), abs(x) or goals[n][1]) for n, x in final.items())

    def badness(name, v):
        sense, target, values = goals[name]
        excess = Fraction(values[v] - target, target)
        return {"maximize": -excess, "minimize": excess, "match": abs(excess)}[sense]

    def best_by(key):
        def rank(v):
            return key(v), sum(badness(name, v) for name in goals)

        return [v for v in within(final) if rank(v) == min(map(rank, within(final)))]

    designs = {d.id: tuple(map(int, d.variables.values())) for d in found.designs}
    assert {d.status for d in found.designs} == {"optimal"}
    assert len(set(designs.values())) == len(designs)
    assert designs["A"] in best_by(lambda v: -margin(v))
    for name in goals:
        assert designs[found.best_design[name]] in best_by(lambda v, n=name: badness(n, v))


def test_a_design_in_a_dent_is_found_saved_and_shown(cli):
    Path("dent.msn").write_text(DENT)
    assert "design A meets every limit, with 5.9%" in " ".join(
        cli("run", "dent.msn").stdout.split()
    )
    saved = json.loads(Path("dent-results/results.json").read_text())
    [design] = saved["within_limits"]["designs"]
    assert (design["id"], design["margin"]) == ("A", approx(1 / 17))
    assert json.loads(cli("explore", "dent-results", "--json").stdout) == saved
    assert json.loads(cli("show", "dent-results", "a", "--json").stdout)["goals"] == design["goals"]
    assert Path("dent-results/scenarios.csv").read_text().splitlines()[-1].startswith("A,optimal")

    tighter = "explore", "dent-results", "--limit", "Cost<=15"
    assert 'msn explore dent-results --search --limit "Cost <= 15"' in cli(*tighter).stdout
    found = json.loads(cli(*tighter, "--search", "--json").stdout)["within_limits"]
    assert (found["status"], found["limits"]) == ("impossible", {"Cost": 16, "CO2": 18})
    found = json.loads(cli(*tighter, "--search", "--no-relax", "--json").stdout)["within_limits"]
    assert (found["conflict"], found["designs"]) == (["Cost", "CO2"], [])
    assert (
        json.loads(cli("run", "dent.msn", "--no-search", "--json").stdout)["within_limits"] is None
    )


def test_the_other_relaxation_is_told_and_saved(cli):
    Path("dent.msn").write_text(DENT)
    text = " ".join(cli("run", "dent.msn", "--limit", "Cost<=15", "--no-figures").stdout.split())
    assert "enough to have CO2 <= 20, and no other change" in text  # the design (10, 20)
    assert msn.open_run("dent-results").within_limits.instead == {"CO2": 20}


def test_scenarios_within_impossible_limits(cli):
    Path("dent.msn").write_text(DENT)
    done = cli("run", "dent.msn", "--within-limits", "--limit", "Cost<=15", code=3)
    assert "cannot hold together" in " ".join(done.stdout.split())
    assert msn.open_run("dent-results").scenario("A").goals == {"Cost": 16, "CO2": 16}


def test_out_of_time_is_unknown(stand_in):
    from codemr_lang.solving.solvers.request import Answer

    run = msn.loads(DENT).run(jobs=1, search=False)
    stand_in(lambda answer, call: Answer("stopped"))
    searched = run.search(jobs=1)
    assert (searched.within_limits.status, searched.within_limits.designs) == ("unknown", [])
    assert "not known" in told(searched.results)


def test_a_goal_that_has_no_best():
    text = "Find\n x >= 0\nSatisfy\n goal G: maximize x target 5\nExplore\n limit G >= 8"
    found = msn.loads(text).run(jobs=1).within_limits
    assert (found.status, found.endless, found.best) == ("found", ["G"], {})
    assert found.designs[0].goals["G"] >= 8


def test_an_interrupted_search_goes_on(tmp_path):
    def stop(what, count, total):
        if what == "Searching":
            raise KeyboardInterrupt

    whole = msn.loads(DENT).run(jobs=1)
    with pytest.raises(KeyboardInterrupt):
        msn.loads(DENT).run(jobs=1, out=tmp_path, figures=False, progress=stop)
    rest = msn.loads(DENT).run(jobs=1, out=tmp_path, figures=False)
    assert rest.scenario("A").goals == whole.scenario("A").goals
    swept = msn.loads(DENT).run(jobs=1, search=False).results.solver_calls
    assert rest.results.solver_calls < whole.results.solver_calls - swept
