"""This runs generated models that cross msn's features, and compares them with enumeration.

python tests/crossed/crossed_runner.py 0 4999   # a line for each disagreement, then the counts
python tests/crossed/crossed_runner.py 17       # also that seed's model and calls
python tests/crossed/crossed_runner.py 0 999 --futures
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from functools import partial
from itertools import count
from unittest.mock import patch

import crossed_checks as checks
import crossed_futures as futures
from crossed_features import generate
from crossed_front_checks import front, front_against_run, goals_and_held
from crossed_oracle import Oracle, endless
from crossed_search_checks import search, typed_back

import codemr_lang as msn

# Each look at the clock takes this many seconds: so many that no solver meets a real time limit.
TICK = 1000.0
# These solves take milliseconds. One that stalls counts as a lost proof, and the run goes on.
TIME_LIMIT = 5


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
    call = partial(method, jobs=1, time_limit=TIME_LIMIT, **keywords)
    if not case.budget:
        return call()

    def timed(looks):
        clock = count()
        with patch("codemr_lang.solving.solvers.watch.now", lambda: TICK * next(clock)):
            return call(budget=TICK * looks), next(clock)

    return timed(case.budget * max(1, timed(1e6)[1]))[0]


def _unless_endless(case, method, keywords, goals, designs):
    """Gives None if msn rightly refuses, as one of these goals has no best among the designs."""
    try:
        return _call(case, method, verify=case.verify, **keywords)
    except msn.ModelError as error:
        refusals = (f"`{g.name}` can be improved without end" for g in endless(goals, designs))
        if any(refusal in str(error) for refusal in refusals):
            return None
        raise


def runs(case, oracle):
    """Gives the case's study, its front and its run. Either of the last two may be None."""
    study, front_run, run = _study(case), None, None
    if case.front:
        goals, held = goals_and_held(case)
        front_run = _unless_endless(case, study.front, case.front, goals, oracle.within(held))
    if case.runs:
        goals = [goal for goal in case.goals if goal.target is None]
        run = _unless_endless(case, study.run, case.run, goals, oracle.designs)
    return study, front_run, _call(case, run.search) if run and case.search_again else run


def _claims(case):
    study, front_run, run = runs(case, oracle := Oracle(case))
    if front_run:
        yield from front(oracle, front_run)
    if run:
        for check in (checks.targets, checks.scenarios, checks.conflict, search):
            yield from check(oracle, run)
        yield from typed_back(study, run)
        if front_run and case.run.get("within_limits"):
            yield from front_against_run(oracle, front_run, run)
    for each in filter(None, (front_run, run)):
        for check in (checks.designs, checks.satisficing, checks.second_opinions, checks.stress):
            yield from check(oracle, each)
        for check in (futures.needlessly_bad, futures.reopened) if case.plan else ():
            yield from check(oracle, each)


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
        calls.append(f"front(**{case.front}, verify={case.verify})")
    if case.runs:
        calls.append(f"run(**{case.run}, verify={case.verify})" + ".search()" * case.search_again)
    if case.stress:
        calls.append("stress(all_designs=True)")
    if case.budget:
        calls.append(f"each but stress with {case.budget:.1%} of the time that it needs")
    return "".join(f"# {call}\n" for call in calls) + case.text


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, nargs="?", help="without it, the model is printed too")
    parser.add_argument("--futures", action="store_true", help="generate models with futures")
    given = parser.parse_args()
    seeds = range(given.first, (given.first if given.last is None else given.last) + 1)
    kinds, failed, began = Counter(), 0, time.perf_counter()
    for case in map(futures.generate if given.futures else generate, seeds):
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
