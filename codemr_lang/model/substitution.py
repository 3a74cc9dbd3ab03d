"""Puts other sums in the place of the variables in a model's expressions."""

from collections.abc import Mapping, Sequence

from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Sum, term
from codemr_lang.model.operators import OPERATORS


class Substitution:
    """Rewrites sums, given a sum for each variable in `forms`, and perhaps for some operations.
    What is still an operation then is
    added to `made`, unless `made` began as a copy of the old ones and that one has not changed."""

    def __init__(
        self, old: Sequence[Operation], forms: Mapping[int, Sum], made: list[Operation]
    ) -> None:
        self.forms = dict(forms)
        for n, operation in enumerate(old):
            if ~n in self.forms:
                continue
            arguments = tuple(map(self.of, operation.arguments))
            same = n < len(made) and made[n] is operation
            if same and all(map(_equal, arguments, operation.arguments)):
                self.forms[~n] = term(~n)
            elif (form := _folded(operation, arguments)) is not None:
                self.forms[~n] = form
            else:
                self.forms[~n] = term(~len(made))
                made.append(operation._replace(arguments=arguments))

    def of(self, expression: Sum) -> Sum:
        total = Sum(None, expression.constant)
        for key, coefficient in expression.terms.items():
            total.add(self.forms[key], coefficient)
        return total


def _equal(one: Sum, other: Sum) -> bool:
    return one.terms == other.terms and one.constant == other.constant


def _folded(operation: Operation, arguments: tuple[Sum, ...]) -> Sum | None:
    """Return the operation as a plain sum, if numbers among its arguments have made it one."""
    first, last = arguments[0], arguments[-1]
    factors = (arguments[n] for n in OPERATORS[operation.operator].factors)
    if any(not (factor.terms or factor.constant) for factor in factors):
        return Sum()  # it may be switched off, and then the rest need have no value
    if not any(argument.terms for argument in arguments):
        return Sum(None, apply(operation.operator, [a.constant for a in arguments]))
    if operation.operator == "max" and not arguments[1:]:  # a quantity over futures, in the plan
        return first
    if operation.operator == "*" and not (first.terms and last.terms):
        return first * last.constant if first.terms else last * first.constant
    if operation.operator == "/" and last.constant and not last.terms:
        return first * (1 / last.constant)
    return None
