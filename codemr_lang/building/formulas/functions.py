"""Turns a call of a function, built in or the model's own, into a formula."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, cast

from codemr_lang.building.formulas import arithmetic, numeric, order, overall, spreads
from codemr_lang.building.formulas.arithmetic import Value, not_a_number, settled
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Formula, Index, Indices, Scope, failed
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Operator, Sum
from codemr_lang.model.measures import SHARES
from codemr_lang.model.members import Key
from codemr_lang.phrases import counted, listed, suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import (
    AGGREGATES,
    FUNCTIONS,
    OF_A_SPREAD,
    OF_AN_ORDER,
    OVER_FUTURES,
)

_DEEPEST_CALL = 20
_CALL_COST = 10  # in terms, so that calls which double at each level meet the size limit soon
# Only names that mean the same. One that is merely spelled alike would give another model.
_SYNONYMS = {"ln": "log", "average": "mean", "avg": "mean", "len": "count", "total": "sum"}
_SYNONYMS |= {"product": "prod", "ceiling": "ceil", "previous": "prev", "interp": "interpolate"}
_SYNONYMS |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "summ": "sum"}
_SYNONYMS |= {"minimum": "min", "maximum": "max", "card": "count", "size": "count"}
_SYNONYMS |= {"sort": "sorted", "ordered": "sorted"}
_SPELLED_OUT = {
    "log2": "log(x) / log(2)",
    "sinh": "(exp(x) - exp(-x)) / 2",
    "cosh": "(exp(x) + exp(-x)) / 2",
    "sqr": "x^2",
    "pow": "x^y",
    "power": "x^y",
    "mod": "x - y * floor(x / y)",
    "sumproduct": "sum(a[i] * b[i] for i in Set)",
}


def call(formulas: Formulas, node: ast.Call) -> Formula:
    """Make the formula for a call, by handing it to the code for that kind of function."""
    written, scope = node.function.id, formulas.scope
    if written in scope.symbols and scope.symbols[written].kind == "function":
        _refuse_comparison(node)
        return _own(formulas, node)
    name = written.upper() if written.upper() in FUNCTIONS else written.lower()
    if name not in FUNCTIONS:
        if written in scope.broken:
            return failed
        raise fault(node.function.span, f"There is no function `{written}`.", _hint(scope, written))
    if name in OVER_FUTURES:
        return overall.call(formulas, name, node)
    if name in OF_A_SPREAD:
        return spreads.call(formulas, name, node)
    _refuse_comparison(node)
    if name in AGGREGATES:
        return _aggregate(formulas, name, node)
    if name in OF_AN_ORDER:
        return order.call(formulas, name, node)
    if name == "sorted":
        hint = f"Give it a name, as in `set Periods = {node.span.text}`, or run an index over it."
        raise fault(node.span, "This is a set, where one value is needed.", hint)
    if name == "interpolate":
        return _interpolate(formulas, node)
    argument, *more = node.arguments
    if name == "round" and len(more) == 1:
        value, digits = formulas.quantity(argument), formulas.constant(more[0], "The digits")
        return lambda at: numeric.rounded(scope, value(at), digits(at), node.span)
    if more:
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
    return lambda at: numeric.of_one(scope, name, value(at), node.span)


def _refuse_comparison(node: ast.Call) -> None:
    """Refuse a comparison without brackets of its own as an argument, as a bracket is then likely
    misplaced. The grammar allows one for the sake of `DCI` and `EMI`."""
    first = node.arguments[0]
    if isinstance(first, ast.Comparison) and first.span.start == first.operands[0].span.start:
        hint = f"Check the brackets. For 1 or 0, write `1 if {first.span.text} else 0`."
        raise fault(first.span, f"`{node.function.id}` cannot take a comparison.", hint)


def _hint(scope: Scope, written: str) -> str:
    name = written.lower()
    if written in scope.symbols:
        return f"A subscript takes square brackets, `{written}[...]`; a product needs `*`."
    if name in SHARES:
        return f"It is known only after solving: use it in `limit {name}(Net) >= 0.9`."
    if name in _SPELLED_OUT:
        return f"Write `{_SPELLED_OUT[name]}`."
    if same := _SYNONYMS.get(name) or next(
        (f for f in FUNCTIONS if sorted(f) == sorted(name) and f[0] == name[0]), ""
    ):
        return f"Did you mean `{same}`?"
    own = (symbol.name for symbol in scope.of_kind("function"))
    known = f"The functions are {listed(FUNCTIONS, most=len(FUNCTIONS))}."
    return suggestion(written, own, f"{known} Or define your own: `{written}(x) = ...`.")


def body(formulas: Formulas, node: ast.Function) -> Formula:
    """Return the formula of one of the model's own functions, with its parameters as indices."""
    scope, name = formulas.scope, node.head.name
    if name.id not in scope.functions:
        indices = {}
        for parameter in node.parameters:
            if parameter.id in indices:
                raise fault(parameter.span, f"`{parameter.id}` is named twice.", "Rename one.")
            if (known := scope.symbols.get(parameter.id)) and known.kind == "set":
                hint = f"A subscript takes square brackets: `{name.id}[{parameter.id}]`."
                scope.functions[name.id] = failed
                raise fault(parameter.span, f"`{parameter.id}` is a set, not a parameter.", hint)
            built_in = name.id.lower() in FUNCTIONS and name.id.lower() not in OF_A_SPREAD
            if known and known.kind == "variable" and built_in:
                hint = "For a constraint, write `constraint name:` before it."
                scope.functions[name.id] = failed
                raise fault(name.span, f"This would define a new function `{name.id}`.", hint)
            indices[parameter.id] = Index((parameter.id,), "")
        if list(scope.functions.values()).count(None) > _DEEPEST_CALL:
            raise fault(name.span, f"Functions call each other more than {_DEEPEST_CALL} deep.")
        scope.functions[name.id] = None
        try:
            made = replace(formulas, indices=indices, repeats=1).value(node.value)
        finally:
            del scope.functions[name.id]
        scope.functions[name.id] = made
    if (formula := scope.functions[name.id]) is None:
        raise fault(name.span, f"`{name.id}` calls itself.", "Use data with an index instead.")
    return formula


