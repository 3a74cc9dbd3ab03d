"""Seeded games, whose answers are checked against the enumeration of `game_oracle.py`.

python tests/solving/generated_games.py FIRST LAST    # each wrong or unproven answer, then counts
python tests/solving/generated_games.py SEED          # that game's text
"""

import random
import re
import sys
from collections import Counter
from fractions import Fraction

from game_oracle import Game, Goal, Oracle, Row, Variable, worth

import codemr_lang as msn

# Each kind's variables, of the leader and of each responding group: discrete, continuous, sampled.
KINDS = {
    "integer": (["d", "dd"], ["d", "dd", "ddd"]),
    "blocking": (["bbb", "bbbb"], None),
    "linear": (["c", "cc"], ["c", "cc"]),
    "integer leader": (["d", "dd"], ["c", "cc", "dc"]),
    "quadratic": (["s", "d"], ["c"]),
    "prices": (["s"], ["c", "cc", "d"]),
    "mixed": (["s"], ["d", "dd", "dc", "c"]),
    "two followers": (["d"], ["d", "d", "c"]),
    "equals": (None, ["d", "dd", "c"]),
    "quadratic equals": (None, ["c"]),
}
LINEAR_TOLERANCE, CURVED_TOLERANCE = 1e-5, 3e-3


