"""A checked and expanded design problem: plain data, with no sets or subscripts left to resolve."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from codemr_lang.diagnostics import Diagnostic, misuse
from codemr_lang.model.declaration import Declaration, Group
from codemr_lang.model.expression import Operation, Sum, term
from codemr_lang.model.fit import Fit
from codemr_lang.model.futures import Futures
from codemr_lang.model.measures import Measure
from codemr_lang.model.members import Key
from codemr_lang.model.network import Homes, Network, Stress
from codemr_lang.model.parts import Constraint as Constraint
from codemr_lang.model.parts import Relation as Relation
from codemr_lang.model.parts import Variable as Variable
from codemr_lang.phrases import listed, suggestion
from codemr_lang.tolerances import FEASIBLE, NOISE


@dataclass(frozen=True)
class Goal:
    """One entry of a goal. Its `excess` is d⁺ - d⁻: (value - target) / scale, or with a `scale` of
    None, target / value - 1."""

    name: str
    declaration: Declaration
    group: Group
    sense: Literal["maximize", "minimize", "match"]
    value: Sum
    target: float
    scale: float | None
    excess: Sum
    written: frozenset[str] = frozenset({"target", "scale"})
    """Which of `target`, `scale` and `ratio` it was given. A missing target is 0 until it is
    solved for."""

    @property
    def description(self) -> str:
        return self.declaration.description

    @property
    def wants_excess(self) -> bool:
        return self.sense == "maximize" or self.scale is None

    def deviations(self, value: float) -> tuple[float, float]:
        """Return d⁻ and d⁺ at this value of the goal."""
        excess = (value - self.target) / self.scale if self.scale else self.target / value - 1
        return max(0.0, -excess), max(0.0, excess)

    def badness(self, value: float) -> float:
        """Return a key that sorts values from best to worst, also past the target."""
        if self.sense == "match":
            return abs(value - self.target)
        return -value if self.sense == "maximize" else value

    def unwanted(self, value: float) -> float:
        under, over = self.deviations(value)
        return under + over if self.sense == "match" else under if self.wants_excess else over

    def distance(self, unwanted: float) -> float:
        """Return how far from the target this much unwanted deviation is, in the goal's units."""
        if self.scale:
            return unwanted * self.scale
        return self.target / (1 - unwanted) - self.target if unwanted < 1 else math.inf


@dataclass(frozen=True)
class Priority:
    """One rank of goals, given by their positions in the model, with its rows of weights."""

    number: int
    goals: tuple[int, ...]
    rows: tuple[tuple[float, ...], ...]
    tolerance: float = 0.0
    relative: bool = False

    def held_at(self, best: float) -> float:
        return best + (self.tolerance * abs(best) if self.relative else self.tolerance)


@dataclass(frozen=True)
class Game:
    """The level that `responds`. A design is *stable* if none of its groups can do better on its
    own goals by changing only its own variables.

    A question may rescale the model's goals, and add variables and constraints. The groups heed
    none of that, so this keeps the `goals`, and how many of the others the model had as written."""

    level: int
    goals: tuple[Goal, ...]
    priorities: tuple[Priority, ...]
    """Those of the responding level, with the rows by which its groups may decide."""
    variables: int
    constraints: int


@dataclass(frozen=True)
class Limit:
    """A satisficing limit on a goal, or on a share such as `recovered(Steel)`."""

    name: str
    relation: Literal["<=", ">="]
    value: float
    critical: bool = False
    robust: bool = False

    @property
    def measure(self) -> str:
        """What must meet the limit: for a robust one, the goal's extreme under `vary`."""
        extreme = Measure("highest" if self.relation == "<=" else "lowest", self.name)
        return extreme.name if self.robust else self.name

    @property
    def steers(self) -> bool:
        """Whether a solver can be held to it. The others are only checked."""
        kind = Measure.named(self.name).kind
        return kind == "goal" or (kind == "recovered" and self.relation == ">=")

    def shortfall(self, value: float) -> float:
        return value - self.value if self.relation == "<=" else self.value - value

    def admits(self, value: float) -> bool:
        """Tell whether a bare number meets the limit. `judging.meets` judges a design."""
        return self.shortfall(value) <= (FEASIBLE * abs(self.value) or NOISE)


class Relaxation(NamedTuple):
    """A step that moves the limit on `name` to a value, or with None opens it entirely."""

    name: str
    to: float | None


class Response(NamedTuple):
    """What a `DCI`, an `EMI` or a robust constraint keeps within a limit. To first order, the worst
    of its `models` lies `reach` from the first of them."""

    name: str
    kind: str
    models: tuple[Sum, ...]
    reach: Sum
    relation: Literal["<=", ">="]
    limit: Sum
    when: Sum | None = None


class Uncertainty(NamedTuple):
    """The model under `vary`, with the `moves` of the varied entries among its variables. It is not
    `faithful` if a condition had to be decided by the given values."""

    variables: list[Variable]
    operations: list[Operation]
    moves: frozenset[int]
    goals: dict[str, Sum]
    constraints: list[Constraint]
    faithful: bool
    responses: tuple[Response, ...] = ()


class Flow(NamedTuple):
    """Information that one group's statements read from another group."""

    source: Group
    reader: Group
    name: str
    kind: Literal["shared variable", "variable", "data"]


