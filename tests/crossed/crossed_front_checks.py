"""These checks hold the claims of a front against the oracle."""

from itertools import combinations

from crossed_checks import CLOSE, conflict, design_of, status
from crossed_oracle import badness, endless


def goals_and_held(case):
    names = case.front["goals"]
    return [case.goal(name) for name in names], [x for x in case.limits if x.name not in names]


def front(oracle, run):
    goals, held = goals_and_held(oracle.case)
    rivals = oracle.within(held)
    yield from conflict(oracle, run, held)
    if not run.scenarios[0].design:
        yield from status(oracle, run.scenarios[0], rivals)
        return
    if endless(goals, rivals):
        if run.front.complete or not oracle.case.budget:
            yield "endless", "a goal has no end, but the front is given"
        return
    listed = {scenario.id: design_of(oracle, scenario) for scenario in run.scenarios}
    for scenario in run.scenarios:
        design = listed[scenario.id]
        yield from status(oracle, scenario, rivals)
        if not oracle.meets(held, design, loosely=True):
            yield "limits", f"design {scenario.id} of the front misses a limit that is held"
        if scenario.status == "optimal" and (rival := oracle.beater(design, goals, rivals)):
            yield "front", f"design {scenario.id} is {design}, which {rival} beats"
    for a, b in combinations(listed.values(), 2):
        if all(badness(goal, a) == badness(goal, b) for goal in goals):
            yield "front", f"{a} is listed twice"
    yield from _coverage(run, goals, list(listed.values()), rivals)
    if len(goals) == 2:
        yield from _dents(run, goals, listed)


def _unbeaten(goals, designs):
    found = []
    for design in sorted(designs, key=lambda d: [round(badness(g, d) / g.size, 10) for g in goals]):
        if not any(_covers(goals, other, design, [0] * len(goals)) for other in found):
            found.append(design)
    return found


def _covers(goals, design, other, allowances):
    return all(
        badness(goal, design) - badness(goal, other) <= allowance + CLOSE * goal.size
        for goal, allowance in zip(goals, allowances, strict=True)
    )


def _coverage(run, goals, listed, rivals):
    unbeaten, share = _unbeaten(goals, rivals), 0 if run.front.complete else run.front.coverage
    columns = [[badness(goal, design) for design in unbeaten + listed] for goal in goals]
    allowances = [share * (max(column) - min(column)) for column in columns]
    for rival in unbeaten:
        if not any(_covers(goals, design, rival, allowances) for design in listed):
            claim = "is complete" if run.front.complete else f"has the coverage {share}"
            yield "front", f"it {claim}, but {listed} leave out {rival}"
            return


def _dents(run, goals, listed):
    """With two goals, a design is in a dent if it lies behind the line between two others."""
    points = {n: [badness(g, design) / g.size for g in goals] for n, design in listed.items()}
    for number, (x, y) in points.items():
        depths = [
            y - (y0 + (y1 - y0) * (x - x0) / (x1 - x0))
            for (x0, y0), (x1, y1) in combinations(sorted(points.values()), 2)
            if x0 < x < x1
        ]
        depth, marked = max(depths, default=0), number in run.front.unsupported
        proven = all(scenario.status == "optimal" for scenario in run.scenarios)
        if (marked and proven and depth <= 0) or (not marked and depth > 1e-3):
            yield (
                "dent",
                f"design {number} lies {depth} behind, and is{' not' * (not marked)} marked",
            )


def front_against_run(oracle, front_run, run):
    """A front and a run within the limits cannot be one call, so they must agree as two."""
    case = oracle.case
    on_front = [design_of(oracle, s) for s in front_run.scenarios if s.design]
    inside = oracle.within(case.limits, on_front)
    if inside and any(scenario.status == "infeasible" for scenario in run.scenarios):
        yield "front", f"the front has {inside[0]} within the limits, and the run has no design"
    goals, _ = goals_and_held(case)
    for design in (design_of(oracle, s) for s in run.scenarios if s.design):
        covered = any(_covers(goals, other, design, [0] * len(goals)) for other in on_front)
        if front_run.front.complete and not covered:
            yield "front", f"it is complete, but the run within the limits has {design}"
