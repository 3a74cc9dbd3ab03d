"""The targets that msn found for the goals that have none."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from codemr_lang.model.editing import with_targets
from codemr_lang.model.model import Best, Model
from codemr_lang.solving.scenario import Status, Stop


class Payoff(NamedTuple):
    """The values of all goals in the design that is best for one. It is `optimal` only if its
    tie-break is proven too, since the scales come from the other goals' values."""

    goal: str
    status: Status
    goals: dict[str, float]


class OpenTarget(NamedTuple):
    """A found target that a design may beat by up to `room`, in its goal's units, and why."""

    room: float
    note: str
    stop: Stop | None


@dataclass(frozen=True)
class Targets:
    """A name, a target and a scale for each goal that had no target."""

    found: tuple[tuple[str, float, float | None], ...] = ()
    table: tuple[Payoff, ...] = ()
    bests: dict[int, Best] = field(default_factory=dict, compare=False, repr=False)
    """What finding them has proven, for later solves. It is not saved."""
    unproven: dict[int, OpenTarget] = field(default_factory=dict, compare=False, repr=False)
    """What it has left open, by the goal's position. Nor is this."""

    def apply(self, model: Model) -> Model:
        found = {name: (target, scale) for name, target, scale in self.found}
        model = with_targets(model, found)
        game = model.game and replace(model.game, goals=model.goals)
        return replace(model, bests=self.bests, game=game)

    def __hash__(self) -> int:
        return hash(self.found)
