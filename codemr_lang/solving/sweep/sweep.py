"""All scenarios of a model, solved."""

from __future__ import annotations

from collections.abc import Sequence

from codemr_lang.solving.scenario import TIE_BREAK, Id, Scenario, Unproven
from codemr_lang.solving.stage.changes import Under, under
from codemr_lang.solving.stage.engine import Change
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail, Trails
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan


def sweep(
    crew: Crew, only: int | None, reuse: bool, change: Change | None, under: Under = under
) -> list[Scenario]:
    """`under` carries the plan out on the changed model."""
    engine = crew.engine.changed(change) if change else crew.engine
    model = engine.model
    numbers: Sequence[int] = [only] if only else range(1, model.scenario_count + 1)
    chosen = (
        [[row] for row in model.rows_of(only)]
        if only
        else [list(range(len(p.rows))) for p in model.priorities]
    )

    def advance(count: int) -> None:
        crew.progress("Solving", count, len(numbers))

    def plan() -> Plan[Trails]:
        whole = Preemptive(model, chosen, reuse, advance).plan()
        return under(change, whole) if change else whole

    advance(0)
    names = [f"priority {priority.number}" for priority in model.priorities]
    trails = crew.solve(plan, [*names, "tie-break"])
    designs = Designs(engine.checker)
    checked = cross_check(model, trails, engine.program.curved)
    return [
        scenario(n, model.weights_of(n), checked[model.rows_of(n)], designs, names) for n in numbers
    ]


def scenario(
    number: Id,
    weights: dict[str, float],
    trail: Trail,
    designs: Designs,
    names: Sequence[str] = ("the search",),
) -> Scenario:
    """`names` are those of the stages before the tie-break."""
    last = trail[-1]
    told = next((outcome for outcome in trail if outcome.note), last)
    if last.point is None:
        return Scenario(number, last.status, weights, [], None, note=told.note, stop=told.stop)
    best = [float(f"{outcome.value:.12g}") for outcome in trail[:-1]]
    gaps = [outcome.gap for outcome in trail if outcome.status != "optimal"]
    design = designs.of(last.point)
    if gaps:
        told = next(outcome for outcome in trail if outcome.status != "optimal")
    return Scenario(
        number,
        "feasible" if gaps else "optimal",
        weights,
        best,
        design,
        max(gaps, default=None),
        told.note,
        tuple(
            Unproven(name, outcome.value, outcome.bound)
            for name, outcome in zip([*names[: len(best)], TIE_BREAK], trail, strict=True)
            if outcome.status != "optimal"
        ),
        told.stop,
    )
