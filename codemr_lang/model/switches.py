"""Finds the binaries that switch a product off, as `open` does in `open * log(x)`.

Such a product is 0 while it is off, even if its other factor has no value. The evaluator and the
compiler both take this rule from here, so that they agree on which designs have a value.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from codemr_lang.model.expression import Operation, Sum
from codemr_lang.model.model import Model
from codemr_lang.model.operators import OPERATORS, domain_of


class Off(NamedTuple):
    """The state in which a term that is 0 or 1 has this value."""

    key: int
    value: int


Switch = frozenset[Off]
"""It is off if all these states hold: one for `b` or `1 - b`, and two for `a + b`."""


class Switches:
    """Knows the switches of each term. It goes by the declarations alone, so that no constraint
    changes what has a value."""

    def __init__(self, model: Model) -> None:
        self._operations = model.operations
        self._binary = {n for n, v in enumerate(model.variables) if model.declared.get(n, v).binary}
        self._of_term = {n: _while_0([n]) for n in self._binary}
        for n, operation in enumerate(model.operations if self._binary else ()):
            if self._is_binary(operation):
                self._binary.add(~n)
                self._of_term[~n] = _while_0([~n])
            elif found := self.of_operation(operation):
                self._of_term[~n] = found

    def of_operation(self, operation: Operation) -> frozenset[Switch]:
        """Return the switches of which each alone makes the operation 0."""
        factors = OPERATORS[operation.operator].factors
        return frozenset[Switch]().union(*(self.of(operation.arguments[n]) for n in factors))

    def of(self, factor: Sum) -> frozenset[Switch]:
        """Return the switches of which each alone makes the sum 0."""
        if not factor.terms or not factor.terms.keys() <= self._of_term.keys():
            return frozenset()
        binary = factor.terms.keys() <= self._binary
        if factor.constant:
            [(key, coefficient), *more] = factor.terms.items()
            negation = binary and not more and coefficient == -factor.constant
            return frozenset([frozenset([Off(key, 1)])] * negation)
        if binary:
            return _while_0(factor.terms)
        return frozenset.intersection(*(self._of_term[key] for key in factor.terms))

    def is_off(self, key: int, values: Sequence[float]) -> bool:
        """Tell whether this operation is switched off, given the value of each term before it."""
        switches = self.of_operation(self._operations[~key])
        return any(all(values[k] == value for k, value in switch) for switch in switches)

    def _is_binary(self, operation: Operation) -> bool:
        """Tell whether it reads only binaries and is 0 or 1 itself, like `min(1, a + b)`."""
        ranges = []
        for argument in operation.arguments:
            constant, weights = argument.constant, argument.terms.values()
            if not argument.terms.keys() <= self._binary or any(
                c % 1 for c in (constant, *weights)
            ):
                return False
            ends = (constant + sum(pick(c, 0) for c in weights) for pick in (min, max))
            ranges.append((next(ends), next(ends)))
        record = OPERATORS[operation.operator]
        if not record.whole([True], ranges) or domain_of(operation.operator, operation.arguments):
            return False
        low, high = record.bounds(*ranges)
        return low >= 0 and high <= 1


def _while_0(keys: Iterable[int]) -> frozenset[Switch]:
    return frozenset([frozenset(Off(key, 0) for key in keys)])
