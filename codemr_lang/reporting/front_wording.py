"""A front in sentences: how much of it is known, and what lies in its dents."""

import math
from collections.abc import Iterator, Sequence

from codemr_lang.model.model import Limit
from codemr_lang.phrases import counted, listed, number, ranges
from codemr_lang.questions.front.record import Front
from codemr_lang.reporting.limit_wording import limit
from codemr_lang.results.results import Results


def headline(results: Results, front: Front) -> str:
    goals, designs = listed(front.goals), counted(len(results.designs), "design")
    if front.complete:
        return f"The front of {goals} is complete, with {designs}"
    return f"{designs} on the front of {goals}, which may have more"


def extent(front: Front) -> str:
    """The coverage is a bound, so it is rounded up."""
    every = "every feasible design" + " within those limits" * bool(front.held)
    held = f"It was found with {listed(map(limit, front.held))} held. " if front.held else ""
    if front.complete:
        return f"{held}It is proven that for {every}, a listed one is as good on each goal."
    if front.coverage >= 1:
        return f"{held}Nothing is proven about the designs that are missing."
    share = number(math.ceil(round(1000 * front.coverage, 9)) / 10)
    return (
        f"{held}For {every}, a listed one is worse by at most {share}% of the front's range on "
        "each goal."
    )


def dents(results: Results, front: Front) -> Iterator[str]:
    if count := len(front.unsupported):
        yield (
            f"{'At least ' * (not front.complete)}{count:,} of them "
            f"{'lies' if count == 1 else 'lie'} in a dent, where no weighting of these goals "
            f"could reach {'it' if count == 1 else 'them'}: {ranges(front.unsupported, most=8)}."
        )
    elif len(results.designs) > 2:
        yield (
            "None lies in a dent: some weighting of these goals reaches each."
            if front.complete
            else "None is known to lie in a dent, where no weighting could reach it."
        )


def rate_name(front: Front) -> str:
    return " per ".join(front.goals)


def rate_meaning(results: Results, start: str = "the design before") -> str:
    first, second = results.compared_goals
    distance = " A goal to match counts by its distance from its target."
    return (
        f"From {start}: how much worse {first.name} gets for each unit by which "
        f"{second.name} gets better.{distance * ('match' in (first.sense, second.sense))}"
    )


def decides(results: Results, limits: Sequence[Limit]) -> bool:
    """Whether any design within these limits is matched by a listed one within them."""
    front = results.front
    if not (front and front.complete and all(x in limits for x in front.held)):
        return False
    sides = {"minimize": "<=", "maximize": ">="}
    kept = [(goal.name, sides.get(goal.sense)) for goal in results.compared_goals]
    return all(
        x.steers if x in front.held else (x.name, x.relation) in kept and not x.robust
        for x in limits
    )
