"""The problem that is left to solve after any loss, once a design's fixed decisions are put in.

It is far smaller than the model, as closed sites drop out with all their lanes. It is compiled
once for a design, and each loss is then only a set of flows whose bounds are 0.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

from codemr_lang.model.editing import goal_of, is_partial, variables_in, with_shortfalls
from codemr_lang.model.expression import Operation, Sum, as_sum, term
from codemr_lang.model.model import Constraint, Limit, Model, Relation, Variable
from codemr_lang.model.substitution import Substitution
from codemr_lang.model.written_out import taken_over_futures
from codemr_lang.questions.stress.outage import Flow, deliveries, past_definitions


@dataclass(frozen=True)
class Remainder(Model):
    """A model of what a recovery can still choose. Its goals are the model's own, then the share
    that is not delivered, and then the shortfalls at the limits, with the greatest last."""

    positions: list[int] = field(default_factory=list)
    """Where each of its first variables stands in the whole model."""
    carried: dict[Flow, Sum] = field(default_factory=dict)
    """Each flow that can be other than 0: a number, or a multiple of one variable."""
    formulas: tuple[Sum, ...] = ()
    """The flows that are no plain variables. Each has one of the last variables to stand for it."""
    values: tuple[Sum, ...] = ()
    """The value of each of the model's goals, also of those that are ignored."""
    is_linear: bool = True
    """Whether it compiles to linear rows, as a product with a binary variable does too."""


@dataclass(frozen=True)
class Aftermath:
    """The change from a model to its `Remainder`."""

    network: int
    start: int
    kept: tuple[tuple[int, float], ...]
    past: tuple[float, ...]
    """The designed values of the `past_definitions`."""
    planned: tuple[float, ...]
    """The designed values of the `deliveries`. No sink gets more."""
    limits: tuple[Limit, ...] = ()
    ignored: tuple[int, ...] = ()
    """The goals that are to have no say, and need have no value."""

    def apply(self, model: Model, waived: Container[str] | None = None) -> Remainder:
        model = model.plan
        network = model.networks[self.network]
        waived = model.stress_of(network).waive if waived is None else waived
        own = [c for c in model.constraints if c.declaration.name not in waived]
        variables, kept = list(model.variables), dict(self.kept)
        for n, value in self.kept:
            variables[n] = variables[n]._replace(low=value, high=value, choices=())
        # A function without a value is left to the compiler, which knows when it is switched off.
        risky = (a for op in model.operations if is_partial(op) for a in op.arguments)
        settled = _settled(model, own, kept, variables_in(model, risky))

        positions = [n for n in range(len(variables)) if n not in settled]
        variables, operations = [variables[n] for n in positions], list[Operation]()
        forms = {n: as_sum(value) for n, value in settled.items()}
        forms |= {n: term(new) for new, n in enumerate(positions)}
        after = Substitution(model.operations, forms, operations).of
        rules = [
            c for c in (_rewritten(c, after) for c in own) if c and not _is_implied(c, variables)
        ]

        def require(left: Sum, relation: Relation, right: Sum | float) -> None:
            if left.terms:
                rules.append(Constraint(network.declaration, (), left, relation, as_sum(right)))

        for past, designed in zip(
            past_definitions(model, network, self.start), self.past, strict=True
        ):
            require(after(past), "=", designed)
        missing, total = Sum(None, 1.0), sum(self.planned)
        for received, amount in zip(
            map(after, deliveries(model, network)), self.planned, strict=True
        ):
            require(received, "<=", amount)
            missing.add(received, -1 / total if total > 0 else 0.0)
        carried, formulas = {}, []
        for n, link in enumerate(network.links):
            for part, flow in enumerate(map(after, link.flows or ())):
                if flow.terms and (flow.constant or len(flow.terms) > 1 or min(flow.terms) < 0):
                    variables.append(Variable(network.declaration, (n, part), -math.inf, math.inf))
                    formulas.append(flow)
                    require(flow := term(len(variables) - 1), "=", formulas[-1])
                if flow.terms or flow.constant:
                    carried[n, part] = flow

        chances = [g for g in model.goals if "chance" in taken_over_futures(model, g.name)]
        goals = [
            goal_of(goal.declaration, Sum())
            if n in self.ignored or goal in chances
            else replace(goal, value=after(goal.value), excess=after(goal.excess))
            for n, goal in enumerate(model.goals)
        ]
        goals.append(goal_of(network.declaration, missing if total > 0 else Sum()))
        remainder = Remainder(
            *(
                model.title,
                model.levels,
                model.groups,
                variables,
                operations,
                rules,
                tuple(goals),
                (),
            ),
            positions=positions,
            carried=carried,
            formulas=tuple(formulas),
            values=tuple(as_sum(math.nan) if g in chances else after(g.value) for g in model.goals),
            is_linear=all(_is_switch(operation, variables) for operation in operations),
        )
        limits = [x for x in self.limits if remainder.goal(x.name)]
        return with_shortfalls(remainder, limits, [model.size_of(x) for x in limits])


def _settled(
    model: Model, rules: Iterable[Constraint], kept: Mapping[int, float], staying: Container[int]
) -> dict[int, float]:
    """Return the values of the kept variables, and 0 for each that those leave no other value."""
    settled = {n: value for n, value in kept.items() if n not in staying}
    forms = {
        n: as_sum(settled[n]) if n in settled else term(n) for n in range(len(model.variables))
    }
    after = Substitution(model.operations, forms, []).of
    for rule in filter(None, (_rewritten(c, after) for c in rules)):
        if (bound := _as_bound(rule)) and (n := bound[0]) not in staying:
            low, high = (
                max(bound[1], model.variables[n].low),
                min(bound[2], model.variables[n].high),
            )
            if low == high == 0 and model.variables[n].admits(0.0):
                settled[n] = 0.0
    return settled


def _rewritten(rule: Constraint, after: Callable[[Sum], Sum]) -> Constraint | None:
    """Return None for one that is switched off, or is as the design left it and so holds."""
    when = rule.when and after(rule.when)
    if when and not when.terms:
        if when.constant < 0.5:
            return None
        when = None
    left, right = after(rule.left), after(rule.right)
    return (
        rule._replace(left=left, right=right, when=when)
        if left.terms or right.terms or when
        else None
    )


def _as_bound(rule: Constraint) -> tuple[int, float, float] | None:
    """Return a variable and the range that this constraint gives it, if it does no more."""
    if rule.when or len(rule.left.terms) + len(rule.right.terms) != 1:
        return None
    body = rule.left - rule.right
    [(n, coefficient)] = body.terms.items()
    limit, at_most = -body.constant / coefficient, (rule.relation == "<=") == (coefficient > 0)
    if rule.relation == "=":
        return (n, limit, limit) if n >= 0 else None
    return None if n < 0 else (n, -math.inf, limit) if at_most else (n, limit, math.inf)


def _is_switch(operation: Operation, variables: list[Variable]) -> bool:
    lone = (
        n for argument in operation.arguments if len(argument.terms) == 1 for n in argument.terms
    )
    return operation.operator == "*" and any(n >= 0 and variables[n].binary for n in lone)


def _is_implied(rule: Constraint, variables: list[Variable]) -> bool:
    bound = _as_bound(rule)
    return bool(
        bound and bound[1] <= variables[bound[0]].low and variables[bound[0]].high <= bound[2]
    )
