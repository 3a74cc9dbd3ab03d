"""The oracle knows the right answers by trying every design. It shares no code with msn.

Along the slider it tries the ends, and each point where a constraint, a target or a limit is just
met: every best design of a priority is among those. A slider without an end is tried far out, and
twice as far. What still gains between the two is endless.
"""

import math
from dataclasses import replace
from functools import cached_property, partial
from itertools import product

# A design refutes a claim only if it holds to EXACT, and msn's own pass at LOOSE. So the
# tolerance that the manual allows never counts against msn.
EXACT = 1e-12
LOOSE = 1.01e-6
FAR = 1e4
RECOVERED = "recovered(Net)"


def holds(rule, point, tolerance=EXACT):
    if rule.when and point[rule.when[0]] != rule.when[1]:
        return True
    left, right = rule.left.at(point), rule.right.at(point)
    miss = {"<=": left - right, ">=": right - left, "=": abs(left - right)}[rule.relation]
    return miss <= tolerance * (max(abs(left), abs(right)) or 1)


def grid(data, values, rules):
    """Gives each combination of these values by variable at which the rules hold."""
    points, known = [dict(data)], set(data)
    for name, choices in values.items():
        known.add(name)
        due = [rule for rule in rules if name in rule.names and rule.names <= known]
        grown = (point | {name: value} for point in points for value in choices)
        points = [point for point in grown if all(holds(rule, point) for rule in due)]
    return points


def values_of(case):
    return {
        v.name: [case.kept[v.name]] if v.name in case.kept else v.values for v in case.variables
    }


def extreme(case, goal, point, relation):
    """Each varied number moves a goal one way only, so its extremes are at corners."""
    names = [name for name in case.bands if name in goal.value.names]
    ends = [(case.data[n] - case.bands[n][1], case.data[n] + case.bands[n][1]) for n in names]
    values = [goal.value.at(point | dict(zip(names, c, strict=True))) for c in product(*ends)]
    return max(values) if relation == "<=" else min(values)


def badness(goal, design):
    value = design.goals[goal.name]
    if goal.sense == "match":
        return abs(value - goal.target)
    return value if goal.sense == "minimize" else -value


class Design:
    def __init__(self, case, point, far=0):
        self.point, self.far = point, far
        self.goals = {goal.name: goal.value.at(point) for goal in case.goals}
        self.measures = {}

    def __repr__(self):
        return "(" + ", ".join(f"{name} {value:.9g}" for name, value in self.goals.items()) + ")"


def least(designs, cost):
    """Gives the least cost: infinite without a design, and minus infinite if it has no end."""
    near = min((cost(d) for d in designs if d.far < 2), default=math.inf)
    far = min((cost(d) for d in designs if d.far == 2), default=math.inf)
    return -math.inf if far < near - 1e-9 * abs(near) - 1e-9 else near


def endless(goals, designs):
    return [goal for goal in goals if least(designs, partial(badness, goal)) == -math.inf]


