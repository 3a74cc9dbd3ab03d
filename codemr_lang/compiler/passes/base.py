"""What every pass of the compiler offers, and the record that the first passes work on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.declared_bounds import declared_bounds
from codemr_lang.compiler.products import Products
from codemr_lang.compiler.program import Meaning
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model

if TYPE_CHECKING:
    from codemr_lang.compiler.matrix import Vector

T = TypeVar("T")


@dataclass(frozen=True)
class Draft:
    """A model on its way to a program, with what the passes so far have decided about it."""

    model: Model
    meanings: dict[int, Meaning] = field(default_factory=dict)
    """What each variable stands for that a pass has added."""
    factored: frozenset[int] = frozenset()
    """The products whose second factor is a sum that must stay whole."""
    bounds: Callable[[Model, list[Sum]], Bounds] = declared_bounds
    """How the range of each term is found, from the model and its constraints as left - right."""
    products: type[Products] = Products
    """How a product with a binary is made linear."""


class Pass(ABC, Generic[T]):
    """One rewriting of a draft or a program, which keeps every design and what it is worth.

    Variables, constraints and goals keep their positions. Whatever a pass adds comes after them.
    """

    optional: ClassVar[bool] = True
    """Whether it only helps the solver, so that the plain route leaves it out."""

    def __init__(self, before: T) -> None:
        self.before = before

    @classmethod
    def name(cls) -> str:
        return cls.__name__.lower()

    @abstractmethod
    def apply(self) -> T:
        """Make the problem after the pass. The one before it stays as it is."""

    def invert(self, point: Vector) -> Vector:
        """Turn a solver's point for the problem after the pass into one for that before it."""
        return point

    def describe(self, model: Model) -> Iterator[str]:
        """Tell `msn explain` what was done, beyond what `Program.rewrites` says of each formula."""
        return iter(())
