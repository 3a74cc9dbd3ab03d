"""Every function and operator on variables, against a fine grid."""

import math

import pytest
from pytest import approx
from support import solve

import codemr_lang as msn

CASES = {
    "x * y": lambda x, y: x * y,
    "x / y": lambda x, y: x / y,
    "(x - 1) / (y + x^2)": lambda x, y: (x - 1) / (y + x**2),
    "x^3 - 3 * x + y^-2": lambda x, y: x**3 - 3 * x + y**-2,
    "y^x": lambda x, y: y**x,
    "2^x - y^1.5": lambda x, y: 2**x - y**1.5,
    "sqrt(y) - exp(x) / 3": lambda x, y: math.sqrt(y) - math.exp(x) / 3,
    "log(y) * x": lambda x, y: math.log(y) * x,
    "sin(3 * x) + cos(2 * y)": lambda x, y: math.sin(3 * x) + math.cos(2 * y),
    "abs(x * y - 1)": lambda x, y: abs(x * y - 1),
    "min(x^2, y) - max(x, 1 / y)": lambda x, y: min(x**2, y) - max(x, 1 / y),
}
DOMAINS = {
    "continuous": (
        "in -2..2",
        "in 0.5..3",
        [n / 100 - 2 for n in range(401)],
        [n / 100 + 0.5 for n in range(251)],
    ),
    "discrete": ("integer in -2..2", "in {0.5, 1.25, 3}", range(-2, 3), [0.5, 1.25, 3]),
}


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("expression", CASES)
def test_least_and_greatest(expression, domain):
    x, y, xs, ys = DOMAINS[domain]
    values = [CASES[expression](a, b) for a in xs for b in ys]
    for aim, expected in (
        ("minimize {} target -99", min(values)),
        ("maximize {} target 99", max(values)),
    ):
        found = solve(f"Find\n x {x}\n y {y}\nSatisfy\n goal G: {aim.format(expression)}")
        assert found.goals["G"] == approx(expected, abs=5e-3 if domain == "continuous" else 1e-9)
        assert found.goals["G"] == approx(CASES[expression](*found.variables.values()))


@pytest.mark.parametrize(
    "expression",
    [
        "b * x",
        "b * b * x",
        "(1 - b) * (x + y)",
        "d * x",
        "x / d",
        "sqrt(d) * y",
        "d^3 + exp(b)",
        "abs(min(x, y) - d)",
    ],
)
def test_what_can_be_linear_is(expression):
    text = (
        f"Find\n b binary\n d in {{1, 4}}\n x in -3..5\n y in 0..2\nSatisfy\n goal G: match "
        f"{expression} target 3"
    )
    assert msn.loads(text).program.kind == "mixed-integer linear"


def test_the_easy_direction_needs_neither_bounds_nor_binaries():
    study = msn.loads(
        "Find\n x free\nSatisfy\n goal G: minimize abs(x - 3) + max(x, 1 - x) target 0"
    )
    assert study.program.kind == "linear"
    assert study.run().scenario(1).goals == {"G": 3}


def test_bounds_are_found_through_the_constraints():
    text = """
    Find
      x >= 0
      y >= 0
      b binary
    Satisfy
      constraint one: x <= 2 * y
      constraint two: y <= 3000
      goal G: maximize b * x - b target 1e4
    """
    assert solve(text).goals == {"G": 5999}


def test_a_bound_that_a_simplification_relies_on_is_kept():
    text = "Find\n x in -5..5\nSatisfy\n constraint c: abs(x) <= x\n goal G: minimize x target -9"
    assert solve(text).goals == {"G": 0}


def test_a_choice_that_divides_by_zero_is_ruled_out():
    assert solve("Find\n d in {0, 2, 4}\nSatisfy\n goal G: maximize 8 / d target 9").goals == {
        "G": 4
    }


@pytest.mark.parametrize("unit", [1e-9, 1e-4, 1e6, 1e12])
def test_the_answer_does_not_depend_on_units(unit):
    found = solve(f"""
    Find
      x in 0..10
      y in 0..10
    Satisfy
      constraint c: {unit} * x + {2 * unit} * y <= {12 * unit}
      goal A: maximize {unit} * x * y target {100 * unit}
    """)
    assert found.variables == approx({"x": 6, "y": 3}, abs=2e-3)


@pytest.mark.parametrize(
    ("variables", "constraint", "least"),
    [
        (
            "x in 0.005..0.1\n b in 0.005..0.005",
            "b * x^3 / 12 >= 2e-8",
            (12 * 2e-8 / 0.005) ** (1 / 3),
        ),
        ("x in 0..1", "x^2 >= 1e-7", 1e-7**0.5),
        ("x in 0..1\n y in 0..0.01", "x * y >= 1e-8", 1e-6),
        ("x in 0..0.01\n y in 0.002..0.01", "x^3 >= y^3", 0.002),
        ("x in 0..1\n y in 0..1e-10", "x + y >= 1e-8", 1e-8 - 1e-10),
        ("x integer in 1..20", "0.01^x <= 1e-12", 6),
        (
            "x in 300..900",
            "1e13 * exp(-150000 / (8.314 * x)) >= 0.01",
            150_000 / 8.314 / math.log(1e15),
        ),
        ("x in 0..1", "x <= 0.3 - 0.1 - 0.2", 0),
    ],
)
def test_small_numbers_are_not_lost_in_a_tolerance(variables, constraint, least):
    found = solve(
        f"Find\n {variables}\nSatisfy\n constraint c: {constraint}\n goal G: minimize x "
        f"target {least / 2}"
    )
    assert found.variables["x"] == approx(least, rel=1e-5, abs=0)


def test_a_small_constraint_can_be_infeasible():
    [found] = msn.loads("Find\n x in 0..1e-5\nSatisfy\n constraint c: x^2 >= 1e-9").run().scenarios
    assert found.status == "infeasible"


@pytest.mark.parametrize("root", ["sqrt(x)", "x^(1/3)", "x^1.5"])
def test_a_root_keeps_its_argument_from_being_negative(root):
    text = f"Find\n x in -8..8\nSatisfy\n goal G: minimize {root} target -2"
    assert solve(text).goals == {"G": 0}
    assert "no value below 0" in msn.loads(text).warnings[0].message
