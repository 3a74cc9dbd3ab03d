"""This runs generated models that cross msn's features, and compares them with enumeration.

python tests/crossed/crossed_runner.py 0 4999   # a line for each disagreement, then the counts
python tests/crossed/crossed_runner.py 17       # also that seed's model and calls
"""

import argparse
import math
import sys
import time
import traceback
from collections import Counter
from functools import partial
from itertools import count
from unittest.mock import patch

import crossed_checks as checks
from crossed_features import generate
from crossed_front_checks import front, front_against_run
from crossed_oracle import Oracle, least
from crossed_search_checks import search, typed_back

import codemr_lang as msn

# Each look at the clock takes this many seconds: so many that no solver meets a real time limit.
TICK = 1000.0


def donor(case):
    """Gives a model whose only design has the values to keep."""
    lines = [f"{name} in {value!r}..{value!r}" for name, value in case.kept.items()]
    return "\n".join(["Find", *lines, "Satisfy", "goal Any: minimize size target 1", ""])


def _study(case):
    study = msn.loads(case.text, case.overrides)
    if case.kept:
        return study.keep(list(case.kept), msn.loads(donor(case)).run(jobs=1), 1)
    return study


def _call(case, method, **keywords):
    """Under a budget, a first call counts the looks at the clock, and the second gets fewer."""
    call = partial(method, jobs=1, **keywords)
    if not case.budget:
        return call()

    def timed(looks):
        clock = count()
        with patch("codemr_lang.solving.solvers.watch.now", lambda: TICK * next(clock)):
            return call(budget=TICK * looks), next(clock)

    return timed(case.budget * timed(1e6)[1])[0]


def _claims(case):
    oracle, study = Oracle(case), _study(case)
    runs = []
    if case.front:
        runs.append(_call(case, study.front, **case.front, verify="verify" in case.run))
        yield from front(oracle, runs[0])
    if not case.front or case.run.keys() - {"verify"}:
        try:
            run = _call(case, study.run, **case.run)
        except msn.ModelError as error:
            open_goals = [checks.costs(goal) for goal in case.goals if goal.target is None]
            endless = any(least(oracle.designs, cost) == -math.inf for cost in open_goals)
            if endless and "without end" in str(error):
                return
            raise
        if case.search_again:
            run = _call(case, run.search)
        runs.append(run)
        for check in (checks.targets, checks.scenarios, checks.conflict, search):
            yield from check(oracle, run)
        yield from typed_back(study, run)
        if case.front and case.run.get("within_limits"):
            yield from front_against_run(oracle, *runs)
    for run in runs:
        yield from checks.designs(oracle, run)
        yield from checks.satisficing(oracle, run)
        yield from checks.verification(run)
        if case.stress and run.results.all_designs:
            yield from checks.stress(oracle, run)


def disagreements(case):
    """Gives the first disagreement of each kind, by kind."""
    found = {}
    try:
        for kind, sentence in _claims(case):
            found.setdefault(kind, sentence)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        found["crash"] = " ".join(f"{type(error).__name__} in {place.name}: {error}".split())
    return found


def described(case):
    """Gives the model, with the calls that are made on it as comments."""
    calls = [f"seed {case.seed}: {', '.join(case.features)}", f"loads(text, {case.overrides})"]
    if case.kept:
        calls.append(f"keep, from a design with {case.kept}")
    if case.front:
        calls.append(f"front(**{case.front}, verify={'verify' in case.run})")
    if not case.front or case.run.keys() - {"verify"}:
        calls.append(f"run(**{case.run})" + ".search()" * case.search_again)
    if case.stress:
        calls.append("stress(all_designs=True)")
    if case.budget:
        calls.append(f"each but stress with {case.budget:.1%} of the time that it needs")
    return "".join(f"# {call}\n" for call in calls) + case.text


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, nargs="?", help="without it, the model is printed too")
    given = parser.parse_args()
    seeds = range(given.first, (given.first if given.last is None else given.last) + 1)
    kinds, failed, began = Counter(), 0, time.perf_counter()
    for case in map(generate, seeds):
        if given.last is None:
            print(described(case))
        found = disagreements(case)
        for kind, sentence in found.items():
            print(f"{case.seed} [{' '.join(case.features)}] {kind}: {sentence}", flush=True)
        kinds.update(found.keys())
        failed += bool(found)
    seconds = time.perf_counter() - began
    print(f"{len(seeds)} models in {seconds:.0f} s, {failed} with a disagreement: {dict(kinds)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
