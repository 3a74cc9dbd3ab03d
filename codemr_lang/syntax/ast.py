"""The syntax tree. Two trees are equal if they differ only in layout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, dataclass_transform

from codemr_lang.diagnostics import Span


@dataclass_transform(frozen_default=True)
class _Frozen:
    """A base that makes every subclass a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, repr=False, eq=False)(cls)


class Node(_Frozen):
    span: Span

    def _parts(self) -> list[Any]:
        return [part for name, part in vars(self).items() if name != "span"]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash((type(self), *self._parts()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._parts()))})"

    def children(self) -> Iterator[Node]:
        for part in self._parts():
            items = part if isinstance(part, tuple) else [part]
            yield from (item for item in items if isinstance(item, Node))

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(list(node.children())))


class Expr(Node):
    """A formula, a condition or a set."""


class Statement(Node):
    """A heading, a declaration or a setting."""


class Number(Expr):
    value: float


class Text(Expr):
    value: str


class Name(Expr):
    id: str


class Subscript(Expr):
    name: Name
    indices: tuple[Expr, ...]


class Negative(Expr):
    operand: Expr


class Chain(Expr):
    """`a + b - c` or `a * b / c`, flat so that a long sum is not a deep tree."""

    operands: tuple[Expr, ...]
    operators: tuple[str, ...]


class Power(Expr):
    base: Expr
    exponent: Expr


class Comparison(Expr):
    operands: tuple[Expr, ...]
    operators: tuple[str, ...]


class Membership(Expr):
    member: Expr
    members: Expr


class Logic(Expr):
    operator: Literal["and", "or", "not"]
    operands: tuple[Expr, ...]


class Choice(Expr):
    then: Expr
    condition: Expr
    otherwise: Expr


class Range(Expr):
    first: Expr
    last: Expr


class Tuple(Expr):
    parts: tuple[Expr, ...]


class Combined(Expr):
    left: Expr
    operator: Literal["union", "intersect", "except"]
    right: Expr


class Binder(Node):
    index: Name | Tuple | None
    members: Expr


class Loop(Node):
    binders: tuple[Binder, ...]
    condition: Expr | None


class Each(Expr):
    """`body for i in A if condition`, in a call or in braces."""

    body: Expr
    loop: Loop


class Call(Expr):
    function: Name
    arguments: tuple[Expr, ...]


class Item(Node):
    key: Expr | None
    value: Expr


class Collection(Expr):
    braces: bool
    items: tuple[Item, ...]


class Filter(Node):
    """`"Mode" = "Rail"`, after `where`."""

    column: Text
    relation: str
    value: Expr


class Read(Expr):
    """A `read` with its options. A name in place of a text stands for data that holds the text."""

    path: Text | Name
    sheet: Text | Name | None = None
    range: Text | Name | None = None
    row: Text | Name | None = None
    keys: tuple[Text | Name, ...] = ()
    columns: tuple[Text | Name, ...] = ()
    where: tuple[Filter, ...] = ()
    members: Name | None = None
    """The set after `as`."""
    decimal: Text | Name | None = None
    default: Expr | None = None
    skip_others: bool = False


class Fit(Expr):
    shape: str
    table: Read
    inputs: tuple[Name | Subscript, ...]


class Amount(Node):
    value: Expr
    percent: bool


class Title(Statement):
    title: str


class Level(Statement):
    number: int
    title: str
    responds: bool = False


class Group(Statement):
    name: Name
    title: str


class Block(Statement):
    kind: str


class Subheading(Block):
    """A line such as `System goals:`. `kind` is the block that it opens, or stands in."""

    title: str


class Head(Node):
    name: Name
    loop: Loop | None
    description: str


class Declaration(Statement):
    head: Head


class Set(Declaration):
    value: Expr


class Definition(Declaration):
    value: Expr


class Function(Declaration):
    parameters: tuple[Name, ...]
    value: Expr


class Lane(Node):
    """One line of a network. Without `heads`, `tails` is a set of pairs."""

    tails: Name
    heads: Name | None
    when: Name
    carrying: Name | None


class Network(Declaration):
    lanes: tuple[Lane, ...]


class Place(Statement):
    """`tables` are the latitude and the longitude, or with `flat` x and y."""

    members: Name
    tables: tuple[Name, Name]
    flat: bool


class Change(Statement):
    """Other data in a future. The head's loop picks entries, and may bring its own indices."""

    head: Head
    value: Expr


class Lose(Node):
    part: Expr
    during: Expr | None


class Future(Statement):
    head: Head
    chance: Amount | None
    changes: tuple[Change | Lose, ...]


class Domain(Node):
    kind: Literal["continuous", "integer", "binary"]
    low: Expr | None = None
    high: Expr | None = None
    choices: Expr | None = None


class Variable(Declaration):
    domain: Domain
    shares: Name | Subscript | None
    within: Amount | None
    beforehand: bool


class Switch(Node):
    """`when value`, or `when not value`."""

    value: Expr
    negated: bool


class Constraint(Declaration):
    relation: Comparison
    within: Amount | None
    when: Switch | None
    robust: bool


class Goal(Declaration):
    sense: Literal["maximize", "minimize", "match"]
    value: Expr
    target: Expr | None
    scale: Expr | None
    ratio: bool


class Broken(Statement):
    """A statement with a syntax error, and the name that it seems to declare."""

    name: Name | None
    stop: int = 0
    """Where in the source the parser gave up."""


class Priority(Statement):
    number: int
    goals: tuple[Name | Subscript, ...]


class Row(Node):
    weights: tuple[Expr, ...]


class Weights(Statement):
    rows: tuple[Row, ...]


class Spread(Statement):
    kind: Literal["lattice", "sample"]
    size: Expr


class Tolerance(Statement):
    amount: Amount


class Limit(Statement):
    measure: Name | Subscript | Call
    relation: str
    value: Expr
    critical: bool
    robust: bool


class Relaxation(Node):
    measure: Name | Subscript | Call
    to: Expr | None


class Relax(Statement):
    steps: tuple[Relaxation, ...]


class Map(Statement):
    rows: int
    columns: int


class Stress(Statement):
    network: Name
    keep: tuple[Name, ...]
    waive: tuple[Name, ...]
    over: Name | None
    lasting: Expr | None
    any_start: bool


class Variation(Node):
    data: Name | Subscript
    amount: Amount


class Vary(Statement):
    variations: tuple[Variation, ...]


def name_of(reference: Name | Subscript) -> Name:
    return reference if isinstance(reference, Name) else reference.name
