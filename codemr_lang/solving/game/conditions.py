"""The optimality conditions of a group's problem: what holds wherever it cannot do better.

They say that the slopes of its objective and of its tight constraints cancel out, with a multiplier
for each constraint (Karush, Kuhn and Tucker). A binary says whether a constraint is tight, and
switches its multiplier off if not. No multiplier gets a bound that is not true.

Every best response meets them, so they never rule out a stable design. For a linear or convex
quadratic problem nothing else meets them. For any other, cuts do the rest.

- The group's whole numbers count as given, like the other groups' variables.
- A `min`, `max` or `abs` counts as a further variable, with a constraint for each of its cases. So
  does a root that can be 0, where it has no slope.
- With curved constraints, the objective gets a multiplier too, and all those sum to 1 (Fritz John).
- A later priority may use only the moves that leave the earlier ones as they are.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.linearize import Need
from codemr_lang.model.expression import Operation, Sum, as_sum, keys_in, operations_among, term
from codemr_lang.model.model import Constraint
from codemr_lang.model.operators import OPERATORS
from codemr_lang.model.substitution import Substitution
from codemr_lang.solving.game.extension import Extension, Problem

Gradient = dict[int, Sum]
"""A slope for each of the group's variables in which there is one."""


class _Row(NamedTuple):
    """A constraint `left <= right` of the group. It may be `tight` always, as an equation is. If it
    holds `both_ways` where it is tight, its multiplier has either sign."""

    left: Sum
    right: Sum
    both_ways: bool = False
    tight: bool = False
    when: Sum | None = None


class _Normal(NamedTuple):
    """A constraint's gradient, with the binary that is 1 only where it is tight."""

    gradient: Gradient
    switch: Sum | None
    both_ways: bool


def add_conditions(to: Extension, problem: Problem, bounds: Bounds) -> None:
    """Add the conditions of each priority in turn, as far as they are sure to hold."""
    conditions = _Conditions(to, problem, bounds)
    if conditions.own and conditions.smoothed():
        conditions.add()


