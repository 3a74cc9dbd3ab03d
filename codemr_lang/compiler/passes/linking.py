"""Gives each variable that a binary switches off a link of its own to that binary.

`sum(ship) <= 5000 * open` lets a solver's bound serve a customer of 50 in full from a plant that is
1% open. Every design also meets `ship <= 50 * open`, and with that row the plant is paid in full.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from codemr_lang.compiler.matrix import Matrix
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Program, Row
from codemr_lang.model.model import Model
from codemr_lang.phrases import counted
from codemr_lang.tolerances import FEASIBLE

_WORTHWHILE = 2  # times as tight as what the rows already say
# A solver's own cuts do as well for a few: with its 278 links, the packaging example gains nothing.
_FEWEST = 500
_MOST_LINKS = 20_000  # more slow each linear program down by more than they save
_MOST_STEPS = 500_000  # chains of binaries take steps by the square of their length

_SIGNS = {"<=": [1], ">=": [-1], "=": [1, -1]}


class Linking(Pass[Program]):
    def apply(self) -> Program:
        program = self.before
        self.links = _links(program) if any(program.integer) and len(program.low) >= _FEWEST else []
        return replace(program, rows=[*program.rows, *self.links]) if self.links else program

    def describe(self, model: Model) -> Iterator[str]:
        ends = (tuple(model.variables[n].declaration.name for n in row.terms) for row in self.links)
        for (name, binary), count in Counter(ends).items():
            yield (
                f"The constraints keep {name} at 0 without {binary}. That is said for each entry, "
                f"in {counted(count, 'further row')}."
            )


def _links(program: Program) -> list[Row]:
    """Return the rows x <= U·b that are worth adding, or none if they are too few or too many."""
    chains, links = _Chains(program), list[Row]()
    for binary in chains.supplied_by:
        if program.integer[binary] and program.high[binary] == 1 and binary not in program.meanings:
            links += chains.links_to(binary)
            if len(links) > _MOST_LINKS or chains.steps > _MOST_STEPS:
                return []
    return links if len(links) >= _FEWEST else []


class _Chains:
    """The rows that say Σ a·x <= Σ c·y of columns that start at 0. Without any y, there is no x."""

    def __init__(self, program: Program) -> None:
        self.program, self.steps = program, 0
        self.takers: list[dict[int, float]] = []
        self.suppliers: list[int] = []
        """How many y each row has."""
        self.supplied_by: dict[int, list[tuple[int, float]]] = {}
        """For each y, its rows and its c in them."""
        for terms, relation, limit in program.rows:
            if not limit and not any(program.low[n] for n in terms):
                for sign in _SIGNS[relation]:
                    self._add({n: sign * c for n, c in terms.items()})

    @cached_property
    def most(self) -> list[float]:
        return list(map(float, Matrix(self.program).sure_ranges()[1]))

    def _add(self, terms: dict[int, float]) -> None:
        suppliers = [n for n, c in terms.items() if c < 0]
        for n in suppliers:
            self.supplied_by.setdefault(n, []).append((len(self.takers), -terms[n]))
        self.takers.append({n: c for n, c in terms.items() if c > 0})
        self.suppliers.append(len(suppliers))

    def links_to(self, binary: int) -> Iterator[Row]:
        """Follow what is 0 without this binary. `reach` has the M of each x <= M·b that the rows
        imply. Integers go first, as the link of a lane's binary also serves the lane's flow."""
        program, reach, queue = self.program, {binary: 1.0}, [(False, binary)]
        supplies: dict[int, list[float]] = {}
        while queue:
            _, column = heapq.heappop(queue)
            most = self.most[column]
            if program.integer[column] and most < math.inf:
                most = float(math.floor(most + FEASIBLE))
            if 0 < _WORTHWHILE * most < reach[column] and column not in program.meanings:
                reach[column] = most
                yield Row({column: 1.0, binary: -most}, "<=", 0.0)
            for row, c in self.supplied_by.get(column, ()):
                supplies.setdefault(row, []).append(c * reach[column])
                self.steps += 1
                if len(supplies[row]) == self.suppliers[row]:
                    supply = sum(supplies[row])
                    self.steps += len(self.takers[row])
                    for n, a in self.takers[row].items():
                        if n not in reach:
                            heapq.heappush(queue, (not program.integer[n], n))
                        reach[n] = min(reach.get(n, math.inf), supply / a)
