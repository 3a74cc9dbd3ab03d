"""All scenarios of a model, solved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from codemr_lang.model.model import Model
from codemr_lang.solving.scenario import Scenario
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Outcome, Stage
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.designs import Designs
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
        trails = carry_out(plan, journal.before(workers, engine), on_result)
    designs = Designs(engine.checker)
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
