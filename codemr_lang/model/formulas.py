"""Expressions of the syntax tree to functions of the indices in scope.

Names are resolved once, here, so a loop over a million members does no more than it must.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any, cast

from codemr_lang.diagnostics import ModelError, fault, warning
from codemr_lang.model import arithmetic, functions, sets
from codemr_lang.model.arithmetic import not_a_number, settled
from codemr_lang.model.expression import Sum
from codemr_lang.model.symbols import (
    Formula,
    Index,
    Indices,
    Scope,
    Symbol,
    TooLarge,
    failed,
    member,
)
from codemr_lang.phrases import counted, suggestion
from codemr_lang.syntax import ast


@dataclass(frozen=True)
class Formulas:
    """`repeats` is how often the loops around this place will run what is made here."""

    scope: Scope
    indices: dict[str, Index] = field(default_factory=dict)
    repeats: int = 1

    def with_index(self, name: str, index: Index, size: int) -> Formulas:
        return replace(self, indices={**self.indices, name: index}, repeats=self.repeats * size)

    def value(self, node: ast.Expr) -> Formula:
        """Gives a number, a sum or a member."""
        return self.attempt(lambda: self._value(node))

    def attempt(self, make: Callable[[], Formula]) -> Formula:
        """A fault is recorded, so that the next one is found too."""
        try:
            return make()
        except TooLarge:
            raise
        except ModelError as error:
            self.scope.diagnostics += error.diagnostics
            return failed

    def quantity(self, node: ast.Expr) -> Formula:
        """Gives a number or a sum."""
        formula = self.value(node)

        def checked(at: Indices) -> Any:
            if type(value := formula(at)) is str:
                raise not_a_number(value, node.span)
            return value

        return checked

    def constant(self, node: ast.Expr, what: str, hint: str = "") -> Callable[[Indices], float]:
        formula = self.quantity(node)

        def checked(at: Indices) -> float:
            value = formula(at)
            if type(value) is Sum and (value := self.scope.nominal(value)) is None:
                raise fault(node.span, f"{what} cannot depend on a variable.", hint)
            if not math.isfinite(value):
                raise fault(node.span, "This number is too large to compute with.")
            return float(value)

        return checked

    def member(self, node: ast.Expr) -> Formula:
        """As `value`, but a bare word that names no single number is a member."""
        if not isinstance(node, ast.Name) or node.id in self.indices:
            return self.value(node)
        word, symbol = node.id, self.scope.symbols.get(node.id)
        if symbol and symbol.declaration.kind == "definition" and not symbol.arity:
            return self.value(node)
        return failed if word in self.scope.broken else lambda _: word

    def condition(self, node: ast.Expr) -> Formula:
        return self._data(node, self.quantity(node))

    def _value(self, node: ast.Expr) -> Formula:
        match node:
            case ast.Number(value=number):
                return lambda _: number
            case ast.Text():
                text = member(node.value)
                return lambda _: text
            case ast.Name() if node.id in self.indices:
                return itemgetter(self.indices[node.id].slot)
            case ast.Name(id="pi" | "π" | "PI" | "Pi") if node.id not in self.scope.symbols:
                return lambda _: math.pi
            case ast.Name() | ast.Subscript():
                return self.reference(node, "definition", "variable", "goal")
            case ast.Negative():
                operand = self.quantity(node.operand)
                return lambda at: operand(at) * -1.0
            case ast.Chain():
                return self._sum(node) if node.operators[0] in "+-" else self._product(node)
            case ast.Power():
                base, exponent = self.quantity(node.base), self.quantity(node.exponent)
                return lambda at: arithmetic.call(
                    self.scope, "^", [base(at), exponent(at)], node.span
                )
            case ast.Call():
                return functions.call(self, node)
            case ast.Choice():
                test = self.condition(node.condition)
                then, otherwise = self.value(node.then), self.value(node.otherwise)
                return lambda at: then(at) if test(at) else otherwise(at)
            case ast.Comparison():
                return self._comparison(node)
            case ast.Membership():
                item, members = self._operand(node.member), sets.members(self, node.members)
                return lambda at: float(item(at) in members(at))
            case ast.Logic():
                tests = [self.condition(operand) for operand in node.operands]
                if node.operator == "not":
                    return lambda at: float(not tests[0](at))
                join = all if node.operator == "and" else any
                return lambda at: float(join(test(at) for test in tests))
        hint = "A table needs a name with an index, as in `cost[Plants] = {M1: 450, M2: 338}`."
        raise fault(node.span, "This is several values, where one is needed.", hint)

    def reference(self, node: ast.Name | ast.Subscript, *kinds: str) -> Formula:
        name = ast.name_of(node)
        if name.id in self.indices:
            raise fault(name.span, f"`{name.id}` is an index here, and takes no subscript.")
        if name.id not in self.scope.symbols and (near := suggestion(name.id, self.indices)):
            raise fault(name.span, f"`{name.id}` is not declared.", near)
        symbol = self.scope.find(name, *kinds)
        places = node.indices if isinstance(node, ast.Subscript) else ()
        key_of = self.key(symbol, node)
        values, spend, kind = symbol.values, self.scope.spend, symbol.declaration.kind

        def read(at: Indices) -> Any:
            value = values.get(key := key_of(at))
            return symbol.read(key, places) if value is None else value

        def read_formula(at: Indices) -> Any:
            value = read(at)
            value = settled(value.value) if kind == "goal" and value else value
            if type(value) is Sum:
                spend(len(value.terms), node.span)
            return value

        return read_formula if kind in ("definition", "goal") else read

    def key(self, symbol: Symbol, node: ast.Name | ast.Subscript) -> Formula:
        places = node.indices if isinstance(node, ast.Subscript) else ()
        loop = symbol.statement.head.loop
        names = [binder.members.span.text for binder in loop.binders] if loop else []
        if len(places) != len(names):
            message = (
                f"`{symbol.name}` takes {counted(len(names), 'subscript')}, not {len(places)}."
            )
            hint = (
                f"Give a member of each set in `{symbol.name}[{', '.join(names)}]`, or sum over it."
            )
            hint = hint if names else f"Write `{symbol.name}` alone."
            raise fault(node.span, message, hint, (symbol.declaration.span, "it is declared here"))
        indices = [self.indices.get(p.id) if isinstance(p, ast.Name) else None for p in places]
        given = [index.set_name if index else "" for index in indices]
        if given != names and sorted(given) == sorted(names):
            message = f"These subscripts run over {', '.join(given)}, in that order."
            hint = f"The declaration is `{symbol.name}[{', '.join(names)}]`. Are they swapped?"
            self.scope.diagnostics.append(warning(node.span, message, hint))
        slots = [index.slot for index in indices if index]
        if len(slots) == len(places) > 1:
            return itemgetter(*slots)
        parts = [self.member(place) for place in places]
        if len(parts) == 1:
            return lambda at: (parts[0](at),)
        return lambda at: tuple([part(at) for part in parts])

    def _parts(self, node: ast.Chain) -> Iterator[tuple[Formula, str, ast.Expr]]:
        signs = ("", *node.operators)
        return zip(map(self.value, node.operands), signs, node.operands, strict=True)

    def _sum(self, node: ast.Chain) -> Formula:
        parts = [(f, -1.0 if sign == "-" else 1.0, part) for f, sign, part in self._parts(node)]

        def total(at: Indices) -> Any:
            result = Sum()
            for formula, sign, part in parts:
                if type(value := formula(at)) is str:
                    raise not_a_number(value, part.span)
                result.add(value, sign)
            return settled(result)

        return total

    def _product(self, node: ast.Chain) -> Formula:
        parts = [(formula, sign == "/", part) for formula, sign, part in self._parts(node)]
        scope = self.scope

        def product(at: Indices) -> Any:
            factor, varying = 1.0, cast(Sum | None, None)
            for formula, divides, part in parts:
                kind = type(value := formula(at))
                if kind is str:
                    raise not_a_number(value, part.span)
                if kind is not Sum:
                    if divides and not value:
                        hint = "Check the data, or leave this case out with `if`."
                        raise fault(part.span, "This is 0, and nothing can be divided by 0.", hint)
                    factor = factor / value if divides else factor * value
                elif divides:
                    above = varying * factor if varying else Sum(None, factor)
                    factor, varying = 1.0, scope.operation("/", [above, value], node.span)
                elif varying is None:
                    varying = value
                else:
                    varying = arithmetic.multiply(scope, varying, value, node.span)
            return factor if varying is None else settled(varying * factor)

        return product

    def _data(self, node: ast.Expr, formula: Formula) -> Formula:
        def checked(at: Indices) -> Any:
            if type(value := formula(at)) is Sum:
                self.scope.frozen[node.span] = None
                value = self.scope.nominal(value)
            if value is None:
                message = "A condition can use only data and members; this depends on a variable."
                hint = "To switch a term on and off, multiply it by a binary variable."
                raise fault(node.span, message, hint)
            return value

        return checked

    def _operand(self, node: ast.Expr) -> Formula:
        """One side of a condition. Whether a bare word is a member is checked once all sets
        exist."""
        if isinstance(node, ast.Name) and node.id not in self.indices and node.id != "pi":
            symbol = self.scope.symbols.get(node.id)
            if symbol is None or symbol.declaration.kind not in ("definition", "variable"):
                self.scope.assumed_members.append(node)
                return self.member(node)
        return self._data(node, self.value(node))

    def _comparison(self, node: ast.Comparison) -> Formula:
        operands = [self._operand(operand) for operand in node.operands]
        pairs = list(zip(operands, node.operators, operands[1:], strict=False))

        def holds(at: Indices) -> float:
            for left, sign, right in pairs:
                if not arithmetic.compare(left(at), sign, right(at), node.span):
                    return 0.0
            return 1.0

        return holds