class _Conditions:
    def __init__(self, to: Extension, problem: Problem, bounds: Bounds) -> None:
        self.to, self.problem, self.bounds = to, problem, bounds
        self.own = [n for n in problem.variables if to.variables[n].kind == "continuous"]
        self.slopes: dict[int, Gradient] = {n: {n: as_sum(1.0)} for n in self.own}
        self.rows = list(map(_row, problem.constraints))
        for n in self.own:
            low, high = to.variables[n].low, to.variables[n].high
            self.rows += _between(term(n), low, high)

    def smoothed(self) -> bool:
        """Give each operation a slope or a variable of its own, and tell whether all have one."""
        to, keys = self.to, operations_among(keys_in(self.problem.sums, self.to.operations))
        needs, switches = self._needs(keys), any(v.binary for v in self.bounds.model.variables)
        for key in keys:
            operation = operator, arguments, _ = to.operations[~key]
            record, ranges = OPERATORS[operator], list(map(self.bounds.of_argument, arguments))
            domain = record.domain(*ranges)
            partial = domain and domain.excludes(*ranges[domain.argument])
            if partial and switches and operator != "inside":
                return False  # it may be switched off, and its slope would not be
            if not any(map(self.gradient, arguments)):
                self.slopes[key] = {}
            elif record.shape == "stepped":
                self.slopes[key] = {}
                self.rows.append(_Row(arguments[0], Sum(), both_ways=True, tight=True))
            elif record.shape == "kinked":
                self._as_variable(key, *_cases(term(key), operation, needs[key]))
            elif (degree := _root_degree(operation)) and ranges[0][0] <= 0:
                power = to.formula("^", term(key), degree)
                self._as_variable(
                    key, _Row(power, arguments[0], True, True), _Row(Sum(), term(key))
                )
            elif operator == "asin" and max(map(abs, ranges[0])) >= 1:
                return False
            elif domain and partial and not domain.pole:
                self.rows += _between(arguments[domain.argument], domain.low, domain.high)
        return True

    def _as_variable(self, key: int, *rows: _Row) -> None:
        self.own.append(key)
        self.slopes[key] = {key: as_sum(1.0)}
        self.rows += rows

    def _needs(self, keys: list[int]) -> dict[int, Need]:
        """Find which operations the group only wants small (`AT_LEAST`), or only large."""
        needs: dict[int, Need] = defaultdict(lambda: Need.NONE)

        def note(expression: Sum, need: Need) -> None:
            for key, coefficient in expression.terms.items():
                needs[key] |= need if coefficient > 0 else need.negated

        for objective in self.problem.objectives:
            note(objective, Need.AT_LEAST)
        for row in self.rows:
            note(row.left - row.right, Need.EXACT if row.both_ways else Need.AT_LEAST)
        for key in reversed(keys):
            operator, arguments, _ = self.to.operations[~key]
            convex = operator in ("min", "max") and _is_convex(operator, needs[key])
            for argument in arguments:
                note(argument, needs[key] if convex else Need.EXACT)
        return needs

    def gradient(self, expression: Sum) -> Gradient:
        found: Gradient = defaultdict(Sum)
        for key, coefficient in expression.terms.items():
            for n, slope in self._slopes_of(key).items():
                found[n].add(slope, coefficient)
        return {n: slope for n, slope in found.items() if slope.terms or slope.constant}

    def _slopes_of(self, key: int) -> Gradient:
        if key < 0 and key not in self.slopes:
            formula, operations = self.to.formula, self.to.operations
            for inner in operations_among(keys_in([term(key)], operations, self.slopes)):
                operator, arguments, _ = operations[~inner]
                found: Gradient = defaultdict(Sum)
                for at, argument in enumerate(arguments):
                    for n, slope in self.gradient(argument).items():
                        outer = OPERATORS[operator].slope(formula, at, *arguments)
                        found[n].add(formula("*", outer, slope))
                self.slopes[inner] = found
        return self.slopes.get(key, {})

    def _is_flat(self, gradient: Gradient) -> bool:
        """Tell whether a gradient is the same for all values of the group's variables."""
        return not any(map(self.gradient, gradient.values()))

    def add(self) -> None:
        normals = [normal for row in self.rows if (normal := self._normal(row))]
        for objective in self.problem.objectives:
            if gradient := self.gradient(objective):
                self._balance(gradient, normals)
            bends = [self.gradient(slope) for slope in gradient.values()]
            if objective is self.problem.objectives[-1] or not all(map(self._is_flat, bends)):
                return
            # A quadratic stays the same along each move that changes none of its slopes, and that
            # is level where all variables are 0.
            level = [self._at_zero(gradient), *bends]
            normals += [_Normal(direction, None, True) for direction in level if direction]

    def _normal(self, row: _Row) -> _Normal | None:
        if not (gradient := self.gradient(row.left - row.right)):
            return None
        if row.tight:
            return _Normal(gradient, None, True)
        switch = self.to.switch()
        self.to.require(row.right, "<=", row.left, when=switch)
        if row.when:
            self.to.require(switch, "<=", row.when)
        return _Normal(gradient, switch, row.both_ways)

    def _at_zero(self, gradient: Gradient) -> Gradient:
        to = self.to
        forms = {n: term(n) for n in range(len(to.variables))} | dict.fromkeys(self.own, Sum())
        at_zero = Substitution(list(to.operations), forms, to.operations).of
        slopes = {n: at_zero(slope) for n, slope in gradient.items()}
        return {n: slope for n, slope in slopes.items() if slope.terms or slope.constant}

    def _balance(self, objective: Gradient, normals: list[_Normal]) -> None:
        """Require that the objective's gradient and a multiple of each normal sum to 0."""
        to, pulls, shares = self.to, list[tuple[Sum, Gradient]](), Sum()
        for gradient, switch, both_ways in normals:
            if self._is_flat(gradient):
                multiplier = to.variable(-math.inf if both_ways else 0.0)
                parts = [multiplier, multiplier * -1][: 1 + both_ways]
            else:
                parts = [to.variable(0.0, 1.0) for _ in range(1 + both_ways)]
                multiplier = parts[0] - parts[1] if both_ways else parts[0]
                shares.add(parts[0] + parts[1] if both_ways else parts[0])
                if both_ways:
                    to.require(parts[0], "<=", side := to.switch())
                    to.require(parts[1] + side, "<=", 1.0)
            for part in parts if switch else ():
                to.require(part, "<=", 0.0, when=as_sum(1.0) - (switch or 0.0))
            pulls.append((multiplier, gradient))
        weight = to.variable(0.0, 1.0) if shares.terms else as_sum(1.0)
        if shares.terms:
            to.require(shares + weight, "=", 1.0)
        sides: list[Gradient] = [defaultdict(Sum), defaultdict(Sum)]
        for at, (multiplier, gradient) in enumerate([(weight * -1, objective), *pulls]):
            size = max(abs(c) for s in gradient.values() for c in (s.constant, *s.terms.values()))
            for n, slope in gradient.items():
                sides[at > 0][n].add(to.formula("*", multiplier, slope * (1 / size)))
        for n in sorted(sides[0].keys() | sides[1].keys()):
            to.require(sides[0][n], "=", sides[1][n])


def _row(constraint: Constraint) -> _Row:
    *_, left, relation, right, when = constraint
    if relation == "=":
        return _Row(left, right, both_ways=True, tight=True)
    return _Row(left, right, when=when) if relation == "<=" else _Row(right, left, when=when)


def _between(value: Sum, low: float, high: float) -> Iterator[_Row]:
    if low > -math.inf:
        yield _Row(as_sum(low), value)
    if high < math.inf:
        yield _Row(value, as_sum(high))


def _is_convex(operator: str, need: Need) -> bool:
    return need == (Need.AT_MOST if operator == "min" else Need.AT_LEAST)


def _cases(value: Sum, operation: Operation, need: Need) -> Iterator[_Row]:
    """Yield a constraint for each case of a kink. If the group would gain by moving the value away
    from its cases, the tight one holds it back too."""
    operator, arguments, _ = operation
    for case in (arguments[0], arguments[0] * -1) if operator == "abs" else arguments:
        sides = (value, case) if operator == "min" else (case, value)
        yield _Row(*sides, both_ways=not _is_convex(operator, need))


def _root_degree(operation: Operation) -> float:
    """Return n for an n-th root, and 0 for anything else."""
    operator, arguments, _ = operation
    if operator == "^" and not arguments[1].terms and 0 < arguments[1].constant < 1:
        return 1 / arguments[1].constant
    return 2.0 * (operator == "sqrt")
