"""Where a name of a model comes from: its statement, its kind and its group."""

from dataclasses import dataclass
from typing import Literal

from codemr_lang.diagnostics import Span

Kind = Literal["set", "definition", "function", "network", "variable", "constraint", "goal"]


@dataclass(frozen=True)
class Group:
    """The designers who decide a part of the model, at one level of the hierarchy."""

    name: str
    title: str
    level: int


@dataclass(frozen=True)
class Declaration:
    """What all entries of one name have in common. Shared data belong to no group."""

    name: str
    kind: Kind
    description: str
    group: Group | None
    span: Span
    """Its name, where it is declared."""
    statement: Span
