"""What is found about a model that has no design."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

Check = Literal["fails", "unknown", "holds"]
"""What a solve of a conflict's parts alone gave. With `holds`, the whole model has a design."""


@dataclass(frozen=True)
class Part:
    """A constraint, or a bound such as `x <= 4`, in a conflict. `source` is its statement."""

    name: str
    file: str
    line: int
    source: str

    @property
    def excerpt(self) -> str:
        return " ".join(self.source.split())[:300]


@dataclass(frozen=True)
class Repair:
    """A change to one constraint or bound that helps to give the model a design."""

    name: str
    change: float
    text: str

    @property
    def sentence(self) -> str:
        return f"{self.text[0].upper()}{self.text[1:]}."


@dataclass(frozen=True)
class Conflict:
    """Parts of a model that cannot hold together, and the changes that would mend that."""

    parts: list[Part]
    repairs: list[Repair]
    minimal: bool
    """Whether every part is proven necessary."""
    alone: bool
    """Whether the repairs mend the whole model."""
    kept: list[str] = field(default_factory=list)
    """The variables whose values from `--keep` are among the parts."""
    check: Check = "unknown"
    least_repair: bool = False
    """Whether it is proven that no smaller change would do."""
    futures: list[str] = field(default_factory=list)
    """The futures that the parts stand in. The plan may be one."""
    beforehand: list[str] = field(default_factory=list)
    """The variables among them that are decided beforehand."""
    over_all: list[str] = field(default_factory=list)
    """The constraints among them that are taken over all futures."""
