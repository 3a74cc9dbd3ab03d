"""The tables of a paper: scenarios and weights, designs and goals, and each group's variables."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from codemr_lang.model.declaration import Group
from codemr_lang.model.members import Key, label
from codemr_lang.model.model import Model, Priority
from codemr_lang.phrases import counted, number, ranges
from codemr_lang.reporting.document import Cell, Number, Table, column
from codemr_lang.reporting.paper import captions
from codemr_lang.results.definitions import Quantity, variables
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Scenario
from codemr_lang.tolerances import FEASIBLE

_MOST_DESIGNS = 24  # whose variables are given, unless the user names them
_MOST_ROWS = 200  # of scenarios or designs in print
_MOST_ENTRIES = 40  # of one variable in print
_IN_SHEETS = "The tables as .xlsx have them all."


class Captioned(NamedTuple):
    """A table that can stand alone. `spans` has a heading for each column, which neighbours share,
    and the `notes` go below."""

    name: str
    caption: str
    table: Table
    spans: Sequence[str]
    notes: Sequence[str]

    @property
    def header(self) -> list[str]:
        """The headings in a single row."""
        both = zip(self.spans, self.table.columns, strict=True)
        return [f"{span}: {title}" if span else title for span, title in both]


class Paper(NamedTuple):
    """The tables of a run, and the caveats that their author should know of."""

    title: str
    tables: list[Captioned]
    caveats: list[str]


class _Column(NamedTuple):
    span: str
    title: str
    cells: Sequence[Cell]


def paper(results: Results, named: Sequence[Scenario], in_print: bool) -> Paper:
    """Return the tables of the `named` designs, or else of those that the answer offers. Tables
    `in_print` are cut to a few pages, and say so."""
    offered = results.chosen_designs or results.ranked_designs[:1]
    chosen = named or [results.scenario(design.id) for design in offered]
    most = _MOST_ROWS if in_print else None
    tables = [
        *_scenarios(results, chosen, most),
        *_goals(results, chosen, None if named else most),
        *_groups(results, chosen, None if named else _MOST_DESIGNS, in_print),
    ]
    doubted = named or [results.scenario(results.ranked_designs[0].id)]
    return Paper(results.model.title, tables, captions.doubts(results, doubted))


def _across(name: str, caption: str, columns: Sequence[_Column], notes: list[str]) -> Captioned:
    spans, titles, cells = zip(*columns, strict=True)
    table = Table(titles, list(zip(*cells, strict=True)), "l" + "r" * len(titles[1:]))
    return Captioned(name, caption, table, spans, notes)


def _scenarios(
    results: Results, chosen: Sequence[Scenario], most: int | None
) -> Iterator[Captioned]:
    every, wanted = results.scenarios, {s.id for s in chosen}
    shown = sorted(every, key=lambda s: s.id not in wanted)[:most]
    shown.sort(key=lambda s: s.id)
    if not (weights := _weights(results.model, shown)):
        return
    notes = _legend(results)
    if lacking := [s.id for s in shown if not s.design]:
        notes.append(f"Scenarios without a design: {ranges(lacking)}.")
    if left := len(every) - len(shown):
        notes.append(f"Left out: {left:,} of the {len(every):,} scenarios. {_IN_SHEETS}")
    names = _Column("", "Scenario", [str(s.id) for s in shown])
    yield _across("Scenarios", "Design scenarios and their weights.", [names, *weights], notes)


def _weights(model: Model, rows: Sequence[Scenario]) -> list[_Column]:
    if not any(s.weights for s in rows):
        return []
    columns = []
    for priority in model.priorities:
        for name in (model.goals[n].name for n in priority.goals):
            cells = iter(column([s.weights[name] for s in rows if s.weights]))
            own = [next(cells) if s.weights else "–" for s in rows]
            columns.append(_Column(f"{_rank(model, priority)} weights", name, own))
    return columns


def _rank(model: Model, priority: Priority) -> str:
    """A priority goes by its level if it has just the goals of that level."""
    level = {n for n, goal in enumerate(model.goals) if goal.group.level == priority.number}
    is_level = level == set(priority.goals) and len({g.level for g in model.groups}) > 1
    return f"{'Level' if is_level else 'Priority'} {priority.number}"


def _legend(results: Results) -> list[str]:
    goals = {g.declaration.name: g for g in results.goals}
    return [
        f"{name}: {goal.description} ({goal.sense})."
        for name, goal in goals.items()
        if goal.description
    ]


def _goals(results: Results, chosen: Sequence[Scenario], most: int | None) -> Iterator[Captioned]:
    shown = chosen[:most]
    values = [s.design.goals | s.design.measures for s in shown if s.design]
    weights = _weights(results.model, shown)
    columns = [_Column("", "Design", [*map(captions.marked, shown)]), *weights]
    for name in dict.fromkeys(name for own in values for name in own):
        found = [own.get(name, math.nan) for own in values]
        limits = (x for rules in (results.first_limits, *results.relaxations) for x in rules)
        places = _decimals([[*found, *(x.value for x in limits if x.measure == name)]])
        span = "Goals" if name in shown[0].goals else "Measures"
        columns.append(_Column(span, name, [_cell(value, places) for value in found]))
    notes = [*_legend(results), *captions.origins(results, shown), *captions.setting(results)]
    if left := len(chosen) - len(shown):
        notes.append(f"Left out: {counted(left, 'more design')}. {_IN_SHEETS}")
    lead = "Weights and goal values" if weights else "Goal values"
    caption = f"{lead} of the chosen designs. {captions.standing(results, shown)}"
    if values[0]:
        yield _across("Goals", caption.strip(), columns, notes)


def _groups(
    results: Results, chosen: Sequence[Scenario], most: int | None, in_print: bool
) -> Iterator[Captioned]:
    """Variables go down the page, as there are many of them and each has a description."""
    model, shown = results.model, chosen[:most]
    groups: dict[Group | None, list[Sequence[Quantity]]] = {}
    for alike in zip(*(variables(model, s.design) for s in shown if s.design), strict=True):
        groups.setdefault(alike[0].declaration.group, []).append(alike)
    for group, own in groups.items():
        rows: list[Sequence[Cell]] = []
        notes = [*captions.timing(model, [each[0].declaration.name for each in own])]
        for each in own:
            keys, left_out = _entries(each) if in_print else (list(each[0].values), "")
            rows += _rows(each, keys)
            notes += [left_out] * bool(left_out)
        if left := len(chosen) - len(shown):
            notes.append(f"Left out: {counted(left, 'more design')}. Name them to list them.")
        name, whose = "Variables", ""
        if group and model.groups[1:]:
            name, whose = group.name, f" of {group.title or group.name} (level {group.level})"
        caption = f"Design variables{whose}. {captions.standing(results, shown)}".strip()
        header = ["Variable", "Description", *map(captions.marked, shown)]
        table = Table(header, rows, "lw" + "r" * len(shown), keys=2)
        spans = ["", "", *["Design"] * len(shown)]
        if not any(row[1] for row in rows):
            rows = [[row[0], *row[2:]] for row in rows]
            table, spans = Table(["Variable", *header[2:]], rows, "l" + table.align[2:]), spans[1:]
        yield Captioned(name, caption, table, spans, [*notes, *captions.setting(results)])


def _entries(each: Sequence[Quantity]) -> tuple[list[Key], str]:
    """Return the entries of a variable that are printed, and a note on the rest."""
    sizes = {key: max(abs(q.values[key]) for q in each) for key in each[0].values}
    if len(sizes) <= _MOST_ENTRIES:
        return list(sizes), ""
    used, name = [key for key, size in sizes.items() if size], each[0].declaration.name
    kept = set(sorted(used, key=lambda key: -sizes[key])[:_MOST_ENTRIES] or list(sizes)[:1])
    note = f"{name} has {len(sizes):,} entries. Those that are left out are 0 in all these designs."
    if len(used) > len(kept):
        note = (
            f"{name} has {len(sizes):,} entries, and {len(used):,} are not 0 in some design. Only "
            f"the {'first' if each[0].binary else 'largest'} {len(kept)} are listed. {_IN_SHEETS}"
        )
    return [key for key in sizes if key in kept], note


def _rows(each: Sequence[Quantity], keys: Sequence[Key]) -> Iterator[Sequence[Cell]]:
    own, values = each[0].declaration, [[q.values[key] for q in each] for key in keys]
    places = _decimals(values)
    for n, (key, row) in enumerate(zip(keys, values, strict=True)):
        yield [label(own.name, key), own.description * (not n), *(_cell(v, places) for v in row)]


def _decimals(rows: Sequence[Sequence[float]]) -> int:
    """Return the decimals that give the largest value four digits, and keep the values of each row
    apart unless they differ by less than the solver can tell. Zeros at the end are dropped."""
    finite = [sorted(filter(math.isfinite, row)) for row in rows]
    every = {value for row in finite for value in row}
    places = max(0, 3 - math.floor(math.log10(max(map(abs, every), default=0) or 1)))
    steps = [p for row in finite for p in pairwise(row) if not math.isclose(*p, rel_tol=FEASIBLE)]
    steps = [step for step in steps if all(round(value, places) for value in step)]
    while any(round(low, places) == round(high, places) for low, high in steps):
        places += 1
    while places and all(math.isclose(v, round(v, places - 1), rel_tol=1e-12) for v in every):
        places -= 1
    return places


def _cell(value: float, places: int) -> Cell:
    """A value that is not 0 never reads as 0."""
    if math.isnan(value):
        return "–"
    plain = round(value, places) and 1e-5 <= abs(value) < 1e15
    return Number(value, f"{value:,.{places}f}" if plain else number(value, 4))
