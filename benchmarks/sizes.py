"""Larger networks, side by side with the form that an expert would give them.

    python benchmarks/sizes.py [NAME ...]

A `-by-hand` model is the same problem as an expert would write it. The data are made up.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import HERE, MSN, timed

NAMES = "3x3x4", "4x4x8", "5x5x15", "net"


class Solved(NamedTuple):
    seconds: float
    best: list[list[float] | None]
    """For each scenario, if it is proven."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {sum(map(bool, self.best))} of {len(self.best)} proven"


def solved(name: str) -> Solved:
    with tempfile.TemporaryDirectory() as folder:
        model = HERE / "models" / f"{name}.msn"
        seconds = timed(*MSN, "run", model, "--no-figures", "--no-search", "--out", folder).seconds
        scenarios = json.loads(Path(folder, "results.json").read_text())["scenarios"]
    return Solved(seconds, [s["best"] if s["status"] == "optimal" else None for s in scenarios])


def compare(what: str, other: Solved, ours: Solved) -> None:
    pairs = (zip(a, b, strict=True) for a, b in zip(ours.best, other.best, strict=True) if a and b)
    apart = max(abs(a - b) for pair in pairs for a, b in pair)
    ratio = other.seconds / ours.seconds
    print(f"  {what}: {other}; {ratio:.2f} times ours, optima within {apart:.0e}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    for name in parser.parse_args().names:
        ours = solved(name)
        print(f"{name}: {ours}", flush=True)
        if (HERE / "models" / f"{name}-by-hand.msn").exists():
            compare("by hand", solved(f"{name}-by-hand"), ours)
