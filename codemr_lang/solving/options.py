"""The choices that decide what a solve gives."""

import math
from dataclasses import dataclass

from codemr_lang.diagnostics import misuse

TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Options:
    """Without a `solver`, linear problems go to HiGHS and the others to SCIP."""

    solver: str | None = None
    time_limit: float = TIME_LIMIT
    gap: float = 0.0
    verify: bool = False

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise misuse("The time limit must be above 0.", "Give it in seconds, for each solve.")
        if not 0 <= self.gap < math.inf:
            raise misuse("The gap must be 0 or more.", "Give it as a fraction: 0.01 is 1%.")
