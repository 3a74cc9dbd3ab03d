"""What one goal costs in another, between neighbours on a front of two goals."""

from collections.abc import Sequence
from itertools import pairwise

from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Id


def rates(results: Results, among: Sequence[Distinct] = ()) -> dict[Id, float]:
    """From the design before to this one: how much worse the first goal gets, for each unit by
    which the second gets better. The designs of a front come in the order of its first goal."""
    if not results.front or len(goals := results.compared_goals) != 2:
        return {}
    found = {}
    for before, after in pairwise(among or results.designs):
        lost, gained = (
            goal.badness(after.design.goals[goal.name])
            - goal.badness(before.design.goals[goal.name])
            for goal in goals
        )
        if gained < 0 <= lost:
            found[after.id] = lost / -gained
    return found
