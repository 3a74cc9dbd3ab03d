"""A small network with places. As designed, each town has its nearest depot, and the cost is 80."""

from dataclasses import replace

PLACED = """
Given
  set Depots = {Paris, Lyon}
  set Towns = {Paris, Lyon, Nice}
  lat[Towns] = {Paris: 48.86, Lyon: 45.76, Nice: 43.70}
  lon[Towns] = {Paris: 2.35, Lyon: 4.84, Nice: 7.27}
  place Depots at lat, lon
  place Towns at lat, lon
  need[Towns] = {Paris: 30, Lyon: 10, Nice: 20}
  rate[Depots, Towns] = [[1, 4, 4], [4, 1, 2]]
  road[Depots, Towns] = 1
  network Net: Depots -> Towns when road carrying ship
Find
  ship[Depots, Towns] >= 0
Satisfy
  constraint meet[t in Towns]: sum(ship[d, t] for d in Depots) = need[t]
  goal Cost: minimize sum(rate[d, t] * ship[d, t] for d in Depots, t in Towns)
Explore
  stress Net waive meet
  limit Cost <= 100
"""


def with_unsolved(results):
    """The results as if time had run out before the first loss was solved."""
    [found] = results.stressed
    first, *rest = found.disruptions
    first = replace(first, status="unsolved", recovered=0.0, as_built=0.0, goals=None, flows={})
    return results.having(stressed=[replace(found, disruptions=[first, *rest])])
