"""The functions of the language."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, cast

from codemr_lang.building import arithmetic, sets
from codemr_lang.building.arithmetic import Value, not_a_number, settled
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.symbols import Formula, Indices
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.model import SHARES
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import AGGREGATES, FUNCTIONS

_ELSEWHERE = {"ln": "log", "average": "mean", "avg": "mean", "len": "count", "total": "sum"}


def call(formulas: Formulas, node: ast.Call) -> Formula:
    written = node.function.id
    name = "RI" if written.lower() == "ri" else written.lower()
    if name not in FUNCTIONS:
        hint = suggestion(_ELSEWHERE.get(name, name), FUNCTIONS)
        if name in SHARES:
            hint = f"It is known only after solving: use it in `limit {name}(Net) >= 0.9`."
        if written in formulas.scope.symbols:
            hint = f"A subscript takes square brackets, `{written}[...]`; a product needs `*`."
        hint = hint or f"The functions are {listed(FUNCTIONS, most=len(FUNCTIONS))}."
        raise fault(node.function.span, f"There is no function `{written}`.", hint)
    if name in AGGREGATES:
        return _aggregate(formulas, name, node)
    argument = node.arguments[0]
    if len(node.arguments) > 1:
        raise fault(node.span, f"`{name}` takes one value, not {len(node.arguments)}.")
    if name == "count":
        if isinstance(argument, ast.Each):
            steps = sets.loop(formulas, argument.loop).steps
            return lambda at: float(sum(1 for _ in steps(at)))
        members = sets.members(formulas, argument)
        return lambda at: float(len(members(at)))
    if name in ("edges", "RI"):
        return _network(formulas, name, argument)
    value = formulas.quantity(argument)
    return lambda at: arithmetic.call(formulas.scope, cast(Operator, name), [value(at)], node.span)


def _values(formulas: Formulas, node: ast.Call) -> Callable[[Indices], Iterator[Any]]:
    first = node.arguments[0]
    if not isinstance(first, ast.Each):
        parts = [formulas.value(argument) for argument in node.arguments]
        return lambda at: (part(at) for part in parts)
    for binder in first.loop.binders:
        if binder.index is None:
            hint = f"Write `for i in {binder.members.span.text}`."
            raise fault(binder.span, "After `for` comes an index, `in` and a set.", hint)
    over = sets.loop(formulas, first.loop)
    body = over.inside.value(first.body)
    return lambda at: (body(at) for _ in over.steps(at))


def _aggregate(formulas: Formulas, name: str, node: ast.Call) -> Formula:
    values = _values(formulas, node)

    def total(at: Indices) -> Value:
        result = Sum()
        for value in values(at):
            if type(value) is str:
                raise not_a_number(value, node.span)
            result.add(value)
        return settled(result)

    def of_some(at: Indices) -> Value:
        found = list(values(at))
        if not found:
            hint = "Check the set and the condition."
            raise fault(node.span, f"There is nothing to take the `{name}` of.", hint)
        for text in (value for value in found if isinstance(value, str)):
            raise not_a_number(text, node.span)
        if name != "mean":
            return arithmetic.call(formulas.scope, cast(Operator, name), found, node.span)
        result = Sum()
        for value in found:
            result.add(value)
        return settled(result * (1 / len(found))) if result.terms else result.constant / len(found)

    return total if name == "sum" else of_some


def _network(formulas: Formulas, name: str, argument: ast.Expr) -> Formula:
    if not isinstance(argument, ast.Name):
        raise fault(argument.span, f"`{name}` takes the name of a network.")
    symbol = formulas.scope.find(argument, "network")

    def measure(_: Indices) -> Value:
        network = symbol.read(())
        if name == "edges":
            return settled(network.edges)
        if len(network.nodes) < 3:
            message = f"RI needs 3 nodes or more, and `{symbol.name}` has {len(network.nodes)}."
            raise fault(argument.span, message, "RI is edges / (3 * (nodes - 2)).")
        return settled(network.edges * (1 / (3 * (len(network.nodes) - 2))))

    return measure
