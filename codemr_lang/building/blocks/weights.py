"""Makes rows of weights that are spread evenly over all rows that sum to 1."""

import math
from itertools import combinations

from codemr_lang.tolerances import NOISE

Row = tuple[float, ...]

_CANDIDATES = 4
_MOST_PICKED = 1_000


def lattice_size(goals: int, steps: int) -> int:
    return math.comb(steps + goals - 1, goals - 1)


def lattice(goals: int, steps: int) -> list[Row]:
    """Return every row of multiples of 1/steps that sums to 1, in falling lexicographic order."""
    if goals == 1:
        return [(1.0,)]
    end = steps + goals - 1
    rows = [
        tuple((b - a - 1) / steps for a, b in zip((-1, *bars), (*bars, end), strict=True))
        for bars in combinations(range(end), goals - 1)
    ]
    return rows[::-1]


def sample(goals: int, count: int) -> list[Row]:
    """Return `count` rows that lie far apart: a lattice if one has that many. Otherwise take the
    corners, the centre, and then always the point of a finer lattice farthest from those taken."""
    centre = (1 / goals,) * goals
    if goals == 1 or count == 1:
        return [centre]
    steps = next(s for s in range(1, count + 1) if lattice_size(goals, s) >= count)
    if lattice_size(goals, steps) == count:
        return lattice(goals, steps)
    if count > _MOST_PICKED:
        rows = lattice(goals, steps)
        return [rows[n * (len(rows) - 1) // (count - 1)] for n in range(count)]

    import numpy as np

    while lattice_size(goals, steps) < _CANDIDATES * count and count > goals + 1:
        steps += 1
    rows = [*lattice(goals, 1), centre, *lattice(goals, steps)]
    points = np.array(rows)
    distance = np.full(len(rows), np.inf)
    taken: list[int] = []
    for n in range(count):
        # Of the equally far, take the one whose goals have had the least weight so far.
        farthest = np.flatnonzero(distance >= distance.max() - NOISE)
        overlap = points[farthest] @ points[taken].sum(axis=0)
        taken.append(n if n <= goals else int(farthest[overlap.round(9).argmin()]))
        distance = np.minimum(distance, ((points - points[taken[-1]]) ** 2).sum(axis=1))
    return sorted((rows[n] for n in taken), reverse=True)
