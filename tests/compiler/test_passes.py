"""One test for every pass: at generated points, the problem after it agrees with the evaluator.

A new pass needs only a formula below that sets it off.
"""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.compiler import passes
from codemr_lang.compiler.agreement import Agreement
from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.passes import counting, linking
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Request
from codemr_lang.solving.stage.objective import terms_of
from codemr_lang.solving.stage.route import Route
from codemr_lang.solving.stage.stage import Stage, signed

OPTIONAL = passes.optional()
CHOICES = {"all": [], "none": OPTIONAL}
CHOICES |= {f"only {name}": [n for n in OPTIONAL if n != name] for name in OPTIONAL}
CHOICES |= {f"without {name}": [name] for name in OPTIONAL}

DOMAINS = {
    "x": ["in 0..8", "in 0..8", "in 4..4", "in 0..0", "in -2..6"],
    "y": ["in 0..6", "in 1..5", "in 3..3", "integer in 0..4"],
    "size": ["in 16..16", "in 4..25", "integer in 9..9", "in 4000..4000"],
    "far": ["in 99.6..100.4", "in 99.6..100.4", "in 100..100", "integer in 99..101"],
    "price": ["in 300..340", "in 0..2", "in 5..5"],
    "d": ["in {0, 1, 4}", "in {2, 3}", "in {5}"],
    "a": ["binary"],
    "b": ["binary", "binary", "integer in 1..1"],
    "n": ["integer in 0..5", "integer in -2..2"],
}
FORMULAS = [
    "x",
    "n - y",
    "sum(x for i in 1..3 if i > 5)",
    "0 * y",
    "sqrt(size)",
    "size^3 / 1000 + log(size)",
    "x / size + 100 / far",
    "atan(size / 10) + asin(y / 6)",
    "exp(y / 3) + sin(x)",
    "sqrt(x) + log(y)",
    "max(x, y, sqrt(size)) - abs(n - 1)",
    "min(x, 2 * y) + max(a, b)",
    "floor(n / 2) + ceil(d / 3)",
    "1 / d + d * x",
    "interpolate(y, [0, 2, 5], [1, 7, 8])",
    "a * interpolate(x, [2, 4, 8], [1, 7, 8])",
    "x * a + 3 * x * b",
    "x * n + 2 * x * y",
    "far^3 - 300 * far^2 + 3e4 * far - 1e6",
]
RULES = ["a + b <= 1", "a + b = 1", "x <= 1000 * a", "y + 500 * b <= 502", "x + y <= 9", "y = 3"]
COUNTS = ["maximize {} target 4", "minimize {} target 2", "maximize 9 - {} / 7 target 6"]


def generated(seed):
    """A model, and points at the ends of its ranges, at 0 and between."""
    draw = random.Random(seed)

    def formula(*first):
        parts = [*first, *draw.sample(FORMULAS, draw.randint(1 - len(first), 1))]
        return " + ".join(f"{draw.choice([1, -1, 2.5, 20])} * ({part})" for part in parts)

    lines = ["Find", *(f"{name} {draw.choice(kinds)}" for name, kinds in DOMAINS.items())]
    lines += ["Satisfy", f"goal G: {draw.choice(['minimize', 'maximize', 'match'])}"]
    lines += [f"{formula(FORMULAS[seed % len(FORMULAS)])} target {draw.choice([0, 7, 5000])}"]
    lines += [f"goal H: maximize {formula()} + {draw.choice([0, 1])} * price * y target 50"]
    rules = [*draw.sample(RULES, 2), f"{formula()} {draw.choice(['<= 30', '>= -5', '<= 0'])}"]
    rules += [f"{formula()} <= 12 when {draw.choice(['a', 'not b'])}"] * draw.randint(0, 1)
    if seed % 5 == 0:  # binaries which a goal counts and another binary switches off
        count = "sum(e[i] for i in 1..6)"
        lines.insert(lines.index("Satisfy"), "e[1..6] binary")
        lines[-1] = f"goal H: {draw.choice(COUNTS).format(count)}"
        rules += [f"{count} <= 4 * a"]
    lines += [f"constraint c{n}: {rule}" for n, rule in enumerate(rules)]
    model = msn.loads("\n".join(lines)).model

    def value(v):
        if v.choices or v.integer:
            return float(draw.choice(v.choices or range(int(v.low), int(v.high) + 1)))
        return draw.choice([v.low, v.high, max(v.low, 0), max(v.low, min(3, v.high)), None])

    def point():
        drawn = ((v, value(v)) for v in model.variables)
        return [draw.uniform(v.low, v.high) if at is None else at for v, at in drawn]

    designs = [Evaluation(model, point()) for _ in range(200)]
    return model, [d for wanted in (True, False) for d in [*filter(verdict(wanted), designs)][:3]]


