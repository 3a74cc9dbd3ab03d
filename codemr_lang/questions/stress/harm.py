"""What a loss does to a design's goals and limits, and the order in which losses are shown."""

from collections.abc import Mapping
from typing import NamedTuple

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.written_out import taken_over_futures
from codemr_lang.phrases import number
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design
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


def unharmed(model: Model, design: Design) -> dict[str, float | None]:
    """Return the goals that a loss is set against. A loss strikes the plan alone, so a goal over
    all futures has the plan's own value, and a chance has none."""
    if not model.futures:
        return {goal.name: design.goals.get(goal.name) for goal in model.goals}
    values = zip(model.goals, Evaluation.by_label(model, design.variables).goals(), strict=True)
    return {
        goal.name: None if "chance" in taken_over_futures(model, goal.name) else value
        for goal, value in values
    }


def harm(
    model: Model, before: Mapping[str, float | None], after: Mapping[str, float | None] | None
) -> Harm:
    found = []
    for goal in model.goals:
        was, now = before[goal.name], (after or {}).get(goal.name)
        if was is not None and now is not None:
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
    model, before = results.model, unharmed(results.model, design)
    met = [x for x in results.first_limits if x.name in design.goals and meets(x, design)]
    met = [x for x in met if not taken_over_futures(model, x.name)]

    def judged(loss: Disruption) -> Judged:
        values = ((x, (loss.goals or {}).get(x.name)) for x in met)
        misses = [x for x, value in values if value is not None and not meets(x, design, value)]
        return Judged(loss, harm(model, before, loss.goals), misses)

    def rank(one: Judged) -> tuple[float, ...]:
        loss = one.loss
        shares = loss.recovered or 0.0, -round(one.harm.share, 6), loss.immediate or 0.0
        return loss.status == "unsolved", *shares, -len(loss.cut_off)

    return sorted(map(judged, found.disruptions), key=rank)
