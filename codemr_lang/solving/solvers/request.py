"""What is asked of a solver, and what it claims."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

from codemr_lang.compiler.program import Omitted, Row
from codemr_lang.solving.scenario import Stop

if TYPE_CHECKING:
    from codemr_lang.compiler.matrix import Vector

Report = Callable[[float, float], object]
"""A function that hears the best value so far and the bound, as a solve goes on."""
Separator = Callable[["Vector"], Row | None]
"""A function that sees a solver's point, and may give a `<=` row that all wanted designs meet."""


@dataclass(frozen=True)
class Request:
    """One call of a solver: minimise `costs`, with further rows and narrower bounds."""

    costs: Mapping[int, float]
    rows: tuple[Row, ...] = ()
    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    start: Vector | None = None
    omitted: Omitted = field(default_factory=Omitted)
    """What the solver may leave out of the problem. The columns of that part then mean nothing."""
    careful: bool = False
    """Solve with tight tolerances and no presolve."""
    one: float = 1.0
    """What a priority's value of 1 costs, or all that the value can move if that is less."""
    seconds: float = math.inf
    """A time limit, if shorter than the run's."""
    short: bool = False
    """Stop after a short search, with the best design so far."""
    soft: float = math.inf
    """A time limit that holds only once there is a design."""
    report: Report | None = None
    separator: Separator | None = None
    """A source of further rows. A solver may ignore it, and its bound is then the weaker."""
    idle: Callable[[], bool] | None = None
    """Tells whether a core is idle. A solver may use that one too, but only to answer sooner."""
    hurried: bool = False
    """Time is short, so a good design comes before a quick proof."""
    one_of_many: bool = False
    may_give_up: bool = False
    """Stop if a short search does not close; the holds are then loosened."""
    known: float = math.inf
    """What a checked design costs. A nonlinear search stops once its bound proves that."""
    cutoff: float = math.inf
    """A cost clearly above `known`. Designs that cost more need not be looked at."""
    may_stall: bool = False
    """With a design in hand, stop a nonlinear proof that plainly will not close."""


Claim = Literal[
    "optimal",
    "proven",  # said of the known design
    "stopped",  # out of time
    "stalled",
    "gave up",
    "infeasible",
    "unbounded",
    "undecided",  # infeasible or unbounded
    "failed",
]


class Answer(NamedTuple):
    """What a solver claims, before any check: its best point, and a bound on the costs."""

    status: Claim
    point: Vector | None = None
    bound: float = -math.inf

    @property
    def stop(self) -> Stop | None:
        """Why the solver ended without a proof, unless it simply failed."""
        stops = {"stopped": Stop.OUT_OF_TIME, "stalled": Stop.STALLED, "gave up": Stop.GAVE_UP}
        return stops.get(self.status)


class Solver(Protocol):
    """A solver that holds one problem. No answer may depend on the requests before it."""

    def solve(self, request: Request) -> Answer: ...

    def interrupt(self) -> None: ...
