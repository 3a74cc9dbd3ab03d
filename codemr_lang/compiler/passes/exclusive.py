"""Finds which binaries exclude each other, and which quantities they switch off."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Model


class Choice(NamedTuple):
    """Binaries of which at most one is 1. One is 1 for certain if `whenever` is: that is a binary's
    key, True for always, or False if nothing is known."""

    binaries: tuple[int, ...]
    whenever: int | bool


class Exclusive:
    def __init__(self, model: Model, bodies: list[Sum], low: list[float]) -> None:
        self.binary = [variable.binary for variable in model.variables]
        self.choices: dict[int, list[Choice]] = {}
        self.needs: dict[int, set[int]] = {}
        """For a quantity, the binaries without which it is 0."""
        for constraint, body in zip(model.constraints, bodies, strict=True):
            if min(body.terms, default=-1) < 0:
                continue
            for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[constraint.relation]:
                if constraint.when is None:
                    self._read(body * sign, constraint.relation == "=", low)
                elif (off := _off_switch(constraint.when)) is not None and off not in body.terms:
                    self._read_switch(body * sign + Sum({off: -1.0}), low)

    def _read(self, body: Sum, equal: bool, low: list[float]) -> None:
        """Note what the constraint body <= 0 says of the binaries in it."""
        if any(self.binary[key] for key in body.terms):
            self._read_switch(body, low)
            for choice in self._choice(body, equal):
                for key in choice.binaries:
                    self.choices.setdefault(key, []).append(choice)

    def _read_switch(self, body: Sum, low: list[float]) -> None:
        """Note a constraint Σ c·x <= M·b with no x below 0, by which each x is 0 without b."""
        right = [key for key, c in body.terms.items() if c < 0]
        left = [key for key, c in body.terms.items() if c > 0]
        if len(right) == 1 and self.binary[right[0]] and not body.constant:
            for key in left if all(low[key] >= 0 for key in left) else ():
                self.needs.setdefault(key, set()).add(right[0])

    def _choice(self, body: Sum, equal: bool) -> Iterator[Choice]:
        """Recognise a constraint Σ b <= 1 or Σ b <= s, with any common coefficient."""
        sizes = set(map(abs, body.terms.values()))
        left = tuple(key for key, c in body.terms.items() if c > 0)
        right = [key for key, c in body.terms.items() if c < 0]
        if len(left) > 1 and len(sizes) == 1 and all(self.binary[key] for key in body.terms):
            if not right and -body.constant in sizes:
                yield Choice(left, equal)
            elif len(right) == 1 and not body.constant:
                yield Choice(left, right[0] if equal else False)

    def among(self, binary: int, others: Iterable[int]) -> Choice | None:
        """Return the choice of this binary that has most of the others in it, if it has any."""
        wanted = set(others) - {binary}
        best = max(
            self.choices.get(binary, ()),
            key=lambda choice: (
                len(wanted.intersection(choice.binaries)),
                choice.whenever is not False,
            ),
            default=None,
        )
        return best if best and wanted.intersection(best.binaries) else None

    def is_0_without(self, quantity: Sum, binary: int) -> bool:
        needs = (self.needs.get(key, ()) for key in quantity.terms)
        return not quantity.constant and all(binary in needed for needed in needs)

    def takes_all(self, choice: Choice, quantity: Sum) -> bool:
        """Tell whether the quantity is 0 unless one of the choice's binaries is 1."""
        if isinstance(choice.whenever, bool):
            return choice.whenever
        return self.is_0_without(quantity, choice.whenever)


def _off_switch(when: Sum) -> int | None:
    """Return the b of `when not b`. With x <= 0, that says what x <= M·b does."""
    if when.constant == 1 and list(when.terms.values()) == [-1] and min(when.terms) >= 0:
        return min(when.terms)
    return None
