"""Gives each kind of declaration the function that makes one entry of it."""

import math
from collections.abc import Callable

from codemr_lang.building.declarations import tables
from codemr_lang.building.declarations.read_data import read_data, read_set
from codemr_lang.building.formulas import arithmetic, spreads
from codemr_lang.building.formulas.arithmetic import Value
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Formula, Indices, Symbol
from codemr_lang.diagnostics import fault
from codemr_lang.model.expression import Sum, as_sum, term
from codemr_lang.model.members import Key, label
from codemr_lang.model.model import Constraint, Goal, Relation, Variable
from codemr_lang.phrases import number
from codemr_lang.syntax import ast
from codemr_lang.tolerances import NOISE

Entry = Callable[[Indices, Key], object]
"""Makes one entry of a declaration, given the indices of its head and the entry's key."""
Data = ast.Definition | ast.Set
Comparisons = list[tuple[Value, Relation, Value]]

_SIDES: list[Relation] = ["<=", ">="]
_RELATIONS: dict[str, Relation] = {"<=": "<=", ">=": ">=", "=": "="}
_WRITE_A_CONSTRAINT = "Give a number here, and write the rest as a constraint under Satisfy."


def data(formulas: Formulas, symbol: Symbol, node: Data) -> Entry:
    if isinstance(node, ast.Set):
        return _set(formulas, symbol, node.value)
    return _definition(formulas, symbol, node)


def _set(formulas: Formulas, symbol: Symbol, value: ast.Expr) -> Entry:
    if isinstance(inner := formulas.scope.widths.unsorted(value), ast.Read):
        read = read_set(formulas, symbol, inner)
        read = read if inner is value else sets.in_order(formulas.scope, read, value)
        return lambda at, key: read(at)
    if symbol.arity and isinstance(value, ast.Collection) and _keyed(value):
        cells = tables.cells(formulas, symbol, value)
        return lambda at, key: sets.members(formulas, cells[key])(at)
    members = sets.members(formulas, value)
    return lambda at, key: members(at)


def _definition(formulas: Formulas, symbol: Symbol, node: ast.Definition) -> Entry:
    if isinstance(node.value, ast.Read):
        found = read_data(formulas, symbol, node.value)
        return lambda at, key: found[key]
    if isinstance(node.value, ast.Collection) and symbol.arity:
        cells = tables.cells(formulas, symbol, node.value)
        made = {key: finite(formulas, cell) for key, cell in cells.items()}
        return lambda at, key: made[key](at)
    if isinstance(node.value, ast.Collection) and node.value.braces and not _keyed(node.value):
        raise fault(node.head.span, "A set starts with `set`.", f"Write `set {symbol.name} = ...`.")
    formula = finite(formulas, node.value)
    return lambda at, key: formula(at)


def _keyed(node: ast.Collection) -> bool:
    return any(item.key for item in node.items)


def finite(formulas: Formulas, node: ast.Expr) -> Formula:
    """Make a formula for a value, which refuses a number that has overflowed."""
    formula = formulas.value(node)

    def checked(at: Indices) -> object:
        value = formula(at)
        if type(value) is float and not math.isfinite(value):
            raise fault(node.span, "This number is too large to compute with.")
        return value

    return checked


