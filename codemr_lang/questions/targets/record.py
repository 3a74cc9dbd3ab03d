"""The targets that msn found for the goals that have none."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from codemr_lang.model.editing import with_targets
from codemr_lang.model.model import Best, Model
from codemr_lang.solving.scenario import Status


class Payoff(NamedTuple):
    """The values of all goals in the design that is best for one. It is `optimal` only if its
    tie-break is proven too, since the scales come from the other goals' values."""

    goal: str
    status: Status
    goals: dict[str, float]


@dataclass(frozen=True)
class Targets:
    """A name, a target and a scale for each goal that had no target."""

    found: tuple[tuple[str, float, float | None], ...] = ()
    table: tuple[Payoff, ...] = ()
    bests: dict[int, Best] = field(default_factory=dict, compare=False, repr=False)
    """What finding them has proven, for later solves. It is not saved."""

    def apply(self, model: Model) -> Model:
        found = {name: (target, scale) for name, target, scale in self.found}
        model = with_targets(model, found)
        game = model.game and replace(model.game, goals=model.goals)
        return replace(model, bests=self.bests, game=game)

    def __hash__(self) -> int:
        return hash(self.found)
