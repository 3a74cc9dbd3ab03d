"""What is found about a model that has no design."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

Check = Literal["fails", "unknown", "holds"]
"""What a solve of a conflict's parts alone gave. With `holds`, the whole model has a design."""


@dataclass(frozen=True)
class Part:
    """`name` is a constraint's label, or a bound such as `x <= 4`; `source` is its statement."""

    name: str
    file: str
    line: int
    source: str

    @property
    def excerpt(self) -> str:
        return " ".join(self.source.split())[:300]


@dataclass(frozen=True)
class Repair:
    name: str
    change: float
    text: str

    @property
    def sentence(self) -> str:
        return f"{self.text[0].upper()}{self.text[1:]}."


@dataclass(frozen=True)
class Conflict:
    """`minimal`: every part is proven necessary. `alone`: the repairs mend the whole model.
    `least_repair`: it is proven that no smaller change does so."""

    parts: list[Part]
    repairs: list[Repair]
    minimal: bool
    alone: bool
    kept: list[str] = field(default_factory=list)
    """The variables whose values from `--keep` are among the parts."""
    check: Check = "unknown"
    least_repair: bool = False
