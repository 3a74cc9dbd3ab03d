"""These checks hold the claims of a run's scenarios against the oracle.

Each yields a kind and a sentence for each disagreement. A design that msn reports is evaluated
anew, so it is its own evidence. A claim about other designs falls if the oracle has a better one.
"""

import math
from dataclasses import replace
from itertools import product

from crossed_oracle import (
    LOOSE,
    RECOVERED,
    Design,
    badness,
    endless,
    extreme,
    holds,
    least,
    values_of,
)

CLOSE = 1e-5


def differ(a, b, size):
    return not abs(a - b) <= CLOSE * max(size, abs(b))


def above(value, best):
    """Tells whether a stage's value is further from the best than a proof allows."""
    return value > best + 3e-6 * max(1, abs(value))


def design_of(oracle, scenario):
    return Design(oracle.case, oracle.case.point_of(scenario))


def aims(oracle, run):
    """Gives the goals with their targets and scales. `targets` checks those that msn chose."""
    chosen = {goal.name: goal for goal in run.results.model.goals}
    return [
        replace(goal, target=chosen[goal.name].target, scale=chosen[goal.name].scale)
        if goal.target is None
        else replace(goal, scale=goal.scale or abs(goal.target) or 1)
        for goal in oracle.case.goals
    ]


def signed(goal, design):
    """Gives the unwanted deviation less the wanted one."""
    target = {"minimize": goal.target, "maximize": -goal.target, "match": 0}[goal.sense]
    return (badness(goal, design) - target) / goal.scale


def designs(oracle, run):
    """Each design is one of the model, and has the values that are reported for it."""
    case = oracle.case
    for scenario in (*run.scenarios, *run.results.searched):
        if not scenario.design:
            continue
        design, said = design_of(oracle, scenario), f"design {scenario.id}"
        for v in case.variables:
            value, slack = design.point[v.name], LOOSE * max(v.values)
            low, high = [case.kept[v.name]] * 2 if v.name in case.kept else (v.low, v.high)
            off_grid = v.kind != "continuous" and value not in v.values
            if off_grid or not low - slack <= value <= high + slack:
                yield "design", f"{said} has {v.name} = {value}"
        for rule in case.rules:
            if not holds(rule, design.point, LOOSE):
                yield "design", f"{said} breaks {rule.name}"
        for goal in case.goals:
            if differ(scenario.goals[goal.name], design.goals[goal.name], goal.size / 100):
                yield "design", f"{said} has {scenario.goals}, not {design}"
            for side, relation in (("lowest", ">="), ("highest", "<=")) if case.bands else ():
                value = scenario.design.measures[f"{side}({goal.name})"]
                if differ(value, right := extreme(case, goal, design.point, relation), goal.size):
                    yield "worst value", f"{said} has {side} {goal.name} {value}, not {right}"
        for limit in (limit for limit in case.limits if limit.name == RECOVERED):
            value, right = scenario.design.measures[RECOVERED], oracle.measure(limit, design)
            understated = case.budget and scenario.note and value < right
            if differ(value, right, 1) and not understated:
                yield "recovered", f"{said} recovers {value}, not {right}"


def targets(oracle, run):
    """The table has the best design for each goal, and targets and scales follow from it."""
    if not run.results.targets:
        return
    case, table = oracle.case, run.results.targets.table
    unbounded = endless(case.goals, oracle.designs)
    for goal, row in zip(case.goals, table, strict=True):
        if row.status != "optimal":
            if not case.budget:
                yield "unproven", f"the best design for {goal.name} is {row.status}"
        elif goal not in unbounded:
            if differ(badness(goal, row), best := least(oracle.designs, costs(goal)), goal.size):
                yield "target", f"the best for {goal.name} is {row.goals}, not {abs(best)}"
            elif not unbounded and (rival := oracle.beater(row, case.goals, oracle.designs)):
                yield "scale", f"the row of {goal.name} has {row.goals}, which {rival} beats"
    for goal, aim, row in zip(case.goals, aims(oracle, run), table, strict=True):
        if goal in unbounded and goal.target is None:
            yield "endless", f"{goal.name} has no best, but gets the target {aim.target}"
        if goal.target is None and row.status == "optimal":
            if differ(aim.target, row.goals[goal.name], goal.size):
                yield "target", f"{goal.name} has the target {aim.target}, but {row.goals}"
            distance = max(badness(goal, other) for other in table) - badness(goal, row)
            scale = distance if distance > LOOSE * goal.size else abs(aim.target) or 1
            if differ(aim.scale, scale, goal.size):
                yield "scale", f"{goal.name} has the scale {aim.scale}, not {scale}"


