"""Two small models with futures, whose reports are worked out by hand."""

# A unit of size costs 1. Up to 10 it saves 3 with a chance of 70%, and beyond that with 10%.
# So size is 10, Rush buys 30, and the mean cost is 10 + 0.1 * 90 = 19.
SHOP = """
Given
  demand = 10
  price = 3
  future Slow chance 0.3: demand = 4
  future Rush "A run on the shop" chance 0.1: demand = 40
Find
  size in 0..50 beforehand
  buy in 0..1000
Satisfy
  constraint meet: size + buy >= demand
  cost = size + price * buy
  mean = expected(cost)
  over = cost - mean
  goal Cost: minimize expected(cost)
  constraint service: chance(buy <= 0) >= 0.9
"""

# Either plant may burn, so both open. North ships the 4 for 2 + 4, unless South must for 2 + 8.
SITES = """
Given
  set Plants = {North, South}
  set Towns = {Town}
  rate[Plants] = {North: 1, South: 2}
  lane[p in Plants, t in Towns] = open[p]
  network Net: Plants -> Towns when lane carrying ship
  future Fire[p in Plants] chance 0.2: lose p
Find
  open[Plants] binary beforehand
  ship[Plants, Towns] >= 0
Satisfy
  constraint meet: sum(ship[p, Town] for p in Plants) = 4
  constraint fits[p in Plants]: ship[p, Town] <= 10 * open[p]
  cost = sum(open[p] + rate[p] * ship[p, Town] for p in Plants)
  goal Cost: minimize expected(cost)
"""
