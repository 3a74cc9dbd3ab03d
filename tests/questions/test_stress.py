"""Small networks worked by hand, and steel by reasoning from its model."""

import io
import json
from pathlib import Path

import pytest
from pytest import approx
from support import DATA, errors, told

import codemr_lang as msn
from codemr_lang.diagnostics import UsageError
from codemr_lang.questions.stress.recovery import Recovery
from codemr_lang.questions.stress.report import report
from codemr_lang.reporting.terminal import Terminal, render
from codemr_lang.resources import EXAMPLES

# a can send 6 and b 7. The plan: a -> m 6, b -> m 4, m -> x 7, m -> y 3.
HUB = """
Given
  set Sources = {a, b}
  set Hubs = {m}
  set Sinks = {x, y}
  most[Sources] = [6, 7]
  price[Sources] = [1, 2]
  need[Sinks] = [7, 3]
  network N: Sources -> Hubs when feeds carrying sent, Hubs -> Sinks when serves carrying given
Find
  feeds[Sources, Hubs] binary
  serves[Hubs, Sinks] binary
  sent[Sources, Hubs] >= 0
  given[Hubs, Sinks] >= 0
  size in 0..20
Satisfy
  constraint feed[i in Sources]: sent[i, m] <= most[i] * feeds[i, m]
  constraint serve[k in Sinks]: given[m, k] <= 10 * serves[m, k]
  constraint hub: sum(sent[i, m] for i in Sources) = sum(given[m, k] for k in Sinks)
  constraint sized: sent[b, m] <= size
  constraint demand[k in Sinks]: given[m, k] >= need[k]
  goal Cost: minimize sum(price[i] * sent[i, m] for i in Sources) + size target 1
Explore
"""


def stress(text, **question):
    [found] = msn.loads(text).run().stress(**question)
    return found


def shares(found):
    return {" and ".join(d.lost): (d.immediate, d.recovered) for d in found.disruptions}


def test_a_hub():
    found = stress(HUB + "stress N waive demand")
    assert shares(found) == {
        "a": (0.4, 0.7),
        "b": (0.6, 0.6),
        "m": (0, 0),
        "a -> m": (0.4, 0.7),
        "b -> m": (0.6, 0.6),
        "m -> x": (0.3, 0.3),  # y gets no more than was planned for it
        "m -> y": (0.7, 0.7),
    }
    assert (found.worst("immediate"), found.worst("recovered")) == (0, 0)
    assert found.disruptions[0].goals == {"Cost": 2 * 7 + 7}
    assert found.disruptions[2].cut_off == ["x", "y"]
    assert found.disruptions[6].flows == {"a -> m": 6, "b -> m": 1, "m -> x": 7}


def test_what_is_kept_stays_as_designed():
    assert shares(stress(HUB + "stress N keep size waive demand", lose="a")) == {"a": (0.4, 0.4)}


def test_pairs():
    found = shares(stress(HUB + "stress N waive demand", depth=2))
    assert found["a and b"] == (0, 0)
    assert found["a and m -> y"] == (approx(0.28), 0.7)
    assert "a and a -> m" not in found


def test_an_infeasible_recovery_names_what_might_be_waived():
    [lost] = stress(HUB, lose="a->m").disruptions
    assert (lost.status, lost.recovered, lost.goals) == ("infeasible", 0, None)
    assert lost.waive == ["feed", "hub", "demand"]


def test_each_distinct_case_is_solved_once(monkeypatch):
    design = msn.loads(HUB + "stress N waive demand").run(jobs=1, stress=False)
    run, solved = Recovery.run, []
    monkeypatch.setattr(
        Recovery, "run", lambda self, engine: solved.append(self) or run(self, engine)
    )
    design.stress(jobs=1)
    assert len(solved) == 5  # losing a source is losing its only edge


def test_a_cycle():
    found = stress("""
    Given
      set P = {s, t, u, v, w, z}
      plan[P, P] = [[0,0,6,0,0,0], [0,0,0,4,0,0], [0,0,0,8,0,0],
                    [0,0,0,0,2,10], [0,0,2,0,0,0], [0,0,0,0,0,0]]
      link[i in P, j in P] = 1 if plan[i, j] > 0 else 0
      network N: P -> P when link carrying flow
    Find
      flow[i in P, j in P] in 0..plan[i, j]
    Satisfy
      constraint kept[j in {u, v, w}]: sum(flow[i, j] for i in P) = sum(flow[j, k] for k in P)
      goal All: maximize sum(flow[i, j] for i in P, j in P) target 99
    """)
    # Without s: u = w/4, v = (8u + 4)/12 and w = v, so v = 0.4.
    assert shares(found)["s"] == (approx(0.4), 0.4)
    # Without w: u = 6/8, v = (6 + 4)/12. Yet all 10 can still get through.
    assert shares(found)["w"] == (approx(10 / 12), 1)
    assert found.single_points == ["s", "t", "u", "v", "s -> u", "t -> v", "u -> v", "v -> z"]


