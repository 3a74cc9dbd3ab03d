"""Works out every entry of every declaration, each after those that it reads."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

from codemr_lang import size_limits
from codemr_lang.building.declarations import entries, fitting, networks
from codemr_lang.building.formulas import functions
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names import sets
from codemr_lang.building.names.binders import Binding
from codemr_lang.building.names.symbols import Indices, Scope, Symbol, TooLarge, Wanted
from codemr_lang.building.outline import Outline
from codemr_lang.building.size import foresee, require_room
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import ModelError, fault
from codemr_lang.model.members import Axis, Key, Members, label
from codemr_lang.model.model import Constraint
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast
from codemr_lang.syntax.widths import Widths

_SAMPLE = 1_000_000

Hook = Callable[[Formulas, Symbol, entries.Entry], entries.Entry]
"""Wraps the way in which the entries of data and of variables are made."""


class Expander:
    """Fills the symbols of a scope with their entries, and collects the constraints."""

    def __init__(self, outline: Outline, sources: Sources, hook: Hook) -> None:
        widths = Widths(outline.statements)
        symbols = {
            name: Symbol(outline.declarations[name], statement, widths.subscripts(statement))
            for name, statement in outline.statements.items()
        }
        self.scope = Scope(symbols, outline.broken, sources)
        self.hook = hook
        self.variables = self.scope.variables
        self.constraints: list[Constraint] = []
        self.reads = outline.reads
        self.inside: dict[Symbol, Formulas] = {}
        self.known: dict[str, dict[Key, Any]] = {}
        """Values to take for these data, in place of working their statements out."""
        self._entries = 0

    def expand(self) -> None:
        foresee(self.scope, self._members)
        for symbol in self._order():
            with self.scope.reporting():
                self.complete(symbol)
        for symbol in self.scope.symbols.values():
            node = symbol.statement
            if isinstance(node, ast.Constraint):
                self.constraints += (row for rows in symbol.values.values() for row in rows)
            elif isinstance(node, ast.Variable) and node.shares and not symbol.failed:
                with self.scope.reporting():
                    self.constraints += self.ties(symbol, self.inside[symbol])

    def ties(self, symbol: Symbol, formulas: Formulas) -> list[Constraint]:
        """Return the constraints that tie a shared variable to its original."""
        assert isinstance(symbol.statement, ast.Variable)
        tie = self._keyed(symbol, entries.sharing(formulas, symbol, symbol.statement))
        return [row for key in symbol.values for row in self.worked_out(partial(tie, key))]

    def made(self, symbol: Symbol, entry: entries.Entry, key: Key) -> object:
        """Work out one entry in another way than the symbol's own, and do not store it."""
        return self.worked_out(lambda: entry(symbol.indices_at(key), key))

    def worked_out(self, formula: Callable[[], Any]) -> Any:
        """Call a formula, once all the entries that it turns out to read are made."""
        while True:
            try:
                return formula()
            except Wanted as wanted:
                self._find(wanted.symbol, wanted.key)

    def _members(self, symbol: Symbol) -> Members:
        with self.scope.reporting():
            self.complete(symbol)
        return {} if symbol.failed else symbol.read(())

    def _order(self) -> Iterator[Symbol]:
        """Yield each symbol after those that it reads. Variables lead, to keep their order."""
        symbols = self.scope.symbols
        variables = {symbol.name for symbol in self.scope.of_kind("variable")}
        roots = sorted(symbols, key=lambda name: name not in variables)
        seen: set[str] = set()
        path: list[tuple[str, Iterator[str]]] = [("", iter(roots))]
        while path:
            name = next((n for n in path[-1][1] if n not in seen), None)
            if name is not None:
                seen.add(name)
                wanted = [n for n in self.reads[name] if not {name, n} <= variables]
                path.append((name, iter(wanted)))
            elif done := path.pop()[0]:
                yield symbols[done]

    def complete(self, symbol: Symbol) -> None:
        if symbol.failed:
            return
        if symbol.entry is None:
            self._find(symbol, None)
        assert symbol.keys is not None and symbol.entry is not None
        scope, start, values, entry = self.scope, self.scope.terms, symbol.values, symbol.entry
        try:
            for done, key in enumerate(symbol.keys, 1):
                if key not in values:
                    try:
                        values[key] = entry(key)
                    except Wanted:
                        self._find(symbol, key)
                if done == 1:
                    start = scope.terms  # the first entry also builds the lookups that all use
                elif scope.terms - start > _SAMPLE:
                    rest = (scope.terms - start) / (done - 1) * (len(symbol.keys) - done)
                    scope.expect(rest, symbol.declaration.span)
        except ModelError:
            symbol.failed = True
            raise

    def _find(self, symbol: Symbol, key: Key | None) -> None:
        """Find one entry, or with None just the keys, after whatever that turns out to need."""
        pending = {(symbol, key): None}
        try:
            while pending:
                symbol, key = next(reversed(pending))
                try:
                    if symbol.entry is None:
                        self._prepare(symbol)
                    assert symbol.keys is not None and symbol.entry is not None
                    if key is not None and key in symbol.keys:
                        symbol.values[key] = symbol.entry(key)
                    pending.popitem()
                except Wanted as wanted:
                    if (wanted.symbol, wanted.key) in pending:
                        raise _circle(list(pending), wanted) from None
                    pending[wanted.symbol, wanted.key] = None
        except ModelError:
            for unfinished, _ in pending:
                unfinished.failed = True
            raise

    def _prepare(self, symbol: Symbol) -> None:
        formulas: Formulas = Expressions(self.scope)
        slots, head = list[str](), symbol.statement.head.loop
        keys: dict[Key, None] = {(): None}
        if head:
            loop = sets.loop(formulas, head)
            formulas, slots = loop.inside, loop.slots
            require_room(self._entries + (0 if head.condition else formulas.repeats), head)
            at: Indices = {}
            pick = itemgetter(*slots) if slots[1:] else lambda at: tuple(map(at.get, slots))
            room = size_limits.ENTRIES - self._entries
            try:
                keys = dict.fromkeys(pick(at) for _ in islice(loop.steps(at), room + 1))
            except ModelError as error:
                raise _at(error, at) from None
            require_room(self._entries + len(keys), head, at_least=True)
            wide = (b.members for b in head.binders if formulas.width(b.members) > 1)
            symbol.tuples = frozenset(members.span.text for members in wide)
            symbol.axes, symbol.parts = _axes(head, loop.bindings, keys)
        symbol.keys, symbol.slots = keys, slots
        self.inside[symbol] = formulas
        symbol.entry = self._keyed(symbol, self._entry(formulas, symbol))
        self._entries += len(keys)

    def _entry(self, formulas: Formulas, symbol: Symbol) -> entries.Entry:
        if (values := self.known.get(symbol.name)) is not None:
            return self.hook(formulas, symbol, lambda at, key: values[key])
        match node := symbol.statement:
            case ast.Definition(value=ast.Fit() as fit):
                return self.hook(formulas, symbol, fitting.fit(formulas, symbol, fit))
            case ast.Set() | ast.Definition():
                return self.hook(formulas, symbol, entries.data(formulas, symbol, node))
            case ast.Function():
                made = functions.body(formulas, node)
                return lambda at, key: made
            case ast.Variable():
                return self.hook(formulas, symbol, entries.variable(formulas, symbol, node.domain))
            case ast.Constraint():
                return entries.constraint(formulas, symbol, node)
            case ast.Goal():
                return entries.goal(formulas, symbol, node)
        assert isinstance(node, ast.Network)
        return lambda at, key: networks.network(self.scope, symbol, node)

    def _keyed(self, symbol: Symbol, entry: entries.Entry) -> Callable[[Key], Any]:
        """Turn an entry's maker into a function of the key alone, whose faults name the members."""
        slots, scope, name = symbol.slots, self.scope, symbol.name

        def make(key: Key) -> Any:
            at = dict(zip(slots, key))  # noqa: B905 (strict would slow the hottest loop)
            scope.making, scope.asked = (name, key), 0
            try:
                return entry(at, key)
            except ModelError as error:
                raise _at(error, at) from None
            finally:
                scope.making = None

        return make


