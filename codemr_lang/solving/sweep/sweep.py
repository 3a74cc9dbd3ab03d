"""All scenarios of a model, solved."""

from __future__ import annotations

from collections.abc import Sequence

from codemr_lang.model.model import Model
from codemr_lang.solving.scenario import Scenario
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail
from codemr_lang.solving.workers.crew import Crew


def sweep(crew: Crew, only: int | None, reuse: bool) -> list[Scenario]:
    model = crew.engine.model
    numbers: Sequence[int] = [only] if only else range(1, model.scenario_count + 1)
    chosen = (
        [[row] for row in model.rows_of(only)]
        if only
        else [list(range(len(p.rows))) for p in model.priorities]
    )

    def advance(count: int) -> None:
        crew.progress("Solving", count, len(numbers))

    advance(0)
    trails = crew.solve(Preemptive(model, chosen, reuse, advance).plan())
    designs = Designs(crew.engine.checker)
    checked = cross_check(model, trails, crew.engine.program.curved)
    return [scenario(model, n, checked[model.rows_of(n)], designs) for n in numbers]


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
