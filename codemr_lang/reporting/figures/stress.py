"""Draws designs against losses: what is still delivered, and what that does to the goals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from matplotlib.figure import Figure

from codemr_lang.phrases import counted, listed, percent, readable
from codemr_lang.questions.stress.harm import Judged, ranked
from codemr_lang.questions.stress.record import WHOLE, Stressed
from codemr_lang.questions.stress.report import effect
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas
from codemr_lang.reporting.figures.colours import GREY, INK, SHADES
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.limit_wording import limits
from codemr_lang.results.results import Results

TOGETHER = "In a recovery, all groups act together."
_MOST_ROWS, _MOST_DESIGNS = 30, 24
_CELL, _ROW, _GAP, _HEAD, _WIDEST = 30, 13, 12, 34, 760
_UNUSED, _PLAIN, _HARMED, _MISSED = "#e6e8eb", "#f8f9fa", "#fdebd3", "#f6b9a8"


class Cell(NamedTuple):
    text: str
    fill: Any = _PLAIN
    ink: str = INK


class Grid(NamedTuple):
    """What the figure shows. Each panel has a column for each design, and a row for each loss."""

    title: str
    note: str
    designs: list[str]
    losses: list[str]
    panels: dict[str, list[list[Cell]]]

    @classmethod
    def of(cls, results: Results, stressed: Sequence[Stressed]) -> Self:
        """Put first the worst loss of each design, then the second worst, and so on."""
        designs = stressed[:_MOST_DESIGNS]
        columns = [{one.loss.name: one for one in ranked(results, found)} for found in designs]
        order = sorted((x for own in columns for x in enumerate(own)), key=lambda x: x[0])
        every = list(dict.fromkeys(name for _, name in order))
        felt = {name for own in columns for name, one in own.items() if _is_felt(one)}
        names = [name for name in every if name in felt or not felt][:_MOST_ROWS]
        shown = [own[name] for own in columns for name in names if name in own]
        panels = {
            title: [
                [cell(found, own[name]) if name in own else Cell("", _UNUSED) for name in names]
                for found, own in zip(designs, columns, strict=True)
            ]
            for title, cell in _panels(designs, shown).items()
        }
        notes = _notes(designs, shown, len(shown) < len(names) * len(designs))
        if results.model.game and designs[0].planned:
            notes.append(TOGETHER)
        if len(names) < len(every):
            idle = f"; nothing changes with {len(every) - len(felt):,}" * (len(felt) < len(every))
            notes.append(f"These are the worst {len(names)} of {len(every):,} losses{idle}.")
        if len(designs) < len(stressed):
            notes.append(f"Only {len(designs)} of {len(stressed):,} designs are shown.")
        title = f"{designs[0].network} under disruption"
        return cls(title, " ".join(notes), [str(found.id) for found in designs], names, panels)


def _is_felt(one: Judged) -> bool:
    loss = one.loss
    dips = loss.immediate is not None and loss.immediate < WHOLE
    return bool(dips or loss.fails or loss.cut_off or loss.needs_changes or one.harm.goal)


def _share(share: float | None, mark: str = "") -> Cell:
    share = float(share or 0)
    return Cell(percent(share)[:-1] + mark, SHADES(share), "white" if share < 0.2 else INK)


def _recovered(one: Judged, share: float | None) -> Cell:
    if one.loss.status == "unsolved":
        return Cell("?")
    if one.loss.status == "infeasible":
        return _share(0)._replace(text="×")
    return _share(share, "+" * (one.loss.status == "feasible" and (share or 0) < WHOLE))


def undelivered(found: Stressed, one: Judged) -> str:
    """Return the amount that a recovery does not deliver, as a figure writes it."""
    if (amount := found.undelivered(one.loss)) is None:
        return "no plan" if one.loss.status == "infeasible" else "not known"
    return "≤ " * (one.loss.status == "feasible" and amount > 0) + readable(amount)


def worst_goal(one: Judged) -> str:
    """Return what a recovery does to the goals, as a figure writes it."""
    if one.loss.goals is None:
        return "×" if one.loss.status == "infeasible" else "?"
    return effect(one) or "none"


def _goal(one: Judged, common: str) -> Cell:
    text = worst_goal(one).removeprefix(f"{common} ")
    return Cell(text, _MISSED if one.misses else _HARMED if one.harm.goal else _PLAIN)


def _panels(
    designs: Sequence[Stressed], shown: list[Judged]
) -> dict[str, Callable[[Stressed, Judged], Cell]]:
    """Return the maker of each panel's cells, by its title."""
    if designs[0].planned is None:
        return {
            "Nodes cut off": lambda _, x: _share(not x.loss.cut_off)._replace(
                text=str(len(x.loss.cut_off))
            )
        }
    panels: dict[str, Callable[[Stressed, Judged], Cell]] = {
        "At once": lambda _, x: _share(x.loss.immediate),
        "After recovery": lambda _, x: _recovered(x, x.loss.recovered),
    }
    if any(one.loss.needs_changes for one in shown):
        panels["As built"] = lambda _, x: _recovered(x, x.loss.as_built)
    if not designs[1:]:
        panels["Undelivered"] = lambda found, x: Cell(undelivered(found, x))
    goals = {one.harm.goal for one in shown} - {""}
    common = min(goals) if len(goals) == 1 and designs[1:] else ""
    panels[f"Worst goal: {common}" if common else "Worst goal"] = lambda _, x: _goal(x, common)
    if any(one.loss.changed for one in shown):
        panels["Decisions changed"] = lambda _, x: Cell(
            str(len(x.loss.changed) or "") if designs[1:] else listed(x.loss.changed, most=2)
        )
    return panels


