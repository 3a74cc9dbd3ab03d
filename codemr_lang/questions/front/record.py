"""What is known about a front. Its designs stand in the place of a run's scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from codemr_lang.model.model import Goal, Limit
from codemr_lang.solving.scenario import Id


@dataclass(frozen=True)
class Front:
    """The designs that no other beats on all of the `goals`. For every feasible design, some listed
    one is worse by at most `coverage` of the front's range on each goal."""

    goals: list[str]
    complete: bool
    coverage: float
    unsupported: list[Id]
    """The designs in a dent: at any weights, another is better."""
    held: list[Limit] = field(default_factory=list)
    """The limits that were constraints while it was found. A run's limits can change later."""

    @property
    def rate_name(self) -> str:
        return " per ".join(self.goals)

    @property
    def narrowed(self) -> list[Limit]:
        """The held limits on its own goals, beyond which the whole front may go on."""
        return [limit for limit in self.held if limit.name in self.goals]

    def rules_out(self, goals: Sequence[Goal], limits: Sequence[Limit]) -> bool:
        """Tell whether no design at all meets these limits, given that no listed one does."""
        if not (self.complete and all(x in limits for x in self.held)):
            return False
        sides = {"minimize": "<=", "maximize": ">="}
        kept = [(goal.name, sides.get(goal.sense)) for goal in goals]
        return all(
            x.steers if x in self.held else (x.name, x.relation) in kept and not x.robust
            for x in limits
        )
