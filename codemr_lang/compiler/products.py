"""Makes a quantity times a binary linear, in the form that needs only the quantity's bounds."""

from collections.abc import Hashable

from codemr_lang.compiler import linearize
from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.program import Program
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Model

ALONE = "a product with a binary, by its bounds"


class Products:
    """Makes each such product of a program once. `bodies` are the constraints, as left - right."""

    def __init__(self, model: Model, program: Program, bounds: Bounds, bodies: list[Sum]) -> None:
        self.model, self.program, self.bounds, self.bodies = model, program, bounds, bodies
        self.made: dict[tuple[Hashable, int], tuple[Sum, str]] = {}

    def of(self, quantity: Sum, form: Sum, column: int, selectors: list[Sum]) -> tuple[Sum, str]:
        """Return a quantity, whose columns are `form`, times a 0-or-1 column, and how that was
        made. `selectors` are those of the column's discrete variable, if it is one of several."""
        if (key := (quantity.identity(), column)) not in self.made:
            for n, made in self._make(quantity, form, column, selectors).items():
                self.made.setdefault((key[0], n), made)
        return self.made[key]

    def _make(
        self, quantity: Sum, form: Sum, column: int, selectors: list[Sum]
    ) -> dict[int, tuple[Sum, str]]:
        """Make the product with this column, and with any others that come out of the same rows."""
        bounds = self.bounds.of_argument(quantity)
        [part] = linearize.split(self.program, [term(column)], form, bounds, whole=False)
        return {column: (part, ALONE)}
