"""Turns checked points into the designs that scenarios share."""

from collections.abc import Callable

import numpy as np

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.solving.scenario import Design
from codemr_lang.solving.stage.checking import Checker
from codemr_lang.solving.stage.stage import Point
from codemr_lang.tolerances import LAST_DIGITS, NOISE, ROUNDING, SOLVER


class Designs:
    """The distinct designs of a model. Points with the same goal values become one design, that of
    the first. Values that are merely near count as the same only if the variables are near too."""

    def __init__(self, checker: Checker) -> None:
        self.checker = checker
        self.model = model = checker.model
        self.labels = [variable.label for variable in model.variables]
        self.negligible = ROUNDING * np.minimum([g.scale or g.target for g in model.goals], 1.0)
        self.goals = np.zeros((0, len(model.goals)))
        self.points: list[Point] = []
        self.designs: list[Design] = []
        self.seen: dict[tuple[object, bytes], Design] = {}
        self.suits: Callable[[Point], bool] = bool
        """Tells whether an earlier design can stand for the next point. In a game, it must be
        stable at that point's weights too."""

    def of(self, point: Point) -> Design:
        key = self.suits, point.goals.tobytes()
        if key not in self.seen:
            values = point.columns[: len(self.labels)].tolist()
            design = Evaluation(self.model, values)
            sizes = np.array([design.size(terms) for terms in self.checker.inexact])
            apart = np.abs(self.goals - point.goals) - LAST_DIGITS * np.abs(point.goals)
            same = (
                self.designs[n]
                for n in np.flatnonzero((apart <= 2 * SOLVER * sizes + self.negligible).all(axis=1))
                if ((apart[n] <= NOISE * sizes).all() and self.suits(self.points[n]))
                or self.checker.near(self.points[n], point)
            )
            self.seen[key] = next(same, None) or self._new(point, design)
        return self.seen[key]

    def _new(self, point: Point, design: Evaluation) -> Design:
        self._check_networks(design)
        own = len(self.labels) - len(self.model.measures)
        self.goals = np.vstack([self.goals, point.goals])
        self.points.append(point)
        goals = zip(self.model.goals, point.goals.tolist(), strict=True)
        named = {goal.name: value for goal, value in goals if goal.name}  # not a question's own
        variables = dict(zip(self.labels[:own], design.values, strict=False))
        measures = {name: design.values[n] for name, n in self.model.measures.items()}
        self.designs.append(Design(variables, named, measures))
        return self.designs[-1]

    def _check_networks(self, design: Evaluation) -> None:
        """Check that the edges which the solver counted are those of the design's graph."""
        for network in self.model.networks:
            from codemr_lang.model.graph import edge_count, graph_of

            if edge_count(graph_of(network, design)) != round(design.of(network.edges)):
                raise RuntimeError(f"the edges of {network.name} were miscounted")
