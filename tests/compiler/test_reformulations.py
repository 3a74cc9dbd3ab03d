"""Each reformulation against brute force, on models that are made to set it off."""

import random
from itertools import product

import numpy as np
import pytest
from pytest import approx
from support import solve

import codemr_lang as msn
from codemr_lang.compiler.passes import splitting
from codemr_lang.compiler.passes.pruning import omitted
from codemr_lang.compiler.passes.tightening import Tightening
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.solvers.scaled import Scaled

SEEDS = range(12)
BITS = 0, 1


def hows(text):
    return " ".join(rewrite.how for rewrite in msn.loads(text).program.rewrites)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("choice", ["= 1", "<= 1", "= s", "<= s"])
def test_a_quantity_is_split_among_exclusive_binaries(seed, choice):
    draw = random.Random(seed)
    c, low, tied = [draw.randint(-9, 9) or 1 for _ in range(8)], draw.choice([0, 0, -2]), seed % 2
    c[2] *= seed % 3  # a binary of the choice that has no product
    text = f"""
    Find
      x integer in {low}..5
      b[1..3] binary
      s binary
    Satisfy
      constraint one: b[1] + b[2] + b[3] {choice}
      constraint on: x <= 9 * s + {0 if tied else 9}
      goal G: maximize {c[0]} * x * b[1] + {c[1]} * x * b[2] + {c[2]} * x * b[3]
        + {c[3]} * x + {c[4]} * b[1] + {c[5]} * b[2] + {c[6]} * b[3] + {c[7]} * s target 999
    """

    def allowed(x, s, *b):
        most = s if "s" in choice else 1
        return (sum(b) <= most if "<" in choice else sum(b) == most) and (s or x <= 0 or not tied)

    points = [p for p in product(range(low, 6), BITS, BITS, BITS, BITS) if allowed(*p)]
    best = max(np.dot(c, [*np.multiply(x, b), x, *b, s]) for x, s, *b in points)
    assert (solve(text).goals["G"], splitting.SPLIT in hows(text)) == (best, True)


@pytest.mark.parametrize("tie", ["x <= 5 * b", "x = 0 when not b"])
def test_a_binary_that_a_quantity_needs_drops_out(tie):
    text = f"Find\n x in 0..5\n b binary\nSatisfy\n constraint c: {tie}\n"
    text += "goal G: maximize x * b - 3 * b"
    assert (solve(text).goals["G"], splitting.SAME in hows(text)) == (2, True)


@pytest.mark.parametrize("seed", SEEDS)
def test_products_that_share_a_factor(seed):
    draw = random.Random(seed)
    c, most = [draw.randint(-9, 9) or 1 for _ in range(7)], draw.randint(2, 6)
    shared = f"{c[0]} * p * x + {c[1]} * p * y + {c[2]} * p * z"
    other = f"2 * ({shared})" if seed % 3 else "p * x + 20 * p * y"
    text = f"""
    Find
      p integer in -1..3
      x integer in 0..3
      y integer in -1..2
      z integer in 0..3
    Satisfy
      constraint room: x + y + z <= {most}
      constraint cap: max({other}, x) <= 30
      goal G: maximize {shared} + {c[3]} * p + {c[4]} * x + {c[5]} * y + {c[6]} * z target 999
    """

    def allowed(p, x, y, z):
        capped = 2 * p * np.dot(c[:3], (x, y, z)) if seed % 3 else p * x + 20 * p * y
        return x + y + z <= most and capped <= 30

    points = [v for v in product(range(-1, 4), range(4), range(-1, 3), range(4)) if allowed(*v)]
    best = max(np.dot(c, [*np.multiply(p, rest), p, *rest]) for p, *rest in points)
    assert solve(text).goals["G"] == best
    assert len(msn.loads(text).program.definitions) == (1 if seed % 3 else 3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "form", ["x - y <= 2 + 1e6 * b", "x - y + 1e6 * b <= 1e6 + 2", "1e6 * b + 2 >= x - y"]
)
def test_a_big_m_shrinks_and_keeps_every_design(seed, form):
    draw = random.Random(seed)
    c, most = [draw.randint(-9, 9) for _ in range(3)], draw.randint(4, 9)
    text = f"""
    Find
      x >= 0
      y in 0..3
      b binary
    Satisfy
      constraint room: x + y <= {most}
      constraint link: {form}
      goal G: maximize {c[0]} * x + {c[1]} * y + {c[2]} * b target 999
    """
    halves = np.arange(0, 10, 0.5)  # every corner is among them
    points = product(halves, halves[:7], BITS)
    idle = int("1e6 + 2" not in form)
    best = max(
        np.dot(c, (x, y, b)) for x, y, b in points if x + y <= most and (b == idle or x - y <= 2)
    )
    program = Tightening(msn.loads(text).program).apply()
    assert (program.tightened, abs(program.rows[1].terms[2])) == ({1}, approx(most - 2))
    assert solve(text).goals["G"] == approx(best)


def test_a_stage_leaves_out_goals_but_not_their_domains():
    text = """
    Find
      x in -4..4
      y in 1..2
    Satisfy
      goal Low: minimize x target -9
      goal Area: maximize x * y target 9
      goal Root: maximize sqrt(x + 1) target 9
    Minimize
      priority 1: Low
      priority 2: Area, Root
    """
    program = msn.loads(text).program
    assert [len(omitted(program, goals).definitions) for goals in ([0], [0, 1], [1, 2])] == [
        2,
        1,
        0,
    ]
    assert solve(text).variables == approx({"x": -1, "y": 1})


