"""What the iSOM figures show: one plot for each goal or weight."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codemr_lang.model.model import Limit
from codemr_lang.phrases import counted, listed, number
from codemr_lang.reporting.limit_wording import bound
from codemr_lang.reporting.map_wording import about_scores, scores, searched_cells, searched_notes
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.isom import is_constant
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import meeting


class Plot(NamedTuple):
    """The map of one goal or weight. `region` has the cells with a scenario within its limits."""

    name: str
    description: str
    values: list[float]
    low: float
    high: float
    scores: str
    limit_text: str = ""
    limits: tuple[float, ...] = ()
    region: frozenset[int] = frozenset()
    better: str = ""


class Page(NamedTuple):
    """One figure of maps. `common` has the cells with a satisficing scenario, `searched` the
    letters of the searched designs in each cell, and `footnote` what to make of the scores."""

    title: str
    summary: str
    plots: list[Plot]
    common: frozenset[int]
    searched: dict[int, str]
    notes: list[str]
    footnote: str


def goal_plots(
    results: Results, goal_map: GoalMap, limits: Sequence[Limit], first: Sequence[Limit]
) -> Page:
    plots = []
    descriptions = {goal.name: goal.description for goal in results.model.goals}
    for name, values in goal_map.goals.items():
        own = [limit for limit in limits if limit.name == name]
        reached = [distinct.design.value(name) for distinct in results.designs]
        plot = Plot(
            name,
            descriptions.get(name, "Worst share of deliveries"),
            values,
            min(reached),
            max(reached),
            goal_scores(results, goal_map, name),
            limit_text(own, first),
            tuple(limit.value for limit in own),
            _cells(results, goal_map, own),
            better_end(results, name),
        )
        plots.append(plot)
    title = "Goals" if limits == first else "Goals, with relaxed limits"
    return _page(title, plots, results, goal_map, limits)._replace(footnote=about_scores(results))


def goal_scores(results: Results, goal_map: GoalMap, name: str) -> str:
    return scores(goal_map.fit[name], results.influence.q2[name] if results.influence else None)


def weight_plots(results: Results, goal_map: GoalMap, limits: Sequence[Limit]) -> Page:
    descriptions = {goal.name: goal.description for goal in results.model.goals}
    solved = [scenario for scenario in results.scenarios if scenario.design]
    cells = [goal_map.cell_of[scenario.id] for scenario in solved]
    plots = []
    for name, values in goal_map.weights.items():
        given = np.array([scenario.weights[name] for scenario in solved])
        low, high = float(given.min()), float(given.max())
        # A weight that varies across the map's plane, not along it, looks flat: its R² tells.
        error = ((given - np.take(values, cells)) ** 2).mean()
        fit = 1.0 if is_constant(low, high) else float(1 - error / given.var())
        plots.append(Plot(f"Weight of {name}", descriptions[name], values, low, high, scores(fit)))
    relaxed = results.satisficing and results.satisficing.initial != limits
    title = "Weights, with relaxed limits" if relaxed else "Weights"
    return _page(title, plots, results, goal_map, limits)


def _page(
    title: str, plots: list[Plot], results: Results, goal_map: GoalMap, limits: Sequence[Limit]
) -> Page:
    parts = [f"iSOM of {counted(len(goal_map.cell_of), 'scenario')}"]
    if missing := len(results.scenarios) - len(goal_map.cell_of):
        parts.append(f"{missing:,} more without a design")
    common = _cells(results, goal_map, limits)
    if common:
        count = len(meeting(limits, results.scenarios))
        parts.append(f"{count:,} satisficing, in {counted(len(common), 'cell')}")
    elif limits:
        parts.append("none satisficing")
    notes = ["c7 is cell 7 of the map, not a design."] if common else []
    notes += _about_searched(results, limits)
    footnote = "R² says how well the colours match the scenarios' weights."
    footnote += " A cell's weights need not lead to a searched design in it." * bool(results.places)
    return Page(title, "; ".join(parts), plots, common, searched_cells(results), notes, footnote)


def _about_searched(results: Results, limits: Sequence[Limit]) -> list[str]:
    """Mention the searched designs, or a map with no common cell would say that none satisfices."""
    notes = list(searched_notes(results))
    if within := meeting(limits, results.searched) if limits else ():
        notes.append(f"Searched and within these limits: {listed(map(str, within))}.")
    return notes


def _cells(results: Results, goal_map: GoalMap, limits: Sequence[Limit]) -> frozenset[int]:
    """Return the cells of the scenarios that meet the limits, by the scenarios' own values."""
    scenarios = meeting(limits, results.scenarios) if limits else ()
    return frozenset(goal_map.cell_of[scenario] for scenario in scenarios)


def better_end(results: Results, name: str) -> str:
    """Say which end of a colour bar is better, for a goal or for a share of deliveries."""
    goal = next((goal for goal in results.model.goals if goal.name == name), None)
    if goal and goal.sense == "match":
        return f"best at {number(goal.target, 4)}"
    return "← better" if goal and goal.sense == "minimize" else "better →"


def limit_text(limits: Sequence[Limit], first: Sequence[Limit]) -> str:
    sides = ", ".join(
        f"{'≤' if limit.relation == '<=' else '≥'} {bound(limit)}{' robust' * limit.robust}"
        for limit in limits
        if math.isfinite(limit.value)
    )
    if not sides:
        return "limit opened" if limits else ""
    return f"{'relaxed to' if any(x not in first for x in limits) else 'limit'} {sides}"
