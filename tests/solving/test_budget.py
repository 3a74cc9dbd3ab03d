"""A budget, on a clock that only the stand-in solver moves."""

import base64
import json
import math
import zlib
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from pytest import approx
from test_reported_faults import market_split

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.solvers.request import Answer, Request
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.objective import terms_of
from codemr_lang.solving.stage.stage import Stage, unwanted
from codemr_lang.solving.sweep.cones import Cones
from codemr_lang.solving.workers.nearby import started_nearby

MODEL = """
Find
  x integer in 0..4
  y integer in 0..4
  z integer in 0..4
Satisfy
  constraint room: 2 * x + 3 * y + z <= 11
  goal X: maximize x target 5
  goal Y: maximize y target 5
  goal Z: maximize z target 5
Minimize
  priority 1: X, Y
    weights (1, 0), (0.5, 0.5), (0, 1)
  priority 2: Z
"""
DESIGNS = [d for d in product(range(5), repeat=3) if 2 * d[0] + 3 * d[1] + d[2] <= 11]
BEST = [
    min((w * (5 - x) / 5 + (1 - w) * (5 - y) / 5, (5 - z) / 5) for x, y, z in DESIGNS)
    for w in (1, 0.5, 0)
]


class Slow:
    """A proof takes `proof` seconds. Short of that it has, after `first` seconds, a poor design."""

    def __init__(self):
        self.now, self.proof, self.first, self.calls = 0.0, 0.0, 0.0, 0

    def solve(self, real, request):
        self.calls += 1
        seconds = min(request.seconds, max(request.soft, self.first))
        self.now += min(seconds, self.proof)
        request = replace(request, seconds=math.inf, soft=math.inf)
        best = real.solve(request)
        if seconds >= self.proof:
            return best
        if seconds < self.first:
            return Answer("stopped")
        poor = real.solve(replace(request, costs={}, start=None))
        return Answer("stopped", poor.point, best.bound - 0.05)


@pytest.fixture
def slow(monkeypatch):
    slow = Slow()

    def stand_in(load, *arguments, **options):
        watched = load(*arguments, **options)
        real = watched.solver

        class StandIn:
            interrupt = real.interrupt

            def solve(self, request):
                return slow.solve(real, request)

        return watch.Watched(StandIn())

    for name in "load", "load_linear":
        monkeypatch.setattr(solvers, name, partial(stand_in, getattr(solvers, name)))
    monkeypatch.setattr(watch, "now", lambda: slow.now)
    return slow


def run(text=MODEL, **options):
    return msn.loads(text).run(jobs=1, figures=False, **options)


def assert_proven(found):
    assert [s.status for s in found.scenarios] == ["optimal"] * 3
    assert [s.best for s in found.scenarios] == [approx(best) for best in BEST]


@pytest.mark.parametrize("name", ["first", "steel", "recovery"])
def test_a_quick_model_is_solved_as_without_a_budget(slow, tmp_path, name):
    text, notices = (EXAMPLES / f"{name}.msn").read_text("utf-8"), []
    assert run(text, budget=60, out=tmp_path, tell=notices.append).records() == run(text).records()
    assert (notices, list(tmp_path.glob(".msn/journal-*"))) == ([], [])


def test_slow_solves_are_proven_in_later_rounds_and_counted_once(slow):
    slow.proof, counts = 30, []
    assert_proven(run(budget=1000, progress=lambda *told: counts.append(told)))
    assert slow.now < 1000
    assert sum(count for _, count, _ in counts) == 3
    assert {(what, total) for what, _, total in counts} == {("Solving", 3)}


@pytest.mark.parametrize("first", [0, 50])
def test_a_hopeless_model_gets_designs_and_true_gaps_in_time(slow, first):
    slow.proof, slow.first = 1e6, first
    found = run(budget=60)
    assert 30 <= slow.now <= 60
    for scenario, (best, _) in zip(found.scenarios, BEST, strict=True):
        assert scenario.status == "feasible"
        assert tuple(scenario.variables.values()) in DESIGNS
        assert scenario.best[0] * (1 - scenario.gap) <= best + 1e-9 <= scenario.best[0] + 2e-9


def test_a_lower_priority_waits_for_the_last_try_of_the_one_above(slow, monkeypatch):
    slow.proof, held, solve = 1e6, [], slow.solve
    monkeypatch.setattr(slow, "solve", lambda *given: held.append(given[1].rows) or solve(*given))
    run(budget=60)
    lower = list(map(bool, held))
    assert (lower, set(lower)) == (sorted(lower), {False, True})


def test_each_bound_of_each_priority_is_true(slow):
    slow.proof = 1e6
    for scenario, w in zip(run(budget=20).scenarios, (1, 0.5, 0), strict=True):
        values = [(w * (5 - x) / 5 + (1 - w) * (5 - y) / 5, (5 - z) / 5) for x, y, z in DESIGNS]
        within = [second for first, second in values if first <= scenario.best[0] + 1e-9]
        least = {"priority 1": min(values)[0], "priority 2": min(within)}
        bounds = {u.stage: u.bound for u in scenario.unproven if u.stage in least}
        assert bounds["priority 1"] > 0
        assert all(bound <= least[stage] + 1e-9 for stage, bound in bounds.items())


@pytest.mark.parametrize(
    ("row", "expected"),
    [((0.5, 0.5, 0), 3), ((0.75, 0.25, 0), 2), ((0.25, 0.25, 0.5), 1.5), ((0, 0, 1), 0)],
)
def test_the_bounds_of_rows_bound_their_mixtures(row, expected):
    weights, values = np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0]]), np.array([1.0, 2.0, 3.0])
    assert Cones().least(weights, values, np.array(row, float)) == approx(expected)


