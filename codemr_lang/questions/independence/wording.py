"""The sentences that tell what a group could do otherwise, and what would come of it."""

from collections.abc import Iterable, Mapping, Sequence

from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.phrases import listed, number
from codemr_lang.questions.independence.record import Move
from codemr_lang.reporting.document import amount, text_of
from codemr_lang.reporting.limit_wording import limits
from codemr_lang.tolerances import NOISE

_MOST_GOALS = 5


def responding(model: Model) -> list[str]:
    """Return the names of the groups that respond."""
    return [g.name for g in model.groups if model.game and g.level == model.game.level]


def pair(first: float, second: float) -> tuple[str, str]:
    """Write two values of a goal so that they read differently. Beside the other, a solver's trace
    is 0."""
    least = NOISE * max(abs(first), abs(second))
    first, second = (value if abs(value) > least else 0.0 for value in (first, second))
    return text_of(amount(first, [second])), text_of(amount(second, [first]))


def weights(rows: Sequence[Mapping[str, float]]) -> str:
    """Write rows of weights as `(G, H) = (1, 0) or (0.5, 0.5)`."""
    written = (f"({', '.join(number(weight, 3) for weight in row.values())})" for row in rows)
    return f"({', '.join(rows[0])}) = {listed(written, 'or', most=6)}"


def steps(goals: Iterable[Goal], before: Mapping[str, float], move: Move) -> str:
    """Write `G from 0 to 3`, for those of these goals that a move changes."""
    each = (
        "{} from {} to {}".format(goal.name, *pair(before[goal.name], move.goals[goal.name]))
        for goal in goals
        if goal.name in move.goals
    )
    return listed(each, most=_MOST_GOALS)


def gain(
    model: Model, before: Mapping[str, float], move: Move, missed: Sequence[Limit] = ()
) -> str:
    """Say what a group would gain by a move, and what that would do to the levels above."""
    own = [goal for goal in model.goals if goal.group.name in move.groups]
    level = min((goal.group.level for goal in own), default=0)
    above = [goal for goal in model.goals if goal.group.level < level]
    effects = [
        "{} would {} from {} to {}".format(
            goal.name, "rise" if new > before[goal.name] else "fall", *pair(before[goal.name], new)
        )
        for goal in above
        if (new := move.goals.get(goal.name)) is not None
    ]
    sentences = [
        f"{listed(move.groups)} could do better by changing only its own variables: it could take "
        f"{steps(own, before, move)}{', and on without end' * move.endless}.",
        f"Then {listed(effects, most=_MOST_GOALS)}." * bool(effects),
        "The goals above would stay as they are." * bool(above and not effects),
        damage(move, missed),
        "That is not proven to be its best response, or the one that does least harm."
        * (not (move.proven or move.endless)),
    ]
    return " ".join(filter(None, sentences))


def damage(move: Move, missed: Sequence[Limit]) -> str:
    """Say which constraints a move would break and which limits it would miss, if any."""
    parts = [f"break {listed(move.breaks, most=4)}"] * bool(move.breaks)
    parts += [f"miss {limits(missed)}"] * bool(missed)
    return f"That would {', and '.join(parts)}." * bool(parts)
