"""A draft is the small model that features add to, and whose open numbers are settled last."""

import math
from itertools import pairwise

from crossed_case import Goal, Limit, Priority, Rule, Variable, named, total
from crossed_oracle import RECOVERED, extreme, grid, holds, values_of

UNITS = [1, 1, 1, 0.01, 1e3, 1e6]


class Draft:
    """Features meet through `offers`: one offers a term, and the next builds on it. The offers
    that are left go into the goals and constraints. No offer is ever below 0."""

    def __init__(self, case, random):
        self.case, self.random = case, random
        self.digits = random.choice([1, 2, 2, 5])
        self.offers, self.changes_data = [], False
        self.x = self.whole("x", random.choice([0, 0, 1]), random.randint(3, 5))
        if self.chance(0.6):
            self.y = self.whole("y", 0, random.randint(2, 4))
        else:
            values = sorted(random.sample([0, 0.5, 1.25, 2, 3.7, 6], 3))
            domain = f"in {{{', '.join(map(str, values))}}}"
            self.y = self.variable("y", domain, values, "discrete")
        senses = ["minimize", "maximize", random.choice(["minimize", "maximize", "match"])]
        names = ["Cost", "Gain", "Third"][: random.choice([2, 2, 3])]
        case.goals = [Goal(n, s, random.choice(UNITS)) for n, s in zip(names, senses, strict=False)]

    def chance(self, share):
        return self.random.random() < share

    def about(self, value, digits=None):
        return float(f"{value * self.random.uniform(0.5, 2):.{digits or self.digits}g}")

    def datum(self, value):
        name = f"k{len(self.case.data) + 1}"
        self.case.data[name] = value
        return named(name)

    def variable(self, name, *declaration):
        self.case.variables.append(Variable(name, *declaration))
        return named(name)

    def whole(self, name, low, high):
        values = list(range(low, high + 1))
        return self.variable(name, f"integer in {low}..{high}", values, "whole", low, high)

    def continuous(self, name, low, high, values):
        return self.variable(name, f"in {low!r}..{high!r}", values, "continuous", low, high)

    def slide(self, name, low, high, endless=False):
        domain, end = (f">= {low}", math.inf) if endless else (f"in {low!r}..{high!r}", high)
        term = self.variable(name, domain, [low, high], "continuous", low, end)
        self.case.slider = self.case.variables[-1]
        return term

    def slides(self, term):
        return bool(self.case.slider) and self.case.slider.name in term.names

    def take(self, sliding=False):
        """Gives the newest offer, which now and then stays on offer too, or else `x`."""
        for term in reversed(self.offers):
            if sliding or not self.slides(term):
                if self.chance(0.75):
                    self.offers.remove(term)
                return term
        return self.x

    def reach(self, term):
        """Gives the least and the greatest value of a term, leaving the constraints aside."""
        values = {n: v for n, v in values_of(self.case).items() if n in term.names}
        found = [term.at(point) for point in grid(self.case.data, values, [])]
        found = [value for value in found if not math.isnan(value)] or [0]
        return min(found), max(found)

    def top(self, term):
        return self.reach(term)[1] or 1

    def weighed(self, term, unit):
        return self.datum(self.about(10 * unit / self.top(term))) * term

    def count(self, term, goal):
        goal.terms.append(self.weighed(term, goal.unit * self.random.choice([1, 1, 1, 1, -1])))

    def limit(self, goal=None, other_side=False, **marks):
        goal = goal or self.random.choice(self.case.goals)
        relation = ">=" if (goal.sense == "maximize") != other_side else "<="
        limits = self.case.limits
        limits[:] = [x for x in limits if (x.name, x.relation) != (goal.name, relation)] + [
            Limit(goal.name, relation, critical=self.chance(0.15), **marks)
        ]

    def has_limit(self, goal):
        return any(limit.name == goal.name for limit in self.case.limits)

    def more_limits(self):
        for goal in self.case.goals:
            if not self.has_limit(goal) and (not self.case.limits or self.chance(0.7)):
                self.limit(goal)

    def settle(self):
        self._use_offers()
        points = self._settle_rules()
        self._settle_limits(points)
        for goal in self.case.goals:
            values = [goal.value.at(point) for point in points] or [goal.size]
            if goal.targeted:
                # A target of nearly 0 would drown the other goals, which the manual warns of.
                goal.target = self.about(self.random.choice(values), 3)
                if abs(goal.target) < goal.size / 20 or self.chance(0.2):
                    goal.scale = self.about(goal.size)
        self._prioritize()
        if self.changes_data:
            self._change_data()

    def _use_offers(self):
        case, random = self.case, self.random
        need, unit = [], random.choice(UNITS)
        for term in (self.x, self.y, *self.offers):
            for goal in random.sample(case.goals, random.randint(1, len(case.goals))):
                self.count(term, goal)
            if term is self.x or self.chance(0.75):
                need.append(self.weighed(term, unit))
        case.rules.append(Rule("need", total(need), ">="))
        if self.chance(0.6):
            room = [self.weighed(term, unit) for term in (self.x, self.y)]
            case.rules.append(Rule("room", total(room), "<="))
        for goal in case.goals:
            if not goal.terms:
                self.count(self.y, goal)
            goal.value = total(goal.terms)
            goal.size = sum(max(map(abs, self.reach(term))) for term in goal.terms) or goal.unit

    def _threshold(self, values, relation, beyond):
        """Gives a value that some of these pass: one of them, or one well between two. With the
        chance `beyond`, none passes."""
        values = sorted(set(values), reverse=relation == "<=")
        size = max(map(abs, values)) or 1
        if self.chance(beyond):
            return float(f"{values[-1] + size * (0.07 if relation == '>=' else -0.07):.4g}")
        gaps = [(a, b) for a, b in pairwise(values) if abs(a - b) > 1e-3 * size]
        if not gaps:
            return values[0]
        a, b = self.random.choice(gaps)
        return (
            b if self.chance(0.3) else float(f"{a + (b - a) * self.random.uniform(0.3, 0.7):.6g}")
        )

    def _settle_rules(self):
        """Gives the designs that are left, or those before the rule that left none."""
        case = self.case
        points = grid(case.data, values_of(case), [rule for rule in case.rules if rule.right])
        # Some thresholds ignore the goals' domains, so that those can be part of a conflict.
        points = points if self.chance(0.2) else self._defined(points)
        for rule in case.rules:
            if rule.right is None:
                values = [v for v in map(rule.left.at, points) if not math.isnan(v)] or [1]
                # The milder of two keeps most designs in play.
                tries = [self._threshold(values, rule.relation, 0.2) for _ in range(2)]
                rule.right = self.datum(min(tries) if rule.relation == ">=" else max(tries))
                points = [point for point in points if holds(rule, point | case.data)] or points
        return self._defined(points)

    def _defined(self, points):
        goals = self.case.goals
        return [p for p in points if not any(math.isnan(goal.value.at(p)) for goal in goals)]

    def _settle_limits(self, points):
        case = self.case
        # Those at 0 go first, since they shift their goals.
        for limit in sorted(case.limits, key=lambda limit: limit.value != 0):
            if limit.name == RECOVERED:
                continue
            goal = case.goal(limit.name)
            values = [
                extreme(case, goal, point, limit.relation) if limit.robust else goal.value.at(point)
                for point in points
            ] or [goal.size]
            value = self._threshold(values, limit.relation, 0.1)
            if limit.value == 0:
                goal.value -= self.datum(value)
                goal.size += abs(value)
                for point in points:
                    point.update(case.data)
            elif abs(value) < goal.size / 1e3:  # a margin as a share of it would drown the rest
                limit.value = self.about(goal.size / 10)
            else:
                limit.value = value
        self.random.shuffle(case.limits)
        free = [x for x in case.limits if not x.critical and x.name != RECOVERED]
        if free and self.chance(0.3):
            limit = self.random.choice(free)
            step = self.about(case.goal(limit.name).size / 8) * (-1) ** (limit.relation == ">=")
            case.relax = [(limit.name, limit.value + step if self.chance(0.5) else None)]

    def _prioritize(self):
        names = [goal.name for goal in self.case.goals]
        self.random.shuffle(names)
        cut = self.random.randint(1, len(names))
        for goals in filter(None, (names[:cut], names[cut:])):
            rows = {
                tuple(self.random.choice([0, 0.2, 0.5, 1]) for _ in goals)
                for _ in range(min(2, len(goals)))
            }
            rows = sorted(filter(any, rows)) or [(1,) * len(goals)]
            tolerance = self.random.choice([0, 0, 0, 0.0731])
            self.case.priorities.append(Priority(goals, rows, tolerance))

    def _change_data(self):
        for name, value in self.case.data.items():
            if self.chance(0.5) or name in self.case.bands or not self.case.changed:
                relative = (value / 2, f"{name}*2")
                self.case.changed[name] = relative if self.chance(0.5) else (value + 1, value)
