"""Faults that users of similar tools reported, by tool and report number.

MiniSom 152 and 173 are in test_isom.py, and Pyomo 3456 in test_workers.py.
"""

import json
import math
import random

import numpy as np
import pytest
from pytest import approx
from support import errors, solve

import codemr_lang as msn
from codemr_lang.compiler.compiled import Compiled
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Answer, Request

TEN = "Find\n x integer in 0..20\nSatisfy\n constraint most: x <= 10\n goal G: maximize x target 20"


def with_x(answer, x):
    return np.array([x, *answer.point[1:]])


def test_pulp_711_out_of_time_with_a_valid_point(stand_in):
    stand_in(lambda answer, call: Answer("stopped", with_x(answer, 8), answer.bound))
    found = msn.loads(TEN).run(jobs=1).scenario(1)
    assert (found.status, found.variables) == ("feasible", {"x": 8})
    assert found.gap == approx((0.6 - 0.5) / 0.6)


@pytest.mark.parametrize("claim", ["stopped", "optimal"])
def test_pulp_711_an_invalid_point_is_refused(stand_in, claim):
    stand_in(lambda answer, call: Answer(claim, with_x(answer, 15), answer.bound))
    found = msn.loads(TEN).run(jobs=1).scenario(1)
    assert (found.status, found.variables) == ("unsolved", {})
    assert "breaks `most` by 5" in found.note


def test_pulp_711_out_of_time_with_no_point(stand_in):
    stand_in(lambda answer, call: Answer("stopped"))
    assert msn.loads(TEN).run(jobs=1).scenario(1).status == "unsolved"


def market_split(rows=5, columns=40):
    """Small, and far too hard to close in a second (Cornuéjols and Dawande)."""
    draw = random.Random(1)
    lines = ["Find", *(f"x{j} binary" for j in range(columns)), "Satisfy"]
    for i in range(rows):
        a = [draw.randrange(100) for _ in range(columns)]
        terms = " + ".join(f"{c} * x{j}" for j, c in enumerate(a))
        lines.append(f"goal G{i}: match {terms} target {sum(a) // 2} scale 1")
    return "\n".join(lines)


@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
def test_a_real_time_limit_gives_feasible_with_a_gap(solver):
    found = msn.loads(market_split()).run(time_limit=0.5, solver=solver).scenario(1)
    assert found.status == "feasible"
    assert 0 < found.gap <= 1


@pytest.mark.parametrize("reuse", [True, False])
def test_a_scenario_without_a_design_does_not_stop_the_others(stand_in, reuse):
    stand_in(lambda answer, call: Answer("stopped") if call == 2 else answer)
    text = (
        TEN + "\n goal H: minimize x target 0\nMinimize\n priority 1: G, H\n weights (1, 0), (0, 1)"
    )
    assert [s.status for s in msn.loads(text).run(jobs=1, reuse=reuse).scenarios] == [
        "optimal",
        "unsolved",
    ]


def test_a_false_infeasible_under_a_hold_is_not_believed(stand_in):
    stand_in(lambda answer, call: Answer("infeasible") if call == 2 else answer)
    text = TEN + "\nFind\n y in 0..3\nSatisfy\n goal H: maximize y target 5"
    assert solve(text + "\nMinimize\n priority 1: G\n priority 2: H", jobs=1).goals == {
        "G": 10,
        "H": 3,
    }


@pytest.mark.parametrize("constant", [100_000, 10**9])
@pytest.mark.parametrize("scale", ["", "scale 1"])
def test_highs_1259_a_large_constant_hides_nothing(constant, scale):
    found = solve(f"""
    Find
      x[1..3] binary
    Satisfy
      constraint room: 6 * x[1] + 5 * x[2] + 5 * x[3] <= 10
      goal Value: maximize 7 * x[1] + 5 * x[2] + 5 * x[3] + {constant} target {2 * constant} {scale}
    """)
    assert found.goals["Value"] == constant + 10


@pytest.mark.parametrize("big", ["1e9", "1e12"])
@pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])
def test_highs_1721_a_big_m_does_not_leak(big, solver):
    text = f"""
    Find
      x >= 100
      b binary
    Satisfy
      constraint link: x <= {big} * b
      goal Cost: minimize x + 1000 * b target 0
    """
    assert solve(text, solver=solver).goals["Cost"] == 1100
    assert "badly scaled" in msn.loads(text).warnings[0].message


def test_highs_2943_binaries_are_one_and_zero(stand_in, tmp_path):
    stand_in(lambda answer, call: answer._replace(point=answer.point - 1e-13))
    text = "Find\n a binary\n b binary\nSatisfy\n goal G: maximize a - b target 2"
    msn.loads(text).run(jobs=1, out=tmp_path, figures=False)
    assert '"variables": {"a": 1, "b": 0}' in (tmp_path / "results.json").read_text()
    assert (tmp_path / "scenarios.csv").read_text().endswith(",1,0\n")


