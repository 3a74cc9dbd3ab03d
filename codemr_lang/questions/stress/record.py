"""What is asked of a design under stress and what is found, as plain data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from codemr_lang.solving.scenario import Id, Status
from codemr_lang.tolerances import FEASIBLE

_WHOLE = 1 - FEASIBLE


class Trial(NamedTuple):
    """Which losses to try: all of up to `depth` parts, or those in `lose` together. `recover` is
    what is wanted of the recoveries."""

    depth: int = 1
    lose: Sequence[str] = ()
    recover: Literal["nothing", "shares", "plans"] = "plans"


@dataclass(frozen=True)
class Disruption:
    """A loss of nodes or edges, and the shares of the deliveries that arrive at once and after a
    new plan. They are None if the network has no shares. A recovery with no plan counts as 0."""

    lost: list[str]
    cut_off: list[str]
    immediate: float | None = None
    recovered: float | None = None
    status: Status | None = None
    goals: dict[str, float | None] | None = None
    """Their values in the recovery plan, where a quotient or a logarithm may have none."""
    flows: dict[str, float] | None = None
    """The edges that carry anything in the recovery plan."""
    waive: list[str] | None = None

    @property
    def fails(self) -> bool:
        """Whether deliveries cannot be restored; without flows, whether a node is cut off."""
        return bool(self.cut_off) if self.recovered is None else self.recovered < _WHOLE

    @property
    def rank(self) -> tuple[bool, float, float, int]:
        """Sorts losses of nodes before those of edges alone, and each kind by what is lost for
        good, then at once, then by the nodes cut off."""
        edges_alone = all("-> " in name for name in self.lost)
        return edges_alone, self.recovered or 0.0, self.immediate or 0.0, -len(self.cut_off)


@dataclass(frozen=True)
class Stressed:
    """What each loss does to one network of one design. Recovery plans follow the weights of the
    first of the design's `scenarios`."""

    network: str
    scenarios: list[Id]
    planned: float | None
    disruptions: list[Disruption]
    notes: list[str]
    """What the shares leave out of account."""

    @property
    def id(self) -> Id:
        return self.scenarios[0]

    @property
    def ranked(self) -> list[Disruption]:
        return sorted(self.disruptions, key=lambda disruption: disruption.rank)

    def undelivered(self, disruption: Disruption) -> float | None:
        """Return how much of the planned amount its recovery does not deliver, if there is one."""
        if self.planned is None or disruption.status not in ("optimal", "feasible"):
            return None
        if not disruption.fails or self.planned <= 0:
            return 0.0
        # A share has nine decimals, so further digits would be noise.
        digits = 7 - math.floor(math.log10(self.planned))
        return round(self.planned * (1 - (disruption.recovered or 0.0)), digits)

    def worst(self, share: str) -> float | None:
        values = [getattr(disruption, share) for disruption in self.disruptions]
        return None if self.planned is None else min(values, default=1.0)

    @property
    def unproven(self) -> bool:
        return any(d.status in ("feasible", "unsolved") for d in self.disruptions)

    @property
    def single_points(self) -> list[str]:
        return [d.lost[0] for d in self.disruptions if d.fails and len(d.lost) == 1]
