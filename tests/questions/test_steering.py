"""Limits on recovery and robust limits steer the search: against enumeration of all link sets."""

import os
import random
from itertools import product

import networkx as nx
import pytest
from pytest import approx
from support import told

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES

LANES = [
    ("S1", "H"),
    ("S2", "H"),
    ("H", "C1"),
    ("H", "C2"),
    ("S1", "C1"),
    ("S2", "C2"),
    ("S1", "C2"),
    ("S2", "C1"),
]


def network(seed):
    draw = random.Random(seed)
    cost, room = ([draw.randint(*span) for _ in LANES] for span in ((1, 20), (3, 10)))
    need, share = [draw.randint(2, 5), draw.randint(2, 5)], draw.choice([0.4, 0.6, 0.8, 1])
    text = f"""
    Given
      set Lanes = {{{", ".join(f"({a}, {b})" for a, b in LANES)}}}
      cost[Lanes] = {cost}
      room[Lanes] = {room}
      need[{{C1, C2}}] = {need}
      network Net: Lanes when built carrying flow
    Find
      built[Lanes] binary
      flow[l in Lanes] in 0..room[l]
    Satisfy
      constraint on[l in Lanes]: flow[l] = 0 when not built[l]
      constraint pass: flow[S1, H] + flow[S2, H] = flow[H, C1] + flow[H, C2]
      constraint deliver[c in {{C1, C2}}]: sum(flow[i, c] for (i, c) in Lanes) = need[c]
      goal Cost: minimize sum(cost[l] * built[l] for l in Lanes) target 1
    Explore
      stress Net waive deliver
      limit recovered(Net) >= {share}
      limit Cost <= {(most := draw.randint(30, 60))}
    """

    def delivered(links, lost=None):
        graph = nx.DiGraph([("in", "S1"), ("in", "S2")])
        graph.add_edges_from((*e, {"capacity": room[n]}) for n, e in links if lost not in (*e, e))
        graph.add_edges_from(
            (c, "out", {"capacity": d}) for c, d in zip(["C1", "C2"], need, strict=True)
        )
        return nx.maximum_flow_value(graph, "in", "out") / sum(need)

    designs = []
    for built in product((0, 1), repeat=len(LANES)):
        links = [(n, lane) for n, lane in enumerate(LANES) if built[n]]
        if len(links) > 1 and delivered(links) == 1:
            worst = min(
                delivered(links, lost) for lost in ["S1", "S2", "H", *(e for _, e in links)]
            )
            designs.append((sum(cost[n] for n, _ in links), worst))
    return text, designs, share, most


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSN_EXAMPLES", "120")) // 20))
def test_the_cheapest_network_that_survives(seed):
    text, designs, share, most = network(seed)
    run = msn.loads(text).run(jobs=1, search=True)
    found, surviving = run.within_limits, [(c, s) for c, s in designs if s >= share - 1e-9]
    cheapest = min((cost for cost, _ in surviving), default=None)
    assert found.status == ("found" if surviving and cheapest <= most else "impossible")
    assert found.best.get("Cost") == cheapest
    if surviving:
        most = max(most, cheapest)
        widest = max(min(1 - cost / most, worst / share - 1) for cost, worst in surviving)
        [stressed] = run.stress(scenario="A", jobs=1)
        cost, worst = run.scenario("A").goals["Cost"], stressed.worst("recovered")
        assert min(1 - cost / most, worst / share - 1) == approx(widest, abs=1e-6)
        within = msn.loads(text).run(jobs=1, within_limits=True, limits="Cost <= 999")
        assert (within.scenario(1).status, within.scenario(1).goals) == (
            "optimal",
            {"Cost": cheapest},
        )


def test_deliveries_that_are_not_fixed():
    """One well is cheapest. To recover 90% of at least 6 and 4, all four pipes are needed."""
    text = (
        (EXAMPLES / "recovery.msn")
        .read_text()
        .replace("= need[k]\n  constraint piped", ">= need[k]\n  constraint piped")
    )
    run = msn.loads(text).run(jobs=1, search=True, limits="Cost <= 600")
    assert run.within_limits.best == {"Cost": approx(240 + 120 + 100)}


ROBUST = """
Given
  set S = {risky, safe}
  gain[S] = [10, 8]
  k = 3
Find
  x[S] >= 0
Satisfy
  constraint all: x[risky] + x[safe] = 10
  goal Gain: maximize sum(gain[s] * x[s] for s in S) - %s target 100
Explore
  vary gain[risky] by 5, gain[safe] by 1, k by 2
  limit Gain >= %s robust
"""


def test_a_robust_limit_steers():
    """At worst, risky gains 5 and safe 7. So 60 allows five of each, which gain 90 as given."""
    run = msn.loads(ROBUST % (0, 60)).run(jobs=1)
    assert (run.within_limits.status, run.within_limits.best) == ("found", {"Gain": approx(90)})
    assert run.scenario("A").design.measures["lowest(Gain)"] == approx(70)
    beyond = run.search("Gain >= 75", jobs=1).within_limits
    assert (beyond.status, beyond.limits) == ("impossible", {"Gain": approx(70)})


def test_a_robust_limit_on_a_curve_is_met_by_the_true_worst_value():
    """The worst of (k - 3)^2 is 4, though its slope at k = 3 is 0: 7x + (10 - x) >= 40 at x = 5."""
    run = msn.loads(ROBUST % ("(k - 3)^2 * x[risky]", 40)).run(jobs=1, within_limits=True)
    assert run.scenario(1).variables == approx({"x[risky]": 5, "x[safe]": 5})


def test_immediate_is_only_checked():
    study = msn.load(EXAMPLES / "recovery.msn")
    run = study.run(jobs=1, search=True, limits=["immediate(Water) >= 0.3", "Cost <= 600"])
    assert run.within_limits.status in ("found", "unknown")
    assert "cannot steer" in told(run.results)
