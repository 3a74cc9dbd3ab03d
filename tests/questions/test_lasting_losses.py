"""Losses that last, on generated networks, against an enumeration of each start, each duration
and each choice of lines. Its flows come from NetworkX, on a copy of the network for each week."""

from itertools import product
from random import Random

import networkx as nx
import pytest
from pytest import approx

import codemr_lang as msn

MILLS, HUBS, SHOPS = ["M1", "M2"], ["H1", "H2"], ["K1", "K2"]
MODEL = """
Given
  set Mills = {{M1, M2}}
  set Hubs = {{H1, H2}}
  set Shops = {{K1, K2}}
  set Weeks = 1..{weeks}
  feeds[Mills, Hubs] = {feeds}
  serves[Hubs, Shops] = {serves}
  price[Mills, Weeks] = {price}
  need[Shops, Weeks] = {need}
  opening[Hubs] = {opening}
  repair[Mills union Hubs] = {repair}
  network Net: Mills -> Hubs when feeds carrying buy, Hubs -> Shops when serves carrying sell
Find
  lines[Mills] integer in 0..3 {mark}
  buy[m in Mills, h in Hubs, Weeks] in 0..6 * feeds[m, h]
  sell[h in Hubs, k in Shops, Weeks] in 0..5 * serves[h, k]
  {stock}
Satisfy
  {balance}
  constraint size[m in Mills, t in Weeks]: sum(buy[m, h, t] for h in Hubs) <= 3 * lines[m]
  constraint meet[k in Shops, t in Weeks]: sum(sell[h, k, t] for h in Hubs) = need[k, t]
  goal Cost: minimize 7 * sum(lines[m] for m in Mills) + sum(stock[h, t] for h in Hubs, t in Weeks)
    + sum(price[m, t] * buy[m, h, t] for m in Mills, h in Hubs, t in Weeks)
Explore
  stress Net waive meet over Weeks lasting {lasting} {starting}
"""
MOVED = "sum(buy[m, h, t] for m in Mills) - sum(sell[h, k, t] for k in Shops)"
BEFORE = "(opening[h] if t = 1 else stock[h, t - 1])"
EACH = "[h in Hubs, t in Weeks]"
STOCKS = [
    ("stock[Hubs, Weeks] >= 0", f"constraint held{EACH}: stock[h, t] = {BEFORE} + {MOVED}"),
    ("", f"stock{EACH} = {BEFORE} + {MOVED}\n  constraint held{EACH}: stock[h, t] >= 0"),
]


