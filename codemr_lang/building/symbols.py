"""A declared name while the model expands: its index sets and the entries found so far."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from codemr_lang import size_limits
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, fault
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Operator, Sum, term
from codemr_lang.model.members import Axis, member
from codemr_lang.model.model import Declaration, Key
from codemr_lang.phrases import listed, suggestion
from codemr_lang.syntax import ast

Indices = dict[str, Any]
"""The member that each index in scope stands for."""
Formula = Callable[[Indices], Any]


def failed(_: Indices) -> Any:
    """Stands for a formula whose fault is already recorded."""
    raise ModelError([])


class Index(NamedTuple):
    """`slot` differs from the index's name only where it hides another index."""

    slot: str
    set_name: str


@dataclass(eq=False)
class Symbol:
    """`keys` leaves out what the head's `if` does; it is None until the head is expanded."""

    declaration: Declaration
    statement: ast.Declaration
    axes: list[Axis] = field(default_factory=list)
    keys: dict[Key, None] | None = None
    entry: Callable[[Key], Any] | None = None
    values: dict[Key, Any] = field(default_factory=dict)
    failed: bool = False

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def arity(self) -> int:
        loop = self.statement.head.loop
        return len(loop.binders) if loop else 0

    def read(self, key: Key, places: tuple[ast.Expr, ...] = ()) -> Any:
        """The entry; for one that `if` left out, 0 or the empty set."""
        if self.failed:
            raise ModelError([])
        if key in self.values:
            return self.values[key]
        if self.keys is None or key in self.keys:
            raise Wanted(self, key)
        for axis, value, place in zip(self.axes, key, places, strict=False):
            if isinstance(value, Sum | dict):
                what = "a variable" if isinstance(value, Sum) else "a whole set"
                hint = "To choose among entries, multiply each by a binary variable and sum them."
                raise fault(place.span, f"A subscript cannot be {what}.", hint)
            if value not in axis.members:
                hint = ""
                if isinstance(place, ast.Chain):
                    hint = "Leave this case out with `if`."
                elif isinstance(place, ast.Name) and place.id != value:
                    hint = (
                        f"`{self.name}` takes {axis.name} here; check what `{place.id}` runs over."
                    )
                    raise fault(place.span, axis.stranger(member(value))[0], hint)
                elif isinstance(place, ast.Name) and place.id == value:
                    hint = f"If `{value}` is an index, introduce it with `{value} in {axis.name}`."
                if isinstance(place, ast.Name) and place.id == value == axis.name:
                    hint = f"Name an index, as in `[i in {value}]`, and write `{self.name}[i]`."
                    raise fault(place.span, "A subscript cannot be a whole set.", hint)
                raise fault(place.span, *axis.stranger(member(value), hint))
        return {} if self.declaration.kind == "set" else 0.0


class Wanted(Exception):
    """An entry is read before it is known. The expander finds it and then tries again."""

    def __init__(self, symbol: Symbol, key: Key) -> None:
        self.symbol = symbol
        self.key = key


class TooLarge(ModelError):
    """Ends the expansion at once."""


class Scope:
    """All names of a model, and what their expressions have produced so far."""

    def __init__(self, symbols: dict[str, Symbol], broken: set[str]) -> None:
        self.symbols = symbols
        self.broken = broken
        self.diagnostics: list[Diagnostic] = []
        self.operations: list[Operation] = []
        self.assumed_members: list[ast.Name] = []
        self.written_members: set[str] = set()
        self.nominals: dict[int, float] = {}  # under `vary`: the terms that are data, as given
        self.frozen: dict[Span, None] = {}  # and the conditions that they decide
        self.terms = 0
        self._known: dict[object, Sum] = {}

    def find(self, name: ast.Name, *kinds: str) -> Symbol:
        """The symbol of this name, which must be of one of these kinds if any are given."""
        symbol = self.symbols.get(name.id)
        if symbol is None and name.id in self.broken:
            raise ModelError([])
        if symbol is None:
            fitting = (
                n for n, s in self.symbols.items() if not kinds or s.declaration.kind in kinds
            )
            home = (
                "under Satisfy" if kinds in (("goal",), ("constraint",)) else "under Given or Find"
            )
            few = len(self.diagnostics) < 50  # spelling is slow to compare
            hint = suggestion(name.id, fitting if few else (), f"Declare it {home}.")
            if name.id[-1] in "²³":
                hint = f"Write `{name.id[:-1]}^{'²³'.index(name.id[-1]) + 2}`."
            raise fault(name.span, f"`{name.id}` is not declared.", hint)
        if kinds and symbol.declaration.kind not in kinds:
            wanted = listed((f"a {kind}" for kind in kinds), "or").replace("a definition", "data")
            message = f"`{name.id}` is a {symbol.declaration.kind}, but this needs {wanted}."
            raise fault(name.span, message, "", (symbol.declaration.span, "it is declared here"))
        return symbol

    def operation(self, operator: Operator, arguments: list[Sum], span: Span) -> Sum:
        """The same operation on the same arguments is made once."""
        key = operator, *((a.constant, *sorted(a.terms.items())) for a in arguments)
        if key not in self._known:
            self._known[key] = term(~len(self.operations))
            given = [value for a in arguments if (value := self.nominal(a)) is not None]
            if len(given) == len(arguments):
                self.nominals[~len(self.operations)] = apply(operator, given)
            self.operations.append(Operation(operator, tuple(arguments), span))
        return self._known[key]

    def nominal(self, value: Sum) -> float | None:
        """The value with all data as given, or None if it depends on a variable."""
        if not all(key in self.nominals for key in value.terms):
            return None
        return value.constant + sum(c * self.nominals[key] for key, c in value.terms.items())

    def expect(self, terms: float, span: Span) -> None:
        """Refuse work that would take the model past its limit, before any of it is done."""
        if self.terms + terms > size_limits.TERMS:
            message = (
                f"This expands to about {self.terms + terms:,.0f} terms; "
                f"the limit for a model is {size_limits.TERMS:,}."
            )
            raise TooLarge([Diagnostic(span, message, "Use smaller sets or fewer indices.")])

    def spend(self, terms: int, span: Span) -> None:
        self.expect(terms, span)
        self.terms += terms
