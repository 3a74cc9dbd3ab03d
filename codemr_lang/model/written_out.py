"""A model with futures as ordinary models: one future by itself, or all of them written out."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from codemr_lang import size_limits
from codemr_lang.diagnostics import fault
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, term
from codemr_lang.model.futures import Future, Futures, Overall
from codemr_lang.model.model import Constraint, Model, Names, Variable
from codemr_lang.model.substitution import Substitution
from codemr_lang.tolerances import FEASIBLE, NOISE

Plans = Sequence[dict[int, float]]
"""For each future but the plan, its own variables that are not 0, by their place in the plan."""


def futures_of(model: Model) -> Futures:
    assert model.futures
    return model.futures


def taken_over_futures(model: Model, name: str) -> set[str]:
    """Return the functions over all futures that the goal of this name reads, such as `chance`."""
    if not (model.futures and (goal := model.goal(name))):
        return set()
    read = keys_in([goal.value], model.operations)
    return {overall.kind for overall in model.futures.overall if overall.key in read}


def in_future(model: Model, future: Future) -> Model:
    """Return the model as it is if this future comes true. It has no goals."""
    variables, constraints = model.variables, model.constraints
    if future.variables:
        variables = [future.variables.get(n, v) for n, v in enumerate(variables)]
    if changed := future.constraints:
        constraints, left = [], dict(changed)
        for c in model.constraints:
            constraints += (
                left.pop(c.declaration.name, ()) if c.declaration.name in changed else [c]
            )
        constraints += (c for own in left.values() for c in own)
    definitions = {
        name: old._replace(entries=future.definitions.get(name, old.entries))
        for name, old in model.names.definitions.items()
    }
    return replace(
        model,
        variables=variables,
        operations=[*model.operations[: futures_of(model).operations], *future.operations],
        constraints=constraints,
        goals=(),
        priorities=(),
        networks=tuple(future.networks.get(n.name, n) for n in model.networks),
        names=replace(model.names, definitions=definitions, parts={}),
        futures=None,
    )


def evaluations(model: Model, plan: Sequence[float], plans: Plans) -> Iterable[Evaluation]:
    """Yield a design's evaluation in each future, with the plan's first."""
    futures, shared = futures_of(model), list(plan)
    yield Evaluation(in_future(model, futures.every[0]), plan)
    for n in futures.later:
        shared[n] = 0.0
    for future, own in zip(futures.every[1:], plans, strict=True):
        values = shared.copy()
        for n, value in own.items():
            values[n] = value
        yield Evaluation(in_future(model, future), values)


def arguments(model: Model, each: Iterable[Evaluation]) -> list[list[float]]:
    """Return, for each `Overall`, its argument's value in each future: 1 or 0 for a chance."""
    futures = futures_of(model)
    found: list[list[float]] = [[] for _ in futures.overall]
    for future, at in zip(futures.every, each, strict=True):
        for values, overall, argument in zip(found, futures.overall, future.arguments, strict=True):
            is_chance = overall.kind == "chance"
            values.append(counts(overall, argument, at) if is_chance else at.of(argument))
    return found


def counts(chance: Overall, argument: Sum, at: Evaluation) -> bool:
    """Tell whether the comparison of a chance holds in the future that is evaluated."""
    return at.holds(_at_most_0(chance, argument))


def overall_values(model: Model, each: Iterable[Evaluation]) -> dict[int, float]:
    """Return the value of each `Overall` by its key, as an `Evaluation` of the plan takes them."""
    futures = futures_of(model)
    pairs = zip(futures.overall, arguments(model, each), strict=True)
    return {overall.key: overall.value(values, futures.chances) for overall, values in pairs}


def fits_written_out(model: Model, count: int | None = None) -> bool:
    """Tell whether so many futures, or all, are few enough to be written out."""
    futures = futures_of(model)
    count = len(futures.every) - 1 if count is None else count
    return len(model.variables) + count * len(futures.later) <= size_limits.WRITTEN_OUT


def side_by_side(model: Model, futures: Sequence[Future]) -> tuple[Model, list[list[Sum]]]:
    """Return the plan with a copy of its later variables and its constraints for each of these
    futures; and for the plan and then each of those, the arguments of the `Overall`s."""
    every = futures_of(model)
    if not fits_written_out(model, len(futures)):
        message = (
            f"Written out, these {len(futures):,} futures have more than "
            f"{size_limits.WRITTEN_OUT:,} variables, and this question cannot be decomposed."
        )
        raise fault(None, message, "Use fewer futures. docs/futures.md says what is decomposed.")
    variables, operations = list(model.variables), list(model.operations)
    constraints, found = list(model.constraints), [list(every.every[0].arguments)]
    unchanged = set(map(id, constraints))
    for future in futures:
        own, tag = in_future(model, future), (f"in {future.name}",)
        places = {n: at for at, n in enumerate(every.later, len(variables))}
        variables += ((v := own.variables[n])._replace(key=v.key + tag) for n in every.later)
        moved = _renaming(places, own.operations, every.operations, operations)
        for c in own.constraints:
            copy = c._replace(key=c.key + tag, left=moved(c.left), right=moved(c.right))
            copy = copy._replace(when=moved(c.when)) if c.when else copy
            same = copy.left is c.left and copy.right is c.right and copy.when is c.when
            constraints += [] if same and id(c) in unchanged else [copy]
        found.append(list(map(moved, future.arguments)))
    whole = replace(model, variables=variables, operations=operations, constraints=constraints)
    return replace(whole, names=Names(), futures=None, folded=model), found


