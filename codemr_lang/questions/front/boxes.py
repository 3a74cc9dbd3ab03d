"""Where designs that are not yet known can lie, as boxes. All goals are minimised here.

A box is given by its upper corner u, and holds all z < u. Together the boxes are just what no known
design beats or equals. A new design splits each box that holds it into one for each goal.
A solve also proves some box empty.
"""

import numpy as np

from codemr_lang.compiler.matrix import Vector


class Boxes:
    def __init__(self, goals: int) -> None:
        self.corners = np.full((1, goals), np.inf)
        """The upper corners of the boxes that may still hold a design."""
        self.points = np.zeros((0, goals))
        self.empty = np.zeros((0, goals))

    def contains(self, point: Vector) -> bool:
        """Tell whether the point lies in a box, which is to say that no known design is as good."""
        return not (self.points <= point).all(axis=1).any()

    def add(self, point: Vector) -> None:
        self.points = np.vstack([self.points, point])
        split = (point < self.corners).all(axis=1)
        kept = [self.corners[~split]]
        for goal, value in enumerate(point):
            parts = self.corners[split]
            parts[:, goal] = value
            parts = np.unique(parts, axis=0)
            others = np.vstack([parts, kept[0][kept[0][:, goal] == value], self.empty])
            # Each part lies within itself; one that lies within more adds nothing.
            kept.append(parts[(parts[:, None] <= others).all(axis=2).sum(axis=1) == 1])
        self.corners = np.vstack(kept)

    def prove_empty(self, corner: Vector) -> None:
        self.empty = np.vstack([self.empty[~(self.empty <= corner).all(axis=1)], corner])
        self.corners = self.corners[~(self.corners <= corner).all(axis=1)]

    @property
    def ranges(self) -> Vector:
        """Each goal's range among the known designs, which is no more than on the whole front."""
        return np.asarray(np.ptp(self.points, axis=0))

    def depths(self) -> Vector:
        """Return for each box how far a design can lie inside it on all goals at once, as a share
        of their ranges. No design is further than the greatest of these from a known one."""
        ranges, depths = self.ranges, np.full(len(self.corners), np.inf)
        with np.errstate(all="ignore"):
            for empty in self.empty:
                beyond = np.where(self.corners <= empty, 0.0, (self.corners - empty) / ranges)
                depths = np.minimum(depths, beyond.max(axis=1))
        return depths

    def start(self, corner: Vector, goal: int) -> int | None:
        """Return the known design that is best on this goal, of those inside on all others."""
        inside = np.delete(self.points < corner, goal, axis=1).all(axis=1)
        values = np.where(inside, self.points[:, goal], np.inf)
        return int(values.argmin()) if inside.any() else None
