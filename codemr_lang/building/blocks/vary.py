"""Handles `vary` by expanding the model again, with a variable for each varied entry's move."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from codemr_lang.building.declarations import entries
from codemr_lang.building.expander import Expander
from codemr_lang.building.formulas.arithmetic import Value, settled
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.derivatives import Copier, Derivatives
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.formulas.spreads import Work
from codemr_lang.building.names.symbols import Indices, Scope, Symbol, TooLarge
from codemr_lang.building.outline import Outline
from codemr_lang.diagnostics import ModelError, Span, fault
from codemr_lang.model.expression import Sum, as_sum, keys_in, term
from codemr_lang.model.members import Key, label
from codemr_lang.model.model import Constraint, Relation, Response, Uncertainty, Variable
from codemr_lang.syntax import ast

Bands = dict[tuple[str, Key], tuple[float, bool, Span]]
"""For each varied entry: the band's half-width, whether that is a fraction, and its place."""


class Variation:
    """Gives a model's plain expansion its spreads, from a second expansion with the moves."""

    def __init__(self, first: Expander, plan: Outline) -> None:
        self.first = first
        self.plan = plan
        self.nodes = plan.variations
        first.scope.first_order = self._copied

    @cached_property
    def _moved(self) -> "_Moved":
        self.first.scope.making, making = None, self.first.scope.making
        try:
            return _Moved(self.first, self.plan, _bands(self.first.scope, self.nodes))
        finally:
            self.first.scope.making = making

    @cached_property
    def _copier(self) -> Copier:
        again = self._moved.expander
        return Copier(again.scope.operations, {}, self.first.scope)

    def _copied(self, place: object, span: Span, _: Work) -> Value:
        """Copy the spread at this place from the expansion with the moves into the plain one."""
        if not self.nodes:
            hint = "Say what varies, with a line such as `vary load by 10%` under Given."
            raise fault(span, "This needs a spread, but nothing varies.", hint)
        moved = self._moved
        if place not in moved.results:
            # Its own fault, or else one that `uncertainty` reports.
            if place in moved.faults or moved.errors:
                raise moved.faults.get(place, ModelError([]))
            raise fault(span, "The spread cannot be worked out here.", "Give it a name of its own.")
        spread, again = as_sum(moved.results[place]), moved.expander.scope
        forms = self._copier.forms
        for key in sorted(k for k in keys_in([spread], again.operations, forms) if k >= 0):
            variable = again.variables[key]
            forms[key] = self.first.scope.symbols[variable.declaration.name].read(variable.key)
        return self._copier.of(spread)

    def uncertainty(self) -> Uncertainty | None:
        """Check what varies and return the model with its moves, once the plain one is complete."""
        scope = self.first.scope
        for (name, key), (*_, span) in _bands(scope, self.nodes).items():
            symbol = scope.symbols[name]
            if isinstance(node := symbol.statement, ast.Variable):
                if node.domain.kind == "binary":
                    raise fault(span, f"`{name}` is 0 or 1, so it cannot vary.", "Take it out.")
            elif isinstance(symbol.read(key), Sum | str):
                message = f"{label(name, key)} is not a number that is given."
                raise fault(span, message, "Vary the data or the variables that it comes from.")
        if not self.nodes or any(d.severity == "error" for d in scope.diagnostics):
            return None
        moved, again = self._moved, self._moved.expander
        if moved.errors:
            message = "This data cannot vary, since the model's sets or subscripts depend on it."
            related = moved.errors[0], "it is needed here"
            raise fault(self.nodes[0].span, message, "Take it out of `vary`.", related)
        for place in again.scope.frozen:
            message = "This condition depends on varied data, but is decided by the given values."
            scope.warn(place, message, "Worst values are then estimates.")
        for place in (place for place, moves in moved.moving.items() if not moves):
            message = "The spread of this is always 0."
            scope.warn(place, message, "Check the `vary` line.")
        goals = (goal for symbol in again.scope.of_kind("goal") for goal in symbol.values.values())
        return Uncertainty(
            again.variables,
            again.scope.operations,
            frozenset(moved.derivatives.moves),
            {goal.name: goal.value for goal in goals},
            [*again.constraints, *_bounds(again)],
            not again.scope.frozen,
            tuple(moved.responses.values()),
        )


