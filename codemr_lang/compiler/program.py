"""A model as columns, linear rows and nonlinear definitions. Here a sum's keys are columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.model.expression import Operator, Sum, term
from codemr_lang.model.model import Relation

GLOBALLY = "solved globally by SCIP"


class Row(NamedTuple):
    terms: dict[int, float]
    relation: Relation
    limit: float


class Definition(NamedTuple):
    """origin + unit · column `relation` operator(arguments)"""

    column: int
    relation: Relation
    operator: Operator
    arguments: tuple[Sum, ...]
    unit: float = 1.0
    origin: float = 0.0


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
    """What one operation added. Its rows only say what its columns are."""

    columns: range
    rows: range
    definitions: range


class Rates(NamedTuple):
    """Columns that a solver sees only as amounts, times one quantity. `rows` tie them together."""

    amounts: dict[int, int]
    quantity: Sum
    rows: list[int]


@dataclass
class Program:
    """The first columns are the model's variables, and the first rows its constraints."""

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
    rates: list[Rates] = field(default_factory=list)
    rewrites: list[Rewrite] = field(default_factory=list)
    restated: dict[Span, str] = field(default_factory=dict)
    """What was written another way before it was compiled."""
    warnings: list[Diagnostic] = field(default_factory=list)

    @property
    def kind(self) -> str:
        mixed = "mixed-integer " if any(self.integer) else ""
        return f"{mixed}{'nonlinear' if self.definitions else 'linear'}"

    @property
    def curved(self) -> bool:
        """Whether it is nonlinear in more than products."""
        return any(definition.operator != "*" for definition in self.definitions)

    def column(self, low: float, high: float, integer: bool = False) -> Sum:
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return term(len(self.low) - 1)

    def require(self, body: Sum, relation: Relation) -> None:
        """body `relation` 0"""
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
    return next(iter(single.terms))
