"""The baseline: examples/steel.msn as a plain PySCIPOpt loop, with SCIP's default settings.

Each scenario builds the model anew and solves it three times: priority 1, priority 2, tie-break.
Prints every scenario's weights, best values and goals as JSON.
"""

import json
from itertools import product
from typing import Any

from pyscipopt import Model, quicksum

SUPPLIERS, PLANTS, CUSTOMERS, MODES = ("S1", "S2"), ("M1", "M2"), ("C1", "C2"), ("rail", "road")
COAL_LANES, STEEL_LANES = list(product(SUPPLIERS, PLANTS)), list(product(PLANTS, CUSTOMERS))

CAPACITY, SLAB_PRICE, COAL_PER_TON, DEMAND, SETUP_COST = 1000, 1400, 0.77, 450, 30_000
SPEED = {"rail": 40, "road": 85}
FREIGHT = {"rail": 0.04, "road": 0.24}
EXHAUST = {"rail": 0.022, "road": 0.122}
UNIT_COST = {"M1": 450, "M2": 338}
UNIT_CO2 = {"M1": 1266, "M2": 1247}
ORDER_TIME = {"S1": 7, "S2": 7, "M1": 6, "M2": 15}
COAL_COST = {"S1": 80, "S2": 24}
LANES = COAL_LANES + STEEL_LANES
DISTANCE = dict(zip(LANES, [690, 550, 310, 246, 290, 340, 680, 750], strict=True))
EXPECTED_TIME = dict(zip(LANES, [41, 41, 39, 39, 31, 31, 29, 30], strict=True))

TARGETS = {"G1": 0.5, "G2": 900_000, "G3": 950_000, "G4": 1, "G5": 0.2, "G6": 300_500, "G7": 1550}
MAXIMIZED = {"G2", "G4", "G6"}
PRIORITIES = ("G1", "G2", "G3", "G4"), ("G5", "G6", "G7")
# fmt: off
ROWS: list[list[tuple[float, ...]]] = [
    [
        (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1),
        (0.5, 0.5, 0, 0), (0, 0.5, 0.5, 0), (0, 0, 0.5, 0.5),
        (0.5, 0, 0, 0.5), (0.5, 0, 0.5, 0), (0, 0.5, 0, 0.5),
        (0.4, 0.1, 0.1, 0.4), (0.1, 0.4, 0.4, 0.1), (0.25, 0.25, 0.25, 0.25),
    ],
    [
        (1, 0, 0), (0, 1, 0), (0, 0, 1),
        (0.5, 0.5, 0), (0, 0.5, 0.5), (0.5, 0, 0.5),
        (0.5, 0.25, 0.25), (0.25, 0.5, 0.25), (0.25, 0.25, 0.5),
        (0.6, 0.2, 0.2), (0.2, 0.6, 0.2), (0.2, 0.2, 0.6), (0.33, 0.34, 0.33),
    ],
]
# fmt: on


