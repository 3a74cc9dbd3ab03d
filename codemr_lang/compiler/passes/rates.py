"""A price that only ever multiplies one quantity gives way to the amount paid.

With p in L..U and q >= 0, the amount w = (p - L)·q is just any number in 0..(U - L)·q. A constraint
among several such prices holds for their amounts once it is multiplied by q. So the products are
linear in w and q, and p is w / q afterwards. The same goes for any rate, share or yield.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, chain
from typing import NamedTuple

from codemr_lang.compiler.matrix import Vector
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import GLOBALLY, Program, Row, only_column, result_of
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.intervals import of_sum
from codemr_lang.tolerances import LAST_DIGITS, NO_BOUND, SOLVER

HOW = "an amount in the place of a rate that multiplies nothing else"


class _Use(NamedTuple):
    """A definition that is rate × quantity, where the quantity cannot be negative."""

    position: int
    rate: Sum
    quantity: Sum


class _Group(NamedTuple):
    """Some rates of one quantity, with all the rows that they are in and all their products."""

    columns: list[int]
    rows: list[int]
    uses: list[_Use]


class _Amounts(NamedTuple):
    """The column of the amount for each rate of one quantity. `rows` tie the rates together."""

    columns: dict[int, int]
    quantity: Sum
    rows: list[int]


class Rates(Pass[Program]):
    """Puts amounts in the place of rates. These keep their columns and rows, so that each has a
    value where its quantity is 0."""

    def apply(self) -> Program:
        groups = list(_Finder(self.before).groups())
        new = _without_products(self.before, groups) if groups else self.before
        self.amounts = [_multiplied(self.before, new, group) for group in groups]
        return new

    def invert(self, point: Vector) -> Vector:
        """Take each rate from its amount, unless the quantity is too near 0 to tell it."""
        program, point = self.before, point.copy()
        for amounts, quantity, rows in self.amounts:
            size = quantity.constant + sum(c * point[n] for n, c in quantity.terms.items())
            if size > 0:
                rates = {
                    n: min(program.low[n] + max(point[amount], 0.0) / size, program.high[n])
                    for n, amount in amounts.items()
                }
                if all(_holds(program.rows[n], rates) for n in rows):
                    point[list(rates)] = list(rates.values())
        return point


def _without_products(program: Program, groups: list[_Group]) -> Program:
    gone = {use.position for group in groups for use in group.uses}
    stays = [n not in gone for n in range(len(program.definitions))]
    moved, staying = [0, *accumulate(stays)], iter(stays)
    return replace(
        program,
        low=list(program.low),
        high=list(program.high),
        integer=list(program.integer),
        rows=list(program.rows),
        meanings=dict(program.meanings),
        definitions=[d for d, kept in zip(program.definitions, stays, strict=True) if kept],
        blocks=[
            b._replace(definitions=range(moved[b.definitions.start], moved[b.definitions.stop]))
            for b in program.blocks
        ],
        rewrites=[
            r
            if r.linear or next(staying)
            else r._replace(how=r.how.replace(GLOBALLY, HOW), linear=True)
            for r in program.rewrites
        ],
    )


def _holds(row: Row, values: dict[int, float]) -> bool:
    parts = [-row.limit, *(c * values[n] for n, c in row.terms.items())]
    excess = sum(parts)
    miss = {"<=": excess, ">=": -excess, "=": abs(excess)}[row.relation]
    return miss <= SOLVER * max(map(abs, parts))


def _multiplied(old: Program, new: Program, group: _Group) -> _Amounts:
    quantity, amounts = group.uses[0].quantity, {}
    for n in group.columns:
        width = old.high[n] - old.low[n]
        meaning = result_of("*", term(n) - old.low[n], quantity)
        amount = new.column(meaning, 0.0, width and width * _range(old, quantity)[1])
        new.require(amount - quantity * width, "<=")
        amounts[n] = only_column(amount)

    def times_quantity(rate: Sum) -> Sum:
        parts = [rate.constant, *(c * old.low[n] for n, c in rate.terms.items())]
        least = sum(parts) if abs(sum(parts)) > LAST_DIGITS * max(map(abs, parts)) else 0.0
        return Sum({amounts[n]: c for n, c in rate.terms.items()}) + quantity * least

    for terms, relation, limit in (old.rows[n] for n in group.rows):
        new.require(times_quantity(Sum(terms, -limit)), relation)
    for use in group.uses:
        new.require(term(old.definitions[use.position].column) - times_quantity(use.rate), "=")
    return _Amounts(amounts, quantity, group.rows)


def _range(program: Program, expression: Sum) -> tuple[float, float]:
    return of_sum(expression, lambda n: (program.low[n], program.high[n]))


class _Finder:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.uses: dict[int, list[_Use]] = {}
        self.barred = {definition.column for definition in program.definitions}
        for position, (_, _, operator, arguments, *_) in enumerate(program.definitions):
            for side, rate in enumerate(arguments):
                use = operator == "*" and self._use(position, rate, arguments[1 - side])
                for n in rate.terms:
                    if use:
                        self.uses.setdefault(n, []).append(use)
                    else:
                        self.barred.add(n)
        self.rows: dict[int, list[int]] = {}
        for position, row in enumerate(program.rows if self.uses else ()):
            for n in row.terms:
                self.rows.setdefault(n, []).append(position)

    def _use(self, position: int, rate: Sum, quantity: Sum) -> _Use | None:
        """Scale a product so that its quantity starts with ±1, and q and 2q are seen to be one."""
        low, high = _range(self.program, quantity)
        if low < 0 < high or not quantity.terms:
            return None
        factor = math.copysign(quantity.terms[min(quantity.terms)], 1 if low >= 0 else -1)
        return _Use(position, rate * factor, quantity * (1 / factor))

    def groups(self) -> Iterator[_Group]:
        for first in self.uses:
            if group := self._group(first):
                self.barred.update(group.uses[0].quantity.terms)
                yield group

    def _group(self, first: int) -> _Group | None:
        """Collect all that rows and products tie to this column, if all are rates alike."""
        program, quantity = self.program, self.uses[first][0].quantity
        columns, seen, rows, uses = [first], {first}, set[int](), dict[int, _Use]()
        for n in columns:
            own = self.uses.get(n, [])
            fits = (
                not (n in self.barred or n in quantity.terms or program.integer[n])
                and program.high[n] - program.low[n] < NO_BOUND
                and all(use.quantity.identity() == quantity.identity() for use in own)
            )
            if not fits:
                break
            tied = [program.rows[row].terms for row in self.rows.get(n, ()) if row not in rows]
            for other in chain(*tied, *(use.rate.terms for use in own)):
                if other not in seen:
                    seen.add(other)
                    columns.append(other)
            rows.update(self.rows.get(n, ()))
            uses |= {use.position: use for use in own}
        self.barred |= seen  # whichever of them came first, the end would be the same
        return _Group(columns, sorted(rows), list(uses.values())) if fits else None
