"""Describes a group that decides for itself: its variables, its constraints and its goals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from codemr_lang.model.declaration import Group
from codemr_lang.model.model import Constraint, Goal, Model, Priority

Rank = tuple[tuple[Goal, float], ...]
"""A group's goals of one priority, each with its weight."""
Weighting = tuple[tuple[float, ...], ...]
"""One row of weights for each priority of the responding level."""


class Player(NamedTuple):
    """A group's own problem: its variables by position, its constraints, and its goals by rank."""

    group: Group
    variables: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    ranks: tuple[Rank, ...]


def ranks_of(
    group: Group,
    goals: Sequence[Goal],
    priorities: Sequence[Priority],
    weights: Mapping[str, float],
) -> tuple[Rank, ...]:
    """Return a group's goals by priority, and last those that stand in none.

    Only a group's own weights count against each other. Where all of them are 0, or none is given,
    its goals weigh the same: no group gives up its goals because another one matters more."""
    ranked = [priority.goals for priority in priorities]
    rest = [n for n in range(len(goals)) if not any(n in positions for positions in ranked)]
    ranks = []
    for positions in (*ranked, rest):
        if own := [goals[n] for n in positions if goals[n].group == group]:
            weighted = [(goal, weights[goal.name]) for goal in own if weights.get(goal.name)]
            ranks.append(tuple(weighted or [(goal, 1.0) for goal in own]))
    return tuple(ranks)


def player_of(model: Model, group: Group, ranks: tuple[Rank, ...]) -> Player:
    """Return a group's problem. What a question has added to the model is no part of it."""
    game = model.game
    variables = model.variables[: game.variables] if game else model.variables
    constraints = model.constraints[: game.constraints] if game else model.constraints
    return Player(
        group,
        tuple(
            n for n, v in enumerate(variables) if v.declaration.group == group and v.low < v.high
        ),
        tuple(c for c in constraints if c.declaration.group == group),
        ranks,
    )


def weightings(model: Model) -> Iterator[Weighting]:
    """Yield each choice of weights by which the responding groups may decide."""
    assert model.game
    yield from dict.fromkeys(product(*(priority.rows for priority in model.game.priorities)))


def weights_by_goal(model: Model, weighting: Weighting) -> dict[str, float]:
    """Return the responding level's weights by the names of their goals."""
    assert model.game
    return {
        model.game.goals[n].name: weight
        for priority, row in zip(model.game.priorities, weighting, strict=True)
        for n, weight in zip(priority.goals, row, strict=True)
    }


def responders(model: Model, weighting: Weighting) -> list[Player]:
    """Return the responding groups that have something to decide and something to want."""
    game = model.game
    assert game
    weights = weights_by_goal(model, weighting)
    players = (
        player_of(model, group, ranks_of(group, game.goals, game.priorities, weights))
        for group in model.groups
        if group.level == game.level
    )
    return [player for player in players if player.variables and player.ranks]


def lacks_scales(model: Model) -> bool:
    """Tell whether a responding group weighs a goal against others before that goal has a scale."""
    if not (game := model.game):
        return False
    return any(
        rank[1:] and "target" not in goal.written and "scale" not in goal.written
        for group in model.groups
        if group.level == game.level
        for rank in ranks_of(group, game.goals, game.priorities, {})
        for goal, _ in rank
    )


def by_priorities(model: Model) -> Model:
    """Return the model as it would be without `responds`."""
    return replace(model, game=None)
