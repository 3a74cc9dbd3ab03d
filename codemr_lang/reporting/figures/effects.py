"""Draws which weights drive which goal, as a grid of weights against goals."""

from typing import NamedTuple

from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas
from codemr_lang.reporting.figures.colours import BLUE, FAINT, ORANGE
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.map_wording import EFFECTS, NO_EFFECT
from codemr_lang.results.results import Results

_ROW, _LONGEST_NAME = 16, 110


class Effects(NamedTuple):
    """The grid as the figure and the page show it. Each weight's row has a text and a colour for
    each goal."""

    goals: list[str]
    rows: list[tuple[str, list[tuple[str, str]]]]
    note: str

    @classmethod
    def of(cls, results: Results) -> "Effects | None":
        if not (results.map and results.influence and results.model.priorities):
            return None
        effects = results.influence.effects
        rows = [
            (weight, [_entry(own.get(weight)) for own in effects.values()])
            for weight in results.map.weights
        ]
        note = EFFECTS if any(effects.values()) else f"{NO_EFFECT} {EFFECTS}"
        return cls(list(effects), rows, note)


def _entry(effect: float | None) -> tuple[str, str]:
    if effect is None:
        return "", "#ffffff00"
    tint = ORANGE if effect > 0 else BLUE, 0.6 * min(abs(effect), 1)
    return f"{effect:+.0%}", to_hex(tint, keep_alpha=True)


def draw_effects(effects: Effects) -> Figure:
    goals = [shortened(goal, _LONGEST_NAME, 7.5, bold=True) for goal in effects.goals]
    labels = [
        shortened(f"More weight on {name}", 2 * _LONGEST_NAME, 7.5) for name, _ in effects.rows
    ]
    left = MARGIN + 8 + max(width_of(label, 7.5) for label in labels)
    step = max(36, *(1.15 * width_of(goal, 7.5) + 8 for goal in goals))
    width = max(left + step * len(goals) + MARGIN, 300)
    note = wrapped(effects.note, width - 2 * MARGIN, 7.5, 8)
    top = 36 + 10 * len(note)
    canvas = Canvas(width, top + _ROW * (len(labels) + 0.5) + MARGIN)
    canvas.heading("Which weights drive which goal", note)
    centres = [left + step * (at + 0.5) for at in range(len(goals))]
    for x, goal in zip(centres, goals, strict=True):
        canvas.text(x, top, goal, 7.5, align="center", bold=True)
    for at, (label, (_, entries)) in enumerate(zip(labels, effects.rows, strict=True), 1):
        y = top + _ROW * at
        canvas.text(MARGIN, y, label, 7.5)
        boxes = [Box(x, y, step, _ROW).corners for x in centres]
        canvas.shapes(boxes, [colour for _, colour in entries], FAINT)
        for x, (text, _) in zip(centres, entries, strict=True):
            canvas.text(x, y, text, 7.5, align="center")
    return canvas.figure