def is_feasible(design):
    return not any(design.violations()) and all(map(math.isfinite, design.goals()))


def verdict(wanted):
    return lambda design: is_feasible(design) == wanted


@pytest.fixture(autouse=True)
def even_for_small_models(monkeypatch):
    monkeypatch.setattr(counting, "_FEWEST", 2)
    monkeypatch.setattr(linking, "_FEWEST", 1)


@pytest.fixture(scope="module")
def cases():
    return [generated(seed) for seed in range(3 * len(FORMULAS))]


def solved_at(route, lowered, columns, costs):
    """The solver's answer, with the design fixed and the rest left to it."""
    program = route.program
    # The columns that come after lowering, such as amounts, stand for variables.
    own = [*range(len(route.model.variables)), *range(len(lowered.low), len(program.low))]
    if not all(program.low[n] - 1e-9 <= columns[n] <= program.high[n] + 1e-9 for n in own):
        return None
    omitted = route.omitted(Stage(costs))
    request = Request(
        terms_of(program, costs), (), {n: (columns[n],) * 2 for n in own}, omitted=omitted
    )
    answer = route.solver_for(omitted).solve(request)
    assert answer.status in ("optimal", "infeasible", "undecided")
    return answer if answer.status == "optimal" else None


@pytest.mark.parametrize("choice", CHOICES)
def test_the_problem_after_the_passes_agrees_with_the_evaluator(choice, cases):
    without = tuple(CHOICES[choice])
    for seed, (model, designs) in enumerate(cases):
        lowered = lower(model, without=without)
        route = Route(model, lowered, Options(without=without))
        for n, design in enumerate(designs):
            values, feasible = design.values[: len(model.variables)], is_feasible(design)
            columns, costs = route.program.columns_at(values), signed(model.goals)[n % 2]
            answer = solved_at(route, lowered, columns, costs)
            assert (answer is not None) == feasible, (seed, values)
            if feasible:
                deviations = map(type(model.goals[0]).deviations, model.goals, design.goals())
                worth = costs @ np.ravel(list(deviations))
                assert answer.bound == approx(worth, rel=1e-5, abs=1e-5), (seed, values)
                assert answer.point[: len(values)] == approx(values, abs=1e-6), (seed, values)
                assert Agreement(model, route.compiled).difference(design, True) == ""


@pytest.mark.parametrize("name", OPTIONAL)
def test_the_models_set_each_pass_off(name, cases):
    def shape(model, without):
        program = Compiled(lower(model, without=without), without).scaled
        return program.rows, program.omitted and program.omitted(frozenset([0])).rows

    changed = [shape(model, [name]) != shape(model, []) for model, designs in cases if designs]
    assert sum(changed) >= 2


def test_the_points_are_of_both_kinds(cases):
    verdicts = [is_feasible(design) for _, designs in cases for design in designs]
    assert min(verdicts.count(True), verdicts.count(False)) > 100


@pytest.mark.parametrize("part", ["limit", "coefficient", "bound", "definition"])
def test_a_wrong_number_is_a_difference(part):
    study = msn.loads(
        "Find\n x in 1..9\n y in 0..9\nSatisfy\n constraint c: sqrt(x) + y <= 8\n"
        " goal G: maximize x + y target 20"
    )
    compiled = Compiled(study.program)
    (row, *rows), [definition] = compiled.scaled.rows, compiled.scaled.definitions
    change, place = {
        "limit": ({"rows": [row._replace(limit=row.limit * 0.999), *rows]}, "`c`"),
        "coefficient": ({"rows": [row._replace(terms=row.terms | {1: 0.0}), *rows]}, "`c`"),
        "bound": ({"high": [high / 4 for high in compiled.scaled.high]}, "a bound"),
        "definition": ({"definitions": [definition._replace(origin=1.0)]}, "a rewritten formula"),
    }[part]
    compiled.scaled = replace(compiled.scaled, **change)
    design = Evaluation(study.model, [4.0, 1.0])  # well inside the constraint
    assert Agreement(study.model, compiled).difference(design, True) == place


def test_a_pass_is_switched_off_by_its_name(cli, first):
    assert "Answer" in cli("run", first, "--no-figures", MSN_WITHOUT="scaling, rates").stdout
    assert "no optional pass" in cli("run", first, code=2, MSN_WITHOUT="switching").stderr
