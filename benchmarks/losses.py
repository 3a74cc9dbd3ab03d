"""What `msn stress` takes beside `msn run --no-stress`, on made-up towns that may each get a depot.

python benchmarks/losses.py [NUMBER OF TOWNS ...]
"""

import json
import math
import random
import sys
import tempfile
from pathlib import Path

from measure import MSN, timed

TARGETS = {49: 3, 200: 10}
MODEL = """
Given
  set Depots = read "towns.csv" column "town"
  set Towns = read "towns.csv" column "town"
  demand[Towns] = read "towns.csv" column "demand"
  rent[Depots] = read "towns.csv" column "rent"
  km[Depots, Towns] = read "km.csv"
  network Net: Depots -> Towns when lane carrying ship
Find
  open[Depots] binary
  ship[d in Depots, t in Towns] in 0..demand[t]
Satisfy
  lane[d in Depots, t in Towns] = open[d]
  constraint meet[t in Towns]: sum(ship[d, t] for d in Depots) = demand[t]
  constraint only[d in Depots, t in Towns]: ship[d, t] <= demand[t] * open[d]
  transport = sum(km[d, t] * ship[d, t] for d in Depots, t in Towns)
  goal Cost: minimize sum(rent[d] * open[d] for d in Depots) + transport
Explore
  stress Net keep open
"""


def write_model(folder: Path, count: int) -> Path:
    """Scatter the towns over a country of 4,000 by 2,000 km."""
    draw = random.Random(count)
    places = {f"T{n + 1}": (draw.uniform(0, 4000), draw.uniform(0, 2000)) for n in range(count)}
    towns = [f"{town},{draw.randint(5, 50)},{100 * draw.randint(400, 900)}" for town in places]
    km = [
        ",".join([town, *(str(round(math.dist(here, there))) for there in places.values())])
        for town, here in places.items()
    ]
    (folder / "towns.csv").write_text("\n".join(["town,demand,rent", *towns]))
    (folder / "km.csv").write_text("\n".join([",".join(["depot", *places]), *km]))
    (model := folder / "depots.msn").write_text(MODEL)
    return model


def compare(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model, out = write_model(Path(folder), count), Path(folder, "run")
        run = timed(*MSN, "run", model, "--no-stress", "--no-figures", "--out", out)
        stress = timed(*MSN, "stress", out, "--json", "--no-figures")
    [design] = json.loads(stress.output)["designs"]
    if any(loss["status"] != "optimal" for loss in design["disruptions"]):
        sys.exit("not every recovery is optimal")
    print(
        f"{count} towns: run {run.seconds:.1f} s ({run.cpu:.1f} of CPU), "
        f"{len(design['disruptions']):,} losses {stress.seconds:.1f} s ({stress.cpu:.1f} of CPU): "
        f"{stress.seconds / run.seconds:.1f} times as long ({stress.cpu / run.cpu:.1f} in CPU), "
        f"target {TARGETS.get(count, 'none')}"
    )


if __name__ == "__main__":
    for towns in map(int, sys.argv[1:] or TARGETS):
        compare(towns)
