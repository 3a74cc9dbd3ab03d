"""`spread`, `DCI`, `EMI` and `robust`."""

import json
import random
from pathlib import Path

import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.model.evaluate import Evaluation
from tests.support import errors, solve

ROD = Path(__file__).with_name("rod.msn")
BY_HAND = Path(__file__).parents[2] / "benchmarks/models/rod-by-hand.msn"


def text(satisfy, vary="a by 0.5", find="x in 1..10"):
    return f"Given\n a = 2\n vary {vary}\nFind\n {find}\nSatisfy\n {satisfy}\n"


def goals_at(source, *design):
    return Evaluation(msn.loads(source).model, design).goals()


# Each keeps a positive argument positive, so that they nest freely.
FORMS = [
    *("({} + {})", "({} * {})", "({} / {})", "(1 + {})^atan({})", "{}^2", "{}^-1.5", "sqrt({})"),
    *("exp(-atan({}))", "log(1 + {})", "log10(1 + {})", "(2 + sin({}))", "(2 + cos({}))"),
    *("tan(atan({}) / 2)", "asin(1 / (2 + {}))", "acos(1 / (2 + {}))", "tanh({})"),
    *("(0.1 + abs({} - 1.1 * {}))", "min({}, {}, 1.5)", "max({}, {}, {})", "mean({}, {})"),
    *("prod({}, {}, {})", "interpolate(atan({}), [0, 0.6, 1, 2], [1, 3, 2, {}])"),
]


def generated(draw, depth, form=None):
    if not depth:
        return draw.choice(["a", "x", "y", "0.7"])
    form = form or draw.choice(FORMS)
    return form.format(*(generated(draw, depth - 1) for _ in range(form.count("{}"))))


@pytest.mark.parametrize("form", FORMS)
def test_spreads_against_finite_differences(form):
    draw, h = random.Random(form), 1e-6
    for depth in (1, 2, 3):
        f = generated(draw, depth, form)
        find = "Find\n x in 0.1..3\n y in 0.1..3\n"
        plain = f"{find} a in 0..9\nSatisfy\n goal G: match {f} target 0"
        model = msn.loads(plain).model
        point = [draw.uniform(0.2, 2), draw.uniform(0.2, 2), 1.3]
        expected = 0
        for n, band in enumerate([1, 2 * point[1], 3]):
            up, down = ([v + s * (k == n) for k, v in enumerate(point)] for s in (h, -h))
            rise = Evaluation(model, up).goals()[0] - Evaluation(model, down).goals()[0]
            expected += abs(rise) / (2 * h) * band
        given = "Given\n a = 1.3\n vary x by 1e-5, y by 0.002%, a by 3e-5\n"
        varied = f"{given}{find}Satisfy\n goal G: match 1e5 * spread({f}) target 0"
        assert goals_at(varied, *point[:2]) == approx([expected], rel=1e-5, abs=1e-6), f


def test_the_rod_agrees_with_its_derivatives_by_hand():
    ours, theirs = (msn.load(path).model for path in (ROD, BY_HAND))
    draw = random.Random(1)
    for _ in range(50):
        design = [draw.uniform(v.low, v.high) for v in ours.variables]
        assert Evaluation(ours, design).goals() == approx(Evaluation(theirs, design).goals())


def test_indices_on_both_sides():
    goals = ["DCI(a * x >= 2)", "DCI(a * x <= 20)", "EMI(a * x >= 2, 3)", "emi(a * x <= 20, 12)"]
    lines = "\n".join(f"goal G{n}: maximize {g} target 1" for n, g in enumerate(goals))
    assert goals_at(text(lines), 4) == approx([6 / 2, 12 / 2, 6 / 5, 12 / 4])


@pytest.mark.parametrize(("x", "spread"), [(2, 1), (4.5, 2), (5, 3), (8, 3)])
def test_across_a_kink_the_steeper_side_counts(x, spread):
    goal = "goal G: minimize spread(interpolate(x, [0, 5, 10], [0, 5, 20])) target 0"
    assert goals_at(text(goal, "x by 1"), x) == approx([spread])


def test_a_kink_is_solved():
    rules = "constraint c: interpolate(x, [0, 5, 10], [0, 5, 20]) <= 6.5 robust"
    found = solve(text(f"{rules}\n goal G: maximize x target 10", "x by 1"))
    assert found.design.variables["x"] == approx(4.5)


