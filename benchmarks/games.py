"""Games in which a leader blocks items that a follower would pack.

    python benchmarks/games.py [MODEL ...] [--items N] [--seeds N]

Without a MODEL, the data are drawn as DeNegre (2011) drew them: numbers from 1 to 1,000, with half
of all the effort to spend and half of all the weight to carry.
"""

import argparse
from pathlib import Path
from random import Random

from measure import run

BLOCKING = """
Given
  set Items = 1..{count}
  worth[Items] = {worth}
  effort[Items] = {effort}
  weight[Items] = {weight}
Level 1
Group Leader
  Find
    block[Items] binary
  Satisfy
    constraint budget: sum(effort[i] * block[i] for i in Items) <= sum(effort[i] for i in Items) / 2
    goal Lost: minimize sum(worth[i] * take[i] for i in Items)
Level 2 responds
Group Follower
  Find
    take[Items] binary
  Satisfy
    constraint load: sum(weight[i] * take[i] for i in Items) <= sum(weight[i] for i in Items) / 2
    constraint free[i in Items]: take[i] <= 1 - block[i]
    goal Taken: maximize sum(worth[i] * take[i] for i in Items)
"""


def blocking(count: int, seed: int) -> str:
    draw = Random(seed).randint
    data = {name: [draw(1, 1000) for _ in range(count)] for name in ("worth", "effort", "weight")}
    return BLOCKING.format(count=count, **data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--items", type=int, default=35)
    parser.add_argument("--seeds", type=int, default=6)
    given = parser.parse_args()
    drawn = {f"seed {seed}": blocking(given.items, seed) for seed in range(given.seeds)}
    for name, text in ({m.name: m.read_text("utf-8") for m in given.models} or drawn).items():
        done, results = run(text, "--no-figures")  # it fails unless the answer is proven
        print(f"{name}: {done.seconds:.1f} s, {results['solver_calls']} solves", flush=True)


if __name__ == "__main__":
    main()
