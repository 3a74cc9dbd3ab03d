"""Textbook families of problems with one goal. Each function writes a model with made-up data.

Each ends with its goal, so that a target can be added to the text.
"""

import math
from collections.abc import Callable
from random import Random

Table = list[list[int]]
Family = Callable[[Random], str]
FAMILIES: dict[str, Family] = {}


def _family(write: Family) -> Family:
    FAMILIES[write.__name__] = write
    return write


def _row(draw: Random, count: int, low: int, high: int) -> list[int]:
    return [draw.randint(low, high) for _ in range(count)]


def _table(draw: Random, rows: int, columns: int, low: int, high: int) -> Table:
    return [_row(draw, columns, low, high) for _ in range(rows)]


def _distances(draw: Random, rows: int, columns: int | None = None) -> Table:
    """Return the distances between two sets of places in a square, or within one set."""
    here = _table(draw, rows, 2, 0, 100)
    there = _table(draw, columns, 2, 0, 100) if columns else here
    return [[round(math.dist(a, b)) for b in there] for a in here]


def _pairs(pairs: set[tuple[int, int]]) -> str:
    return "{" + ", ".join(map(str, sorted(pairs))) + "}"


def _arcs(draw: Random, nodes: int, count: int) -> set[tuple[int, int]]:
    """Return a ring, so that each node reaches every other, and further arcs by chance."""
    arcs = {(n, n % nodes + 1) for n in range(1, nodes + 1)}
    while len(arcs) < count:
        tail, head = draw.sample(range(1, nodes + 1), 2)
        arcs.add((tail, head))
    return arcs


@_family
def capacitated_location(draw: Random, sites: int = 40, towns: int = 100) -> str:
    demand, size = _row(draw, towns, 5, 35), _row(draw, sites, 10, 160)
    size = [round(s * 3 * sum(demand) / sum(size)) for s in size]
    return f"""Given
  set S = 1..{sites}
  set T = 1..{towns}
  demand[T] = {demand}
  size[S] = {size}
  rent[S] = {[round(draw.uniform(100, 110) * s**0.5 + draw.uniform(0, 90)) for s in size]}
  km[S, T] = {_distances(draw, sites, towns)}
Find
  open[S] binary
  ship[S, T] >= 0
Satisfy
  constraint meet[t in T]: sum(ship[s, t] for s in S) = demand[t]
  constraint fits[s in S]: sum(ship[s, t] for t in T) <= size[s] * open[s]
  goal Cost: minimize sum(rent[s] * open[s] + sum(0.1 * km[s, t] * ship[s, t] for t in T)
    for s in S)"""


@_family
def uncapacitated_location(draw: Random, sites: int = 70) -> str:
    return f"""Given
  set S = 1..{sites}
  rent[S] = {_row(draw, sites, 1000, 2000)}
  rate[S, S] = {_table(draw, sites, sites, 1000, 2000)}
Find
  open[S] binary
  share[S, S] >= 0
Satisfy
  constraint meet[t in S]: sum(share[s, t] for s in S) = 1
  constraint needs[s in S, t in S]: share[s, t] <= open[s]
  goal Cost: minimize sum(rent[s] * open[s] + sum(rate[s, t] * share[s, t] for t in S)
    for s in S)"""


@_family
def medians(draw: Random, sites: int = 45) -> str:
    return f"""Given
  set S = 1..{sites}
  km[S, S] = {_table(draw, sites, sites, 1, 100)}
Find
  open[S] binary
  serve[S, S] binary
Satisfy
  constraint meet[t in S]: sum(serve[s, t] for s in S) = 1
  constraint needs[s in S, t in S]: serve[s, t] <= open[s]
  constraint few: sum(open[s] for s in S) = 5
  goal Cost: minimize sum(km[s, t] * serve[s, t] for s in S, t in S)"""


@_family
def fixed_charge_transport(draw: Random, sites: int = 12) -> str:
    demand = _row(draw, sites, 5, 40)
    return f"""Given
  set S = 1..{sites}
  demand[S] = {demand}
  supply[S] = {[d + 1 for d in draw.sample(demand, sites)]}
  charge[S, S] = {_table(draw, sites, sites, 200, 800)}
  rate[S, S] = {_table(draw, sites, sites, 3, 8)}
Find
  used[S, S] binary
  ship[S, S] >= 0
Satisfy
  constraint meet[t in S]: sum(ship[s, t] for s in S) = demand[t]
  constraint has[s in S]: sum(ship[s, t] for t in S) <= supply[s]
  constraint needs[s in S, t in S]: ship[s, t] <= min(supply[s], demand[t]) * used[s, t]
  goal Cost: minimize sum(charge[s, t] * used[s, t] + rate[s, t] * ship[s, t] for s in S, t in S)"""


