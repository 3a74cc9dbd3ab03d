"""`vary`: the model expanded once more, with a variable for how far each varied entry moves."""

from collections.abc import Iterator
from dataclasses import replace

from codemr_lang.building import entries
from codemr_lang.building.arithmetic import settled
from codemr_lang.building.expander import Expander
from codemr_lang.building.expressions import Expressions
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.outline import Outline
from codemr_lang.building.symbols import Indices, Scope, Symbol
from codemr_lang.diagnostics import Span, fault, warning
from codemr_lang.model.expression import Sum, term
from codemr_lang.model.model import Constraint, Key, Relation, Uncertainty, Variable, label
from codemr_lang.syntax import ast

Bands = dict[tuple[str, Key], tuple[float, bool]]
"""For each varied entry, the band's half-width and whether that is a fraction."""


def bands(scope: Scope, variations: list[ast.Variation]) -> Bands:
    found: Bands = {}
    formulas = Expressions(scope)
    for node in variations:
        symbol = scope.find(ast.name_of(node.data), "definition")
        keys = list(symbol.keys or ())
        if isinstance(node.data, ast.Subscript):
            symbol.read(key := formulas.key(symbol, node.data)({}), node.data.indices)
            keys = [key] if key in symbol.values else []
        width = entries.amount(formulas, node.amount, "A variation")({})
        for key in keys:
            if isinstance(symbol.read(key), Sum | str):
                message = f"{label(symbol.name, key)} is not a number that is given."
                raise fault(node.data.span, message, "Only data can vary; the design stays fixed.")
            if (symbol.name, key) in found:
                raise fault(
                    node.data.span, f"{label(symbol.name, key)} is varied twice.", "Remove one."
                )
            found[symbol.name, key] = width, node.amount.percent
    return found


def uncertainty(first: Expander, plan: Outline, varied: Bands, span: Span) -> Uncertainty:
    moves: list[int] = []

    def hook(formulas: Formulas, symbol: Symbol, entry: entries.Entry) -> entries.Entry:
        given = first.hook(formulas, symbol, entry)

        def moved(at: Indices, key: Key) -> object:
            value = given(at, key)
            if (symbol.name, key) not in varied:
                return value
            assert isinstance(value, Sum | float | int)
            width, relative = varied[symbol.name, key]
            moves.append(len(again.variables))
            again.variables.append(Variable(symbol.declaration, key, -width, width))
            again.scope.nominals[moves[-1]] = 0.0
            change = term(moves[-1])
            if isinstance(value, Sum):
                change = again.scope.operation("*", [value, change], span) if relative else change
            elif relative:
                change *= value
            return settled(change + value)

        return moved

    again = Expander(plan, first.sources, hook)
    scope = again.scope
    again.expand()
    if errors := [d for d in scope.diagnostics if d.severity == "error" and d.span]:
        assert errors[0].span
        message = "This data cannot vary, since the model's sets or subscripts depend on it."
        raise fault(span, message, "Take it out of `vary`.", (errors[0].span, "it is needed here"))
    for place in scope.frozen:
        message = "This condition depends on varied data, but is decided by the given values."
        first.scope.diagnostics.append(warning(place, message, "Worst values are then estimates."))
    goals = {
        goal.name: goal.value
        for symbol in scope.symbols.values()
        if symbol.declaration.kind == "goal"
        for goal in symbol.values.values()
    }
    constraints = [*again.constraints, *_bounds(again)]
    return Uncertainty(
        again.variables, scope.operations, frozenset(moves), goals, constraints, not scope.frozen
    )


def _bounds(expander: Expander) -> Iterator[Constraint]:
    """A bound that varies can be broken, as a constraint can."""
    for symbol in expander.scope.symbols.values():
        if isinstance(node := symbol.statement, ast.Variable):
            formulas, slots = expander.inside[symbol]
            for bound in filter(None, (node.domain.low, node.domain.high)):
                formula = formulas.quantity(bound)
                for key, variable in symbol.values.items():
                    if isinstance(limit := formula(dict(zip(slots, key, strict=True))), Sum):
                        relation: Relation = ">=" if bound is node.domain.low else "<="
                        yield Constraint(
                            replace(symbol.declaration, kind="constraint"),
                            key,
                            variable,
                            relation,
                            limit,
                        )
