"""Comparing more than two designs, and designs with futures. A loaf costs 2 and sells for 3."""

import json
from pathlib import Path

import pytest
from pytest import approx
from support import printed

import codemr_lang as msn
from codemr_lang.reporting.comparison import lineup_report, report

PLAIN = """
Given
  demand = 100
Find
  baked >= 0
  sold in 0..demand
Satisfy
  constraint stock: sold <= baked
  profit = 3 * sold - 2 * baked
  goal Profit: maximize profit
"""
FUTURES = (
    PLAIN.replace("Find", "  future Rain chance 0.5: demand = 40\nFind")
    .replace("baked >= 0", "baked >= 0 beforehand")
    .replace("maximize profit", "maximize expected(profit)")
)


@pytest.fixture(scope="module")
def plain():
    return msn.loads(PLAIN).run()


@pytest.fixture(scope="module")
def careful():
    return msn.loads(FUTURES).run()


def words(blocks):
    return " ".join(printed(blocks).split())


def test_a_mean_is_not_called_worse_than_a_plan(plain, careful):
    found = plain.compare(careful)
    assert [(g.first, g.second, g.verdict) for g in found.goals] == [(100, 40, "")]
    text = words(report(found))
    assert text.index("Decided beforehand") < text.index("baked 100 40") < text.index("Goals")
    assert "do not measure the same thing, as there are no futures in First" in text
    assert "in the plan 100 40 lowest none 40" in text
    assert "future Rain" in text and "-60%" not in text.split("Over the")[0]


def test_the_same_futures_can_be_compared(plain, careful):
    """100 loaves make 100 as planned, and lose 80 in the rain."""
    found = msn.loads(FUTURES).keep("baked", plain).run().compare(careful)
    assert [(g.first, g.second, g.verdict) for g in found.goals] == [(10, 40, "better")]
    spread = {row.name: row.values[0] for row in found.futures.spread["profit"]}
    assert spread == approx({"in the plan": 100, "lowest": -80, "expected": 10, "highest": 100})


@pytest.mark.parametrize("change", [("expected", "lowest"), ("chance 0.5", "chance 0.1")])
def test_other_futures_or_another_function(careful, change):
    found = careful.compare(msn.loads(FUTURES.replace(*change)).run())
    assert (found.futures.unlike, found.goals[0].verdict) == (["Profit"], "")


def test_a_column_for_each(plain, careful):
    more, less = (msn.loads(PLAIN, {"demand": demand}).run() for demand in (150, 70))
    found = plain.line_up(more, (less, 1))
    assert [(goal.values, goal.best) for goal in found.goals] == [([100, 150, 70], [1])]
    text = words(lineup_report(found))
    assert "baked 100 150 70" in text and "demand from 100 to 70" in text
    assert "futures" not in found.against_first[0].as_json()
    assert plain.line_up(more, careful).goals[0].best == []


def test_the_command(cli):
    for name, text in ("plain", PLAIN), ("careful", FUTURES):
        Path(f"{name}.msn").write_text(text)
        cli("run", f"{name}.msn", "--out", name, "--no-figures")
    found = json.loads(cli("compare", "plain", "careful", "plain:1", "--json").stdout)
    assert found["futures"]["beforehand"] == [{"name": "baked", "values": [100, 40, 100]}]
    assert [side["run"] for side in found["designs"]] == ["plain", "careful", "plain"]
