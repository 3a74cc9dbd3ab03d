"""These checks hold the claims of a search within the limits against the oracle."""

import math
from dataclasses import replace

from crossed_checks import (
    above,
    aims,
    costs,
    design_of,
    differ,
    moved_to,
    relaxation,
    status,
    texts,
    tie_break,
)
from crossed_oracle import EXACT, RECOVERED, badness, least

from codemr_lang.reporting.limit_wording import limit as printed


def search(oracle, run):
    found, case = run.within_limits, oracle.case
    if found is None:
        met = case.limits and run.explore(relax=False).scenarios
        asked = case.run.get("search", case.limits and not met)
        if asked and any(scenario.design for scenario in run.scenarios):
            yield "search", "there was no search"
        return
    if not case.budget and (found.status == "unknown" or found.notes):
        yield "unproven", f"the search is {found.status}: {found.notes}"
    final = moved_to(case, found.final)
    if found.status == "impossible":
        yield from _impossible(oracle, found, final)
    elif found.status == "found" and (final != case.limits or not found.designs):
        yield "search", f"it is found, with {len(found.designs)} designs within {texts(final)}"
    if found.designs:
        yield from _designs(oracle, run, final)


def _impossible(oracle, found, final):
    limits = oracle.case.limits
    conflict = [x for x, its in zip(limits, found.initial, strict=True) if its in found.conflicting]
    if rivals := oracle.within(conflict):
        yield "search", f"{texts(conflict)} are said to conflict, but {rivals[0]} meets them"
        return
    if found.notes:  # the report says that the rest may not be the least
        return
    for limit in conflict:
        if not oracle.within([x for x in conflict if x is not limit], loosely=True):
            yield "search", f"the conflict {texts(conflict)} does not need {limit.text}"
    rights = [oracle.relaxed(oracle.designs, loosely, True) for loosely in (False, True)]
    yield from relaxation(oracle, "relaxation", final if found.designs else None, rights)
    for key, limit in zip(found.limits, limits, strict=True):
        if key in found.instead:
            rivals = oracle.within([x for x in limits if x is not limit], loosely=True)
            right = oracle.nearest(limit, rivals).value if rivals else math.nan
            if differ(found.instead[key], right, oracle.size(limit.name)):
                yield "relaxation", f"{key} alone is to go to {found.instead[key]}, not {right}"


def _designs(oracle, run, final):
    found, goals, rivals = run.within_limits, aims(oracle, run), oracle.within(final)
    for scenario in found.designs:
        yield from status(oracle, scenario, rivals)
        if not oracle.meets(final, design_of(oracle, scenario), loosely=True):
            yield "limits", f"design {scenario.id} misses {texts(final)}"
    scales = {goal.name: goal.scale for goal in goals} | {RECOVERED: 1}

    def lack(design):
        return max(oracle.shortfall(x, design) / (abs(x.value) or scales[x.name]) for x in final)

    if found.designs[0].status == "optimal":
        design, best = design_of(oracle, found.designs[0]), least(rivals, lack)
        if above(lack(design), -1 if best == -math.inf else best):
            yield "margin", f"design A has the margin {-lack(design)}, not {-best}"
        elif best > -math.inf:
            tied = [rival for rival in rivals if lack(rival) <= lack(design) + EXACT]
            yield from tie_break("design A", design, goals, tied)
    for goal in (goal for goal in goals if any(limit.name == goal.name for limit in final)):
        best = least(rivals, costs(goal))
        if goal.name in found.endless:
            if best > -math.inf:
                yield "endless", f"{goal.name} is said to have no end, but stops at {abs(best)}"
        elif goal.name not in found.best_design:
            if not oracle.case.budget:
                yield "best", f"no design is named the best for {goal.name}"
        elif (scenario := run.scenario(found.best_design[goal.name])).status == "optimal":
            design = design_of(oracle, scenario)
            value = badness(goal, design)
            if value > best and differ(value, best, max(goal.size, goal.scale)):
                yield "best", f"{design} is said to be best for {goal.name}, which gets {abs(best)}"
            else:
                tied = [rival for rival in rivals if badness(goal, rival) <= value]
                yield from tie_break(f"design {scenario.id}", design, goals, tied)


def typed_back(study, run):
    """The relaxed limits leave a design when they are given as the report prints them."""
    found = run.within_limits
    if not (found and found.status == "impossible" and found.designs):
        return
    typed = [printed(replace(x, critical=False)) for x in found.final]
    again = study.run(limits=typed, within_limits=True, search=True, relax=False, jobs=1)
    statuses = [scenario.status for scenario in again.scenarios]
    verdict = again.within_limits and again.within_limits.status
    if not all(scenario.design for scenario in again.scenarios) or verdict != "found":
        yield "typed back", f"within {typed}, the scenarios are {statuses}, the search {verdict}"
