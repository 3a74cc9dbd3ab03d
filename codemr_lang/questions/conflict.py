"""Why a model has no design: a least set of conflicting requirements, and the least repair."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from codemr_lang.model.editing import add_variables, goal_of, variables_in
from codemr_lang.model.expression import Sum, as_sum, term
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.phrases import apart, listed, number
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.watch import seconds_left
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.tolerances import ROUNDING

T = TypeVar("T")

_SECONDS_EACH = 5.0


class Part(NamedTuple):
    """`name` is a constraint's label, or a bound such as `x <= 4`; `source` is its statement."""

    name: str
    file: str
    line: int
    source: str

    @property
    def excerpt(self) -> str:
        return " ".join(self.source.split())[:300]


class Repair(NamedTuple):
    name: str
    change: float
    text: str

    @property
    def sentence(self) -> str:
        return f"{self.text[0].upper()}{self.text[1:]}."


@dataclass(frozen=True)
class Conflict:
    """`minimal`: every part is proven necessary. `alone`: the repairs mend the whole model."""

    parts: list[Part]
    repairs: list[Repair]
    minimal: bool
    alone: bool
    kept: list[str] = field(default_factory=list)
    """The variables whose values from `--keep` are among the parts."""


class _Domain(NamedTuple):
    """That a variable is a whole number, a binary or one of its choices."""

    variable: int


class _Bound(NamedTuple):
    variable: int
    upper: bool


class _Kept(NamedTuple):
    """`kept` tells it from a `_Bound`, which as a tuple it would equal at 0 or 1."""

    variable: int
    value: float
    kept: bool = True


_Item = int | _Bound | _Domain | _Kept
"""A constraint by its position, or something that is required of a variable."""


def explain(engine: Engine) -> Conflict:
    """Constraints first, under all bounds; then the bounds of the variables that are left."""
    search = _Search(engine)
    model = search.model
    # Kept values come last, so that they are blamed only where the declarations do not suffice.
    everything: list[_Bound | _Domain | _Kept] = [
        *(item for n, v in enumerate(model.variables) for item in _declared(n, v)),
        *(_Kept(n, engine.model.variables[n].low) for n in model.declared),
    ]
    rows: list[_Item] = least(
        range(len(model.constraints)), lambda kept: search.fails([*kept, *everything])
    )
    kept = [model.constraints[n] for n in rows if isinstance(n, int)]
    used = variables_in(model, (side for c in kept for side in (c.left, c.right, c.when) if side))
    declared = [item for item in everything if item.variable in used]
    items = [*rows, *least(declared, lambda kept: search.fails([*rows, *kept]))]
    repairs = search.repairs(items, [*range(len(model.constraints)), *everything])
    alone = repairs is not None
    parts = list(dict.fromkeys(_part(model, item) for item in items))
    fixed = (model.variables[item.variable] for item in items if isinstance(item, _Kept))
    blamed = list(dict.fromkeys(variable.declaration.name for variable in fixed))
    repairs = repairs or search.repairs(items, items) or []
    return Conflict(parts, repairs, search.sure, alone, blamed)


def least(items: Iterable[T], fails: Callable[[list[T]], bool]) -> list[T]:
    """A subset that fails and has no item to spare, by halving (Junker's QuickXplain)."""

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
    limit = as_sum(v.high if item.upper else v.low)
    return Constraint(
        v.declaration, v.key, term(item.variable), "<=" if item.upper else ">=", limit
    )


def _number(row: Constraint) -> float:
    """What a change to the constraint is measured against."""
    return abs(row.right.constant - row.left.constant) or 1.0