class Generator:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.game = game = Game(list(KINDS)[seed % len(KINDS)])
        leaders, followers = KINDS[game.kind]
        shapes = {"A": draw.choice(leaders)} if leaders else {}
        if game.kind == "integer" and draw.random() < 0.3:
            shapes = {"A": "d", "B": "d"}
        responding = "YZ" if game.kind == "two followers" or not leaders else "Y"
        game.levels = [*([group] for group in shapes), list(responding)]
        shapes |= {group: draw.choice(followers or [shapes["A"]]) for group in responding}
        for group, shape in shapes.items():
            for n, letter in enumerate(shape):
                game.variables[f"{group.lower()}{n}"] = self.variable(group, letter)
        self.at = {n: draw.choice(v.values or range(v.low, v.high + 1)) for n, v in self.items()}
        for group in shapes:
            self.add_rows(group)
        for level in game.levels:
            self.add_goals(level)

    def items(self):
        return self.game.variables.items()

    def of(self, group):
        return [name for name, v in self.items() if v.group == group]

    def chance(self, share):
        return self.draw.random() < share

    def variable(self, group, letter):
        low, high = self.draw.choice([0, 0, 0, -2, 1]), self.draw.randint(2, 4)
        if letter in "cs":
            return Variable(group, low, high, sampled=letter == "s", open=self.chance(0.25))
        whole = tuple(range(low, high + 1))
        values = self.draw.choice([(0, 1), whole, whole, (low, high, high + 3)])
        values = (0, 1) if letter == "b" else values
        is_open = values is whole and self.chance(0.2)
        return Variable(group, values[0], values[-1], values, open=is_open)

    def linear(self, names, always=()):
        chosen = [n for n in names if n in always or self.chance(0.75)] or names[:1]
        factors = -5, -3, -2, -1, -1, 1, 1, 2, 3, 4
        return " + ".join(f"{self.draw.choice(factors)} * {name}" for name in chosen) or "0"

    def formula(self, group, convex=1):
        """A formula and its linear pieces. In a linear game, `convex` times it is convex."""
        draw, game, names = self.draw, self.game, list(self.game.variables)
        own = draw.choice(self.of(group))
        base = self.linear(names, [own])
        if self.chance(0.25) and convex:
            a, b = f"{self.linear(names, [own])} + {draw.randint(-3, 3)}", self.linear(names)
            sign = convex if game.kind == "linear" else draw.choice([1, -1])
            text, pieces = draw.choice(
                [
                    (f"abs({a})", [a, f"-({a})"]),
                    (f"max({a}, {b})", [a, b]),
                    (f"-min({a}, {b})", [f"-({a})", f"-({b})"]),
                ]
            )
            game.planes.append("{} - ({})".format(*pieces))
            return f"{base} + {sign} * {text}", [f"{base} + {sign} * ({p})" for p in pieces]
        fixed = [n for n, v in self.items() if (v.values or v.sampled) and v.group != group]
        if game.variables[own].sampled:
            fixed = [name for name in names if name != own]
        if fixed and self.chance(0.8 if game.kind == "prices" else 0.15):
            base += f" + {draw.choice([-2, -1, 1, 2])} * {own} * {draw.choice(fixed)}"
        return base, [base]

    def parabola(self, group):
        [own], draw = self.of(group), self.draw
        others = [name for name in self.game.variables if name != own]
        bend, slope = draw.choice([1, 1, 2, 3, -1, -2]), self.linear(others)
        slope += f" + {draw.randint(-6, 6)}"
        self.game.planes.append(f"{2 * bend} * {own} + {slope}")
        return f"{bend} * {own}^2 + ({slope}) * {own} + {self.linear(others)}"

    def add_rows(self, group):
        draw, game, own = self.draw, self.game, self.of(group)
        responds = group in game.levels[-1]
        if game.kind == "blocking":
            load = " + ".join(f"{draw.randint(1, 6)} * {name}" for name in own)
            game.rows.append(Row(group, f"{load} - {draw.randint(3, 9)}"))
            for y, a in zip(own, self.of("A"), strict=True) if responds else ():
                forms = (
                    Row(group, f"{y} + {a} - 1"),
                    Row(group, y, "=", a),
                    Row(group, f"{y} - {a}"),
                )
                game.rows.append(draw.choice([forms[0], *forms]))
            if self.chance(0.6):
                return
        switches = [name for name, v in self.items() if v.values == (0, 1)]
        for _ in range(draw.choice([0, 1, 1, 2, 3] if responds else [0, 0, 1])):
            if self.chance(0.4) and game.kind != "prices":
                body, pieces = self.formula(group)
            else:
                pieces = [body := self.linear(list(game.variables), own[:1])]
            relation = "=" if self.chance(0.1) and pieces == [body] else "<="
            limit = worth(body, self.at) + draw.randint(0, 4) * (relation == "<=")
            when = draw.choice(switches) if switches and self.chance(0.3) else ""
            game.rows.append(Row(group, f"{body} - {limit}", relation, when))
            game.planes += [f"{piece} - {limit}" for piece in pieces]
        if responds and len(game.levels) > 1 and self.chance(0.1):
            game.variables[own[0]].shares = "a0"
            for body in f"{own[0]} - a0 - 1", f"a0 - {own[0]} - 1":
                game.rows.append(Row(group, body, written=False))
                game.planes.append(body)

    def goal(self, group, first):
        draw, game = self.draw, self.game
        sense = draw.choice(["minimize", "maximize"] * 3 + ["match"])
        if first and "quadratic" in game.kind and group in game.levels[-1]:
            text = self.parabola(group)
            return Goal(group, *draw.choice([("minimize", text), ("maximize", f"-({text})")]))
        if first and game.kind == "blocking" and self.chance(0.7):
            prize = " + ".join(f"{draw.randint(1, 9)} * {name}" for name in self.of("Y"))
            return Goal(group, "minimize" if group == "A" else "maximize", prize)
        text, pieces = self.formula(group, {"minimize": 1, "maximize": -1, "match": 0}[sense])
        if sense != "match" and self.chance(0.65):
            return Goal(group, sense, text, scale=draw.choice([None, None, 2]))
        target = worth(text, self.at) + draw.randint(-4, 4)
        game.planes += [f"{piece} - {target}" for piece in pieces]
        return Goal(group, sense, text, target, draw.choice([None, 1, 5]))

    def add_goals(self, level):
        draw, game, names = self.draw, self.game, []
        for group in level:
            for n in range(draw.choice([1, 1, 2, 3][: 4 if level == ["Y"] else 3])):
                game.goals[name := f"{group}G{n}"] = self.goal(group, n == 0)
                names.append(name)
        names.sort(key=lambda name: name[-1])
        while names:
            size = len(level) if "quadratic" in game.kind else draw.randint(1, 3)
            own, names = names[:size], names[size:]
            rows = [tuple(draw.choice([0, 1, 1, 2, 3]) for _ in own) for _ in range(3)]
            rows = [row for row in dict.fromkeys(rows) if any(row)][: draw.choice([1, 1, 3])]
            game.priorities.append((own, rows if rows and own[1:] else [(1,) * len(own)]))
        if len(game.priorities) > 2 and level is game.levels[-1] and self.chance(0.15):
            game.priorities.pop()


