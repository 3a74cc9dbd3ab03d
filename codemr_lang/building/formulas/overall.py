"""The functions over all futures: `expected`, `highest`, `lowest` and `chance`."""

from typing import Any, NamedTuple

from codemr_lang.building.formulas import arithmetic
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names.symbols import Formula, Indices
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, term
from codemr_lang.model.futures import Overall
from codemr_lang.model.members import written
from codemr_lang.syntax import ast


class Asked(NamedTuple):
    """One use of such a function, with all that it takes to work its argument out in a future."""

    overall: Overall
    formulas: Formulas
    node: ast.Expr
    at: Indices


def call(formulas: Formulas, name: Any, node: ast.Call) -> Formula:
    scope, (first, *more) = formulas.scope, node.arguments
    if None in scope.functions.values():
        hint = f"Write `{name}(...)` round the call of your function instead."
        raise fault(node.span, f"`{name}` cannot stand inside a function of your own.", hint)
    has_tail = name in ("highest", "lowest")
    if more[has_tail:]:
        takes = "a value and at most a tail" if has_tail else "only one value"
        hint = "Write `expected(cost)`, `highest(cost, 0.05)` or `chance(short <= 0)`."
        raise fault(more[-1].span, f"`{name}` takes {takes}.", hint)
    if (name == "chance") != isinstance(first, ast.Comparison):
        hint = "Write `chance(short <= 0)` for a comparison, and `expected(cost)` for a value."
        raise fault(
            first.span,
            f"`{name}` takes {'a comparison' if name == 'chance' else 'no comparison'}.",
            hint,
        )
    value, tail = (
        argument(formulas, first),
        formulas.constant(more[0], "The tail") if more else None,
    )
    if not scope.has_futures:
        if name == "chance":
            raise fault(
                node.span,
                "`chance` needs futures, and this model has none.",
                "Add a `future` line.",
            )
        return value
    opposite = isinstance(first, ast.Comparison) and first.operators[0] in ("<", ">", "!=")

    def made(at: Indices) -> Sum:
        if (key := (node.span, *at.items())) not in scope.overall:
            own, share = as_sum(value(at)), tail(at) if tail else 0.0
            if tail and not 0 < share <= 1:
                raise fault(
                    more[0].span,
                    "A tail is a share of the chance, above 0 and at most 1.",
                    "For 5%, write 0.05.",
                )
            if not keys_in([own], scope.operations).isdisjoint(
                a.overall.key for a in scope.overall.values()
            ):
                message = f"`{name}` cannot take a value that is already over all futures."
                raise fault(
                    first.span, message, "For a spread, use `highest(f, 0.1) - expected(f)`."
                )
            scope.operations.append(Operation("max", (own,), node.span))
            words = (w.id for w in first.walk() if isinstance(w, ast.Name) and w.id in at)
            where = ", ".join(f"{w} = {written(at[w])}" for w in dict.fromkeys(words))
            text = " ".join(first.span.text.split()) + f" ({where})" * bool(where)
            overall = Overall(
                name,
                ~(len(scope.operations) - 1),
                f"not {text}" if opposite else text,
                node.span,
                share,
            )
            scope.overall[key] = Asked(overall, formulas, first, dict(at))
        found = term(scope.overall[key].overall.key)
        return found * -1 + 1 if opposite else found

    return made


def argument(formulas: Formulas, node: ast.Expr) -> Formula:
    """Make the formula of an argument. A comparison gives what is 0 or less where it holds; one
    with `<`, `>` or `!=` gives that for its opposite."""
    if not isinstance(node, ast.Comparison):
        return formulas.quantity(node)
    if node.operators[1:]:
        raise fault(
            node.span,
            "`chance` takes a single comparison.",
            "For `a <= x <= b`, write `chance(max(a - x, x - b) <= 0)`.",
        )
    left, right = map(formulas.quantity, node.operands)
    [sign], scope = node.operators, formulas.scope

    def excess(at: Indices) -> Any:
        over = as_sum(left(at)) - right(at)
        if sign in ("=", "!="):
            return arithmetic.call(scope, "abs", [arithmetic.settled(over)], node.span)
        return over if sign in ("<=", ">") else over * -1

    return excess
