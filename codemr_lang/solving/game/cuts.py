"""Adds a cut to the master problem once a group has found a better response than it was given.

The cut says: wherever that response is open to the group, the group does at least as well as with
it. That holds in every stable design, and fails in the one that was found.

A response need not be fixed numbers, and a cut is the stronger for each way in which it adapts:

- It gives way to what other groups block, and takes up what they set free: see `blocking.py`.
- It may leave as they are the variables that it need not change.
- Only the whole numbers may be fixed, with the rest chosen anew by their own optimality conditions,
  after Zeng and An (2014).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from codemr_lang.compiler.steps import Steps
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Sum, as_sum, keys_in, term
from codemr_lang.model.model import Model
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.substitution import Substitution
from codemr_lang.solving.game.blocking import Blocking
from codemr_lang.solving.game.conditions import add_conditions
from codemr_lang.solving.game.extension import Extension, Problem, excesses
from codemr_lang.solving.game.response import Values
from codemr_lang.tolerances import FEASIBLE, NOISE, RULED_OUT


class BetterResponse(NamedTuple):
    """A better response of one player: the design with it, and the objective that it gains on."""

    player: int
    values: Values
    gains: int
    stays: frozenset[int] = frozenset()
    """The variables that it leaves as they are, in whichever design."""


class _Excuse(NamedTuple):
    """A reason for the group not to take a response: `excess` is above 0, while `when` is 1. It is
    judged against `size`."""

    excess: Sum
    size: float
    when: Sum | None = None


class Cuts:
    """Adds one player's cuts to an extension of `model`. `margin` is a variable that is 1 while
    a response must miss a constraint clearly to be ruled out, and 0 for a bound."""

    def __init__(self, to: Extension, model: Model, problem: Problem, margin: Sum) -> None:
        self.to, self.model, self.problem, self.margin = to, model, problem, margin
        self.declared, self.own_bounds = to.bounds(()), to.bounds(problem.constraints)
        self.continuous = [n for n in problem.variables if to.variables[n].kind == "continuous"]
        self.blocking = Blocking(problem, self.declared)
        self.copied: set[object] = set()
        self.narrow: list[tuple[Sum, float]] = []
        """Each excess that can be above 0 by any amount, with the least that counts."""
        others = keys_in(problem.sums, to.operations).difference(problem.variables)
        self.is_rough = bool(self.continuous) and any(
            n >= 0 and to.variables[n].kind == "continuous" for n in others
        )
        """Whether both sides have ranges to choose from, so that no number of cuts may do."""
        self.may_copy = (
            self.is_rough
            and len(self.continuous) < len(problem.variables)
            and all(self.own_bounds.of(f)[0] > -math.inf for f in problem.objectives)
        )

        self.tied = {
            key
            for c in problem.constraints
            if c.relation == "=" and to.reads(c.sums, (n for n in others if n >= 0))
            for key in keys_in(c.sums, to.operations).intersection(problem.variables)
        }
        """The variables in an equation with another group's, which fixed numbers seldom meet."""

    def staying(self, design: Values, response: Values) -> frozenset[int]:
        """Return the variables that a cut had better leave as they are: the tied whole numbers
        that the response does not change, and the continuous ones if it need not change them."""
        same = {n for n in self.tied if design[n] == response[n]}.difference(self.continuous)
        if self.may_copy:
            mixed = [design[n] if n in self.continuous else x for n, x in enumerate(response)]
            kept, moved = self._at(mixed), self._at(response)
            if not any(kept.violations()) and all(
                kept.of(f) - moved.of(f) <= NOISE * moved.size(f) for f in self.problem.objectives
            ):
                same.update(self.continuous)
        return frozenset(same)

    def _at(self, values: Sequence[float]) -> Evaluation:
        """Evaluate the group's own problem at a design of the model as it was written."""
        rest = [variable.nearest(0.0) for variable in self.model.variables[len(values) :]]
        own = replace(self.model, constraints=list(self.problem.constraints))
        return Evaluation(own, [*values, *rest])

    def add(self, better: BetterResponse) -> None:
        """Add the cut, if there is one that is sure to hold."""
        to, problem, values = self.to, self.problem, better.values
        forms = {n: as_sum(values[n]) for n in problem.variables}
        forms |= dict(self.blocking.giving_way(values)) | {n: term(n) for n in better.stays}
        whole = (
            better.gains,
            *(f.identity() for n, f in forms.items() if n not in self.continuous),
        )
        copies = []
        if self.may_copy and whole not in self.copied and self.continuous[0] not in better.stays:
            self.copied.add(whole)
            for n in self.continuous:
                copies.append(len(to.variables))
                forms[n] = to.variable(self.own_bounds.low[n], self.own_bounds.high[n])
        before = len(to.operations)
        same = {n: term(n) for n in range(len(self.model.variables))}
        instead = Substitution(self.model.operations, same | forms, to.operations).of
        if not self._always_defined([*map(instead, problem.sums)], before):
            return

        at = self._at(values)
        excuses = [
            _Excuse(instead(excess), _size(at, c.left, c.right), c.when and instead(c.when))
            for c in problem.constraints
            if any(instead(part).identity() != part.identity() for part in c.sums)
            for excess in excesses(c)
        ]
        objectives = problem.objectives[: better.gains + 1]
        if copies:
            excuses = self._best_copy(copies, excuses, tuple(map(instead, objectives)))
        excuses += [_Excuse(instead(f) - f, _size(at, f)) for f in objectives[:-1]]
        clipped = self._clipped(objectives[-1])
        reached = instead(objective := clipped or objectives[-1])
        if not (copies or better.gains or better.stays):
            reached += self.blocking.further_gain(objective, values, forms)
        if clipped and (copies or self.declared.of(reached)[0] < 0):
            reached = to.formula("max", 0.0, reached)  # past its target, the group is content
        self._unless(excuses, objective, reached)

    def _clipped(self, expression: Sum) -> Sum | None:
        """Return x, if the sum is just `max(0, x)` and x is linear."""
        key = next(iter(expression.terms), 0)
        if key >= 0 or expression.identity() != term(key).identity():
            return None
        operator, (floor, *rest), _ = self.to.operations[~key]
        plain = operator == "max" and len(rest) == 1 and not (floor.terms or floor.constant)
        return rest[0] if plain and min(rest[0].terms, default=0) >= 0 else None

    def _always_defined(self, sums: list[Sum], first_new: int) -> bool:
        """Tell whether a response has a value for all designs. If not, its formulas alone would
        rule out those where it has none."""
        operations = self.to.operations
        new = [operations[~key] for key in keys_in(sums, operations) if ~key >= first_new]
        bounds = self.to.bounds(self.model.constraints) if new else self.own_bounds
        for operator, arguments, _ in new:
            ranges = list(map(bounds.of_argument, arguments))
            domain = OPERATORS[operator].domain(*ranges)
            if domain and domain.excludes(*ranges[domain.argument]):
                return False
        return all(math.isfinite(part.constant) for part in sums)

    def _best_copy(
        self, copies: list[int], excuses: list[_Excuse], objectives: tuple[Sum, ...]
    ) -> list[_Excuse]:
        """Make the copies miss the constraints as little as they can, and then do their best.
        Return the excuses, with that least miss in place of those that the copies affect."""
        to, fixed, rows = self.to, [], []
        bounds = to.bounds(())
        reach = max((bounds.of(x.excess)[1] / x.size for x in excuses), default=0.0)
        own, miss = (*copies, len(to.variables)), to.variable(0.0, max(1.0, reach))
        for excuse in excuses:
            if to.reads([excuse.excess], copies):
                to.require(excuse.excess, "<=", miss * excuse.size, excuse.when)
                rows.append(to.constraints[-1])
            else:
                fixed.append(excuse)
        add_conditions(to, Problem(own, tuple(rows), (miss, *objectives)), to.bounds(()))
        return [*fixed, _Excuse(miss, 1.0)]

    def _unless(self, excuses: list[_Excuse], objective: Sum, instead: Sum) -> None:
        """Require that the objective is at most `instead`, unless one of the excuses holds."""
        to, switches = self.to, Sum()
        bounds, steps = to.bounds(()), Steps(to.model())
        for excess, size, when in excuses:
            step = steps.between(excess)
            if step and step > 10 * NOISE * size:  # the least value above 0 that it can take
                least = excess.constant % float(step)
                needed = as_sum(least := least if least > NOISE * size else float(step))
            else:
                needed = self.margin * (least := RULED_OUT * size)
            counts = FEASIBLE * size if needed.terms else least * (1 - NOISE)
            most = bounds.of(_while_on(excess, when))[1]
            if most >= counts and (not when or bounds.of(when)[1] > 0):
                self.narrow += [(excess, least)] if needed.terms else []
                switches.add(switch := to.switch())
                to.require(needed, "<=", excess, when=switch)
                if when:
                    to.require(switch, "<=", when)
        if len(switches.terms) > 1:
            to.require(switches, "=", switches := to.switch())
        to.require(
            objective, "<=", instead, when=as_sum(1.0) - switches if switches.terms else None
        )


def _size(design: Evaluation, *sums: Sum) -> float:
    """Return the largest term of these sums at a design, or if all are 0, their least number."""
    size = max(max(design.size(part), abs(part.constant)) for part in sums)
    return max(size, min((abs(c) for part in sums for c in part.terms.values()), default=1.0))


def _while_on(excess: Sum, when: Sum | None) -> Sum:
    """Return a sum as it is while a switch is 1, with a number in place of that switch's binary."""
    if when is None or len(when.terms) != 1:
        return excess
    [(key, coefficient)] = when.terms.items()
    return excess - (when - 1) * (excess.terms.get(key, 0.0) / coefficient)
