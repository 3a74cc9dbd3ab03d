"""Seeded problems, each as a model and as the PuLP code that one would write by hand."""

import random
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from codemr_lang.building.blocks.weights import sample


def knapsack(
    profits: list[list[int]], weights: list[list[int]], room: list[float], steps: int
) -> str:
    """Targets are out of reach, so each goal always wants more."""
    return f"""
Given
  set Items = 1..{len(profits[0])}
  profit[1..{len(profits)}, Items] = {profits}
  weight[1..{len(weights)}, Items] = {weights}
  room[1..{len(room)}] = {room}
Find
  take[Items] binary
Satisfy
  constraint fits[k in 1..{len(room)}]: sum(weight[k, i] * take[i] for i in Items) <= room[k]
  goal Value[g in 1..{len(profits)}]:
    maximize sum(profit[g, i] * take[i] for i in Items) target sum(profit[g, i] for i in Items)
Minimize
  priority 1: Value
    weights lattice {steps}
"""


def random_knapsack(steps: int, items: int = 40, seed: int = 1) -> str:
    draw = random.Random(seed)
    profits, weights = (
        [[draw.randint(10, 100) for _ in range(items)] for _ in range(3)] for _ in "pw"
    )
    return knapsack(profits, weights, [sum(row) / 2 for row in weights], steps)


@dataclass
class Network:
    """Suppliers, plants that may be opened, and customers. The plants' three goals lead; the
    suppliers' three follow."""

    suppliers: int = 10
    plants: int = 10
    customers: int = 50

    def __post_init__(self) -> None:
        draw = random.Random(7)

        def table(rows: int, columns: int) -> list[list[int]]:
            return [[draw.randint(5, 50) for _ in range(columns)] for _ in range(rows)]

        self.demand = [draw.randint(10, 40) for _ in range(self.customers)]
        self.total = sum(self.demand)
        self.setup = table(3, self.plants)
        self.outbound = [table(self.plants, self.customers) for _ in range(3)]
        self.inbound = [table(self.suppliers, self.plants) for _ in range(3)]
        self.plant_size, self.supplier_size = self.total // 3, self.total // 5
        self.target = 8 * self.total
        self.rows = sample(3, 13)

    def text(self) -> str:
        return f"""
Given
  set S = 1..{self.suppliers}
  set P = 1..{self.plants}
  set C = 1..{self.customers}
  demand[C] = {self.demand}
  setup[1..3, P] = {self.setup}
  outbound[1..3, P, C] = {self.outbound}
  inbound[1..3, S, P] = {self.inbound}
Find
  open[P] binary
  buy[S, P] >= 0
  ship[P, C] >= 0
Satisfy
  made[j in P] = sum(ship[j, k] for k in C)
  constraint served[k in C]: sum(ship[j, k] for j in P) = demand[k]
  constraint size[j in P]: made[j] <= {self.plant_size} * open[j]
  constraint balance[j in P]: sum(buy[i, j] for i in S) = made[j]
  constraint supply[i in S]: sum(buy[i, j] for j in P) <= {self.supplier_size}
  goal Plants[g in 1..3]: minimize sum(20 * setup[g, j] * open[j] for j in P)
    + sum(outbound[g, j, k] * ship[j, k] for j in P, k in C) target {self.target}
  goal Suppliers[g in 1..3]:
    minimize sum(inbound[g, i, j] * buy[i, j] for i in S, j in P) target {self.target}
Minimize
  priority 1: Plants
    weights sample 13
  priority 2: Suppliers
    weights sample 13
"""

    def by_hand(self) -> list[list[float]]:
        """The best value of each priority in each scenario: rebuilt, and solved three times."""
        return [self._scenario(rows) for rows in product(self.rows, repeat=2)]

    def _scenario(self, rows: tuple[tuple[float, ...], ...]) -> list[float]:
        import pulp

        total = pulp.lpSum
        S, P, C = range(self.suppliers), range(self.plants), range(self.customers)
        lp = pulp.LpProblem("network")
        opened = [lp.add_variable(f"open_{j}", cat="Binary") for j in P]
        buy = {(i, j): lp.add_variable(f"buy_{i}_{j}", 0) for i in S for j in P}
        ship = {(j, k): lp.add_variable(f"ship_{j}_{k}", 0) for j in P for k in C}
        for k in C:
            lp += total(ship[j, k] for j in P) == self.demand[k]
        for j in P:
            made = total(ship[j, k] for k in C)
            lp += made <= self.plant_size * opened[j]
            lp += total(buy[i, j] for i in S) == made
        for i in S:
            lp += total(buy[i, j] for j in P) <= self.supplier_size
        goals = [
            total(20 * self.setup[g][j] * opened[j] for j in P)
            + total(self.outbound[g][j][k] * x for (j, k), x in ship.items())
            for g in range(3)
        ] + [total(self.inbound[g][i][j] * x for (i, j), x in buy.items()) for g in range(3)]
        under, over = ([lp.add_variable(f"{side}_{g}", 0) for g in range(6)] for side in "uo")
        for g, goal in enumerate(goals):
            lp += goal / self.target + under[g] - over[g] == 1

        solver, best = pulp.HiGHS(msg=False, gapRel=1e-7), []
        for level, row in enumerate(rows):
            function = total(w * d for w, d in zip(row, over[3 * level :], strict=False))
            lp.setObjective(function)
            lp.solve(solver)
            best.append(function.value())
            lp += function <= best[-1] + 1e-9
        lp.setObjective(total(over) - total(under))
        lp.solve(solver)
        return best


