"""Each record in the table of operators agrees with its own value, at sampled arguments."""

import math
import random
from fractions import Fraction
from itertools import product
from typing import get_args

import pyscipopt as scip
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.compiler.agreement import Agreement
from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Definition, Program
from codemr_lang.model.evaluate import Evaluation, apply
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.operators import OPERATORS, on_numbers, slope_range
from codemr_lang.solving.solvers.scip_formulas import Formulas
from codemr_lang.syntax.keywords import FUNCTIONS

ENDS = [-math.inf, -7.3, -2.0, -1.0, -0.4, 0.0, 0.3, 0.5, 1.0, 2.0, 3.0, 8.1, math.inf]
COUNTS = {"*": 2, "unbounded *": 2, "/": 2, "^": 2, "min": 3, "max": 3, "inside": 3}
each_operator = pytest.mark.parametrize("operator", get_args(Operator))


def samples(operator):
    """Ranges for the arguments, each time with a point in them. That is often an end, or 0."""
    draw = random.Random(operator)
    for _ in range(1500):
        ranges = [tuple(sorted(draw.sample(ENDS, 2))) for _ in range(COUNTS.get(operator, 1))]
        if operator == "inside":
            ranges[1:] = (-1.0, -1.0), (2.0, 2.0)
        elif ranges[1:] and draw.random() < 0.6:
            ranges[1] = (draw.choice(ENDS[1:-1]),) * 2
        ends = [(max(low, -20.0), min(high, 20.0)) for low, high in ranges]
        yield (
            ranges,
            [draw.choice([a, b, min(max(0.0, a), b), draw.uniform(a, b)]) for a, b in ends],
        )


def within(value, span, room=1e-9):
    return span[0] - room * (1 + abs(value)) <= value <= span[1] + room * (1 + abs(value))


def difference(operator, at, n):
    """The slope in argument n, or None if it is not the same on both sides."""
    values = [apply(operator, [*at[:n], at[n] + h, *at[n + 1 :]]) for h in (-1e-6, 0, 1e-6)]
    left, right = (values[1] - values[0]) / 1e-6, (values[2] - values[1]) / 1e-6
    return (left + right) / 2 if abs(left - right) < 1e-4 * (1 + abs(left)) else None


def test_each_operator_has_a_record_and_each_function_a_name():
    assert list(OPERATORS) == list(get_args(Operator))
    assert {name for name in OPERATORS if name.isalpha()} - set(FUNCTIONS) == {"inside"}
    assert all(record.latex.count("@") == 1 for record in OPERATORS.values() if record.latex)


@each_operator
def test_the_domain_is_just_where_there_is_a_value(operator):
    record = OPERATORS[operator]
    for ranges, at in samples(operator):
        missing = math.isnan(apply(operator, at))
        exact, wide = record.domain(*zip(at, at, strict=True)), record.domain(*ranges)
        assert missing == bool(exact and exact.excludes(at[exact.argument], at[exact.argument]))
        assert not missing or wide.excludes(*ranges[wide.argument])


@each_operator
def test_bounds_hold_each_value_and_backward_bounds_each_argument(operator):
    record = OPERATORS[operator]
    for ranges, at in samples(operator):
        if not math.isnan(value := apply(operator, at)):
            assert within(value, record.bounds(*ranges)), (ranges, at)
            allowed = record.backward((value, value), *ranges)
            assert all(within(x, allowed) for x, r in zip(at, ranges, strict=True) if r[0] < r[1])


@each_operator
def test_slopes_are_those_of_differences(operator):
    checked = 0
    for (ranges, at), n in product(samples(operator), range(COUNTS.get(operator, 1))):
        if (
            ranges[n][0] < at[n] < ranges[n][1]
            and (slope := difference(operator, at, n)) is not None
        ):
            assert within(slope, slope_range(operator, n, ranges), 1e-4), (ranges, at)
            if operator != "^" or at[0] != 0:  # a base of 0 has no logarithm
                found = OPERATORS[operator].slope(on_numbers, n, *at)
                assert found == approx(slope, rel=1e-4, abs=1e-4), at
                checked += 1
    assert checked > 40


@pytest.mark.parametrize(
    "formula",
    ["x * d", "x / d", "d / x", "x^d", "d^x", "min(x, d)", "max(x, d)"]
    + [f"{o}(x * d)" for o, r in OPERATORS.items() if o not in COUNTS and r.shape != "stepped"],
)
def test_symbolic_slopes_are_those_of_differences(formula):
    def value(expression, d):
        text = f"Given\n d = {d}\n vary d by 0.01\nFind\n x in 0.1..1\nSatisfy\n"
        model = msn.loads(f"{text} goal G: minimize x + {expression} target 1").model
        return Evaluation(model, [0.7]).goals()[0] - 0.7

    slope = (value(formula, 0.400001) - value(formula, 0.399999)) / 2e-6
    assert value(f"spread({formula})", 0.4) == approx(0.01 * abs(slope), abs=1e-8)


