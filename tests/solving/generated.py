"""Seeded models that can be written in other units and orders, and checks that need no answer.

python tests/solving/generated.py FIRST LAST     # prints each disagreement

Seeds from 500,000 on give models with prices, and from 1,000,000 on curved ones.
"""

import os
import random
import sys
from dataclasses import dataclass, field, replace
from math import exp, log, prod, sqrt
from unittest.mock import patch

import pulp

import codemr_lang as msn
from codemr_lang.solving.stage.stage import tie_breaks
from codemr_lang.solving.sweep import forced_integers

HAS_CBC = bool({"PULP_CBC_CMD", "COIN_CMD"} & set(pulp.listSolvers(onlyAvailable=True)))

PRICED, CURVED = 500_000, 1_000_000


@dataclass(frozen=True)
class Curve:
    """A function of x, or of x and y, which lie above 0. `top` is the most that x can be."""

    kind: str
    x: str
    y: str
    top: float

    def at(self, values):
        x, y = values[self.x], values[self.y]
        return {
            "quotient": x / y,
            "inverse": 1 / x,
            "root": sqrt(x),
            "length": sqrt(x * x + (self.top / 2) ** 2),
            "square": (x - self.top / 2) ** 2,
            "exp": exp(2 * x / self.top),
            "log": log(x / self.top),
        }[self.kind]

    def written(self, factor, units):
        x, y, u, top = self.x, self.y, units[self.x], self.top * units[self.x]
        text, unit = {
            "quotient": (f"{x} / {y}", u / units[y]),
            "inverse": (f"1 / {x}", 1 / u),
            "root": (f"sqrt({x})", sqrt(u)),
            "length": (f"sqrt({x}^2 + {(top / 2) ** 2!r})", u),
            "square": (f"({x} - {top / 2!r})^2", u * u),
            "exp": (f"exp(2 * {x} / {top!r})", 1),
            "log": (f"log({x} / {top!r})", 1),
        }[self.kind]
        return f"{factor / unit!r} * {text}"


@dataclass
class Spec:
    """A term is a coefficient and some variables, a curve, or `abs` of further terms."""

    variables: dict = field(default_factory=dict)  # name: kind, low, high
    constraints: list = field(default_factory=list)  # terms, relation, limit
    goals: list = field(default_factory=list)  # sense, terms, target, scale
    priorities: list = field(default_factory=list)  # goals, weights line, tolerance line
    linear: bool = True
    curved: bool = False


def digits(number):
    return float(f"{number:.3g}")


def worth(terms, at):
    def of(part):
        if isinstance(part, Curve):
            return part.at(at)
        return abs(worth(part, at)) if isinstance(part, list) else prod(at[n] for n in part)

    return sum(c * of(part) for c, part in terms)


def reach(spec, part):
    """The most that a curve is from 0, which is at a corner."""
    xs, ys = (spec.variables[name][1:] for name in (part.x, part.y))
    return max(abs(part.at({part.x: x, part.y: y})) for x in xs for y in ys)


def mixed(draw, spec):
    """Quantities that binaries switch on, with ranges that differ by up to a million times."""
    top, spread = 10 ** draw.uniform(0, 3), draw.choice([1, 1, 2, 6])
    for n in range(draw.randint(1, 3)):
        spec.variables[f"y{n}"] = draw.choice([("binary", 0, 1)] * 3 + [("integer", 0, 4)])
    switches = list(spec.variables)
    for n in range(draw.randint(2, 4)):
        high = digits(top * 10 ** draw.uniform(0, spread))
        form = draw.choice(["switched", "switched", "plain", "open", "loose", "far"])
        spec.variables[name := f"x{n}"] = "", 0, high
        if form == "switched":
            spec.constraints.append(([(1, (name,)), (-high, (draw.choice(switches),))], "<=", 0))
        elif form == "far":
            spec.variables[name] = "", 1000 * high, 1001 * high
        elif form != "plain":
            spec.variables[name] = form, 0, high
            spec.constraints.append(([(1, (name,))], "<=", high))


def bilinear(draw, spec):
    spec.linear = False
    for n in range(draw.randint(2, 3)):
        high = digits(10 ** draw.uniform(0, 3))
        spec.variables[f"x{n}"] = "", digits(high * draw.choice([0, 0, 0.2, 0.9, -0.5])), high
    for n in range(draw.randint(0, 2)):
        spec.variables[f"y{n}"] = "binary", 0, 1


def curved(draw, spec):
    spec.linear, spec.curved = False, True
    for n in range(draw.randint(2, 3)):
        high = digits(10 ** draw.uniform(0, 3))
        spec.variables[f"x{n}"] = "", digits(high * draw.choice([0.01, 0.2, 0.4])), high
    if draw.random() < 0.3:
        spec.variables["y0"] = "binary", 0, 1


