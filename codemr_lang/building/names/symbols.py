"""The state of a model while it expands: each declared name, and all that has been found."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from codemr_lang import size_limits
from codemr_lang.building.names.dates import Spellings, parts
from codemr_lang.building.names.undeclared import undeclared
from codemr_lang.data.members import Listing
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, fault, warning
from codemr_lang.model.declaration import Declaration, Kind
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operation, Operator, Sum, term
from codemr_lang.model.fit import Fit
from codemr_lang.model.members import Axis, Key, Member, Members, member
from codemr_lang.model.model import Variable
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast
from codemr_lang.syntax.widths import Widths

T = TypeVar("T")

SMALLER = "Use smaller sets, or run over a set of the pairs that exist: `(i, j) in Lanes`."

Indices = dict[str, Any]
"""The member that each index in scope stands for."""
Formula = Callable[[Indices], Any]


def failed(_: Indices) -> Any:
    """Stand in for a formula whose fault is already recorded."""
    raise ModelError([])


def past_the_end(set_name: str, backwards: bool, step: Span) -> str:
    """Word the hint for `t - 1` in the first period. To leave that period out is the easy way, but
    a balance without it takes its opening stock from nowhere."""
    index = next(iter(re.findall(r"(\w+)\s*[-+,)]", step.text)), "t")
    end = f"{'first' if backwards else 'last'}({set_name})"
    return (
        f"Give that case a value of its own, as in `(0 if {index} = {end} else x[{step.text}])`. "
        f"If nothing has to hold there, add `if {index} != {end}` to the index."
    )


class Index(NamedTuple):
    """An index in scope. Its `slots` are its keys in `Indices`: its name, unless it runs over
    tuples or hides another index. `members` is its set, if that has an order of its own. `family`
    gives that set where it depends on other indices, as `Stops[k]` does."""

    slots: tuple[str, ...]
    set_name: str
    members: Members | None = None
    family: Callable[[Indices], Members] | None = None


@dataclass(eq=False)
class Symbol:
    """A declared name with its entries so far. `keys` is None until its head is expanded."""

    declaration: Declaration
    statement: ast.Declaration
    subscripts: list[str]
    """What each runs over, as written."""
    axes: list[Axis] = field(default_factory=list)
    """One for each subscript."""
    parts: list[Axis] = field(default_factory=list)
    """One for each set in its head, so that a set of pairs covers two subscripts."""
    tuples: frozenset[str] = frozenset()
    """The sets of tuples in its head."""
    slots: list[str] = field(default_factory=list)
    """Where each subscript stands among the indices, while an entry is made."""
    keys: dict[Key, None] | None = None
    entry: Callable[[Key], Any] | None = None
    values: dict[Key, Any] = field(default_factory=dict)
    failed: bool = False

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def kind(self) -> Kind:
        return self.declaration.kind

    @property
    def arity(self) -> int:
        return len(self.subscripts)

    def read(self, key: Key, places: tuple[ast.Expr, ...] = ()) -> Any:
        """Return an entry, or 0 or the empty set for one that `if` left out."""
        if self.failed:
            raise ModelError([])
        if key in self.values:
            return self.values[key]
        if self.keys is None or key in self.keys:
            raise Wanted(self, key)
        for value, place in zip(key, places, strict=False):
            if isinstance(value, Sum | dict):
                what = "a variable" if isinstance(value, Sum) else "a whole set"
                hint = "To choose among entries, multiply each by a binary variable and sum them."
                raise fault(place.span, f"A subscript cannot be {what}.", hint)
        start = 0
        for axis in self.parts if places else ():
            value, place = key[start], places[start]
            start += axis.width
            if axis.width > 1 or axis.name in self.tuples:
                part = key[start - axis.width : start]
                if (part if axis.width > 1 else value) not in axis.members:
                    return self._outside(axis, part, place.span.to(places[start - 1].span))
            elif value not in axis.members:
                raise fault(place.span, *self._wrong_subscript(axis, member(value), place))
        return {} if self.kind == "set" else 0.0

    def _wrong_subscript(self, axis: Axis, value: Member, place: ast.Expr) -> tuple[str, str]:
        hint = ""
        if isinstance(place, ast.Chain):
            hint = past_the_end(axis.name, place.operators[0] == "-", place.span)
        elif isinstance(place, ast.Name):
            if place.id != value:
                hint = f"`{self.name}` takes {axis.name} here; check what `{place.id}` runs over."
                return axis.not_a_member(value)[0], hint
            if value == axis.name:
                hint = f"Name an index, as in `[i in {value}]`, and write `{self.name}[i]`."
                return "A subscript cannot be a whole set.", hint
            hint = f"If `{value}` is an index, introduce it with `{value} in {axis.name}`."
        return axis.not_a_member(value, hint)

    def indices_at(self, key: Key) -> Indices:
        """Return what the indices of its head stand for in the entry with this key."""
        return dict(zip(self.slots, key, strict=True))

    def all_keys(self) -> dict[Key, None]:
        """Return the keys of its entries, and have the expander find them first if need be."""
        if self.keys is None:
            self.read(())
        return self.keys or {}

    def spelled(self, key: Key, dates: Spellings, span: Span) -> Key:
        """Return the key with its dates as the sets of this name spell them."""
        if not dates or len(key) != len(self.axes):
            return key
        pairs = list(zip(key, self.axes, strict=True))
        if new := [p for p, axis in pairs if type(p) is str and p not in axis.members]:
            dates.learn(new, lambda _: span)  # as from `--set`
        return tuple(dates.among(part, axis.members, span) for part, axis in pairs)

    def _outside(self, axis: Axis, part: Key, span: Span) -> Any:
        """Read outside a set of pairs. A missing lane carries 0, but it has no cost to read."""
        for key in self.keys or ():
            if not isinstance(value := self.read(key), float | int | str):
                return {} if isinstance(value, dict) else 0.0
        if self.kind != "definition":
            return {} if self.kind == "set" else 0.0
        hint = f"Run over the set itself, as in `for (i, j) in {axis.name}`."
        raise fault(span, f"{axis.not_a_member(part)[0]} `{self.name}` has no value there.", hint)


class Wanted(Exception):
    """An entry is read before it is known. The expander finds it and then tries again."""

    def __init__(self, symbol: Symbol, key: Key) -> None:
        self.symbol = symbol
        self.key = key


class TooLarge(ModelError):
    """The fault of a model that is past a size limit. It ends the expansion at once."""

    def __init__(self, span: Span, message: str, hint: str = SMALLER) -> None:
        super().__init__([Diagnostic(span, message, hint)])


class Scope:
    """All names of a model, and what their expressions have produced so far."""

    def __init__(self, symbols: dict[str, Symbol], broken: set[str], sources: Sources) -> None:
        self.symbols = symbols
        self.sources = sources
        self.variables: list[Variable] = []
        self.widths = Widths({name: symbol.statement for name, symbol in symbols.items()})
        self.functions: dict[str, Formula | None] = {}  # None while it is being made
        self.memo: dict[object, Any] = {}
        self.broken = broken
        self.diagnostics: list[Diagnostic] = []
        self.dates = Spellings(self.diagnostics)
        self.listings: dict[str, Listing] = {}  # where each set was read, so far
        self.operations: list[Operation] = []
        self.assumed_members: list[ast.Name | ast.Text] = []  # to be checked once all sets exist
        self.swapped: dict[Span, str | None] = {}  # a reference, and the entry that it may mean
        self.ordering_sets: set[str] = set()  # those whose order has decided something
        self.empty_sums: dict[Span, ast.Call | None] = {}  # None once it has had a term
        self.missed: dict[Span, tuple[Symbol, Key] | None] = {}  # None once it has met an entry
        self.written_members: set[str] = set()  # the bare words that stand in braces
        self.nominals: dict[int, float] = {}  # under `vary`: the terms that are data, as given
        self.frozen: dict[Span, None] = {}  # and the conditions that they decide
        self.uses_ri: set[str] = set()  # the networks whose RI is read
        self.fits: dict[str, Fit] = {}
        self.making: tuple[str, Key] | None = None  # the entry that is being made,
        self.asked = 0  # and how many spreads it has asked `first_order` for: see spreads.py
        self.first_order: Callable[..., Any] | None = None
        self.has_moves = self.has_futures = False
        self.overall: dict[object, Any] = {}  # each use of `expected` and the like: see overall.py
        self.terms = 0
        self._known: dict[object, Sum] = {}

    def forked(self, symbols: dict[str, Symbol]) -> Scope:
        """Return a scope in which these symbols are to be made anew, and that leaves this one
        be."""
        fork = copy(self)
        fork.symbols, fork.operations, fork._known = (
            self.symbols | symbols,
            [*self.operations],
            dict(self._known),
        )
        fork.functions, fork.memo, fork.diagnostics, fork.assumed_members = {}, {}, [], []
        fork.swapped, fork.empty_sums, fork.missed, fork.fits = {}, {}, {}, {}
        return fork

    def find(self, name: ast.Name, *kinds: str) -> Symbol:
        """Return the symbol of this name, which must be of one of these kinds if any are given."""
        symbol = self.symbols.get(name.id)
        if symbol is None and name.id in self.broken:
            raise ModelError([])
        if symbol is None:
            fitting = (n for n, s in self.symbols.items() if not kinds or s.kind in kinds)
            stated = kinds in (("goal",), ("constraint",))
            home = "under Satisfy" if stated else "under Given or Find"
            few = len(self.diagnostics) < 50  # spelling is slow to compare
            raise ModelError([undeclared(name, fitting if few else (), home, self._arities)])
        if kinds and symbol.kind not in kinds:
            wanted = listed((f"a {kind}" for kind in kinds), "or").replace("a definition", "data")
            message = f"`{name.id}` is a {symbol.kind}, but this needs {wanted}."
            raise fault(name.span, message, "", (symbol.declaration.span, "it is declared here"))
        return symbol

    @property
    def _arities(self) -> dict[str, int]:
        return self.once(
            "arities", lambda: {s.name: s.arity for s in self.of_kind("definition", "variable")}
        )

    def of_kind(self, *kinds: Kind) -> list[Symbol]:
        return [symbol for symbol in self.symbols.values() if symbol.kind in kinds]

    def warn(self, span: Span, message: str, hint: str = "") -> None:
        self.diagnostics.append(warning(span, message, hint))

    def error(self, span: Span, message: str, hint: str, *related: tuple[Span, str]) -> None:
        """Record a fault after which the rest of its statement can still be checked."""
        self.diagnostics.append(Diagnostic(span, message, hint, related=related))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Record a fault that is raised and go on, so that one pass finds them all."""
        try:
            yield
        except TooLarge:
            raise
        except ModelError as error:
            self.diagnostics += error.diagnostics

    def once(self, key: object, make: Callable[[], T]) -> T:
        """Work out something costly the first time that its key is asked for, and remember it."""
        if key not in self.memo:
            self.memo[key] = make()
        return self.memo[key]  # type: ignore[no-any-return]

    def warn_once(self, span: Span, message: str, hint: str = "", cause: object = None) -> None:
        """Warn once for each cause, or else for each place, however many entries meet it."""
        self.once(("warned", cause or span), lambda: self.warn(span, message, hint))

    def written_sets(self) -> list[Axis]:
        """Return the sets whose members are written out or read, and not made from other sets."""

        def found() -> Iterator[Axis]:
            for name, symbol in self.symbols.items():
                node = symbol.statement
                if not isinstance(node, ast.Set) or symbol.arity or symbol.failed:
                    continue
                value = self.widths.unsorted(node.value)
                if isinstance(value, ast.Collection | ast.Range | ast.Read):
                    yield Axis(name, symbol.read(()), self.widths.of(node.value))

        return self.once("written sets", lambda: list(found()))

    def is_member(self, word: Member) -> bool:
        def every() -> set[Member]:
            return {m for s in self.written_sets() for item in s.members for m in parts(item)}

        known = self.once("members", every)
        return word in known or not known.isdisjoint(self.dates.others(word))

    def operation(self, operator: Operator, arguments: list[Sum], span: Span) -> Sum:
        """Return the term for an operation, which is made only once for the same arguments."""
        key = operator, *(a.identity() for a in arguments)
        if key not in self._known:
            self._known[key] = term(~len(self.operations))
            given = [value for a in arguments if (value := self.nominal(a)) is not None]
            if len(given) == len(arguments):
                self.nominals[~len(self.operations)] = apply(operator, given)
            self.operations.append(Operation(operator, tuple(arguments), span))
        return self._known[key]

    def nominal(self, value: Sum) -> float | None:
        """Return a sum's value with all data as given, or None if it depends on a variable."""
        if not all(key in self.nominals for key in value.terms):
            return None
        return value.constant + sum(c * self.nominals[key] for key, c in value.terms.items())

    def expect(self, terms: float, span: Span) -> None:
        """Refuse work that would take the model past its limit, before any of it is done."""
        if self.terms + terms > size_limits.TERMS:
            message = (
                f"With this, the model expands to about {self.terms + terms:,.0f} terms; "
                f"the limit is {size_limits.TERMS:,}."
            )
            raise TooLarge(span, message)

    def spend(self, terms: int, span: Span) -> None:
        self.expect(terms, span)
        self.terms += terms
