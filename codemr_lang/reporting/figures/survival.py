"""Draws each site's time to survive beside its time to recover."""

import math
from typing import NamedTuple, Self

import numpy as np
from matplotlib.figure import Figure

from codemr_lang.model.network import Network
from codemr_lang.phrases import counted
from codemr_lang.questions.stress.harm import ranked
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Stroke
from codemr_lang.reporting.figures.colours import BLUE, FAINT, GREY, INK, RED
from codemr_lang.reporting.figures.lettering import shortened, width_of, wrapped
from codemr_lang.reporting.figures.stress import TOGETHER, undelivered, worst_goal
from codemr_lang.results.results import Results

_MOST_ROWS = 40
_ROW, _BAR, _PLOT = 19, 6, 240
_SURVIVES = Stroke("time to survive", BLUE, _BAR, arrow=False)
_TOO_SHORT = Stroke("time to survive, too short", RED, _BAR, arrow=False)
_RECOVERS = Stroke("time to recover", "#a5adb8", _BAR, arrow=False)
_COLUMNS = "Survives", "Recovers in", "Undelivered", "Worst goal"


class Site(NamedTuple):
    """One row of the figure, with a text for each of its columns."""

    name: str
    survives: int
    lasts: int
    falls_short: bool
    texts: tuple[str, ...]


class Times(NamedTuple):
    """What the figure shows: the sites of one design, the worst loss first."""

    title: str
    note: str
    periods: int
    sites: list[Site]

    @classmethod
    def of(cls, results: Results, network: Network, found: Stressed) -> Self:
        names, periods = set(map(network.node_name, network.nodes)), found.periods or 0
        losses = [one for one in ranked(results, found) if one.loss.name in names]
        sites = [
            Site(
                loss.name,
                loss.survives or 0,
                loss.lasts or 0,
                _falls_short(loss, periods),
                (
                    _survives(loss, periods),
                    str(loss.lasts),
                    undelivered(found, one),
                    worst_goal(one),
                ),
            )
            for one in losses
            for loss in [one.loss]
        ]
        short = sum(site.falls_short for site in sites)
        unsure = sum(
            one.loss.status in ("feasible", "unsolved") and one.loss.fails for one in losses
        )
        notes = [
            f"Design {found.id}. For {short:,} of {counted(len(sites), 'site')}, deliveries fall "
            "short before the site is back.",
            f"For {unsure:,} more, that is not settled." * bool(unsure),
            "The time to survive is the most periods that a loss can last with everything "
            f"delivered. The plan has {counted(periods, 'period')}.",
            "*: the recovery misses a limit." * any(one.misses for one in losses),
            TOGETHER * bool(results.model.game),
            f"These are the worst {_MOST_ROWS}." * (len(sites) > _MOST_ROWS),
        ]
        title = f"{found.network}: time to survive and time to recover"
        return cls(title, " ".join(filter(None, notes)), periods, sites[:_MOST_ROWS])


def _falls_short(loss: Disruption, periods: int) -> bool:
    settled = loss.status in ("optimal", "infeasible")
    return settled and (loss.survives or 0) < min(loss.lasts or 0, periods)


def _survives(loss: Disruption, periods: int) -> str:
    if loss.survives == periods:
        return f"all {periods}"
    if loss.status in ("feasible", "unsolved"):
        return f"≥ {loss.survives}" if loss.survives else "not known"
    return str(loss.survives)


def draw_times(times: Times) -> Figure:
    labels = [shortened(site.name, 150, 7.5, bold=True) for site in times.sites]
    left = MARGIN + max(width_of(label, 7.5, bold=True) for label in labels) + 8
    table = [_COLUMNS, *([shortened(x, 130, 7.5) for x in site.texts] for site in times.sites)]
    widths = [max(width_of(x, 7.5) for x in column) + 14 for column in zip(*table, strict=True)]
    ends = left + _PLOT + np.cumsum(widths)
    notes = wrapped(times.note, ends[-1] - MARGIN, 7.5, 5)
    top = 42 + 10 * len(notes)
    bottom = top + _ROW * len(labels)
    canvas = Canvas(ends[-1] + MARGIN, bottom + 30)
    canvas.heading(times.title, notes)

    step = _PLOT / times.periods
    rows = [(top + (n + 0.5) * _ROW, site) for n, site in enumerate(times.sites)]
    middle, across = (MARGIN + ends[-1]) / 2, ends[-1] - MARGIN + 6
    bands = [Box(middle, y, across, _ROW).corners for y, site in rows if site.falls_short]
    canvas.shapes(bands, "#fdeceb", "white")
    ticks = range(0, times.periods + 1, math.ceil(times.periods / 13))
    lines = [np.array([(left + n * step, top), (left + n * step, bottom)]) for n in ticks]
    canvas.lines(lines, Stroke("", FAINT, 0.4, arrow=False))
    for n in ticks:
        canvas.text(left + n * step, top - 7, str(n), 7, GREY, "center")
    for x, heading in zip(ends, _COLUMNS, strict=True):
        canvas.text(x, top - 7, heading, 7.5, GREY, "right")
    for (y, site), label, texts in zip(rows, labels, table[1:], strict=True):
        stroke, ink = (_TOO_SHORT, RED) if site.falls_short else (_SURVIVES, INK)
        canvas.text(left - 8, y, label, 7.5, ink, "right", bold=site.falls_short)
        for side, time, kind in (-1, site.survives, stroke), (1, site.lasts, _RECOVERS):
            length = max(1, min(time, times.periods) * step)
            bar = Box(left + length / 2, y + side * _BAR / 2, length, _BAR)
            canvas.shapes([bar.corners], kind.colour)
        for x, text in zip(ends, texts, strict=True):
            canvas.text(x, y, text, 7.5, align="right")
    canvas.legend(bottom + 15, [_SURVIVES, *[_TOO_SHORT] * bool(bands), _RECOVERS])
    return canvas.figure
