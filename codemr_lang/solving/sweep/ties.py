"""The last step to every design: the tie-break."""

import math
from collections.abc import Sequence

from codemr_lang.compiler.matrix import Vector
from codemr_lang.solving.stage.stage import Hold, Outcome, Point, Stage
from codemr_lang.solving.workers.schedule import Plan

UNBOUNDED = "a goal can be improved without end, so ties go by the unwanted deviations alone"


def tie_break(
    sums: Sequence[Vector],
    holds: tuple[Hold, ...],
    start: Point | None,
    resolution: float = math.inf,
) -> Plan[Outcome]:
    """Choose among the designs within the holds, by the first of these sums that is bounded."""
    # Ties among designs that may not be the best are not worth a second full effort.
    brief = any(hold.cut_short for hold in holds)
    for costs in sums:
        outcome: Outcome = (yield [Stage(costs, holds, start, brief, resolution)])[0]
        if outcome.status != "unbounded":
            break
    return outcome if costs is sums[0] else outcome._replace(note=outcome.note or UNBOUNDED)
