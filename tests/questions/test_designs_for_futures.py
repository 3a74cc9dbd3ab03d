"""Designs for futures, against published answers and hand calculation."""

import highspy
import pytest
from pytest import approx
from support import solve, told

import codemr_lang as msn
from codemr_lang.model.written_out import evaluations
from codemr_lang.questions.export import export
from codemr_lang.questions.futures import solve as replanning
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.solving.workers.crew import Crew


def farmer(goal):
    """The farmer's problem of Birge and Louveaux, Introduction to Stochastic Programming, 1.1."""
    return f"""
    Given
      set Crops = {{Wheat, Corn, Beets}}
      crop[Crops] = {{Wheat: 2.5, Corn: 3, Beets: 20}}
      planting[Crops] = {{Wheat: 150, Corn: 230, Beets: 260}}
      selling[Crops] = {{Wheat: 170, Corn: 150, Beets: 36}}
      buying[Crops] = {{Wheat: 238, Corn: 210, Beets: 1000}}
      feed[Crops] = {{Wheat: 200, Corn: 240, Beets: 0}}
      odds = 1/3
      future Good chance odds: crop = crop * 1.2
      future Bad chance odds: crop = crop * 0.8
    Find
      acres[Crops] >= 0 beforehand
      sold[Crops] >= 0
      bought[Crops] >= 0
      dumped >= 0
    Satisfy
      constraint land: sum(acres[c] for c in Crops) <= 500
      constraint fed[c in Crops]: crop[c] * acres[c] + bought[c] - sold[c] >= feed[c]
      constraint quota: sold[Beets] - dumped <= 6000
      profit = sum(selling[c] * sold[c] - buying[c] * bought[c] - planting[c] * acres[c]
        for c in Crops) - 26 * dumped
      goal Profit: {goal}
    """


def vendor(*lines, unit=1, never=""):
    """Demand is 10 with a chance of 0.5, 20 with 0.3 and 40 with 0.2. Each costs 1 and earns 3."""
    statements = "\n".join(lines)
    return f"""
    Given
      demand = {10 * unit}
      future Fair chance 0.3: demand = demand * 2
      future Boom chance 0.2: demand = demand * 4
      {never}
    Find
      order in 0..{100 * unit} beforehand
      sold in 0..{100 * unit}
      short in 0..{100 * unit}
    Satisfy
      constraint stock: sold <= order
      constraint meet: sold + short = demand
      profit = 3 * sold - order
      {statements}
    """


def in_each(run, name, scenario=1):
    """A definition's value in the plan, and then in each future."""
    design = run.scenario(scenario).design
    each = evaluations(run.results.model, list(design.variables.values()), design.futures)
    return [at.of(at.model.names.definitions[name].entries[()]) for at in each]


def acres(scenario):
    return [scenario.variables[f"acres[{crop}]"] for crop in ("Wheat", "Corn", "Beets")]


@pytest.mark.parametrize("options", [{}, {"jobs": 2}, {"verify": True}, {"budget": 600}])
def test_the_farmer_plants_for_the_mean(options):
    run = msn.loads(farmer("maximize expected(profit)")).run(**options)
    assert run.scenario(1).goals == approx({"Profit": 108_390})
    assert acres(run.scenario(1)) == approx([170, 80, 250])
    assert in_each(run, "profit") == approx([109_350, 167_000, 48_820])


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_farmer_who_fears_the_worst_still_sells_well_in_other_years(jobs):
    run = msn.loads(farmer("maximize lowest(profit)")).run(jobs=jobs)
    assert acres(run.scenario(1)) == approx([100, 25, 375])
    assert in_each(run, "profit") == approx([86_600, 113_250, 59_950])


def test_a_set_comes_before_a_future_s_relative_change():
    # Each acre of beets now gives 40, 48 or 32 tons, and the bad year is the worst.
    bad = farmer("maximize profit").replace("future", "# future")
    alone = msn.loads(bad, {"crop": "crop * 2 * 0.8"}).run().scenario(1)
    found = msn.loads(farmer("maximize lowest(profit)"), {"crop": "crop * 2"}).run().scenario(1)
    assert found.goals == approx(alone.goals)


def test_a_chance_can_be_set():
    found = msn.loads(farmer("maximize expected(profit)"), {"odds": 0}).run().scenario(1)
    assert found.goals == approx({"Profit": 118_600})  # the published best for the mean year


