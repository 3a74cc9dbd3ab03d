"""Published problems, each with its published answer."""

import csv
import json

import pytest
from pytest import approx
from support import DATA, solve

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES

ADVERTISING = """
Find
  a >= 0
  b >= 0
Satisfy
  constraint budget: 100 * a + 60 * b <= 600
  goal A: maximize 7 * a + 3 * b target 40 scale 1
  goal B: maximize 10 * a + 5 * b target 60 scale 1
  goal C: maximize 5 * a + 4 * b target 35 scale 1
"""
THREE_PRIORITIES = "Minimize\n priority 1: A\n priority 2: B\n priority 3: C"
SOLVERS = pytest.mark.parametrize("solver", ["HiGHS", "SCIP"])


@SOLVERS
def test_advertising_by_weights(solver):
    found = solve(
        ADVERTISING + "Minimize\n priority 1: A, B, C\n weights (200, 100, 50)", solver=solver
    )
    assert (found.best, found.variables) == ([250], {"a": 6, "b": 0})


@SOLVERS
def test_advertising_by_priorities(solver):
    found = solve(ADVERTISING + THREE_PRIORITIES, solver=solver)
    assert (found.best, found.variables) == ([0, 0, 5], {"a": 6, "b": 0})


def test_advertising_as_hard_constraints_is_infeasible():
    run = msn.loads(
        ADVERTISING + "constraint x: A >= 40\nconstraint y: B >= 60\nconstraint z: C >= 35"
    ).run()
    assert run.scenario(1).status == "infeasible"


@SOLVERS
def test_topad_tie_break_leaves_the_dominated_point(solver):
    text = """
    Find
      a in 0..6
      b >= 0
    Satisfy
      constraint staff: a + 2 * b <= 10
      goal Exposure: maximize 4 * a + 8 * b target 45 scale 1
      goal Budget: minimize 8 * a + 24 * b target 100 scale 1
    Minimize
      priority 1: Exposure
      priority 2: Budget
    """
    found = solve(text, solver=solver)
    assert (found.best, found.variables) == ([5, 0], {"a": 6, "b": 2})


def test_dewright():
    found = solve("""
    Find
      a >= 0
      b >= 0
      c >= 0
    Satisfy
      staff = 5 * a + 3 * b + 4 * c
      goal Profit: maximize 12 * a + 9 * b + 15 * c target 125 scale 1
      goal Hiring: minimize staff target 40 scale 1
      goal Firing: maximize staff target 40 scale 1
      goal Capital: minimize 5 * a + 7 * b + 8 * c target 55 scale 1
    Minimize
      priority 1: Profit, Hiring, Firing, Capital
        weights (5, 2, 4, 3)
    """)
    assert found.best == approx([50 / 3])
    assert found.variables == approx({"a": 25 / 3, "b": 0, "c": 5 / 3})


def test_ignizio():
    found = solve(
        """
        Find
          a >= 0
          b >= 0
        Satisfy
          goal A: minimize 10 * a + 15 * b target 40 scale 1
          goal B: maximize 100 * a + 100 * b target 1000 scale 1
          goal C: maximize b target 7 scale 1
        """
        + THREE_PRIORITIES
    )
    assert (found.best, found.variables) == ([0, 600, 7], {"a": 4, "b": 0})


def test_priorities_are_not_a_game():
    found = solve("""
    Find
      x >= 0
      y >= 0
    Satisfy
      constraint a: 10 <= x + 2 * y <= 38
      constraint b: x - 2 * y <= 6
      constraint c: 2 * x - y <= 21
      constraint d: -x + 2 * y <= 18
      goal Leader: minimize -x - 3 * y target -100
      goal Follower: minimize -x + 3 * y target -100
    Minimize
      priority 1: Leader
      priority 2: Follower
    """)
    assert (found.goals, found.variables) == ({"Leader": -52, "Follower": 32}, {"x": 10, "y": 14})


@pytest.mark.parametrize("sulphur", ["in 1..3", ">= 0"])
def test_haverly_pooling(sulphur):
    found = solve(f"""
    Find
      a >= 0
      b >= 0
      pool_x >= 0
      pool_y >= 0
      c_x >= 0
      c_y >= 0
      sulphur {sulphur}
    Satisfy
      x = pool_x + c_x
      y = pool_y + c_y
      constraint pool: a + b = pool_x + pool_y
      constraint mix: sulphur * (pool_x + pool_y) = 3 * a + b
      constraint x_market: x <= 100
      constraint y_market: y <= 200
      constraint x_quality: sulphur * pool_x + 2 * c_x <= 2.5 * x
      constraint y_quality: sulphur * pool_y + 2 * c_y <= 1.5 * y
      goal Profit: maximize 9 * x + 15 * y - 6 * a - 16 * b - 10 * (c_x + c_y) target 1000
    """)
    assert found.goals["Profit"] == approx(400, rel=1e-6)


