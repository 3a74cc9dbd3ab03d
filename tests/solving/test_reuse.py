"""Skipping solves by proof changes no answer."""

import os
import random
from itertools import product

import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES


def same_answers(study, **options):
    proven, solved = study.run(jobs=1, **options), study.run(reuse=False, **options)
    for one, other in zip(proven.scenarios, solved.scenarios, strict=True):
        assert one.status == other.status == "optimal"
        assert one.best == approx(other.best, rel=1e-6, abs=1e-6), one.id
        assert one.goals == approx(other.goals, rel=1e-5, abs=1e-5), one.id
    return proven.results.solver_calls, solved.results.solver_calls


def generated(seed):
    """Small whole coefficients and reachable targets, so that ties and zero deviations abound."""
    draw = random.Random(seed)
    domains = [draw.choice(["in 0..4", "in -2..3", "binary", "integer in 0..3"]) for _ in range(5)]

    def total():
        return " + ".join(f"{draw.randint(-2, 3)} * x{n}" for n in range(5))

    lines = ["Find", *(f"x{n} {domain}" for n, domain in enumerate(domains)), "Satisfy"]
    lines += [f"constraint c{n}: {total()} <= {draw.randint(2, 8)}" for n in range(2)]
    shape = draw.choice(
        [[(3, 12)], [(4, 6)], [(2, 20), (2, 2)], [(3, 6), (2, 3)], [(2, 3), (2, 2), (2, 2)]]
    )
    priorities, count = ["Minimize"], 0
    for number, (goals, steps) in enumerate(shape, 1):
        for n in range(count, count := count + goals):
            sense, scale = (
                draw.choice(["maximize", "minimize", "match"]),
                draw.choice(["", "scale 1"]),
            )
            lines.append(f"goal G{n}: {sense} {total()} target {draw.randint(-15, 15)} {scale}")
        priorities.append(
            f"priority {number}: {', '.join(f'G{n}' for n in range(count - goals, count))}"
        )
        priorities += [
            f"weights lattice {steps}",
            draw.choice(["", "", "", "tolerance 0.3", "tolerance 10%"]),
        ]
    return "\n".join(lines + priorities)


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 8))
def test_generated_models(seed):
    same_answers(msn.loads(generated(seed)))


def test_steel_needs_a_third_of_the_solves():
    proven, solved = same_answers(msn.load(EXAMPLES / "steel.msn"))
    assert solved >= 13 + 2 * 169
    assert proven <= 131


def test_integers_that_a_hold_forces(forced):
    same_answers(msn.load(EXAMPLES / "bicycles.msn"))
    assert any(forced)


def test_a_dense_lattice_costs_what_its_designs_do():
    draw = random.Random(3)
    size, *profits = ([draw.randint(10, 99) for _ in range(11)] for _ in range(4))
    run = msn.loads(f"""
    Given
      size[1..11] = {size}
      profit[1..3, 1..11] = {profits}
    Find
      x[1..11] binary
    Satisfy
      constraint room: sum(size[i] * x[i] for i in 1..11) <= 250
      goal G[g in 1..3]: maximize sum(profit[g, i] * x[i] for i in 1..11) target 1000
    Minimize
      priority 1: G
        weights lattice 60
    """).run(jobs=1)
    packs = np.array([x for x in product((0, 1), repeat=11) if np.dot(x, size) <= 250])
    shortfalls = 1 - packs @ np.array(profits).T / 1000
    weights = np.array([list(s.weights.values()) for s in run.scenarios])
    assert [s.best[0] for s in run.scenarios] == approx((weights @ shortfalls.T).min(axis=1))
    assert len(run.scenarios) == 1891
    assert run.results.solver_calls <= 8 * len(run.results.designs)


def test_an_unproven_solve_proves_nothing(monkeypatch):
    from codemr_lang.solving.solvers.highs import Highs

    solve = Highs.solve
    monkeypatch.setattr(
        Highs,
        "solve",
        lambda self, request: solve(self, request)._replace(status="stopped", bound=-1e9),
    )
    text = (
        "Find\n x in 0..1\nSatisfy\n goal G[1..2]: maximize x target 2\nMinimize\n priority 1: "
        "G\n weights lattice 20"
    )
    run = msn.loads(text).run(jobs=1)
    assert {s.status for s in run.scenarios} == {"feasible"}
    assert run.results.solver_calls >= 2 * 21


@pytest.mark.parametrize("size", ["1e6", "1e9", "1e12"])
def test_rounding_in_a_goal_far_past_its_target_proves_nothing(size):
    run = msn.loads(f"""
    Find
      x in 0..1
    Satisfy
      goal Profit: maximize {size} * (1 + x) target 0
      goal Waste: minimize 10 + 10 * x target 10
    Minimize
      priority 1: Profit, Waste
        weights lattice 4
    """).run()
    assert [s.goals["Waste"] for s in run.scenarios] == [20, 10, 10, 10, 10]


@pytest.mark.parametrize("target", ["10", "1e9", "1e13"])
def test_a_far_target_does_not_merge_designs_that_differ(target):
    run = msn.loads(f"""
    Find
      x binary
    Satisfy
      goal A: maximize 5 + x target {target}
      goal B: maximize 6 - x target {target}
    Minimize
      priority 1: A, B
        weights (1, 0), (0, 1)
    """).run()
    assert [s.goals for s in run.scenarios] == [{"A": 6, "B": 5}, {"A": 5, "B": 6}]


@pytest.mark.parametrize("weight", [0.1, 5])
def test_a_bound_counts_weights_that_do_not_add_up_to_1(weight):
    draw = random.Random(1)
    rows = [[draw.randint(10, 99) for _ in range(25)] for _ in range(3)]
    study = msn.loads(f"""
    Given
      c[1..3, 1..25] = {rows}
    Find
      x[1..25] binary
    Satisfy
      constraint room: sum(c[3, i] * x[i] for i in 1..25) <= 500
      goal G[g in 1..2]: maximize sum(c[g, i] * x[i] for i in 1..25) target 2000
    Minimize
      priority 1: G[1], G[2]
        weights ({weight}, {weight})
    """)
    most = [0] * 501  # by dynamic programming over the room
    for a, b, size in zip(*rows, strict=True):
        most = [max(v, most[n - size] + a + b if n >= size else 0) for n, v in enumerate(most)]
    best = weight * (2 - most[500] / 2000)
    stage = study.run(gap=0.3, jobs=1).scenarios[0].unproven[0]
    assert 0.7 * best <= stage.bound <= best <= stage.value