def _notes(designs: Sequence[Stressed], shown: list[Judged], has_gaps: bool) -> list[str]:
    statuses = {one.loss.status for one in shown}
    missed = list(dict.fromkeys(limit for one in shown for limit in one.misses))
    unsolved = sum(d.status == "unsolved" for found in designs for d in found.disruptions)
    partly = [found.id for found in designs if found.sites_only]
    whose = f" in design {listed(partly)}" * bool(designs[1:])
    notes = {
        "Shares are per cent of the planned deliveries.": designs[0].planned is not None,
        "As built: with no decision switched on.": any(one.loss.needs_changes for one in shown),
        f"*: the recovery misses a limit ({limits(missed) if missed else ''}).": missed,
        "×: no plan.": "infeasible" in statuses,
        "+: not proven, and may be higher.": "feasible" in statuses,
        "?: not known.": "unsolved" in statuses,
        f"{counted(unsolved, 'loss', 'losses')} not solved, which may be worse.": unsolved,
        f"Grey: not in the design{', or not tried' * bool(partly)}.": has_gaps,
        f"Only the sites were tried{whose}.": partly,
        "Letters: searched designs.": any(isinstance(found.id, str) for found in designs),
    }
    return [note for note, due in notes.items() if due]


def draw_stress(grid: Grid) -> Figure:
    """Draw the panels side by side, and go on below where that would be too wide."""
    names = (name.replace(" <-> ", " ↔ ").replace(" -> ", " → ") for name in grid.losses)
    labels = [shortened(name, 170, 7.5) for name in names]
    left = MARGIN + max(width_of(label, 7.5) for label in [*labels, "Design"]) + 6
    places, x, band, width = {}, left, 0, 300.0
    for title, columns in grid.panels.items():
        texts = (width_of(cell.text, 7) + 6 for column in columns for cell in column)
        cell = max(_CELL, min(max(texts), 170), width_of(title, 8, bold=True) / len(columns))
        if x > left and x + cell * len(columns) > _WIDEST:
            x, band = left, band + 1
        places[title] = x, band, cell
        x += cell * len(columns) + _GAP
        width = max(width, x - _GAP + MARGIN)
    notes = wrapped(grid.note, width - 2 * MARGIN, 7.5, 8)
    first, pitch = 24 + 10 * len(notes), _HEAD + len(labels) * _ROW
    canvas = Canvas(width, first + (band + 1) * pitch + MARGIN)
    canvas.heading(grid.title, notes)
    for title, (x, band, cell) in places.items():
        top = first + band * pitch + _HEAD
        if x == left:
            canvas.text(left - 6, top - 8, "Design", 7.5, GREY, "right")
            for row, label in enumerate(labels):
                canvas.text(left - 6, top + (row + 0.5) * _ROW, label, 7.5, align="right")
        canvas.text(x, top - 21, title, 8, bold=True)
        for n, (design, column) in enumerate(zip(grid.designs, grid.panels[title], strict=True)):
            canvas.text(x + (n + 0.5) * cell, top - 8, design, 7.5, GREY, "center")
            _column(canvas, Box(x + (n + 0.5) * cell, top + _ROW / 2, cell, _ROW), column)
    return canvas.figure


def _column(canvas: Canvas, first: Box, cells: list[Cell]) -> None:
    boxes = [first._replace(y=first.y + row * _ROW) for row in range(len(cells))]
    canvas.shapes([box.corners for box in boxes], [cell.fill for cell in cells], "white")
    for box, cell in zip(boxes, cells, strict=True):
        canvas.text(box.x, box.y, shortened(cell.text, box.width - 4, 7), 7, cell.ink, "center")