@pytest.mark.parametrize(
    ("rule", "find", "best"),
    [
        ("a * x <= 10 robust", "x in 1..10", 4),
        ("a * x <= 10 robust", "x in -10..10", 4),
        ("10 >= a * x\n  robust", "x in 1..10", 4),
        ("a * x <= -3 robust", "x in -10..10", -2),
        ("a * x = 10 within 5 robust", "x in 1..10", 6),
    ],
)
def test_a_linear_model_stays_linear(rule, find, best):
    source = text(f"constraint c: {rule}\n goal G: maximize x target 20", find=find)
    assert msn.loads(source).program.kind == "linear"
    assert solve(source).design.variables["x"] == approx(best)


@pytest.mark.parametrize("marks", ["robust when on", "when on robust"])
def test_a_switched_robust_constraint(marks):
    rules = f"constraint c: a * x <= 10 {marks}\n goal G: maximize x + 7 * on target 20"
    found = solve(text(rules, find="x in 1..10\n on binary")).design.variables
    assert found == approx({"x": 4, "on": 1})


def test_indexed_entries_and_own_functions():
    source = """Given
      set S = {A, B}
      c[S] = {A: 2, B: 4}
      safe(v) = v + spread(v)
      vary c[B] by 25%, x by 0.05 * c[A]
    Find
      x[S] in 0..10
    Satisfy
      goal G[s in S]: minimize safe(c[s] * x[s]) target 0"""
    assert goals_at(source, 1, 3) == approx([2 + 0.2, 12 + 3 + 0.4])


def test_a_robust_constraint_that_does_not_truly_hold_is_reported(cli):
    rules = "constraint c: x^2 <= 15 robust\n goal G: maximize x target 20"
    Path("m.msn").write_text(text(rules, "x by 3"))
    ran = cli("run", "m.msn", "--out", "r")
    x = 24**0.5 - 3  # x² + 6x = 15
    [found] = json.loads(Path("r/results.json").read_text())["robustness"][0]["responses"]
    assert [found[k] for k in ("value", "first_order", "worst")] == approx([x * x, 15, 24], 1e-4)
    assert found["differs"] and not found["holds"]
    for output in (ran.stdout, cli("show", "r", "1").stdout):
        assert "not met at the true worst value: c" in " ".join(output.split())
        assert "First order is far" in output


@pytest.mark.parametrize(
    ("line", "vary", "message", "place"),
    [
        ("goal G: maximize DCI(x >= 1) target 1", "a by 1", "is 0, so it has no", "DCI(x >= 1)"),
        ("goal G: maximize DCI(x) target 1", "x by 1", "takes a response", "x"),
        ("goal G: minimize spread(floor(x)) target 1", "x by 1", "jumps", "floor(x)"),
        ("constraint c: a * x = 3 robust", "a by 1", "An equation", "a * x = 3"),
        ("constraint c: spread(sqrt(a - 2)) <= x", "a by 1", "no finite slope", "sqrt(a - 2)"),
        ("constraint c: spread(x) <= 1", "x by spread(a)", "only in the value", "spread(a)"),
        ("constraint c: spread(x) <= 1", "b by 1", "not declared", "b"),
        ("d = 2 * x\n constraint c: spread(d) <= 1", "d by 1", "not a number that is given", "d"),
        ("d = spread(x)\n constraint c: x <= d", "x by d", "circle", "d"),
    ],
)
def test_faults(line, vary, message, place):
    [error] = errors(text(line, vary))
    assert message in error.message and error.span.text == place


def test_a_spread_needs_vary():
    [error] = errors("Find\n x in 0..1\nSatisfy\n constraint c: x <= 1 robust")
    assert "nothing varies" in error.message


def test_a_spread_that_can_be_0_is_warned_of():
    study = msn.loads(text("goal G: maximize DCI(a * x <= 9) target 3", find="x in 0..4"))
    assert any("spread can be 0" in w.message for w in study.program.warnings)


def test_own_names_win():
    source = """Given
      fit = 1
      from = 2
      linear = fit + from
      robust = fit if linear > 0 else from
      spread(x) = 2 * x
      DCI(v) = v + 1
    Find
      x in 0..9
    Satisfy
      constraint c: x <= robust
      goal G: maximize DCI(spread(x)) + linear target 9"""
    assert goals_at(source, 1) == [6]
