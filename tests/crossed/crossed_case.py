"""A generated model is said twice here: as text for msn, and as Python for the oracle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise


@dataclass(frozen=True)
class Term:
    """A formula has its text, its value at a point (NaN if it has none), and the names in it."""

    text: str
    at: Callable
    names: frozenset = frozenset()

    def __add__(self, other):
        return formula("{} + {}", lambda a, b: a + b, self, other)

    def __sub__(self, other):
        return formula("{} - ({})", lambda a, b: a - b, self, other)

    def __mul__(self, other):
        return formula("({}) * ({})", lambda a, b: a * b, self, other)


def named(name):
    return Term(name, lambda point: point[name], frozenset([name]))


def formula(pattern, function, *parts):
    terms = [p if isinstance(p, Term) else Term(repr(p), lambda _, p=p: p) for p in parts]
    values = [term.at for term in terms]

    def at(point):
        try:
            return function(*[value(point) for value in values])
        except ValueError:
            return math.nan

    names = frozenset().union(*(term.names for term in terms))
    return Term(pattern.format(*(term.text for term in terms)), at, names)


def total(terms):
    return formula(" + ".join(["{}"] * len(terms)), lambda *values: sum(values), *terms)


def switched(binary, term):
    """A binary of 0 gives 0, even where the term has no value."""
    return formula("{} * ({})", lambda on, value: value if on else 0, binary, term)


def table(term, xs, ys):
    def between(x):
        for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
            if x0 - 1e-9 * xs[-1] <= x <= x1 + 1e-9 * xs[-1]:
                return y0 + (y1 - y0) * (min(max(x, x0), x1) - x0) / (x1 - x0)
        return math.nan

    return formula(f"interpolate({{}}, {xs}, {ys})", between, term)


@dataclass
class Variable:
    """The oracle tries these `values`. They are all that a whole or discrete variable can take."""

    name: str
    domain: str
    values: list
    kind: str = "continuous"
    low: float = 0
    high: float = math.inf


@dataclass
class Rule:
    """A constraint whose `right` side is None gets one that matters, once the model is whole."""

    name: str
    left: Term
    relation: str
    right: Term | None = None
    when: tuple[str, int] | None = None

    @property
    def names(self):
        return self.left.names | self.right.names | set(self.when[:1] if self.when else ())

    @property
    def text(self):
        when = f" when {'' if self.when[1] else 'not '}{self.when[0]}" if self.when else ""
        return f"constraint {self.name}: {self.left.text} {self.relation} {self.right.text}{when}"


@dataclass
class Goal:
    """Its coefficients are near `unit`, and its terms reach about `size`."""

    name: str
    sense: str
    unit: float
    terms: list = field(default_factory=list)
    targeted: bool = True
    value: Term | None = None
    target: float | None = None
    scale: float | None = None
    size: float = 1.0

    @property
    def text(self):
        target = "" if self.target is None else f" target {self.target!r}"
        scale = "" if self.scale is None else f" scale {self.scale!r}"
        return f"goal {self.name}: {self.sense} {self.value.text}{target}{scale}"


@dataclass
class Limit:
    """A limit whose `value` is None gets one that matters. For one at 0, its goal is shifted."""

    name: str
    relation: str
    value: float | None = None
    robust: bool = False
    critical: bool = False

    @property
    def text(self):
        marks = " robust" * self.robust + " critical" * self.critical
        return f"{self.name} {self.relation} {self.value!r}{marks}"


@dataclass
class Priority:
    goals: list
    rows: list
    tolerance: float

    @property
    def text(self):
        rows = ", ".join(f"({', '.join(map(str, row))})" for row in self.rows)
        return f"{', '.join(self.goals)}\n    weights {rows}\n    tolerance {self.tolerance}"


@dataclass
class Network:
    """Each plant may have a lane to each town. A recovery leaves the lanes and `keep` alone."""

    plants: list
    towns: list
    keep: list
    waive: list

    @property
    def lanes(self):
        return [(plant, town) for plant in self.plants for town in self.towns]


@dataclass
class Case:
    """A case is a model and the calls to make on it.

    Each continuous variable is fixed by bounds, an equation or `kept`, but for the one `slider`.
    With all others given, each formula is a straight line in it.
    """

    seed: int
    features: list
    data: dict = field(default_factory=dict)
    """The values that count. Those under `changed` are written otherwise, and put right by
    an override."""
    changed: dict = field(default_factory=dict)
    bands: dict = field(default_factory=dict)
    variables: list = field(default_factory=list)
    slider: Variable | None = None
    kept: dict = field(default_factory=dict)
    rules: list = field(default_factory=list)
    goals: list = field(default_factory=list)
    priorities: list = field(default_factory=list)
    limits: list = field(default_factory=list)
    relax: list = field(default_factory=list)
    network: Network | None = None
    run: dict = field(default_factory=dict)
    """The keywords of `run`, as `front` has those of `front`."""
    front: dict | None = None
    verify: bool = False
    search_again: bool = False
    stress: bool = False
    budget: float | None = None
    """The share of the time that a call needs which it gets."""
    plan: "Case | None" = None
    """Where futures are written out in this case, it has the variables and rules of the plan."""

    def point_of(self, scenario):
        return self.data | scenario.variables

    def goal(self, name):
        return next((goal for goal in self.goals if goal.name == name), None)

    @property
    def runs(self):
        """A model with a front is run too only if a feature needs that."""
        return not self.front or bool(self.run)

    @property
    def overrides(self):
        return {name: override for name, (_, override) in self.changed.items()}

    @property
    def text(self):
        written = self.data | {name: value for name, (value, _) in self.changed.items()}
        given = [f"{name} = {value!r}" for name, value in written.items()]
        given += [f"vary {name} by {text}" for name, (text, _) in self.bands.items()]
        find = {v.name.partition("[")[0]: v.domain for v in self.variables}
        explore = [f"limit {limit.text}" for limit in self.limits]
        if self.relax:
            steps = (name if to is None else f"{name} to {to!r}" for name, to in self.relax)
            explore.append(f"relax {', '.join(steps)}")
        if net := self.network:
            given += [
                f"set Plants = {{{', '.join(net.plants)}}}",
                f"set Towns = {{{', '.join(net.towns)}}}",
                "network Net: Plants -> Towns when lane carrying ship",
            ]
            lists = {"keep": net.keep, "waive": net.waive}
            words = [f"{word} {', '.join(names)}" for word, names in lists.items() if names]
            explore.append(" ".join(["stress Net", *words]))
        blocks = {
            "Given": given,
            "Find": [name + " " * (domain[0] != "[") + domain for name, domain in find.items()],
            "Satisfy": [each.text for each in (*self.rules, *self.goals)],
            "Minimize": [f"priority {n}: {p.text}" for n, p in enumerate(self.priorities, 1)],
            "Explore": explore,
        }
        return "".join(
            "\n  ".join([name, *lines]) + "\n" for name, lines in blocks.items() if lines
        )