def test_the_worst_rank_first_and_goals_stand_beside_what_is_undelivered(cli):
    Path("m.msn").write_text(HUB + "stress N waive demand")
    cli("run", "m.msn", "--no-figures")
    [found] = json.loads(cli("stress", "m-results", "--json", "--no-figures").stdout)["designs"]
    assert [d["undelivered"] for d in found["disruptions"]] == [3, 4, 10, 3, 4, 7, 3]
    report = cli("stress", "m-results", "--no-figures").stdout
    rows = [line.split() for line in report.partition("(no loss)")[2].splitlines()[1:8]]
    assert ["".join(row[:-2]) for row in rows[:4]] == ["m", "m->x", "b", "b->m"]
    assert rows[4] == ["a", "3", "21"]
    assert "out of 10 planned" in report


def test_a_loss_without_a_plan_has_no_undelivered_amount():
    found = stress(HUB, lose=["m"])
    assert found.undelivered(found.disruptions[0]) is None


def test_only_namesakes_are_named_with_their_sets():
    text = HUB.replace("{x, y}", "{x, a}") + "stress N waive demand"
    assert list(shares(stress(text)))[:3] == ["Sources[a]", "b", "m"]
    for name in ("b", "Sources[b]"):
        assert shares(stress(text, lose=[name])) == {"b": (0.6, 0.6)}
    assert list(shares(stress(text, lose=["m -> Sinks[x]"]))) == ["m -> x"]
    with pytest.raises(UsageError, match="more than one node `a`"):
        stress(text, lose=["a"])


def test_names_saved_by_the_first_release_are_read_as_todays(cli):
    Path("m.msn").write_text(HUB.replace("{x, y}", "{x, a}") + "stress N waive demand")
    cli("run", "m.msn", "--no-figures")
    cli("stress", "m-results", "--no-figures")
    today = msn.open_run("m-results").results.stressed
    file = Path("m-results/stress.json")
    old = file.read_text().replace('"b', '"Sources[b]').replace('x"', 'Sinks[x]"')
    assert "Sources[b] -> m" in old and "m -> Sinks[x]" in old
    file.write_text(old)
    assert today and msn.open_run("m-results").results.stressed == today


def test_without_carrying_there_are_connections_alone(cli):
    Path("m.msn").write_text(HUB.replace(" carrying sent", ""))
    cli("run", "m.msn", "--no-figures")
    assert "without `carrying`" in " ".join(cli("stress", "m-results").stdout.split())
    [found] = json.loads(cli("stress", "m-results", "--json", "--no-figures").stdout)["designs"]
    assert (found["immediate"], found["recovered"]) == (None, None)
    assert found["single_points"] == ["m", "m -> x", "m -> y"]
    assert (
        "no share"
        in errors(HUB.replace(" carrying sent", "") + "limit recovered(N) >= 0.5")[0].message
    )


def test_a_network_without_sinks_splits():
    found = stress("""
    Given
      set P = 1..4
      next[i in P, j in P] = 1 if abs(i - j) = 1 else 0
      network N: P -> P when next
    Find
      x binary
    """)
    cut = {d.lost[0]: d.cut_off for d in found.disruptions}
    assert (cut["1"], cut["2"], cut["3 <-> 4"]) == ([], ["1"], ["4"])
    assert len(cut) == 4 + 3


def test_steel(steel):
    [sturdy], [frail] = steel.stress(scenario=86), steel.stress(scenario=97)
    assert (sturdy.worst("immediate"), sturdy.worst("recovered"), sturdy.single_points) == (
        0,
        1,
        [],
    )
    assert shares(frail)["M1"] == (0, 0)
    assert frail.single_points == ["M1", "M1 -> C1", "M1 -> C2"]


def test_a_run_can_go_without_stress(monkeypatch):
    monkeypatch.setattr(Recovery, "run", lambda *_: 1 / 0)
    run = msn.loads(HUB + "stress N waive demand").run(jobs=1, stress=False)
    with pytest.raises(msn.ModelError, match="did not compute recovered"):
        run.explore("recovered(N) >= 0.5")


def test_a_limit_on_recovery_changes_the_chosen_design(tmp_path):
    text = (EXAMPLES / "recovery.msn").read_text()
    [cheap] = (
        msn.loads(text.replace("limit recovered(Water) >= 0.9", "")).run().results.chosen_designs
    )
    assert (cheap.design.goals["Cost"], cheap.design.variables["drilled[Hill]"]) == (260, 0)

    msn.loads(text).run(out=tmp_path)
    run = msn.open_run(tmp_path)
    safe = run.results.chosen_designs[-1]
    assert (safe.design.goals["Cost"], safe.design.measures["recovered(Water)"]) == (460, 1)
    assert run.explore().limits == {"recovered(Water)": 0.9, "Cost": 460 + 20}
    assert run.explore("recovered(Water) >= 0").scenarios == cheap.scenarios
    assert "recovered(Water)" in run.results.map.goals
    assert (tmp_path / "figures/stress-Water.png").exists()


