"""Functions of one's own, the further functions, and `when`."""

import math
import random
from itertools import product

import numpy as np
import pytest
from pytest import approx
from support import errors, solve, value

import codemr_lang as msn

OWN = """
circle(a, b, c, d) = 6371 * acos(sin(a) * sin(c) + cos(a) * cos(c) * cos(b - d))
twice(x) "Double" = 2 * x
round(x) = twice(twice(x))
set S = {a, b}
x[S] = [1, 5]
at(s) = x[s]
"""


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("circle(0, 0, 0, pi / 2)", 6371 * math.pi / 2),
        ("count(k for k in 1..50 if circle(k / 7, 1, k / 7, 1) > 0.001)", 0),
        ("abs((2 >= 1))", 1),
        ("round(1.25) + sum(twice(at(s)) for s in S)", 17),
    ],
)
def test_own_functions(expression, expected):
    assert value(expression, OWN) == approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("tan(pi / 4) + tanh(0) + log10(1000)", 4),
        ("asin(1) + acos(0) + atan(1)", 1.25 * math.pi),
        ("floor(0.3 / 0.1) + ceil(0.1 * 30) + floor(-0.5) + ceil(1.2)", 7),
        ("round(2.5) - round(-2.5) + round(2.675, 2) + round(1250, -2)", 1308.68),
        ("prod(k for k in 1..5) + prod(2, 3)", 126),
        ("interpolate(15, [20, 0, 10], [0, 0, 50])", 25),
        ("interpolate(3, xs, ys) + interpolate(2, xs, by[2])", 35),
    ],
)
def test_on_data(expression, expected):
    given = "xs[1..2] = [2, 4]\n ys[1..2] = [10, 20]\n by[i in 1..2, k in 1..2] = i * ys[k]"
    assert value(expression, given) == approx(expected)


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
@pytest.mark.parametrize(
    ("expression", "function"),
    [
        ("tan(x) - 2 * x", lambda x: np.tan(x) - 2 * x),
        ("asin(x) - 1.2 * x", lambda x: np.arcsin(x) - 1.2 * x),
        ("acos(x) * x", lambda x: np.arccos(x) * x),
        ("atan(5 * x) - 2 * x", lambda x: np.arctan(5 * x) - 2 * x),
        ("tanh(3 * x) - x", lambda x: np.tanh(3 * x) - x),
        ("log10(x + 1) - x", lambda x: np.log10(x + 1) - x),
        ("prod(x + k / 2 for k in -1..1)", lambda x: (x - 0.5) * x * (x + 0.5)),
    ],
)
def test_on_a_variable(expression, function, sense):
    text = f"Find\n x in -0.6..0.9\nSatisfy\n goal G: {sense} {expression} target 0"
    values = function(np.linspace(-0.6, 0.9, 100_001))
    assert solve(text).goals["G"] == approx(getattr(values, sense[:3])(), abs=1e-5)
    assert msn.loads(text).warnings == []


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
@pytest.mark.parametrize(
    ("name", "function"),
    [("floor", math.floor), ("ceil", math.ceil), ("round", lambda v: math.floor(v + 0.5))],
)
def test_rounding_whole_variables(name, function, sense):
    found = solve(f"""
    Find
      a integer in 0..9
      b integer in 0..5
    Satisfy
      goal G: {sense} 10 * {name}((a + 2 * b) / 4) - 2.4 * a - 5.1 * b target 0
    """)
    values = [
        10 * function((a + 2 * b) / 4) - 2.4 * a - 5.1 * b for a in range(10) for b in range(6)
    ]
    assert found.goals["G"] == approx({"maximize": max, "minimize": min}[sense](values))


def test_rounding_a_continuous_variable():
    text = "Find\n x in 45..100\nSatisfy\n goal G: %s 100 * ceil(x / 20) - x target 0"
    assert solve(text % "minimize").goals == {"G": 240}
    assert "cannot be solved exactly" in errors(text % "maximize")[0].message


