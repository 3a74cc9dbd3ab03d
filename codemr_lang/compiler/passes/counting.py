"""Gives a goal that counts, such as the edges of a network, a whole number to stand for the count.

Weighed against other goals, a solver's bound may have 178.4 edges. Branching on any one edge only
moves the fraction to another. Branching on the count, at most 178 or at least 179, removes it.
"""

from collections.abc import Iterator
from dataclasses import replace

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Program, only_column, same_as
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Model

_FEWEST = 60  # binaries; among fewer, the fraction soon has nowhere to go
_FAR = 100  # a target of so many times the greatest count would drown it in rounding


class Counting(Pass[Program]):
    """Bounds the unwanted deviation by a count that may err on the unwanted side. Were it tied to
    its binaries by an equation, a solver's presolve would take it out again."""

    def apply(self) -> Program:
        old = self.before
        self.goals = [n for n in old.unwanted if _is_a_count(old, n)] if old.deviations[1:] else []
        self.after = _with_counts(old, self.goals) if self.goals else old
        return self.after

    def invert(self, point: Vector) -> Vector:
        """Make each count exact, so that the design is a good start whatever the weights."""
        point = point.copy()
        for column, binaries in self.after.counts.items():
            point[column] = point[list(binaries)].round().sum()
        return point

    def describe(self, model: Model) -> Iterator[str]:
        for goal in (model.goals[n] for n in self.goals):
            line = goal.declaration.span.line
            yield f"Line {line}: {goal.name}. It counts binaries, so the count is a whole number."


def _terms(program: Program, goal: int) -> dict[int, float]:
    under, over, row = program.deviations[goal]
    return {n: c for n, c in program.rows[row].terms.items() if n not in (under, over)}


def _is_a_count(program: Program, goal: int) -> bool:
    terms, limit = _terms(program, goal), program.rows[program.deviations[goal].row].limit
    return (
        not program.curved
        and len(terms) >= _FEWEST
        and len(set(terms.values())) == 1
        and all(program.integer[n] and (program.low[n], program.high[n]) == (0, 1) for n in terms)
        and program.meanings.keys().isdisjoint(terms)
        and abs(limit) < _FAR * abs(sum(terms.values()))
    )


def _with_counts(old: Program, goals: list[int]) -> Program:
    new = replace(old.copy(), counts={})
    for goal in goals:
        terms, (under, _, row), unwanted = (
            _terms(old, goal),
            old.deviations[goal],
            old.unwanted[goal],
        )
        total, step = Sum(dict.fromkeys(terms, 1.0)), next(iter(terms.values()))
        count = new.column(same_as(total), 0, len(terms), integer=True)
        new.counts[only_column(count)] = tuple(terms)
        sign = 1 if unwanted == under else -1
        new.require(count - total, "<=" if sign * step > 0 else ">=")
        new.require((count * step - old.rows[row].limit) * sign + term(unwanted), ">=")
    return new