@_family
def network_design(draw: Random, nodes: int = 12, goods: int = 15) -> str:
    arcs = _arcs(draw, nodes, 5 * nodes)
    supply = [[0] * nodes for _ in range(goods)]
    for row in supply:
        source, sink = draw.sample(range(nodes), 2)
        row[source] = draw.randint(5, 25)
        row[sink] = -row[source]
    return f"""Given
  set N = 1..{nodes}
  set K = 1..{goods}
  set A = {_pairs(arcs)}
  supply[K, N] = {supply}
  size[A] = {_row(draw, len(arcs), 40, 90)}
  charge[A] = {_row(draw, len(arcs), 200, 600)}
  rate[A] = {_row(draw, len(arcs), 1, 10)}
Find
  built[A] binary
  flow[K, A] >= 0
Satisfy
  constraint pass[k in K, n in N]:
    sum(flow[k, n, j] for (n, j) in A) - sum(flow[k, i, n] for (i, n) in A) = supply[k, n]
  constraint fits[a in A]: sum(flow[k, a] for k in K) <= size[a] * built[a]
  goal Cost: minimize sum(charge[a] * built[a] + sum(rate[a] * flow[k, a] for k in K) for a in A)"""


@_family
def lot_sizing(draw: Random, items: int = 8, periods: int = 12) -> str:
    demand = [[draw.randint(0, 50), *row] for row in _table(draw, items, periods - 1, 20, 180)]
    return f"""Given
  set I = 1..{items}
  set T = 1..{periods}
  demand[I, T] = {demand}
  charge[I] = {_row(draw, items, 200, 1000)}
  hours[I] = {_row(draw, items, 10, 50)}
  holding[I] = {_row(draw, items, 1, 5)}
Find
  run[I, T] binary
  make[I, T] >= 0
  stock[I, T] >= 0
  overtime[T] >= 0
Satisfy
  constraint balance[i in I, t in T]:
    stock[i, t] = (0 if t = 1 else stock[i, t - 1]) + make[i, t] - demand[i, t]
  constraint needs[i in I, t in T]: make[i, t] <= sum(demand[i, u] for u in T if u >= t) * run[i, t]
  constraint time[t in T]:
    sum(make[i, t] + hours[i] * run[i, t] for i in I) <= {135 * items} + overtime[t]
  goal Cost: minimize sum(charge[i] * run[i, t] + holding[i] * stock[i, t] for i in I, t in T)
    + 20 * sum(overtime[t] for t in T)"""