class Case:
    def __init__(self, seed):
        random = Random(seed)

        def table(rows, columns, low, high):
            return [[random.randint(low, high) for _ in range(columns)] for _ in range(rows)]

        self.weeks = weeks = random.randint(3, 4)
        self.feeds, self.serves = ([[1, a], [b, 1]] for [a, b] in table(2, 2, 0, 1))
        self.price, self.need = table(2, weeks, 1, 6), table(2, weeks, 1, 4)
        [self.opening], [self.repair] = table(1, 2, 0, 7), table(1, 4, 0, 3)
        self.lasting = random.choice([1, 2, "repair"])
        self.starting, self.mark = (
            random.choice(["", "starting any"]),
            random.choice(["", "beforehand"]),
        )
        self.stock, self.balance = random.choice(STOCKS)

    def recover(self, design, lost, start, lasting, lines):
        """The most that arrives with these lines, and the least cost of that."""
        graph, past = nx.DiGraph(), 7 * sum(lines)
        held, arrived, weeks = list(self.opening), 0, range(1, self.weeks + 1)
        for t in weeks:
            if t < start:
                for (i, m), (j, h) in product(enumerate(MILLS), enumerate(HUBS)):
                    held[j] += (bought := round(design[f"buy[{m},{h},{t}]"]))
                    past += self.price[i][t - 1] * bought
                if any(
                    sum(design[f"buy[{m},{h},{t}]"] for h in HUBS) > 3 * n + 1e-6
                    for m, n in zip(MILLS, lines, strict=True)
                ):
                    return 0, float("inf")
                for (j, h), k in product(enumerate(HUBS), SHOPS):
                    held[j] -= (sold := round(design[f"sell[{h},{k},{t}]"]))
                    arrived += sold
                past += sum(held)
                continue

            def works(tail, head, t=t):
                return not (t < start + lasting and lost in (tail, head, f"{tail} -> {head}"))

            for (i, m), (j, h) in product(enumerate(MILLS), enumerate(HUBS)):
                graph.add_edge("source", (m, t), capacity=3 * lines[i], weight=self.price[i][t - 1])
                graph.add_edge((m, t), (h, t), capacity=6 * self.feeds[i][j] * works(m, h))
            for (j, h), (n, k) in product(enumerate(HUBS), enumerate(SHOPS)):
                graph.add_edge((h, t), (k, t), capacity=5 * self.serves[j][n] * works(h, k))
                graph.add_edge((k, t), "sink", capacity=self.need[n][t - 1], weight=-1000)
                graph.add_edge((h, t), (h, t + 1) if t < self.weeks else "sink", weight=1)
        graph.add_edge("source", "sink")
        demands = {(h, start): -amount for h, amount in zip(HUBS, held, strict=True)}
        nx.set_node_attributes(graph, demands | {"source": -999, "sink": 999 + sum(held)}, "demand")
        cost, flows = nx.network_simplex(graph)
        later = sum(flows[k, t]["sink"] for k in SHOPS for t in weeks if t >= start)
        return arrived + later, past + cost + 1000 * later

    def after(self, design, lost, start, lasting, raising=True):
        """The share and the cost of the best recovery. A design that loses nothing stays."""
        built = [round(design[f"lines[{m}]"]) for m in MILLS]
        choices = [[n] if self.mark else range(4 if raising else n + 1) for n in built]
        plans = (self.recover(design, lost, start, lasting, x) for x in product(*choices))
        amount, cost = max(plans, key=lambda plan: (plan[0], -plan[1]))
        return amount / sum(map(sum, self.need)), cost


@pytest.mark.parametrize("seed", range(24))
def test_each_loss_agrees_with_enumeration(seed):
    case = Case(seed)
    run = msn.loads(MODEL.format(**vars(case))).run(jobs=1, stress=False)
    design, [stressed] = run.scenario(1).variables, run.stress(jobs=1)
    assert all(value == round(value) for value in design.values())
    starts = range(1, case.weeks + 1) if case.starting else [1]
    repair = dict(zip(MILLS + HUBS, case.repair, strict=True))
    for loss in stressed.disruptions:
        [lost] = loss.lost
        lasting = repair[lost[:2]] if case.lasting == "repair" else case.lasting
        plans = [case.after(design, lost, start, lasting) for start in starts]
        share, cost = min(plans, key=lambda plan: (plan[0], -plan[1]))
        assert (loss.status, loss.recovered, loss.lasts) == ("optimal", approx(share), lasting)
        assert loss.goals["Cost"] == approx(cost), lost
        assert loss.as_built == approx(
            min(case.after(design, lost, s, lasting, False)[0] for s in starts)
        )
        durations = range(case.weeks, -1, -1)
        whole = (
            d for d in durations if all(case.after(design, lost, s, d)[0] == 1 for s in starts)
        )
        assert loss.survives == next(whole), lost


@pytest.mark.parametrize("seed", [0, 3, 5, 8])
def test_a_search_survives_what_stress_then_tries(seed):
    case = Case(seed)
    case.mark = "beforehand"
    study = msn.loads(MODEL.format(**vars(case)))
    worst = study.run(jobs=1).stress(jobs=1)[0].worst("recovered")
    run = study.run(jobs=1, limits=f"recovered(Net) >= {min(1, worst + 0.02)}")
    for found in run.stress(jobs=1) if run.answer.standing == "recommended" else ():
        measured = run.scenario(found.id).design.measures["recovered(Net)"]
        assert (
            found.worst("recovered") == approx(measured) and measured >= min(1, worst + 0.02) - 1e-6
        )
    assert run.answer.standing == "recommended" or run.within_limits.status == "impossible"