@pytest.mark.parametrize("seed", SEEDS)
def test_some_integers_are_forced_in_a_nonlinear_model(seed, forced):
    draw = random.Random(seed)
    first, a, b = (
        [draw.choice(options) for _ in range(6)]
        for options in ([0, 0, 1, 2], range(-5, 6), range(-5, 6))
    )
    run = msn.loads(f"""
    Given
      c[1..3, 1..6] = {[first, a, b]}
    Find
      pick[1..6] binary
      p integer in 0..3
      q integer in 0..3
    Satisfy
      constraint room: sum(pick[i] for i in 1..6) + p + q <= 4
      goal G[g in 1..3]: maximize sum(c[g, i] * pick[i] for i in 1..6) + (g - 1) * p * q target 99
    Minimize
      priority 1: G[1]
      priority 2: G[2], G[3]
        weights lattice 4
    """).run(jobs=1)
    points = [v for v in product(*[BITS] * 6, range(4), range(4)) if sum(v) <= 4]
    values = np.array(
        [[np.dot(c, v[:6]) + g * v[6] * v[7] for g, c in enumerate((first, a, b))] for v in points]
    )
    held = values[:, 0] == values[:, 0].max()
    assert forced == [tuple(np.flatnonzero(np.ptp(np.array(points)[held], axis=0) == 0))]
    left = 1 - values[held, 1:] / 99
    for scenario in run.scenarios:
        assert scenario.best[1] == approx((left @ list(scenario.weights.values())[1:]).min())


@pytest.fixture
def requests(monkeypatch):
    asked, solve = [], Scaled.solve
    monkeypatch.setattr(Scaled, "solve", lambda self, one: solve(self, asked.append(one) or one))
    return asked


def test_a_few_integers_are_forced_in_a_large_model(requests):
    run = msn.loads("""
    Find
      open[1..2] binary
      make[1..2, 1..60] in 0..1
    Satisfy
      constraint site[j in 1..2, k in 1..60]: make[j, k] <= open[j]
      constraint need[k in 1..60]: make[1, k] + make[2, k] >= 0.5
      goal Rent: minimize open[1] + 2 * open[2] target 0.5
      goal More: maximize sum(make[j, k] for j in 1..2, k in 1..60) target 100
      goal Less: minimize sum(make[j, k] for j in 1..2, k in 1..60) target 20
    Minimize
      priority 1: Rent
      priority 2: More, Less
        weights lattice 4
    """).run(jobs=1)
    assert [s.goals["More"] for s in run.scenarios] == approx([60, 30, 30, 30, 30])
    assert requests[-1].bounds == {0: (1, 1), 1: (0, 0)}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_goal_s_best_value_is_a_floor_for_later_solves(seed, requests):
    draw = random.Random(seed)
    gains = np.array([[draw.randint(1, 9) for _ in range(8)] for _ in range(3)])
    targets = np.array([60, 60, draw.choice([12, 60])])  # a target that is passed gives no floor
    run = msn.loads(f"""
    Given
      c[1..3, 1..8] = {gains.tolist()}
      aim[1..3] = {targets.tolist()}
    Find
      pick[1..8] binary
    Satisfy
      constraint room: sum(pick[i] for i in 1..8) <= 4
      goal G[g in 1..3]: maximize sum(c[g, i] * pick[i] for i in 1..8) target aim[g]
    Minimize
      priority 1: G[1]
        tolerance 0.11
      priority 2: G[2], G[3]
        weights lattice 4
    """).run(jobs=1)
    assert any(row.relation == ">=" for request in requests for row in request.rows)
    short = 1 - np.array([gains @ v for v in product(BITS, repeat=8) if sum(v) <= 4]) / targets
    short = short[short[:, 0] <= short[:, 0].min() + 0.11]
    for scenario in run.scenarios:
        second = short[:, 1:].clip(0) @ list(scenario.weights.values())[1:]
        assert scenario.best[1] == approx(second.min())
        ties = short[second <= second.min() + 1e-9].sum(axis=1)
        assert (1 - list(scenario.goals.values()) / targets).sum() == approx(ties.min())


@pytest.mark.parametrize(
    ("variables", "lines", "warned"),
    [
        (
            "x in 0..9\n y in 0..9",
            "constraint c: x + y >= 5\n goal G: maximize 1 / (3 * x + 2 * y)",
            0,
        ),
        (
            "x in 1..300\n y in 1..300",
            "d = x * y - 20 * x\n constraint c: d >= 9\n goal G: minimize sqrt(d)",
            0,
        ),
        ("x in 0..4", "goal G: maximize log(x^2 - 4 * x + 4.5)", 0),
        ("x in 0..4", "goal G: maximize 1 / (4 * x - x^2 - 4.5)", 0),
        ("x in 0..4", "goal G: maximize log(x^2 - 4 * x + 3.9)", 1),
        ("x in 0..9\n y in 0..9", "constraint c: x + y >= 5\n goal G: minimize 1 / x", 1),
    ],
)
def test_a_zero_is_warned_of_only_where_it_can_occur(variables, lines, warned):
    assert len(msn.loads(f"Find\n {variables}\nSatisfy\n {lines}").warnings) == warned


def test_explain_lists_them(cli):
    text = " ".join(cli("explain", EXAMPLES / "steel.msn").stdout.split())
    for words in "a split of", "share a factor", "place of a rate", "smaller big-M", "are fixed":
        assert words in text


def test_explain_says_which_goals_are_linear(cli, tmp_path):
    (model := tmp_path / "m.msn").write_text(
        "Find\n x in 0..4\nSatisfy\n goal A: minimize x target 1\n goal B: maximize x^3 target 9"
    )
    assert "With only A it is linear" in " ".join(cli("explain", model).stdout.split())
