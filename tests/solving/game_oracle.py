"""Small games, and their stable designs by enumeration in exact fractions. It uses no code of msn.

Discrete variables take each of their values, and continuous ones each corner at which the game's
*planes* meet: its bounds, constraints, kinks and targets, and where a parabola is level. So a
group's best response is exact. So is the best stable design, unless a leader's range is only
sampled: then the listed designs can refute a claim, but the best one may lie between them.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import combinations, product

SAMPLES = 12  # for each unit of a sampled range


@cache
def _compiled(formula):
    return compile(formula.replace("^", "**"), "formula", "eval")


def worth(formula, at):
    return eval(_compiled(formula), {}, at)


def names_in(formula):
    return set(re.findall(r"\b[a-z]\d\b", formula))


@dataclass
class Variable:
    """It is continuous unless it has `values`. If it is `open`, its upper bound is a constraint."""

    group: str
    low: int
    high: int
    values: tuple = ()
    sampled: bool = False
    open: bool = False
    shares: str = ""


@dataclass
class Row:
    """The constraint `body <= 0` or `body = 0`, which holds if the binary `when` is 1."""

    group: str
    body: str
    relation: str = "<="
    when: str = ""
    written: bool = True

    def holds(self, at, slack=0):
        if self.when and not at[self.when]:
            return True
        value = worth(self.body, at)
        return (abs(value) if self.relation == "=" else value) <= slack


@dataclass
class Goal:
    group: str
    sense: str
    formula: str
    target: int | None = None
    scale: int | None = None

    def miss(self, value, target):
        """How far a value is on the wrong side of a target. It is below 0 on the right side."""
        over = value - target
        return {"minimize": over, "maximize": -over, "match": abs(over)}[self.sense]


@dataclass
class Game:
    """The groups of the last of the `levels` respond. A priority has goals and rows of weights."""

    kind: str
    levels: list = field(default_factory=list)
    variables: dict = field(default_factory=dict)
    rows: list = field(default_factory=list)
    goals: dict = field(default_factory=dict)
    priorities: list = field(default_factory=list)
    planes: list = field(default_factory=list)

    @property
    def is_exact(self):
        return not any(variable.sampled for variable in self.variables.values())

    def ranks(self, group, weights):
        """A group's goals with their weights, by priority."""
        ranked = [names for names, _ in self.priorities]
        rest = [name for name in self.goals if not any(name in names for names in ranked)]
        for names in (*ranked, rest):
            if own := [name for name in names if self.goals[name].group == group]:
                yield {n: weights[n] for n in own if weights.get(n)} or dict.fromkeys(own, 1)

    def weightings(self):
        """Each choice of weights by which the responding groups may decide."""
        own = [p for p in self.priorities if self.goals[p[0][0]].group in self.levels[-1]]
        for rows in product(*(rows for _, rows in own)):
            pairs = (
                zip(names, row, strict=True) for (names, _), row in zip(own, rows, strict=True)
            )
            yield {name: weight for pair in pairs for name, weight in pair}


def _crossing(equations):
    """The only point at which these [slopes..., constant] are all 0, or None."""
    rows = list(equations)
    for n in range(len(rows)):
        at = next((m for m in range(n, len(rows)) if rows[m][n]), None)
        if at is None:
            return None
        rows[n], rows[at] = rows[at], rows[n]
        pivot = [Fraction(a) / rows[n][n] for a in rows[n]]
        rows = [
            [a - row[n] * b for a, b in zip(row, pivot, strict=True)] if row[n] else row
            for row in rows
        ]
        rows[n] = pivot
    return tuple(-row[-1] for row in rows)


class Oracle:
    """`scales` has a scale for each goal. It matters where a group weighs several."""

    def __init__(self, game, scales):
        self.game, self.scales, self.responses = game, scales, {}
        self.designs = list(self.corners(list(game.variables), {}, game.rows, sampling=True))

    def corners(self, free, given, rows, sampling=False):
        """Each design within these rows in which the `free` variables are at a corner."""
        variables, listed = self.game.variables, {}
        for name in free:
            if (v := variables[name]).values:
                listed[name] = v.values
            elif v.sampled and sampling:
                steps = range(v.low * SAMPLES, v.high * SAMPLES + 1)
                listed[name] = [Fraction(step, SAMPLES) for step in steps]
        ranges = [name for name in free if name not in listed]
        planes = [f"{n} - {end}" for n in ranges for end in (variables[n].low, variables[n].high)]
        planes += [plane for plane in self.game.planes if names_in(plane) & set(ranges)]
        for values in product(*listed.values()):
            zero = given | dict(zip(listed, values, strict=True)) | dict.fromkeys(ranges, 0)
            equations = {
                (*(worth(plane, zero | {n: 1}) - level for n in ranges), level)
                for plane in planes
                for level in [worth(plane, zero)]
            }
            for point in set(map(_crossing, combinations(equations, len(ranges)))) - {None}:
                at = zero | dict(zip(ranges, point, strict=True))
                inside = all(variables[n].low <= at[n] <= variables[n].high for n in ranges)
                if inside and all(row.holds(at) for row in rows):
                    yield at

    def goals(self, at):
        return {name: worth(goal.formula, at) for name, goal in self.game.goals.items()}

    def _wants(self, ranks, at):
        def miss(name):
            goal = self.game.goals[name]
            found = goal.miss(worth(goal.formula, at), goal.target or 0)
            return found if goal.target is None else max(0, found)

        return [
            sum(w * Fraction(miss(n)) / self.scales[n] for n, w in rank.items())
            if len(rank) > 1
            else miss(*rank)
            for rank in ranks
        ]

    def is_stable(self, at, weights, slack=0):
        """Whether no responding group gains more than `slack` by changing its own variables."""
        game = self.game
        for group in game.levels[-1]:
            own = [name for name, v in game.variables.items() if v.group == group]
            ranks = list(game.ranks(group, weights))
            key = group, repr(ranks), *(at[name] for name in game.variables if name not in own)
            if key not in self.responses:
                rows = [r for r in game.rows if r.group == group]
                options = self.corners(own, at, rows)
                self.responses[key] = min((self._wants(ranks, x) for x in options), default=[])
            for best, given in zip(self.responses[key], self._wants(ranks, at), strict=False):
                if best < given - slack:
                    return False
                if best > given + Fraction(slack) / 10**5:
                    break
        return True

    def stable(self, weightings):
        """The goals of each listed design that is stable for one of these weightings."""
        found = (at for at in self.designs if any(self.is_stable(at, w) for w in weightings))
        return list(map(self.goals, found))