def costs(goal):
    return lambda design: badness(goal, design)


def scenarios(oracle, run):
    case, goals = oracle.case, aims(oracle, run)
    held = case.limits if case.run.get("within_limits") else []
    rivals = oracle.within(held)
    every = product(*(priority.rows for priority in case.priorities))
    for scenario, rows in zip(run.scenarios, every, strict=True):
        yield from status(oracle, scenario, rivals)
        if scenario.design:
            if not oracle.meets(held, design_of(oracle, scenario), loosely=True):
                yield "limits", f"scenario {scenario.id} is not within the limits"
            yield from _stages(oracle, scenario, goals, rows, rivals)


def status(oracle, scenario, rivals):
    said = f"{scenario.id} is {scenario.status}"
    if scenario.status == "unbounded" or (scenario.status == "infeasible" and rivals):
        yield "status", f"{said}, with {len(rivals)} designs such as {rivals[:1]}"
    if scenario.status in ("feasible", "unsolved") and not oracle.case.budget:
        yield "unproven", f"{said}: {scenario.note}"


def _stages(oracle, scenario, goals, rows, rivals):
    design, said = design_of(oracle, scenario), f"scenario {scenario.id}"
    bounds = {stage.stage: stage.bound for stage in scenario.unproven}
    claims = scenario.status == "optimal" or bounds
    stages = zip(oracle.case.priorities, rows, scenario.best, strict=False)
    for number, (priority, row, value) in enumerate(stages, 1):
        weights, stage = dict(zip(priority.goals, row, strict=True)), f"priority {number}"

        def f(design, weights=weights):
            return sum(weights.get(g.name, 0) * max(0, signed(g, design)) for g in goals)

        best, bound = least(rivals, f), bounds.get(stage, value)
        if claims and bound is not None and above(bound, best):
            yield "priority", f"{said}: {stage} is said not to go below {bound}, but gets {best}"
        # With a slider, an earlier tolerance can put the best between the points that are tried.
        on_grid = rivals and (number == 1 or not oracle.case.slider)
        if above(f(design), value + priority.tolerance) or (on_grid and above(best, value + CLOSE)):
            yield "priority", f"{said}: {stage} is {value}, but {f(design)} here and {best} at best"
        most = max(value, min(best, value + LOOSE)) + priority.tolerance
        rivals = [rival for rival in rivals if f(rival) <= most + 1e-12]
    if scenario.status == "optimal":
        yield from tie_break(said, design, goals, rivals)


def tie_break(said, design, goals, rivals):
    def both(design):
        return sum(signed(goal, design) for goal in goals)

    def unwanted(design):
        return sum(max(0, signed(goal, design)) for goal in goals)

    def lean(design):  # each goal may weigh up to 1.00001
        return 1e-5 * sum(abs(signed(goal, design)) for goal in goals)

    cost = unwanted if least(rivals, both) == -math.inf else both
    for rival in rivals:
        if not rival.far and above(cost(design) - lean(design), cost(rival) + lean(rival)):
            yield "tie-break", f"{said} is {design}, but {rival} is better"
            return


def satisficing(oracle, run):
    found, case = run.results.satisficing, oracle.case
    if not case.limits:
        return
    listed = {s.id: design_of(oracle, s) for s in run.scenarios if s.design}
    understated = case.budget and any(limit.name == RECOVERED for limit in case.limits)
    final = moved_to(case, found.final)
    for limits, ids in (
        (case.limits, run.explore(relax=False).scenarios),
        (final, found.scenarios),
    ):
        for number, design in listed.items():
            if number in ids and not oracle.meets(limits, design, loosely=True):
                yield "satisficing", f"{number} is {design} and misses {texts(limits)}"
            if number not in ids and oracle.meets(limits, design) and not understated:
                yield "satisficing", f"{number} is {design} and is left out of {texts(limits)}"
    if listed and not run.front and not understated:
        rights = [oracle.relaxed(listed.values(), loosely, False) for loosely in (False, True)]
        yield from relaxation(oracle, "satisficing", final if found.scenarios else None, rights)