def test_kept_decisions_give_the_published_value_of_planning_for_the_mean_year():
    mean_year = msn.loads(farmer("maximize profit").replace("future", "# future")).run()
    study = msn.loads(farmer("maximize expected(profit)"))
    assert study.keep("acres", mean_year).run().scenario(1).goals == approx({"Profit": 107_240})
    with pytest.raises(msn.ModelError, match="`sold` is chosen anew in each future"):
        study.keep("sold", mean_year)


def test_an_exported_file_has_all_futures(tmp_path):
    study = msn.loads(farmer("maximize expected(profit) target 200000 scale 1"))
    (path := tmp_path / "farmer.lp").write_text(export(study.model, study.program, 1, 0, "lp"))
    highs = highspy.Highs()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == approx(200_000 - 108_390)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("goal", "rule", "order", "value"),
    [
        ("maximize expected(profit)", "order >= 0", 20, 25),
        ("maximize lowest(profit)", "order >= 0", 10, 20),
        ("maximize highest(profit)", "order >= 0", 40, 80),
        # The lowest 90%: (0.5 * 10 + 0.4 * 40) / 0.9
        ("maximize lowest(profit, 0.9)", "order >= 0", 20, 21 / 0.9),
        ("minimize highest(short, 0.4)", "order <= demand", 10, 20),
        ("minimize order", "chance(short <= 0) >= 0.8", 20, 20),
        ("minimize order", "chance(short = 0) >= 0.81", 40, 40),
        ("minimize order", "chance(short > 0) <= 0.2", 20, 20),
        ("minimize order", "chance(order < demand) <= 0.5", 10, 10),
        ("minimize order", "expected(short) <= 0.2 * expected(demand)", 21, 21),
        ("minimize max(highest(short, 0.2), order)", "order >= 0", 20, 20),
    ],
)
def test_the_vendor_orders_as_worked_out_by_hand(goal, rule, order, value, unit):
    found = solve(vendor(f"goal G: {goal}", f"constraint rule: {rule}", unit=unit))
    assert (found.variables["order"] / unit, found.goals["G"] / unit) == approx((order, value))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("comparison", ["order > demand", "order > sold + short"])
def test_a_strict_comparison_is_met_by_more_than_rounding(comparison, unit):
    rule = f"constraint spare: chance({comparison}) >= 0.8"
    run = msn.loads(vendor("goal G: minimize order", rule, unit=unit)).run()
    assert 20 < run.scenario(1).goals["G"] / unit < 20.002
    assert list(run.scenario(1).design.overall.values()) == approx([0.2])  # of the opposite


def test_a_strict_comparison_of_whole_numbers_needs_just_one_more():
    text = vendor("goal G: minimize order", "constraint c: chance(order > demand) >= 0.8", unit=1e4)
    assert solve(text.replace("order in", "order integer in")).goals == {"G": 200_001}


def test_a_limit_against_a_chance_s_aim_is_truly_met():
    text = vendor(
        "goal Served: maximize chance(order >= demand) target 1",
        "goal Stock: maximize order target 100",
    )
    found = solve(text, limits="Served <= 0.6", within_limits=True)
    assert found.goals == approx({"Served": 0.5, "Stock": 20}, rel=1e-4)
    searched = msn.loads(text).run().search("Served <= 0.6").within_limits.designs
    assert searched
    assert all(design.variables["order"] < 20 for design in searched)


def test_a_limit_against_a_tail_s_aim_is_refused():
    study = msn.loads(vendor("goal G: maximize lowest(profit, 0.5)"))
    with pytest.raises(msn.ModelError, match="can only be kept high"):
        study.run(limits="G <= 5", within_limits=True)


@pytest.mark.parametrize(
    "more",
    [
        "",
        "mean = expected(profit)",
        "odds = chance(short <= 0)\n tail = highest(profit, 0.1)",
        "Explore\n limit G <= 1000",
    ],
)
def test_no_future_is_planned_badly(more):
    never = "future Never chance 0: demand = 25"
    lines = "constraint enough: order >= 30", "goal G: maximize lowest(profit)", more
    assert in_each(msn.loads(vendor(*lines, never=never)).run(), "profit") == [0, 30, 60, 45]


@pytest.mark.parametrize("rule", ["chance(short <= 0) >= 0.5", "expected(short) <= 25"])
def test_a_constraint_over_futures_is_not_missed_by_more_than_need_be(rule):
    lines = "constraint enough: order >= 15", f"constraint c: {rule}", "goal G: minimize order"
    assert in_each(msn.loads(vendor(*lines)).run(), "profit") == [15, 30, 30]


