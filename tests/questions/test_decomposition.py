"""Many futures are decomposed. The answers are set against closed forms, against enumeration, and
against the same model with its futures written out."""

import math
from itertools import product
from random import Random

import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang import size_limits
from codemr_lang.questions import work
from codemr_lang.questions.futures import decompose
from codemr_lang.questions.futures.later import Batch, Later
from codemr_lang.questions.futures.objective import FEWEST
from codemr_lang.solving.solvers import watch

COUNT = FEWEST + 20


def table(values):
    return "{" + ", ".join(f"{n}: {value}" for n, value in enumerate(values, 1)) + "}"


class Plants:
    """Four plants serve one town. The cheapest that is open ships first, and the rest is short."""

    def __init__(self, seed, may_be_short=True):
        draw = Random(seed).randint
        self.rent, self.rate = [draw(20, 90) for _ in range(4)], [draw(1, 6) for _ in range(4)]
        self.size, self.may_be_short = [draw(15, 30) for _ in range(4)], may_be_short
        self.demand = [draw(5, 45) for _ in range(COUNT)]
        self.working = [draw(5, 10) / 10 for _ in range(COUNT)]

    def text(self, goal="minimize expected(cost)"):
        return f"""
        Given
          set Plants = 1..4
          set Years = 1..{COUNT}
          rent[Plants] = {table(self.rent)}
          rate[Plants] = {table(self.rate)}
          size[Plants] = {table(self.size)}
          seen[Years] = {table(self.demand)}
          worked[Years] = {table(self.working)}
          demand = 10
          future Year[y in Years]: demand = seen[y], size[1] = size[1] * worked[y]
        Find
          open[Plants] binary beforehand
          ship[Plants] >= 0
          short in 0..{100 * self.may_be_short}
        Satisfy
          constraint meet: sum(ship[p] for p in Plants) + short = demand
          constraint fits[p in Plants]: ship[p] <= size[p] * open[p]
          cost = sum(rent[p] * open[p] + rate[p] * ship[p] for p in Plants) + 12 * short
          goal G: {goal}
        """

    def costs(self, opened):
        """Return the cost in each future, with the dearest first."""
        found = []
        for left, working in zip(self.demand, self.working, strict=True):
            cost = 0
            for p in sorted(range(4), key=self.rate.__getitem__):
                shipped = min(left, opened[p] * self.size[p] * (1 if p else working))
                cost, left = (
                    cost + opened[p] * self.rent[p] + self.rate[p] * shipped,
                    left - shipped,
                )
            found.append(cost + 12 * left if self.may_be_short or not left else math.inf)
        return sorted(found, reverse=True)

    def best(self, worth):
        return min(worth(self.costs(opened)) for opened in product((0, 1), repeat=4))


def mean(costs):
    return sum(costs) / len(costs)


