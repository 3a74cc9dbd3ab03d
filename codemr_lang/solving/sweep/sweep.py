"""All scenarios of a model, solved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.solving.scenario import Design, Scenario
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Point, Stage
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.schedule import Crash, Workers, carry_out

_CRASHED = "the solver crashed"


class Swept(NamedTuple):
    scenarios: list[Scenario]
    solver_calls: int


def sweep(
    engine: Engine,
    workers: Workers,
    journal: Journal,
    only: int | None,
    reuse: bool,
    advance: Callable[[int], object],
) -> Swept:
    model = engine.model
    numbers: Sequence[int] = [only] if only else range(1, model.scenario_count + 1)
    chosen = (
        [[row] for row in model.rows_of(only)]
        if only
        else [list(range(len(p.rows))) for p in model.priorities]
    )
    calls = 0

    def on_result(stage: Stage, outcome: Outcome | Crash) -> Outcome:
        nonlocal calls
        if isinstance(outcome, Crash):
            if stage.start is None:
                return Outcome("unsolved", note=_CRASHED)
            value = float(stage.costs @ stage.start.deviations)
            return Outcome("feasible", stage.start, value, gap=1.0, note=_CRASHED)
        calls += outcome.calls
        journal.record(stage, outcome)
        return outcome

    with closing(workers):
        plan = Preemptive(model, chosen, reuse, advance).plan()
        trails = carry_out(plan, journal.before(workers), on_result)
    designs = Designs(model)
    checked = cross_check(model, trails, engine.program.curved)
    return Swept([scenario(model, n, checked[model.rows_of(n)], designs) for n in numbers], calls)


def scenario(model: Model, number: int, trail: Trail, designs: Designs) -> Scenario:
    last, weights = trail[-1], model.weights_of(number)
    note = next((outcome.note for outcome in trail if outcome.note), "")
    if last.point is None:
        return Scenario(number, last.status, weights, [], None, note=note)
    best = [float(f"{outcome.value:.12g}") for outcome in trail[:-1]]
    gaps = [outcome.gap for outcome in trail if outcome.status != "optimal"]
    design = designs.of(last.point)
    if gaps:
        note = next(outcome.note for outcome in trail if outcome.status != "optimal")
    return Scenario(
        number,
        "feasible" if gaps else "optimal",
        weights,
        best,
        design,
        max(gaps, default=None),
        note,
    )


class Designs:
    """Points with the same goal values are equally good in every scenario, so they become one
    design: that of the first scenario."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.labels = [variable.label for variable in model.variables]
        self.scales = np.array([goal.scale or goal.target for goal in model.goals])
        self.goals = np.zeros((0, len(model.goals)))
        self.designs: list[Design] = []
        self.seen: dict[bytes, Design] = {}

    def of(self, point: Point) -> Design:
        key = point.goals.tobytes()
        if key not in self.seen:
            # Never a part of the scale alone: beside a far target, all values would be the same.
            near = 2e-7 * np.minimum(np.abs(point.goals), self.scales)
            near += 1e-12 * np.minimum(self.scales, 1.0)
            same = np.flatnonzero((np.abs(self.goals - point.goals) <= near).all(axis=1))
            self.seen[key] = self.designs[same[0]] if len(same) else self._new(point)
        return self.seen[key]

    def _new(self, point: Point) -> Design:
        values = point.columns[: len(self.labels)].tolist()
        self._check_networks(values)
        names = (goal.name for goal in self.model.goals)
        self.goals = np.vstack([self.goals, point.goals])
        self.designs.append(
            Design(
                dict(zip(self.labels, values, strict=True)),
                dict(zip(names, point.goals.tolist(), strict=True)),
            )
        )
        return self.designs[-1]

    def _check_networks(self, values: list[float]) -> None:
        """The edges that the solver counted must be those of the design's graph."""
        if not self.model.networks:
            return
        from codemr_lang.model.graph import edge_count, graph_of

        design = Evaluation(self.model, values)
        for network in self.model.networks:
            if edge_count(graph_of(network, design)) != round(design.of(network.edges)):
                raise RuntimeError(f"the edges of {network.name} were miscounted")