def test_planning_anew_keeps_a_limit_that_holds_an_extreme_back():
    text = vendor("goal G: maximize lowest(profit) target 100", "Explore", "limit G <= 5")
    assert solve(text, within_limits=True).goals == approx({"G": 5})


def test_futures_are_planned_in_groups(monkeypatch):
    monkeypatch.setattr(replanning, "_VARIABLES_AT_ONCE", 1)
    run = msn.loads(farmer("maximize lowest(profit)")).run()
    assert in_each(run, "profit") == approx([86_600, 113_250, 59_950])


def test_plans_that_time_left_unimproved_are_owned_up_to(monkeypatch):
    solved = Crew.solve

    def out_of_time(crew, plan, names=()):
        return (
            [Outcome("unsolved")] if "planning each future" in names else solved(crew, plan, names)
        )

    monkeypatch.setattr(Crew, "solve", out_of_time)
    run = msn.loads(farmer("maximize lowest(profit)")).run()
    assert "may have better plans" in run.scenario(1).note
    assert "may have better plans" in told(run.results)


TWO_GOALS = vendor(
    "goal Mean: maximize expected(profit)",
    "goal Worst: maximize lowest(profit)",
    "Minimize\n priority 1: Mean, Worst\n weights lattice 4",
)


def test_weights_trade_the_mean_against_the_worst_and_are_mapped():
    run = msn.loads(TWO_GOALS).run()
    assert {tuple(d.design.goals.values()) for d in run.results.designs} == {(25, 10), (20, 20)}
    assert set(run.results.map.goals) == {"Mean", "Worst"}


def test_an_interrupted_run_goes_on_without_solving_again(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    study, options = msn.loads(TWO_GOALS), {"jobs": 1, "figures": False, "out": tmp_path / "run"}
    whole = study.run(jobs=1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("codemr_lang.study.train_map", interrupt)
        study.run(**options)
    calls, minimize = [], Engine.minimize

    def counted(engine, stage):
        calls.append((outcome := minimize(engine, stage)).calls)
        return outcome

    monkeypatch.setattr(Engine, "minimize", counted)
    study.run(**options)
    assert whole.results.solver_calls > sum(calls) == 0
    opened = msn.open_run(tmp_path / "run")
    assert [s.design.futures for s in opened.scenarios] == [
        s.design.futures for s in whole.scenarios
    ]


def network(*lines):
    """Each of two plants can serve the town alone. A lane costs 1, and `Far` costs more to use."""
    statements = "\n".join(lines)
    return f"""
    Given
      set Plants = {{Near, Far}}
      set Towns = {{Town}}
      network Net: Plants -> Towns when lane carrying ship
      future Fire chance 0.1: lose Near
    Find
      lane[Plants, Towns] binary
      ship[Plants, Towns] in 0..10
    Satisfy
      constraint use[p in Plants]: ship[p, Town] <= 10 * lane[p, Town]
      constraint meet: sum(ship[p, Town] for p in Plants) = 10
      cost = sum(lane[p, Town] for p in Plants) + ship[Near, Town] + 2 * ship[Far, Town]
      {statements}
    """


def test_planning_anew_does_not_undo_a_limit_on_recovery():
    text = network(
        "goal G: minimize highest(cost) target 1", "Explore", "limit recovered(Net) >= 1"
    )
    run = msn.loads(text).run(within_limits=True)
    assert run.scenario(1).design.measures["recovered(Net)"] == 1
    assert run.scenario(1).goals == {"G": 21}


def test_an_index_of_resilience_is_taken_in_each_future():
    goal = "goal G: maximize expected(RI(Net))"
    both = solve(network("goal G: maximize RI(Net)").replace("future", "# future")).goals["G"]
    found = solve(network(goal, "constraint few: lane[Near, Town] <= ship[Near, Town]"))
    text = network("goal G: maximize RI(Net)", "constraint few: lane[Near, Town] = 0")
    one = solve(text.replace("future", "# future")).goals["G"]
    assert one < both
    assert found.goals["G"] == approx(0.9 * both + 0.1 * one)


def test_a_table_of_designs_cannot_be_evaluated(cli, tmp_path):
    (tmp_path / "m.msn").write_text(TWO_GOALS)
    (tmp_path / "d.csv").write_text("order,sold,short\n10,10,0\n")
    assert "no plans for this model's futures" in cli("evaluate", "m.msn", "d.csv", code=2).stderr