@pytest.mark.parametrize("scale", ["", "scale 1", "scale ratio"])
@pytest.mark.parametrize("discrete", [False, True])
def test_pressure_vessel(scale, discrete):
    plates = (
        "Find\n s in {n / 16 for n in 1..99}\n h in {n / 16 for n in 1..99}"
        if discrete
        else "Given\n s = m / 16\n h = n / 16\nFind\n m integer in 1..99\n n integer in 1..99"
    )
    found = solve(f"""
    {plates}
      R in 10..200
      L in 10..200
    Satisfy
      constraint shell: s >= 0.0193 * R
      constraint head: h >= 0.00954 * R
      constraint volume: pi * R^2 * L + 4 * pi * R^3 / 3 >= 1_296_000
      goal Cost: minimize 0.6224 * s * R * L + 1.7781 * h * R^2 + 3.1661 * s^2 * L
        + 19.84 * s^2 * R target 5000 {scale}
    """)
    assert found.goals["Cost"] == approx(6059.714, abs=2e-3)
    expected = [0.8125, 0.4375] if discrete else [13, 7]
    assert list(found.variables.values()) == approx([*expected, 42.0984, 176.6366], abs=1e-3)


@pytest.mark.parametrize(("missing", "index"), [(3, 5 / 12), (0, 8 / 12)])
def test_resilience_index_of_the_six_node_example(missing, index):
    found = solve(f"""
    Given
      set A = 1..2
      set B = 1..2
      set C = 1..2
      network N: A -> B when ab, B -> C when bc
    Find
      ab[A, B] binary
      bc[B, C] binary
    Satisfy
      constraint lost: sum(1 - ab[i, j] for i in A, j in B) >= {missing}
      goal Index: maximize RI(N) target 1
    """)
    assert found.goals["Index"] == approx(index)


STEEL = {
    80: (0.234895, 0.304914, 1.43, 602_351, 1_079_634, 0.667, 0.65, 208_873, 3741),
    86: (0.234895, 1.048658, 1.43, 623_419, 1_079_634, 0.667, 0.65, 188_981, 3385),
    97: (0.250000, 2.037420, 0.31, 487_474, 1_115_288, 0.500, 0.66, 187_380, 4265),
}


@pytest.mark.parametrize("number", STEEL)
def test_steel_rows(steel, number):
    found = steel.scenario(number)
    values = [*found.best, *found.goals.values()]
    assert tuple(map(round, values, (6, 6, 2, 0, 0, 3, 2, 0, 0))) == STEEL[number]


def test_steel_is_all_optimal(steel):
    assert [s.status for s in steel.scenarios] == ["optimal"] * 169
    assert len(steel.results.designs) == 26


def test_steel_satisficing_counts(steel):
    assert steel.explore(relax=False).scenarios == []
    assert len(steel.explore().scenarios) == 43
    assert steel.explore().limits["G2"] == 480_000
    article = steel.explore(["G2 >= 480000", "G3 <= 1180000", "G1 <= 1.7"]).scenarios
    assert len(article) == 67
    assert {80, 86, 89, 97, 104} <= set(article)


def test_steel_map_fits_every_goal(steel):
    goal_map = steel.results.map
    for name, cells in goal_map.goals.items():
        true = [s.goals[name] for s in steel.scenarios]
        shown = [cells[goal_map.cell_of[s.id]] for s in steel.scenarios]
        mean = sum(true) / len(true)
        unexplained = sum((t - s) ** 2 for t, s in zip(true, shown, strict=True))
        assert 1 - unexplained / sum((t - mean) ** 2 for t in true) >= 0.9


def test_published_steel_designs_give_their_published_goals(cli):
    done = cli("evaluate", EXAMPLES / "steel.msn", DATA / "published-designs.csv", "--json")
    found = {design["id"]: design for design in json.loads(done.stdout)["designs"]}
    published = list(csv.DictReader((DATA / "published-goals.csv").read_text().splitlines()))
    assert len(published) == len(found) == 5
    for row in published:
        design = found[int(row.pop("design"))]
        assert design["goals"] == approx({name: float(v) for name, v in row.items()}, rel=0.01)
    # As printed, design 97 ships 0.04 t along an edge that it does not have.
    broken = {v["name"]: v["amount"] for v in found[97]["violations"]}
    assert broken["ship_if_linked[M1,C2]"] == approx(0.04)