def _own(formulas: Formulas, node: ast.Call) -> Formula:
    symbol, spend = formulas.scope.symbols[node.function.id], formulas.scope.spend
    assert isinstance(symbol.statement, ast.Function)
    names = [parameter.id for parameter in symbol.statement.parameters]
    if len(names) != len(node.arguments):
        takes = counted(len(names), "value")
        message = f"`{symbol.name}` takes {takes}, not {len(node.arguments)}."
        raise fault(node.span, message, "", (symbol.declaration.span, "it is declared here"))
    formula, arguments = body(formulas, symbol.statement), list(map(formulas.value, node.arguments))

    def called(at: Indices) -> Any:
        spend(_CALL_COST, node.span)
        try:
            return formula({name: value(at) for name, value in zip(names, arguments, strict=True)})
        except RecursionError:
            raise fault(node.span, "Functions call each other too deeply here.") from None

    return called


def _interpolate(formulas: Formulas, node: ast.Call) -> Formula:
    if len(node.arguments) != 3:
        hint = "Write `interpolate(x, [0, 10, 20], [0, 50, 80])`, or name two tables on one set."
        raise fault(node.span, "`interpolate` takes a value, the x values and the y values.", hint)
    x = formulas.quantity(node.arguments[0])
    xs, ys = (_points(formulas, argument) for argument in node.arguments[1:])

    def interpolated(at: Indices) -> Value:
        across, up = xs(at), ys(at)
        if not any(isinstance(argument, ast.Collection) for argument in node.arguments[1:]):
            if across.keys() != up.keys():
                raise fault(node.span, "The two tables must be over the same set.")
            up = {member: up[member] for member in across}
        for text in (v for v in (*across.values(), *up.values()) if isinstance(v, str)):
            raise not_a_number(text, node.span)
        points = list(across.values()), list(up.values())
        return numeric.interpolate(formulas.scope, x(at), *points, node.span)

    return interpolated


