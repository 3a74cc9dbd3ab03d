"""Puts the questions about independent groups to a run's leading design, in a few seconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from codemr_lang.model.declaration import Group
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.model.players import (
    Weighting,
    player_of,
    ranks_of,
    responders,
    weightings,
    weights_by_goal,
)
from codemr_lang.model.written_out import fits_written_out, unfolded, written_out
from codemr_lang.questions.independence import games
from codemr_lang.questions.independence.moves import Moves, changes, rounded
from codemr_lang.questions.independence.record import Independence, StableAt
from codemr_lang.questions.work import Work
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.game.response import Values
from codemr_lang.solving.scenario import Design, Distinct
from codemr_lang.solving.solvers import watch
from codemr_lang.tolerances import CLEAN

SECONDS = 5.0
"""The most that each of the checks may take, unless the user's time limit is longer."""


def examine(work: Work, results: Results, leading: Distinct, lower: list[Group]) -> Independence:
    """Return what is found about the `lower` groups that do not respond, and those that do."""
    found = Independence(leading.id)
    if lower:
        with _briefly(work, "Asking the lower groups"):
            found = _with_gains(found, work, results, leading.design, lower)
    if not results.model.game:
        return found
    with _briefly(work, "Solving by priorities"):
        found = replace(found, by_priorities=games.without_responds(work.crew.engine, results))
    with _briefly(work, "Trying the groups' weights"):
        found = replace(found, stable_at=list(_stable_at(work, results)))
    if (weighting := _weighting(results, found)) is None:
        return replace(found, ties_checked=False)
    with _briefly(work, "Looking for other responses"):
        return _with_ties(found, work, results, weighting, _values(leading.design))


@contextmanager
def _briefly(work: Work, what: str) -> Iterator[None]:
    crew = work.crew
    with crew.within(max(SECONDS, work.request.time_limit or 0.0)), crew.here(what):
        yield


def _values(design: Design) -> Values:
    return tuple(design.variables.values())


def _sharpened(model: Model, values: Values) -> Values:
    """Return the design in round numbers, if that is the same design and only a shade better."""
    neat = rounded(model, values, range(len(values)))
    before, after = Evaluation(model, values), Evaluation(model, neat)
    pairs = zip(model.goals, before.goals(), after.goals(), strict=True)
    gains = [goal.badness(old) - goal.badness(new) for goal, old, new in pairs]
    if not (all(gain >= 0 for gain in gains) and any(gains)) or changes(before, after):
        return values
    return values if any(after.violations()) or after.strain() > CLEAN else neat


def _with_gains(
    found: Independence, work: Work, results: Results, design: Design, lower: list[Group]
) -> Independence:
    model, values = results.model, _values(design)
    if model.futures:
        if not fits_written_out(model) or watch.seconds_left() <= 0:
            return replace(found, unchecked=[group.name for group in lower])
        model, values = written_out(model), tuple(unfolded(model, values, design.futures))
    values = _sharpened(model, values)
    weights = results.scenario(found.design).weights if design.origin == "weights" else None
    limits = [x for x in results.first_limits if meets(x, design)]
    gains, unchecked = [], []
    for group in lower:
        ranks = ranks_of(group, model.goals, model.priorities, weights or {})
        moves = Moves(work.crew.engine, model, player_of(model, group, ranks), values)
        if gain := moves.better(weights, limits):
            gains.append(gain)
        elif not moves.finished:
            unchecked.append(group.name)
    return replace(found, gains=gains, unchecked=unchecked)


def _stable_at(work: Work, results: Results) -> Iterator[StableAt]:
    model = results.model
    if len(list(weightings(model))) > 1:
        for one in results.ranked_designs:
            if one.design.origin != "weights" and watch.seconds_left() > 0:
                rows, complete = games.stable_at(work.crew.engine, model, _values(one.design))
                yield StableAt(one.id, [weights_by_goal(model, row) for row in rows], complete)


def _weighting(results: Results, found: Independence) -> Weighting | None:
    """Return weights of the responding level at which the leading design is stable."""
    model, every = results.model, list(weightings(results.model))
    if not every[1:]:
        return every[0]
    known = [weights for x in found.stable_at if x.design == found.design for weights in x.weights]
    weights = known[0] if known else results.scenario(found.design).weights
    return next((w for w in every if weights_by_goal(model, w).items() <= weights.items()), None)


def _with_ties(
    found: Independence, work: Work, results: Results, weighting: Weighting, design: Values
) -> Independence:
    model, engine = results.model, work.crew.engine
    assert model.game
    players = responders(model, weighting)
    has_leaders = model.game.level > min(model.levels)
    groups = [Moves(engine, model, player, design) for player in players if has_leaders]
    ties = [tie for group in groups for tie in group.ties()]
    rival, finished = games.rival(engine, model, weighting, design) if players[1:] else (None, True)
    finished &= all(group.finished for group in groups)
    return replace(found, ties=ties, rival=rival, ties_checked=finished)