def build(m: Any) -> dict[str, Any]:
    """Add the variables and constraints, and return each goal's expression."""
    make = {j: m.addVar(ub=CAPACITY) for j in PLANTS}
    opened = {j: m.addVar(vtype="B") for j in PLANTS}
    estimate = {i: m.addVar(lb=300, ub=320) for i in SUPPLIERS}
    price = {i: m.addVar(lb=300, ub=336) for i in SUPPLIERS}
    flow = {lane: m.addVar(ub=CAPACITY) for lane in LANES}
    used = {lane: m.addVar(vtype="B") for lane in LANES}
    mode = {(lane, y): m.addVar(vtype="B") for lane in LANES for y in MODES}

    def within(left: Any, right: Any) -> None:
        m.addCons(left >= 0.95 * right)
        m.addCons(left <= 1.05 * right)

    within(quicksum(make.values()), DEMAND * len(CUSTOMERS))
    m.addCons(quicksum(opened.values()) >= 1)
    for i in SUPPLIERS:
        within(price[i], estimate[i])
        m.addCons(quicksum(flow[i, j] for j in PLANTS) <= CAPACITY)
    for j in PLANTS:
        within(quicksum(flow[i, j] for i in SUPPLIERS), COAL_PER_TON * make[j])
        m.addCons(quicksum(flow[j, k] for k in CUSTOMERS) <= make[j])
        m.addCons(make[j] <= CAPACITY * opened[j])
        m.addCons(quicksum(used[j, k] for k in CUSTOMERS) <= len(CUSTOMERS) * opened[j])
        m.addCons(quicksum(used[i, j] for i in SUPPLIERS) <= len(SUPPLIERS) * opened[j])
    for k in CUSTOMERS:
        within(quicksum(flow[j, k] for j in PLANTS), DEMAND)
        m.addCons(quicksum(used[j, k] for j in PLANTS) >= 1)
    for lane in LANES:
        m.addCons(flow[lane] <= CAPACITY * used[lane])
        m.addCons(quicksum(mode[lane, y] for y in MODES) == used[lane])

    def haul(lanes: list[tuple[str, str]], rate: dict[str, float]) -> Any:
        return quicksum(rate[y] * DISTANCE[a] * flow[a] * mode[a, y] for a in lanes for y in MODES)

    def delay(lanes: list[tuple[str, str]]) -> Any:
        return quicksum(
            (ORDER_TIME[a[0]] + DISTANCE[a] / SPEED[y]) / EXPECTED_TIME[a] * mode[a, y]
            for a in lanes
            for y in MODES
        )

    nodes = len(SUPPLIERS + PLANTS + CUSTOMERS)
    return {
        "G1": delay(STEEL_LANES) / len(CUSTOMERS),
        "G2": SLAB_PRICE * quicksum(flow[lane] for lane in STEEL_LANES)
        - quicksum(SETUP_COST * opened[j] + UNIT_COST[j] * make[j] for j in PLANTS)
        - quicksum(estimate[i] * flow[i, j] for i, j in COAL_LANES)
        - haul(STEEL_LANES, FREIGHT),
        "G3": quicksum(UNIT_CO2[j] * make[j] for j in PLANTS) + haul(STEEL_LANES, EXHAUST),
        "G4": quicksum(used.values()) / (3 * (nodes - 2)),
        "G5": delay(COAL_LANES) / len(PLANTS),
        "G6": quicksum((price[i] - COAL_COST[i]) * flow[i, j] for i, j in COAL_LANES)
        - haul(COAL_LANES, FREIGHT),
        "G7": haul(COAL_LANES, EXHAUST),
    }


def solve(weights: dict[str, float]) -> dict[str, Any]:
    m = Model()
    m.hideOutput()
    goals = build(m)
    unwanted, wanted = {}, {}
    for name, value in goals.items():
        under, over = m.addVar(), m.addVar()
        m.addCons(value / TARGETS[name] + under - over == 1)
        unwanted[name], wanted[name] = (under, over) if name in MAXIMIZED else (over, under)

    best = []
    for priority in PRIORITIES:
        function = quicksum(weights[name] * unwanted[name] for name in priority)
        m.setObjective(function)
        m.optimize()
        best.append(m.getObjVal())
        m.freeTransform()
        m.addCons(function <= best[-1] + 1e-6 * max(1, best[-1]))
    m.setObjective(quicksum(unwanted[name] - wanted[name] for name in goals))
    m.optimize()
    return {"best": best, "goals": {name: m.getVal(value) for name, value in goals.items()}}


def main() -> None:
    scenarios = []
    for number, (first, second) in enumerate(product(*ROWS), start=1):
        weights = dict(zip(TARGETS, first + second, strict=True))
        scenarios.append({"id": number, "weights": weights, **solve(weights)})
    print(json.dumps(scenarios, indent=1))


if __name__ == "__main__":
    main()
