"""Finds the best stable design of a stage, for one weighting of the responding groups' goals.

1. Solve the *master* problem: the model, each group's optimality conditions, and the cuts so far.
   It has all stable designs and perhaps more, so its best value is a bound.
2. Solve each group's own problem at that design. If none gains, the design is the answer.
3. Otherwise add a cut for each that gains. Let them respond, which often gives a stable design.
4. Stop if the best stable design meets the bound. Otherwise go back to 1.

Where one group responds and its cuts are plain rows, hundreds may be needed. A single search then
gathers them as it goes (branch and cut), with that group's whole numbers as fractions.
"""

import math
from dataclasses import replace

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.program import Row
from codemr_lang.diagnostics import ModelError
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.operators import OPERATORS
from codemr_lang.solving.game.cuts import BetterResponse
from codemr_lang.solving.game.play import Play
from codemr_lang.solving.scenario import OPEN_GAP, Stop
from codemr_lang.solving.solvers import SCIP, watch
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Hold, Outcome, Point, Stage, exceeds, signed
from codemr_lang.tolerances import (
    CLEAN,
    FAR_OUT,
    FEASIBLE,
    FLAT,
    NO_BOUND,
    PROVEN,
    REFUTED,
    ROUNDING,
    RULED_OUT,
)

_MOST_ENDLESS = 3  # each such cut is ten times as far out, in this stage and all later ones
_MOST_ROUGH_CUTS = 40  # cuts at mere points of a range may never end
_LEAST_MARGIN = FEASIBLE / RULED_OUT  # a response that misses by less counts as possible

_NO_CUT = "a group's better response could not be turned into a constraint"
_UNCHECKED = "a responding group's own problem was not solved to the end"
_ENDLESS = "a responding group can improve without end"
_LOST = "the solver lost sight of a stable design"
_ONLY_JUST = "there may be a design that only just rules out another response"
_ONLY_APPROACHED = (
    "the best value may be approached but never reached: "
    "the design only just rules out another response"
)


