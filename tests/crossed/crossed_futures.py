"""These generated models have futures. msn gets the `future` lines, and the oracle gets the same
problem written out by hand, with a copy `y@F1` of each datum and later variable for each future.
"""

import math
from dataclasses import dataclass, field, fields, replace
from random import Random
from tempfile import TemporaryDirectory

import crossed_features as features
from crossed_case import Case, Rule, Term, formula, named, total
from crossed_checks import design_of
from crossed_draft import Draft
from crossed_oracle import grid, holds, values_of

import codemr_lang as msn

# `vary` does not go with futures, and along a slider an extreme is no straight line.
NAMES = [name for name in features.NAMES if name not in ("robust", "prices")]
SIGNS = {"minimize": 1, "<=": 1, "maximize": -1, ">=": -1, "match": 0}
COMPARISONS = {
    "<=": lambda over, noise: over <= noise,
    ">=": lambda over, noise: over >= -noise,
    "<": lambda over, noise: over < -noise,
    ">": lambda over, noise: over > noise,
    "=": lambda over, noise: abs(over) <= noise,
    "!=": lambda over, noise: abs(over) > noise,
}


@dataclass
class Future:
    """The plan is one too. `own` has the name of its copy of each name that it has a copy of."""

    name: str
    chance: float
    own: dict = field(default_factory=dict)

    def of(self, term):
        names = {name: self.own.get(name, name) for name in term.names}

        def at(point):
            return term.at({name: point[own] for name, own in names.items()})

        return Term(term.text, at, frozenset(names.values()))


@dataclass
class FuturesCase(Case):
    lines: list = field(default_factory=list)
    derived: list = field(default_factory=list)
    """These data are written as twice another, which is what a future changes."""
    futures: list = field(default_factory=list)
    later: list = field(default_factory=list)
    common: list = field(default_factory=list)
    """These are the rules over all futures."""
    cares: list = field(default_factory=list)
    """These are the terms that are taken over the futures, each with 1 if less is better, -1 if
    more is, and 0 if it must stay as it is."""
    plan_stays: bool = False

    def point_of(self, scenario):
        labels, point = list(scenario.variables), self.data | scenario.variables
        for future, plan in zip(self.futures[1:], scenario.design.futures, strict=True):
            point |= {future.own[name]: plan.get(labels.index(name), 0) for name in self.later}
        return point

    @property
    def text(self):
        own = {f.name: getattr(self, f.name) for f in fields(Case)}
        own["data"] = {name: value for name, value in self.data.items() if "@" not in name}
        own["rules"] = self.plan.rules + self.common
        own["variables"] = [
            v if v.name in self.later else replace(v, domain=f"{v.domain} beforehand")
            for v in self.plan.variables
        ]
        text = Case(**own).text
        for name in self.derived:
            value = self.data[name]
            halved = f"{name} = 2 * half{name}\n  half{name} = {value / 2!r}"
            text = text.replace(f" {name} = {value!r}\n", f" {halved}\n")
        return text.replace("Given", "\n  ".join(["Given", *self.lines]), 1)


def tail_mean(values, chances, share):
    """Gives the mean over the highest share of the chance, by its least upper bound."""
    pairs = list(zip(values, chances, strict=True))
    return min(t + sum(p * max(v - t, 0) for v, p in pairs) / share for t in values)