def variable(formulas: Formulas, symbol: Symbol, domain: ast.Domain) -> Entry:
    def bound(node: ast.Expr | None, otherwise: float) -> Callable[[Indices], float]:
        if isinstance(node, ast.Number):
            otherwise, node = node.value, None
        if node is None:
            return lambda at: otherwise
        return formulas.constant(node, "A bound", _WRITE_A_CONSTRAINT)

    variables = formulas.scope.variables
    binary, integer = domain.kind == "binary", domain.kind != "continuous"
    lower = bound(domain.low, 0.0 if binary else -math.inf)
    upper = bound(domain.high, 1.0 if binary else math.inf)
    choices_at = _choices(formulas, domain.choices) if domain.choices else None

    def make(at: Indices, key: Key) -> Sum:
        choices = choices_at(at) if choices_at else ()
        if integer and any(choice != int(choice) for choice in choices):
            raise fault(domain.span, "Not all of these are whole numbers.", "Remove `integer`.")
        written = low, high = (choices[0], choices[-1]) if choices else (lower(at), upper(at))
        if integer:
            low = float(math.ceil(low - NOISE)) if low > -math.inf else low
            high = float(math.floor(high + NOISE)) if high < math.inf else high
        if low > high:
            shown = "..".join(map(number, written))
            if written[0] <= written[1]:
                raise fault(domain.span, f"No whole number lies in {shown}.", "Widen the range.")
            raise fault(domain.span, f"No value lies in {shown}.", "The lower bound comes first.")
        variables.append(Variable(symbol.declaration, key, low, high, integer, choices))
        return term(len(variables) - 1)

    return make


def _choices(formulas: Formulas, node: ast.Expr) -> Callable[[Indices], tuple[float, ...]]:
    items = node.items if isinstance(node, ast.Collection) else ()
    values = [formulas.constant(item.value, "A choice") for item in items]
    members = None if values else sets.members(formulas, node)

    def choices(at: Indices) -> tuple[float, ...]:
        found = list(members(at)) if members else [value(at) for value in values]
        if not found or any(isinstance(value, str) for value in found):
            hint = "To choose among named things, give each a binary variable."
            raise fault(node.span, "A variable's choices must be one or more numbers.", hint)
        return tuple(sorted(set(map(float, found))))

    return choices


def amount(formulas: Formulas, node: ast.Amount, what: str) -> Callable[[Indices], float]:
    """Make the formula of an amount such as `5` or `5%`. A percentage gives its fraction."""
    value = formulas.constant(node.value, what)

    def checked(at: Indices) -> float:
        if (found := value(at)) < 0:
            raise fault(node.span, f"{what} cannot be negative.")
        return found / 100 if node.percent else found

    return checked


def band(formulas: Formulas, within: ast.Amount | None) -> Callable[..., Comparisons]:
    """Make the function that states `left = right`, or with `within` the two sides of a band."""
    if within is None:
        return lambda at, left, right: [(left, "=", right)]
    width = amount(formulas, within, "The width of a band")

    def sides(at: Indices, left: Value, right: Value) -> Comparisons:
        room: Value = width(at)
        if within.percent:
            room = arithmetic.call(formulas.scope, "abs", [right], within.span) * width(at)
        return [(left, ">=", as_sum(right) - room), (left, "<=", as_sum(right) + room)]

    return sides


def constraints(symbol: Symbol, key: Key, comparisons: Comparisons) -> list[Constraint]:
    return [
        Constraint(symbol.declaration, key, as_sum(left), relation, as_sum(right))
        for left, relation, right in comparisons
    ]


def sharing(formulas: Formulas, symbol: Symbol, node: ast.Variable) -> Entry:
    """Make the constraints that tie a shared variable to its original."""
    assert node.shares is not None
    shares = node.shares
    original = formulas.scope.find(ast.name_of(shares), "variable")
    if original is symbol:
        hint = "Name another group's variable."
        raise fault(shares.span, "A variable cannot share itself.", hint)
    if isinstance(shares, ast.Name) and original.arity == symbol.arity:
        places = (shares,) * symbol.arity
        read: Entry = lambda at, key: original.read(key, places)  # noqa: E731
    else:
        formula = formulas.reference(shares, "variable")
        read = lambda at, key: formula(at)  # noqa: E731
    sides = band(formulas, node.within)
    return lambda at, key: constraints(symbol, key, sides(at, symbol.values[key], read(at, key)))


