"""Works out, for each future, just the entries that its changes reach."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache

from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.expander import Expander
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.overall import Asked, argument
from codemr_lang.building.futures.changes import changed, stopped_flows
from codemr_lang.building.futures.lines import Line
from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.building.trees import reachable
from codemr_lang.diagnostics import Diagnostic, ModelError, fault
from codemr_lang.model.declaration import Declaration
from codemr_lang.model.expression import Sum, as_sum
from codemr_lang.model.futures import STOPS, Future
from codemr_lang.model.model import Constraint, Variable
from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses


class Futurist:
    """Makes the futures of an expanded model. `once` names what reads a quantity over all futures,
    and so is the same in each."""

    def __init__(
        self,
        expander: Expander,
        reads: dict[str, set[str]],
        decided: set[str],
        asked: list[Asked],
        once: set[str],
    ) -> None:
        self.expander, self.scope, self.reads = expander, expander.scope, reads
        self.asked, self.decided = asked, decided | once
        self.reached = cache(self._reached)
        self.readers: dict[str, list[str]] = {}
        for name in reads.keys() - once:
            for read in reads[name]:
                self.readers.setdefault(read, []).append(name)

    def _reached(self, names: tuple[str, ...]) -> dict[str, None]:
        """Return these names and all that read them. A variable's bounds change nothing else."""
        symbols, readers = self.scope.symbols, self.readers
        found = set(
            reachable(names, lambda n: () if symbols[n].kind == "variable" else readers.get(n, ()))
        )
        return {name: None for name in symbols if name in found}

    def future(self, line: Line) -> Future:
        noted: list[Diagnostic] = []
        try:
            return self._future(line, noted)
        except ModelError as error:  # one without diagnostics follows from a noted fault
            errors = error.diagnostics or [d for d in noted if d.severity == "error"]
            raise ModelError(_naming(line, d) for d in errors) from None

    def _future(self, line: Line, noted: list[Diagnostic]) -> Future:
        changes = [c for c in line.statement.changes if isinstance(c, ast.Change)]
        reached = self.reached(tuple(self._data(change).name for change in changes))
        expander = self._fork(line, changes, reached)
        scope, base = expander.scope, self.scope.symbols
        scope.diagnostics = noted
        own = {name: scope.symbols[name] for name in reached}
        variables, constraints = dict[int, Variable](), dict[str, list[Constraint]]()
        for name, symbol in own.items():
            if symbol.kind == "variable":
                variables |= self._bounds(expander, base[name])
                if isinstance(symbol.statement, ast.Variable) and symbol.statement.shares:
                    constraints[name] = expander.ties(
                        symbol, replace(self.expander.inside[symbol], scope=scope)
                    )
            elif symbol.kind != "goal":
                expander.complete(symbol)
            if symbol.kind == "set" and list(map(list, symbol.values.values())) != list(
                map(list, base[name].values.values())
            ):
                message = (
                    f"The members of {name} would change, but all futures share the same sets."
                )
                raise fault(
                    symbol.declaration.span,
                    message,
                    "Keep every member, and set its data to 0 where it drops out.",
                )
            if symbol.kind == "constraint":
                constraints[name] = _shared(symbol, base[name])
        networks = {name: s.read(()) for name, s in own.items() if s.kind == "network"}
        if stops := list(self._stops(line, scope)):
            constraints[STOPS] = stops
        arguments = tuple(self._argument(expander, asked, reached) for asked in self.asked)
        if errors := [d for d in scope.diagnostics if d.severity == "error"]:
            raise ModelError(errors)
        definitions = {
            name: {key: v for key in s.keys or () if type(v := s.values[key]) is not str}
            for name, s in own.items()
            if s.kind == "definition" and name in self.decided
        }
        operations = tuple(scope.operations[len(self.scope.operations) :])
        about = line.name, line.statement.head.description, line.chance or 0.0
        return Future(*about, arguments, variables, operations, constraints, definitions, networks)

    def _data(self, change: ast.Change) -> Symbol:
        name = change.head.name
        symbol = self.scope.find(name)
        if symbol.kind != "definition" or name.id in self.decided:
            what = "depends on the design" if symbol.kind == "definition" else f"is a {symbol.kind}"
            place = symbol.declaration.span, "it is declared here"
            message = f"A future can only change data, and `{name.id}` {what}."
            hint = "Change the data that it reads or is bound by." * (symbol.kind != "set")
            raise fault(name.span, message, hint, place)
        if read := next(
            (u.name for u in uses(change) if u.name.id in self.decided and not u.bound), None
        ):
            hint = "Let the future set a number, and use that with the variable under Satisfy."
            raise fault(read.span, "The data of a future cannot depend on the design.", hint)
        return symbol

    def _fork(self, line: Line, changes: list[ast.Change], reached: dict[str, None]) -> Expander:
        """Return an expander in which what is `reached` has no entries yet, and the rest is
        shared."""
        base = self.scope.symbols
        fresh = (s for name in reached if (s := base[name]).kind != "variable")
        expander = copy(self.expander)
        expander.scope = scope = self.scope.forked({s.name: _blank(s) for s in fresh})
        outer = replace(line.formulas, scope=scope)

        def hook(formulas: Formulas, symbol: Symbol, entry: Entry) -> Entry:
            if symbol.kind == "variable":
                return entry
            if symbol.name not in expander.known:  # those have their `--set` in them already
                entry = self.expander.hook(formulas, symbol, entry)
            for change in changes:
                if change.head.name.id == symbol.name:
                    entry = changed(outer, line.at, formulas, symbol, change, entry)
            return entry

        expander.hook, expander.inside = hook, {}
        # Data that the future sets, and that follow from nothing else, need not be read again.
        expander.known = {
            name: base[name].values
            for name in {change.head.name.id for change in changes}
            if reached.keys().isdisjoint(self.reads[name])
        }
        return expander

    def _bounds(self, expander: Expander, symbol: Symbol) -> dict[int, Variable]:
        """Return the entries of a variable whose range differs in this future."""
        expander.scope.variables, again = [], _blank(symbol)
        expander.complete(again)
        made, expander.scope.variables = expander.scope.variables, self.scope.variables
        if again.keys != symbol.keys:
            message = (
                f"The entries of `{symbol.name}` would change, but all futures share the same."
            )
            raise fault(
                symbol.declaration.span,
                message,
                "Keep every entry, with an upper bound of 0 where it drops out.",
            )
        places = (next(iter(symbol.values[v.key].terms)) for v in made)
        return {n: v for n, v in zip(places, made, strict=True) if v != self.scope.variables[n]}

    def _stops(self, line: Line, scope: Scope) -> Iterator[Constraint]:
        for loss in (c for c in line.statement.changes if isinstance(c, ast.Lose)):
            networks = [symbol.read(()) for symbol in scope.of_kind("network")]
            declaration = Declaration(
                " ".join(loss.span.text.split()),
                "constraint",
                "",
                None,
                loss.span,
                line.statement.span,
            )
            for key, flow in stopped_flows(
                replace(line.formulas, scope=scope), line.at, networks, loss
            ):
                yield Constraint(declaration, key, flow, "=", Sum())

    def _argument(self, expander: Expander, asked: Asked, reached: dict[str, None]) -> Sum:
        planned = self.scope.operations[~asked.overall.key].arguments[0]
        words = {node.id for node in asked.node.walk() if isinstance(node, ast.Name)}
        if all(self.scope.symbols[name].kind == "variable" for name in words & reached.keys()):
            return planned
        formula = argument(replace(asked.formulas, scope=expander.scope), asked.node)
        return _like(as_sum(expander.worked_out(lambda: formula(dict(asked.at)))), planned)


def _naming(line: Line, error: Diagnostic) -> Diagnostic:
    """Say which future has the fault, unless its place shows that."""
    span, own = error.span, line.statement.span
    if span and span.source is own.source and own.start <= span.start < own.end and not line.at:
        return error
    return replace(error, message=f"{error.message} This is in the future {line.name}.")


def _blank(symbol: Symbol) -> Symbol:
    return Symbol(symbol.declaration, symbol.statement, symbol.subscripts)


def _shared(symbol: Symbol, planned: Symbol) -> list[Constraint]:
    """Return a constraint's entries, which share with the plan's all that they can."""
    found = []
    for key in symbol.keys or ():
        old: list[Constraint] = planned.values.get(key, [])
        for n, new in enumerate(symbol.values[key]):
            if n < len(old):
                new = new._replace(
                    left=_like(new.left, old[n].left), right=_like(new.right, old[n].right)
                )
                new = old[n] if new == old[n] else new
            found.append(new)
    return found


def _like(value: Sum, planned: Sum) -> Sum:
    """Return an equal sum, made of the plan's own parts where those are the same."""
    if value.terms != planned.terms:
        return value
    return planned if value.constant == planned.constant else Sum(planned.terms, value.constant)
