"""Turns a model's variables, constraints, goals and operations into a program."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from codemr_lang.compiler import magnitudes, passes
from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.linearize import Need
from codemr_lang.compiler.operations import Operations
from codemr_lang.compiler.passes.base import Draft
from codemr_lang.compiler.program import Deviations, Meaning, Program, Row, only_column, row
from codemr_lang.diagnostics import Diagnostic, ModelError, in_order, warning
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Constraint, Goal, Model, Relation
from codemr_lang.tolerances import NEAR_ZERO

_NEEDS = {"<=": Need.AT_LEAST, ">=": Need.AT_MOST, "=": Need.EXACT}
_FEW = 8


@no_collection()
def lower(model: Model, lenient: bool = False, without: Collection[str] = ()) -> Program:
    """Compile a model, leaving out the passes named in `without`. With `lenient`, what lacks a
    bound for its linear form is left to the nonlinear solver."""
    draft, done = passes.applied(passes.on_the_model(), Draft(model), without)
    program = _lower(draft, len(model.constraints), lenient, most_choices=math.inf)
    if program.definitions and any(len(v.choices) > _FEW for v in model.variables):
        # A product for each of many choices pays only if it spares the nonlinear solver altogether.
        program = _lower(draft, len(model.constraints), lenient, most_choices=_FEW)
    program.restated = [sentence for step in done for sentence in step.describe(model)]
    return program


def _lower(draft: Draft, written: int, lenient: bool, most_choices: float) -> Program:
    """Compile a draft, of whose constraints the first `written` are the user's own."""
    model, variables = draft.model, draft.model.variables
    program = Program(
        [v.low for v in variables], [v.high for v in variables], [v.integer for v in variables]
    )
    program.meanings |= draft.meanings
    bodies = [constraint.left - constraint.right for constraint in model.constraints]
    own = replace(model, constraints=model.constraints[:written])
    program.warnings += magnitudes.check(own, bodies[:written])
    bounds = draft.bounds(model, bodies)
    program.warnings += magnitudes.unscaled_goals(model, bodies, bounds)
    operations = Operations(program, bounds, bodies, draft, lenient, most_choices)
    for position, variable in enumerate(variables):
        if variable.choices:
            operations.discrete(position, variable.choices)
    if model.operations:
        for body, constraint in zip(bodies, model.constraints, strict=True):
            operations.need(body, _NEEDS[constraint.relation])
            if constraint.when:
                operations.need(constraint.when, Need.EXACT)
        for goal in model.goals:
            one_sided = Need.AT_MOST if goal.wants_excess else Need.AT_LEAST
            operations.need(goal.excess, Need.EXACT if goal.sense == "match" else one_sided)
        operations.compile()
    rows = [_row(operations, *pair) for pair in zip(model.constraints, bodies, strict=True)]
    if faults := [*operations.faults.values(), *([] if lenient else _switches(model, bounds))]:
        raise ModelError(in_order([*model.warnings, *faults]))

    program.lead_with(rows)
    for goal in model.goals:
        if goal.scale is None and operations.domains.may_reach_0(goal.value):
            _keep_positive(program, goal, operations.form(goal.value))
        _deviations(program, goal, operations.form(goal.excess))
        program.warnings += magnitudes.far_target(goal, bounds, bool(program.definitions))
    return program


def _row(operations: Operations, constraint: Constraint, body: Sum) -> Row:
    """Make a constraint's row. One with `when` is never an equation, as that stands as two."""
    if constraint.when is None:
        return row(operations.form(body), constraint.relation)
    return row(
        operations.conditional(constraint, body if constraint.relation == "<=" else body * -1), "<="
    )


def _deviations(program: Program, goal: Goal, excess: Sum) -> None:
    """Add a goal's row, excess + d⁻ - d⁺ = 0. A curved problem gets just the half that keeps the
    goal from being overrated, which may be convex; others solve faster with the equation."""
    of = (excess,)
    under, over = (program.column(Meaning(side, of), 0, math.inf) for side in (_under, _over))
    program.deviations.append(Deviations(only_column(under), only_column(over), len(program.rows)))
    relation: Relation = "=" if goal.sense == "match" else ">=" if goal.wants_excess else "<="
    program.require(excess + under - over, relation if program.curved else "=")


def _under(at: list[float]) -> float:
    return max(-at[0], 0.0)


def _over(at: list[float]) -> float:
    return max(at[0], 0.0)


def _keep_positive(program: Program, goal: Goal, value: Sum) -> None:
    program.guard(value - NEAR_ZERO * goal.target, ">=")
    message = "`scale ratio` needs a value above 0, and the bounds do not ensure that."
    hint = "It is kept above a millionth of the target. Tighten the bounds, or leave `ratio` out."
    program.warnings.append(warning(goal.declaration.span, message, hint))


def _switches(model: Model, bounds: Bounds) -> Iterator[Diagnostic]:
    for network in model.networks:
        for link in network.links:
            if not bounds.is_whole(link.when) or bounds.of(link.when)[0] < 0:
                ends = " to ".join(map(network.node_name, (link.tail, link.head)))
                message = f"The `when` of the edge from {ends} can be other than 0 or 1."
                yield Diagnostic(
                    network.declaration.span, message, "Build it from binary variables."
                )
                break
