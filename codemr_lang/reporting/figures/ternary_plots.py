"""What the ternary plots show: the rows of one priority, with the others held at one row each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from codemr_lang.model.model import Limit
from codemr_lang.phrases import counted, number
from codemr_lang.reporting.figures.map_plots import better_end, limit_text
from codemr_lang.reporting.figures.triangle import Cell, cells_of
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design


class Slice(NamedTuple):
    """The scenarios that vary only the priority at one position, the others being `held` at a
    row."""

    priority: int
    held: tuple[int, ...]
    cells: list[Cell]
    designs: list[Design | None]
    notes: list[str]


class Panel(NamedTuple):
    """One goal's plot, or without `values` that of all limits. The cells `inside` meet them."""

    name: str
    description: str
    limit_text: str
    inside: frozenset[int]
    values: dict[int, float] | None = None
    limits: tuple[float, ...] = ()
    better: str = ""


class Ternary(NamedTuple):
    title: str
    notes: list[str]
    corners: list[str]
    cells: list[Cell]
    unsolved: frozenset[int]
    panels: list[Panel]


def slices(results: Results) -> Iterator[Slice]:
    """Yield a slice for each priority of three goals. The others are held where most scenarios are
    satisficing; among equals, where most have a design; and then at their first rows."""
    model = results.model
    satisficing = set(results.satisficing.scenarios if results.satisficing else ())
    for at, priority in enumerate(model.priorities):
        if len(priority.goals) != 3 or not results.designs:
            continue
        groups: dict[tuple[int, ...], dict[int, Design | None]] = {}
        good: Counter[tuple[int, ...]] = Counter()
        for scenario in results.scenarios:
            rows = model.rows_of(int(scenario.id))
            held = (*rows[:at], 0, *rows[at + 1 :])
            groups.setdefault(held, {})[rows[at]] = scenario.design
            good[held] += scenario.id in satisficing
        held = max(groups, key=lambda key: (good[key], sum(map(bool, groups[key].values()))))
        weights: dict[int, Sequence[float]] = {row: priority.rows[row] for row in groups[held]}
        if cells := cells_of(weights):
            designs = [groups[held][cell.row] for cell in cells]
            yield Slice(at, held, cells, designs, list(_left_unsaid(weights, cells)))


def _left_unsaid(rows: dict[int, Sequence[float]], cells: list[Cell]) -> Iterator[str]:
    if any(abs(sum(rows[cell.row]) - 1) > 0.001 for cell in cells):
        yield "A row that does not sum to 1 is drawn at its proportions."
    if hidden := len(rows) - len(cells):
        yield f"Not drawn: {counted(hidden, 'row')} of zeros or of an earlier row's proportions."


def ternary_plots(results: Results, shown: Slice) -> Ternary:
    model, found = results.model, results.satisficing
    priority = model.priorities[shown.priority]
    goals = [model.goals[at] for at in priority.goals]
    first, final = (found.initial, found.final) if found else ((), ())
    solved = {at: design for at, design in enumerate(shown.designs) if design}

    def within(limits: Sequence[Limit]) -> frozenset[int]:
        meeting = (at for at, design in solved.items() if all(meets(x, design) for x in limits))
        return frozenset(meeting if limits else ())

    panels = []
    for goal in goals:
        own = [limit for limit in final if limit.name == goal.name]
        text = limit_text(own, first)
        values = {at: design.value(goal.name) for at, design in solved.items()}
        ticks = tuple(limit.value for limit in own)
        better = better_end(results, goal.name)
        panels.append(Panel(goal.name, goal.description, text, within(own), values, ticks, better))
    if final:
        inside = within(final)
        count = f"Met by {len(inside):,} of the {counted(len(shown.cells), 'scenario')} here"
        name = "All limits" if first == final else "All limits, relaxed"
        panels.append(Panel(name, f"{count}. Limits on other goals count too.", "", inside))
    notes = [*_held(results, shown), *shown.notes]
    if {s.design for s in results.scenarios if s.status == "feasible"} & {*solved.values()}:
        notes.append("Some of these designs are not proven best.")
    unsolved = frozenset(range(len(shown.cells))) - solved.keys()
    title, corners = f"Weights of priority {priority.number}", [goal.name for goal in goals]
    return Ternary(title, notes, corners, shown.cells, unsolved, panels)


def _held(results: Results, shown: Slice) -> Iterator[str]:
    others = [
        f"Priority {priority.number} is held at row {row + 1}: "
        f"({', '.join(number(weight, 3) for weight in priority.rows[row])})."
        for at, (priority, row) in enumerate(zip(results.model.priorities, shown.held, strict=True))
        if at != shown.priority and priority.rows[1:]
    ]
    yield from others
    if others and results.satisficing and results.satisficing.scenarios and results.scenarios[1:]:
        yield "No other choice has more satisficing scenarios."
