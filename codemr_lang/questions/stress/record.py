"""Which losses a design is put through, and what comes of each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from codemr_lang.solving.scenario import Id, Status
from codemr_lang.tolerances import FEASIBLE

WHOLE = 1 - FEASIBLE
"""The least share that counts as everything."""


class Trial(NamedTuple):
    """Which losses to try: all of up to `depth` parts, or those in `lose` together. `recover` is
    what is wanted of the recoveries."""

    depth: int = 1
    lose: Sequence[str] = ()
    recover: Literal["nothing", "shares", "plans"] = "plans"
    sites_only: bool = False


@dataclass(frozen=True)
class Disruption:
    """One loss, and the recovery from it. The shares are None where the network has none. A
    recovery with no plan counts as 0."""

    lost: list[str]
    cut_off: list[str]
    immediate: float | None = None
    recovered: float | None = None
    status: Status | None = None
    goals: dict[str, float | None] | None = None
    """In the recovery plan, which may leave a quotient or a logarithm without a value."""
    flows: dict[str, float] | None = None
    """The edges that carry anything in the recovery plan."""
    waive: list[str] | None = None
    changed: list[str] = field(default_factory=list)
    """The whole decisions that the recovery switches on or raises."""
    as_built: float | None = None
    """The share that is recovered if it may do no such thing."""
    start: str | None = None
    """With periods: the one in which the loss begins; of several, the worst."""
    lasts: int | None = None
    """With periods: the time to recover."""
    survives: int | None = None
    """With periods: the most that the loss can last with everything delivered."""
    timeless: list[str] = field(default_factory=list)
    """With periods: the other variables that the recovery raises, though they have no period."""

    @property
    def name(self) -> str:
        return " and ".join(self.lost)

    @property
    def fails(self) -> bool:
        """Whether deliveries cannot be restored; without flows, whether a node is cut off."""
        return bool(self.cut_off) if self.recovered is None else self.recovered < WHOLE

    @property
    def needs_changes(self) -> bool:
        return self.as_built is not None and self.as_built < (self.recovered or 0) - FEASIBLE


@dataclass(frozen=True)
class Stressed:
    """One design's network. Recovery plans follow the weights of the first of its `scenarios`."""

    network: str
    scenarios: list[Id]
    planned: float | None
    disruptions: list[Disruption]
    notes: list[str]
    """What the shares leave out of account."""
    sites_only: bool = False
    periods: int | None = None
    """How many there are, with `over`."""

    @property
    def id(self) -> Id:
        return self.scenarios[0]

    def undelivered(self, disruption: Disruption) -> float | None:
        """Return how much of the planned amount a recovery does not deliver, if there is one."""
        if self.planned is None or disruption.status not in ("optimal", "feasible"):
            return None
        if not disruption.fails or self.planned <= 0:
            return 0.0
        # A share has nine decimals, so further digits would be noise.
        digits = 7 - math.floor(math.log10(self.planned))
        return round(self.planned * (1 - (disruption.recovered or 0.0)), digits)

    def worst(self, share: str) -> float | None:
        """Return the least `immediate`, `recovered` or `as_built` share, if that is known."""
        values = [getattr(disruption, share) for disruption in self.disruptions]
        return None if self.planned is None or None in values else min(values, default=1.0)

    @property
    def unproven(self) -> bool:
        return any(d.status in ("feasible", "unsolved") for d in self.disruptions)

    @property
    def single_points(self) -> list[str]:
        return [d.lost[0] for d in self.disruptions if d.fails and len(d.lost) == 1]