class Definition(NamedTuple):
    declaration: Declaration
    entries: dict[Key, Sum | float]


class Part(NamedTuple):
    """A named term of a goal: `sign` times the total of `entries`."""

    name: str
    description: str
    sign: int
    entries: tuple[Sum | float, ...]


@dataclass(frozen=True)
class Names:
    """The names that only reports need. Its sums are over the model as built, not a changed
    copy."""

    definitions: dict[str, Definition] = field(default_factory=dict)
    """Those that depend on a variable."""
    parts: dict[str, tuple[Part, ...]] = field(default_factory=dict)
    """By goal, for those that are sums with a named term."""
    indices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each variable and definition, a heading for each subscript."""
    homes: dict[str, dict[str, Homes]] = field(default_factory=dict)
    """By network, for each variable that has a site of it among its subscripts."""


class Best(NamedTuple):
    """A proof that no design does better on a goal than `value`, with a design that may reach
    it."""

    value: float
    design: tuple[float, ...]


class Kept(NamedTuple):
    """Values from a design of another run. `names` are variables, or single entries of them."""

    run: str
    design: int | str
    names: list[str]
    values: dict[str, float]


@dataclass(frozen=True)
class Model:
    """A design problem, ready to be evaluated or compiled. Its sums are over `variables` and
    `operations`."""

    title: str
    levels: dict[int, str]
    groups: tuple[Group, ...]
    variables: list[Variable]
    operations: list[Operation]
    constraints: list[Constraint]
    goals: tuple[Goal, ...]
    priorities: tuple[Priority, ...]
    networks: tuple[Network, ...] = ()
    flows: tuple[Flow, ...] = ()
    limits: tuple[Limit, ...] = ()
    relaxations: tuple[Relaxation, ...] = ()
    map_size: tuple[int, int] | None = None
    stresses: dict[str, Stress] = field(default_factory=dict)
    beforehand: frozenset[str] = frozenset()
    """The variables that are decided before anyone knows what will happen."""
    futures: Futures | None = None
    game: Game | None = None
    folded: Model | None = None
    """Where the futures are written out: the model that they were written out of."""
    uncertainty: Uncertainty | None = None
    fits: tuple[Fit, ...] = ()
    names: Names = field(default_factory=Names)
    assumptions: tuple[str, ...] = ()
    """The `stress` and `vary` statements, as written."""
    overrides: tuple[str, ...] = ()
    """Each `--set`, as written."""
    idle_overrides: tuple[int, ...] = ()
    """The positions of those that change nothing."""
    kept: Kept | None = None
    declared: dict[int, Variable] = field(default_factory=dict)
    """The kept variables by position, as they were before they were fixed."""
    warnings: list[Diagnostic] = field(default_factory=list)
    bests: dict[int, Best] = field(default_factory=dict)
    """What is proven of goals, by position. It stays true in a copy with further constraints."""
    measures: dict[str, int] = field(default_factory=dict)
    """In a changed copy: its last variables, which stand for what else is limited, by position."""

    @property
    def plan(self) -> Model:
        """The model with one copy of each variable, even if this one has its futures written
        out."""
        return self.folded or self

    @property
    def scenario_count(self) -> int:
        return math.prod(len(priority.rows) for priority in self.priorities)

    @property
    def lacks_targets(self) -> bool:
        return any("target" not in goal.written for goal in self.goals)

    def goal(self, name: str) -> Goal | None:
        return next((goal for goal in self.goals if goal.name == name), None)

    def stress_of(self, network: Network) -> Stress:
        return self.stresses.get(network.name, Stress())

    def goals_called(self, name: str) -> list[Goal]:
        """Return the goals that a name means. A bare name means all entries of its goal."""
        return [goal for goal in self.goals if name in (goal.name, goal.declaration.name)]

    def no_goal(self, name: str) -> tuple[str, str]:
        """Return the message and the hint for a name that is no goal's."""
        known = [goal.name for goal in self.goals]
        hint = suggestion(name, known, f"Its goals are {listed(known)}." if known else "")
        return f"The model has no goal `{name}`.", hint

    def limited(self, limit: Limit) -> Sum | None:
        """Return the sum that a limit applies to, if this model has it."""
        if limit.measure in self.measures:
            return term(self.measures[limit.measure])
        return goal.value if (goal := self.goal(limit.measure)) else None

    def size_of(self, limit: Limit) -> float:
        """Return the size of which a margin at this limit is a share."""
        goal = self.goal(limit.name)
        return abs(limit.value) or (goal.scale or goal.target if goal else 1.0)

    def require_scenario(self, number: int) -> None:
        if not 1 <= number <= self.scenario_count:
            hint = f"Its scenarios run from 1 to {self.scenario_count}."
            raise misuse(f"This model has no scenario {number}.", hint)

    def rows_of(self, scenario: int) -> tuple[int, ...]:
        """Return each priority's row, counted from 0, in a scenario counted from 1."""
        rest, rows = scenario - 1, []
        for priority in reversed(self.priorities):
            rest, row = divmod(rest, len(priority.rows))
            rows.append(row)
        return tuple(reversed(rows))

    def weights_of(self, scenario: int) -> dict[str, float]:
        return {
            self.goals[goal].name: weight
            for priority, row in zip(self.priorities, self.rows_of(scenario), strict=True)
            for goal, weight in zip(priority.goals, priority.rows[row], strict=True)
        }
