"""The choices that decide what a solve gives."""

import math
from dataclasses import dataclass, replace

from codemr_lang.diagnostics import misuse

TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Options:
    """The options of each solve. With no `solver`, HiGHS takes linear problems, SCIP the rest."""

    solver: str | None = None
    time_limit: float = TIME_LIMIT
    gap: float = 0.0
    verify: bool = False
    full_effort: bool = False
    """Whether a proof goes on to the time limit even if it plainly will not close."""
    without: tuple[str, ...] = ()
    """The names of the compiler's passes that are switched off."""

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise misuse("The time limit must be above 0.", "Give it in seconds, for each solve.")
        if not 0 <= self.gap < math.inf:
            raise misuse("The gap must be 0 or more.", "Give it as a fraction: 0.01 is 1%.")

    @property
    def side_limit(self) -> float:
        """The time limit for work that only helps a solve. It is finite even under a budget."""
        return self.time_limit if self.time_limit < math.inf else TIME_LIMIT

    def limited(self, seconds: float | None, budget: float | None = None) -> "Options":
        """Return the options under the user's time limit, or else under a budget in its place."""
        if seconds is None and budget is not None:
            return replace(self, time_limit=math.inf)
        return self if seconds is None else replace(self, time_limit=seconds, full_effort=True)
