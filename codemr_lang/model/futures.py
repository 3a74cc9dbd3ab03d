"""A model's futures: what each of them changes, and the quantities that are taken over them all.

The model itself stays the *plan*, with one copy of each variable. In its sums, a quantity such as
`expected(cost)` is an operation that gives the plan's own cost, until a design's futures say more.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from codemr_lang.diagnostics import Span
from codemr_lang.model.expression import Operation, Sum
from codemr_lang.model.members import Key
from codemr_lang.model.network import Network
from codemr_lang.model.parts import Constraint, Variable

PLAN = "the plan"
"""What reports call the model as it is written. No future's name has a space."""

STOPS = "lost flows"

Way = Literal["down", "up", "both"]


class Overall(NamedTuple):
    """A quantity over all futures. For a `chance`, it is that of its argument being 0 or less."""

    kind: Literal["expected", "highest", "lowest", "chance"]
    key: int
    """The operation that stands for it."""
    name: str
    """Its argument, as written."""
    span: Span
    tail: float = 0.0
    """For `highest` and `lowest`: the share of the chance to take the mean over."""
    aimed: Way | None = None
    """The way in which goals push it, if any does."""
    wanted: Way | None = None
    """The way in which goals, limits and constraints push it, if any does."""

    def weights(self, values: Sequence[float], chances: Sequence[float]) -> list[float]:
        """Return how much each future's value counts in it. For a chance, values are 1 or 0."""
        if self.kind in ("expected", "chance"):
            return list(chances)
        order = [n for n in range(len(values)) if chances[n] > 0]
        order.sort(key=values.__getitem__, reverse=self.kind == "highest")
        weights, left = [0.0] * len(values), 1.0
        for n in order:
            weights[n] = min(left, chances[n] / self.tail) if self.tail else left
            left -= weights[n]
        return weights

    def value(self, values: Sequence[float], chances: Sequence[float]) -> float:
        pairs = zip(self.weights(values, chances), values, strict=True)
        return math.fsum(weight * value for weight, value in pairs if weight)


@dataclass(frozen=True)
class Future:
    """One thing that may happen. It holds only what differs from the plan, over the plan's own
    variables, and over operations that follow the plan's."""

    name: str
    description: str
    chance: float
    arguments: tuple[Sum, ...]
    """That of each `Overall`."""
    variables: dict[int, Variable] = field(default_factory=dict)
    operations: tuple[Operation, ...] = ()
    constraints: dict[str, list[Constraint]] = field(default_factory=dict)
    """All entries of each name that it changes, and under `STOPS` the flows that it stops."""
    definitions: dict[str, dict[Key, Sum | float]] = field(default_factory=dict)
    networks: dict[str, Network] = field(default_factory=dict)


@dataclass(frozen=True)
class Futures:
    every: tuple[Future, ...]
    """The plan comes first, with the chance that is left."""
    overall: tuple[Overall, ...]
    constraints: tuple[Constraint, ...]
    """Those that read an `Overall`. They hold once, and are not among the plan's."""
    first: list[int]
    """The variables that are decided beforehand."""
    later: tuple[int, ...]
    """The variables that each future chooses for itself."""
    operations: int
    """How many the plan had when its futures were made."""
    as_written: dict[int, Variable] = field(default_factory=dict)
    """The `first` variables whose bounds some future changes, with the plan's own bounds."""

    @cached_property
    def by_key(self) -> dict[int, Overall]:
        return {overall.key: overall for overall in self.overall}

    @property
    def chances(self) -> list[float]:
        return [future.chance for future in self.every]
