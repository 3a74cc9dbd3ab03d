"""What is asked of a data file: the options of `read`, each with the place where it is written."""

from dataclasses import dataclass, field
from typing import NamedTuple

from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.model.members import Member


class Word(NamedTuple):
    """A text that the model gives, such as a column's title, and where it is written."""

    text: str
    span: Span


class Filter(NamedTuple):
    column: Word
    relation: str
    value: Member
    span: Span
    per_index: bool = False
    """The value is each member of a set in turn, so some may well match no row."""


@dataclass(frozen=True)
class Query:
    """The options of one `read`, which say what part of a file is meant."""

    span: Span
    sheet: Word | None = None
    range: Word | None = None
    row: Word | None = None
    keys: tuple[Word, ...] = ()
    columns: tuple[Word, ...] = ()
    where: tuple[Filter, ...] = ()
    decimal: Word | None = None
    skip_others: bool = False
    words: bool = False
    """The values are members of a set, so a column of text may hold them."""
    notes: list[Diagnostic] = field(default_factory=list)
    """The warnings that come up while the query is answered."""

    @property
    def titles(self) -> list[Word]:
        """The columns that the options name, all of which the header must hold."""
        return [*self.columns, *self.keys, *(test.column for test in self.where)]
