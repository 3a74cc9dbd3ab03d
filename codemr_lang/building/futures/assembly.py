"""Adds a model's futures to it, and checks that it says what it means by them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

from codemr_lang.building.expander import Expander
from codemr_lang.building.futures.expansion import Futurist
from codemr_lang.building.futures.lines import lines
from codemr_lang.building.outline import Outline
from codemr_lang.building.overrides.apply import Overrides
from codemr_lang.diagnostics import Diagnostic, ModelError, fault, warning
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import keys_in
from codemr_lang.model.futures import PLAN, Future, Futures
from codemr_lang.model.model import Model, Variable
from codemr_lang.model.ways import with_ways
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import OVER_FUTURES
from codemr_lang.syntax.names import uses


def with_futures(model: Model, expander: Expander, plan: Outline, overrides: Overrides) -> Model:
    scope, first = expander.scope, plan.futures[0].head.span
    if plan.variations:
        hint = "Write what varies as futures too, as in `future Dear: price = price * 1.1`."
        place = first, "a future is declared here"
        raise fault(
            plan.variations[0].span, "A model cannot have both `vary` and futures.", hint, place
        )
    for line in plan.futures:
        if _looks_over_all(line, plan):
            message = "A future cannot use a function that looks over all futures."
            raise fault(line.head.span, message, "Here a name means its value in the plan.")
    every, left = lines(scope, plan.futures)
    _raise_errors(scope.diagnostics)
    asked = list(scope.overall.values())
    once = plan.readers_of(name for name, s in plan.statements.items() if _looks_over_all(s, plan))
    futurist = Futurist(expander, _reads(plan, overrides), plan.decided(), asked, once)
    planned = tuple(scope.operations[~one.overall.key].arguments[0] for one in asked)
    futures = [Future(PLAN, "", left, planned), *map(futurist.future, every)]

    own = [c for c in model.constraints if c.declaration.name not in once]
    common = tuple(c for c in model.constraints if c.declaration.name in once)
    later = tuple(
        n for n, v in enumerate(model.variables) if v.declaration.name not in model.beforehand
    )
    first_ones = sorted(set(range(len(model.variables))) - set(later))
    overall = tuple(one.overall for one in asked)
    found = Futures(tuple(futures), overall, common, first_ones, later, len(model.operations))
    warnings = [*_plan_only_goals(model, found), *_plan_only_constraints(model, found)]
    if not model.beforehand:
        message = (
            "No variable is decided `beforehand`, so each future is planned as if it were known."
        )
        warnings.append(
            warning(first, message, "Mark what cannot wait, as in `open binary beforehand`.")
        )
    _raise_errors(warnings)
    variables = _within_all_futures(model, found)
    narrowed = (n for n in found.first if variables[n] is not model.variables[n])
    found = replace(found, as_written={n: model.variables[n] for n in narrowed})
    model = replace(model, variables=variables, constraints=own, futures=found)
    return with_ways(replace(model, warnings=model.warnings + warnings), model.limits)


def _reads(plan: Outline, overrides: Overrides) -> dict[str, set[str]]:
    """Return the names that each name follows from, by its statement or by a `--set`."""
    reads = {name: set(own) for name, own in plan.reads.items()}
    for name, changes in overrides.changes.items():
        used = (use for change in changes for use in uses(change.statement, plan.functions))
        reads[name] |= {use.name.id for use in used if not use.bound} - {name}
    return reads


def _raise_errors(found: Iterable[Diagnostic]) -> None:
    if errors := [d for d in found if d.severity == "error"]:
        raise ModelError(errors)


def _looks_over_all(statement: ast.Statement, plan: Outline) -> bool:
    calls = (node.function.id for node in statement.walk() if isinstance(node, ast.Call))
    return any(name.lower() in OVER_FUTURES and name not in plan.functions for name in calls)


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


def _plan_only_constraints(model: Model, futures: Futures) -> Iterator[Diagnostic]:
    """A constraint over all futures holds once, so a bare later variable in it binds no future."""
    found, later = dict[Declaration, str](), set(futures.later)
    for c in futures.constraints:
        if read := later & keys_in(c.sums, model.operations, known=futures.by_key):
            found.setdefault(c.declaration, model.variables[min(read)].declaration.name)
    for declaration, name in found.items():
        message = f"`{declaration.name}` holds `{name}` only in the plan, and in no future."
        hint = "It looks over all futures, so it holds once. For each, write `highest(a - b) <= 0`."
        yield Diagnostic(declaration.span, message, hint, _severity(futures))


def _severity(futures: Futures) -> Literal["warning", "error"]:
    return "warning" if futures.every[0].chance > 0 else "error"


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
            yield Diagnostic(goal.declaration.span, message, hint, _severity(futures))
