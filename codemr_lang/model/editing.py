"""Makes changed copies of a model, on which other questions can be asked."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from codemr_lang.model.declaration import Declaration, Group
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, operations_among, term
from codemr_lang.model.measures import Measure
from codemr_lang.model.model import Best, Constraint, Goal, Limit, Model, Variable
from codemr_lang.model.operators import domain_of, widest

M = TypeVar("M", bound=Model)


def add_variables(model: Model, declaration: Declaration, count: int) -> tuple[Model, list[Sum]]:
    """Return the model with further variables, each 0 or more, and their terms."""
    first = len(model.variables)
    added = [Variable(declaration, (n,), 0.0, math.inf) for n in range(count)]
    terms = [term(first + n) for n in range(count)]
    return replace(model, variables=model.variables + added), terms


def variables_in(model: Model, sums: Iterable[Sum]) -> set[int]:
    return {key for key in keys_in(sums, model.operations) if key >= 0}


def partial_operations(model: Model, goal: Goal) -> list[Operation]:
    """Return the goal's operations that may lack a value, as a logarithm does at 0."""
    keys = operations_among(keys_in([goal.excess], model.operations))
    operations = (model.operations[~key] for key in keys)
    return list(filter(is_partial, operations))


def is_partial(operation: Operation) -> bool:
    operator, arguments, _ = operation
    domain = domain_of(operator, arguments)
    return domain is not None and domain.excludes(*widest(arguments)[domain.argument])


def with_sums(model: Model, rewritten: Callable[[Sum], Sum]) -> Model:
    """Return the model with each sum in its constraints, goals and networks rewritten."""
    constraints = [
        c._replace(
            left=rewritten(c.left), right=rewritten(c.right), when=c.when and rewritten(c.when)
        )
        for c in model.constraints
    ]
    goals = tuple(
        replace(g, value=rewritten(g.value), excess=rewritten(g.excess)) for g in model.goals
    )
    networks = tuple(
        replace(n, links=tuple(link._replace(when=rewritten(link.when)) for link in n.links))
        for n in model.networks
    )
    return replace(model, constraints=constraints, goals=goals, networks=networks)


def goal_of(declaration: Declaration, value: Sum) -> Goal:
    """Make a nameless goal that brings a value down to 0."""
    return Goal("", declaration, Group("", "", 0), "minimize", value, 0.0, 1.0, value)


def share_goal(model: Model, name: str) -> Goal:
    """Make a goal of a share such as `recovered(Net)`. No formula gives a share, so it has a value
    only in a model `with_measures`."""
    description = Measure.named(name).description
    declaration = declaration_of(model, Limit(name, ">=", 0.0))
    declaration = replace(declaration, name=name, description=description)
    value = term(model.measures[name]) if name in model.measures else Sum(None, math.nan)
    group = Group("", "", 0)
    return Goal(name, declaration, group, "maximize", value, 1.0, 1.0, value - 1, frozenset())


def with_targets(model: Model, targets: Mapping[str, tuple[float, float | None]]) -> Model:
    """Return the model with a target and a scale for these goals. None means `scale ratio`."""
    operations, goals = list(model.operations), []
    for goal in model.goals:
        if goal.name in targets:
            target, scale = targets[goal.name]
            if scale is None:
                excess = term(~len(operations)) - 1
                operations.append(
                    Operation("/", (as_sum(target), goal.value), goal.declaration.span)
                )
            else:
                excess = (goal.value - target) * (1 / scale)
            goal = replace(goal, target=target, scale=scale, excess=excess)
        goals.append(goal)
    return replace(model, goals=tuple(goals), operations=operations)


def with_measures(model: Model, limits: Iterable[Limit]) -> Model:
    """Return the model with a variable for each share or worst value that these limits steer by.
    So far a share is only known to be at most 1, and a worst value no better than its goal."""
    variables, constraints, measures = list(model.variables), list(model.constraints), {}
    for limit in limits:
        if limit.steers and not model.goal(limit.measure) and limit.measure not in measures:
            measures[limit.measure], declaration = len(variables), declaration_of(model, limit)
            goal = model.goal(limit.name)
            if goal:
                worst = term(len(variables))
                constraints.append(Constraint(declaration, (), goal.value, limit.relation, worst))
            low, high = (-math.inf, math.inf) if goal else (0.0, 1.0)
            variables.append(Variable(replace(declaration, name=limit.measure), (), low, high))
    return replace(model, variables=variables, constraints=constraints, measures=measures)


def with_shortfalls(model: M, limits: Sequence[Limit], units: Sequence[float]) -> M:
    """Return the model with further goals: each limit's shortfall in its `units`, and last the
    greatest of them as a share of its limit."""
    goals, shares, bests, least = [], [], dict(model.bests), []
    proven = {model.goals[n].name: (model.goals[n].sense, best) for n, best in bests.items()}
    for limit, unit in zip(limits, units, strict=True):
        value = model.limited(limit)
        assert value
        shortfall = (value - limit.value) * (1 if limit.relation == "<=" else -1)
        goals.append(goal_of(declaration_of(model, limit), shortfall * (1 / unit)))
        shares.append(shortfall * (1 / model.size_of(limit)))
        sense, best = proven.get(limit.measure, ("", None))
        if best and sense == ("minimize" if limit.relation == "<=" else "maximize"):
            short = limit.shortfall(best.value)
            bests[len(model.goals) + len(goals) - 1] = Best(short / unit, best.design)
            least.append(Best(short / model.size_of(limit), best.design))
    if not goals:
        return model
    declaration = goals[0].declaration
    worst = Operation("max", tuple(shares), declaration.span)
    goals.append(goal_of(declaration, term(~len(model.operations))))
    bests |= {len(model.goals) + len(goals) - 1: max(least)} if least else {}
    operations = [*model.operations, worst]
    return replace(model, goals=(*model.goals, *goals), operations=operations, bests=bests)


def within_bounds(model: M, bounds: Mapping[int, tuple[float, float]]) -> M:
    """Return the model with these variables kept to a part of their range."""
    variables = list(model.variables)
    for n, (low, high) in bounds.items():
        old = variables[n]
        choices = tuple(choice for choice in old.choices if low <= choice <= high)
        variables[n] = old._replace(
            low=max(low, old.low), high=min(high, old.high), choices=choices
        )
    return replace(model, variables=variables)


def declaration_of(model: Model, limit: Limit) -> Declaration:
    """Return the declaration of the goal or the network that a limit is on."""
    if goal := model.goal(limit.name):
        return goal.declaration
    return next(
        n.declaration for n in model.networks if n.name == Measure.named(limit.name).subject
    )


def constrained(model: Model, limits: Sequence[Limit]) -> Model:
    """Return the model with a constraint for each limit that a solver can be held to."""
    model = with_measures(model, limits)
    rows = [
        Constraint(declaration_of(model, limit), (), value, limit.relation, as_sum(limit.value))
        for limit in limits
        if limit.steers and (value := model.limited(limit))
    ]
    return replace(model, constraints=[*model.constraints, *rows])
