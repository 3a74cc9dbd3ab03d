"""Models with one goal, side by side with plain HiGHS.

    python benchmarks/one_goal.py [NAME ...] [--seed N]

A NAME is a family in textbook.py, or a model's file that ends with its goal and has no target.
Each time is that of a whole process. The solver's settings were chosen with the seed 1, so judge
them with another.
"""

import argparse
import json
import math
import shutil
import sys
import tempfile
from pathlib import Path
from random import Random
from statistics import geometric_mean
from typing import Any

from measure import MSN, Timed, timed
from textbook import FAMILIES

LONG = 2.0  # seconds of plain HiGHS, below which starting Python decides the ratio
TARGETS = {"no target": 1.1, "with a target": 1.1, "two jobs, wall time": 1.0}
WORST = 1.5


def solved(model: Path, text: str, jobs: int) -> tuple[Timed, dict[str, Any]]:
    model.write_text(text, encoding="utf-8")
    out = model.with_name("out")
    done = timed(*MSN, "run", model, "--jobs", jobs, "--no-figures", "--out", out)
    results = json.loads((out / "results.json").read_text())
    shutil.rmtree(out)
    [scenario] = results["scenarios"]
    if scenario["status"] != "optimal" or results["solver_calls"] != 1:
        print(f"  {scenario['status']} after {results['solver_calls']} solves")
    return done, scenario


def compared(name: str, seed: int, folder: Path) -> tuple[Timed, list[float]]:
    """Return the time of plain HiGHS, and ours as multiples of it, in the order of TARGETS."""
    if name in FAMILIES:
        text = FAMILIES[name](Random(seed))
    else:
        shutil.copytree(Path(name).parent, folder, dirs_exist_ok=True)
        text = Path(name).read_text(encoding="utf-8").rstrip()
    model, exported = folder / "model.msn", folder / "model.mps"
    alone, design = solved(model, text, jobs=1)
    both, same = solved(model, text, jobs=2)
    [best] = design["goals"].values()
    beyond = abs(best) / 5
    text += f" target {best + beyond if 'maximize' in text else best - beyond}"
    aimed, other = solved(model, text, jobs=1)
    model.write_text(f"{text} scale 1", encoding="utf-8")
    exported.write_text(timed(*MSN, "export", model, "--format", "mps").output)
    plain = timed(sys.executable, "plain_highs.py", exported)
    if same != design:
        sys.exit(f"{name}: the design depends on the number of jobs")
    optima = [*other["goals"].values(), best + float(plain.output) - beyond]
    if not all(math.isclose(best, optimum, rel_tol=1e-6) for optimum in optima):
        sys.exit(f"{name}: the optima differ")
    return plain, [alone.cpu / plain.cpu, aimed.cpu / plain.cpu, both.seconds / plain.seconds]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(FAMILIES))
    parser.add_argument("--seed", type=int, default=2)
    given, counted = parser.parse_args(), []
    for name in given.names:
        with tempfile.TemporaryDirectory() as folder:
            plain, ratios = compared(name, given.seed, Path(folder))
        each = "; ".join(f"{what} {ratio:.2f}" for what, ratio in zip(TARGETS, ratios, strict=True))
        print(f"{name}: HiGHS {plain.cpu:.1f} s; {each}", flush=True)
        if plain.cpu > LONG:
            counted.append(ratios)
    print(f"Of the {len(counted)} that take HiGHS over {LONG:g} s:")
    for (what, target), ratios in zip(TARGETS.items(), zip(*counted, strict=True), strict=False):
        mean, over = geometric_mean(ratios), sum(ratio > WORST for ratio in ratios)
        print(f"  {what}: {mean:.2f} (target {target}), at most {max(ratios):.2f}", end="")
        print(f", {over} above {WORST}")
