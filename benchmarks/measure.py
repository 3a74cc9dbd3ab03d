"""The figures in docs/performance.md.

    python benchmarks/measure.py [NAME ...] [--knapsack FOLDER]

Each time is that of a whole process unless said otherwise. Needs Linux and the `test` extra.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import generated
import psutil

from codemr_lang.resources import EXAMPLES

HERE = Path(__file__).absolute().parent
STEEL = EXAMPLES / "steel.msn"
MSN = [sys.executable, "-m", "codemr_lang"]


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    cpu: float
    """The seconds of all its processes together."""


def timed(*command: object, memory: bool = False) -> Timed:
    """With `memory`, the peak of the process and its workers together, sampled every 20 ms."""
    with tempfile.TemporaryFile("w+") as output:
        start, before, peak = time.perf_counter(), os.times().children_user, 0
        process = subprocess.Popen(list(map(str, command)), stdout=output, cwd=HERE)
        while memory and process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
            time.sleep(0.02)
        if process.wait():
            sys.exit(f"failed: {command}")
        seconds = time.perf_counter() - start
        output.seek(0)
        return Timed(seconds, peak / 1e6, output.read(), os.times().children_user - before)


def run(text: str, *options: str, memory: bool = False) -> tuple[Timed, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "model.msn")).write_text(text, encoding="utf-8")
        done = timed(*MSN, "run", model, "--out", folder, *options, memory=memory)
        results = json.loads(Path(folder, "results.json").read_text())
    if any(scenario["status"] != "optimal" for scenario in results["scenarios"]):
        sys.exit("not every scenario is optimal")
    return done, results


def difference(results: dict[str, Any], others: list[list[float]]) -> float:
    pairs = zip(results["scenarios"], others, strict=True)
    return max(
        abs(a - b) for ours, theirs in pairs for a, b in zip(ours["best"], theirs, strict=True)
    )


def steel(_: argparse.Namespace) -> None:
    plain = timed(sys.executable, "plain_scip.py")
    print(f"steel, plain PySCIPOpt loop: {plain.seconds:.1f} s, 507 solves")
    for options in ["--no-figures", "--no-search"], ["--no-figures"], []:
        runs = [run(STEEL.read_text(), *options) for _ in range(3)]
        seconds, results = median(done.seconds for done, _ in runs), runs[0][1]
        apart = difference(results, [s["best"] for s in json.loads(plain.output)])
        print(
            f"  msn run {' '.join(options)}: {seconds:.2f} s, {plain.seconds / seconds:.1f} "
            "times faster, "
            f"{results['solver_calls']} calls, optima within {apart:.0e}"
        )


def lattice(_: argparse.Namespace) -> None:
    small = median(run(STEEL.read_text(), "--no-figures")[0].seconds for _ in range(3))
    text = re.sub(r"(    weights .*\n)+", "    weights lattice 10\n", STEEL.read_text())
    done, results = run(text, "--no-figures", memory=True)
    print(
        f"steel, {len(results['scenarios']):,} scenarios: {done.seconds:.1f} s, "
        f"{done.seconds / small:.1f} times "
        f"the 169, {results['solver_calls']} calls, {done.megabytes:.0f} MB"
    )


def knapsack(arguments: argparse.Namespace) -> None:
    def matrix(name: str) -> list[list[float]]:
        _, *rows = csv.reader((arguments.knapsack / f"{name}.csv").read_text().splitlines())
        return [[float(cell) for cell in row[1:]] for row in rows]

    text = generated.random_knapsack(100)
    if arguments.knapsack:
        text = generated.knapsack(matrix("c"), matrix("a"), [row[0] for row in matrix("b")], 100)
    done, results = run(text, "--no-figures")
    answers = {tuple(scenario["goals"].values()) for scenario in results["scenarios"]}
    print(
        f"knapsack, {len(results['scenarios']):,} scenarios: {done.seconds:.1f} s, "
        f"{results['solver_calls']} calls, {len(answers)} answers"
    )
    if arguments.knapsack:
        front = set(map(tuple, matrix("pareto_sols")))
        targets = [goal["target"] for goal in results["goals"]]
        best = [
            [
                min(
                    sum(
                        w * (1 - v / t)
                        for w, v, t in zip(s["weights"].values(), point, targets, strict=True)
                    )
                    for point in front
                )
            ]
            for s in results["scenarios"]
        ]
        print(
            f"  off the published front: {len(answers - front)}; its optima within "
            f"{difference(results, best):.0e}"
        )


def network(_: argparse.Namespace) -> None:
    hand = timed(sys.executable, "-c", "import generated; print(generated.Network().by_hand())")
    done, results = run(generated.Network().text(), "--no-figures")
    print(
        f"network: by hand {hand.seconds:.1f} s, msn {done.seconds:.1f} s, "
        f"{hand.seconds / done.seconds:.1f} times faster, "
        f"{results['solver_calls']} calls, optima within "
        f"{difference(results, json.loads(hand.output)):.0e}"
    )


BUILD = """
import re, time, generated, pulp, codemr_lang as msn
from codemr_lang.compiler.problem import Problem
msn.loads("Find\\n x binary")
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3
start, before = time.perf_counter(), peak()
problem = {}
print(time.perf_counter() - start, peak() - before)
"""


def build(_: argparse.Namespace) -> None:
    """Timed inside the process, after its imports."""

    def cost(code: str) -> tuple[float, ...]:
        runs = (timed(sys.executable, "-c", BUILD.format(code)).output for _ in range(3))
        return sorted(tuple(map(float, output.split())) for output in runs)[1]

    hand, _ = cost("generated.transport_by_hand(100, 1000)")
    ours = "Problem(msn.loads(generated.transport_text(100, {})).program)"
    (seconds, memory), (more_seconds, more_memory) = (
        cost(ours.format(1000)),
        cost(ours.format(10_000)),
    )
    print(
        f"100,000 variables: by hand {hand:.2f} s, msn {seconds:.2f} s, {seconds / hand:.2f} times"
    )
    print(
        f"  1,000,000: {more_seconds / seconds:.1f} times the time, "
        f"{more_memory / memory:.1f} times the {memory:.0f} MB"
    )


def check(_: argparse.Namespace) -> None:
    imports = median(
        timed(sys.executable, "-c", "import pulp, lark, rich.console").seconds for _ in range(11)
    )
    ours = median(timed(*MSN, "check", STEEL).seconds for _ in range(11))
    print(f"check: imports {imports:.3f} s, msn {ours:.3f} s, {ours / imports:.2f} times")


def lanes(_: argparse.Namespace) -> None:
    """`msn check` on a network that is read from files."""

    def cost(*command: object) -> tuple[float, float]:
        return median(timed(*command).seconds for _ in range(3)), timed(*command, memory=True)[1]

    with tempfile.TemporaryDirectory() as folder:
        seconds, memory = cost(*MSN, "check", generated.write_lanes(Path(folder), 10_000))
        hand, _ = cost(sys.executable, "-c", generated.LANES_BY_HAND, folder)
        more = cost(*MSN, "check", generated.write_lanes(Path(folder), 100_000))
    print(f"50,000 lanes: by hand {hand:.2f} s, msn {seconds:.2f} s, {seconds / hand:.2f} times")
    longer, larger = more[0] / seconds, more[1] / memory
    print(f"  500,000: {longer:.1f} times the time, {larger:.1f} times the {memory:.0f} MB")


if __name__ == "__main__":
    known = {f.__name__: f for f in (steel, lattice, knapsack, network, build, check, lanes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(known), help=" ".join(known))
    parser.add_argument(
        "--knapsack", type=lambda p: Path(p).absolute(), help="a pyaugmecon problem"
    )
    given = parser.parse_args()
    for name in given.names:
        known[name](given)