class FuturesDraft(Draft):
    def _settle_rules(self):
        """Settles the plan's rules as ever, and then adds the futures."""
        case, random = self.case, self.random
        points = super()._settle_rules()
        names = [v.name for v in case.variables]
        free = [n for n in names if n in ("y", "on") and n not in case.kept]
        ships = [name for name in names if name.startswith("ship")]
        case.later = ships or free or names[:1] * ("x" not in case.kept)
        if case.network:
            case.network.keep += [n for n in names if "[" not in n and n not in case.network.keep]
        case.plan = replace(case, variables=list(case.variables), rules=list(case.rules))
        self._add_futures(2 if case.later[1:] else random.choice([2, 3]))
        points = grid(case.data, values_of(case), case.rules) or grid(
            case.data, values_of(case), [r for r in case.rules if r.name[:3] in ("use", "ser")]
        )
        points = random.sample(points, min(len(points), 300))
        for goal in case.goals:
            self._over_futures(goal, points)
        if self.chance(0.5):
            points = self._add_common_rule(points)
        return self._defined(points)

    def _add_futures(self, count):
        case, random = self.case, self.random
        chances = [random.choice([0, 0.05, 0.1, 0.2, 0.3]) for _ in range(count)]
        stated = self.chance(0.75)
        chances = chances if stated else [1 / count] * count
        case.futures = [Future("the plan", 1 - sum(chances) if stated else 0)]
        movable = [r for r in case.rules if r.relation != "="]
        read = {n for each in (*movable, *(g.value for g in case.goals)) for n in each.names}
        data = sorted(read & case.data.keys())
        case.derived = [] if self.changes_data else random.sample(data, 2)
        for n, chance in enumerate(chances, 1):
            future = Future(f"F{n}", chance, {name: f"{name}@F{n}" for name in case.later})
            changes = [self._change(future, name) for name in random.sample(data, 3)]
            changes += self._restrict(future)
            head = f" chance {self.datum(chance).text}" if stated else ""
            case.lines.append(f"future {future.name}{head}: {', '.join(changes)}")
            case.futures.append(future)
            for r in case.plan.rules:
                when = r.when and (future.own.get(r.when[0], r.when[0]), r.when[1])
                left, right = future.of(r.left), future.of(r.right)
                case.rules.append(Rule(f"{r.name}@{future.name}", left, r.relation, right, when))

    def _change(self, future, name):
        case, factor = self.case, self.random.choice([0.5, 0.75, 1.25, 1.5])
        future.own[name] = f"{name}@{future.name}"
        value = case.data[future.own[name]] = case.data[name] * factor
        if name in case.derived:
            return f"half{name} = {value / 2!r}"
        return f"{name} = {name} * {factor}" if self.chance(0.6) else f"{name} = {value!r}"

    def _restrict(self, future):
        """Gives the future its variables, and the changes by which it narrows their ranges."""
        case, changes, lost = self.case, [], []
        if (net := case.network) and self.chance(0.6):
            p, t = self.random.choice(net.lanes)
            whole = self.chance(0.5)
            changes.append(f"lose {p}" if whole else f"lose ({p}, {t})")
            lost = [f"ship[{p},{town}]" for town in (net.towns if whole else [t])]
        for v in (v for v in case.plan.variables if v.name in case.later):
            values = [0] if v.name in lost else v.values
            if v.kind == "whole" and not net and self.chance(0.4):
                v.domain, case.data["top"] = f"integer in {v.low}..top", v.high
                values = list(range(v.low, v.high + self.random.choice([0, 2])))
                changes.append(f"top = top + {values[-1] - v.high}")
            case.variables.append(
                replace(v, name=future.own[v.name], values=values, high=values[-1])
            )
        return changes

    def _taken(self, text, term, function):
        likely = [future for future in self.case.futures if future.chance]
        chances = [future.chance for future in likely]

        def value(*values):
            return math.nan if any(map(math.isnan, values)) else function(values, chances)

        return replace(formula("", value, *(future.of(term) for future in likely)), text=text)

    def _risk(self, term, push, two_sided=False):
        """Gives a mean, an extreme or a tail of the term."""
        kind = self.random.choice(["expected", "extreme", "extreme", "tail"])
        side = (
            push if push and (kind == "tail" or self.chance(0.8)) else self.random.choice([1, -1])
        )
        word, share = "highest" if side > 0 else "lowest", self.random.choice([0.1, 0.25, 0.5, 1])
        is_exact = two_sided or not push
        self.case.cares.append((term, 0 if is_exact else push))
        if kind == "extreme":
            extreme = max if side > 0 else min
            return self._taken(f"{word}({term.text})", term, lambda values, _: extreme(values))
        if kind == "tail" and not is_exact:

            def mean(values, chances):
                return side * tail_mean([side * value for value in values], chances, share)

            return self._taken(f"{word}({term.text}, {share})", term, mean)
        return self._taken(f"expected({term.text})", term, lambda v, p: tail_mean(v, p, 1))

    def _chance(self, term, push, points):
        seen = [f.of(term).at(point) for f in self.case.futures for point in points]
        seen = [value for value in seen if not math.isnan(value)] or [1]
        sign = self.random.choice(["<=", ">=", *COMPARISONS])
        level = self.random.choice(seen) if self.chance(0.5) else self._threshold(seen, "<=", 0)
        noise, over = 1e-9 * max(map(abs, seen)), term - level
        if push < 0 and sign in ("<=", ">="):
            self.case.cares.append((formula("", lambda x: max(SIGNS[sign] * x, 0), over), 1))
        else:
            self.case.cares.append((term, 0))

        def share(values, chances):
            return sum(
                p for v, p in zip(values, chances, strict=True) if COMPARISONS[sign](v, noise)
            )

        return self._taken(f"chance({term.text} {sign} {level!r})", over, share)

    def _over_futures(self, goal, points):
        case, term, push = self.case, goal.value, SIGNS[goal.sense]
        two_sided = any(x.name == goal.name and SIGNS[x.relation] != push for x in case.limits)
        if self.chance(0.2):
            goal.value = self._chance(term, 0 if two_sided else push, points)
            goal.unit, goal.size = 0.1, 1
            return
        parts = [self._risk(term, push, two_sided) for _ in range(self.random.choice([1, 1, 2]))]
        if case.futures[0].chance and self.chance(0.1):
            parts.append(term)
            case.plan_stays = True
        goal.value = total([part * (1 / len(parts)) for part in parts])

    def _add_common_rule(self, points):
        case, relation = self.case, self.random.choice(["<=", ">="])
        term = self.random.choice([r.left for r in case.plan.rules] + [named(case.later[0])] * 2)
        push = SIGNS[relation]
        left = self._chance(term, push, points) if self.chance(0.6) else self._risk(term, push)
        values = [round(v, 12) for v in map(left.at, points) if not math.isnan(v)] or [1]
        rule = Rule(
            "overall", left, relation, formula("{}", float, self._threshold(values, relation, 0))
        )
        case.rules.append(rule)
        case.common.append(rule)
        return [point for point in points if holds(rule, point)] or points

    def _change_data(self):
        super()._change_data()
        self.case.changed = {n: how for n, how in self.case.changed.items() if "@" not in n}


