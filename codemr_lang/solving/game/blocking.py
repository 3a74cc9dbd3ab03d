"""Adapts a response to what other groups block, so that its cut is strong far from where it arose.

These are the lifted interdiction cuts of Fischetti, Ljubić, Monaci and Sinnl (2019).
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.model.expression import Sum, as_sum, term
from codemr_lang.model.model import Constraint
from codemr_lang.solving.game.extension import Problem, excesses
from codemr_lang.solving.game.response import Values
from codemr_lang.tolerances import NOISE


class _Link(NamedTuple):
    """A linear constraint on one of the group's variables and one binary of another group."""

    own: int
    other: int
    constraint: Constraint


class Blocking:
    """The ways in which one group can be blocked. `bounds` are the variables' own."""

    def __init__(self, problem: Problem, bounds: Bounds) -> None:
        self.problem, self.bounds, self.variables = problem, bounds, bounds.model.variables
        self.links, own = list[_Link](), set(problem.variables)
        for c in problem.constraints:
            keys = {key for part in c.sums for key in part.terms}
            if len(keys) == 2 and min(keys) >= 0 and len(keys & own) == 1:
                [n], [other] = keys & own, keys - own
                if self.variables[other].binary and (c.left - c.right).terms.get(n):
                    self.links.append(_Link(n, other, c))
        self.rows = [(excess, c.when) for c in problem.constraints for excess in excesses(c)]

    def giving_way(self, values: Values) -> Iterator[tuple[int, Sum]]:
        """Yield each variable of a response that can be blocked, as a formula that gives way."""
        for n, other, c in self.links:
            body, flipped, variable = c.left - c.right, 1.0 - values[other], self.variables[n]
            if c.when and c.when.constant + c.when.terms.get(other, 0.0) * flipped < 0.5:
                continue
            edge = -(body.constant + body.terms.get(other, 0.0) * flipped) / body.terms[n]
            over = (values[n] - edge) * body.terms[n]
            if {"<=": over, ">=": -over, "=": abs(over)}[c.relation] > 0:
                if variable.integer:
                    edge = math.floor(edge + NOISE) if edge < values[n] else math.ceil(edge - NOISE)
                yield n, _changed(other, values) * (variable.nearest(edge) - values[n]) + values[n]

    def further_gain(self, costs: Sum, values: Values, forms: Mapping[int, Sum]) -> Sum:
        """Return a sure change in linear costs, from taking up the blocked binaries once they are
        free: each in addition, or else in place of a poorer one. `forms` is the response."""
        if any(
            key < 0 for part in (costs, *(excess for excess, _ in self.rows)) for key in part.terms
        ):
            return Sum()
        cost = costs.terms.get
        binaries = [n for n in self.problem.variables if self.variables[n].binary]
        spare = [
            n
            for n in sorted(binaries, key=lambda n: -cost(n, 0.0))
            if values[n] and cost(n, 0.0) <= 0
            if all(excess.terms.get(n, 0.0) >= 0 for excess, _ in self.rows)
        ]
        worst = [_with(excess, forms) for excess, _ in self.rows]
        switching = {key for _, when in self.rows if when for key in when.terms}
        blocked = {x.own: x.other for x in self.links if x.own in binaries and not values[x.own]}
        gain = Sum()
        for n in sorted(blocked.keys() - switching, key=lambda n: (cost(n, 0.0), n)):
            free = _changed(blocked[n], values)
            for old in (None, *spare) if not forms[n].terms else ():
                change = cost(n, 0.0) - (0.0 if old is None else cost(old, 0.0))
                if change >= 0:
                    break
                if old not in switching and (rows := self._taken_up(n, old, free, worst, forms)):
                    worst, spare = rows, [other for other in spare if other != old]
                    gain.add(free, change)
                    break
        return gain

    def _taken_up(
        self, new: int, old: int | None, free: Sum, worst: list[Sum], forms: Mapping[int, Sum]
    ) -> list[Sum] | None:
        """Return the most that each constraint is exceeded by, with `new` in place of `old` while
        it is `free`. Return None if one of them could then fail."""
        found, taken = list(worst), as_sum(1.0) - free
        for at, (excess, when) in enumerate(self.rows):
            if (need := excess.terms.get(new, 0.0)) <= 0:
                continue
            if when and when.identity() == taken.identity():
                continue
            found[at] = worst[at] + free * need
            if old is not None:
                found[at].add(taken - forms[old], excess.terms.get(old, 0.0))
            if self.bounds.of(found[at])[1] > 0:
                return None
        return found


def _changed(binary: int, values: Values) -> Sum:
    """Return the sum that is 1 where a binary differs from its value in this design."""
    return as_sum(1.0) - term(binary) if values[binary] else term(binary)


def _with(expression: Sum, forms: Mapping[int, Sum]) -> Sum:
    found = Sum(None, expression.constant)
    for key, coefficient in expression.terms.items():
        found.add(forms.get(key) or term(key), coefficient)
    return found