class Oracle:
    def __init__(self, case):
        self.case = case
        self._plans = {}

    @cached_property
    def designs(self):
        case = self.case
        found = (Design(case, *at) for at in self.points(case.rules, values_of(case), self._levels))
        return [d for d in found if not any(map(math.isnan, d.goals.values()))]

    def points(self, rules, values, levels=lambda _: []):
        """Yields the points where the rules hold, each with how far out it is: 0, 1 or 2."""
        slider = self.case.slider
        if slider is None:
            yield from ((point, 0) for point in grid(self.case.data, values, rules))
            return
        name, (low, high) = slider.name, slider.values
        sliding = [rule for rule in rules if name in rule.names]
        far = {FAR * high: 1, 2 * FAR * high: 2} if slider.high == math.inf else {}

        def gaps(point):
            return [r.left.at(point) - r.right.at(point) for r in sliding] + levels(point)

        for point in grid(self.case.data, {n: v for n, v in values.items() if n != name}, rules):
            ends = zip(gaps(point | {name: low}), gaps(point | {name: high}), strict=True)
            zeros = [low + (high - low) * a / (a - b) for a, b in ends if a != b]
            inside = [zero for zero in zeros if low < zero < min(slider.high, FAR * high)]
            for value in sorted({low, high, *inside, *far}):
                moved = point | {name: value}
                if all(holds(rule, moved) for rule in sliding):
                    yield moved, far.get(value, 0)

    def _levels(self, point):
        case = self.case
        design = Design(case, point)
        moved = [replace(x, value=to) for x in case.limits for n, to in case.relax if n == x.name]
        limits = [x for x in case.limits + moved if x.name != RECOVERED and x.value is not None]
        targets = [design.goals[g.name] - g.target for g in case.goals if g.target is not None]
        return targets + [self.shortfall(limit, design) for limit in limits]

    def size(self, name):
        return 1 if name == RECOVERED else self.case.goal(name).size

    def measure(self, limit, design):
        if limit.name != RECOVERED and not limit.robust:
            return design.goals[limit.name]
        key = limit.name, limit.relation
        if key not in design.measures:
            design.measures[key] = (
                extreme(self.case, self.case.goal(limit.name), design.point, limit.relation)
                if limit.robust
                else min(shares[1] for shares in self.losses(design).values())
            )
        return design.measures[key]

    def shortfall(self, limit, design):
        return (self.measure(limit, design) - limit.value) * (1 if limit.relation == "<=" else -1)

    def meets(self, limits, design, loosely=False):
        def allowed(limit):
            size = self.size(limit.name)
            return EXACT * size + loosely * LOOSE * (abs(limit.value) or size)

        return all(self.shortfall(limit, design) <= allowed(limit) for limit in limits)

    def within(self, limits, designs=None, loosely=False):
        designs = self.designs if designs is None else designs
        return [design for design in designs if self.meets(limits, design, loosely)]

    def nearest(self, limit, designs):
        """Gives the limit, moved just so far that one of the designs meets it."""
        best = min(designs, key=lambda design: self.shortfall(limit, design))
        return (
            limit if self.meets([limit], best) else replace(limit, value=self.measure(limit, best))
        )

    def relaxed(self, designs, loosely, searching):
        """Gives the limits after the `relax` rule, or None if it leaves none of these designs.
        Only a search draws back a limit that was moved `to` a value."""
        case = self.case
        limits = dict(enumerate(case.limits))
        free = [n for n, x in limits.items() if not x.critical and x.name != RECOVERED]
        steps = [(n, to) for name, to in case.relax for n in free if limits[n].name == name]
        steps += [(n, None) for n in free if limits[n].name not in dict(case.relax)]
        moved = []
        while not self.within(limits.values(), designs, loosely):
            if not steps:
                return None
            n, to = steps.pop(0)
            if to is None:
                del limits[n]
            elif (to > limits[n].value) == (limits[n].relation == "<="):
                limits[n] = replace(limits[n], value=to)
            if to is None or searching:
                moved.append(n)
        for n in reversed(moved):
            others = [limit for m, limit in limits.items() if m != n]
            limits[n] = self.nearest(case.limits[n], self.within(others, designs, loosely))
        return [limits[n] for n in sorted(limits)]

    def beater(self, design, goals, designs):
        """Gives a design that is as good on each of these goals and clearly better on one."""
        for rival in designs:
            gains = [(badness(g, design) - badness(g, rival)) / g.size for g in goals]
            if min(gains) >= -EXACT and max(gains) > 1e-4:
                return rival
        return None

    def losses(self, design):
        """Gives the immediate and the recovered share for each plant and lane that is in use."""
        net, point = self.case.network, design.point
        flows = {(p, t): round(point[f"ship[{p},{t}]"]) for p, t in net.lanes}
        planned = [sum(flows[p, t] for p in net.plants) for t in net.towns]
        used = [(p, t) for p, t in net.lanes if point[f"lane[{p},{t}]"]]
        lost = {plant: [(plant, t) for t in net.towns] for plant, _ in used}
        lost |= {f"{p} -> {t}": [(p, t)] for p, t in used}
        plans = self._recoveries(point, planned)
        shares = {}
        for name, lanes in lost.items():
            left = [sum(plan.values()) for plan in plans if not any(plan[x] for x in lanes)]
            at_once = sum(planned) - sum(flows[lane] for lane in lanes)
            shares[name] = at_once / sum(planned), max(left, default=0) / sum(planned)
        return shares

    def _recoveries(self, point, planned):
        case, net = self.case.plan or self.case, self.case.network
        fixed = {name: [point[name]] for name in point if name[:5] == "lane[" or name in net.keep}
        key = repr((fixed, planned))
        if key not in self._plans:
            rules = [rule for rule in case.rules if rule.name not in net.waive]
            points = self.points(rules, values_of(case) | fixed)
            found = {tuple(at[f"ship[{p},{t}]"] for p, t in net.lanes) for at, _ in points}
            self._plans[key] = [
                plan
                for plan in (dict(zip(net.lanes, flows, strict=True)) for flows in found)
                if all(
                    sum(plan[p, town] for p in net.plants) <= most
                    for town, most in zip(net.towns, planned, strict=True)
                )
            ]
        return self._plans[key]
