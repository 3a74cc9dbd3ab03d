"""What `future` lines make of a model. Each value is worked out by hand."""

from collections import Counter

import pytest
from pytest import approx
from support import errors, solve

import codemr_lang as msn
from codemr_lang.building.declarations import entries
from codemr_lang.model.futures import STOPS


def model(given="", find="", satisfy="", goal="minimize expected(made)"):
    """In each future, just what the towns need is made. In the plan that is 3."""
    return f"""
    Given
      set Towns = {{A, B}}
      need[Towns] = {{A: 1, B: 2}}
      {given}
    Find
      site binary beforehand
      make[Towns] in 0..100
      {find}
    Satisfy
      constraint meet[t in Towns]: make[t] >= need[t] * site
      constraint built: site = 1
      made = sum(make[t] for t in Towns)
      {satisfy}
      goal G: {goal}
    """


def best(*arguments, overrides=None, **parts):
    return msn.loads(model(*arguments, **parts), overrides).run().scenario(1).goals["G"]


@pytest.mark.parametrize(
    ("given", "mean"),
    [
        ("future F chance 0.5: need = need * 3", 6),
        ("future F chance 0.5: need[A] = 5", 5),
        ("future F chance 0.5: need[A] = 5, need = need * 2", 8.5),
        ("future F chance 0.5: need[t in Towns] = need[t] + 1", 4),
        ("future F[t in Towns] chance 0.25: need[t] = 0", 2.25),
        ("future F[n in 1..3]: need = need * n", 6),
        ("future F chance 0: need = need * 3", 3),
        ("future meet chance 0.5: need = need * 3", 6),
    ],
)
def test_a_future_changes_data(given, mean):
    assert best(given) == approx(mean)


@pytest.mark.parametrize(
    ("given", "find", "satisfy"),
    [
        ("least = 2 * k", "", "constraint c: made >= least"),
        ("twice(x) = 2 * k * x", "", "constraint c: made >= twice(1)"),
        ("", "extra in 2 * k..50", "constraint c: made >= extra"),
        ("", "", "constraint c: made / k >= 2"),
        ("", "", "constraint c[t in Towns if k > 2]: make[t] >= 5"),
        ("", "", "constraint c: made >= sum(5 for t in Towns if k > 2)"),
        ("", "", "constraint c: made >= 10 when site * (k > 2)"),
        ("", "", "constraint c: made >= 10 when (k > 2)"),
        ("", "", "constraint c: sqrt(made * k) >= sqrt(2) * k"),
        (
            "stock[n in 1..2] = k if n = 1 else 2 * stock[n - 1]",
            "",
            "constraint c: made >= stock[2]",
        ),
    ],
)
def test_all_that_follows_from_changed_data_changes(given, find, satisfy):
    given += "\n k = 1\n future F chance 0.5: k = 5"
    assert best(given, find, satisfy) == approx((3 + 10) / 2, rel=1e-5)


@pytest.mark.parametrize("overrides", [{"need": "need * k"}, {"need[A]": "k", "need[B]": "2 * k"}])
def test_what_a_set_makes_follow_from_changed_data_changes_too(overrides):
    study = msn.loads(model("k = 1\n future F chance 0.5: k = 5"), overrides)
    assert study.run().scenario(1).goals == approx({"G": 9})
    assert not study.model.idle_overrides


def test_a_decision_made_beforehand_suits_the_bounds_of_every_future():
    given = "top = 9\n future F chance 0: top = 4\n future H chance 0.5: top = 20"
    assert best(given, "size in 0..top beforehand", goal="maximize size") == 4


def test_goals_and_definitions_over_futures_take_an_index():
    text = model(
        "future F chance 0.25: need[B] = 6",
        satisfy="worst[t in Towns] = highest(make[t])\n"
        "goal Mean[t in Towns]: minimize expected(make[t])",
        goal="minimize sum(worst[t] for t in Towns)",
    )
    run = msn.loads(text).run()
    assert run.scenario(1).goals == approx({"Mean[A]": 1, "Mean[B]": 3, "G": 7})
    assert run.definitions(1) == approx({"made": 3, "worst[A]": 1, "worst[B]": 6})


def test_a_quantity_that_is_only_reported_has_its_true_value():
    lines = "odds = chance(made < 9)\n tail = lowest(made, 0.8)"
    run = msn.loads(model("future F chance 0.25: need = need * 3", satisfy=lines)).run()
    assert run.definitions(1) == approx({"made": 3, "odds": 0.75, "tail": 3.375})


def lanes(loss):
    return f"""
    Given
      set Plants = {{N, S}}
      set Towns = {{A, B}}
      set Weeks = {{W1, W2, W3}}
      network Net: Plants -> Towns when lane carrying ship
      future meet chance 0.5: {loss}
    Find
      lane[Plants, Towns] binary beforehand
      ship[Plants, Towns, Weeks] in 0..5
    Satisfy
      constraint meet[p in Plants, t in Towns, w in Weeks]: ship[p, t, w] <= lane[p, t]
      goal G: maximize lowest(sum(ship[p, t, w] for p in Plants for t in Towns for w in Weeks))
    """


@pytest.mark.parametrize(
    ("loss", "stopped"),
    [
        ("lose N", 6),
        ("lose Towns[B]", 6),
        ("lose (N, A)", 3),
        ("lose N during {W1, W3}", 4),
        ("lose (S, B) during {W2}, lose N", 7),
    ],
)
def test_a_loss_stops_its_flows_and_no_others(loss, stopped):
    assert len(msn.loads(lanes(loss)).model.futures.every[1].constraints[STOPS]) == stopped
    assert solve(lanes(loss)).goals == {"G": 12 - stopped}


@pytest.mark.parametrize(
    "goal", ["match highest(made, 0.1) target 5", "minimize sqrt(highest(made, 0.1))"]
)
def test_a_tail_that_may_be_pushed_both_ways_is_refused(goal):
    [error] = errors(model("future F chance 0.5: need = 4", goal=goal))
    assert "can only be kept low" in error.message


def test_a_constraint_that_binds_only_the_plan_is_told():
    rule = "constraint fits: made <= highest(need[B]) * site"
    [found] = msn.loads(model("future F chance 0.5: need = 4", satisfy=rule)).warnings
    assert found.message == "`fits` holds `make` only in the plan, and in no future."
    assert errors(model("future F: need = 4", satisfy=rule))[0].message == found.message


@pytest.mark.parametrize(
    "given",
    [
        "future F: need = expected(need[A])",
        "mean = expected(need[A])\n future F: mean = 2",
        "mean = expected(need[A])\n future F: need = mean",
        "future F chance expected(need[A]): need = 2",
    ],
)
def test_a_future_cannot_rest_on_all_futures(given):
    assert errors(model(given))[0].span


def test_building_costs_only_what_the_futures_change(monkeypatch):
    made, constraint = Counter(), entries.constraint

    def counting(formulas, symbol, node):
        entry = constraint(formulas, symbol, node)
        return lambda at, key: made.update([symbol.name]) or entry(at, key)

    monkeypatch.setattr(entries, "constraint", counting)
    given = "k = 1\n future F[n in 1..50]: k = n"
    rules = "constraint wide[n in 1..200]: made <= 100 + n\n constraint c: made >= k"
    futures = msn.loads(model(given, satisfy=rules)).model.futures
    assert made == {"meet": 2, "built": 1, "wide": 200, "c": 51}
    assert all(f.arguments[0] is futures.every[0].arguments[0] for f in futures.every)
