"""Copies of a model in which the decisions made beforehand know less of the futures, or more."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from codemr_lang.diagnostics import Span
from codemr_lang.model.editing import constrained, goal_of, with_targets, within_bounds
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, term
from codemr_lang.model.futures import Future, Overall, Way
from codemr_lang.model.model import Constraint, Limit, Model, Names, Relation
from codemr_lang.model.written_out import futures_of, in_future, written_out
from codemr_lang.solving.stage.stage import Change

Values = tuple[tuple[int, float], ...]
"""Values of variables, by position."""

_WAYS: dict[str, Way] = {"minimize": "down", "<=": "down", "maximize": "up", ">=": "up"}
_NO_WORSE: dict[str, Relation] = {"minimize": "<=", "maximize": ">=", "match": "="}


class Terms(NamedTuple):
    """The terms of a goal or a constraint, by what they read."""

    first: Sum
    """Those that read nothing but decisions made beforehand."""
    shares: dict[int, float]
    """The coefficients of the `Overall`s, by their position."""
    rest: Sum

    @classmethod
    def of(cls, model: Model, value: Sum) -> "Terms":
        futures, found = futures_of(model), cls(Sum(), {}, Sum(None, value.constant))
        places = {overall.key: n for n, overall in enumerate(futures.overall)}
        others = {*futures.later, *places}
        for key, coefficient in value.terms.items():
            if key in places:
                found.shares[places[key]] = coefficient
            else:
                is_first = others.isdisjoint(keys_in([term(key)], model.operations))
                (found.first if is_first else found.rest).add(term(key), coefficient)
        return found

    def is_of_one_quantity(self, model: Model) -> bool:
        """Tell whether all its `Overall`s are taken of the same formula, and push it one way."""
        futures = futures_of(model)
        return (
            len({share > 0 for share in self.shares.values()}) == 1
            and all(futures.overall[n].kind != "chance" for n in self.shares)
            and all(
                len({future.arguments[n].identity() for n in self.shares}) == 1
                for future in (futures.every if len(self.shares) > 1 else ())
            )
        )

    def own(self, future: Future) -> Sum:
        """Return what the sum would come to if this future were certain."""
        value = self.first + self.rest
        for n, share in self.shares.items():
            value.add(future.arguments[n], share)
        return value


def separable(model: Model) -> Terms | None:
    """Return the terms of the only goal, if it is at its best when each future is at its own."""
    futures = futures_of(model)
    if len(model.goals) != 1 or model.goals[0].sense == "match" or futures.constraints:
        return None
    terms = Terms.of(model, model.goals[0].value)
    is_mean = all(futures.overall[n].kind == "expected" for n in terms.shares)
    return terms if not terms.rest.terms and (is_mean or terms.is_of_one_quantity(model)) else None


def combined(model: Model, terms: Terms, own: list[float]) -> float:
    """Return the value of a `separable` goal, from what it comes to in each future by itself."""
    futures, whole = futures_of(model), sum(terms.shares.values())
    if all(futures.overall[n].kind == "expected" for n in terms.shares):
        return sum(chance * value for chance, value in zip(futures.chances, own, strict=True))
    values = [value / whole for value in own]
    shares = terms.shares.items()
    return sum(share * futures.overall[n].value(values, futures.chances) for n, share in shares)


def free(model: Model) -> list[int]:
    """Return the variables that are decided beforehand, except those that `--keep` has fixed."""
    return [n for n in futures_of(model).first if n not in model.declared]


def tangled(model: Model) -> list[str]:
    """Return the goals and constraints that read all futures, and also need the one value of a
    decision made beforehand. With foresight there is no such value."""
    futures, first = futures_of(model), set(free(model))
    sums = [(g.declaration, g.value, Sum()) for g in model.goals]
    sums += [(c.declaration, c.left - c.right, c.when or Sum()) for c in futures.constraints]
    names = (
        declaration.name
        for declaration, value, when in sums
        if futures.by_key.keys() & keys_in([value, when], model.operations)
        and first & keys_in([Terms.of(model, value).rest, when], model.operations, futures.by_key)
    )
    return list(dict.fromkeys(names))


def _as_written(model: Model) -> Model:
    """Return the model without the bounds that only its futures put on the first decisions."""
    wider = {n: v for n, v in futures_of(model).as_written.items() if n not in model.declared}
    variables = [wider.get(n, v) for n, v in enumerate(model.variables)]
    return replace(model, variables=variables, bests={})


def _fixed(model: Model, values: Values) -> Model:
    """Return the model with these values. One that is out of its bounds leaves no design."""
    inside = {n: (x, x) for n, x in values if model.variables[n].nearest(x) == x}
    rules = [
        Constraint(model.variables[n].declaration, (), term(n), "=", as_sum(x))
        for n, x in values
        if n not in inside
    ]
    return replace(within_bounds(model, inside), constraints=model.constraints + rules, bests={})


def _aiming_at(model: Model, value: Sum) -> Model:
    goal = goal_of(model.variables[0].declaration, value)
    return replace(model, goals=(goal,), priorities=(), bests={}, names=Names())


@dataclass(frozen=True)
class Whole:
    """A change that makes another one, writes the futures out, and holds them to the limits."""

    change: Change
    limits: tuple[Limit, ...]

    def apply(self, model: Model) -> Model:
        return constrained(written_out(self.change.apply(model)), self.limits)


@dataclass(frozen=True)
class PlanAlone:
    """The change to a model in which the plan is certain."""

    def apply(self, model: Model) -> Model:
        futures = futures_of(model)
        every = (replace(futures.every[0], chance=1.0),)
        return replace(_as_written(model), futures=replace(futures, every=every))


@dataclass(frozen=True)
class Tied:
    """The change that looks for other decisions with which no goal is worse than it has `reached`.
    The new goal is a sum of those decisions with uneven factors, so that hardly any tie on it."""

    change: Change
    reached: tuple[float, ...]
    decided: Values

    def apply(self, model: Model) -> Model:
        model = self.change.apply(model)
        rules = [
            Constraint(goal.declaration, (), goal.value, _NO_WORSE[goal.sense], as_sum(value))
            for goal, value in zip(model.goals, self.reached, strict=True)
        ]
        aim = Sum({n: (2 + n) ** 0.3 / max(1.0, abs(x)) for n, x in self.decided})
        return _aiming_at(replace(model, constraints=model.constraints + rules), aim)


@dataclass(frozen=True)
class Decided:
    """The change to a model in which the decisions made beforehand have these values."""

    values: Values

    def apply(self, model: Model) -> Model:
        return _fixed(model, self.values)


@dataclass(frozen=True)
class Certain:
    """The change to a model in which one future is certain, and some variables are `fixed`. It
    minimises `sign` times the `separable` goal; with a sign of 0, any plan will do."""

    future: int
    fixed: Values
    sign: int

    def apply(self, model: Model) -> Model:
        future = futures_of(model).every[self.future]
        aim = Terms.of(model, model.goals[0].value).own(future) if self.sign else Sum()
        own = in_future(_as_written(model), future)
        return _aiming_at(_fixed(own, self.fixed), aim * self.sign)


@dataclass(frozen=True)
class Foreseen:
    """The change to a model in which each future makes the `free` decisions for itself.

    Each must then pay for its own too, or `rent * open + expected(cost)` would let it open all
    sites at the plan's expense. So such terms join the formula that is taken over the futures
    beside them. Where there is not just one, they count by their mean."""

    def apply(self, model: Model) -> Model:
        futures, operations = futures_of(model), list(model.operations)
        overall = list(futures.overall)
        arguments = [[f.arguments[n] for f in futures.every] for n in range(len(overall))]

        def added(like: Overall, each: Iterable[Sum]) -> Sum:
            arguments.append(list(each))
            operations.append(Operation("max", (arguments[-1][0],), like.span))
            overall.append(like._replace(key=~(len(operations) - 1)))
            return term(overall[-1].key)

        def paid(value: Sum, mean: Overall) -> Sum:
            first, shares, rest = terms = Terms.of(model, value)
            if not first.terms or (rest.terms and not shares):
                return value
            if not terms.is_of_one_quantity(model):
                return value - first + added(mean, [first] * len(futures.every))
            part = first * (1 / sum(shares.values()))
            for n, share in shares.items():
                rest.add(added(overall[n], (own + part for own in arguments[n])), share)
            return rest

        def mean(name: str, span: Span, aim: str) -> Overall:
            way = _WAYS.get(aim, "both")
            return Overall("expected", 0, name, span, wanted=way)

        goals = tuple(
            replace(g, value=paid(g.value, mean(g.name, g.declaration.span, g.sense)))
            for g in model.goals
        )
        rules = tuple(
            c._replace(
                left=paid(c.left - c.right, mean(c.label, c.declaration.span, c.relation))
                + c.right.constant,
                right=as_sum(c.right.constant),
            )
            for c in futures.constraints
        )
        sums = [g.value for g in goals] + [s for c in rules for s in c.sums]
        read = keys_in(sums, operations)
        used = [n for n, one in enumerate(overall) if one.key in read]
        foreseen = replace(
            futures,
            every=tuple(
                replace(future, arguments=tuple(arguments[n][at] for n in used))
                for at, future in enumerate(futures.every)
            ),
            overall=tuple(overall[n] for n in used),
            constraints=rules,
            first=[n for n in futures.first if n in model.declared],
            later=tuple(sorted([*futures.later, *free(model)])),
        )
        model = replace(_as_written(model), goals=goals, operations=operations, futures=foreseen)
        return with_targets(model, {g.name: (g.target, g.scale) for g in goals})