class Written:
    """A game in msn's words. For each third seed, its parts have units of very different sizes."""

    def __init__(self, game, seed):
        self.game, self.draw, self.scaled = game, random.Random(f"units {seed}"), seed % 3 == 0
        shared = any(v.shares for v in game.variables.values())
        self.units = {name: self.unit(6) for name in game.goals}
        self.units |= {
            n: 1 if v.values or shared else self.unit(3) for n, v in game.variables.items()
        }
        self.text = "\n".join(self.lines())

    def unit(self, digits):
        return 10.0 ** self.draw.randint(-digits, digits) if self.scaled else 1

    def formula(self, text, unit):
        def variable(match):
            return match[0] if (u := self.units[match[0]]) == 1 else f"({match[0]} / {u})"

        text = re.sub(r"\b[a-z]\d\b", variable, text)
        return text if unit == 1 else f"{unit} * ({text})"

    def domain(self, name, v):
        low, high = v.low * self.units[name], v.high * self.units[name]
        if v.values and len(v.values) <= high - low:
            return f"in {set(v.values)}"
        if v.values == (0, 1):
            return "binary"
        return "integer " * bool(v.values) + (f">= {low}" if v.open else f"in {low}..{high}")

    def lines(self):
        game = self.game
        for number, level in enumerate(game.levels, 1):
            yield f"Level {number}" + " responds" * (number == len(game.levels))
            for group in level:
                yield from self.group(group)
        yield "Minimize"
        for number, (names, rows) in enumerate(game.priorities, 1):
            yield f"priority {number}: {', '.join(names)}"
            yield from (f"  weights {row}" for row in rows if names[1:])

    def group(self, group):
        own = {name: v for name, v in self.game.variables.items() if v.group == group}
        yield f"Group {group}\nFind"
        for name, v in own.items():
            yield f"  {name} {self.domain(name, v)}" + " shares a0 within 1" * bool(v.shares)
        yield "Satisfy"
        rows = [Row(group, f"{name} - {v.high}") for name, v in own.items() if v.open]
        rows += [row for row in self.game.rows if row.group == group and row.written]
        for n, row in enumerate(rows):
            body, when = self.formula(row.body, self.unit(6)), row.when and f"when {row.when}"
            yield f"  constraint {group}C{n}: {body} {row.relation} 0 {when}"
        for name, goal in self.game.goals.items():
            if goal.group == group:
                unit, numbers = self.units[name], {"target": goal.target, "scale": goal.scale}
                given = (f"{word} {x * unit}" for word, x in numbers.items() if x is not None)
                text = self.formula(goal.formula, unit)
                yield f"  goal {name}: {goal.sense} {text} {' '.join(given)}"


def exact(number):
    """The simple fraction that a solver means, if there is one."""
    simple = Fraction(number).limit_denominator(5000)
    return simple if abs(simple - number) <= 1e-9 * abs(number) + 1e-13 else Fraction(number)


