"""Adds a model's futures to it, and checks that it says what it means by them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from codemr_lang.building.expander import Expander
from codemr_lang.building.futures.expansion import Futurist
from codemr_lang.building.futures.lines import lines
from codemr_lang.building.outline import Outline
from codemr_lang.diagnostics import Diagnostic, ModelError, fault, warning
from codemr_lang.model.expression import Sum, keys_in
from codemr_lang.model.futures import PLAN, Future, Futures, Overall, Way
from codemr_lang.model.model import Model
from codemr_lang.model.parts import Constraint, Variable
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import OVER_FUTURES


def with_futures(model: Model, expander: Expander, plan: Outline) -> Model:
    scope, first = expander.scope, plan.futures[0].head.span
    if plan.variations:
        hint = "Write what varies as futures too, as in `future Dear: price = price * 1.1`."
        place = first, "a future is declared here"
        raise fault(
            plan.variations[0].span, "A model cannot have both `vary` and futures.", hint, place
        )
    every, left = lines(scope, plan.futures)
    _raise_errors(scope.diagnostics)
    asked = list(scope.overall.values())
    once = plan.readers_of(name for name, s in plan.statements.items() if _looks_over_all(s, plan))
    futurist = Futurist(expander, plan, asked, once)
    planned = tuple(scope.operations[~one.overall.key].arguments[0] for one in asked)
    futures = [Future(PLAN, "", left, planned), *map(futurist.future, every)]

    keys = {one.overall.key for one in asked}
    own, common = list[Constraint](), list[Constraint]()
    for c in model.constraints:
        reads = c.declaration.name in once and not keys.isdisjoint(
            keys_in(_sums(c), model.operations)
        )
        (common if reads else own).append(c)
    later = tuple(
        n for n, v in enumerate(model.variables) if v.declaration.name not in model.beforehand
    )
    first_ones = sorted(set(range(len(model.variables))) - set(later))
    overall = tuple(_pushed(one.overall, model, common) for one in asked)
    found = Futures(
        tuple(futures), overall, tuple(common), first_ones, later, len(model.operations)
    )
    warnings = list(_plan_only_goals(model, found))
    if not model.beforehand:
        message = (
            "No variable is decided `beforehand`, so each future is planned as if it were known."
        )
        warnings.append(
            warning(first, message, "Mark what cannot wait, as in `open binary beforehand`.")
        )
    _raise_errors(warnings)
    variables = _within_all_futures(model, found)
    return replace(
        model,
        variables=variables,
        constraints=own,
        futures=found,
        warnings=model.warnings + warnings,
    )


def _raise_errors(found: Iterable[Diagnostic]) -> None:
    if errors := [d for d in found if d.severity == "error"]:
        raise ModelError(errors)


def _looks_over_all(statement: ast.Statement, plan: Outline) -> bool:
    calls = (node.function.id for node in statement.walk() if isinstance(node, ast.Call))
    return any(name.lower() in OVER_FUTURES and name not in plan.functions for name in calls)


def _sums(constraint: Constraint) -> list[Sum]:
    return [constraint.left, constraint.right, *filter(None, [constraint.when])]


def _within_all_futures(model: Model, futures: Futures) -> list[Variable]:
    """Return the variables, with those decided beforehand kept to what each future allows."""
    variables, later = list(model.variables), set(futures.later)
    for future in futures.every:
        for n, new in future.variables.items():
            if n not in later:
                old = variables[n]
                low, high = max(old.low, new.low), min(old.high, new.high)
                choices = tuple(choice for choice in old.choices if choice in new.choices)
                if low > high or (old.choices and not choices):
                    message = f"The bounds of {old.label} in {future.name} leave it no value."
                    raise fault(
                        old.declaration.span,
                        message,
                        "It is decided beforehand, so it must meet the bounds of every future.",
                    )
                variables[n] = old._replace(low=low, high=high, choices=choices)
    return variables


def _pushed(overall: Overall, model: Model, constraints: list[Constraint]) -> Overall:
    """Note the way in which the model pushes a quantity. Inside a function it may be either."""
    signs = {"minimize": 1, "<=": 1, "maximize": -1, ">=": -1}
    pushes = [(goal.value, signs.get(goal.sense, 0)) for goal in model.goals]
    pushes += [(g.value, signs[x.relation]) for x in model.limits if (g := model.goal(x.name))]
    pushes += [(c.left - c.right, signs.get(c.relation, 0)) for c in constraints]
    pushes += [(c.when, 0) for c in constraints if c.when]
    ways: set[Way] = set()
    for value, sign in pushes:
        inner = (a for key in value.terms if key < 0 for a in model.operations[~key].arguments)
        push = sign * value.terms.get(overall.key, math.nan)
        if push == 0 or overall.key in keys_in(inner, model.operations):
            ways.add("both")
        elif not math.isnan(push):
            ways.add("down" if push > 0 else "up")
    wanted: Way = ways.pop() if len(ways) == 1 else "both"
    safe = "down" if overall.kind == "highest" else "up"
    if overall.tail and wanted != safe and (ways or wanted != "both"):
        aim, other = ("low", "lowest") if safe == "down" else ("high", "highest")
        message = f"With a tail, `{overall.kind}` can only be kept {aim}, and not in a function."
        raise fault(overall.span, message, f"To guard against the other end, use `{other}`.")
    return overall._replace(wanted=wanted)


def _plan_only_goals(model: Model, futures: Futures) -> Iterator[Diagnostic]:
    """A goal outside `expected` and the like is blind to what may happen."""
    keys, later = {one.key for one in futures.overall}, set(futures.later)
    for goal in {goal.declaration: goal for goal in model.goals}.values():
        read = keys_in([goal.value], model.operations)
        if keys.isdisjoint(read) and not later.isdisjoint(read):
            name, likely = goal.declaration.name, futures.every[0].chance > 0
            why = "and no future" if likely else "which has no chance"
            message = f"`{name}` reads only the plan, {why}."
            hint = (
                "The plan is the model as written. To count the futures, put `expected(...)`, "
                "`highest(...)` or `lowest(...)` round the goal's formula."
            )
            yield Diagnostic(goal.declaration.span, message, hint, "warning" if likely else "error")