@pytest.mark.parametrize("seed", range(12))
def test_interpolate_is_right_for_any_shape(seed):
    draw = random.Random(seed)
    xs, ys = sorted(draw.sample(range(-20, 20), 6)), [draw.randint(-9, 9) for _ in range(6)]
    sense, most = draw.choice(["maximize", "minimize"]), draw.uniform(xs[1], xs[-1])
    text = f"""
    Find
      x <= {most}
    Satisfy
      goal G: {sense} interpolate(x, {xs}, {ys}) + 0.1 * x target 0
    """
    corners = [np.interp(x, xs, ys) + 0.1 * x for x in [*xs, most] if x <= most]
    assert solve(text).goals["G"] == approx({"maximize": max, "minimize": min}[sense](corners))
    assert (msn.loads(text).program.definitions, len(msn.loads(text).warnings)) == ([], 1)


@pytest.mark.parametrize("seed", range(20))
def test_when_against_enumeration(seed):
    draw = random.Random(seed)
    rules = [
        (draw.randint(-3, 3), draw.choice(["<=", ">=", "=="]), draw.randint(-4, 8), switch)
        for switch in draw.choices(["a", "not a", "b", "not b", "a * b", "max(a, b)"], k=3)
    ]
    c = [draw.randint(-5, 5) for _ in range(4)]
    lines = [
        f"constraint c{n}: x + {r[0]} * y {r[1]} {r[2]} when {r[3]}" for n, r in enumerate(rules)
    ]
    [found] = (
        msn.loads(
            "Find\n x integer in 0..5\n y integer in -2..3\n a binary\n b binary\nSatisfy\n"
            + "\n".join(lines)
            + f"\ngoal G: maximize {c[0]} * x + {c[1]} * y + {c[2]} * a + {c[3]} * b target 99"
        )
        .run(jobs=1)
        .scenarios
    )

    def holds(rule, x, y, a, b):
        on = {"a": a, "not a": 1 - a, "b": b, "not b": 1 - b, "a * b": a * b}.get(rule[3], a or b)
        over = x + rule[0] * y - rule[2]
        return not on or {"<=": over <= 0, ">=": over >= 0, "==": over == 0}[rule[1]]

    points = product(range(6), range(-2, 4), (0, 1), (0, 1))
    values = [np.dot(c, p) for p in points if all(holds(rule, *p) for rule in rules)]
    assert found.goals.get("G") == max(values, default=None)


def test_when_needs_only_the_bound_that_it_uses():
    text = "Find\n buy >= 0\n on binary\nSatisfy\n constraint least: buy >= 50 when on\n"
    assert solve(text + " goal G: maximize 60 * on - buy target 99").goals == {"G": 10}
    [error] = errors(text + " constraint none: buy <= 0 when not on")
    assert "`buy` needs an upper bound" in error.message


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("f(a) = f(a - 1)", "calls itself"),
        ("f(a) = a\n b = f(1, 2)", "takes 1 value, not 2"),
        ("f(a) = a + missing", "not declared"),
        ("abs(x) = 1", "define a new function"),
        ("b = abs(2 >= 1)", "`abs` cannot take a comparison"),
        ("b = max((2) >= (1), 0)", "`max` cannot take a comparison"),
        ("f(a) = a\n b = f(2 = 1)", "`f` cannot take a comparison"),
        ("constraint c: abs(x >= 1) <= 2", "`abs` cannot take a comparison"),
        ("b = asin(2)", "asin(2) has no value"),
        ("b = interpolate(30, [0, 10], [1, 2])", "outside the table"),
        ("b = interpolate(x, [0, 10, 10], [1, 2, 3])", "two points at x = 10"),
        ("constraint c: x <= 1 when x", "other than 0 or 1"),
        ("constraint c: x <= 1 when 2", "This is 2"),
    ],
)
def test_faults(lines, words):
    [error] = errors(f"Find\n x in 0..5\nSatisfy\n {lines}")
    assert words in error.message


@pytest.mark.parametrize("name", ["log2", "cosh", "sinh", "acot", "exp10", "median", "sign", "sqr"])
def test_no_hint_names_another_function(name):
    [error] = errors(f"Find\n x in 1..5\nSatisfy\n goal G: minimize {name}(x)")
    assert "Did you mean" not in error.hint
