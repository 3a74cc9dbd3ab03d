"""Solves all scenarios of a model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from codemr_lang.model.model import Model
from codemr_lang.solving.game.engine import GameEngine, Responding
from codemr_lang.solving.scenario import TIE_BREAK, Id, Scenario, Unproven
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Change, Point
from codemr_lang.solving.sweep.cross_check import cross_check
from codemr_lang.solving.sweep.designs import Designs
from codemr_lang.solving.sweep.preemptive import Preemptive, Trail, Trails
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan, under

Rows = tuple[tuple[int, ...], ...]
"""Some rows of each priority."""

_UNSTABLE = "no design is stable at these weights"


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
    parts = dict(_parts(model, chosen, change))

    def advance(count: int) -> None:
        crew.progress("Solving", count, len(numbers))

    def plan(rows: Rows, change: Change | None) -> Plan[Trails]:
        whole = Preemptive(model, rows, reuse, advance).plan()
        return under(change, whole) if change else whole

    def plans() -> Plan[list[Trails]]:
        found = []
        for part in parts.items():
            found.append((yield from plan(*part)))
        return found

    advance(0)
    names = [f"priority {priority.number}" for priority in model.priorities]
    solved = crew.solve(plans, [*names, "tie-break"])
    checked = {
        rows: (suits, trail)
        for part, trails in zip(parts.values(), solved, strict=True)
        for suits in [_stable_in(engine, part)]
        for rows, trail in cross_check(model, trails, engine.program.curved).items()
    }
    designs, scenarios = Designs(engine.checker), []
    with crew.here("Solving"):
        for n in numbers:
            designs.suits, trail = checked[model.rows_of(n)]
            scenarios.append(scenario(n, model.weights_of(n), trail, designs, names))
    if model.game and designs.designs:  # the constraints are the same in all scenarios
        return [replace(s, note=_UNSTABLE) if s.status == "infeasible" else s for s in scenarios]
    return scenarios


def _stable_in(engine: Engine, part: Change | None) -> Callable[[Point], bool]:
    """Return the test of whether a design is one of those that a part chooses among."""
    if isinstance(engine, GameEngine) and isinstance(part, Responding):
        return engine.play(part.weighting).is_stable
    return bool


def _parts(
    model: Model, chosen: Sequence[Sequence[int]], change: Change | None
) -> Iterator[tuple[Rows, Change | None]]:
    """Split the scenarios into parts that choose among the same designs, each with its change.

    The proofs of a sweep hold only within such a part. Which designs are stable depends on the
    weights of the responding groups, so each of their weightings makes one."""
    rows = tuple(map(tuple, chosen))
    own = model.game.priorities if model.game else ()
    if not any(priority.rows[1:] for priority in own):
        yield rows, change
        return
    for picked in product(*rows[-len(own) :]):
        weighting = tuple(priority.rows[row] for priority, row in zip(own, picked, strict=True))
        yield (*rows[: -len(own)], *((row,) for row in picked)), Responding(weighting, change)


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
