"""A quantity times a binary, in the tightest linear form that the constraints allow."""

from collections.abc import Hashable
from functools import cached_property

from codemr_lang.compiler import linearize
from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.exclusive import Exclusive
from codemr_lang.compiler.program import Program
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Model

ALONE = "a product with a binary, by its bounds"
SPLIT = "a split of the quantity among binaries that exclude each other"
SAME = "the quantity itself, which is 0 without that binary"


class Products:
    def __init__(self, model: Model, program: Program, bounds: Bounds, bodies: list[Sum]) -> None:
        self.model, self.program, self.bounds, self.bodies = model, program, bounds, bodies
        self.made: dict[tuple[Hashable, int], tuple[Sum, str]] = {}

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

    def of(self, quantity: Sum, form: Sum, column: int, selectors: list[Sum]) -> tuple[Sum, str]:
        """The quantity, whose columns are `form`, times a column that is 0 or 1. `selectors` are
        those of its discrete variable, if it is one of several."""
        identity, exclusive = quantity.identity(), self._exclusive
        if (identity, column) not in self.made:
            if exclusive.is_0_without(quantity, column):
                return form, SAME
            group, whole = [column], False
            if selectors:
                group, whole = [next(iter(selector.terms)) for selector in selectors], True
            elif choice := exclusive.among(column, partners := self._partners.get(identity, ())):
                whole = exclusive.takes_all(choice, quantity)
                group = [n for n in choice.binaries if whole or n in partners or n == column]
            bounds = self.bounds.of_argument(quantity)
            parts = linearize.split(self.program, list(map(term, group)), form, bounds, whole)
            for n, part in zip(group, parts, strict=True):
                self.made.setdefault((identity, n), (part, SPLIT if group[1:] else ALONE))
        return self.made[identity, column]
