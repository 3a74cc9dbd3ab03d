"""The search for a design that survives: rough cuts, known designs, and what a budget returns."""

import os
import random
from itertools import count, product

import pytest
from pytest import approx
from support import told

import codemr_lang as msn
from codemr_lang.questions.cuts import WithCuts
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.stage import Stage

SHARE = "recovered(Net)"
SEASONS = """
Given
  set Plants = {{A, B, C, D, E}}
  set Towns = {{Town}}
  set Seasons = {{Summer, Winter}}
  capacity[Plants] = {capacity}
  rent[Plants] = {rent}
  least[Plants] = {least}
  demand[Seasons] = {demand}
  network Net: Plants -> Towns when lane carrying ship
Find
  open[Plants] binary
  runs[Plants, Seasons] binary
  ship[Plants, Towns, Seasons] in 0..100
Satisfy
  lane[p in Plants, t in Towns] = open[p]
  constraint meet[s in Seasons]: sum(ship[p, Town, s] for p in Plants) = demand[s]
  constraint most[s in Seasons]: sum(ship[p, Town, s] for p in Plants) <= demand[s]
  constraint size[p in Plants, s in Seasons]: ship[p, Town, s] <= capacity[p] * runs[p, s]
  constraint batch[p in Plants, s in Seasons]: ship[p, Town, s] >= least[p] when runs[p, s]
  constraint built[p in Plants, s in Seasons]: runs[p, s] <= open[p]
  goal Cost: minimize sum(rent[p] * open[p] for p in Plants) target 1
Explore
  stress Net keep open waive meet
"""


def seasons(seed):
    """Return a model, and each design's cost and share. Totals over the seasons flatter it, as they
    hide both the winter's peak and the least batches."""
    draw = random.Random(seed)
    capacity, rent, least = (
        [draw.randint(*s) for _ in range(5)] for s in ((30, 70), (10, 60), (0, 25))
    )
    demand = [draw.randint(25, 40), draw.randint(70, 100)]

    def delivered(plants):
        choices = [
            [p for p, on in zip(plants, ons, strict=True) if on]
            for ons in product((0, 1), repeat=len(plants))
        ]
        spans = [(sum(least[p] for p in own), sum(capacity[p] for p in own)) for own in choices]
        return sum(max(min(d, high) for low, high in spans if low <= d) for d in demand) / sum(
            demand
        )

    designs = []
    for built in product((0, 1), repeat=5):
        if delivered(plants := [p for p in range(5) if built[p]]) == 1:
            share = min(delivered([p for p in plants if p != lost]) for lost in plants)
            designs.append((sum(rent[p] for p in plants), share))
    return SEASONS.format(capacity=capacity, rent=rent, least=least, demand=demand), designs


def cheapest(designs, share):
    return min(cost for cost, own in designs if own >= share - 1e-9)


@pytest.fixture
def stages(monkeypatch):
    """The cuts of each stage of a search, in the order of the solves."""
    seen, run = [], Stage.run

    def recorded(stage, engine):
        seen.extend([stage.change.cuts] if isinstance(stage.change, WithCuts) else [])
        return run(stage, engine)

    monkeypatch.setattr(Stage, "run", recorded)
    return seen


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 30))
def test_rough_cuts_against_enumeration(seed, stages):
    text, designs = seasons(seed)
    front = msn.loads(text).front(f"Cost,{SHARE}", jobs=1)
    expected = {(cheapest(designs, share), share) for _, share in designs}
    expected = sorted(dict(sorted(expected)).items())  # the best share at each cost
    assert [tuple(s.goals.values()) for s in front.scenarios] == list(map(approx, expected))
    assert front.front.complete
    assert {cut.rough for cuts in stages for cut in cuts} == {True, False}


def test_the_search_starts_from_what_known_designs_fail(stages):
    text, designs = seasons(0)
    run = msn.loads(text).run(limits=[f"{SHARE} >= 1", "Cost <= 999"], jobs=1)
    assert run.within_limits.best == {"Cost": cheapest(designs, 1)}
    assert stages[0]


def test_a_known_design_that_survives_is_returned_with_no_time_at_all(monkeypatch):
    text, _ = seasons(0)
    limits = [f"{SHARE} >= 1", "Cost <= 999"]
    known = msn.loads(text).run(limits=limits, jobs=1)
    clock = count()
    monkeypatch.setattr(watch, "now", lambda: 1000.0 * next(clock))
    found = known.search("Cost <= 998", jobs=1, budget=1)
    assert (found.within_limits.status, found.scenario("A").design.measures[SHARE]) == ("found", 1)


def test_a_design_survives_though_the_proof_takes_all_the_budget(monkeypatch):
    """No design meets both limits, but each solve that holds both outlasts its time."""
    text, designs = seasons(0)
    now, run = [0.0], Stage.run

    def slow(stage, engine):
        if stage.holds[1:] and isinstance(stage.change, WithCuts):
            now[0] = 1e9
        return run(stage, engine)

    monkeypatch.setattr(watch, "now", lambda: now[0])
    monkeypatch.setattr(Stage, "run", slow)
    limits = [f"{SHARE} >= 1", f"Cost <= {cheapest(designs, 1) - 1}"]
    done = msn.loads(text).run(limits=limits, jobs=1, budget=3600)
    found, design = done.within_limits, done.scenario("A")
    assert (found.status, design.status, done.answer.standing) == ("unknown", "feasible", "relaxed")
    assert (design.goals["Cost"], design.design.measures[SHARE]) in designs
    assert (design.design.measures[SHARE], found.limits["Cost"]) == (1, design.goals["Cost"])
    assert "No known design meets all the limits. One relaxation that holds" in told(done.results)
