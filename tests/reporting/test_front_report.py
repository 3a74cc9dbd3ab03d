"""How a front is told and drawn. Its values are worked out by hand from four plants."""

from dataclasses import replace

import pytest
import support
from matplotlib.lines import Line2D
from matplotlib.text import Text
from pytest import approx

import codemr_lang as msn
from codemr_lang.phrases import digits_apart
from codemr_lang.reporting.figures.pair_plots import pair_plots
from codemr_lang.reporting.one_design import show
from codemr_lang.reporting.report import for_terminal
from codemr_lang.resources import EXAMPLES

# Of Cost and CO2, the front is (10, 20), (16, 16) and (20, 10). The second lies above their line.
PLANTS = """
Find
  pick[1..4] binary
Satisfy
  constraint one: sum(pick[i] for i in 1..4) = 1
  goal Cost: minimize 10 * pick[1] + 16 * pick[2] + 20 * pick[3] + 16 * pick[4] target 777
  goal CO2: minimize 20 * pick[1] + 16 * pick[2] + 10 * pick[3] + 17 * pick[4]
  goal Jobs: maximize pick[2] + 3 * pick[4]
"""
LINE = "Find\n x integer in 0..39\nSatisfy\n goal A: minimize 3 * x\n goal B: maximize x"


@pytest.fixture(scope="module")
def plants():
    return msn.loads(PLANTS).front("Cost,CO2", jobs=1)


def printed(blocks):
    return " ".join(support.printed(blocks).split())


def told(results):
    return printed(for_terminal(results, None, None))


def test_the_report_has_rates_and_dents_and_no_scenarios(plants):
    text = printed(for_terminal(plants.results, msn.loads(PLANTS).program, None))
    assert "1 10 20 0 2 16 16 1 1.5 in a dent 3 20 10 0 0.667" in text
    assert "The front of Cost and CO2 is complete, with 3 designs." in text
    assert "1 of them lies in a dent" in text
    one = printed(show(plants.results, plants.scenario(2), lambda _: True))
    assert "It lies in a dent" in one.partition("On the front")[2]
    assert "Cost per CO2 is 1.5" in one
    for word in ("scenario", "priorit", "target", "777"):
        assert word not in (text + one).lower()
    with pytest.raises(msn.ModelError, match="no design 4"):
        plants.scenario(4)


@pytest.mark.parametrize(
    ("coverage", "words"),
    [(0.02101, "at most 2.2% of"), (0.021, "at most 2.1% of"), (1.0, "Nothing is proven")],
)
def test_a_coverage_is_never_rounded_down(plants, coverage, words):
    front = replace(plants.front, complete=False, coverage=coverage)
    text = told(plants.results.having(front=front))
    assert words in text
    assert "At least 1 of them" in text
    assert "complete" not in text


def test_an_unproven_design_is_marked(plants):
    first, *rest = plants.scenarios
    first = replace(first, status="feasible", gap=0.1, note="time ran out")
    results = replace(plants.results, scenarios=[first, *rest])
    assert "1 10 20 0 unproven 2" in told(results)
    assert "Design 1: feasible but unproven, as time ran out." in told(results)
    assert [dot.unproven for dot in pair_plots(results).dots] == [True, False, False]


def test_a_long_front_is_shortened_and_keeps_its_ends():
    text = told(msn.loads(LINE).front(jobs=1).results)
    assert "- 1 0 0 2 3 1 3 " in text
    assert "40 117 39 3 These are 30 of 40 designs" in text


def test_only_limits_along_a_complete_front_are_ruled_out(plants):
    def answer(*limits):
        return support.told(plants.with_limits(limits, relax=False).results)

    assert "1 of 3 designs is satisficing: 2." in answer("Cost <= 19", "CO2 <= 19")
    assert "no design at all" in answer("Cost <= 15", "CO2 <= 19")
    for hidden in (["Jobs >= 2"], ["CO2 >= 17", "Cost >= 11"]):  # the fourth plant meets these
        assert "others may meet the first limits" in answer(*hidden)


def test_a_search_finds_what_the_front_does_not_list(plants):
    searched = plants.search("Jobs >= 2", jobs=1)
    assert searched.scenario("A").goals == {"Cost": 16, "CO2": 17, "Jobs": 3}
    assert "The front lists no design within the limits" in told(searched.results)
    assert "scenario" not in told(searched.results)


def test_held_limits_outlast_a_change_of_limits(tmp_path):
    msn.loads(PLANTS).front("Cost,CO2", limits="Jobs >= 1", jobs=1, out=tmp_path, figures=False)
    text = told(msn.open_run(tmp_path).with_limits(["Jobs >= 0", "Cost <= 12"]).results)
    assert "It was found with Jobs >= 1 held." in text
    assert "no design at all" not in text  # the first plant meets the new limits


def test_an_infeasible_front_names_the_limit():
    text = told(msn.loads(PLANTS).front("Cost,CO2", limits="Jobs >= 4", jobs=1).results)
    assert "These cannot all hold" in text
    assert "No design meets all constraints together with Jobs >= 4." in text


def test_the_records_are_designs(plants):
    records = plants.records()
    assert [(r["design"], r["in a dent"]) for r in records] == [(1, False), (2, True), (3, False)]
    assert [r["Cost per CO2"] for r in records] == [None, 1.5, approx(4 / 6)]
    assert not {"scenario", "cell"} & set(records[0])


def test_the_figure_has_dots_with_no_line_and_the_rates(plants):
    [(name, figure)] = plants.figures().items()
    words = {text.get_text() for text in figure.findobj(Text)}
    assert name == "front"
    assert {"1.5", "0.667", "Cost per CO2", "No weighting reaches it"} <= words
    lines = figure.findobj(Line2D)
    assert {line.get_linestyle() for line in lines} == {"None"}
    assert [len(line.get_xdata()) for line in lines if line.get_marker() == "D"] == [1, 1]


def test_a_match_goal_counts_by_its_distance():
    text = "Find\n x integer in 0..4\nSatisfy\n goal A: minimize x\n goal B: match 2 * x target 5"
    shown = pair_plots(msn.loads(text).front(jobs=1).results)
    assert shown.panels[0][1].values == [5, 3, 1]
    assert shown.rates.steps == [(1, 0.5), (2, 0.5)]


def test_more_goals_give_pairs_and_a_run_has_them_too():
    shown = pair_plots(msn.loads(PLANTS).front(jobs=1).results)
    names = [(up.name, across.name) for up, across in shown.panels]
    assert names == [("Cost", "CO2"), ("Cost", "Jobs"), ("CO2", "Jobs")]
    assert shown.rates is None
    assert "goal-pairs" in msn.load(EXAMPLES / "first.msn").run(jobs=1).figures()


def test_close_values_get_digits_enough():
    assert digits_apart([1, 2, 2 + 1e-15]) == 6
    assert digits_apart([123_456.01, 123_456.02]) >= 8