GOALS = {
    "minimize expected(cost)": (mean, 1),
    "maximize expected(-cost)": (mean, -1),
    "minimize expected(cost) target 1": (mean, 1),
    "minimize highest(cost)": (max, 1),
    "minimize highest(cost, 0.1)": (lambda costs: mean(costs[: COUNT // 10]), 1),
    "maximize lowest(-cost, 0.25)": (lambda costs: mean(costs[: COUNT // 4]), -1),
    "minimize expected(cost) + 2 * highest(cost, 0.1)": (
        lambda costs: mean(costs) + 2 * mean(costs[: COUNT // 10]),
        1,
    ),
}


@pytest.fixture
def never_whole(monkeypatch):
    def refuse(model):
        pytest.fail("The futures were written out.")

    monkeypatch.setattr(work, "written_out", refuse)


def run(text, **options):
    return msn.loads(text).run(**{"jobs": 1, "figures": False} | options)


@pytest.mark.parametrize("may_be_short", [True, False])
@pytest.mark.parametrize(("seed", "goal"), list(enumerate(GOALS)))
def test_the_best_sites_are_those_of_enumeration(never_whole, seed, goal, may_be_short):
    plants, (worth, sign) = Plants(seed, may_be_short), GOALS[goal]
    found = run(plants.text(goal)).scenario(1)
    assert (found.status, found.goals["G"]) == ("optimal", approx(sign * plants.best(worth)))
    opened = [round(found.variables[f"open[{p}]"]) for p in range(1, 5)]
    assert worth(plants.costs(opened)) == approx(plants.best(worth))


@pytest.mark.parametrize("few_switches", [0, 4])
@pytest.mark.parametrize("may_be_short", [True, False])
@pytest.mark.parametrize(("seed", "goal"), list(enumerate(GOALS, 20))[::2])
def test_a_sample_bounds_futures_that_differ_only_in_limits(
    never_whole, monkeypatch, seed, goal, may_be_short, few_switches
):
    monkeypatch.setattr(decompose, "_FEW_SWITCHES", few_switches)
    plants, (worth, sign) = Plants(seed, may_be_short), GOALS[goal]
    plants.working = [1] * COUNT
    text = plants.text(goal).replace(", size[1] = size[1] * worked[y]", "")
    found = run(text).scenario(1)
    assert (found.status, found.goals["G"]) == ("optimal", approx(sign * plants.best(worth)))


def test_the_prices_of_a_sample_give_the_costs_of_all_futures_like_them():
    later, sample = Later(msn.loads(vendor()).model, (-1.0,)), range(5, 82, 30)
    found = later.solved(sample, (40.0,), prices=(prices := []))
    bounds, _ = later.bounds_on_all(sample, found._replace(prices=prices))
    # One sampled day sells out and one does not, and those are the only two cases.
    assert list(bounds) == approx([80 - 5 * min(40, demand) for demand in (1, *range(1, 82))])


def test_both_ways_give_the_same_answer():
    text = Plants(11).text("minimize expected(cost) target 1")
    ours, whole = run(text).scenario(1), run(text, reuse=False).scenario(1)
    assert ours.variables == approx(whole.variables)
    assert (ours.goals, ours.best) == (approx(whole.goals), approx(whole.best))


def vendor(unit=1, money=1):
    """The best order is the demand that is not exceeded with the chance (5 - 2) / 5."""
    return f"""
    Given
      demand = {unit}
      future Day[d in 1..81]: demand = d * {unit}
    Find
      order >= 0 beforehand
      sold >= 0
    Satisfy
      constraint stock: sold <= order
      constraint market: sold <= demand
      goal Profit: maximize expected({money} * (5 * sold - 2 * order))
    """


@pytest.mark.parametrize("unit", [1, 0.001, 1_000_000])
def test_an_amount_without_an_upper_bound_is_the_critical_quantile(never_whole, unit):
    found = run(vendor(unit)).scenario(1)
    profit = 5 * mean([min(49, demand) for demand in range(1, 82)]) - 2 * 49
    assert (found.status, found.goals["Profit"]) == ("optimal", approx(profit * unit))
    assert found.variables["order"] == approx(49 * unit)


@pytest.mark.parametrize(
    ("unit", "money"),
    [(1e-9, 1), (1, 1e-9), (1e9, 1e-9), (1e-6, 1e9), (1e7, 1e-9), (1e-4, 1e-3), (1e7, 1e7)],
)
def test_extreme_units_change_nothing(unit, money):
    found = run(vendor(unit, money)).scenario(1)
    assert (found.status, found.variables["order"] / unit) == ("optimal", approx(49))


def test_a_reach_that_is_too_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(size_limits, "WRITTEN_OUT", 20)
    # The plan alone gains without end, and no order near 0 is allowed.
    text = vendor(1000).replace("demand = 1000", "demand = 1000\n      rate = -1")
    text = text.replace("demand = d * 1000", "demand = d * 1000, rate = 2")
    text = text.replace("- 2 * order", "- rate * order") + "  constraint least: order >= 5000"
    found = run(text).scenario(1)
    assert (found.status, found.variables.get("order")) == ("optimal", approx(49_000))


def test_a_goal_without_end_is_told():
    with pytest.raises(msn.ModelError, match="without end"):
        run(vendor().replace("- 2 * order", "+ 2 * order"))


@pytest.mark.parametrize("room", [size_limits.WRITTEN_OUT, 100])
def test_a_future_that_no_design_serves_is_named_however_many_there_are(monkeypatch, room):
    monkeypatch.setattr(size_limits, "WRITTEN_OUT", room)
    plants = Plants(0, may_be_short=False)
    plants.demand[70] = 500
    found = run(plants.text() + "Explore\n limit G <= 1")
    assert found.scenario(1).status == "infeasible"
    assert found.results.conflict.futures == ["Year[71]"]


def test_a_limit_is_judged_without_writing_the_futures_out(never_whole):
    plants = Plants(3)
    text = plants.text() + f"Explore\n limit G <= {plants.best(mean) + 1}"
    assert run(text).results.satisficing.scenarios


def test_workers_change_nothing(never_whole):
    text = Plants(5).text()
    assert run(text, jobs=2).scenario(1).variables == run(text).scenario(1).variables


def test_a_saved_run_opens_with_each_future(never_whole, tmp_path):
    made = run(Plants(6).text(), out=tmp_path).scenario(1)
    assert msn.open_run(tmp_path).scenario(1).design.futures == made.design.futures


@pytest.fixture
def slow(monkeypatch):
    """Each batch of futures takes a second by the clock that budgets read. Lists the batches."""
    solved, solve = [], Batch.run

    def slowly(batch, engine):
        found = solve(batch, engine)
        solved.extend([batch] * (found.ending != "unanswered"))
        return found

    monkeypatch.setattr(Batch, "run", slowly)
    monkeypatch.setattr(watch, "now", lambda: float(len(solved)))
    return solved


def test_a_budget_gives_a_true_gap_and_the_same_command_goes_on(never_whole, slow, tmp_path):
    plants, statuses = Plants(0), []
    while "optimal" not in statuses:
        assert len(statuses) < 10
        began, found = len(slow), run(plants.text(), budget=14, out=tmp_path).scenario(1)
        assert len(slow) - began <= 14
        statuses.append(found.status)
        if found.status == "feasible":
            assert (
                found.goals["G"] * (1 - found.gap) <= plants.best(mean) <= found.goals["G"] + 1e-6
            )
    assert statuses[0] == "feasible"
    assert found.goals["G"] == approx(plants.best(mean))
    assert len(slow) == len(set(slow))
