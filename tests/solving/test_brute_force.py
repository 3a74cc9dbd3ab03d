"""Generated integer models against enumeration in exact fractions."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codemr_lang as msn

NAMES = "xyzw"
small = st.integers(-4, 4)


@st.composite
def domains(draw):
    kind = draw(st.sampled_from(["binary", "integer", "integer", "choices"]))
    if kind == "binary":
        return "binary", [0, 1]
    if kind == "choices":
        values = sorted(draw(st.sets(small, min_size=1, max_size=4)))
        return "in {" + ", ".join(map(str, values)) + "}", values
    low = draw(st.integers(-3, 1))
    high = low + draw(st.integers(0, 4))
    return f"integer in {low}..{high}", list(range(low, high + 1))


@pytest.fixture(autouse=True, scope="module")
def unexplained():
    """Conflicts have tests of their own, and without bounds their search can be slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("codemr_lang.questions.conflict.solve.explain", lambda engine: None)
        yield


def expressions(count):
    """Pairs of text and a function of the variables."""
    variable = st.integers(0, count - 1).map(lambda n: (NAMES[n], lambda v: v[n]))
    constant = small.map(lambda c: (f"({c})", lambda v: c))

    def binary(template, function):
        return lambda p: (
            template.format(p[0][0], p[1][0]),
            lambda v: function(p[0][1](v), p[1][1](v)),
        )

    def extend(inner):
        pair = st.tuples(inner, inner)
        return st.one_of(
            pair.map(binary("({} + {})", lambda a, b: a + b)),
            pair.map(binary("({} - {})", lambda a, b: a - b)),
            pair.map(binary("({} * {})", lambda a, b: a * b)),
            pair.map(binary("min({}, {})", min)),
            pair.map(binary("max({}, {})", max)),
            inner.map(lambda e: (f"abs({e[0]})", lambda v: abs(e[1](v)))),
        )

    return st.recursive(st.one_of(variable, variable, variable, constant), extend, max_leaves=6)


@st.composite
def models(draw):
    variables = draw(st.lists(domains(), min_size=2, max_size=4))
    expression = expressions(len(variables))
    relation = st.sampled_from(["<=", ">=", "<=", ">=", "="])
    constraints = draw(st.lists(st.tuples(expression, relation, small), max_size=2))
    sense = st.sampled_from(["maximize", "minimize", "match"])
    goal = st.tuples(expression, sense, st.integers(-12, 12), st.sampled_from([None, 1]))
    goals = draw(st.lists(goal, min_size=2, max_size=5))
    cuts = sorted(draw(st.sets(st.integers(1, len(goals)), min_size=1, max_size=3)))
    priorities = []
    for first, last in zip([0, *cuts], cuts, strict=False):
        row = st.tuples(*[st.integers(0, 3)] * (last - first))
        rows = draw(st.lists(row, min_size=1, max_size=5))
        priorities.append((range(first, last), rows, draw(st.sampled_from(["", "", "1", "25%"]))))
    return variables, constraints, goals, priorities


def text_of(variables, constraints, goals, priorities):
    lines = [
        "Find",
        *(f"{NAMES[n]} {domain}" for n, (domain, _) in enumerate(variables)),
        "Satisfy",
    ]
    lines += [
        f"constraint c{n}: {e[0]} {sign} {limit}" for n, (e, sign, limit) in enumerate(constraints)
    ]
    for n, (e, sense, target, scale) in enumerate(goals):
        lines.append(f"goal G{n}: {sense} {e[0]} target {target}" + " scale 1" * bool(scale))
    lines.append("Minimize")
    for n, (members, rows, tolerance) in enumerate(priorities, 1):
        lines.append(f"priority {n}: " + ", ".join(f"G{g}" for g in members))
        lines += ["weights (" + ", ".join(map(str, row)) + ")" for row in rows]
        lines += [f"tolerance {tolerance}"] * bool(tolerance)
    return "\n".join(lines)


def badness(goal, values):
    """Unwanted less wanted deviation."""
    (_, function), sense, target, scale = goal
    excess = Fraction(function(values) - target, scale or abs(target) or 1)
    return {"maximize": -excess, "minimize": excess, "match": abs(excess)}[sense]


def holds(constraint, values):
    (_, function), sign, limit = constraint
    left = function(values)
    return {"<=": left <= limit, ">=": left >= limit, "=": left == limit}[sign]


@given(models(), st.sampled_from([None, None, "SCIP"]))
def test_every_scenario_is_the_enumerated_optimum(model, solver):
    variables, constraints, goals, priorities = model
    run = msn.loads(text_of(*model)).run(jobs=1, solver=solver)
    points = product(*(values for _, values in variables))
    feasible = {
        v: [badness(g, v) for g in goals] for v in points if all(holds(c, v) for c in constraints)
    }
    for scenario, rows in zip(run.scenarios, product(*(p[1] for p in priorities)), strict=True):
        assert scenario.status == ("optimal" if feasible else "infeasible")
        if not feasible:
            continue
        left, best = feasible, []
        for (members, _, tolerance), row in zip(priorities, rows, strict=True):
            f = {
                v: sum(w * max(0, bad[g]) for g, w in zip(members, row, strict=True))
                for v, bad in left.items()
            }
            best.append(least := min(f.values()))
            most = least + {"": 0, "1": 1, "25%": Fraction(least, 4)}[tolerance]
            left = {v: bad for v, bad in left.items() if f[v] <= most}
        design = tuple(int(value) for value in scenario.variables.values())
        assert scenario.best == pytest.approx([float(b) for b in best], abs=1e-7)
        assert design in left
        assert sum(left[design]) == min(map(sum, left.values()))
        assert list(scenario.goals.values()) == pytest.approx([g[0][1](design) for g in goals])


@given(models())
def test_reuse_changes_no_goal_value(model):
    study = msn.loads(text_of(*model))
    proven, solved = study.run(jobs=1), study.run(jobs=1, reuse=False)
    for one, other in zip(proven.scenarios, solved.scenarios, strict=True):
        assert (one.status, one.goals) == (other.status, other.goals)
        assert one.best == pytest.approx(other.best, abs=1e-7)
