"""Expanded expressions: sums over variables and over the operations that are not linear.

A term's key is a variable's position, or `~k` for the model's k-th operation. An operation refers
only to earlier ones, so a single loop evaluates or compiles them all, however deeply they nest.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from math import inf
from typing import Literal, NamedTuple

from codemr_lang.diagnostics import Span
from codemr_lang.tolerances import CANCELLED

Operator = Literal[
    "*",
    "unbounded *",
    "/",
    "^",
    "min",
    "max",
    "abs",
    "sqrt",
    "exp",
    "log",
    "sin",
    "cos",
    "asin",
    "atan",
    "floor",
    "round",
    "inside",
]
"""`operators.py` has a record for each. `inside(x, low, high)` is x, and has no value outside that
range. `unbounded *` is a product that the compiler made, and knows that it cannot make linear."""


class Sum:
    """A constant plus a coefficient times each term. Only whoever creates a sum may `add` to it."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, float] | None = None, constant: float = 0.0) -> None:
        self.terms = {} if terms is None else terms
        self.constant = constant

    def add(self, other: Sum | float, factor: float = 1.0) -> Sum:
        """Add a multiple of another sum in place. What cancels, as 0.1 + 0.2 - 0.3, is just 0."""
        if constant := factor * (other.constant if isinstance(other, Sum) else other):
            total = self.constant + constant
            self.constant = 0.0 if abs(total) < CANCELLED * abs(constant) else total
        if not isinstance(other, Sum):
            return self
        terms = self.terms
        if not terms and factor == 1:
            terms.update(other.terms)
            return self
        for key, coefficient in other.terms.items():
            if key not in terms:
                if factor:
                    terms[key] = factor * coefficient
            elif (
                abs(total := terms[key] + factor * coefficient) <= CANCELLED * abs(terms[key]) < inf
            ):
                del terms[key]
            else:
                terms[key] = total
        return self

    def __add__(self, other: Sum | float) -> Sum:
        return Sum(self.terms.copy(), self.constant).add(other)

    def __sub__(self, other: Sum | float) -> Sum:
        return Sum(self.terms.copy(), self.constant).add(other, -1.0)

    def __mul__(self, factor: float) -> Sum:
        if not factor:
            return Sum()
        return Sum({key: c * factor for key, c in self.terms.items()}, self.constant * factor)

    def identity(self) -> tuple[object, ...]:
        """Return a key that is the same for equal sums."""
        return self.constant, *sorted(self.terms.items())

    def __repr__(self) -> str:
        return f"Sum({self.terms}, {self.constant})"


class Operation(NamedTuple):
    """One nonlinear step of a model, with its place in the source."""

    operator: Operator
    arguments: tuple[Sum, ...]
    span: Span


def term(key: int) -> Sum:
    """Return the sum that is just the variable or the operation with this key."""
    return Sum({key: 1.0})


def total(sums: Iterable[Sum]) -> Sum:
    found = Sum()
    for part in sums:
        found.add(part)
    return found


def as_sum(value: Sum | float) -> Sum:
    return value if isinstance(value, Sum) else Sum(None, value)


def keys_in(
    sums: Iterable[Sum], operations: Sequence[Operation], known: Container[int] = ()
) -> set[int]:
    """Return the variables and operations that these sums depend on, up to the `known` ones."""
    found: set[int] = set()
    waiting = list(sums)
    while waiting:
        for key in waiting.pop().terms:
            if key not in known and key not in found:
                found.add(key)
                waiting += operations[~key].arguments if key < 0 else ()
    return found


def operations_among(keys: Iterable[int]) -> list[int]:
    """Return the keys of operations in the order in which they can be worked out."""
    return sorted((key for key in keys if key < 0), reverse=True)
