"""Gives a goal that counts, such as the edges of a network, whole numbers to stand for the count.

Weighed against other goals, a solver's bound may have 178.4 edges. Branching on any one edge only
moves the fraction to another. Branching on the count, at most 178 or at least 179, removes it.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Meaning, Program
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Model

_FEWEST = 200  # binaries; among fewer, the fraction soon has nowhere to go
_FAR = 100  # a target of so many times the greatest count would drown it in rounding


class Counting(Pass[Program]):
    """Bounds each deviation by a whole number that may err only so as to make the deviation larger.
    Were that tied to the binaries by an equation, a solver's presolve would take it out again."""

    def apply(self) -> Program:
        old, goals = self.before, range(len(self.before.deviations))
        self.goals = [n for n in goals if _is_a_count(old, n)] if goals[1:] else []
        new = _with_counts(old, self.goals) if self.goals else old
        self.counts = counts(new)
        return new

    def invert(self, point: Vector) -> Vector:
        """Make each count exact, so that the design is a good start whatever the weights."""
        point = point.copy()
        for column, binaries in self.counts.items():
            point[column] = point[binaries].round().sum()
        return point

    def describe(self, model: Model) -> Iterator[str]:
        for goal in (model.goals[n] for n in self.goals):
            line = goal.declaration.span.line
            yield f"Line {line}: {goal.name}. It counts binaries, so the count is a whole number."


def counts(program: Program) -> dict[int, list[int]]:
    """Return each column that this pass has added, with the binaries that it counts."""
    meanings = program.meanings.items()
    return {n: list(of[0].terms) for n, (function, of) in meanings if function is _count}


def _count(at: list[float]) -> float:
    return at[0]


def _terms(program: Program, goal: int) -> dict[int, float]:
    under, over, row = program.deviations[goal]
    return {n: c for n, c in program.rows[row].terms.items() if n not in (under, over)}


def _is_a_count(program: Program, goal: int) -> bool:
    terms, limit = _terms(program, goal), program.rows[program.deviations[goal].row].limit
    return (
        len(terms) >= _FEWEST
        and not program.curved
        and len(set(terms.values())) == 1
        and all(program.integer[n] and (program.low[n], program.high[n]) == (0, 1) for n in terms)
        and program.meanings.keys().isdisjoint(terms)
        and abs(limit) < _FAR * abs(sum(terms.values()))
    )


def _with_counts(old: Program, goals: list[int]) -> Program:
    growing = "low", "high", "integer", "rows", "meanings"
    new = replace(old, **{name: copy(getattr(old, name)) for name in growing})
    for goal in goals:
        terms, (under, over, row) = _terms(old, goal), old.deviations[goal]
        total, step = Sum(dict.fromkeys(terms, 1.0)), next(iter(terms.values()))
        for deviation, sign in (under, 1), (over, -1):
            count = new.column(Meaning(_count, (total,)), 0, len(terms), integer=True)
            new.require(count - total, "<=" if sign * step > 0 else ">=")
            new.require((count * step - old.rows[row].limit) * sign + term(deviation), ">=")
    return new
