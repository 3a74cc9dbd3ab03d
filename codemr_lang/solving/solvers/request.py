"""What is asked of a solver, and what it claims."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

from codemr_lang.compiler.program import Row

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Request:
    """Minimise `costs` over the problem, with further rows and narrower bounds for this call only.
    `careful` asks for tight tolerances and no presolve. `one` is what a priority's value of 1
    costs."""

    costs: Mapping[int, float]
    rows: tuple[Row, ...] = ()
    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    start: Vector | None = None
    careful: bool = False
    one: float = 1.0
    seconds: float = math.inf
    """A time limit, if shorter than the run's."""
    may_give_up: bool = False
    """Call the problem infeasible if a short search does not close; the holds are then loosened."""


class Answer(NamedTuple):
    """What a solver claims. `undecided` is infeasible or unbounded; `stopped` is out of time."""

    status: Literal["optimal", "stopped", "infeasible", "unbounded", "undecided", "failed"]
    point: Vector | None = None
    bound: float = -math.inf


class Solver(Protocol):
    """The answer to a request must not depend on the requests before it."""

    def solve(self, request: Request) -> Answer: ...

    def interrupt(self) -> None: ...
