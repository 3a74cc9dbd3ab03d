"""Draws designs against disruptions: the share of deliveries at once, and after recovery."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from codemr_lang.phrases import percent
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas
from codemr_lang.reporting.figures.colours import GREY, INK, SHADES
from codemr_lang.reporting.figures.lettering import shortened, width_of

_MOST_ROWS = 40
_CELL, _ROW, _GAP, _TOP = 30, 13, 16, 70
_UNUSED = "#f1f2f4"


def draw_stress(designs: Sequence[Stressed]) -> Figure:
    """Draw a column for each design and a row for each loss: nodes, then edges, worst first."""
    cells = [{" and ".join(d.lost): d for d in design.disruptions} for design in designs]
    every = sorted(
        (d for design in designs for d in design.disruptions), key=lambda d: d.recovered or 0
    )
    names = list(dict.fromkeys(" and ".join(d.lost) for d in every))
    labels = {
        name: shortened(name.replace("<->", "↔").replace("->", "→"), 170, 7.5)
        for name in names[:_MOST_ROWS]
    }
    has_flows = designs[0].planned is not None
    panels = ["At once", "After recovery"] if has_flows else ["Nodes cut off"]
    left = MARGIN + max(width_of(label, 7.5) for label in [*labels.values(), "Design"]) + 6
    pitch = max(len(designs) * _CELL, 64) + _GAP
    note = "Per cent of planned deliveries. " * has_flows + "Grey: not in the design."
    if has_flows and any(d.goals is None for column in cells for d in column.values()):
        note += " ×: no plan."
    note += " Letters: searched designs." * any(isinstance(design.id, str) for design in designs)
    if len(names) > len(labels):
        note += f" {len(labels)} of {len(names):,} losses: nodes, then edges, worst first."

    width = max(left + len(panels) * pitch - _GAP, MARGIN + width_of(note, 7.5), 220) + MARGIN
    canvas = Canvas(width, _TOP + len(labels) * _ROW + MARGIN)
    canvas.heading(f"{designs[0].network} under disruption", note)
    canvas.text(left - 6, _TOP - 8, "Design", 7.5, GREY, "right")
    for row, label in enumerate(labels.values()):
        canvas.text(left - 6, _TOP + (row + 0.5) * _ROW, label, 7.5, align="right")
    for panel, title in enumerate(panels):
        canvas.text(left + panel * pitch, _TOP - 22, title, 8.5, bold=True)
        for n, (design, column) in enumerate(zip(designs, cells, strict=True)):
            x = left + panel * pitch + (n + 0.5) * _CELL
            canvas.text(x, _TOP - 8, str(design.id), 7.5, align="center")
            _column(canvas, x, [column.get(name) for name in labels], recovered=bool(panel))
    return canvas.figure


def _share(disruption: Disruption, recovered: bool) -> float:
    if disruption.recovered is None:  # a network without flows is either whole or not
        return float(not disruption.cut_off)
    return disruption.recovered if recovered else disruption.immediate or 0.0


def _column(
    canvas: Canvas, x: float, disruptions: Sequence[Disruption | None], recovered: bool
) -> None:
    boxes = [Box(x, _TOP + (row + 0.5) * _ROW, _CELL, _ROW) for row in range(len(disruptions))]
    shares = [_share(d, recovered) if d else None for d in disruptions]
    fills = [_UNUSED if share is None else SHADES(float(share)) for share in shares]
    canvas.shapes([box.corners for box in boxes], fills, "white")
    for box, disruption, share in zip(boxes, disruptions, shares, strict=True):
        if disruption and share is not None:
            text = "×" if recovered and disruption.goals is None else percent(share)[:-1]
            text = str(len(disruption.cut_off)) if disruption.recovered is None else text
            canvas.text(box.x, box.y, text, 7, "white" if share < 0.2 else INK, "center")
