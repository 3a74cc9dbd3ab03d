"""`spread`, `DCI`, `EMI` and `robust`.

Only the expansion with the moves of `vary` can work these out. It notes each result under the entry
that asked for it, and the plain expansion, which asks the same in the same order, copies it.
"""

import re
from collections.abc import Callable
from typing import Literal

from codemr_lang.building.formulas import arithmetic
from codemr_lang.building.formulas.arithmetic import Value, plus
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.derivatives import Derivatives
from codemr_lang.building.names.symbols import Formula, Indices, Scope
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.members import label
from codemr_lang.model.model import Constraint, Response
from codemr_lang.syntax import ast

Work = Callable[[Derivatives], tuple[Value, Response | None]]


def _worked_out(scope: Scope, span: Span, work: Work) -> Value:
    if scope.making is None or scope.first_order is None:
        message = "A spread can be used only in the value of a definition, a constraint or a goal."
        raise fault(span, message, "Give it a name under Satisfy, and use that here.")
    scope.asked += 1
    value: Value = scope.first_order((*scope.making, scope.asked), span, work)
    return value


def call(formulas: Formulas, name: str, node: ast.Call) -> Formula:
    scope, (first, *more) = formulas.scope, node.arguments
    if name == "spread":
        if more or isinstance(first, ast.Comparison):
            raise fault(node.span, "`spread` takes one value.", "Write `spread(stress)`.")
        formula = formulas.quantity(first)

        def spread(at: Indices) -> Value:
            value = formula(at)
            return _worked_out(scope, node.span, lambda d: (d.spread(value, node.span), None))

        return spread
    if not (isinstance(first, ast.Comparison) and first.operators in ((">=",), ("<=",))):
        message = f"`{name}` takes a response, then `>=` or `<=`, and then its limit."
        raise fault(first.span, message, f"Write `{name}(strength >= 450)`.")
    if name == "DCI" and more:
        raise fault(more[0].span, "`DCI` takes one model of a response.", "For several, use `EMI`.")
    return _index(formulas, name, node.span, first, more)


def _index(
    formulas: Formulas, name: str, span: Span, test: ast.Comparison, others: list[ast.Expr]
) -> Formula:
    scope, (response, bound) = formulas.scope, test.operands
    relation: Literal["<=", ">="] = ">=" if test.operators[0] == ">=" else "<="
    text = " ".join(re.sub("#.*", "", response.span.text).split())
    sign = 1 if relation == ">=" else -1
    parts = [formulas.quantity(part) for part in (bound, response, *others)]

    def index(at: Indices) -> Value:
        limit, *models = [formula(at) for formula in parts]

        def work(d: Derivatives) -> tuple[Value, Response]:
            mean = d.given(models[0])
            reaches = [
                plus(d.spread(model, span), plus(mean, d.given(model), -1), sign)
                for model in models
            ]
            reach = arithmetic.call(scope, "max", reaches, span)
            if not reach:
                message = f"The spread of `{text}` is 0, so it has no {name}."
                hint = "Put the response on the left, and `vary` something that it depends on."
                raise fault(span, message, hint)
            assert scope.making
            noted = Response(
                f"{text} in {label(*scope.making)}",
                name,
                tuple(map(as_sum, models)),
                as_sum(reach),
                relation,
                as_sum(d.given(limit)),
            )
            room = plus(0.0, plus(mean, d.given(limit), -1), sign)
            return arithmetic.over(scope, room, reach, span), noted

        return _worked_out(scope, span, work)

    return index


def guarded(scope: Scope, row: Constraint, span: Span) -> Constraint:
    """Make a constraint robust by adding its spread on the unsafe side, unless it has the moves."""
    assert row.relation != "="
    response, relation, limit = row.left, row.relation, row.right
    if not response.terms:
        response, limit = limit, response
        relation = "<=" if relation == ">=" else ">="
    elif limit.terms:
        response, limit = response - limit, Sum()

    def work(d: Derivatives) -> tuple[Value, Response]:
        spread = as_sum(d.spread(response, span))
        return spread, Response(
            row.label, "constraint", (response,), spread, relation, limit, row.when
        )

    spread = _worked_out(scope, span, work)
    if scope.has_moves:
        return row
    return row._replace(left=(row.left + 0.0).add(spread, 1 if row.relation == "<=" else -1))