def test_a_design_nearby_keeps_the_integers_of_the_held_goals():
    study = msn.loads(MODEL)
    engine, (x, y, z) = Engine(study.model, study.program, Options()), unwanted(study.model.goals)
    start = engine.usual.adopted(engine.checker.known([1, 2, 0]))
    hold = start.hold(x + y, float((x + y) @ start.deviations))
    stage, calls = started_nearby(Stage(z, (hold,), start), engine)
    # With (3, 0), which is as good for the hold, z could be 4.
    assert (stage.start.goals.tolist(), calls, stage.bounds) == ([1, 2, 3], 1, {})


def test_no_design_in_time_is_not_called_infeasible(slow):
    slow.proof = slow.first = 1e6
    found = run(budget=60)
    assert {(s.status, s.note) for s in found.scenarios} == {("unsolved", "the budget ran out")}
    assert (slow.now, found.results.conflict) == (approx(60), None)


def test_the_same_command_goes_on_until_all_is_proven(slow, tmp_path):
    slow.proof = 20
    for repeat in range(12):
        began, notices = slow.now, []
        found = run(budget=60, out=tmp_path, tell=notices.append)
        assert slow.now - began <= 60
        assert any("Going on" in notice for notice in notices) == bool(repeat)
        if not list(tmp_path.glob(".msn/journal-*")):
            break
        assert "the same command goes on" in notices[-1]
    assert repeat
    assert_proven(found)


def test_targets_that_improve_do_not_spoil_what_was_kept(slow, tmp_path):
    text = MODEL.replace(" target 5", "")
    slow.proof = 100
    assert all(s.design for s in run(text, budget=60, out=tmp_path).scenarios)
    assert slow.now <= 60
    found = run(text, budget=1e5, out=tmp_path)
    assert [goal.target for goal in found.results.model.goals] == [4, 3, 4]
    assert found.records() == run(text).records()


def test_time_is_kept_for_the_search(slow):
    slow.proof = 1e6
    found = run(budget=60, limits=["X >= 2", "Y >= 1", "Z >= 4"])
    assert slow.now <= 60
    assert found.within_limits.status == "found"
    assert found.scenario("A").goals == {"X": 2, "Y": 1, "Z": 4}


def test_a_later_search_has_a_budget(slow):
    done, slow.proof = run(), 1e6
    found = done.search(["X >= 2", "Y >= 1", "Z >= 4"], budget=20, jobs=1)
    assert (found.scenario("A").status, slow.now <= 20) == ("feasible", True)


def test_recoveries_and_conflicts_keep_to_the_budget(slow):
    slow.proof = 1e6
    found = run((EXAMPLES / "recovery.msn").read_text("utf-8"), budget=60)
    assert slow.now <= 60
    assert all(s.design for s in found.scenarios)
    slow.now, slow.proof = 0, 0.9
    rules = "".join(f"  constraint c{n}: x + y >= {n}\n" for n in range(40))
    found = run(MODEL.replace("Satisfy\n", f"Satisfy\n{rules}"), budget=10)
    assert slow.now <= 10
    assert not found.results.conflict.minimal


def test_a_design_that_was_kept_is_checked(slow, tmp_path):
    slow.proof = 1e6
    run(budget=60, out=tmp_path)
    [journal] = tmp_path.glob(".msn/journal-*")
    record = json.loads(zlib.decompress(base64.b64decode(journal.read_bytes().split()[0])))
    record["point"][0][0] = 9.0
    record["key"] += "another stage"
    journal.write_bytes(base64.b64encode(zlib.compress(json.dumps(record).encode())))
    with pytest.raises(msn.ModelError, match="does not fit the model"):
        run(budget=60, out=tmp_path)


@pytest.mark.parametrize("name", ["HiGHS", "SCIP"])
def test_a_soft_limit_waits_for_a_design_and_is_then_forgotten(name):
    for size, soft, status in ((6, 50), 1e-9, "stopped"), ((2, 8), math.inf, "optimal"):
        study = msn.loads(market_split(*size))
        solver = Engine(study.model, study.program, Options(name)).usual.solver
        costs = terms_of(study.program, unwanted(study.model.goals).sum(axis=0))
        solver.solve(Request(costs, soft=1e-9))
        answer = solver.solve(Request(costs, soft=soft))
        assert (answer.status, answer.point is not None) == (status, True)


@pytest.mark.parametrize("name", ["first", "steel", "vessel"])
def test_no_stage_finds_a_way_around_the_deadline(name):
    study = msn.load(EXAMPLES / f"{name}.msn")
    engine = Engine(study.model, study.program, Options())
    with watch.using(watch.ALLOWANCE, watch.Allowance(end=0.0)):
        found = {engine.minimize(Stage(costs)).status for costs in unwanted(study.model.goals)}
    assert found == {"unsolved"}


@pytest.mark.parametrize("budget", [0, -1, "nan", "inf"])
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(msn.ModelError, match="The budget must be above 0"):
        run(budget=float(budget))


@pytest.mark.parametrize(("limit", "expected"), [(None, math.inf), (5, 5)])
def test_a_budget_takes_the_place_of_the_default_time_limit(monkeypatch, limit, expected):
    limits, load = set(), solvers.load

    def noting(scaling, options, **others):
        limits.add(options.time_limit)
        return load(scaling, options, **others)

    monkeypatch.setattr(solvers, "load", noting)
    run = msn.loads(MODEL).run(jobs=1, budget=600, time_limit=limit)
    assert ([tuple(s.best) for s in run.scenarios], limits) == (
        [approx(b) for b in BEST],
        {expected},
    )
