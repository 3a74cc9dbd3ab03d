"""Draws one goal against another. No line joins the dots, as there may be no design between
them."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from codemr_lang.phrases import digits_apart, number
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Points, Stroke
from codemr_lang.reporting.figures.colours import BLUE, FAINT, GREY, INK, ORANGE, RED
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.pair_plots import Axis, Dot, Pairs, Rates
from codemr_lang.results.isom import is_constant

_MOST_LABELS, _MOST_RATE_LABELS = 30, 12
_OVERLAP = 4
_SIDES = (1, -1), (-1, 1), (1, 1), (-1, -1), (0, -1), (0, 1), (1, 0), (-1, 0)
_BELOW, _RATES = 40, 100
_WIDE = 30  # rates that differ by more than this factor get a logarithmic scale
_MISSES, _ONCE_RELAXED = "#9aa3af", "#4fb3a9"
_GRID = Stroke("", "#eceef1", 0.5, arrow=False)
_LIMIT = Stroke("Limit", RED, 0.9, dashed=True, arrow=False)
_RELAXED = Stroke("Relaxed limit", _ONCE_RELAXED, 0.9, dashed=True, arrow=False)


class _Scale(NamedTuple):
    low: float
    high: float
    ticks: dict[float, str]

    def shares(self, values: Sequence[float]) -> Points:
        return np.asarray((np.array(values, float) - self.low) / (self.high - self.low))


class _Look(NamedTuple):
    marker: str
    colour: str
    hollow: bool = False


def draw_pairs(shown: Pairs) -> Figure:
    alone = len(shown.panels) == 1
    columns = min(3, len(shown.panels))
    width, height = (400, 250) if alone else (150, 135)
    scales = [
        [_scale(axis.values, axis.limits + axis.relaxed, 8 if alone else 5) for axis in panel]
        for panel in shown.panels
    ]
    rate_scale = shown.rates and _rate_scale([rate for _, rate in shown.rates.steps])
    upright = [up for up, _ in scales] + ([rate_scale[0]] if rate_scale else [])
    left = 20 + max(width_of(text, 7) for scale in upright for text in scale.ticks.values())
    pitch = left + width + 12
    room = columns * pitch
    notes = [line for note in shown.notes for line in wrapped(note, room, 7.5, 3)]
    key = _key(shown, room)
    top = MARGIN + 23 + 10 * len(notes) + 11 * len(key)
    bottom = top + math.ceil(len(scales) / columns) * (height + _BELOW)
    canvas = Canvas(room + 2 * MARGIN, bottom + (_RATES + _BELOW + 22 if shown.rates else 0))
    canvas.heading(shown.title, notes)
    _legend(canvas, top - 14 - 11 * (len(key) - 1), key)

    for n, (panel, (up, across)) in enumerate(zip(shown.panels, scales, strict=True)):
        row, column = divmod(n, columns)
        x, y = MARGIN + column * pitch + left, top + row * (height + _BELOW)
        box = Box(x + width / 2, y + height / 2, width, height)
        _frame(canvas, box, left, (up, across), [f"{a.name} ({a.aim})" for a in panel])
        _limits(canvas, box, panel, (up, across))
        places = _places(box, across.shares(panel[1].values), up.shares(panel[0].values))
        _dots(canvas, places, shown.dots, min(5.5 if alone else 4, max(1.2, 300 / len(places))))
        if alone or len(places) <= _MOST_RATE_LABELS:
            _labels(canvas, box, places, shown.dots)
        if shown.rates and rate_scale:
            caption = f"The rate of exchange between neighbours. {shown.rates.meaning}"
            canvas.text(MARGIN, bottom, wrapped(caption, room, 7.5, 2), 7.5, GREY)
            box = Box(box.x, bottom + 20 + _RATES / 2, width, _RATES)
            name = shown.rates.name + " (log)" * rate_scale[1]
            _frame(canvas, box, left, (rate_scale[0], across), [name, panel[1].name])
            _rates(canvas, box, shown.rates, across.shares(panel[1].values), *rate_scale)
    return canvas.figure


def _scale(values: Sequence[float], limits: Sequence[float], count: int) -> _Scale:
    """Fit an axis to the values and any near limit. A far one would squeeze the designs
    together."""
    low, high = min(values), max(values)
    if is_constant(low, high):
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    ends = [low, high, *(x for x in limits if 2 * low - high <= x <= 2 * high - low)]
    margin = 0.07 * (max(ends) - min(ends))
    low, high = min(ends) - margin, max(ends) + margin
    every = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [0.0 if abs(t) < 1e-9 * margin else float(t) for t in every if low <= t <= high]
    digits = digits_apart(ticks)
    return _Scale(low, high, {tick: number(tick, digits) for tick in ticks})


def _rate_scale(rates: Sequence[float]) -> tuple[_Scale, bool]:
    """Return the axis for the rates of exchange, and whether it is logarithmic."""
    if not 0 < _WIDE * min(rates) < max(rates):
        return _scale([0, 1.1 * max(rates)], (), 4), False
    low, high = math.log10(min(rates)), math.log10(max(rates))
    low, high = low - 0.1 * (high - low), high + 0.18 * (high - low)
    powers = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 6))
    return _Scale(low, high, {power: number(10.0**power) for power in powers}), True


def _places(box: Box, across: Points | float, up: Points | float) -> Points:
    x, y = box.x + (across - 0.5) * box.width, box.y - (up - 0.5) * box.height
    return np.column_stack(np.broadcast_arrays(x, y))


def _rules(box: Box, ups: Points, acrosses: Points) -> list[Points]:
    ends = np.array([0.0, 1.0])
    level = [_places(box, ends, up) for up in ups if 0 <= up <= 1]
    return level + [_places(box, across, ends) for across in acrosses if 0 <= across <= 1]


def _frame(
    canvas: Canvas, box: Box, left: float, scales: tuple[_Scale, _Scale], names: Sequence[str]
) -> None:
    ups, acrosses = (scale.shares(list(scale.ticks)) for scale in scales)
    canvas.lines(_rules(box, ups, acrosses), _GRID)
    canvas.shapes([box.corners], "none", FAINT)
    for (x, y), text in zip(_places(box, 0.0, ups), scales[0].ticks.values(), strict=True):
        canvas.text(x - 3, y, text, 7, GREY, "right")
    free = -math.inf
    for (x, y), text in zip(_places(box, acrosses, 0.0), scales[1].ticks.values(), strict=True):
        if x - (half := width_of(text, 7) / 2 + 2) > free:
            canvas.text(x, y + 7, text, 7, GREY, "center")
            free = x + half
    start, foot = box.x - box.width / 2, box.y + box.height / 2
    canvas.upright_text(start - left + 10, box.y, shortened(names[0], box.height + 24, 7.5), 7.5)
    canvas.text(box.x, foot + 19, shortened(names[1], box.width + 24, 7.5), 7.5, GREY, "center")


def _limits(canvas: Canvas, box: Box, axes: Sequence[Axis], scales: Sequence[_Scale]) -> None:
    both = list(zip(axes, scales, strict=True))
    canvas.lines(_rules(box, *(scale.shares(axis.limits) for axis, scale in both)), _LIMIT)
    canvas.lines(_rules(box, *(scale.shares(axis.relaxed) for axis, scale in both)), _RELAXED)


def _look(dot: Dot) -> _Look:
    marker = "s" if dot.searched else "D" if dot.dent else "o"
    colour = _ONCE_RELAXED if dot.relaxed else ORANGE if dot.dent else BLUE
    return _Look(marker, colour if dot.within else _MISSES, dot.unproven)


def _dots(canvas: Canvas, places: Points, dots: Sequence[Dot], size: float) -> None:
    looks = list(map(_look, dots))
    for look in sorted(set(looks), key=lambda x: (x.colour != _MISSES, x.marker, x.hollow)):
        own = places[[other == look for other in looks]]
        canvas.dots(own, size * (1 if look.marker == "o" else 0.8), *look)


def _labels(canvas: Canvas, box: Box, places: Points, dots: Sequence[Dot]) -> None:
    """Label the dots, or of many only the ends. Dots that overlap share a label, which stands only
    where no other dot is nearly as close."""
    labels = [dot.label for dot in dots]
    if len(dots) > _MOST_LABELS:
        places, labels = places[[0, -1]], [labels[0], labels[-1]]
    written, named = np.empty((0, 2)), np.zeros(len(labels), bool)
    for at, dot in enumerate(places):
        if named[at]:
            continue
        own = ~named & (np.hypot(*(places - dot).T) < _OVERLAP)
        named |= own
        shared = list(compress(labels, own))
        text = ", ".join(shared[:3]) + "…" * (len(shared) > 3)
        half = np.array([width_of(text, 6.5) / 2, 2.5])
        for side in _SIDES:
            place = dot + np.multiply(side, half + 4.5 / math.hypot(*side))
            inside = abs(place[0] - box.x) + half[0] < box.width / 2 + 2
            if inside and _clear(place, half, places[~own], 7) and _clear(place, half, written, 5):
                canvas.text(place[0], place[1], text, 6.5, INK, "center")
                along = np.outer(np.linspace(-1, 1, 7), (half[0], 0))
                written = np.vstack([written, place + along])
                break


def _clear(centre: Points, half: Points, others: Points, gap: float) -> bool:
    """Whether a box keeps this far from all the other points."""
    return bool((np.hypot(*np.maximum(np.abs(others - centre) - half, 0).T) > gap).all())


def _rates(
    canvas: Canvas, box: Box, rates: Rates, across: Points, scale: _Scale, logarithmic: bool
) -> None:
    """Draw each rate as a bar that spans the two designs that it compares."""
    ups = scale.shares([math.log10(rate) if logarithmic else rate for _, rate in rates.steps])
    bars = [
        _places(box, across[at - 1 : at + 1], up)
        for (at, _), up in zip(rates.steps, ups, strict=True)
    ]
    canvas.lines(bars, Stroke("", INK, 1.1, arrow=False))
    canvas.dots(np.array([bar.mean(axis=0) for bar in bars]), 1.6, "o", INK)
    for bar, (_, rate) in zip(bars, rates.steps, strict=True):
        text, (x, y) = number(rate, 3), bar.mean(axis=0)
        if len(bars) <= _MOST_RATE_LABELS and width_of(text, 6.5) < np.ptp(bar[:, 0]):
            canvas.text(x, y - 6, text, 6.5, INK, "center")


def _key(shown: Pairs, room: float) -> list[dict[str, _Look | Stroke]]:
    """Return the legend's entries for what is drawn, in lines that fit the width."""
    dots, axes = shown.dots, [axis for panel in shown.panels for axis in panel]
    plain = [d for d in dots if d.within and not d.relaxed]
    others = [d for d in dots if d.relaxed or not d.within]
    dent = "No weighting reaches it"
    plain_dent = f"Satisficing, and {dent.lower()}" if shown.limited else dent
    entries: list[tuple[str, _Look | Stroke, bool]] = [
        ("Satisficing" if shown.limited else "Design", _Look("o", BLUE), bool(plain)),
        ("Only with relaxed limits", _Look("o", _ONCE_RELAXED), any(d.relaxed for d in dots)),
        (plain_dent, _Look("D", ORANGE), any(d.dent for d in plain)),
        (dent, _Look("D", INK), any(d.dent for d in others)),
        ("Misses a limit", _Look("o", _MISSES), not all(d.within for d in dots)),
        ("Searched", _Look("s", INK), any(d.searched for d in dots)),
        ("Unproven", _Look("o", INK, hollow=True), any(d.unproven for d in dots)),
        (_LIMIT.meaning, _LIMIT, any(axis.limits for axis in axes)),
        (_RELAXED.meaning, _RELAXED, any(axis.relaxed for axis in axes)),
    ]
    lines: list[dict[str, _Look | Stroke]] = [{}]
    for meaning, look, used in entries:
        if used:
            if sum(map(_key_width, [*lines[-1], meaning])) > room:
                lines.append({})
            lines[-1][meaning] = look
    return lines


def _key_width(meaning: str) -> float:
    return 24 + width_of(meaning, 7)


def _legend(canvas: Canvas, top: float, key: list[dict[str, _Look | Stroke]]) -> None:
    for n, line in enumerate(key):
        x, y = float(MARGIN), top + 11 * n
        for meaning, look in line.items():
            if isinstance(look, Stroke):
                canvas.lines([np.array([(x, y), (x + 12, y)])], look)
            else:
                canvas.dots(np.array([(x + 8, y)]), 4.5, *look)
            canvas.text(x + 14, y, meaning, 7)
            x += _key_width(meaning)
