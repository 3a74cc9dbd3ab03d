"""Curved models with default options: the time, what is proven, and the distance from the best
known values.

    python benchmarks/curved.py [NAME ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import HERE, MSN, timed

# Of the first priority, by scenario.
BEST_KNOWN = {
    "welded-beam": [0.149902, 3.619165, 4.237836, 3.474748, 0.097600],
    "motor": [0.114141],
    "polynomial": [12.962302],
    "rod-by-hand": [0, 0, 0.071629, 0.211732],
}


def curved(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        done = timed(*MSN, "run", HERE / "models" / f"{name}.msn", "--out", folder, "--no-figures")
        scenarios = json.loads(Path(folder, "results.json").read_text())["scenarios"]
    apart = max(abs(s["best"][0] - b) for s, b in zip(scenarios, BEST_KNOWN[name], strict=True))
    open_stages = [[u["stage"] for u in s.get("unproven", [])] for s in scenarios]
    print(
        f"{name}: {done.seconds:.1f} s, within {apart:.0e} of the best known; of {len(scenarios)}, "
        f"{sum('priority 1' not in stages for stages in open_stages)} with the priority proven "
        f"and {open_stages.count([])} with the tie-break too",
        flush=True,
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or BEST_KNOWN:
        curved(name)