def test_moa_198_a_first_optimum_just_short_of_whole(stand_in):
    def short(answer, call):
        return (
            answer._replace(point=answer.point - 2e-6, bound=answer.bound * (1 - 4e-8))
            if call == 1
            else answer
        )

    stand_in(short)
    text = """
    Find
      x integer in 54..60
      y integer in 0..9
    Satisfy
      goal A: minimize x target 0
      goal B: maximize y target 10
    Minimize
      priority 1: A
      priority 2: B
    """
    assert solve(text, jobs=1).goals == {"A": 54, "B": 9}


def test_pyaugmecon_2_a_zero_target_and_a_constant_goal(tmp_path):
    text = """
    Find
      x in 0..4
    Satisfy
      goal Zero: minimize x target 0
      goal More: maximize x target 4
      goal Same: maximize 3 target 5
    Minimize
      priority 1: Zero, More, Same
        weights lattice 4
    """
    msn.loads(text).run(out=tmp_path)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert set(saved["map"]["goals"]["Same"]) == {3}
    assert all(math.isfinite(v) for cells in saved["map"]["goals"].values() for v in cells)
    assert (tmp_path / "figures/isom-goals.png").stat().st_size > 10_000


def test_pulp_254_only_the_conflict_is_named():
    text = """
    Find
      x in 0..4
      y in 0..4
    Satisfy
      constraint enough: x + y >= 10
      constraint close: x - y <= 3
      goal G: minimize x target 0
    """
    conflict = msn.loads(text).run().results.conflict
    assert [(part.name, part.line) for part in conflict.parts] == [
        ("enough", 6),
        ("x <= 4", 3),
        ("y <= 4", 4),
    ]
    assert [(r.name, r.change) for r in conflict.repairs] == [("enough", -2)]


def test_pulp_87_members_that_differ_by_a_sign():
    found = solve("""
    Given
      set S = {"a-b", "a b", a_b, Zürich}
      most[S] = [1, 2, 3, 4]
    Find
      x[s in S] in 0..most[s]
    Satisfy
      goal G: maximize sum(x[s] for s in S) target 20
    """)
    assert found.variables == {"x[a-b]": 1, "x[a b]": 2, "x[a_b]": 3, "x[Zürich]": 4}


READS = 'Given\n set S = {a, b}\n d[S] = read "d.csv"\nFind\n x[s in S] in 0..d[s]'


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_linopy_707_and_pyomo_461_rows_by_label_with_or_without_a_mark(tmp_path, mark):
    (tmp_path / "d.csv").write_bytes(mark + b"s,d\nb,2\na,1\n")
    assert [v.high for v in msn.loads(READS, folder=tmp_path).model.variables] == [1, 2]


@pytest.mark.parametrize(("row", "column"), [("a,", 2), (",1", 1)])
def test_linopy_713_a_blank_value_or_key(tmp_path, row, column):
    (tmp_path / "d.csv").write_text(f"s,d\nb,2\n{row}\n")
    [error] = errors(READS, folder=tmp_path)
    assert str(error).startswith("d.csv:3:")
    assert error.message.startswith(f"Row 3, column {column}:")


def test_lark_1440_names_that_start_like_keywords():
    names = ["integer_cost", "summary", "goal2", "level", "format", "index", "settings", "iff"]
    text = "Find\n" + "".join(f" {name} in 0..1\n" for name in names)
    assert (
        list(solve(f"{text}Satisfy\n goal G: maximize {'+'.join(names)} target 9").variables)
        == names
    )


def test_a_false_proof_is_caught_by_another_scenarios_design(stand_in):
    wrong = []

    def spoil(answer, call):
        """Call the first design found optimal for the second row of weights too."""
        wrong.append(answer.point)
        return Answer("optimal", wrong[0], 1e9) if call == 2 else answer

    stand_in(spoil)
    text = (
        TEN
        + "\n goal H: minimize x target 0\nMinimize\n priority 1: G, H\n"
        + "weights (1, 0), (0.1, 0.9), (0, 1)"
    )
    found = msn.loads(text).run(jobs=1, reuse=False).scenarios
    assert [s.variables["x"] for s in found] == [10, 0, 0]


def test_the_time_limit_is_for_each_solve_though_the_clock_of_highs_runs_on():
    rows = "constraint a: x + 2 * y <= 4\n constraint b: 3 * x + y <= 6"
    study = msn.loads(f"Find\n x >= 0\n y >= 0\nSatisfy\n {rows}\n goal G: maximize x + y target 9")
    solver = solvers.load(Compiled(study.program), Options(time_limit=0.5))
    request = Request({study.program.deviations[0].under: 1.0})
    while solver.solver.solver.highs.getRunTime() < 0.6:
        assert solver.solve(request).status == "optimal"
