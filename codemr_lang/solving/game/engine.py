"""The engine of a model with `responds`: each of its stages is solved over the stable designs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Model
from codemr_lang.model.players import Weighting, responders, weightings
from codemr_lang.solving.game.play import Experience, Play
from codemr_lang.solving.game.rounds import Rounds
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import BRIEF, Change, Outcome, Point, Stage


def engine_for(model: Model, lowered: Program | None, options: Options) -> Engine:
    """Make the kind of engine that a model needs."""
    return (GameEngine if model.game else Engine)(model, lowered, options)


class GameEngine(Engine):
    """An engine that counts a design only if it is stable for some weighting of the game."""

    def __init__(self, model: Model, lowered: Program | None, options: Options) -> None:
        super().__init__(model, lowered, options)
        self.experience: dict[Weighting, Experience] = {}
        self._plays: dict[Weighting, Play] = {}

    def copy_for(self, model: Model) -> Engine:
        engine = engine_for(model, None, self.options)
        engine.learn_from(self)
        return engine

    def learn_from(self, earlier: Engine) -> None:
        if isinstance(earlier, GameEngine):
            self.experience = earlier.experience

    def interrupt(self) -> None:
        super().interrupt()
        for play in list(self._plays.values()):
            play.interrupt()

    def play(self, weighting: Weighting) -> Play:
        assert self.model.game
        if weighting not in self._plays:
            known = self.experience.setdefault(weighting, Experience())
            players = responders(self.model, weighting)
            self._plays[weighting] = Play(self, players, known, self.model.game.variables)
        return self._plays[weighting]

    def minimize(self, stage: Stage) -> Outcome:
        plays = [self.play(weighting) for weighting in weightings(self.model)]
        before = sum(play.calls for play in plays)
        outcome = self._best_of(plays, stage)
        return outcome._replace(calls=sum(play.calls for play in plays) - before)

    def _best_of(self, plays: list[Play], stage: Stage) -> Outcome:
        best, floor = self._best_known(plays, stage), self.checker.floor(stage.costs)
        outer, outcomes = watch.ALLOWANCE.get(), list[Outcome]()
        for play in plays:
            if best and not self.options.verify and stage.is_at(best, floor):
                return Outcome("optimal", best, stage.value(best))
            limit = BRIEF * self.options.side_limit if stage.brief else self.options.time_limit
            allowance = _allowance(end := watch.now() + limit, outer, len(plays))
            outcomes.append(outcome := Rounds(play, stage, best, allowance).outcome())
            if outer and allowance.cut and allowance.end < end:
                outer.cut = True
            if outcome.status == "unbounded":
                return outcome
            if outcome.point and outcome.point is not best and outcome.status != "optimal":
                play.known.unproven.append(play.design(outcome.point))
            best = outcome.point or best
        return _combined(stage, best, outcomes)

    def _best_known(self, plays: list[Play], stage: Stage) -> Point | None:
        """Return the start, or a better design that an earlier stage has left."""
        left = (play.adopted(list(design)) for play in plays for design in play.known.unproven)
        known = [*self.usual.ideals, *filter(None, left)]
        best = stage.start
        for point in (point for point in known if all(map(point.meets, stage.holds))):
            if (not best or stage.beats(point, best)) and any(p.is_stable(point) for p in plays):
                best = point
        return best


def _allowance(end: float, outer: watch.Allowance | None, plays: int) -> watch.Allowance:
    """Return the time for all master problems of one play: what a single solve would have."""
    if outer is None:
        return watch.Allowance(end)
    seconds = math.inf if outer.patient else outer.seconds / plays
    return replace(outer, end=min(end, outer.end, watch.now() + seconds), cut=False)


def _combined(stage: Stage, best: Point | None, outcomes: list[Outcome]) -> Outcome:
    """Return the outcome over all weightings. It is proven only if each of them is settled."""
    unsettled = [o for o in outcomes if o.status in ("feasible", "unsolved")]
    if best is None:
        return (unsettled or outcomes)[0]
    value = stage.value(best)
    if unsettled := [o for o in unsettled if o.bound is None or o.bound < value or o.point is best]:
        bound = min(-math.inf if o.bound is None else o.bound for o in unsettled)
        return Outcome.unproven(best, value, bound, unsettled[0].note, unsettled[0].stop)
    return next((o for o in reversed(outcomes) if o.point is best), Outcome("optimal", best, value))


@dataclass(frozen=True)
class Responding:
    """A change that leaves the responding groups one weighting, after any change `before` it."""

    weighting: Weighting
    before: Change | None = None

    def apply(self, model: Model) -> Model:
        model = self.before.apply(model) if self.before else model
        game = model.game
        assert game
        rows = zip(game.priorities, self.weighting, strict=True)
        priorities = tuple(replace(priority, rows=(row,)) for priority, row in rows)
        return replace(model, game=replace(game, priorities=priorities))
