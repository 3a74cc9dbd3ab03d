"""Decides whether a model's futures can be decomposed exactly, and puts its goal in that form."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Constraint, Model
from codemr_lang.model.written_out import futures_of

FEWEST = 60
"""Fewer futures are solved sooner written out."""

# A future's own problem goes to the solver unscaled, so its numbers must be of ordinary size.
_AMOUNTS = 1e-3, 1e10
_COEFFICIENTS = 1e-7, 1e10


class Objective(NamedTuple):
    """The only goal times `factor`, which makes less better and tiny costs ordinary. It is `direct`
    plus `shares` of the `Overall`s, and each future has the cost `mix` of their arguments."""

    factor: float
    direct: Sum
    shares: tuple[float, ...]
    mix: tuple[float, ...]
    is_mean: bool


def objective(model: Model) -> Objective | None:
    """Return the goal in a form that can be decomposed exactly, if the model has one."""
    futures = futures_of(model)
    if len(model.goals) != 1 or futures.constraints or len(futures.every) <= FEWEST:
        return None
    [goal], later = model.goals, set(futures.later)
    sign = 1 if goal.sense == "minimize" else -1
    value, keys = goal.value * sign, futures.by_key
    direct = Sum({k: c for k, c in value.terms.items() if k not in keys}, value.constant)
    if goal.sense == "match" or any(k < 0 or k in later for k in direct.terms):
        return None
    shares = tuple(value.terms.get(key, 0.0) for key in keys)
    is_mean = all(one.kind == "expected" for key, one in keys.items() if key in value.terms)
    mix = shares if is_mean else _mix_of_risks(model, shares)
    changed = (c for future in futures.every for own in future.constraints.values() for c in own)
    rules = [*model.constraints, *changed]
    if not (any(mix) and _is_linear(model, rules) and (amount := _ordinary_amount(model, rules))):
        return None
    arguments = ([f.arguments[n] for f in futures.every] for n in range(len(mix)))
    dearest = max(abs(c) * _largest(own) for c, own in zip(shares, arguments, strict=True))
    up = 1 / min(1.0, max(dearest, _largest([direct])) * min(1.0, amount) or 1.0)
    return Objective(sign * up, direct * up, shares, tuple(c * up for c in mix), is_mean)


def _mix_of_risks(model: Model, shares: tuple[float, ...]) -> tuple[float, ...]:
    """A mixture of risks is convex if all are of one argument, and all fear the same end of it."""
    futures, used = futures_of(model), [n for n, share in enumerate(shares) if share]
    first, sign = used[0], math.copysign(1.0, shares[used[0]])
    kinds = "expected", "highest" if sign > 0 else "lowest"
    alike = all(
        future.arguments[n].identity() == future.arguments[first].identity()
        for n in used[1:]
        for future in futures.every
    )
    convex = all(futures.overall[n].kind in kinds and shares[n] * sign > 0 for n in used)
    return tuple(sign * (n == first) for n in range(len(shares))) if alike and convex else ()


def _is_linear(model: Model, rules: list[Constraint]) -> bool:
    futures = futures_of(model)
    variables = chain(
        (model.variables[n] for n in futures.later),
        (v for f in futures.every for n, v in f.variables.items() if n not in futures.first),
    )
    if any(rule.when for rule in rules) or any(v.integer or v.choices for v in variables):
        return False
    arguments = (argument for future in futures.every for argument in future.arguments)
    return all(min(terms, default=0) >= 0 for terms in _terms(chain(_sides(rules), arguments)))


def _ordinary_amount(model: Model, rules: list[Constraint]) -> float | None:
    """Return the largest number that limits the later decisions, if all are of ordinary size."""
    futures = futures_of(model)
    variables = chain(model.variables, (v for f in futures.every for v in f.variables.values()))
    ends = chain(
        (side.constant for side in _sides(rules)), (x for v in variables for x in (v.low, v.high))
    )
    amount = max(filter(math.isfinite, map(abs, ends)), default=0.0)
    sizes = [abs(c) for terms in _terms(_sides(rules)) for c in terms.values()] or [1.0]
    fits = _COEFFICIENTS[0] <= min(sizes) and max(sizes) <= _COEFFICIENTS[1]
    return amount if fits and _AMOUNTS[0] <= amount <= _AMOUNTS[1] else None


def _sides(rules: list[Constraint]) -> Iterable[Sum]:
    return (side for rule in rules for side in (rule.left, rule.right))


def _terms(sums: Iterable[Sum]) -> Iterable[dict[int, float]]:
    """Return each table of terms once, as thousands of futures may share it."""
    return {id(value.terms): value.terms for value in sums}.values()


def _largest(sums: Iterable[Sum]) -> float:
    return max((abs(c) for terms in _terms(sums) for c in terms.values()), default=0.0)