@each_operator
def test_whole_numbers_and_steps(operator):
    record, count = OPERATORS[operator], COUNTS.get(operator, 1)
    for step, multiples in product([1, Fraction(1, 4)], product(range(-3, 9), repeat=count)):
        at = [float(step * k) for k in multiples]
        ranges = list(zip(at, at, strict=True))
        if not math.isnan(value := apply(operator, at)):
            assert not record.whole([x.is_integer() for x in at], ranges) or value.is_integer()
            found = record.step([Fraction(step)] * count, ranges)
            assert found is None or Fraction(value) % found == 0


@each_operator
def test_a_factor_of_0_makes_the_value_0(operator):
    for (_, at), n in product(samples(operator), OPERATORS[operator].factors):
        assert not abs(apply(operator, [*at[:n], 0.0, *at[n + 1 :]])) > 0


@pytest.mark.parametrize("operator", [o for o in OPERATORS if o not in COUNTS])
def test_the_compiled_form_has_the_same_value(operator):
    """Unless told otherwise, the compiler takes a kink for `max` and a step for `floor`."""
    checked = 0
    for low, high in (1, 7), (-7, -1):
        if not math.isnan(apply(operator, [0.13 * low])):
            text = f"Find\n x integer in {low}..{high}\nSatisfy\n"
            model = msn.loads(f"{text} goal G: match {operator}(0.13 * x) target 1").model
            agreement = Agreement(model, Compiled(lower(model)))
            for x in range(low, high + 1):
                assert not agreement.difference(Evaluation(model, [x]), feasible=True), x
                checked += 1
    assert checked


def by_scip(operator, at, size, fixed, origin, inline):
    """The value that SCIP finds for a definition, with its first argument held by a row or by its
    bounds. Columns are scaled as the compiler would do it."""
    value = apply(operator, at)
    origin, unit = origin * value, abs(value)
    reach = math.pi / 2 if operator in ("asin", "atan") else math.inf
    ends = [(min(max(end * unit, -reach), reach) - origin) / unit for end in (-2, 2)]
    arguments = Sum({0: size}, at[0] - size), *(Sum(None, x) for x in at[1:])
    program = Program([float(fixed), ends[0]], [1.0 if fixed else 1.5, ends[1]], [False] * 2)
    program.definitions.append(Definition(1, "=", operator, arguments, unit, origin))
    model, formulas = loaded(program, inline)
    found = model.addVar(lb=None)
    model.addCons(formulas.columns[0] == 1)
    model.addCons(formulas._sum({1: 1.0}) - found == 0)
    model.optimize()
    return origin + unit * model.getVal(found)


def loaded(program, inline):
    model = scip.Model()
    model.hideOutput()
    columns = [model.addVar(lb=a, ub=b) for a, b in zip(program.low, program.high, strict=True)]
    formulas = Formulas(program, columns, inline)
    for constraint in formulas.definitions(()):
        model.addCons(constraint)
    return model, formulas


# The compiler makes the others linear.
FOR_SCIP = [o for o, r in OPERATORS.items() if r.shape != "stepped" and o != "inside"]


@pytest.mark.parametrize("operator", FOR_SCIP)
def test_scips_formula_has_the_same_value(operator):
    checked = 0
    for x, share in (0.6, 1), (-0.6, 1), (3e-11, 1), (2e8, 1), (2e8, 1e-7):
        at = [x, 3.0, 0.2][: COUNTS.get(operator, 1)]
        if math.isnan(apply(operator, at)) or (operator in ("sin", "cos") and x > 1):
            continue
        for options in product([False, True], [0.0, 0.9], [False, True]):
            found = by_scip(operator, at, x * share, *options)
            assert found == approx(apply(operator, at), rel=1e-5, abs=0), (at, share, options)
            checked += 1
    assert checked >= 16


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("size", [1e-10, 1.0, 1e14])
def test_a_fixed_column_holds_its_definition(size, inline):
    program = Program([0.0, 9 * size], [4.0, 9 * size], [False] * 2)
    program.definitions.append(Definition(1, "=", "^", (Sum({0: size**0.5}), Sum(None, 2.0))))
    model, formulas = loaded(program, inline)
    model.optimize()
    assert model.getVal(formulas.columns[0]) == approx(3, rel=1e-5)


def test_fixed_arguments_without_a_value_are_infeasible():
    program = Program([0.0, -9.0], [0.0, 9.0], [False] * 2)
    program.definitions.append(Definition(1, "=", "log", (Sum({0: 1.0}),)))
    model, _ = loaded(program, inline=True)
    model.optimize()
    assert model.getStatus() == "infeasible"
