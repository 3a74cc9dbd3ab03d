"""A model that is far too hard to prove, under `--budget`.

    python benchmarks/budget.py [SECONDS ...] [--no-figures]

Each further budget goes on in the same folder. Needs Linux and the `test` extra.
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import mean, median
from typing import Any

from measure import HERE, MSN, timed

MODEL = HERE / "models" / "10x10x50.msn"


def gaps(scenarios: list[dict[str, Any]], stage: str) -> str:
    """As shares of the value. A stage with no bound counts as 100%."""
    shares = [
        1.0 if u["bound"] is None else min(1.0, (u["value"] - u["bound"]) / abs(u["value"]))
        for s in scenarios
        for u in s.get("unproven", [])
        if u["stage"] == stage and u["value"]
    ]
    counts = f"proven in {len(scenarios) - len(shares)}, open in {len(shares)}"
    return f"{counts}, gap {median(shares):.1%} at the median, {max(shares):.1%} at most"


def main(budgets: list[str], options: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for budget in budgets:
            done = timed(
                *MSN, "run", MODEL, "--out", folder, "--budget", budget, *options, memory=True
            )
            results = json.loads(Path(folder, "results.json").read_text())
            scenarios = results["scenarios"]
            designed = [s for s in scenarios if s["status"] in ("optimal", "feasible")]
            proven = sum(s["status"] == "optimal" for s in scenarios)
            means = (f"{mean(v):.4f}" for v in zip(*(s["best"] for s in designed), strict=True))
            print(
                f"--budget {budget}: {done.seconds:.1f} s, {done.megabytes:.0f} MB, "
                f"{results['solver_calls']} solves; {len(designed)} of {len(scenarios)} scenarios "
                f"have a design, {proven} proven; mean value of each priority {', '.join(means)}"
            )
            for stage in dict.fromkeys(u["stage"] for s in designed for u in s.get("unproven", [])):
                print(f"  {stage}: {gaps(designed, stage)}")


if __name__ == "__main__":
    flags = [word for word in sys.argv[1:] if word.startswith("--")]
    main([word for word in sys.argv[1:] if word not in flags] or ["60"], flags)
