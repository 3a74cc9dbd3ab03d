"""Whether a proof along a curve will close, judged from how its gap falls.

Such a gap falls roughly as a power of the work done. Work is counted in steps of the simplex method
and in nodes, never in seconds, so that each machine stops at the same place. A small model does
some 10,000 units in a second.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

FIRST_NODES = 50
GROWTH = 1.4  # of the nodes, from one look at the gap to the next
_NODE = 2  # in steps
_LEAST_WORK = 25_000  # a gap often stands still at first
_MOST_WORK = 150_000


class Look(NamedTuple):
    """The state of a search at one moment. `gap` is a multiple of the gap that counts as proven."""

    nodes: int
    steps: int
    gap: float

    @property
    def work(self) -> int:
        return self.steps + _NODE * self.nodes


def hopeless(looks: Sequence[Look]) -> bool:
    """Tell whether the gap, falling as in the last two rounds, would take too long to close."""
    if len(looks) < 3 or looks[-1].work < _LEAST_WORK:
        return False
    before, _, now = looks[-3:]
    if not 0 < now.gap < before.gap:
        return True
    power = math.log(before.gap / now.gap) / math.log(now.work / before.work)
    # One that is about to close may always double its work.
    return math.log(now.gap) > power * math.log(max(2, _MOST_WORK / now.work))
