"""Products that share a factor become one:  Σ c·(a·x) = a·(Σ c·x).

A price times the amount for each plant is then one product with the total, and a solver's bound on
it is far tighter. That pays only if it leaves fewer products, so each must always come with the
same others, in the same proportions.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace

from codemr_lang.compiler.passes.base import Draft, Pass
from codemr_lang.model.editing import with_sums
from codemr_lang.model.expression import Operation, Sum, term
from codemr_lang.model.model import Model
from codemr_lang.tolerances import LAST_DIGITS

Group = dict[int, float]
"""Products by their keys, with their coefficients."""


class Factoring(Pass[Draft]):
    def apply(self) -> Draft:
        model = self.before.model
        sides = _shared_sides(model)
        if not (groups := _groups(model, sides) if sides else {}):
            return self.before
        model, products = _factored(model, sides, groups)
        return replace(self.before, model=model, factored=frozenset(products))


def _factored(
    model: Model, sides: dict[int, int], groups: dict[int, Group]
) -> tuple[Model, set[int]]:
    """Return the model with one product for each group, and their keys. The sum comes second."""
    operations: list[Operation] = []
    renamed: dict[int, Sum] = {}
    new: set[int] = set()

    def product(first: int) -> Sum:
        total = Sum()
        for key, share in groups[first].items():
            total.add(rewritten(model.operations[~key].arguments[1 - sides[key]]), share)
        old = model.operations[~first]
        operations.append(old._replace(arguments=(rewritten(old.arguments[sides[first]]), total)))
        new.add(~(len(operations) - 1))
        return term(~(len(operations) - 1))

    def rewritten(expression: Sum) -> Sum:
        result = Sum(None, expression.constant)
        for key, coefficient in expression.terms.items():
            if key in groups and key not in renamed:
                renamed[key] = product(key)
            if key >= 0 or key in renamed:  # the rest of a group comes with its first
                result.add(renamed.get(key, term(key)), coefficient)
        return result

    grouped = {key for group in groups.values() for key in group}
    for position, operation in enumerate(model.operations):
        if ~position not in grouped:
            operations.append(
                operation._replace(arguments=tuple(map(rewritten, operation.arguments)))
            )
            renamed[~position] = term(~(len(operations) - 1))
    return replace(with_sums(model, rewritten), operations=operations), new


def _shared_sides(model: Model) -> dict[int, int]:
    """Choose the factor of each product that more products of one sum share. Products with a binary
    are linear anyway, and those with a squared variable may be part of a convex whole."""
    squared = {k for o in model.operations if o.operator == "^" for k in o.arguments[0].terms}

    def is_quantity(argument: Sum) -> bool:
        keys = argument.terms
        variables = (model.variables[key] for key in keys if key >= 0)
        return squared.isdisjoint(keys) and any(not (v.binary or v.choices) for v in variables)

    products = {
        ~n: [argument.identity() for argument in arguments]
        for n, (operator, arguments, _) in enumerate(model.operations)
        if operator == "*" and all(map(is_quantity, arguments))
    }
    counts: Counter[Hashable] = Counter()
    for expression in _sums(model) if products else ():
        counts |= Counter(factor for key in expression.terms for factor in products.get(key, ()))
    return {
        key: int(counts[b] > counts[a])
        for key, (a, b) in products.items()
        if max(counts[a], counts[b]) > 1
    }


def _groups(model: Model, sides: dict[int, int]) -> dict[int, Group]:
    """Group the products that always come together, by the first, whose coefficient counts as 1."""
    seen: dict[int, Group] = {}
    spoilt: set[int] = set()
    for expression in _sums(model):
        by_factor: dict[Hashable, Group] = {}
        for key in sorted(sides.keys() & expression.terms.keys(), reverse=True):
            factor = model.operations[~key].arguments[sides[key]].identity()
            by_factor.setdefault(factor, {})[key] = expression.terms[key]
        for group in by_factor.values():
            lead = next(iter(group.values()))
            shares = {key: coefficient / lead for key, coefficient in group.items()}
            for other in {id(found): found for key in group if (found := seen.get(key))}.values():
                if not _alike(shares, other):
                    spoilt |= shares.keys() | other.keys()
            seen |= {key: shares for key in shares if key not in seen}
    return {
        key: group
        for key, group in seen.items()
        if len(group) > 1 and key == next(iter(group)) and spoilt.isdisjoint(group)
    }


def _alike(one: Group, other: Group) -> bool:
    return one.keys() == other.keys() and all(
        abs(one[key] - other[key]) <= LAST_DIGITS * abs(one[key]) for key in one
    )


def _sums(model: Model) -> Iterator[Sum]:
    for operation in model.operations:
        yield from operation.arguments
    for constraint in model.constraints:
        yield from filter(None, (constraint.left, constraint.right, constraint.when))
    for goal in model.goals:
        yield from (goal.value, goal.excess)
    for network in model.networks:
        yield from (link.when for link in network.links)