class Rounds:
    """The solving of one stage. `best` is a stable design within its holds, of any weighting, and
    the masters may take the time of the `allowance`."""

    def __init__(
        self, play: Play, stage: Stage, best: Point | None, allowance: watch.Allowance
    ) -> None:
        self.play, self.stage, self.best, self.allowance = play, stage, best, allowance
        self.bound = play.engine.checker.floor(stage.costs)
        self.reached = stage.value(best) if best and play.is_stable(best) else math.inf
        """The best value of a design that is stable for this weighting. No true bound is above."""
        self.holds = tuple(hold._replace(forced=()) for hold in stage.holds)
        self.rough = 0
        self.searched = False

    def outcome(self) -> Outcome:
        """Return the best stable design. `infeasible` means that this weighting has none."""
        try:
            while (outcome := self._round()) is None:
                pass
        except ModelError:
            return self._unproven(_NO_CUT)
        return outcome

    def _round(self) -> Outcome | None:
        """Take steps 1 to 4 once. Return None if another round is needed."""
        stage, play = self.stage, self.play
        if not self.searched and play.has_many_rows():
            self.searched = True
            if outcome := self._branch_and_cut():
                return outcome
        master = self._solved(play.master(), stage.costs, self.holds)
        if master.status == "unbounded":
            return self._far_out(master)
        if master.status == "infeasible":
            return self._none_stable(master)
        if master.point is None:
            return self._unproven(master.note, master.stop)
        self.bound = max(self.bound, master.least)
        if (point := play.adopted(master.point.columns.tolist())) is None:
            return self._unproven(_LOST)
        if stable := play.is_stable(point):
            self._consider(point)
        elif (other := play.settled(point)) and all(map(other.meets, stage.holds)):
            self._consider(other)
        clearly = 10 * FLAT if stage.holds and play.master().program.definitions else REFUTED
        if exceeds(self.bound, self.reached, clearly):
            self.bound = play.engine.checker.floor(stage.costs)
            return self._unproven(_LOST)
        if self._is_closed():
            return self._proven(master)
        gap = play.engine.options.gap
        if self.best and gap and stage.reaches(self.best, self.bound + gap * abs(self.bound)):
            return self._unproven(OPEN_GAP)
        if stable or (master.stop and master.stop is not Stop.STALLED):
            return self._unproven(master.note or OPEN_GAP, master.stop)
        return self._cut_off(point)

    def _is_closed(self) -> bool:
        """Tell whether the best design meets the bound, also for a goal in very small units."""
        stage, best = self.stage, self.best
        if not (best and stage.reaches(best, self.bound)):
            return False
        one = min(1.0, self.play.engine.checker.spread(stage.costs))
        return not exceeds(stage.value(best) / one, self.bound / one, PROVEN)

    def _branch_and_cut(self) -> Outcome | None:
        """Try to settle the stage by relaxed masters: first with no whole numbers at all, and then
        with those of the other groups, and with cuts as they are needed."""
        play, stage = self.play, self.stage
        everything, own = range(len(play.to.variables)), set(play.problems[0].variables)
        for fractions, solver, separator in (everything, None, None), (own, SCIP, self._separated):
            with watch.using(watch.SEPARATOR, separator):
                relaxed = self._solved(play.relaxed(fractions, solver), stage.costs, self.holds)
            if relaxed.status == "infeasible" and self.reached == math.inf:
                return relaxed
            self.bound = max(self.bound, relaxed.least)
            if self.best and self._is_closed() and not play.engine.options.verify:
                self._remember(self.best)
                return Outcome("optimal", self.best, stage.value(self.best))
            if relaxed.stop:
                return self._unproven(relaxed.note, relaxed.stop)
        return None

    def _separated(self, columns: Vector) -> Row | None:
        """Return the cut of the best response to a design, and keep the stable design with it."""
        play = self.play
        variables = zip(play.model.variables, columns.tolist(), strict=False)
        values = [variable.nearest(value) for variable, value in variables]
        for n in play.problems[0].variables:  # so that one response serves each choice of the rest
            values[n] = play.model.variables[n].nearest(0.0)
        with watch.using(watch.SEPARATOR, None):
            found = play.response(0, tuple(values[: play.size]))
        if not found.proven:
            return None
        point = play.adopted([*found.values, *values[play.size :]])
        if point and all(map(point.meets, self.stage.holds)):
            self._consider(point)
        play.learn(better := BetterResponse(0, found.values, 0))
        return play.row(better)

    def _remember(self, best: Point) -> None:
        """Keep a goal's best value over all stable designs, to spare later stages its proof."""
        model, stage = self.play.engine.model, self.stage
        assert model.game
        if not (stage.holds or model.constraints[model.game.constraints :]):
            for n, costs in enumerate(signed(model.goals)[: len(model.game.goals)]):
                if model.goals[n].sense != "match" and (costs == stage.costs).all():
                    self.play.known.bests[n] = float(best.goals[n])

    def _solved(self, master: Engine, costs: Vector, holds: tuple[Hold, ...]) -> Outcome:
        if self.play.engine.interrupted:
            return Outcome("unsolved", note=Stop.OUT_OF_TIME.value, stop=Stop.OUT_OF_TIME)
        stage = replace(self.stage, costs=costs, holds=holds, start=None, reachable=True)
        self.allowance.patient &= self.best is None
        with watch.using(watch.ALLOWANCE, self.allowance), watch.using(watch.LISTENER, None):
            outcome = master.minimize(stage)
            self.play.calls += outcome.calls
            return self._polished(master, stage, outcome)

    def _polished(self, master: Engine, stage: Stage, outcome: Outcome) -> Outcome:
        """Move a design to the very bottom of its curve. The groups' goals are not flat there, so
        they would show a solver's tolerance in their third digit."""
        local, point = master.usual.local, outcome.point
        curves = (OPERATORS[op.operator].shape == "smooth" for op in self.play.model.operations)
        if not point or (self.best and not stage.beats(point, self.best)):
            return outcome
        if any(curves) and local.is_small and not master.program.curved:
            exact = local.polished(stage, point.columns)
            if exact and stage.as_good(exact, point, outcome.value):
                return outcome._replace(point=exact)
        return outcome

    def _consider(self, point: Point) -> None:
        """Keep a stable design if it is truly better than the best one so far."""
        stage, best = self.stage, self.best
        self.reached = min(self.reached, stage.value(point))
        if best and not stage.beats(point, best):
            return
        leans = any(hold.costs @ point.deviations > hold.limit for hold in stage.holds)
        engine = self.play.engine
        if best and leans and engine.program.definitions and engine.checker.near(best, point):
            self.bound += stage.value(best) - stage.value(point)  # it is the same design
        elif not (best and point.strain > CLEAN and stage.as_good(best, point, self.bound)):
            self.best = point

    def _cut_off(self, point: Point) -> Outcome | None:
        """Learn the better responses to a design. Return an outcome only if that is of no use."""
        play, responses = self.play, self.play.responses(point)
        design = play.design(point)
        improving = (
            BetterResponse(n, found.values, found.gains, play.cuts[n].staying(design, found.values))
            for n, found in enumerate(responses)
            if found.gains is not None
        )
        new = [better for better in improving if better not in play.added]
        if any(x.endless for x in responses) and (len(play.added) >= _MOST_ENDLESS or not new):
            return self._unproven(_ENDLESS)
        play.learn(*new)
        self.rough += any(play.cuts[x.player].is_rough for x in new)
        if not any(play.added[better] for better in new):
            gains = any(found.gains is not None for found in responses)
            stop = next((found.stop for found in responses if found.stop), None)
            return self._unproven(_NO_CUT) if gains else self._unproven(_UNCHECKED, stop)
        if self.rough > _MOST_ROUGH_CUTS and self.best and not play.engine.options.full_effort:
            return self._unproven(Stop.STALLED.value, Stop.STALLED)
        return None

    def _far_out(self, master: Outcome) -> Outcome | None:
        """Believe `unbounded` only once designs far out along the way turn out to be stable."""
        costs, play = self.stage.costs, self.play
        now = self.stage.value(self.best) if self.best else 0.0
        near, far = (distance * max(1.0, abs(now)) for distance in FAR_OUT)
        for limit in now - near, now - max(far, FAR_OUT[0] * self._reach()):
            probe = self._solved(play.master(), 0 * costs, (*self.holds, Hold(costs, limit)))
            if probe.status == "infeasible" and len(self.holds) == len(self.stage.holds):
                self.holds += (Hold(-costs, -limit),)
                return None
            if not (point := probe.point and play.adopted(probe.point.columns.tolist())):
                return self._unproven(probe.note or _LOST, probe.stop)
            if not play.is_stable(point):
                return self._cut_off(point)
        return master

    def _reach(self) -> float:
        """Return how far the costs can fall before the groups' own numbers have had their say."""
        play = self.play
        sums = [part for problem in play.problems for part in problem.sums]
        sums += [part for operation in play.model.operations for part in operation.arguments]
        ends = [end for v in play.model.variables for end in (v.low, v.high) if abs(end) < NO_BOUND]
        largest = max(abs(x) for x in (*ends, *(part.constant for part in sums)))
        least = min((abs(c) for part in sums for c in part.terms.values() if c), default=1.0)
        goals = zip(play.model.goals, self.stage.costs.reshape(-1, 2), strict=True)
        slopes = (abs(c) * max(abs(own)) for g, own in goals for c in g.excess.terms.values())
        return float(largest / min(1.0, least) * max(slopes, default=1.0))

    def _with_margin(self, share: float) -> Outcome:
        master = self.play.engine.variant(self.play.with_margin(share))
        return self._solved(master, self.stage.costs, self.holds)

    def _none_stable(self, master: Outcome) -> Outcome:
        """Believe `infeasible` only if no design is known, and none hides within the margin."""
        if self.reached < math.inf:
            return self._unproven(_LOST)
        narrow = any(cuts.narrow for cuts in self.play.cuts)
        if narrow and (closer := self._with_margin(_LEAST_MARGIN)).status != "infeasible":
            return self._unproven(closer.note or _ONLY_JUST, closer.stop)
        return master

    def _proven(self, master: Outcome) -> Outcome:
        """Call the best design optimal, unless the bound rests on a response that is only just out
        of reach. Then take the bound of the designs where it is merely at the edge."""
        assert self.best and master.point
        play, stage = self.play, self.stage
        narrow = [pair for cuts in play.cuts for pair in cuts.narrow]
        design = Evaluation(
            play.master().model, master.point.variables(play.master().model).tolist()
        )
        if any(least / 2 <= design.of(excess) <= 2 * least for excess, least in narrow):
            self.bound = self._with_margin(0.0).least
            if exceeds(stage.value(self.best), self.bound, ROUNDING):
                return self._unproven(_ONLY_APPROACHED)
        elif narrow:
            closer = self._with_margin(_LEAST_MARGIN)
            if closer.point and exceeds(master.value, closer.least):
                self.bound = closer.least
            if not self._is_closed():
                return self._unproven(_ONLY_JUST)
        value = stage.value(self.best)
        return master._replace(
            status="optimal", point=self.best, value=value, gap=0.0, note="", bound=None, stop=None
        )

    def _unproven(self, note: str, stop: Stop | None = None) -> Outcome:
        if self.best is None:
            bound = self.bound if self.bound > -math.inf else None
            return Outcome("unsolved", note=note, bound=bound, stop=stop)
        value = self.stage.value(self.best)
        return Outcome.unproven(self.best, value, min(self.bound, value), note, stop)