def _part(model: Model, item: _Item) -> Part:
    if isinstance(item, int):
        name, declaration = model.constraints[item].label, model.constraints[item].declaration
    else:
        v = model.variables[item.variable]
        declaration = v.declaration
        if isinstance(item, _Kept):
            name = f"{v.label} is kept at {number(item.value)}"
        elif isinstance(item, _Bound):
            name = (
                f"{v.label} <= {number(v.high)}" if item.upper else f"{v.label} >= {number(v.low)}"
            )
        else:
            values = v.choices or ((0, 1) if v.binary else ())
            name = f"{v.label} is {listed(map(number, values), 'or', 5) or 'a whole number'}"
    span = declaration.statement
    return Part(name, span.source.name, span.line, span.text)


class _Search:
    def __init__(self, engine: Engine) -> None:
        model, time_limit = engine.model, engine.options.side_limit
        declared = [model.declared.get(n, v) for n, v in enumerate(model.variables)]
        self.model = replace(model, variables=declared)
        self.engine = Engine(
            engine.model, engine.program, Options(time_limit=min(time_limit, _SECONDS_EACH))
        )
        self.deadline = time.monotonic() + min(time_limit, seconds_left())
        self.sure = True

    def _only(self, items: Sequence[_Item]) -> Model:
        """The model with no goals, and with nothing required but these items."""
        model = self.model
        variables = [Variable(v.declaration, v.key, -math.inf, math.inf) for v in model.variables]
        for item in items:
            if isinstance(item, _Bound | _Domain):
                whole, so_far = model.variables[item.variable], variables[item.variable]
                if isinstance(item, _Bound):
                    whole = (
                        so_far._replace(high=whole.high)
                        if item.upper
                        else so_far._replace(low=whole.low)
                    )
                elif not (whole.binary or whole.choices):
                    whole = so_far._replace(integer=True)
                variables[item.variable] = whole
        for n, value, _ in (item for item in items if isinstance(item, _Kept)):
            variables[n] = variables[n]._replace(low=value, high=value, choices=())
        constraints = [model.constraints[item] for item in items if isinstance(item, int)]
        return replace(model, variables=variables, constraints=constraints, goals=(), priorities=())

    def fails(self, items: list[_Item]) -> bool:
        """Whether these items are proven to conflict. Doubt keeps an item in the conflict."""
        in_time = time.monotonic() < self.deadline
        status = self.engine.least_deviation(self._only(items)).status if in_time else "unsolved"
        self.sure &= status != "unsolved"
        return status == "infeasible"

    def repairs(self, conflict: list[_Item], items: list[_Item]) -> list[Repair] | None:
        """The least sum of relative changes to the conflict's numbers that lets all `items`
        hold."""
        soft = [item for item in conflict if isinstance(item, int | _Bound)]
        rows = [_as_constraint(self.model, item) for item in soft]
        if not rows:
            return None
        spare = set(soft)
        model = self._only([item for item in items if item not in spare])
        model, slacks = add_variables(model, rows[0].declaration, 2 * len(rows))
        change = Sum()
        for row, up, down in zip(rows, slacks[::2], slacks[1::2], strict=True):
            model.constraints.append(row._replace(right=row.right + up - down))
            change.add(up + down, 1 / _number(row))
        point = self.engine.least_deviation(
            replace(model, goals=(goal_of(rows[0].declaration, change),))
        ).point
        if point is None:
            return None
        moves = point.columns[len(self.model.variables) : len(model.variables)].reshape(-1, 2)
        found = zip(soft, rows, (moves[:, 0] - moves[:, 1]).tolist(), strict=True)
        return [
            self._repair(item, row, move)
            for item, row, move in found
            if abs(move) > ROUNDING * _number(row)
        ]

    def _repair(self, item: _Item, row: Constraint, move: float) -> Repair:
        verb, old = "raise" if move > 0 else "lower", row.right.constant
        what = f"the right side of {row.label}"
        if isinstance(item, _Bound):
            what = (
                f"the {'upper' if item.upper else 'lower'} bound of "
                f"{self.model.variables[item.variable].label}"
            )
        text = f"{verb} {what} by {number(abs(move))}"
        if not row.right.terms:
            text += ", from {} to {}".format(*apart(old, old + move))
        return Repair(_part(self.model, item).name, move, text)
