"""A model as columns, linear rows and nonlinear definitions. Here a sum's keys are columns."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.model.evaluate import apply
from codemr_lang.model.expression import Operator, Sum, term
from codemr_lang.model.model import Relation

GLOBALLY = "solved globally by SCIP"


class Row(NamedTuple):
    """A linear constraint, which says: Σ coefficient × column `relation` limit."""

    terms: dict[int, float]
    relation: Relation
    limit: float


class Definition(NamedTuple):
    """A nonlinear row, which says: origin + unit · column `relation` operator(arguments)."""

    column: int
    relation: Relation
    operator: Operator
    arguments: tuple[Sum, ...]
    unit: float = 1.0
    origin: float = 0.0

    def column_at(self, columns: Sequence[float]) -> float:
        """Return the value that its column must have, given the columns that its arguments read."""
        value = _forgiving(self.operator, values_of(self.arguments, columns))
        return (value - self.origin) / self.unit


class Meaning(NamedTuple):
    """What a column that the compiler adds stands for: a function of sums of earlier columns."""

    function: Callable[[list[float]], float]
    arguments: tuple[Sum, ...]


def values_of(sums: Sequence[Sum], columns: Sequence[float]) -> list[float]:
    return [s.constant + sum([c * columns[n] for n, c in s.terms.items()]) for s in sums]


def same_as(total: Sum) -> Meaning:
    return Meaning(itemgetter(0), (total,))


def result_of(operator: Operator, *arguments: Sum) -> Meaning:
    return Meaning(partial(_forgiving, operator), arguments)


def _forgiving(operator: Operator, at: list[float]) -> float:
    """Apply an operator, with 0 for a root's argument that rounding has taken below 0."""
    value = apply(operator, at)
    return apply(operator, [0.0, *at[1:]]) if math.isnan(value) and at[0] < 0 else value


class Omitted(NamedTuple):
    """The rows and definitions, by position, that a solve may leave out."""

    rows: frozenset[int] = frozenset()
    definitions: frozenset[int] = frozenset()


class Deviations(NamedTuple):
    """A goal's columns for d⁻ and d⁺, and the row that ties them."""

    under: int
    over: int
    row: int


class Rewrite(NamedTuple):
    """What became of one operation in the source."""

    span: Span
    how: str
    linear: bool


class Block(NamedTuple):
    """The columns, rows and definitions that one operation added. They only say what it is."""

    columns: range
    rows: range
    definitions: range


@dataclass
class Program:
    """A compiled model, whose first columns are the variables and first rows the constraints."""

    low: list[float]
    high: list[float]
    integer: list[bool]
    rows: list[Row] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    deviations: list[Deviations] = field(default_factory=list)
    guards: list[int] = field(default_factory=list)
    """The rows that keep a design where an operation has a value."""
    clearances: dict[Span, float] = field(default_factory=dict)
    """How far from 0 they keep a divisor or a logarithm's argument, at most."""
    blocks: list[Block] = field(default_factory=list)
    meanings: dict[int, Meaning] = field(default_factory=dict)
    """Of each column after the model's variables, in their order."""
    tightened: frozenset[int] = frozenset()
    """The rows whose big-M has shrunk."""
    omitted: Callable[[frozenset[int]], Omitted] | None = None
    """What a solve may leave out, given the goals that it weighs or holds."""
    rewrites: list[Rewrite] = field(default_factory=list)
    restated: list[str] = field(default_factory=list)
    """What the passes on the model have written another way, in sentences."""
    warnings: list[Diagnostic] = field(default_factory=list)

    @property
    def kind(self) -> str:
        mixed = "mixed-integer " if any(self.integer) else ""
        return f"{mixed}{'nonlinear' if self.definitions else 'linear'}"

    @property
    def curved(self) -> bool:
        """Whether it is nonlinear in more than products."""
        return any(definition.operator != "*" for definition in self.definitions)

    def columns_at(self, design: Sequence[float]) -> list[float]:
        """Work out every column from the values of the model's variables."""
        columns = list(design)
        for _, alike in groupby(self.meanings.values(), key=lambda meaning: id(meaning.arguments)):
            at = None  # the selectors of one `max` share its many arguments
            for function, arguments in alike:
                columns.append(function(at := at or values_of(arguments, columns)))
        return columns

    def column(self, meaning: Meaning, low: float, high: float, integer: bool = False) -> Sum:
        self.meanings[len(self.low)] = meaning
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return term(len(self.low) - 1)

    def require(self, body: Sum, relation: Relation) -> None:
        """Add the row that says: body `relation` 0."""
        self.rows.append(row(body, relation))

    @contextmanager
    def block(self) -> Iterator[None]:
        columns, rows, definitions = len(self.low), len(self.rows), len(self.definitions)
        yield
        ends = len(self.low), len(self.rows), len(self.definitions)
        self.blocks.append(Block(*map(range, (columns, rows, definitions), ends)))

    def lead_with(self, rows: list[Row]) -> None:
        self.rows[:0], shift = rows, len(rows)
        self.guards = [n + shift for n in self.guards]
        self.blocks = [
            b._replace(rows=range(b.rows.start + shift, b.rows.stop + shift)) for b in self.blocks
        ]

    def guard(self, body: Sum, relation: Relation) -> None:
        self.guards.append(len(self.rows))
        self.require(body, relation)


def row(body: Sum, relation: Relation) -> Row:
    return Row(body.terms, relation, -body.constant)


def only_column(single: Sum) -> int:
    """Return the column of a sum that has just one term."""
    return next(iter(single.terms))
