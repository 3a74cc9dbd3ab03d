"""Models with futures, side by side with plain HiGHS on the problem written out.

    python benchmarks/futures.py [MODEL ...] [--seed N]

A MODEL is a file that ends with its only goal, without a target. Without one, made-up plants are
solved with 500 futures and with 5,000. Each time is the CPU time of a whole process.
"""

import argparse
import json
import math
import shutil
import sys
import tempfile
from pathlib import Path
from random import Random

from measure import MSN, Timed, timed

PLANTS = """
Given
  set Plants = read "plants.csv" column "plant"
  set Towns = read "towns.csv" column "town"
  set Years = read "years.csv" column "year"
  capacity[Plants] = read "plants.csv" column "capacity"
  rent[Plants] = read "plants.csv" column "rent"
  rate[Plants, Towns] = read "rates.csv"
  seen[Years, Towns] = read "years.csv"
  demand[Towns] = read "towns.csv" column "demand"
  future Year[y in Years]: demand[t in Towns] = seen[y, t]
Find
  open[Plants] binary beforehand
  ship[Plants, Towns] >= 0
  short[Towns] >= 0
Satisfy
  constraint meet[t in Towns]: sum(ship[p, t] for p in Plants) + short[t] = demand[t]
  constraint size[p in Plants]: sum(ship[p, t] for t in Towns) <= capacity[p] * open[p]
  cost = sum(rent[p] * open[p] for p in Plants) + 40 * sum(short[t] for t in Towns)
    + sum(rate[p, t] * ship[p, t] for p in Plants, t in Towns)
  goal Cost: minimize expected(cost)
"""


def plants(folder: Path, futures: int, seed: int) -> Path:
    """Write a model of 12 plants and 30 towns, whose demands differ from year to year."""
    draw, towns = Random(seed).uniform, [f"T{n}" for n in range(30)]
    demand = [round(draw(20, 100)) for _ in towns]
    sites = [[f"P{n}", round(draw(250, 550)), round(draw(1500, 3500))] for n in range(12)]
    rates = [[name, *(round(draw(2, 22), 2) for _ in towns)] for name, *_ in sites]
    years = [
        [f"Y{n}", *(round(usual * level * draw(0.6, 1.4)) for usual in demand)]
        for n, level in enumerate(draw(0.7, 1.3) for _ in range(futures))
    ]
    for name, rows in {
        "plants": [["plant", "capacity", "rent"], *sites],
        "towns": [["town", "demand"], *zip(towns, demand, strict=True)],
        "rates": [["plant", *towns], *rates],
        "years": [["year", *towns], *years],
    }.items():
        (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    (model := folder / "plants.msn").write_text(PLANTS)
    return model


def ours(model: Path) -> tuple[Timed, float]:
    out = model.with_name("out")
    done = timed(*MSN, "run", model, "--jobs", 1, "--no-figures", "--out", out, memory=True)
    [scenario] = json.loads((out / "results.json").read_text())["scenarios"]
    shutil.rmtree(out)
    if scenario["status"] != "optimal":
        sys.exit(f"{model}: {scenario['status']}")
    [best] = scenario["goals"].values()
    print(f"  msn: {best:,.2f} in {done.cpu:.1f} s and {done.megabytes:.0f} MB", flush=True)
    return done, best


def compared(model: Path) -> None:
    done, best = ours(model)
    text, exported = model.read_text(encoding="utf-8").rstrip(), model.with_suffix(".mps")
    beyond = abs(best) / 5
    target = best + beyond if "maximize" in text else best - beyond
    model.write_text(f"{text} target {target} scale 1", encoding="utf-8")
    exported.write_text(timed(*MSN, "export", model, "--format", "mps").output)
    plain = timed(sys.executable, "plain_highs.py", exported)
    if not math.isclose(best + float(plain.output) - beyond, best, rel_tol=1e-6):
        sys.exit(f"{model}: the optima differ")
    print(f"  HiGHS: {plain.cpu:.1f} s; msn takes {done.cpu / plain.cpu:.2f} of that", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    for path in given.models or [None]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            if path:
                print(path)
                compared(shutil.copytree(path.parent, folder, dirs_exist_ok=True) / path.name)
                continue
            print("500 futures (target: a tenth of the time of HiGHS)")
            compared(plants(folder, 500, given.seed))
            print("5,000 futures (target: sooner than HiGHS does 500, in under 2,000 MB)")
            ours(plants(folder, 5000, given.seed))
