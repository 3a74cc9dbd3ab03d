"""What the report, the figures and the page say about how far to trust the map."""

from collections.abc import Iterator

from codemr_lang.phrases import counted, listed
from codemr_lang.reporting.document import Text
from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.influence import Influence
from codemr_lang.results.results import Results

_POOR_R2, _POOR_Q2 = 0.8, 0.5

FADING = ((0.68, "No scenario, but one next door"), (0.3, "Far from any scenario: a guess"))
"""For cells 1 and 2 steps from a scenario: how much of their width keeps its colour, and why."""
SEARCHED = "Searched design, placed by its goals alone"
NO_EFFECT = "No weight has a clear, steady effect on any goal."
EFFECTS = (
    "How far a goal rises (+) or falls (-), as a share of its range, when a weight goes from its "
    "least to its most and the others of its priority give way equally. These are straight-line "
    "trends, which can pass 100%. A blank means that no trend is clear, not that there is none."
)


def scores(r2: float, q2: float | None = None) -> str:
    return f"R² {r2:z.2f}" + ("" if q2 is None else f" · Q² {q2:z.2f}")


def about_scores(results: Results) -> str:
    """Say what R² and Q² show, and what they do not."""
    text = (
        "R² says only how well the colours match the scenarios. Q² says how well the weights alone "
        "predict a scenario that is left out: 1 is exactly, 0 or less is not at all."
    )
    if sum(len(priority.rows) > 1 for priority in results.model.priorities) > 1:
        text += (
            " Other scenarios share its row in each priority, so Q² does not vouch for new rows."
        )
    found, goal_map = results.influence, results.map
    if found and goal_map and found.scenarios < len(goal_map.cell_of):
        text += f" Q² and the weights' effects are from {found.scenarios:,} random scenarios."
    return text


def searched_cells(results: Results) -> dict[int, str]:
    """Return the label of each cell with searched designs. It is short, as it covers others."""
    return {cell: _label(names) for cell, names in _starred(results).items()}


def searched_notes(results: Results) -> Iterator[str]:
    """Explain the labels of the searched designs."""
    for names in _starred(results).values():
        if names[1:]:
            yield f"{_label(names)} is {listed(names)}, in one cell."
    if misses := [place.miss for place in results.places.values() if place.far]:
        yield f"* Far from every cell: a goal differs by up to {max(misses):.0%} of its range."


def _starred(results: Results) -> dict[int, list[str]]:
    names: dict[int, list[str]] = {}
    for name, place in results.places.items():
        names.setdefault(place.cell, []).append(f"{name}{'*' * place.far}")
    return names


def _label(names: list[str]) -> str:
    return f"{names[0]}+{len(names) - 1}" if names[1:] else names[0]


def map_lines(results: Results) -> Iterator[Text]:
    """Return the report's lines under its table of goals."""
    if not (results.map and (found := results.influence)):
        return
    yield Text(f"{_coverage(results, results.map)} {about_scores(results)}", "aside")
    yield Text(_strongest(found))
    if poor := [name for name, r2 in results.map.fit.items() if r2 < _POOR_R2]:
        text = f"The map fits {listed(poor)} poorly: trust the table, not the colours."
        yield Text(text, "caveat")
    if poor := [name for name, q2 in found.q2.items() if q2 is not None and q2 < _POOR_Q2]:
        text = (
            f"The weights predict {listed(poor)} poorly (Q² below {_POOR_Q2}): do not read from "
            "the map what other weights would give."
        )
        yield Text(text, "caveat")


def _coverage(results: Results, goal_map: GoalMap) -> str:
    held, cells = len(set(goal_map.cell_of.values())), counted(len(goal_map.positions), "cell")
    text = f"The scenarios lie in {held:,} of the map's {cells}."
    if results.places:
        far = listed(str(name) for name, place in results.places.items() if place.far)
        text += " Searched designs are placed by their goals alone"
        text += f", with {far} far from every cell." if far else "."
    return text


def _strongest(found: Influence) -> str:
    """Name the weight that moves each goal most. Among equals, that is the goal's own."""
    moved: dict[str, dict[str, list[str]]] = {}
    for goal, effects in found.effects.items():
        if effects:
            weight = max(effects, key=lambda name: (abs(effects[name]), name == goal))
            verb = "raises" if effects[weight] > 0 else "lowers"
            moved.setdefault(weight, {}).setdefault(verb, []).append(goal)
    parts = [
        f"on {weight} " + ", and ".join(f"{verb} {listed(goals)}" for verb, goals in ways.items())
        for weight, ways in moved.items()
    ]
    return f"Strongest effects: more weight {'; '.join(parts)}." if parts else NO_EFFECT