@_family
def set_cover(draw: Random, rows: int = 140, columns: int = 300) -> str:
    covers = {
        (row + 1, column + 1)
        for row in range(rows)
        for column in draw.sample(range(columns), columns // 25)
    }
    return f"""Given
  set C = 1..{columns}
  set Covers = {_pairs(covers)}
  price[C] = {_row(draw, columns, 20, 100)}
Find
  take[C] binary
Satisfy
  constraint covered[r in 1..{rows}]: sum(take[c] for (r, c) in Covers) >= 1
  goal Cost: minimize sum(price[c] * take[c] for c in C)"""


@_family
def assignment(draw: Random, agents: int = 8, tasks: int = 70) -> str:
    hours = _table(draw, agents, tasks, 5, 25)
    return f"""Given
  set A = 1..{agents}
  set T = 1..{tasks}
  hours[A, T] = {hours}
  price[A, T] = {_table(draw, agents, tasks, 10, 50)}
  has[A] = {[int(0.7 * sum(row) / agents) for row in hours]}
Find
  does[A, T] binary
Satisfy
  constraint done[t in T]: sum(does[a, t] for a in A) = 1
  constraint time[a in A]: sum(hours[a, t] * does[a, t] for t in T) <= has[a]
  goal Cost: minimize sum(price[a, t] * does[a, t] for a in A, t in T)"""


@_family
def knapsacks(draw: Random, items: int = 60, limits: int = 5) -> str:
    weights = _table(draw, limits, items, 1, 1000)
    return f"""Given
  set I = 1..{items}
  set K = 1..{limits}
  weight[K, I] = {weights}
  worth[I] = {[sum(item) // limits + draw.randint(0, 500) for item in zip(*weights, strict=True)]}
Find
  take[I] binary
Satisfy
  constraint fits[k in K]: sum(weight[k, i] * (take[i] - 0.5) for i in I) <= 0
  goal Worth: maximize sum(worth[i] * take[i] for i in I)"""


@_family
def bin_packing(draw: Random, items: int = 20) -> str:
    bins = items // 2
    return f"""Given
  set I = 1..{items}
  set B = 1..{bins}
  size[I] = {_row(draw, items, 20, 60)}
  room[B] = {(room := _row(draw, bins, 80, 160))}
  price[B] = {[r + draw.randint(0, 30) for r in room]}
Find
  used[B] binary
  put[I, B] binary
Satisfy
  constraint packed[i in I]: sum(put[i, b] for b in B) = 1
  constraint fits[b in B]: sum(size[i] * put[i, b] for i in I) <= room[b] * used[b]
  goal Cost: minimize sum(price[b] * used[b] for b in B)"""


@_family
def job_shop(draw: Random, jobs: int = 9, machines: int = 7) -> str:
    hours = _table(draw, jobs, machines, 1, 30)
    return f"""Given
  set J = 1..{jobs}
  set M = 1..{machines}
  hours[J, M] = {hours}
  route[J, M] = {[draw.sample(range(1, machines + 1), machines) for _ in range(jobs)]}
  horizon = {sum(map(sum, hours))}
Find
  start[J, M] >= 0
  before[i in J, j in J, m in M if i < j] binary
  finish >= 0
Satisfy
  end[j in J, m in M] = start[j, m] + hours[j, m]
  constraint order[j in J, n in M if n > 1]: start[j, route[j, n]] >= end[j, route[j, n - 1]]
  constraint one[i in J, j in J, m in M if i < j]:
    end[i, m] <= start[j, m] + horizon * (1 - before[i, j, m])
  constraint other[i in J, j in J, m in M if i < j]:
    end[j, m] <= start[i, m] + horizon * before[i, j, m]
  constraint done[j in J]: finish >= end[j, route[j, {machines}]]
  goal Span: minimize finish"""


@_family
def tour(draw: Random, towns: int = 18) -> str:
    return f"""Given
  set T = 1..{towns}
  km[T, T] = {_distances(draw, towns)}
Find
  go[i in T, j in T if i != j] binary
  rank[T] in 1..{towns}
Satisfy
  constraint leave[i in T]: sum(go[i, j] for j in T) = 1
  constraint enter[j in T]: sum(go[i, j] for i in T) = 1
  constraint order[i in T, j in T if i != j and j > 1]:
    rank[j] >= rank[i] + 1 - {towns} * (1 - go[i, j])
  goal Length: minimize sum(km[i, j] * go[i, j] for i in T, j in T)"""


@_family
def independent_set(draw: Random, nodes: int = 110) -> str:
    return f"""Given
  set N = 1..{nodes}
  set Edges = {_pairs(_arcs(draw, nodes, 6 * nodes))}
  worth[N] = {_row(draw, nodes, 5, 10)}
Find
  take[N] binary
Satisfy
  constraint apart[(i, j) in Edges]: take[i] + take[j] <= 1
  goal Worth: maximize sum(worth[n] * take[n] for n in N)"""


@_family
def auction(draw: Random, goods: int = 70, bids: int = 250) -> str:
    bundles = [draw.sample(range(1, goods + 1), draw.randint(2, 6)) for _ in range(bids)]
    wants = {(good, bid + 1) for bid, bundle in enumerate(bundles) for good in bundle}
    return f"""Given
  set B = 1..{bids}
  set Wants = {_pairs(wants)}
  offer[B] = {[round(len(bundle) * draw.uniform(70, 130), 2) for bundle in bundles]}
Find
  wins[B] binary
Satisfy
  constraint once[g in 1..{goods}]: sum(wins[b] for (g, b) in Wants) <= 1
  goal Revenue: maximize sum(offer[b] * wins[b] for b in B)"""


@_family
def unit_commitment(draw: Random, units: int = 14, hours: int = 24) -> str:
    size = _row(draw, units, 50, 400)
    shares = [0.55 + 0.25 * math.sin(t / 3.8) + draw.uniform(0, 0.1) for t in range(hours)]
    return f"""Given
  set U = 1..{units}
  set T = 1..{hours}
  size[U] = {size}
  load[T] = {[round(share * sum(size)) for share in shares]}
  rate[U] = {[round(draw.uniform(18, 24), 2) for _ in size]}
  idle[U] = {_row(draw, units, 400, 900)}
  ignition[U] = {_row(draw, units, 500, 2000)}
Find
  on[U, T] binary
  starts[U, T] in 0..1
  power[U, T] >= 0
Satisfy
  constraint meet[t in T]: sum(power[u, t] for u in U) = load[t]
  constraint reserve[t in T]: sum(size[u] * on[u, t] for u in U) >= 1.08 * load[t]
  constraint range[u in U, t in T]: 0.4 * size[u] * on[u, t] <= power[u, t] <= size[u] * on[u, t]
  constraint lit[u in U, t in T if t > 1]: starts[u, t] >= on[u, t] - on[u, t - 1]
  constraint stays[u in U, t in T]: sum(starts[u, s] for s in T if s <= t and s > t - 4) <= on[u, t]
  goal Cost: minimize sum(rate[u] * power[u, t] + idle[u] * on[u, t] + ignition[u] * starts[u, t]
    for u in U, t in T)"""


@_family
def two_stage(draw: Random, sites: int = 12, towns: int = 15, futures: int = 60) -> str:
    return f"""Given
  set S = 1..{sites}
  set T = 1..{towns}
  set F = 1..{futures}
  demand[F, T] = {_table(draw, futures, towns, 5, 60)}
  size[S] = {_row(draw, sites, 80, 200)}
  rent[S] = {_row(draw, sites, 600, 1200)}
  km[S, T] = {_distances(draw, sites, towns)}
Find
  open[S] binary
  ship[F, S, T] >= 0
  short[F, T] >= 0
Satisfy
  constraint meet[f in F, t in T]: sum(ship[f, s, t] for s in S) + short[f, t] = demand[f, t]
  constraint fits[f in F, s in S]: sum(ship[f, s, t] for t in T) <= size[s] * open[s]
  goal Cost: minimize sum(rent[s] * open[s] for s in S)
    + mean(sum(30 * short[f, t] + sum(0.2 * km[s, t] * ship[f, s, t] for s in S) for t in T)
      for f in F)"""


@_family
def weighted_lateness(draw: Random, jobs: int = 10) -> str:
    hours = _row(draw, jobs, 1, 30)
    return f"""Given
  set J = 1..{jobs}
  hours[J] = {hours}
  due[J] = {_row(draw, jobs, sum(hours) // 5, sum(hours) * 3 // 5)}
  weight[J] = {_row(draw, jobs, 1, 10)}
Find
  end[j in J] in hours[j]..{sum(hours)}
  late[J] >= 0
  before[i in J, j in J if i < j] binary
Satisfy
  constraint one[i in J, j in J if i < j]: end[i] + hours[j] <= end[j] when before[i, j]
  constraint other[i in J, j in J if i < j]: end[j] + hours[i] <= end[i] when not before[i, j]
  constraint overdue[j in J]: late[j] >= end[j] - due[j]
  goal Lateness: minimize sum(weight[j] * late[j] for j in J)"""


@_family
def single_sourcing(draw: Random, sites: int = 15, towns: int = 50) -> str:
    return f"""Given
  set S = 1..{sites}
  set T = 1..{towns}
  demand[T] = {_row(draw, towns, 5, 35)}
  size[S] = {_row(draw, sites, 100, 250)}
  rent[S] = {_row(draw, sites, 300, 700)}
  km[S, T] = {_distances(draw, sites, towns)}
Find
  open[S] binary
  serve[S, T] binary
Satisfy
  constraint meet[t in T]: sum(serve[s, t] for s in S) = 1
  constraint fits[s in S]: sum(demand[t] * serve[s, t] for t in T) <= size[s] * open[s]
  goal Cost: minimize sum(rent[s] * open[s] + sum(km[s, t] * serve[s, t] for t in T) for s in S)"""


@_family
def maximal_cover(draw: Random, towns: int = 200, sites: int = 80) -> str:
    reach = {(t + 1, s + 1) for t in range(towns) for s in draw.sample(range(sites), 5)}
    return f"""Given
  set S = 1..{sites}
  set T = 1..{towns}
  set Reach = {_pairs(reach)}
  people[T] = {_row(draw, towns, 100, 5000)}
Find
  open[S] binary
  reached[T] in 0..1
Satisfy
  constraint near[t in T]: reached[t] <= sum(open[s] for (t, s) in Reach)
  constraint few: sum(open[s] for s in S) <= 10
  goal Reached: maximize sum(people[t] * reached[t] for t in T)"""