def transport_text(plants: int, customers: int) -> str:
    return f"""
Given
  set P = 1..{plants}
  set C = 1..{customers}
  cost[j in P, k in C] = 1 + abs(j - k) / 7
Find
  ship[P, C] >= 0
Satisfy
  constraint served[k in C]: sum(ship[j, k] for j in P) >= 10
  constraint size[j in P]: sum(ship[j, k] for k in C) <= 500
  goal Cost: minimize sum(cost[j, k] * ship[j, k] for j in P, k in C) target 1000
"""


def transport_by_hand(plants: int, customers: int) -> Any:
    import pulp

    P, C = range(1, plants + 1), range(1, customers + 1)
    cost = {(j, k): 1 + abs(j - k) / 7 for j in P for k in C}
    lp = pulp.LpProblem("transport")
    ship = {(j, k): lp.add_variable(f"ship_{j}_{k}", 0) for j in P for k in C}
    for k in C:
        lp += pulp.lpSum(ship[j, k] for j in P) >= 10
    for j in P:
        lp += pulp.lpSum(ship[j, k] for k in C) <= 500
    under, over = lp.add_variable("under", 0), lp.add_variable("over", 0)
    lp += pulp.lpSum(cost[j, k] * ship[j, k] for j in P for k in C) / 1000 + under - over == 1
    lp.setObjective(over)
    return lp


LANES = """
Given
  set Nodes = read "nodes.csv" column "node"
  need[Nodes] = read "nodes.csv" column "need"
  set Lanes = read "lanes.csv" column "from", "to"
  rate[Lanes] = read "lanes.csv" column "rate"
  most[Lanes] = read "lanes.csv" column "most"
Find
  flow[(i, j) in Lanes] in 0..most[i, j]
Satisfy
  constraint balance[n in Nodes]:
    sum(flow[i, n] for (i, n) in Lanes) - sum(flow[n, j] for (n, j) in Lanes) >= need[n]
  goal Cost: minimize sum(rate[i, j] * flow[i, j] for (i, j) in Lanes) target 100_000
"""

LANES_BY_HAND = """
import csv, sys, pulp
from collections import defaultdict
rows = lambda name: list(csv.DictReader(open(f"{sys.argv[1]}/{name}.csv")))
lp, into, out, cost = pulp.LpProblem("lanes"), defaultdict(list), defaultdict(list), []
for row in rows("lanes"):
    flow = lp.add_variable(f"flow_{row['from']}_{row['to']}", 0, float(row["most"]))
    out[row["from"]].append(flow)
    into[row["to"]].append(flow)
    cost.append(float(row["rate"]) * flow)
for row in rows("nodes"):
    lp += pulp.lpSum(into[row["node"]]) - pulp.lpSum(out[row["node"]]) >= float(row["need"])
under, over = lp.add_variable("under", 0), lp.add_variable("over", 0)
lp += pulp.lpSum(cost) / 100_000 + under - over == 1
lp.setObjective(over)
"""


def write_lanes(folder: Path, nodes: int) -> Path:
    """Five lanes from each node. Gives the model's file."""
    draw = random.Random(1)
    needs = (f"N{n},{draw.randint(-30, 10)}" for n in range(nodes))
    lanes = (
        f"N{n},N{(n + step) % nodes},{draw.uniform(1, 99):.2f},{draw.randint(10, 99)}"
        for n in range(nodes)
        for step in draw.sample(range(1, nodes), 5)
    )
    (folder / "nodes.csv").write_text("\n".join(["node,need", *needs]))
    (folder / "lanes.csv").write_text("\n".join(["from,to,rate,most", *lanes]))
    (folder / "lanes.msn").write_text(LANES)
    return folder / "lanes.msn"
