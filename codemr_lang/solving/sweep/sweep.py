"""Solves all scenarios of a model."""

from collections.abc import Callable, Sequence

from codemr_lang.solving.scenario import TIE_BREAK, Id, Scenario, Unproven
from codemr_lang.solving.stage.stage import Change
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail, Trails
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan, under


def sweep(
    crew: Crew,
    only: int | None,
    reuse: bool,
    change: Change | None,
    under: Callable[[Change, Plan[Trails]], Plan[Trails]] = under,
) -> list[Scenario]:
    """Solve each scenario, or `only` one. With a `change`, `under` puts the plan on that model."""
    engine = crew.engine.changed(change)
    model = engine.model
    numbers: Sequence[int] = [only] if only else range(1, model.scenario_count + 1)
    every_row = [range(len(priority.rows)) for priority in model.priorities]
    chosen: Sequence[Sequence[int]] = [[row] for row in model.rows_of(only)] if only else every_row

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
    """Make a scenario of the outcomes of its stages. `names` are those before the tie-break."""
    last = trail[-1]
    told = next((outcome for outcome in trail if outcome.note), last)
    if last.point is None:
        return Scenario(number, last.status, weights, [], None, note=told.note, stop=told.stop)
    best = [float(f"{outcome.value:.12g}") for outcome in trail[:-1]]
    stages = zip([*names[: len(best)], TIE_BREAK], trail, strict=True)
    unproven = {name: outcome for name, outcome in stages if outcome.status != "optimal"}
    told = next(iter(unproven.values()), told)
    return Scenario(
        number,
        "feasible" if unproven else "optimal",
        weights,
        best,
        designs.of(last.point),
        max((outcome.gap for outcome in unproven.values()), default=None),
        told.note,
        tuple(Unproven(name, outcome.value, outcome.bound) for name, outcome in unproven.items()),
        told.stop,
    )