class Check:
    """Collects what is `wrong` in a run, and what it leaves `unproven`."""

    def __init__(self, written, results):
        self.game, self.units, self.results = written.game, written.units, results
        self.wrong, self.unproven = [], []
        goals = results.model.goals
        self.targets = {g.name: exact(g.target / self.units[g.name]) for g in goals}
        self.scales = {g.name: exact(g.scale / self.units[g.name]) for g in goals}
        self.oracle = Oracle(self.game, self.scales)
        self.weightings = list(self.game.weightings())
        self.stable = self.oracle.stable(self.weightings)

    def design(self, scenario, weightings):
        """Check that a design holds and is stable, and return its goals."""
        at = {name: exact(x / self.units[name]) for name, x in scenario.variables.items()}
        goals = self.oracle.goals(at)
        if not all(row.holds(at, 1e-4) for row in self.game.rows):
            self.wrong.append(f"design {scenario.id} breaks a constraint")
        if not any(self.oracle.is_stable(at, weights, 2e-4) for weights in weightings):
            self.wrong.append(f"design {scenario.id} is not stable: {scenario.variables}")
        if any(abs(goals[n] - x / self.units[n]) > 1e-6 for n, x in scenario.goals.items()):
            self.wrong.append(f"design {scenario.id} has other goals")
        return goals

    def values(self, goals, weights):
        """A design's value at each priority and at the tie-break."""
        misses = {
            name: goal.miss(goals[name], self.targets[name]) / self.scales[name]
            for name, goal in self.game.goals.items()
        }
        ranks = (names for names, _ in self.game.priorities)
        ranked = (sum(weights[n] * max(0, misses[n]) for n in names) for names in ranks)
        return [*ranked, sum(misses.values())], sum(map(abs, misses.values()))

    def scenario(self, scenario, limits):
        weights = {name: exact(weight) for name, weight in scenario.weights.items()}
        rivals = [goals for goals in self.oracle.stable([weights]) if self.within(goals, limits)]
        if scenario.status in ("feasible", "unsolved"):
            self.unproven.append(f"{scenario.status}: {scenario.note}")
        if not scenario.design:
            if scenario.status == "unbounded" or (scenario.status == "infeasible" and rivals):
                self.wrong.append(f"scenario {scenario.id} is called {scenario.status}")
            return
        ours, size = self.values(goals := self.design(scenario, [weights]), weights)
        if not self.within(goals, limits, 1e-4):
            self.wrong.append(f"scenario {scenario.id} misses a limit")
        bounds = {x.stage: x.bound for x in scenario.unproven}
        stages = [*(f"priority {n}" for n in range(1, len(ours))), "the tie-break"]
        rivals = [self.values(goals, weights)[0] for goals in rivals]
        for depth, (stage, value) in enumerate(zip(stages, ours, strict=True)):
            claim, best = bounds.get(stage, value), min((x[depth] for x in rivals), default=None)
            curved = depth and (not self.game.is_exact or "quadratic" in self.game.kind)
            room = (CURVED_TOLERANCE if curved else LINEAR_TOLERANCE) * max(1, abs(value))
            room += LINEAR_TOLERANCE * 3 * size * (stage == stages[-1])
            if None not in (claim, best) and best < claim - room:
                found = f"{float(claim):.7g}, but {float(best):.7g} can be had"
                self.wrong.append(f"scenario {scenario.id}, {stage}: {found}")
            rivals = [x for x in rivals if x[depth] <= value + 1e-11]

    def within(self, goals, limits, slack=0):
        return all(self.game.goals[n].miss(goals[n], x) <= slack for n, x in limits.items())

    def beats(self, goals, other, name):
        return self.game.goals[name].miss(goals[name], other[name]) < -1e-4 * max(
            1, abs(other[name])
        )

    def found_targets(self):
        for row in self.results.targets.table if self.results.targets else ():
            best = {name: x / self.units[name] for name, x in row.goals.items()}
            claimed = row.status == "optimal" and self.game.goals[row.goal].sense != "match"
            if claimed and any(self.beats(goals, best, row.goal) for goals in self.stable):
                self.wrong.append(f"the best for {row.goal} alone is beaten")

    def search(self, limits):
        found = self.results.within_limits
        rivals = [goals for goals in self.stable if self.within(goals, limits)]
        if not found:
            return
        self.unproven += [f"search: {note}" for note in found.notes]
        if found.status == "impossible" and rivals:
            self.wrong.append("the limits are called impossible")
        for scenario in found.designs:
            goals = self.design(scenario, self.weightings)
            if found.status == "found" and not self.within(goals, limits, 1e-4):
                self.wrong.append(f"design {scenario.id} misses a limit")
            for name in found.best_for(scenario.id) if scenario.status == "optimal" else ():
                if any(self.beats(rival, goals, name) for rival in rivals):
                    self.wrong.append(f"design {scenario.id} is not the best for {name}")

    def front(self, names):
        results, listed = self.results, []
        for scenario in results.scenarios:
            if scenario.status in ("feasible", "unsolved"):
                self.unproven.append(f"front, {scenario.status}: {scenario.note}")
            if scenario.status == "infeasible" and self.stable:
                self.wrong.append("the front is called infeasible")
            if scenario.design:
                listed.append(goals := self.design(scenario, self.weightings))
                rivals = (x for x in self.stable if self.within(x, {n: goals[n] for n in names}))
                beaten = any(self.beats(x, goals, name) for x in rivals for name in names)
                if beaten and scenario.status == "optimal":
                    self.wrong.append(f"design {scenario.id} of the front is beaten")
        for goals in self.stable if results.front and results.front.complete else ():
            if all(any(self.beats(goals, x, name) for name in names) for x in listed):
                self.wrong.append("the complete front lacks a design")
                break


