"""Draws how a design's quantities are spread over the futures."""

from typing import NamedTuple, Self

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from codemr_lang.model.model import Model
from codemr_lang.model.written_out import futures_of
from codemr_lang.phrases import digits_apart, listed, number
from codemr_lang.questions.futures.report import chance, extent, in_a_sentence
from codemr_lang.questions.futures.spread import Spread, outlook
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Stroke
from codemr_lang.reporting.figures.colours import BLUE, FAINT, GREY, INK, ORANGE, RED
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.solving.scenario import Distinct

_MOST_PANELS = 4
_BINS = 30
_WIDTH, _LEFT, _PLOT, _HEIGHT, _PANEL = 460, 50, 380, 90, 165
_LIKELY = Stroke("chance", BLUE, 5, arrow=False)
_WORST = Stroke("has the worst future", RED, 5, arrow=False)
_MEAN = Stroke("mean", INK, 0.9, arrow=False)
_PLANNED = Stroke("in the plan", ORANGE, 0.9, dashed=True, arrow=False)
_GRID = Stroke("", FAINT, 0.4, arrow=False)


class Bar(NamedTuple):
    """The chance of one value, or of the values in a range of this `width` around it."""

    value: float
    width: float
    chance: float
    name: str
    is_worst: bool


class Panel(NamedTuple):
    title: str
    sentence: str
    bars: list[Bar]
    mean: float
    planned: float


class Spreads(NamedTuple):
    """What the figure shows: a panel for each quantity that differs between the futures."""

    title: str
    panels: list[Panel]

    @classmethod
    def of(cls, model: Model, distinct: Distinct) -> Self:
        every = outlook(model, distinct.design).spreads
        shown = [s for s in every if s.varies and np.isfinite(s.values).all()]
        panels = [
            Panel(s.name, in_a_sentence(model, s), _bars(model, s), s.mean, s.values[0])
            for s in [s for s in shown if not s.is_comparison][:_MOST_PANELS]
        ]
        return cls(f"Design {distinct.id} over {extent(model)}", panels)


def _bars(model: Model, spread: Spread) -> list[Bar]:
    """Return a bar for each value where they are few, and otherwise a histogram."""
    alike: dict[float, list[int]] = {}
    low, high = spread.ends
    few = len({spread.values[n] for n in spread.likely}) <= _BINS / 2
    width = 0.0 if few else (high - low) / _BINS
    for n in spread.likely:
        value = spread.values[n]
        middle = value if few else low + (min((value - low) // width, _BINS - 1) + 0.5) * width
        alike.setdefault(middle, []).append(n)
    futures, worst = futures_of(model).every, spread.worst_first[0] if spread.harm else None
    return [
        Bar(
            value,
            width,
            sum(spread.chances[n] for n in places),
            listed((futures[n].name for n in places), most=2) if few else "",
            worst in places,
        )
        for value, places in alike.items()
    ]


def draw_spreads(spreads: Spreads) -> Figure:
    canvas = Canvas(_WIDTH, 46 + _PANEL * len(spreads.panels))
    canvas.heading(spreads.title)
    for n, panel in enumerate(spreads.panels):
        _draw_panel(canvas, panel, 34 + n * _PANEL)
    has_worst = any(bar.is_worst for panel in spreads.panels for bar in panel.bars)
    strokes = [_LIKELY, *[_WORST] * has_worst, _MEAN, _PLANNED]
    canvas.legend(34 + _PANEL * len(spreads.panels), strokes)
    return canvas.figure


def _draw_panel(canvas: Canvas, panel: Panel, top: float) -> None:
    room, base = _WIDTH - 2 * MARGIN, top + 44 + _HEIGHT
    canvas.text(MARGIN, top, shortened(panel.title, room, 8, bold=True), 8, bold=True)
    canvas.text(MARGIN, top + 11, wrapped(panel.sentence.replace("`", ""), room, 7, 2), 7, GREY)
    values = [
        panel.planned,
        *(b.value + side * b.width / 2 for b in panel.bars for side in (-1, 1)),
    ]
    pad = 0.04 * (max(values) - min(values))
    low, high, tallest = min(values) - pad, max(values) + pad, max(b.chance for b in panel.bars)

    def x_of(value: float) -> float:
        return _LEFT + _PLOT * (value - low) / (high - low)

    for share in _ticks(0, tallest, 4):
        y = base - _HEIGHT * share / tallest
        canvas.lines([np.array([(_LEFT, y), (_LEFT + _PLOT, y)])], _GRID)
        canvas.text(_LEFT - 4, y, chance(share), 7, GREY, "right")
    canvas.upright_text(MARGIN + 6, base - _HEIGHT / 2, "Chance", 7)
    for value in (ticks := _ticks(low, high, 6)):
        canvas.lines([np.array([(x_of(value), base), (x_of(value), base + 3)])], _GRID)
        canvas.text(x_of(value), base + 9, number(value, digits_apart(ticks)), 7, GREY, "center")

    taken: list[Box] = []
    for bar in sorted(panel.bars, key=lambda bar: (bar.is_worst, -bar.chance)):
        height, width = max(1, _HEIGHT * bar.chance / tallest), _PLOT * bar.width / (high - low)
        box = Box(x_of(bar.value), base - height / 2, width - 1 if width else 5, height)
        canvas.shapes([box.corners], RED if bar.is_worst else BLUE)
        taken.append(box)
    for value, stroke in (panel.mean, _MEAN), (panel.planned, _PLANNED):
        canvas.lines([np.array([(x_of(value), base), (x_of(value), base - _HEIGHT)])], stroke)
    for bar in sorted(panel.bars, key=lambda bar: (not bar.is_worst, -bar.chance)):
        name = shortened(bar.name, 110, 7)
        width = width_of(name, 7) + 4
        x = min(max(x_of(bar.value), _LEFT + width / 2), _WIDTH - MARGIN - width / 2)
        box = Box(x, base - max(1, _HEIGHT * bar.chance / tallest) - 6, width, 9)
        if name and not any(_overlap(box, other) for other in taken):
            canvas.shapes([box.corners], "white")
            canvas.text(box.x, box.y, name, 7, RED if bar.is_worst else INK, "center")
            taken.append(box)


def _ticks(low: float, high: float, most: int) -> list[float]:
    every = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) for tick in every if low <= tick <= high]


def _overlap(a: Box, b: Box) -> bool:
    return 2 * abs(a.x - b.x) < a.width + b.width and 2 * abs(a.y - b.y) < a.height + b.height
