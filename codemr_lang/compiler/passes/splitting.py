"""A quantity times each of several binaries that exclude each other is a split of the quantity.

One set of rows then serves them all, and a solver's bound is tighter than with rows for each.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

from codemr_lang.compiler import linearize
from codemr_lang.compiler.passes.base import Draft, Pass
from codemr_lang.compiler.passes.exclusive import Exclusive
from codemr_lang.compiler.products import ALONE, Products
from codemr_lang.compiler.program import only_column
from codemr_lang.model.expression import Sum, term

SPLIT = "a split of the quantity among binaries that exclude each other"
SAME = "the quantity itself, which is 0 without that binary"


class Splitting(Pass[Draft]):
    def apply(self) -> Draft:
        return replace(self.before, products=_SplitProducts)


class _SplitProducts(Products):
    @cached_property
    def _exclusive(self) -> Exclusive:
        return Exclusive(self.model, self.bodies, self.bounds.low)

    @cached_property
    def _partners(self) -> dict[Hashable, set[int]]:
        """For each factor, the terms that it is multiplied by."""
        found: dict[Hashable, set[int]] = {}
        for operator, arguments, _ in self.model.operations:
            for one, other in (arguments, arguments[::-1]) if operator == "*" else ():
                found.setdefault(one.identity(), set()).update(other.terms)
        return found

    def _make(
        self, quantity: Sum, form: Sum, column: int, selectors: list[Sum]
    ) -> dict[int, tuple[Sum, str]]:
        exclusive, partners = self._exclusive, self._partners.get(quantity.identity(), set())
        if exclusive.is_0_without(quantity, column):
            return {column: (form, SAME)}
        group, whole = [column], False
        if selectors:
            group, whole = list(map(only_column, selectors)), True
        elif choice := exclusive.among(column, partners):
            whole = exclusive.takes_all(choice, quantity)
            group = [n for n in choice.binaries if whole or n in partners or n == column]
        bounds = self.bounds.of_argument(quantity)
        parts = linearize.split(self.program, list(map(term, group)), form, bounds, whole)
        how = SPLIT if group[1:] else ALONE
        return {n: (part, how) for n, part in zip(group, parts, strict=True)}
