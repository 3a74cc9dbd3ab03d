"""`vary`, by hand and against a grid."""

import math
from itertools import product

import pytest
from pytest import approx
from support import errors

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES

PLAN = """
Given
  set S = {a, b}
  margin[S] = [10, -2]
  use = 2
  most = 5
Find
  x[S] in 1..most
Satisfy
  constraint room: use * x[a] <= 10
  constraint loose: use * x[b] <= 10
  goal Profit: maximize sum(margin[s] * x[s] for s in S) target 100
Explore
"""


def robustness(text):
    return msn.loads(text).run().results.robustness[1]


def test_each_entry_moves_by_itself():
    run = msn.loads(
        PLAN + "vary margin by 10%, use by 0.5, most by 1\nlimit Profit >= 40 robust"
    ).run()
    found = run.results.robustness[1]
    assert (found.lowest, found.highest) == (
        approx({"Profit": 45 - 2.2}),
        approx({"Profit": 55 - 1.8}),
    )
    assert found.breaks == approx({"room": 2.5, "x[a]": 1})
    assert found.estimated == []
    assert found.capability(run.results.model.limits[0], run.scenario(1).design) == approx(8 / 5.2)
    assert run.explore("Profit >= 42.8", relax=False).scenarios == [1]
    assert run.explore("Profit >= 43", relax=False).scenarios == []


def test_one_entry():
    assert robustness(PLAN + "vary margin[b] by 50%").lowest == {"Profit": 47}


def test_a_plain_and_a_robust_limit_side_by_side():
    found = (
        msn.loads(PLAN + "vary margin by 10%\nlimit Profit >= 48\nlimit Profit >= 45 robust")
        .run()
        .explore()
    )
    assert found.limits == approx({"Profit": 48, "Profit robust": 42.8})


CASES = {
    "p * q": (lambda p, q: p * q, True),
    "p / (p + q)": (lambda p, q: p / (p + q), True),
    "p^2 - p + sqrt(q)": (lambda p, q: p * p - p + q**0.5, True),
    "max(p, q - 1) - log(q) * 9": (lambda p, q: max(p, q - 1) - math.log(q) * 9, True),
    "twice / p": (lambda p, q: 2, True),
    "(p - 2) * (q - 3)": (lambda p, q: (p - 2) * (q - 3), True),
    "q^p": (lambda p, q: q**p, True),
    "(p - 2.3)^2 + q": (lambda p, q: (p - 2.3) ** 2 + q, False),
    "sin(2 * p + q)": (lambda p, q: math.sin(2 * p + q), False),
    "abs(p - q + 0.5)": (lambda p, q: abs(p - q + 0.5), False),
}


@pytest.mark.parametrize("expression", CASES)
def test_extremes_against_a_grid(expression):
    function, monotone = CASES[expression]
    found = robustness(
        "Given\n p = 2\n q = 3\n twice = 2 * p\nFind\n x in 1..1\nSatisfy\n goal G: match x "
        f"* ({expression}) target 1\n"
        "Explore\n vary p by 50%, q by 1"
    )
    values = [function(1 + i / 100, 2 + j / 100) for i, j in product(range(201), repeat=2)]
    assert [found.lowest["G"], found.highest["G"]] == approx(
        [min(values), max(values)], abs=1e-9 if monotone else 1e-3
    )
    if expression != "twice / p":  # constant, which intervals cannot see
        assert found.estimated == ([] if monotone else ["G"])


def test_an_estimate_is_called_one(cli, tmp_path):
    (tmp_path / "m.msn").write_text(
        "Given\n p = 2\nFind\n x in 1..2\nSatisfy\n goal G: minimize x + (p - 2)^2 target 0\n"
        " goal H: minimize x / (p - 1.5) target 0\nExplore\n vary p by 1\n limit G <= 3"
    )
    shown = " ".join(cli("run", "m.msn", "--no-figures").stdout.split())
    assert "G 1 1 2 estimate <= 3 2 " in shown
    assert "H 2 6 undefined" in shown
    assert "are estimates" in shown


def test_steel_by_hand():
    text = (EXAMPLES / "steel.msn").read_text() + "vary freight by 20%, unit_cost by 10%\n"
    found = msn.loads(text).run(scenario=97).results.robustness[97]
    # M1 makes 855 t at $450, and sends 427.5 t by road over 290 km and 340 km at $0.24.
    assert found.lowest["G2"] == approx(487_473.6 - 0.1 * 450 * 855 - 0.2 * 0.24 * 427.5 * 630)
    assert (found.estimated, found.breaks) == ([], {})


def test_a_condition_on_varied_data_makes_estimates():
    study = msn.loads(
        PLAN.replace("for s in S)", "for s in S if margin[s] > 0)") + "vary margin by 3"
    )
    assert any("decided by the given values" in w.message for w in study.warnings)
    assert study.run().results.robustness[1].estimated == ["Profit"]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("limit Profit >= 1 robust", "needs data that vary"),
        ("vary use by 1, use by 2", "varied twice"),
        ("vary use by -1", "cannot be negative"),
        ("vary d by 1\nGiven\n d = x[a]", "not a number that is given"),
        ("vary n by 1\nGiven\n n = 1\n c[1..2] = 3\n d = c[n]", "cannot vary"),
    ],
)
def test_faults(lines, words):
    assert words in errors(PLAN + lines)[0].message