def priced(draw, spec, at):
    """Prices that multiply one quantity and nothing else, perhaps tied to each other."""
    spec.linear, products = False, []
    quantities = [name for name in spec.variables if name[0] == "x"]
    for x in draw.sample(quantities, 2):
        prices, top = [f"p{x}{n}" for n in range(draw.randint(1, 3))], 10 ** draw.uniform(-1, 3)
        for price in prices:
            low = digits(top * draw.choice([0, 0.2, 0.9, -0.5]))
            spec.variables[price] = "", low, digits(top)
            at[price] = draw.uniform(low, digits(top))
        if prices[1:]:
            tie = [(digits(draw.uniform(-1, 1)), (price,)) for price in prices]
            spec.constraints.append((tie, draw.choice(["<=", ">=", "="]), worth(tie, at)))
        products += [(price, x) for price in prices]
    return products


def curve(draw, spec):
    x, y = draw.sample([name for name in spec.variables if name[0] == "x"], 2)
    kind = draw.choice(["quotient", "inverse", "root", "length", "square", "exp", "log"])
    return Curve(kind, x, y, spec.variables[x][2])


def symmetric(draw):
    """Equal streams, of which the best design treats some differently."""
    count, spec = draw.randint(3, 5), Spec(linear=draw.random() < 0.5)
    mass, aim = draw.choice([10, 100, 250]), draw.choice([0.3, 0.6, 0.9])
    flows, others = [f"x{n}" for n in range(count)], [f"w{n}" for n in range(count)]
    for x, w in zip(flows, others, strict=True):
        spec.variables[x] = "open", 0, mass
        spec.variables[w] = ("binary" if spec.linear else ""), 0, 1
        if spec.linear:
            spec.constraints.append(([(1, (x,)), (-mass, (w,))], "<=", 0))
            spec.constraints.append(([(1, (x,)), (-aim * mass, (w,))], ">=", 0))
        else:
            spec.constraints.append(([(1, (x,)), (1, (x, w))], "=", mass))
    total = digits(count * mass * draw.uniform(0.52, 0.95))
    spec.constraints.append(([(1, (x,)) for x in flows], "=", total))
    if spec.linear:
        off = [(1, [(aim, ()), (-1 / mass, (x,))]) for x in flows]
        spec.goals.append(("maximize", off, count, None))
        spec.goals.append(("minimize", [(1, (w,)) for w in others], 1, None))
    else:
        spec.goals.append(("minimize", [(1, [(aim, ()), (-1, (w,))]) for w in others], 0, 1))
    spec.priorities = [(list(range(len(spec.goals))), "", "")]
    return spec


def generate(seed):
    draw = random.Random(seed)
    if seed % 10 == 0 and seed < PRICED:
        return symmetric(draw)
    spec = Spec()
    (curved if seed >= CURVED else bilinear if seed % 10 <= 3 and seed < PRICED else mixed)(
        draw, spec
    )
    names = list(spec.variables)
    at = {
        name: draw.randint(low, high) if name[0] == "y" else draw.uniform(low, high)
        for name, (_, low, high) in spec.variables.items()
    }
    paid = priced(draw, spec, at) if PRICED <= seed < CURVED else []

    def terms():
        parts = [(name,) for name in draw.sample(names, draw.randint(2, len(names)))]
        if paid:
            parts += draw.sample(paid, draw.randint(1, len(paid)))
        elif not spec.linear or draw.random() < 0.2:
            parts.append(tuple(draw.sample(names, 2)))
            if spec.linear and not any(spec.variables[n][0] == "binary" for n in parts[-1]):
                parts.pop()
        size = 10 ** draw.uniform(1, 5)
        widths = [prod(spec.variables[n][2] - spec.variables[n][1] for n in p) for p in parts]
        for _ in range(draw.randint(1, 2) if spec.curved else 0):
            parts.append(curve(draw, spec))
            widths.append(reach(spec, parts[-1]))
        return [
            (digits(draw.choice([1, 1, 1, -1]) * size * 10 ** draw.uniform(-2.5, 0) / width), part)
            for part, width in zip(parts, widths, strict=True)
        ]

    for _ in range(draw.randint(1, 2)):
        body = terms()
        spec.constraints.append((body, draw.choice(["<=", ">=", "<=", ">=", "="]), worth(body, at)))
    for _ in range(draw.randint(2, 4 if spec.linear else 3)):
        body = terms()
        target = digits(worth(body, at) * draw.choice([0.3, 0.8, 1, 1.3, 3])) or 1
        spec.goals.append((draw.choice(["maximize", "minimize", "match"]), body, target, None))
    left = list(range(len(spec.goals)))
    while left:
        own, left = left[: (size := draw.randint(1, 2))], left[size:]
        weights = "weights lattice 2" if len(own) > 1 and draw.random() < 0.5 else ""
        spec.priorities.append((own, weights, draw.choice(["", "", "", "tolerance 0.02"])))
    return spec