def _axes(head: ast.Loop, bindings: list[Binding], keys: Members) -> tuple[list[Axis], list[Axis]]:
    """Return what each subscript of a head runs over, and what each of its sets holds."""
    axes, parts = list[Axis](), list[Axis]()
    for binder, (_, slots, _, fixed, _) in zip(head.binders, bindings, strict=True):
        name, places = binder.members.span.text, range(len(axes), len(axes) + len(slots))
        if slots:
            members = fixed or dict.fromkeys(map(itemgetter(*places), keys))
            parts.append(Axis(name, members, len(slots)))
            columns = map(dict.fromkeys, zip(*members, strict=True)) if slots[1:] else [members]
            axes += [Axis(name, column) for column in list(columns) or [{} for _ in slots]]
    return axes, parts


def _at(error: ModelError, at: Indices) -> ModelError:
    """Add to a fault's message the members for which it came up."""
    known = [f"{slot.rstrip(chr(39))} = {m}" for slot, m in at.items() if not slot.startswith("#")]
    if not known or isinstance(error, TooLarge):
        return error
    where = f" Here {listed(known)}."
    return ModelError(replace(d, message=d.message + where) for d in error.diagnostics)


def _circle(pending: list[tuple[Symbol, Key | None]], wanted: Wanted) -> ModelError:
    circle = pending[pending.index((wanted.symbol, wanted.key)) :]
    names = [label(symbol.name, key or ()) for symbol, key in [*circle, circle[0]]]
    shown = names if len(names) < 8 else [*names[:5], "...", names[-1]]
    others = {s.declaration.span: None for s, _ in circle[1:4] if s is not wanted.symbol}
    return fault(
        wanted.symbol.declaration.span,
        f"`{wanted.symbol.name}` is defined in a circle: {' needs '.join(shown)}.",
        "Give one of them a value of its own, or make it a variable with a constraint.",
        *((span, "this is part of the circle") for span in others),
    )
