"""A function's domain binds only where the function is switched on."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import solve

import codemr_lang as msn
from codemr_lang.building.build import build
from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.passes.switching import switched
from codemr_lang.data.sources import Sources
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.solving.solvers.request import Answer
from codemr_lang.solving.solvers.scaled import Scaled
from codemr_lang.solving.stage.slopes import Functions

PLANT = """
Find
  make in 0..100
  buy in 0..100
  bill in 0..1000
  open binary
Satisfy
  constraint curve: bill >= interpolate(make, [40, 70, 100], [200, 260, 350]) when open
  constraint shut: make = 0 when not open
  constraint need: make + buy >= 10
  goal Cost: minimize bill + 5 * buy
"""


def table(x):
    return float(np.interp(x, [2, 3, 4], [1, 4, 2], math.nan, math.nan))


# None has a value at x = 0.
FUNCTIONS = {
    "interpolate(x, [2, 3, 4], [1, 4, 2])": table,
    "sqrt(x - 2)": lambda x: math.sqrt(x - 2),
    "(x - 1)^1.5": lambda x: math.pow(x - 1, 1.5),
    "asin(x / 2 - 1.5)": lambda x: math.asin(x / 2 - 1.5),
    "log(x)": math.log,
    "(1 / x)": lambda x: 1 / x,
    "x^-2": lambda x: math.pow(x, -2),
    "sqrt(log(x) - 0.5)": lambda x: math.sqrt(math.log(x) - 0.5),
}
# Each use, and its value. `f()` raises an error or gives NaN where there is no value.
USES = {
    "a * F": lambda a, b, y, f: a and f(),
    "(1 - a) * F": lambda a, b, y, f: 0 if a else f(),
    "a * y * F": lambda a, b, y, f: a and y * f(),
    "y * F * a": lambda a, b, y, f: a and y * f(),
    "a * (5 + F)": lambda a, b, y, f: a and 5 + f(),
    "a * b * F": lambda a, b, y, f: a and b and f(),
    "a * (y + (3 - 3 * b) * F)": lambda a, b, y, f: a and y + (0 if b else 3 * f()),
    "a * F + 2 * b * F": lambda a, b, y, f: (a or b) and (a + 2 * b) * f(),
    "(a + 2 * b) * F": lambda a, b, y, f: (a or b) and (a + 2 * b) * f(),
    "min(1, a + b) * F": lambda a, b, y, f: (a or b) and f(),
    "a * y / (9 + F)": lambda a, b, y, f: a and y / (9 + f()),
    "a * F + F": lambda a, b, y, f: (a + 1) * f(),
    "y * F": lambda a, b, y, f: y * f(),
}
RANGES = ["integer in 0..5", "in {0, 1, 2, 3, 4, 5}"]
DESIGNS = list(product([0, 1], [0, 1], [0, 2], range(6)))


def text(body, kind="integer in 0..5"):
    return f"Find\n a binary\n b binary\n y in {{0, 2}}\n x {kind}\nSatisfy\n{body}"


def by_hand(use, function, a, b, y, x):
    try:
        return USES[use](a, b, y, lambda: FUNCTIONS[function](x))
    except (ValueError, ZeroDivisionError):
        return math.nan


def warnings(source):
    return [(w.message, w.hint) for w in lower(msn.loads(source).model).warnings]


def test_the_plant_stays_closed():
    found = solve(PLANT)
    assert found.goals == {"Cost": 50}
    assert found.variables == {"make": 0, "buy": 10, "bill": 0, "open": 0}
    assert lower(msn.loads(PLANT).model).kind == "mixed-integer linear"


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("kind", RANGES)
def test_the_same_designs_have_a_value_before_and_after(use, kind):
    for function in FUNCTIONS:
        source = text(f" goal G: minimize {use.replace('F', function)} target 1", kind)
        model = build(Sources.of_text(source, Path(), ()))  # not all have bounds to compile
        after, local = switched(model), Functions(model, [model.goals[0].value])
        assert after.variables == model.variables
        for design in DESIGNS:
            expected = approx(by_hand(use, function, *design), nan_ok=True)
            assert Evaluation(model, design).goals()[0] == expected, (function, design)
            assert local.values(np.array(design, float))[0] == expected
            # The compiler demands a value of all that it reads, switched off or not.
            new = Evaluation(after, design)
            value = math.nan if any(map(math.isnan, new.values)) else new.goals()[0]
            assert value == expected, (function, design)


def best(values):
    return min(value for value in values if not math.isnan(value))


@pytest.mark.parametrize(("n", "use"), list(enumerate(USES)))
@pytest.mark.parametrize("kind", RANGES)
def test_products_against_enumeration(n, use, kind):
    """The reward for switching on decides whether x can be 0."""
    bounded = list(FUNCTIONS)[:4]  # a product with a binary needs a bounded factor
    for function, reward in zip((bounded * 2)[n % 4 :], (0, 40), strict=False):
        goal = f"{use.replace('F', function)} + 3 * x - y - {reward} * a + b"
        found = solve(text(f" goal G: minimize {goal} target -99", kind), jobs=1)
        expected = best(
            by_hand(use, function, a, b, y, x) + 3 * x - y - reward * a + b
            for a, b, y, x in DESIGNS
        )
        assert found.goals["G"] == approx(expected, abs=1e-4), function


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("kind", RANGES)
def test_when_against_enumeration(function, kind):
    sign = -1 if function == "log(x)" else 1  # the side on which it has a bound
    for reward in 0, 40:
        body = f" constraint one: {sign} * {function} >= y - 3 when a\n"
        body += f" constraint two: {sign} * {function} >= -9 when not b\n"
        body += f" goal G: minimize 3 * x - y - {reward} * a + 0.5 * b target -99"

        def holds(on, x, least):
            return not on or sign * by_hand("a * F", function, 1, 0, 0, x) >= least

        expected = min(
            3 * x - y - reward * a + 0.5 * b
            for a, b, y, x in DESIGNS
            if holds(a, x, y - 3) and holds(not b, x, -9)
        )
        assert solve(text(body, kind), jobs=1).goals["G"] == approx(expected, abs=1e-4)


@pytest.mark.parametrize("formula", ["a * log(x)", "a * y / x", "a * x * sqrt(x - 2)", "a * x^x"])
def test_a_function_of_one_choice_stays_linear(formula):
    source = text(f" goal G: minimize {formula} target 1", "in {-0.5, 0, 2, 4}")
    assert lower(msn.loads(source).model).kind == "mixed-integer linear"


def test_a_quotient_is_switched_by_its_numerator():
    goal = " goal G: minimize 6 * a / x + x - {} * a target -99"
    assert solve(text(goal.format(1))).goals["G"] == approx(0)
    assert solve(text(goal.format(9))).goals["G"] == approx(6 / 2 + 2 - 9)


def test_a_whole_divisor_of_either_sign():
    source = "Find\n a binary\n x integer in -1..4\n z integer in -1..4\nSatisfy\n"
    found = solve(source + " goal G: minimize a * z * (z / x) + z - a target -40")
    assert found.goals["G"] == approx(-16 + 4 - 1)


def test_a_quantity_is_no_switch():
    model = msn.loads(text(" goal G: minimize x * log(x) target -1", "in 0..5")).model
    assert math.isnan(Evaluation(model, [0, 0, 0, 0]).goals()[0])
    assert switched(model) is model


def test_a_domain_that_cannot_bite_changes_nothing():
    model = msn.loads(PLANT.replace("[40,", "[0,")).model
    assert switched(model) is model


@pytest.mark.parametrize(("sign", "expected"), [(1, 0), (-1, -500)])
def test_an_argument_without_a_bound(sign, expected):
    body = " constraint c: interpolate(x, [2, 3, 4], [1, 4, 2]) >= y when a\n"
    body += f" goal G: minimize max({sign} * x, -500) + 0.1 * a target -999"
    assert solve(text(body, ">= 0")).goals["G"] == approx(expected)


def test_the_switch_may_be_made_after_the_function():
    body = " root = sqrt(x - 2)\n constraint c: root >= 1 when min(1, a + b)\n"
    body += " goal G: minimize x - 2 * a - {} * b target -99"
    assert solve(text(body.format(0.5))).goals["G"] == approx(0)
    assert solve(text(body.format(5))).goals["G"] == approx(3 - 7)


def test_the_warning_tells_of_the_switch():
    [(message, hint)] = warnings(PLANT)
    assert "outside 40..100" in message
    assert hint == "Such designs are left out, unless this is switched off."
    [(message, same)] = warnings(text(" goal G: minimize a * log(x) target 1", RANGES[1]))
    assert ("no value at 0" in message, same) == (True, hint)


@pytest.mark.parametrize("least", ["make >= 40 when open", "make >= 40 * open"])
def test_no_warning_if_a_constraint_rules_it_out_while_on(least):
    assert warnings(f"{PLANT}  constraint least: {least}") == []
    assert warnings(f"{PLANT}  constraint least: {least.replace('40', '30')}")


@pytest.mark.parametrize(
    "use", ["constraint c: sqrt(x - 2) >= 1 when a", "constraint c: a * sqrt(x - 2) >= a"]
)
def test_the_local_search_passes_over_what_is_off(monkeypatch, use):
    monkeypatch.setattr(Scaled, "solve", lambda self, request: Answer("stopped"))
    source = f"Find\n a binary\n x in 0..9\nSatisfy\n {use}\n"
    source += " goal G: minimize (x - 1)^2 + exp(a) target 0.5"
    found = msn.loads(source).run(jobs=1).scenario(1)
    assert found.variables == approx({"a": 0, "x": 1}, abs=1e-4)


@pytest.mark.parametrize(("price", "highest"), [(5, 55), (50, 200)])
def test_varied_data_and_saved_runs(tmp_path, price, highest):
    source = f"""
    Given
      price = {price}
      rate = 1
      vary price by 10%
      vary rate by 0%
    Find
      make in 0..100
      open binary
    Satisfy
      bill = interpolate(make, [40, 70, 100], [200, 260, 350])
      constraint shut: make <= 100 * open
      goal Cost: minimize rate * open * bill + price * 10 * (1 - open) target 1
    """
    run = msn.loads(source).run(jobs=1)
    run.save(tmp_path / "run")
    for each in run, msn.open_run(tmp_path / "run"):
        assert each.results.robustness[1].highest["Cost"] == approx(highest)