def moved_to(case, limits):
    """Gives the case's limits at the values of msn's, which stand in the same order."""
    return [replace(own, value=x.value) for own, x in zip(case.limits, limits, strict=True)]


def texts(limits):
    return limits and [limit.text for limit in limits]


def relaxation(oracle, kind, final, rights):
    def same(right):
        if final is None or right is None:
            return final is right
        pairs = zip(final, right, strict=True)
        return not any(differ(a.value, b.value, oracle.size(a.name)) for a, b in pairs)

    if not any(map(same, rights)):
        yield kind, f"the limits are relaxed to {texts(final)}, not {texts(rights[0])}"


def conflict(oracle, run, limits=()):
    """The named parts fail with nothing else required, and the repair lets the model hold."""
    found, case = run.results.conflict, oracle.case
    if not found:
        return
    names = [part.name for part in found.parts]
    if rivals := oracle.within(limits):
        yield "conflict", f"{names} are said to conflict, but there is {rivals[0]}"
        return

    def named(word, name):
        return any(part.source.startswith(f"{word} {name}") for part in found.parts)

    values = {v.name: _allowed(case, v, names) for v in case.variables}
    goals = [goal for goal in case.goals if named("goal", goal.name)]
    rules = [rule for rule in case.rules if named("constraint", rule.name + ":")]
    read = {name for each in (*rules, *(goal.value for goal in goals)) for name in each.names}
    if limits or case.plan:  # limits and futures are among the parts, and rest on the whole model
        return
    for point, _ in oracle.points(rules, {n: v for n, v in values.items() if n in read}):
        if not any(math.isnan(goal.value.at(point)) for goal in goals):
            shown = {name: point[name] for name in values if name in read}
            yield "conflict", f"{names} are said to conflict, but hold at {shown}"
            break
    yield from _repair(oracle, found)


def _allowed(case, variable, parts):
    """Gives values that the parts allow: a bound that is not among them may be passed."""
    name, values = variable.name, variable.values
    if any(part.startswith(f"{name} is kept") for part in parts):
        return [case.kept[name]]
    if variable.kind == "discrete" or "[" in name:
        return values
    beyond = {">=": variable.low - 1, "<=": 2 * max(values)}
    free = [v for side, v in beyond.items() if not any(f"{name} {side}" in part for part in parts)]
    return values + free


def _repair(oracle, found):
    case, moves = oracle.case, {repair.name: repair.change for repair in found.repairs}
    # A repair of a bound or an equation leads off the grid.
    movable = {rule.name for rule in case.rules if rule.relation != "="}
    if found.alone and moves.keys() <= movable:
        rules = [
            replace(rule, right=rule.right + moves[rule.name] * (1 + 100 * CLOSE))
            if rule.name in moves
            else rule
            for rule in case.rules
        ]
        points = (Design(case, point) for point, _ in oracle.points(rules, values_of(case)))
        if all(any(map(math.isnan, design.goals.values())) for design in points):
            yield "repair", f"no design exists after the repair {moves}"


def second_opinions(_, run):
    """A right answer that needed correcting still shows a fault in the usual route."""
    if (found := run.results.verification) and found.corrected:
        yield "corrected", f"the second solve found better values: {found.corrected}"
    for detour in getattr(run.results, "detours", ()):  # older releases can be tested too
        if "plain route" in detour:  # a second solver alone only makes up for the first
            yield "detour", f"something was solved again {detour}"


def stress(oracle, run):
    if not (oracle.case.stress and run.results.all_designs):
        return
    for stressed in run.stress(all_designs=True, jobs=1):
        rights = oracle.losses(design_of(oracle, run.scenario(stressed.id)))
        found = {d.lost[0]: (d.immediate, d.recovered) for d in stressed.disruptions}
        if found.keys() != rights.keys():
            yield "stress", f"design {stressed.id} loses {list(found)}, not {list(rights)}"
            continue
        for lost, shares in found.items():
            if any(differ(a, b, 1) for a, b in zip(shares, rights[lost], strict=True)):
                yield "stress", f"{stressed.id} without {lost} has {shares}, not {rights[lost]}"
        if stressed.unproven:
            yield "unproven", f"a recovery of design {stressed.id}"