def test_the_command_adds_to_the_run(cli):
    Path("m.msn").write_text(HUB + "stress N waive demand")
    cli("run", "m.msn")
    [found] = json.loads(cli("stress", "m-results", "--json").stdout)["designs"]
    assert (found["scenarios"], found["immediate"], len(found["disruptions"])) == ([1], 0, 7)
    assert Path("m-results/figures/stress-N.svg").exists()
    assert msn.open_run("m-results").results.stressed[0].single_points == found["single_points"]
    assert "is a sink" in cli("stress", "m-results", "--lose", "x", code=2).stderr
    cli("run", "m.msn", "--no-figures", "--no-stress")
    assert msn.open_run("m-results").results.stressed == []


def test_what_the_shares_leave_out_is_said():
    run = msn.loads("""
    Given
      set P = {p}
      set C = {a, b}
      set Kinds = {gravel, insulin}
      road[P, C] = 1
      on[C, C] = [[0, 1], [0, 0]]
      network N: P -> C when road carrying sent, C -> C when on carrying passed
      network Other: C -> C when on
    Find
      sent[P, C, Kinds] in 1..1
      passed[i in C, j in C] in (1 if i = b else 0)..(1 if i = b else 0)
    """).run()
    [found] = run.stress(lose="p")
    assert "flow that ends at a is no delivery" in found.notes[0]
    assert "products or periods. So a recovery may deliver one in the place" in found.notes[1]
    assert "flow where it has no edge" in told(run.results)


@pytest.mark.parametrize(
    ("goal", "value"),
    [("flow[Abroad, A] target 2 scale ratio", 0), ("1 / flow[Abroad, A] target 0.1", None)],
)
def test_a_goals_domain_does_not_forbid_a_recovery(tmp_path, goal, value):
    text = Path(__file__).with_name("stress-ratio.msn").read_text()
    text = text.replace("flow[Abroad, A] target 2 scale ratio", goal)
    msn.loads(text).run(jobs=1, out=tmp_path)
    [found] = msn.open_run(tmp_path).results.stressed
    [loss] = (d for d in found.disruptions if d.lost == ["Abroad"])
    assert (loss.recovered, loss.goals, found.single_points) == (1, {"Imports": value}, [])


@pytest.mark.parametrize(
    ("text", "name", "cut_off"),
    [
        ("H2", "H2", ["C2"]),
        ("H2->C2", "H2 -> C2", ["C2"]),
        ('("H2", C2)', "H2 -> C2", ["C2"]),
        ("(C2,H2)", "H2 -> C2", ["C2"]),
    ],
)
def test_losses_in_a_network_over_pairs(text, name, cut_off):
    """C2 takes 3 of the 10, and only H2 reaches it."""
    model = (DATA / "lanes.msn").read_text("utf-8") + "Explore\n stress Chain waive demand, least"
    [lost] = stress(model, lose=[text]).disruptions
    assert (lost.lost, lost.cut_off) == ([name], cut_off)
    assert lost.recovered == approx(0.7)


def test_each_part_of_a_wide_table_has_the_undelivered_amount():
    console = Terminal(file=io.StringIO(), width=40)
    run = msn.load(EXAMPLES / "recovery.msn").run(jobs=1, scenario=1)
    render(console, report(run.results, run.stress(jobs=1, scenario=1)))
    lines = map(str.split, console.file.getvalue().splitlines())
    assert [words for words in lines if words[:1] == ["Recovery"]] == [
        ["Recovery", "Undelivered", "Cost"],
        ["Recovery", "Undelivered", "Resilience"],
    ]


def test_a_recovery_that_misses_a_limit_is_marked(cli):
    Path("m.msn").write_text(
        """
        Given
          set Mills = {Near, Far}
          set Towns = {Ash}
          used[Mills, Towns] = 1
          network Chain: Mills -> Towns when used carrying ship
        Find
          ship[Mills, Towns] in 0..10
        Satisfy
          constraint need: ship[Near, Ash] + ship[Far, Ash] = 10
          goal Cost: minimize ship[Near, Ash] + 3 * ship[Far, Ash] target 5
        Explore
          limit Cost <= 20
        """
    )
    cli("run", "m.msn", "--no-figures")
    said = " ".join(cli("stress", "m-results", "--no-figures").stdout.split())
    assert "(no loss) 0 10 Near 0 30*" in said and "and then misses Cost <= 20" in said
