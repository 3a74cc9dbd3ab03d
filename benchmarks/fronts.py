"""Complete fronts against published ones, and against pyaugmecon.

    python benchmarks/fronts.py FOLDER ... [--peer PYTHON]

A FOLDER holds a knapsack as pyaugmecon ships it (a.csv, b.csv, c.csv, pareto_sols.csv), or a
model.json (sense, C, A, rel, b, lb, ub, integer) with its front.csv. PYTHON has pyaugmecon
installed, and is run on the knapsacks with HiGHS.
"""

import argparse
import csv
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from measure import MSN, timed


def table(path: Path, labelled: bool) -> list[list[float]]:
    rows = list(csv.reader(path.read_text().splitlines()))[labelled:]
    return [[float(cell) for cell in row[labelled:]] for row in rows]


def problem(folder: Path) -> tuple[dict[str, Any], list[list[float]]]:
    if (folder / "model.json").exists():
        return json.loads((folder / "model.json").read_text()), table(folder / "front.csv", False)
    a, b, c, front = (
        table(folder / f"{name}.csv", True) for name in ("a", "b", "c", "pareto_sols")
    )
    ones = [1] * len(c[0])
    rows = {"A": a, "rel": ["<="] * len(a), "b": [row[0] for row in b]}
    return {
        "sense": "max",
        "C": c,
        "lb": [0] * len(ones),
        "ub": ones,
        "integer": ones,
        **rows,
    }, front


def text(p: dict[str, Any]) -> str:
    def total(row: list[float]) -> str:
        return " + ".join(f"{c} * x{n}" for n, c in enumerate(row) if c) or "0"

    lines = ["Find"]
    for n, (low, high, whole) in enumerate(zip(p["lb"], p["ub"], p["integer"], strict=True)):
        lines.append(
            f"x{n} {'integer' * whole} " + (f">= {low}" if high is None else f"in {low}..{high}")
        )
    lines.append("Satisfy")
    for n, (row, relation, limit) in enumerate(zip(p["A"], p["rel"], p["b"], strict=True)):
        lines.append(f"constraint c{n}: {total(row)} {relation} {limit}")
    return "\n".join(
        lines + [f"goal G{n}: {p['sense']}imize {total(row)}" for n, row in enumerate(p["C"])]
    )


def true_coverage(ours: list[tuple[float, ...]], published: list[list[float]]) -> float:
    """For a minimised front of segments: a third column of 1 joins a point to the next."""
    ends = np.array(published)
    points = [ends[:, :2]]
    points += [np.linspace(ends[n, :2], ends[n + 1, :2], 500) for n in np.flatnonzero(ends[:-1, 2])]
    behind = (np.array(ours) - np.vstack(points)[:, None]) / np.ptp(ends[:, :2], axis=0)
    return float(behind.max(axis=2).min(axis=1).max())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=lambda path: Path(path).absolute())
    parser.add_argument("--peer", type=lambda path: Path(path).absolute())
    given = parser.parse_args()
    for folder in given.folders:
        p, published = problem(folder)
        with tempfile.TemporaryDirectory() as out:
            (model := Path(out, "model.msn")).write_text(text(p))
            done = timed(*MSN, "front", model, "--json", "--no-figures", "--out", out)
        found = json.loads(done.output)
        ours = [tuple(design["goals"].values()) for design in found["designs"]]
        line = f"{folder.name}: {len(ours)} designs, {found['solver_calls']} calls"
        line += f", {done.seconds:.1f} s"
        if found["complete"]:
            print(
                f"{line}; {len(set(ours) ^ set(map(tuple, published)))} differ from the published",
                flush=True,
            )
        else:
            print(
                f"{line}; coverage {found['coverage']:.5f}, "
                f"truly {true_coverage(ours, published):.5f}"
            )
        if given.peer and (folder / "a.csv").exists():
            peer = timed(given.peer, "peer_front.py", folder)
            print(f"  pyaugmecon: {peer.output.splitlines()[-1]}, {peer.seconds:.1f} s", flush=True)