def _bands(scope: Scope, variations: list[ast.Variation]) -> Bands:
    found: Bands = {}
    formulas = Expressions(scope)
    for node in variations:
        symbol = scope.find(ast.name_of(node.data), "definition", "variable")
        keys = list(symbol.all_keys())
        if isinstance(node.data, ast.Subscript):
            symbol.read(key := formulas.key(symbol, node.data)({}), node.data.indices)
            keys = [key] if key in symbol.values else []
        width = entries.amount(formulas, node.amount, "A variation")({})
        for key in keys:
            if (symbol.name, key) in found:
                message = f"{label(symbol.name, key)} is varied twice."
                raise fault(node.data.span, message, "Remove one.")
            found[symbol.name, key] = width, node.amount.percent, node.data.span
    return found


class _Moved:
    """The expansion in which the varied entries move, with the spreads that it worked out."""

    def __init__(self, first: Expander, plan: Outline, bands: Bands) -> None:
        self.first = first
        self.bands = bands
        self.results: dict[object, Value] = {}
        self.faults: dict[object, ModelError] = {}
        self.responses: dict[object, Response] = {}
        self.moving: dict[Span, bool] = {}
        self.expander = Expander(plan, first.scope.sources, self._hook)
        scope = self.expander.scope
        self.derivatives = Derivatives(scope)
        scope.first_order, scope.has_moves = self._worked_out, True
        self.expander.expand()
        self.errors = [d.span for d in scope.diagnostics if d.severity == "error" and d.span]

    def _worked_out(self, place: object, span: Span, work: Work) -> Value:
        try:
            value, response = work(self.derivatives)
        except TooLarge:
            raise
        except ModelError as error:
            self.faults[place] = error
            raise
        self.results[place] = value = settled(as_sum(value))
        self.moving[span] = self.moving.get(span, False) or bool(
            response.reach.terms or response.reach.constant if response else value
        )
        if response:
            self.responses[place] = response
        return value

    def _hook(self, formulas: Formulas, symbol: Symbol, entry: entries.Entry) -> entries.Entry:
        given = self.first.hook(formulas, symbol, entry)
        variables, scope = self.expander.variables, self.expander.scope

        def moved(at: Indices, key: Key) -> object:
            value = given(at, key)
            if (symbol.name, key) not in self.bands or not isinstance(value, Sum | float | int):
                return value
            width, relative, span = self.bands[symbol.name, key]
            move = len(variables)
            variables.append(Variable(symbol.declaration, key, -width, width))
            self.derivatives.add_move(move)
            scope.nominals[move] = 0.0
            change = term(move)
            if isinstance(value, Sum):
                change = scope.operation("*", [value, change], span) if relative else change
            elif relative:
                change *= value
            return settled(as_sum(value) + change)

        return moved


def _bounds(expander: Expander) -> Iterator[Constraint]:
    """Yield each bound that varies as a constraint, since it can be broken as one can."""
    for symbol in expander.scope.symbols.values():
        if isinstance(node := symbol.statement, ast.Variable):
            declaration = replace(symbol.declaration, kind="constraint")
            for bound in filter(None, (node.domain.low, node.domain.high)):
                formula = expander.inside[symbol].quantity(bound)
                for key, variable in symbol.values.items():
                    if isinstance(limit := formula(symbol.indices_at(key)), Sum):
                        relation: Relation = ">=" if bound is node.domain.low else "<="
                        chosen = term(next(iter(variable.terms)))  # before it moves
                        yield Constraint(declaration, key, chosen, relation, limit)
