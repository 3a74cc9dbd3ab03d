"""Polynomials about the middle of their range."""

from math import comb

import pytest
from pytest import approx
from support import solve

import codemr_lang as msn
from codemr_lang.compiler.passes.base import Draft
from codemr_lang.compiler.passes.centring import Centring
from codemr_lang.model.evaluate import Evaluation

# (x - 100)^4 - 2·(x - 100)^2, multiplied out. It is least, -1, at 99 and 101.
QUARTIC = " + ".join(f"{comb(4, k) * (-100) ** (4 - k)} * x^{k}" for k in range(5))
QUARTIC += " - 2 * x^2 + 400 * x - 20000"


def centred(model):
    centring = Centring(Draft(model))
    return centring.apply().model, centring.done


def text(expression, domain="in 98..102"):
    return f"Find\n x {domain}\n y in 1..2\nSatisfy\n goal G: minimize {expression} target -5"


def test_the_coefficients_are_exact():
    model, _ = centred(msn.loads(text(QUARTIC)).model)
    value = model.goals[0].value
    powers = {model.operations[~key].arguments[1].constant: c for key, c in value.terms.items()}
    assert (value.constant, powers) == (0, {2: -8, 4: 16})  # x - 100 = 2t


@pytest.mark.parametrize(
    "expression",
    [
        f"y * ({QUARTIC}) + sqrt(y)",
        f"exp(({QUARTIC}) / 9) + x * y",
        "x * (30000 + x * (x - 300)) - 1e6",
    ],
)
@pytest.mark.parametrize("x", [98, 99.5, 102])
def test_the_value_is_the_same(expression, x):
    old = msn.loads(text(expression)).model
    new, done = centred(old)
    design = Evaluation(new, [x, 1.5, (x - 100) / 2])
    assert done
    assert not list(design.violations())
    assert design.goals() == approx(Evaluation(old, [x, 1.5]).goals())


@pytest.mark.parametrize(
    ("expression", "domain"),
    [
        ("(x - 100)^4", "in 98..102"),
        ("x^2 - 200 * x", "in 98..102"),
        ("x^4 + x^3", "in 0..1000"),
        (QUARTIC, ">= 98"),
        (QUARTIC, "in {98, 99, 102}"),
    ],
)
def test_what_gains_nothing_stays_as_written(expression, domain):
    model = msn.loads(text(expression, domain)).model
    assert centred(model) == (model, {})


@pytest.mark.parametrize("domain", ["in 98..100.5", "integer in 97..100"])
def test_it_is_solved_and_explained(domain, cli, tmp_path):
    found = solve(text(f"{QUARTIC} + y", domain))
    assert found.variables == approx({"x": 99, "y": 1}, abs=1e-3)
    assert found.goals["G"] == approx(0, abs=1e-6)
    (path := tmp_path / "quartic.msn").write_text(text(QUARTIC, domain))
    assert "the middle of its range" in " ".join(cli("explain", path).stdout.split())