def _points(formulas: Formulas, node: ast.Expr) -> Callable[[Indices], dict[Any, Any]]:
    """Read the x or y values of `interpolate`: a list, or a table with its last subscript open."""
    if isinstance(node, ast.Collection) and not any(item.key for item in node.items):
        values = [formulas.quantity(item.value) for item in node.items]
        return lambda at: {n: value(at) for n, value in enumerate(values)}
    if isinstance(node, ast.Name | ast.Subscript):
        symbol = formulas.scope.find(ast.name_of(node), "definition", "variable")
        if symbol.arity == len(formulas.places(node)) + 1:
            first = formulas.tuple_of(getattr(node, "indices", ()), formulas.member)

            def rows() -> dict[Key, dict[Any, Any]]:
                found: dict[Key, dict[Any, Any]] = {}
                for key in symbol.all_keys():
                    found.setdefault(key[:-1], {})[key[-1]] = symbol.read(key)
                return found

            return lambda at: formulas.scope.once(symbol, rows).get(first(at), {})
    raise fault(node.span, "This must be a list, such as `[0, 10, 20]`, or a table over one set.")


def _values(formulas: Formulas, node: ast.Call) -> Callable[[Indices], Iterator[Any]]:
    first = node.arguments[0]
    if not isinstance(first, ast.Each):
        parts = [formulas.value(argument) for argument in node.arguments]
        return lambda at: (part(at) for part in parts)
    sets.require_brackets(formulas, first.loop)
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
        result, value = Sum(), None
        for value in values(at):
            if type(value) is str:
                raise not_a_number(value, node.span)
            result.add(value)
        empty = formulas.scope.empty_sums
        empty[node.span] = empty.get(node.span, node) if value is None else None
        return settled(result)

    def of_some(at: Indices) -> Value:
        found = list(values(at))
        if not found:
            hint = "Check the set and the condition."
            raise fault(node.span, f"There is nothing to take the `{name}` of.", hint)
        for text in (value for value in found if isinstance(value, str)):
            if name != "mean" and text in formulas.scope.dates:
                end = "first" if name == "min" else "last"
                hint = f"For dates, write `{end}(sorted({{due[o] for o in Orders}}))`."
                raise fault(node.span, f"`{name}` takes numbers, and `{text}` is a date.", hint)
            raise not_a_number(text, node.span)
        if name != "mean":
            return arithmetic.call(formulas.scope, cast(Operator, name), found, node.span)
        result = reduce(Sum.add, found, Sum())
        return settled(result * (1 / len(found))) if result.terms else result.constant / len(found)

    def product(at: Indices) -> Value:
        result: Value = 1.0
        for value in values(at):
            if type(value) is str:
                raise not_a_number(value, node.span)
            result = arithmetic.times(formulas.scope, result, value, node.span)
        return result

    return {"sum": total, "prod": product}.get(name, of_some)


def _network(formulas: Formulas, name: str, argument: ast.Expr) -> Formula:
    if not isinstance(argument, ast.Name):
        raise fault(argument.span, f"`{name}` takes the name of a network.")
    symbol = formulas.scope.find(argument, "network")
    if name != "edges":
        formulas.scope.uses_ri.add(symbol.name)

    def measure(_: Indices) -> Value:
        network = symbol.read(())
        if name == "edges":
            return settled(network.edges)
        if len(network.nodes) < 3:
            message = f"RI needs 3 nodes or more, and `{symbol.name}` has {len(network.nodes)}."
            raise fault(argument.span, message, "RI is edges / (3 * (nodes - 2)).")
        return settled(network.edges * (1 / (3 * (len(network.nodes) - 2))))

    return measure