def checked(seed, time_limit=3):
    """Ask one question of a game, and return its check."""
    generator = Generator(seed)
    game, draw = generator.game, generator.draw
    written = Written(game, seed)
    study, options = msn.loads(written.text), {"jobs": 1, "time_limit": time_limit}
    names = [name for name, goal in game.goals.items() if goal.sense != "match"]
    names = draw.sample(names, min(2, len(names)))
    limits = {n: worth(game.goals[n].formula, generator.at) + draw.randint(-3, 3) for n in names}
    question = draw.choice(["run"] * 6 + ["search", "within_limits", "front"])
    if question == "front" and names[1:]:
        points = None if all(v.values for v in game.variables.values()) else 3
        check = Check(written, study.front(names, points, **options).results)
        check.front(names)
        return check
    if question in ("search", "within_limits") and names:
        signs = {"minimize": "<=", "maximize": ">="}
        texts = [
            f"{n} {signs[game.goals[n].sense]} {x * written.units[n]}" for n, x in limits.items()
        ]
        options |= {question: True, "limits": texts}
    options |= draw.choice([{}] * 6 + [{"reuse": False}, {"verify": True}])
    check = Check(written, study.run(**options).results)
    for scenario in check.results.scenarios:
        check.scenario(scenario, limits if question == "within_limits" else {})
    check.found_targets()
    check.search(limits)
    return check


def report(seeds):
    counts = Counter()
    for seed in seeds:
        try:
            check = checked(seed)
        except msn.ModelError as error:
            verdict, lines = "refused", [error.diagnostics[0].message]
        else:
            verdict = "WRONG" if check.wrong else "unproven" if check.unproven else "right"
            lines = check.wrong or check.unproven
        counts[kind := list(KINDS)[seed % len(KINDS)], verdict] += 1
        if lines:
            print(seed, kind, verdict, *list(dict.fromkeys(lines))[:3], sep=" | ", flush=True)
    for (kind, verdict), count in sorted(counts.items()):
        print(f"{count:5} {kind}: {verdict}")


if __name__ == "__main__":
    first, *last = map(int, sys.argv[1:])
    if last:
        report(range(first, *last))
    else:
        print(Written(Generator(first).game, first).text)
