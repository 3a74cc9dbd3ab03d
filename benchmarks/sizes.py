"""Larger networks, side by side with an earlier release.

    python benchmarks/sizes.py PATH_OF_ITS_MSN [NAME ...]

A `-by-hand` model is the same problem as an expert would write it. The data are made up.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import HERE, MSN, timed

# What the earlier release is given, and its options. As written, it takes too long on the larger.
EARLIER = {
    "3x3x4": ["3x3x4"],
    "4x4x8": ["4x4x8-by-hand"],
    "5x5x15": ["5x5x15-by-hand", "--time-limit", "20"],
    "net": ["net"],
}


class Solved(NamedTuple):
    seconds: float
    best: list[list[float] | None]
    """For each scenario, if it is proven."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {sum(map(bool, self.best))} of {len(self.best)} proven"


def solved(msn: list[str], name: str, *options: str) -> Solved:
    with tempfile.TemporaryDirectory() as folder:
        model = HERE / "models" / f"{name}.msn"
        seconds = timed(*msn, "run", model, "--no-figures", "--out", folder, *options).seconds
        scenarios = json.loads(Path(folder, "results.json").read_text())["scenarios"]
    return Solved(seconds, [s["best"] if s["status"] == "optimal" else None for s in scenarios])


def compare(what: str, other: Solved, ours: Solved) -> None:
    pairs = (zip(a, b, strict=True) for a, b in zip(ours.best, other.best, strict=True) if a and b)
    apart = max(abs(a - b) for pair in pairs for a, b in pair)
    ratio = other.seconds / ours.seconds
    print(f"  {what}: {other}; {ratio:.2f} times ours, optima within {apart:.0e}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=lambda path: str(Path(path).absolute()))
    parser.add_argument("names", nargs="*", default=list(EARLIER))
    given = parser.parse_args()
    for name in given.names:
        ours = solved(MSN, name, "--no-search")
        print(f"{name}: {ours}", flush=True)
        if name in ("3x3x4", "4x4x8"):
            compare("by hand", solved(MSN, f"{name}-by-hand", "--no-search"), ours)
        compare(
            f"the release on {' '.join(EARLIER[name])}",
            solved([given.release], *EARLIER[name]),
            ours,
        )