def _renaming(
    places: dict[int, int], own: Sequence[Operation], shared: int, operations: list[Operation]
) -> Callable[[Sum], Sum]:
    """Return the function that puts a sum on a future's own variables. The future's operations are
    added to the others, except those of the first, `shared` ones that it leaves as they are."""

    def moved(value: Sum) -> Sum:
        if places.keys().isdisjoint(value.terms):
            return value
        return Sum({places.get(key, key): c for key, c in value.terms.items()}, value.constant)

    for n, operation in enumerate(own):
        given = tuple(map(moved, operation.arguments))
        if n >= shared or any(a is not b for a, b in zip(given, operation.arguments, strict=True)):
            places[~n] = ~len(operations)
            operations.append(operation._replace(arguments=given))
    return moved


def written_out(model: Model) -> Model:
    """Return an ordinary model with all futures in it, which is known as the extensive form. Its
    first variables and operations are the plan's."""
    futures = futures_of(model)
    whole, each = side_by_side(model, futures.every[1:])
    forms = {n: term(n) for n in range(len(model.variables))}
    for n, overall in enumerate(futures.overall):
        likely = [(f, own[n]) for f, own in zip(futures.every, each, strict=True) if f.chance > 0]
        forms[overall.key] = _formula(overall, likely, whole) if overall.wanted else Sum()
    true = Substitution(model.operations, forms, whole.operations).of
    whole.constraints.extend(
        c._replace(left=true(c.left), right=true(c.right), when=c.when and true(c.when))
        for c in futures.constraints
    )
    goals = tuple(replace(g, value=true(g.value), excess=true(g.excess)) for g in model.goals)
    return replace(whole, goals=goals)


def _formula(overall: Overall, likely: list[tuple[Future, Sum]], whole: Model) -> Sum:
    """Return an `Overall` as a sum, and add to the model what that takes."""

    def greatest(values: Iterable[Sum]) -> Sum:
        whole.operations.append(Operation("max", tuple(values), overall.span))
        return term(~(len(whole.operations) - 1))

    def variable(key: tuple[str, ...], low: float, high: float) -> Sum:
        whole.variables.append(Variable(_declaration(overall), key, low, high, integer=high == 1))
        return term(len(whole.variables) - 1)

    total, sign = Sum(), -1 if overall.kind == "lowest" else 1
    if overall.kind == "expected":
        for future, value in likely:
            total.add(value, future.chance)
    elif overall.kind == "chance":
        for future, value in likely:
            holds, rule = variable((f"in {future.name}",), 0, 1), _at_most_0(overall, value)
            rule = rule._replace(key=(f"in {future.name}",))
            whole.constraints.append(rule._replace(when=holds))
            if overall.wanted != "up":  # or else nothing gains by leaving a true one uncounted
                left, least = _clearly_above_0(value, whole.variables)
                whole.constraints.append(
                    rule._replace(left=left, relation=">=", right=least, when=holds * -1 + 1)
                )
            total.add(holds, future.chance)
    elif not overall.tail:
        total = greatest(value * sign for _, value in likely)
    else:  # the least of this over all thresholds is the tail's mean (Rockafellar and Uryasev)
        total.add(threshold := variable((), -math.inf, math.inf))
        for future, value in likely:
            total.add(greatest([value * sign - threshold, Sum()]), future.chance / overall.tail)
    return total * sign


def _clearly_above_0(value: Sum, variables: list[Variable]) -> tuple[Sum, Sum]:
    """Return the sides of a `>=` that a value meets only if no allowance for rounding can take it
    for 0. Whole numbers need a step, and others a small part of their terms."""
    terms = value.terms
    if terms and all(key >= 0 and variables[key].integer and not c % 1 for key, c in terms.items()):
        return Sum(terms), as_sum(math.floor(-value.constant + NOISE) + 1.0)
    part, left, sizes = 10 * FEASIBLE, Sum(None, value.constant), []
    for key, c in terms.items():
        low, high = (variables[key].low, variables[key].high) if key >= 0 else (-1.0, 1.0)
        left.terms[key] = c - part * abs(c) * (1 if low >= 0 else -1 if high <= 0 else 0)
        sizes.append(abs(c) * min(1.0, max(-low, high)))
    return left, as_sum(part * (abs(value.constant) or min(filter(None, sizes), default=1.0)))


def folded(model: Model, values: Sequence[float]) -> list[dict[int, float]]:
    """Return the futures' plans, from the values of the written-out model's variables."""
    futures, rest = futures_of(model), iter(values[len(model.variables) :])
    return [{n: value for n in futures.later if (value := next(rest))} for _ in futures.every[1:]]


def unfolded(model: Model, plan: Sequence[float], plans: Plans) -> list[float]:
    """Return the values of all variables of the written-out model."""
    futures = futures_of(model)
    values = [*plan, *(own.get(n, 0.0) for own in plans for n in futures.later)]
    each = arguments(model, evaluations(model, plan, plans))
    for overall, found in zip(futures.overall, each, strict=True):
        if overall.wanted and overall.kind == "chance":
            values += (float(x) for x, chance in zip(found, futures.chances, strict=True) if chance)
        elif overall.wanted and overall.tail:
            pairs = zip(found, overall.weights(found, futures.chances), strict=True)
            sign = -1 if overall.kind == "lowest" else 1
            values.append(min(sign * x for x, weight in pairs if weight > 0))
    return values


def _declaration(overall: Overall) -> Declaration:
    name = " ".join(overall.span.text.split()) + f" #{-overall.key}"
    return Declaration(name, "constraint", "", None, overall.span, overall.span)


def _at_most_0(overall: Overall, value: Sum) -> Constraint:
    return Constraint(_declaration(overall), (), value, "<=", Sum())
