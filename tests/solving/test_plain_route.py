"""A mistake of the compiler must not become a claim: with a pass made wrong on purpose, the check
at run time or the plain route puts the answer right, and the report says so."""

from dataclasses import replace

import pytest
from pytest import approx
from support import solve, told

import codemr_lang as msn
from codemr_lang.compiler import lower, passes
from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.passes.narrowing import Narrowing
from codemr_lang.compiler.passes.tightening import Tightening
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.options import Options
from codemr_lang.solving.stage.route import Route

PLANT = """
Find
  size in {}
  trucks integer in 0..50
  made in 0..1000
Satisfy
  constraint cap: made <= 20 * sqrt(size)
  constraint need: made + 10 * trucks >= 100
  goal Cost: minimize size + made + 30 * trucks target 100
"""
EQUATION = """
Find
  d in 1..10
  n integer in 0..100
Satisfy
  constraint given: d = 4
  constraint need: d^3 + n >= 120
  goal N: minimize n target 1
"""
FRONT = """
Find
  size in 16..16
  trucks integer in 0..40
  vans integer in 0..40
Satisfy
  constraint need: 20 * sqrt(size) + 10 * trucks + 5 * vans >= 100
  goal Trucks: minimize trucks
  goal Vans: minimize vans
"""
NETWORK = """
Given
  set Plants = {North, South}
  set Towns = {Ash}
  network Net: Plants -> Towns when lane carrying ship
Find
  size[Plants] in 25..100
  lane[Plants, Towns] binary
  ship[Plants, Towns] integer in 0..100
Satisfy
  constraint deliver: ship[North, Ash] + ship[South, Ash] = 100
  constraint on[j in Plants]: ship[j, Ash] <= 100 * lane[j, Ash]
  constraint both: lane[North, Ash] + lane[South, Ash] >= 2
  constraint cap[j in Plants]: ship[j, Ash] <= 20 * sqrt(size[j])
  goal Cost: minimize size[North] + size[South] + ship[South, Ash] target 10
Explore
  stress Net keep size waive deliver
"""
SWITCH = """
Find
  x in 0..100
  open binary
Satisfy
  constraint room: x <= 40
  constraint on: x <= 1000 * open
  goal Profit: maximize 3 * x * open - 50 * open target 200
"""


@pytest.fixture(params=["mended", "faulty"])
def faulty(request):
    if request.param == "faulty":
        request.getfixturevalue("scaling_fault")
    return request.param == "faulty"


def said(run):
    return told(run.results)


@pytest.mark.parametrize("verify", [False, True])
def test_a_kept_size_under_a_root(faulty, verify, tmp_path):
    study = msn.loads(PLANT.format("1..100"))
    run = study.keep("size", study.run(jobs=1)).run(
        jobs=1, verify=verify, out=tmp_path, figures=False
    )
    # A size of 25 makes all 100 units.
    assert (run.scenario(1).status, run.scenario(1).goals) == ("optimal", {"Cost": approx(125)})
    assert ("differed from the model at `cap`" in said(msn.open_run(tmp_path))) == faulty


def test_a_variable_that_an_equation_pins(faulty):
    run = msn.loads(EQUATION).run(jobs=1)
    assert (run.scenario(1).status, run.scenario(1).goals) == ("optimal", {"N": 120 - 4**3})
    assert ("by the plain route" in said(run)) == faulty


def test_a_front_with_a_fixed_curve(faulty):
    run = msn.loads(FRONT).front(jobs=1)
    points = [tuple(s.goals.values()) for s in run.scenarios]
    assert (points, run.front.complete) == ([(0, 4), (1, 2), (2, 0)], True)
    assert ("by the plain route" in said(run)) == faulty


def test_a_recovery_with_kept_sizes(faulty):
    [stressed] = msn.loads(NETWORK).run(jobs=1).stress(jobs=1)
    assert stressed.worst("recovered") == 1
    assert any("by the plain route" in note for note in stressed.notes) == faulty


def test_the_vessel_at_its_own_radius():
    study = msn.load(EXAMPLES / "vessel.msn")
    kept = study.keep("R", study.run(jobs=1, scenario=1)).run(jobs=1, scenario=1)
    # The published optimum of the pressure vessel.
    assert kept.scenario(1).goals["Cost"] == approx(6059.714, abs=1e-3)
    assert not kept.results.detours


@pytest.mark.parametrize("size", [1e-4, 16, 4e6])
@pytest.mark.parametrize("curve", ["sqrt(s)", "s^3", "1 / s", "log(1 + s)", "atan(s)", "s * s"])
def test_a_fixed_curve_of_any_size(curve, size):
    text = f"Find\n s in {size}..{size}\n n integer in 0..100\nSatisfy\n f(s) = {curve}\n"
    text += f" constraint need: 40.5 * f(s) / f({size}) + n >= 60\n goal N: minimize n target 1"
    run = msn.loads(text).run(jobs=1)
    assert (run.scenario(1).goals, run.results.detours) == ({"N": 20}, [])


def test_verify_finds_bounds_that_were_narrowed_too_far(monkeypatch):
    """No row is wrong then, so no design that is found shows a difference."""

    def too_narrow(model, bodies):
        bounds = Bounds(model, bodies)
        bounds.high[0] = 30
        return bounds

    monkeypatch.setattr(Narrowing, "apply", lambda self: replace(self.before, bounds=too_narrow))
    assert solve(SWITCH, jobs=1).goals == {"Profit": 3 * 30 - 50}
    run = msn.loads(SWITCH).run(jobs=1, verify=True)
    assert (run.scenario(1).status, run.scenario(1).goals) == ("optimal", {"Profit": 3 * 40 - 50})
    assert "differed from the model" in said(run)


@pytest.mark.parametrize("claim", ["infeasible", "unbounded"])
def test_a_claim_of_a_wrong_pass_is_not_confirmed(monkeypatch, claim):
    def wrong(self):
        first, *rest = self.before.rows
        row = first._replace(limit=-1.0) if claim == "infeasible" else first._replace(terms={})
        return replace(self.before, rows=[row, *rest])

    monkeypatch.setattr(Tightening, "apply", wrong)
    run = msn.loads("Find\n x >= 0\nSatisfy\n constraint c: x <= 7\n goal G: maximize x").run(
        jobs=1
    )
    assert (run.scenario(1).status, run.scenario(1).goals) == ("optimal", {"G": 7})
    assert "by the plain route" in said(run)


def test_nothing_is_proven_where_both_routes_differ(monkeypatch):
    row = lower._row
    monkeypatch.setattr(lower, "_row", lambda *given: row(*given)._replace(limit=5.0))
    text = "Find\n x >= 0\nSatisfy\n constraint c: x <= 7\n goal G: maximize x target 9"
    found = msn.loads(text).run(jobs=1).scenario(1)
    assert (found.status, found.goals) == ("feasible", {"G": 5})
    assert found.note == "the compiled problem differed from the model at `c`"


def test_a_second_solver_does_not_step_in_silently(stand_in):
    stand_in(
        lambda answer, call: answer._replace(status="failed", point=None) if call < 3 else answer
    )
    run = msn.loads(SWITCH).run(jobs=1)
    assert run.scenario(1).goals == {"Profit": 70}
    assert "by a second solver" in said(run)


@pytest.mark.parametrize(("top", "shared"), [(100, []), (1e12, ["scaling"])])
def test_the_plain_route_is_scaled_only_where_the_numbers_need_it(top, shared):
    model = msn.loads(PLANT.format(f"1..{top}")).model
    without = Route.plain(model, Options()).options.without
    assert [name for name in passes.optional() if name not in without] == shared
