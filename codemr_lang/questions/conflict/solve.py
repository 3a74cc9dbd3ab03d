"""Why a model has no design: a least set of conflicting requirements, and the least repair."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, NamedTuple, TypeVar

from codemr_lang.model.editing import add_variables, goal_of, partial_operations, variables_in
from codemr_lang.model.expression import Operation, Sum, as_sum, term
from codemr_lang.model.model import Constraint, Goal, Model, Variable
from codemr_lang.phrases import digits_between, listed, number, outward
from codemr_lang.questions.conflict.futures import Places, narrowed
from codemr_lang.questions.conflict.record import Check, Conflict, Part, Repair
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.watch import seconds_left
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome
from codemr_lang.tolerances import ROUNDING

T = TypeVar("T")

_SECONDS_EACH = 5.0
_ALL_DIGITS = 14


class _Domain(NamedTuple):
    """The requirement that a variable is a whole number, a binary or one of its choices."""

    variable: int


class _Bound(NamedTuple):
    variable: int
    upper: bool

    @property
    def side(self) -> Literal["low", "high"]:
        return "high" if self.upper else "low"


@dataclass(frozen=True)
class _Kept:
    """The requirement that a variable keeps the value that it has in another design."""

    variable: int
    value: float


@dataclass(frozen=True)
class _Defined:
    """The requirement that a goal has a value, which a table, logarithm or ratio can deny it."""

    goal: int


_Item = int | _Defined | _Bound | _Domain | _Kept
"""A constraint by its position, or something that is required of a goal or a variable."""


def explain(engine: Engine) -> Conflict:
    """Find and check the conflict of a model that has no design. Constraints and goals go first,
    under all bounds; then the bounds of the variables that are left."""
    search = _Search(engine)
    model = search.model
    goals = (_Defined(n) for n, goal in enumerate(model.goals) if partial_operations(model, goal))
    statements: list[_Item] = [*range(len(model.constraints)), *goals]
    # Kept values come last, so that they are blamed only where the declarations do not suffice.
    bounds: list[_Bound | _Domain | _Kept] = [
        *(item for n, v in enumerate(model.variables) for item in _declared(n, v)),
        *(_Kept(n, engine.model.variables[n].low) for n in model.declared),
    ]
    # A variable stands in for a limit on a share or a worst value, and asks less than that limit.
    whole = not (model.measures or search.is_narrowed)
    if search.check([*statements, *bounds]) == "holds":
        return Conflict([], [], False, False, check="holds" if whole else "unknown")
    rows = least(statements, lambda kept: search.fails([*kept, *bounds]))
    kept = [model.constraints[n] for n in rows if isinstance(n, int)]
    bound = variables_in(model, (side for c in kept for side in (c.left, c.right, c.when) if side))
    values = (model.goals[item.goal].value for item in rows if isinstance(item, _Defined))
    used = bound | variables_in(model, values)
    declared = [item for item in bounds if item.variable in used or not rows]
    items = [*rows, *least(declared, lambda kept: search.fails([*rows, *kept]))]
    if (check := search.check(items)) == "holds":
        return Conflict([], [], False, False)
    of_model = search.repairs(items, [*statements, *bounds])
    repairs, proven = of_model or search.repairs(items, items) or ([], False)
    places = search.places
    told = (
        item
        for item in items
        if isinstance(item, int | _Defined) or not places.is_made_up(model.variables[item.variable])
    )
    parts = list(dict.fromkeys(_part(model, places, item, bound) for item in told))
    if model.folded:  # each line once, with all of its futures
        lines = list(dict.fromkeys((part.file, part.line) for part in parts))
        parts.sort(key=lambda part: lines.index((part.file, part.line)))
    fixed = (model.variables[item.variable] for item in items if isinstance(item, _Kept))
    blamed = list(dict.fromkeys(variable.declaration.name for variable in fixed))
    found = Conflict(parts, repairs, search.sure, whole and bool(of_model), blamed, check, proven)
    if not model.folded:
        return found
    own = (model.variables[n] for n in sorted(bound))
    narrowing = (places.narrowing(x.variable, x.side) for x in items if isinstance(x, _Bound))
    return replace(
        found,
        futures=list(dict.fromkeys(filter(None, [*map(places.future_of, kept), *narrowing]))),
        beforehand=[v.label for v in own if v.declaration.name in model.beforehand],
        over_all=list(dict.fromkeys(c.label for c in kept if places.is_over_all(c))),
    )


def least(items: Iterable[T], fails: Callable[[list[T]], bool]) -> list[T]:
    """Return a subset that fails, but not without any one item (Junker's QuickXplain)."""

    def among(kept: list[T], candidates: list[T], test: bool) -> list[T]:
        if not candidates or (test and fails(kept)):
            return []
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        later = among(kept + first, second, True)
        return among(kept + later, first, bool(later)) + later

    return among([], list(items), True)


def _declared(n: int, variable: Variable) -> list[_Bound | _Domain]:
    if variable.binary or variable.choices:
        return [_Domain(n)]
    sides = (False, variable.low), (True, variable.high)
    bounds = [_Bound(n, upper) for upper, value in sides if math.isfinite(value)]
    return [*bounds, *[_Domain(n)] * variable.integer]


def _as_constraint(model: Model, item: int | _Bound) -> Constraint:
    if isinstance(item, int):
        return model.constraints[item]
    v = model.variables[item.variable]
    if item.upper:
        return Constraint(v.declaration, v.key, term(item.variable), "<=", as_sum(v.high))
    return Constraint(v.declaration, v.key, term(item.variable), ">=", as_sum(v.low))


def _size(row: Constraint) -> float:
    """Return the number that a change to the constraint is measured against."""
    return abs(row.right.constant - row.left.constant) or 1.0


def _needs(model: Model, goal: Goal, others: set[int]) -> str:
    """Say what a goal asks of a design, by the operations that touch the other parts."""

    def need(operation: Operation) -> str:
        operator, (first, *rest), span = operation
        if goal.scale is None and operator == "/" and rest[0].identity() == goal.value.identity():
            return "a value above 0 for `scale ratio`"
        if operator != "inside":
            return f"a value for `{' '.join(span.text.split())[:60]}`"
        key = max(first.terms, default=-1)
        plain = key >= 0 and first.identity() == term(key).identity()
        what = model.variables[key].label if plain else "the argument of `interpolate`"
        return f"{what} within its table, {number(rest[0].constant)}..{number(rest[1].constant)}"

    every = partial_operations(model, goal)
    touching = [op for op in every if variables_in(model, op.arguments) & others]
    return f"{goal.name} needs {listed(dict.fromkeys(map(need, touching or every)), most=4)}"


def _part(model: Model, places: Places, item: _Item, others: Iterable[int] = ()) -> Part:
    if isinstance(item, int):
        constraint = model.constraints[item]
        name, declaration = places.label(constraint), constraint.declaration
    elif isinstance(item, _Defined):
        goal = model.goals[item.goal]
        name, declaration = _needs(model, goal, set(others)), goal.declaration
    else:
        v = model.variables[item.variable]
        declaration, label = v.declaration, places.label(v)
        if isinstance(item, _Kept):
            name = f"{label} is kept at {number(item.value)}"
        elif isinstance(item, _Bound):
            relation, value = ("<=", v.high) if item.upper else (">=", v.low)
            future = places.narrowing(item.variable, item.side)
            name = f"{label} {relation} {number(value)}{future and ' in '}{future}"
        else:
            values = v.choices or ((0, 1) if v.binary else ())
            name = f"{label} is {listed(map(number, values), 'or', 5) or 'a whole number'}"
    span = declaration.statement
    return Part(name, span.source.name, span.line, span.text)


class _Search:
    def __init__(self, engine: Engine) -> None:
        time_limit = engine.options.side_limit
        brief = Options(time_limit=min(time_limit, _SECONDS_EACH), without=engine.options.without)
        self.engine = Engine(engine.model, engine.lowered, brief)
        self.deadline = time.monotonic() + min(time_limit, seconds_left())
        model = narrowed(engine.model, self._has_no_design, least)
        self.is_narrowed = model is not engine.model
        declared = [model.declared.get(n, v) for n, v in enumerate(model.variables)]
        self.model, self.places = replace(model, variables=declared), Places(model)
        self.sure = True
        self.failing: set[frozenset[_Item]] = set()

    def _has_no_design(self, model: Model) -> bool:
        return time.monotonic() < self.deadline and self._solve(model).status == "infeasible"

    def _only(self, items: Sequence[_Item]) -> Model:
        """Return the model with nothing required but these items."""
        model = self.model
        variables = [Variable(v.declaration, v.key, -math.inf, math.inf) for v in model.variables]
        for item in items:
            if isinstance(item, _Bound | _Domain):
                whole, so_far = model.variables[item.variable], variables[item.variable]
                if isinstance(item, _Bound) and item.upper:
                    whole = so_far._replace(high=whole.high)
                elif isinstance(item, _Bound):
                    whole = so_far._replace(low=whole.low)
                elif not (whole.binary or whole.choices):
                    whole = so_far._replace(integer=True)
                variables[item.variable] = whole
        for kept in (item for item in items if isinstance(item, _Kept)):
            n, value = kept.variable, kept.value
            variables[n] = variables[n]._replace(low=value, high=value, choices=())
        constraints = [model.constraints[item] for item in items if isinstance(item, int)]
        goals = tuple(model.goals[item.goal] for item in items if isinstance(item, _Defined))
        return replace(
            model, variables=variables, constraints=constraints, goals=goals, priorities=()
        )

    def _solve(self, model: Model, *aims: Goal) -> Outcome:
        """Minimise the `aims`. The model's own goals need only have a value."""
        aimed = replace(model, goals=(*model.goals, *aims))
        return self.engine.least_deviation(aimed, first=len(model.goals))

    def check(self, items: list[_Item]) -> Check:
        if frozenset(items) in self.failing:
            return "fails"
        outcome = self._solve(self._only(items))
        if outcome.status == "infeasible":
            self.failing.add(frozenset(items))
            return "fails"
        return "holds" if outcome.point else "unknown"

    def fails(self, items: list[_Item]) -> bool:
        """Tell whether these items are proven to conflict, and note if that stays unknown."""
        check = self.check(items) if time.monotonic() < self.deadline else "unknown"
        self.sure &= check != "unknown"
        return check == "fails"

    def repairs(
        self, conflict: list[_Item], items: list[_Item]
    ) -> tuple[list[Repair], bool] | None:
        """Find the least sum of relative changes to the conflict's numbers that lets all `items`
        hold, and tell whether it is proven the least. It is tried out as it is printed."""
        soft = {x: _as_constraint(self.model, x) for x in conflict if isinstance(x, int | _Bound)}
        soft = {item: row for item, row in soft.items() if not self.places.is_made_up(row)}
        if not soft:
            return None
        rest = self._only([item for item in items if item not in soft])
        declaration = next(iter(soft.values())).declaration
        model, slacks = add_variables(rest, declaration, 2 * len(soft))
        rows, change = [], Sum()
        for row, up, down in zip(soft.values(), slacks[::2], slacks[1::2], strict=True):
            rows.append(row._replace(right=row.right + up - down))
            change.add(up + down, 1 / _size(row))
        model = replace(model, constraints=[*rest.constraints, *rows])
        outcome = self._solve(model, goal_of(declaration, change))
        if outcome.point is None:
            return None
        slack = outcome.point.columns[len(rest.variables) : len(model.variables)].reshape(-1, 2)
        found = zip(soft.items(), (slack[:, 0] - slack[:, 1]).tolist(), strict=True)
        moves = {
            item: _printable(row, move)
            for (item, row), move in found
            if abs(move) > ROUNDING * _size(row)
        }
        rows = [row._replace(right=row.right + moves.get(item, 0.0)) for item, row in soft.items()]
        if not (moves and self._solve(replace(rest, constraints=rest.constraints + rows)).point):
            return None
        repairs = [self._repair(item, soft[item], move) for item, move in moves.items()]
        return repairs, outcome.status == "optimal"

    def _repair(self, item: _Item, row: Constraint, move: float) -> Repair:
        verb, old = "raise" if move > 0 else "lower", row.right.constant
        what = f"the right side of {self.places.label(row)}"
        if isinstance(item, _Bound):
            side = "upper" if item.upper else "lower"
            what = f"the {side} bound of {self.places.label(self.model.variables[item.variable])}"
        text = f"{verb} {what} by {number(abs(move), _ALL_DIGITS)}"
        if not row.right.terms:
            text += f", from {number(old, _ALL_DIGITS)} to {number(old + move, _ALL_DIGITS)}"
        return Repair(_part(self.model, self.places, item).name, move, text)


def _printable(row: Constraint, move: float) -> float:
    """Round a change to few digits so that it still repairs. An equation has no safe side."""
    if row.relation == "=":
        return move
    if row.right.terms:
        return outward(move, move > 0, 6)
    old = row.right.constant
    new = outward(old + move, move > 0, digits_between(old, old + move))
    return float(Decimal(repr(new)) - Decimal(repr(old)))