def generate(seed):
    random = Random(seed)
    wanted = {NAMES[seed % len(NAMES)], *random.sample(NAMES, random.choice([0, 1, 2, 3]))}
    case = FuturesCase(seed, [name for name in NAMES if name in wanted])
    draft = FuturesDraft(case, random)
    features.add(draft, wanted)
    if "y" in case.kept and not case.network:  # something has to be left for later
        del case.kept["y"]
    draft.settle()
    return case


def needlessly_bad(oracle, run):
    """No future has another plan that is as good in all that is taken over the futures, and
    clearly better in something."""
    case = oracle.case
    steered = any("recovered" in limit.name for limit in case.limits)
    for scenario in (s for s in (*run.scenarios, *run.results.searched) if s.design):
        if case.budget and scenario.note:
            continue
        point = design_of(oracle, scenario).point
        for future in case.futures[1:] if steered or case.plan_stays else case.futures:
            own = [future.own.get(name, name) for name in case.later]
            values = {v.name: v.values for v in case.variables if v.name in own}
            cares = [(future.of(term), push) for term, push in case.cares]
            rest = {name: value for name, value in point.items() if name not in own}
            for rival in grid(rest, values, case.rules):
                if _is_better(cares, rival, point):
                    plan = {name: rival[name] for name in own}
                    yield "needlessly bad", f"design {scenario.id} does better with {plan}"


def _is_better(cares, rival, point):
    gains = []
    for term, push in cares:
        old, new = term.at(point), term.at(rival)
        gain = (old - new) / (max(abs(old), abs(new)) or 1)
        gains.append(gain * push if push else -abs(gain))
    return all(gain >= 0 for gain in gains) and max(gains) > 1e-2


def reopened(_, run):
    """A saved run has the same designs, with the same plans for the futures."""

    def designs(run):
        return [(d.goals, d.variables, d.futures, d.overall) for d, _ in run.results.all_designs]

    with TemporaryDirectory() as folder:
        run.save(folder, figures=False)
        if designs(msn.open_run(folder)) != designs(run):
            yield "saved", "the run opens with other designs"
