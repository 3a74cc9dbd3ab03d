"""Looks for a group's other responses to a design: better ones, and ones that are just as good."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from codemr_lang.model.declaration import Group
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, as_sum, total
from codemr_lang.model.model import Constraint, Goal, Limit, Model
from codemr_lang.model.players import Player
from codemr_lang.model.written_out import folded, futures_of, unfolded
from codemr_lang.questions.independence.record import Move
from codemr_lang.solving.game.extension import Extension, Problem, excesses
from codemr_lang.solving.game.response import Response, Values, respond
from codemr_lang.solving.solvers.watch import seconds_left
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.tolerances import REFUTED, ROUNDING

_SMALL_STEP = 0.05  # of a variable; a tolerance buys less, even at the top of a very flat curve


def badness(to: Extension, goal: Goal) -> Sum:
    """Return a sum that grows as a goal gets worse, whether or not its target is met."""
    if goal.sense == "match":
        return to.formula("abs", goal.value - goal.target)
    return goal.value * (-1 if goal.sense == "maximize" else 1)


def changes(before: Evaluation, after: Evaluation, tolerance: float = REFUTED) -> dict[str, float]:
    """Return the new value of each goal that differs by more than this share of its terms."""
    found = {}
    for goal, old, new in zip(before.model.goals, before.goals(), after.goals(), strict=True):
        size = max(before.size(goal.value), after.size(goal.value), min(goal.scale or 1.0, 1.0))
        if math.isfinite(new) and abs(new - old) > tolerance * size:
            found[goal.name] = float(f"{new:.12g}")
    return found


def move(groups: Sequence[Group], before: Evaluation, after: Evaluation) -> Move:
    """Describe the step from one design to another."""
    already = {broken.label for broken in before.violations()}
    breaks = (broken.label for broken in after.violations() if broken.label not in already)
    return Move([g.name for g in groups], changes(before, after), list(dict.fromkeys(breaks)))


def rounded(model: Model, values: Values, which: Iterable[int]) -> Values:
    """Return a design with these variables as a report prints them. A solver stops a little short
    of the flat top of a curve, and the round number may be that top."""
    smooth = {n for n in which if model.variables[n].kind == "continuous"}
    return tuple(float(f"{x:.4g}") if n in smooth else x for n, x in enumerate(values))


class Moves:
    """The responses of one group to one design of a model. `finished` stays true for as long as
    each solve is proven, so that a response which was not found does not exist."""

    def __init__(self, engine: Engine, model: Model, player: Player, design: Values) -> None:
        self.engine, self.model, self.design = engine, model, design
        self.to, self.player = Extension(model), player
        self.problem = self.to.problem(player)
        self.above = [goal for goal in model.goals if goal.group.level < player.group.level]
        self.own = frozenset(player.variables)
        self.finished = True

    @cached_property
    def others(self) -> list[Constraint]:
        """The other groups' constraints that this one can break."""
        foreign = (c for c in self.model.constraints if c.declaration.group != self.player.group)
        return [c for c in foreign if self._affects(*c.sums)]

    def better(
        self, weights: Mapping[str, float] | None, limits: Sequence[Limit] = ()
    ) -> Move | None:
        """Return the group's best response, if it gains by that. Of several, take the one that
        suits the levels above, with their `weights` and `limits`. Without weights, a response must
        be no worse on any of the group's goals."""
        if not self.problem.objectives:
            return None
        problem = self._no_worse() if weights is None else self.problem
        problem = self._with_aids(problem)
        if (best := self._respond(problem, self.design)).gains is None:
            return None
        values = self._steadied(self.design, best.values) if weights is None else best.values
        if not best.endless:
            values = self._kindest(problem, values, weights or {}, limits)
        neat = rounded(self.model, values, self.player.variables)
        if self._as_good(self.problem, neat, values, 0.0):
            values = self._steadied(neat, values)
        found = replace(self._move(values), proven=self.finished, endless=best.endless)
        own = (goal.name for rank in self.player.ranks for goal, _ in rank)
        return found if not found.goals.keys().isdisjoint(own) else None

    def gains(self) -> bool:
        """Tell whether the group is known to have a better response."""
        if not self.problem.objectives:
            return False
        return self._respond(self.problem, self.design).gains is not None

    def ties(self) -> Iterator[Move]:
        """Yield the equally good response that is worst for each goal above, where that is worse
        than the design, and then one that breaks another group's constraint."""
        before, broken = Evaluation(self.model, self.design), False
        for goal in self.above:
            found = self._worst(badness(self.to, goal))
            now = before.of(goal.value)
            if found and goal.badness(value := found.goals.get(goal.name, now)) > goal.badness(now):
                broken |= bool(found.breaks)
                yield replace(found, goals={goal.name: value})
        for miss in () if broken else self._misses():
            if (found := self._worst(miss)) and found.breaks:
                yield replace(found, goals={})
                return

    def _affects(self, *sums: Sum) -> bool:
        return self.to.reads(sums, self.own)

    def _respond(self, problem: Problem, design: Values) -> Response:
        if seconds_left() > 0:
            found = respond(self.engine, self.to.model(), problem, design)
        else:
            found = Response(design, None, proven=False)
        self.finished &= found.proven
        return found

    def _at(self, values: Values) -> Evaluation:
        return Evaluation(self.to.model(), values)

    def _move(self, values: Sequence[float]) -> Move:
        if plan := self.model.folded:  # quantities over all futures follow from the plans
            values = unfolded(plan, values[: len(plan.variables)], folded(plan, values))
        before, after = (Evaluation(self.model, at) for at in (self.design, values))
        return move([self.player.group], before, after)

    def _unit(self, goal: Goal, design: Evaluation) -> float:
        """Return what makes a goal comparable with others. On a front it may have no scale."""
        if goal.target or "scale" in goal.written or goal.scale != 1:
            return goal.scale or goal.target
        return design.size(goal.value) or 1.0

    def _no_worse(self) -> Problem:
        """Return the problem of gaining on the group's goals together, and losing on none."""
        to, goals = self.to, [goal for rank in self.player.ranks for goal, _ in rank]
        misses = [(g, to.objective(((g, 1.0),))) for g in goals if self._affects(g.value)]
        now = self._at(self.design)
        holds = (Constraint(to.declaration, (), f, "<=", as_sum(now.of(f))) for _, f in misses)
        together = total(miss * (1 / self._unit(goal, now)) for goal, miss in misses)
        self.problem = self.problem._replace(objectives=tuple(miss for _, miss in misses))
        return Problem(self.problem.variables, (*self.problem.constraints, *holds), (together,))

    def _with_aids(self, problem: Problem) -> Problem:
        """Give the group the variables that only serve to work out a quantity over all futures."""
        if not (plan := self.model.folded):
            return problem
        futures = futures_of(plan)
        first = len(plan.variables) + len(futures.later) * (len(futures.every) - 1)
        aids = range(first, len(self.model.variables))
        names = {self.model.variables[n].declaration.name for n in aids}
        rules = (c for c in self.model.constraints if c.declaration.name in names)
        return Problem(
            (*problem.variables, *aids), (*problem.constraints, *rules), problem.objectives
        )

    def _kindest(
        self, problem: Problem, best: Values, weights: Mapping[str, float], limits: Sequence[Limit]
    ) -> Values:
        """Return the best response that does the least harm: it keeps to the others' constraints
        if one can, then to the limits, and then it is best for the goals above."""
        rules = [
            Constraint(goal.declaration, (), goal.value, x.relation, as_sum(x.value))
            for x in limits
            if (goal := self.model.goal(x.measure)) and self._affects(goal.value)
        ]
        for heeded in filter(None, [self.others, rules]):
            within = problem._replace(constraints=(*problem.constraints, *heeded))
            if self._meets(best, heeded):
                problem = within
            elif self._as_good(problem, other := self._respond(within, self.design).values, best):
                problem, best = within, other
        if not (wishes := self._wishes(weights)):
            return best
        kind = self._respond(problem._replace(objectives=(*problem.objectives, *wishes)), best)
        return self._steadied(best, kind.values)

    def _wishes(self, weights: Mapping[str, float]) -> list[Sum]:
        """Return what the levels above minimise in turn, as far as the group has a say in it."""
        goals = [goal for goal in self.above if self._affects(goal.value)]
        if not goals[1:]:
            return [badness(self.to, goal) for goal in goals]
        ranks = (
            tuple(
                (goal, weights[goal.name])
                for n in priority.goals
                if (goal := self.model.goals[n]) in goals and weights.get(goal.name)
            )
            for priority in self.model.priorities
        )
        now = Evaluation(self.model, self.design)
        last = total(badness(self.to, goal) * (1 / self._unit(goal, now)) for goal in goals)
        return [*map(self.to.objective, filter(None, ranks)), last]

    def _misses(self) -> Iterator[Sum]:
        """Yield, for each side of the others' constraints, a sum that is above 0 where it fails."""
        for c in self.others:
            for miss in excesses(c):
                yield self.to.formula("*", c.when, miss) if c.when else miss

    def _worst(self, harm: Sum) -> Move | None:
        """Return the equally good response with the most of this harm, if that is another one."""
        if not self._affects(harm):
            return None
        problem = self.problem._replace(objectives=(*self.problem.objectives, harm * -1))
        found = self._respond(problem, self.design)
        if found.gains is None:
            return None
        other = self._move(self._steadied(self.design, found.values))
        return replace(other, proven=found.proven, endless=found.endless)

    def _meets(self, values: Values, constraints: Sequence[Constraint]) -> bool:
        model = replace(self.to.model(), constraints=list(constraints))
        return not any(Evaluation(model, values).violations())

    def _as_good(
        self, problem: Problem, values: Values, other: Values, tolerance: float = REFUTED
    ) -> bool:
        one, two = self._at(values), self._at(other)
        return all(
            one.of(f) - two.of(f) <= tolerance * max(one.size(f), two.size(f))
            for f in problem.objectives
        )

    def _steadied(self, start: Values, values: Values) -> Values:
        """Take back the small steps from `start` that cost the group something. A solver's
        tolerance buys them at the flat top of a curve, and they are no tie."""
        steady = list(values)
        for n in self.player.variables:
            variable = self.model.variables[n]
            size = max(abs(start[n]), min(1.0, variable.high - variable.low))
            if variable.kind == "continuous" and abs(values[n] - start[n]) <= _SMALL_STEP * size:
                steady[n] = start[n]
        free = self._as_good(self.problem, values, tuple(steady), ROUNDING)
        allowed = self._meets(tuple(steady), self.problem.constraints)
        return tuple(steady) if allowed and not free else values
