"""The smallest parts of a model: one entry of a variable, and one comparison."""

from typing import Literal, NamedTuple

from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, label
from codemr_lang.tolerances import FEASIBLE

Relation = Literal["<=", ">=", "="]


class Variable(NamedTuple):
    """One entry of a variable. With `choices`, it takes only those values."""

    declaration: Declaration
    key: Key
    low: float
    high: float
    integer: bool = False
    choices: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        return label(self.declaration.name, self.key)

    @property
    def binary(self) -> bool:
        return self.integer and self.low >= 0 and self.high <= 1

    @property
    def kind(self) -> str:
        if self.choices:
            return "discrete"
        return "binary" if self.binary else "integer" if self.integer else "continuous"

    def nearest(self, value: float) -> float:
        """Return the value closest to this one that the variable can take."""
        if self.choices:
            return min(self.choices, key=lambda choice: abs(choice - value))
        value = min(max(value, self.low), self.high)
        return float(round(value) if self.integer else value)

    def admits(self, value: float) -> bool:
        """Tell whether the variable can take this value, but for a solver's tolerance."""
        nearest = self.nearest(value)
        size = 1 if self.integer else abs(nearest) or min(1, self.high - self.low)
        return not abs(value - nearest) > FEASIBLE * size


class Constraint(NamedTuple):
    """One comparison. A chain or a `within` band makes two with the same label."""

    declaration: Declaration
    key: Key
    left: Sum
    relation: Relation
    right: Sum
    when: Sum | None = None
    """If given, it is 0 or 1, and the comparison need hold only where it is 1."""

    @property
    def sums(self) -> list[Sum]:
        return [self.left, self.right, *filter(None, [self.when])]

    @property
    def label(self) -> str:
        name = label(self.declaration.name, self.key)
        return f"{name} shares" if self.declaration.kind == "variable" else name
