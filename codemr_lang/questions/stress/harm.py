"""What a loss does to a design's goals and limits, and the order in which losses are shown."""

from collections.abc import Mapping
from typing import NamedTuple

from codemr_lang.model.model import Limit, Model
from codemr_lang.phrases import number
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.tolerances import FEASIBLE


class Harm(NamedTuple):
    """The goal that a loss worsens most, by this `share` of its designed value. Where that value
    is 0, the goal's scale takes its place. If none gets worse, no goal is named."""

    share: float = 0.0
    goal: str = ""
    before: float = 0.0
    after: float = 0.0

    @property
    def text(self) -> str:
        """Such as `Cost +29%`, or nothing if no goal gets worse."""
        if not self.goal:
            return ""
        if not self.before:
            return f"{self.goal} from 0 to {number(self.after, 3)}"
        change = 100 * (self.after - self.before) / abs(self.before)
        return f"{self.goal} {'+' * (change > 0)}{number(change, 2 if abs(change) < 1 else 3)}%"


def harm(
    model: Model, before: Mapping[str, float], after: Mapping[str, float | None] | None
) -> Harm:
    found = []
    for goal in model.goals:
        if (now := (after or {}).get(goal.name)) is not None:
            was = before[goal.name]
            size = abs(was) or goal.scale or 1.0
            found.append(Harm((goal.badness(now) - goal.badness(was)) / size, goal.name, was, now))
    worst = max(found, key=lambda one: one.share, default=Harm())
    return worst if worst.share > FEASIBLE else Harm(worst.share)


class Judged(NamedTuple):
    """A loss with what it does to the goals, and the design's limits that its recovery misses."""

    loss: Disruption
    harm: Harm
    misses: list[Limit]


def ranked(results: Results, found: Stressed) -> list[Judged]:
    """Return the losses with the worst first: by what is undelivered, and then by their harm."""
    design = results.scenario(found.id).design
    assert design
    met = [x for x in results.first_limits if x.name in design.goals and meets(x, design)]

    def judged(loss: Disruption) -> Judged:
        values = ((x, (loss.goals or {}).get(x.name)) for x in met)
        misses = [x for x, value in values if value is not None and not meets(x, design, value)]
        return Judged(loss, harm(results.model, design.goals, loss.goals), misses)

    def rank(one: Judged) -> tuple[float, ...]:
        loss = one.loss
        shares = loss.recovered or 0.0, -round(one.harm.share, 6), loss.immediate or 0.0
        return loss.status == "unsolved", *shares, -len(loss.cut_off)

    return sorted(map(judged, found.disruptions), key=rank)
