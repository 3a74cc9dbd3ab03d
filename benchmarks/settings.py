"""What each solver setting buys: the figures beside them in codemr_lang/solving/solvers.

    python benchmarks/settings.py

Each in turn is put back to the solver's default. Times are of the CPU, on one core. For long
searches, see one_goal.py.
"""

import time
from unittest.mock import patch

import pyscipopt

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.solvers import highs, scip

DEFAULT = pyscipopt.SCIP_PARAMSETTING.DEFAULT
STEEL = (EXAMPLES / "steel.msn").read_text()
AS_PRODUCTS = patch.dict("os.environ", MSN_WITHOUT="rates")  # or no SCIP runs
CASES = {
    "SCIP's heuristics": (STEEL, patch.object(scip, "_QUICK_HEURISTICS", DEFAULT)),
    "SCIP's cuts": (STEEL, patch.object(scip, "_QUICK_CUTS", DEFAULT)),
    "HiGHS's feasibility jump": (
        (EXAMPLES / "bicycles.msn").read_text(),
        patch.object(highs, "_COSTLY", [name for name in highs._COSTLY if "jump" not in name]),
    ),
}


def measured(text: str) -> str:
    study, start = msn.loads(text), time.process_time()
    results = study.run(jobs=1).results
    best = sum(sum(scenario.best) for scenario in results.scenarios)
    seconds = time.process_time() - start
    return f"{seconds:.2f} s, {results.solver_calls} calls, optima sum to {best:.9f}"


if __name__ == "__main__":
    AS_PRODUCTS.start()
    measured(STEEL)  # loads the libraries
    for name, (text, default) in CASES.items():
        print(f"{name}\n  ours:    {measured(text)}")
        with default:
            print(f"  default: {measured(text)}", flush=True)
