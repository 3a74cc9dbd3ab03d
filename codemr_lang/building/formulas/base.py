"""Expressions of the syntax tree to functions of the indices in scope.

Names are resolved once, here, so a loop over a million members does no more than it must.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations
from operator import itemgetter
from typing import Any, TypeGuard

from codemr_lang.building.formulas.arithmetic import not_a_number, settled
from codemr_lang.building.names.symbols import Formula, Index, Indices, Scope, Symbol, failed
from codemr_lang.building.trees import flat, words_in
from codemr_lang.building.warnings import lags
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, label
from codemr_lang.phrases import counted, suggestion
from codemr_lang.syntax import ast


def _swaps(key: Key) -> Iterator[Key]:
    for a, b in combinations(range(len(key)), 2):
        yield (*key[:a], key[b], *key[a + 1 : b], key[a], *key[b + 1 :])


def _subscripts(node: ast.Name | ast.Subscript) -> list[ast.Expr]:
    return flat(node.indices) if isinstance(node, ast.Subscript) else []


def _part(whole: Formula, place: int, at: Indices) -> Any:
    return whole(at)[place]


@dataclass(frozen=True)
class Formulas(ABC):
    """Makes formulas for one place in a model, where these `indices` are in scope. The loops around
    that place will run each formula `repeats` times."""

    scope: Scope
    indices: dict[str, Index] = field(default_factory=dict)
    repeats: int = 1
    former: Symbol | None = None
    """In an override: what its own name reads."""

    def with_indices(self, indices: dict[str, Index], size: int) -> Formulas:
        return replace(self, indices=self.indices | indices, repeats=self.repeats * size)

    def reads_index(self, node: ast.Node) -> bool:
        """Tell whether the node depends on one of the indices in scope."""
        return not self.indices.keys().isdisjoint(words_in(node))

    def width(self, members: ast.Expr) -> int:
        return self.scope.widths.of(members, self._widths)

    def width_of_member(self, node: ast.Expr) -> int:
        return self.scope.widths.of_member(node, self._widths)

    @cached_property
    def _widths(self) -> dict[str, int]:
        return {name: len(index.slots) for name, index in self.indices.items()}

    def tuple_of(self, nodes: Sequence[ast.Expr], one: Callable[[ast.Expr], Formula]) -> Formula:
        """Make a formula for a flat tuple, in which an index over pairs stands for two members."""
        indices = [self.indices.get(n.id) if isinstance(n, ast.Name) else None for n in nodes]
        slots = [slot for index in indices if index for slot in index.slots]
        if all(indices) and len(slots) > 1:
            return itemgetter(*slots)
        parts: list[Formula] = []
        for node, index in zip(nodes, indices, strict=True):
            if index:
                parts += map(itemgetter, index.slots)
            elif isinstance(node, ast.Call | ast.Chain) and (n := self.width_of_member(node)) > 1:
                whole = self.attempt(partial(self._stepped, node))
                parts += (partial(_part, whole, place) for place in range(n))
            else:
                parts.append(one(node))
        if len(parts) == 1:
            return lambda at: (parts[0](at),)
        return lambda at: tuple([part(at) for part in parts])

    def value(self, node: ast.Expr) -> Formula:
        """Make a formula that gives a number, a sum or a member."""
        return self.attempt(lambda: self._value(node))

    def attempt(self, make: Callable[[], Formula]) -> Formula:
        """Make a formula, or else record its fault, so that the next fault is found too."""
        with self.scope.reporting():
            return make()
        return failed

    def quantity(self, node: ast.Expr) -> Formula:
        """Make a formula that gives a number or a sum."""
        formula = self.value(node)

        def checked(at: Indices) -> Any:
            if type(value := formula(at)) is str:
                raise not_a_number(value, node.span)
            return value

        return checked

    def constant(self, node: ast.Expr, what: str, hint: str = "") -> Callable[[Indices], float]:
        """Make a formula that gives a number. `what` names it, in case it depends on a variable."""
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
        """Make a formula as `value` does, in which a bare word may also stand for a member."""
        if not isinstance(node, ast.Name) or node.id in self.indices:
            return self.value(node)
        word, symbol = node.id, self.scope.symbols.get(node.id)
        if symbol and symbol.kind == "definition" and not symbol.arity:
            return self.value(node)
        return failed if word in self.scope.broken else lambda _: word

    def condition(self, node: ast.Expr) -> Formula:
        return self._data(node, self.quantity(node))

    @abstractmethod
    def _value(self, node: ast.Expr) -> Formula:
        """Make the formula for any kind of node. `Expressions` does so, as it needs this class."""

    @abstractmethod
    def _stepped(self, node: ast.Call | ast.Chain) -> Formula:
        """Make a formula for the tuple that `prev(t)`, `t - 1` or `first(T)` stands for."""

    def reference(self, node: ast.Name | ast.Subscript, *kinds: str) -> Formula:
        """Make a formula that reads an entry of a declared name, which is of one of these kinds."""
        name = ast.name_of(node)
        if name.id in self.indices:
            raise fault(name.span, f"`{name.id}` is an index here, and takes no subscript.")
        if name.id not in self.scope.symbols and (near := suggestion(name.id, self.indices)):
            raise fault(name.span, f"`{name.id}` is not declared.", near)
        symbol = self.scope.find(name, *kinds)
        if self.former and self.former.name == name.id:
            symbol = self.former
        key_of, places = self.key(symbol, node), self.places(node)
        loop = symbol.statement.head.loop
        if loop and (loop.condition or len(loop.binders) < len(places)):
            key_of = self._watched(symbol, node, key_of)
            if lag := lags.lag_in(places, self.indices):
                key_of = lags.watched_key(
                    self.scope, symbol, node.span, lag, places.index(lag), key_of
                )
        values, spend, kind = symbol.values, self.scope.spend, symbol.kind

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

    def _watched(self, symbol: Symbol, node: ast.Expr, key_of: Formula) -> Formula:
        """Note whether a read ever meets an entry, or would with two subscripts swapped. A missing
        lane reads as 0, which would hide `ship[to, from]`."""
        swapped, found = self.scope.swapped, False

        def watched(at: Indices) -> Any:
            nonlocal found
            key = key_of(at)
            if found or not symbol.keys or any(type(part) in (Sum, dict) for part in key):
                return key
            self.scope.missed.setdefault(node.span, (symbol, key))
            if found := key in symbol.keys:
                swapped[node.span] = self.scope.missed[node.span] = None
            elif node.span not in swapped:
                for other in filter(symbol.keys.__contains__, _swaps(key)):
                    swapped[node.span] = label(symbol.name, other)
            return key

        return watched

    def places(self, node: ast.Name | ast.Subscript) -> tuple[ast.Expr, ...]:
        """Return the node of each subscript. An index over pairs comes twice."""
        return tuple(p for p in _subscripts(node) for _ in range(self.width_of_member(p)))

    def key(self, symbol: Symbol, node: ast.Name | ast.Subscript) -> Formula:
        """Check the subscripts of a reference, and make a formula that gives its key."""
        places, names, loop = self.places(node), symbol.subscripts, symbol.statement.head.loop
        if len(places) != len(names):
            message = (
                f"`{symbol.name}` takes {counted(len(names), 'subscript')}, not {len(places)}."
            )
            sets = ", ".join(binder.members.span.text for binder in loop.binders) if loop else ""
            hint = f"Give a member of each set in `{symbol.name}[{sets}]`, or sum over it."
            if loop and len(names) > len(loop.binders):
                hint += " A set of pairs takes two."
            hint = hint if names else f"Write `{symbol.name}` alone."
            raise fault(node.span, message, hint, (symbol.declaration.span, "it is declared here"))
        indices = [self.indices.get(p.id) if isinstance(p, ast.Name) else None for p in places]
        given = [index.set_name if index else "" for index in indices]
        if given != names and sorted(given) == sorted(names):
            message = f"These subscripts run over {', '.join(given)}, in that order."
            hint = f"The declaration is `{symbol.name}[{', '.join(names)}]`. Are they swapped?"
            self.scope.warn(node.span, message, hint)
        written = _subscripts(node)
        if loop and any(self.scope.widths.of(binder.members) > 1 for binder in loop.binders):
            # Outside a set of pairs a variable is 0, which must not hide a misspelled member.
            self.scope.assumed_members += filter(self.is_word, written)
        key_of, dates = self.tuple_of(written, self.member), self.scope.dates
        if given == names:
            return key_of
        return lambda at: symbol.spelled(key_of(at), dates, node.span)

    def is_word(self, node: ast.Expr) -> TypeGuard[ast.Name | ast.Text]:
        """Tell whether a node can only be a member: a text, or a name that nothing declares."""
        if isinstance(node, ast.Name):
            return node.id not in self.indices and node.id not in self.scope.symbols
        return isinstance(node, ast.Text)

    def _data(self, node: ast.Expr, formula: Formula) -> Formula:
        """Refuse a condition that depends on a variable. Varied data count as given."""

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