def text(spec, units=None, order=None):
    """`units` draws one for each variable, constraint and goal; `order` shuffles the statements."""

    def unit():
        return 10.0 ** units.randint(-6, 9) if units else 1.0

    of = {n: 1.0 if v[0] in ("binary", "integer") else unit() for n, v in spec.variables.items()}

    def written(terms, factor):
        return " + ".join(
            f"{c * factor!r} * abs({written(part, 1.0)})"
            if isinstance(part, list)
            else part.written(c * factor, of)
            if isinstance(part, Curve)
            else " * ".join([repr(c * factor / prod(of[n] for n in part)), *part])
            for c, part in terms
        )

    variables, constraints, goals = [], [], []
    for name, (kind, low, high) in spec.variables.items():
        domains = {"binary": "binary", "integer": f"integer in {low}..{high}", "open": ">= 0"}
        high *= 1e6 if kind == "loose" else 1
        bounds = f"in {low * of[name]!r}..{high * of[name]!r}"
        variables.append(f"{name} {domains.get(kind, bounds)}")
    for n, (terms, relation, limit) in enumerate(spec.constraints):
        u = unit()
        constraints.append(f"constraint c{n}: {written(terms, u)} {relation} {limit * u!r}")
    factors = [unit() for _ in spec.goals]
    for n, ((sense, terms, target, scale), u) in enumerate(zip(spec.goals, factors, strict=True)):
        scaled = f" scale {scale * u!r}" if scale else ""
        goals.append(f"goal G{n}: {sense} {written(terms, u)} target {target * u!r}{scaled}")
    if order:
        order.shuffle(variables)
        order.shuffle(constraints)
    lines = ["Find", *variables, "Satisfy", *constraints, *goals, "Minimize"]
    for n, (own, *settings) in enumerate(spec.priorities, 1):
        lines += [f"priority {n}: {', '.join(f'G{g}' for g in own)}", *settings]
    return "\n".join(lines), factors


def answers(spec, solver=None, judge=None, **form):
    """For each scenario its status, and its design's worth in each priority and in the tie-break.
    The worth is counted with the targets of `judge`, in the first units."""
    source, factors = text(spec, **form)
    run = msn.loads(source).run(jobs=1, solver=solver, time_limit=None if spec.curved else 10)
    model = msn.loads(text(judge or spec)[0]).model
    found = []
    for scenario in run.scenarios:
        if not scenario.design:
            found.append((scenario.status, []))
            continue
        values = [value / u for value, u in zip(scenario.goals.values(), factors, strict=True)]
        goals = list(zip(model.goals, values, strict=True))
        worths = [
            sum(
                scenario.weights[goals[n][0].name] * goals[n][0].unwanted(values[n])
                for n in p.goals
            )
            for p in model.priorities
        ]
        # A priority with a tolerance fixes its best value, and not that of the design.
        for n, priority in enumerate(model.priorities):
            if priority.tolerance:
                worths[n] = 0 if judge else scenario.best[n]
        ties = tie_breaks(model.goals)[0] @ [d for g, value in goals for d in g.deviations(value)]
        found.append((scenario.status, [*worths, float(ties)]))
    return found


def target_moved(spec, draw):
    """With one target beyond the reach of every design, and with that target far further."""
    n = draw.randrange(len(spec.goals))
    sense, terms, target, scale = spec.goals[n]
    tops = {name: 4 * max(-low, high) for name, (_, low, high) in spec.variables.items()}

    def positive(terms):
        return [
            (abs(c) * reach(spec, p), ())
            if isinstance(p, Curve)
            else (abs(c), positive(p) if isinstance(p, list) else p)
            for c, p in terms
        ]

    beyond = worth(positive(terms), tops) * (-1 if sense == "minimize" else 1)
    for far in 1, 10 ** draw.uniform(1, 4):
        moved = sense, terms, beyond * far, scale or abs(target)
        yield replace(spec, goals=[*spec.goals[:n], moved, *spec.goals[n + 1 :]])


def differ(spec, first, second):
    """Products can meet in a flat optimum, where lower priorities are good to a thousandth.
    On a curve the proof may stay open, but the design must be as good."""
    (status, ours), (other, theirs) = first, second
    if spec.curved:
        status, other = ("optimal" if s == "feasible" else s for s in (status, other))
    return (
        status != other
        or status not in ("optimal", "infeasible")
        or any(
            abs(a - b) > (1e-5 if spec.linear or not depth else 3e-3) * max(1, abs(a))
            for depth, (a, b) in enumerate(zip(ours, theirs, strict=True))
        )
    )


def disagreements(seed):
    spec, draw = generate(seed), random.Random(f"{seed}")
    first = answers(spec)
    pairs = {"units": (first, answers(spec, units=random.Random(seed)))}
    with patch.object(forced_integers, "_FEWEST", 0):  # as in a larger model
        pairs["order"] = first, answers(spec, order=random.Random(seed))
    if PRICED <= seed < CURVED:
        with patch.dict(os.environ, MSN_WITHOUT="rates"):
            pairs["products"] = first, answers(spec)
    near, far = target_moved(spec, draw)
    pairs["target"] = answers(near, judge=near), answers(far, judge=near)
    for solver in ["SCIP", "CBC"][: spec.linear * (1 + HAS_CBC)]:
        pairs[solver] = first, answers(spec, solver)
    return {
        kind: both
        for kind, pair in pairs.items()
        for both in zip(*pair, strict=True)
        if differ(spec, *both)
    }


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        for kind, both in disagreements(seed).items():
            print(seed, kind, *both, flush=True)