def constraint(formulas: Formulas, symbol: Symbol, node: ast.Constraint) -> Entry:
    relation = node.relation
    operands = [formulas.quantity(operand) for operand in relation.operands]
    for sign in set(relation.operators) - set(_RELATIONS):
        hint = f"Write `{sign}=`; for whole numbers, move the bound by 1."
        if sign == "!=":
            hint = "For whole numbers, write `abs(a - b) >= 1`."
        message = f"A constraint cannot use `{sign}`, which compares data only."
        raise fault(relation.span, message, hint)
    if node.within and relation.operators != ("=",):
        hint = "Write `a = b within 5%`."
        raise fault(node.within.span, "`within` goes with a single `=`.", hint)
    if node.robust and "=" in relation.operators and not node.within:
        message = "An equation cannot be `robust`, since any variation breaks it."
        raise fault(relation.span, message, "Use `<=` or `>=`, or give it a band with `within`.")
    signs = [_RELATIONS[sign] for sign in relation.operators]
    sides = band(formulas, node.within)

    def make(at: Indices, key: Key) -> list[Constraint]:
        values = [operand(at) for operand in operands]
        if node.within:
            return constraints(symbol, key, sides(at, *values))
        return constraints(symbol, key, list(zip(values, signs, values[1:], strict=False)))

    plain = _switched(formulas, node.when, make) if node.when else make
    if not node.robust:
        return plain
    scope = formulas.scope
    return lambda at, key: [spreads.guarded(scope, row, relation.span) for row in plain(at, key)]


def _switched(
    formulas: Formulas, node: ast.Switch, make: Callable[[Indices, Key], list[Constraint]]
) -> Callable[[Indices, Key], list[Constraint]]:
    switch = formulas.quantity(node.value)

    def switched(at: Indices, key: Key) -> list[Constraint]:
        on = arithmetic.plus(1.0, switch(at), -1) if node.negated else switch(at)
        if isinstance(on, Sum):
            return [
                row._replace(relation=side, when=on)
                for row in make(at, key)
                for side in (_SIDES if row.relation == "=" else [row.relation])
            ]
        if on not in (0, 1):
            hint = "`when` takes 0 or 1, such as a `binary` variable. For data, use `if`."
            raise fault(node.value.span, f"This is {number(switch(at))}.", hint)
        return make(at, key) if on else []

    return switched


def goal(formulas: Formulas, symbol: Symbol, node: ast.Goal) -> Entry:
    declaration, scope = symbol.declaration, formulas.scope
    value_at = formulas.quantity(node.value)
    hint = "Move the variables before `target`."
    target_at = formulas.constant(node.target, "A target", hint) if node.target else lambda at: 0.0
    parts = {"target": node.target, "scale": node.scale, "ratio": node.ratio}
    written = frozenset(word for word, part in parts.items() if part)
    scale_at = formulas.constant(node.scale, "A scale") if node.scale else None
    if node.ratio and node.sense != "minimize":
        hint = "Leave it out: A/T + d⁻ - d⁺ = 1 is the default form."
        raise fault(node.head.span, "`scale ratio` is for `minimize` goals only.", hint)
    if node.ratio and "ratio" in scope.symbols:
        message = "`scale ratio` means the form T/A here, not your `ratio`."
        scope.warn(node.head.span, message, "For yours, write `scale (ratio)`.")

    def make(at: Indices, key: Key) -> Goal:
        value, target = as_sum(value_at(at)), target_at(at)
        scale: float | None = scale_at(at) if scale_at else abs(target) or 1.0
        if node.scale and scale is not None and scale <= 0:
            raise fault(node.scale.span, "A scale must be above 0.", "`scale 1` keeps the units.")
        if node.ratio and node.target:
            if target <= 0 or (not value.terms and value.constant <= 0):
                message = "`scale ratio` needs a positive target and value."
                raise fault(node.target.span, message, "Leave `scale ratio` out.")
            scale, excess = None, scope.operation("/", [as_sum(target), value], node.value.span) - 1
        else:
            excess = (value - target) * (1 / (scale or 1))
        assert declaration.group is not None
        name = label(symbol.name, key)
        return Goal(
            name, declaration, declaration.group, node.sense, value, target, scale, excess, written
        )

    return make
