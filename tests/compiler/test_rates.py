"""Prices that give way to amounts, against a linear program in the prices for each quantity."""

import random
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog
from support import solve

import codemr_lang as msn
from codemr_lang.compiler.passes.rates import Rates
from codemr_lang.solving.stage.local import Local


def products_left(text):
    return len(Rates(msn.loads(text).program).apply().definitions)


@pytest.mark.parametrize("seed", range(40))
def test_tied_prices_of_one_quantity(seed):
    draw = random.Random(seed)
    c = [draw.randint(-9, 9) or 1 for _ in range(7)]
    low, sign, tie = draw.choice([-3, 0, 300]), draw.choice([1, -1]), draw.choice(["<=", "="])
    cap = draw.randint(0, 40) + 2 * max(0, low * (c[5] + c[6]))
    text = f"""
    Find
      asked in {low}..{low + 5}
      paid in {low + 1}..{low + 4}
      x integer in 0..3
      y integer in 0..2
    Satisfy
      q = {sign} * (x + 2 * y)
      constraint tie: 2 * asked - paid {tie} {low + 3}
      constraint cap: {sign} * ({c[5]} * asked + {c[6]} * paid) * q <= {cap}
      goal G: maximize ({c[0]} * asked + {c[1]}) * q + {c[2]} * paid * (3 * q)
        + {c[3]} * x + {c[4]} * y target 1e5
    """
    values = []
    for x, y in product(range(4), range(3)):
        q, ties = sign * (x + 2 * y), ([[2, -1]], [low + 3])
        found = linprog(
            [-c[0] * q, -3 * c[2] * q],
            [[sign * c[5] * q, sign * c[6] * q], *ties[0]],
            [cap, *ties[1]],
            *(ties if tie == "=" else ()),
            bounds=[(low, low + 5), (low + 1, low + 4)],
        )
        if found.success:
            values.append(c[1] * q + c[3] * x + c[4] * y - found.fun)
    found = solve(text)
    assert (products_left(text), found.status) == (0, "optimal")
    assert found.goals["G"] == approx(max(values), abs=1e-6)


def test_prices_meet_their_constraints_where_nothing_is_bought():
    found = solve("""
    Find
      a in 1..9
      b in 1..9
      x in 0..5
    Satisfy
      constraint tie: a + b = 17
      goal G: minimize a * x + 2 * b * x target 0 scale 1
    """).variables
    assert (found["x"], found["a"] + found["b"]) == (0, approx(17))


@pytest.mark.parametrize(
    ("price", "amount", "more", "best"),
    [
        ("in 1..3", "in 0..4", "x <= 4 - p", 4),  # demand falls with the price
        ("in 1..3", "in 0..4", "p * y <= 2 and x <= 2 * y", 4),
        ("in 1..3", "in 0..4", "p^2 <= 4 and x <= 2 * y", 8),
        ("in -3..1", "in -4..2", "x >= -2 * y", 12),  # a quantity of either sign
        ("integer in 1..3", "in 0..4", "p * x <= 5.5 and x >= 2 and x <= 1.2 * y", 4.8),
    ],
)
def test_any_other_product_stays(price, amount, more, best):
    rules = more.split(" and ")
    text = f"Find\n p {price}\n x {amount}\n y in 1..2\n z binary\nSatisfy\n"
    text += "".join(f" constraint c{n}: {rule}\n" for n, rule in enumerate(rules))
    text += " constraint on: x <= 9 * z\n goal G: maximize p * x target 99"
    assert (products_left(text) > 0, solve(text).goals["G"]) == (True, approx(best, abs=1e-5))


def test_a_curve_beside_a_price():
    text = """
    Find
      p in 2..6
      x in 0..9
    Satisfy
      constraint spend: p * x <= 30
      goal G: maximize p * x - (x - 3)^2 target 99
    """
    # At p = 6 the slope 6 - 2(x - 3) is positive up to x = 5, where the spending is used up.
    found = solve(text)
    assert products_left(text) == 1
    assert np.allclose([found.goals["G"], *found.variables.values()], [26, 6, 5], atol=1e-5)


def test_a_price_whose_quantity_is_a_curve(monkeypatch):
    monkeypatch.setattr(Local, "suits", lambda self, stage: False)  # it would mend a wrong price
    run = msn.loads("""
    Find
      x integer in 0..4
      price in 700..2800
    Satisfy
      goal G: match price * (1 / (x + 6)) + 1000 * x target 4150
    """).run(jobs=1)
    assert (run.scenario(1).variables, run.results.detours) == (approx({"x": 4, "price": 1500}), [])
