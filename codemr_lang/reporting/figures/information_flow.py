"""Draws the model's levels and groups, and what each group reads from the others."""

from typing import NamedTuple, Self

from matplotlib.figure import Figure

from codemr_lang.model.declaration import Group
from codemr_lang.model.model import Model
from codemr_lang.reporting.figures.canvas import MARGIN, Box, Canvas, Stroke
from codemr_lang.reporting.figures.colours import BLUE, GREY, INK, ORANGE
from codemr_lang.reporting.figures.flow_layout import LABEL_SIZE, Arrow, FlowLayout, box_widths
from codemr_lang.reporting.figures.lettering import LEADING, shortened, wrapped

_BAND = "#eef1f5"
_WITHIN = Stroke("within a level", INK)
_BETWEEN = Stroke("between levels", INK, dashed=True)
_SHARED = Stroke("shared variable", ORANGE, 1.4)
_SIZE, _LINE, _INDENT, _TITLE = 7.5, 7.5 * LEADING, 36, 19
_MOST_NAMES, _MOST_GOALS = 12, 8


class Diagram(NamedTuple):
    """What the diagram shows. `reads` has the names that pass, by source, reader and sharing."""

    title: str
    levels: dict[int, str]
    variables: dict[Group, list[str]]
    goals: dict[Group, list[str]]
    reads: dict[tuple[Group, Group, bool], list[str]]

    @classmethod
    def of(cls, model: Model) -> Self:
        found = dict.fromkeys((v.declaration.group, v.declaration.name) for v in model.variables)
        reads: dict[tuple[Group, Group, bool], list[str]] = {}
        for source, reader, name, kind in dict.fromkeys(model.flows):
            if source != reader:
                reads.setdefault((source, reader, kind == "shared variable"), []).append(name)
        variables = {g: [name for owner, name in found if owner == g] for g in model.groups}
        goals = {
            group: [f"{g.name}  {g.description}".strip() for g in model.goals if g.group == group]
            for group in model.groups
        }
        return cls(model.title, model.levels, variables, goals, reads)


def draw_information_flow(diagram: Diagram) -> Figure:
    levels = sorted({group.level for group in diagram.goals})
    rows = [[group for group in diagram.goals if group.level == level] for level in levels]
    contents = {
        group: _contents(diagram, group, width - _INDENT - 6)
        for row, width in zip(rows, box_widths(rows), strict=True)
        for group in row
    }
    lines = {group: sum(map(len, parts.values())) for group, parts in contents.items()}
    heights = [_TITLE + 12 + _LINE * max(2, *(lines[group] for group in row)) for row in rows]
    arrows = [Arrow.of(*key, _names(names)) for key, names in diagram.reads.items()]
    layout = FlowLayout(rows, heights, arrows)

    canvas = Canvas(layout.right + MARGIN, layout.height + 28)
    canvas.heading(": ".join(filter(None, ["Information flow", diagram.title])))
    width = layout.right - MARGIN
    for level, (top, bottom) in zip(levels, layout.bands, strict=True):
        band = Box(MARGIN + width / 2, (top + bottom) / 2, width, bottom - top)
        _draw_band(canvas, band, level, diagram.levels.get(level, ""))
    for group, box in layout.boxes.items():
        _draw_group(canvas, box, group, contents[group])
    for arrow, (route, _) in zip(arrows, layout.routes, strict=True):
        dashed = arrow.source.level != arrow.reader.level
        canvas.lines([route], (_SHARED if arrow.shared else _WITHIN)._replace(dashed=dashed))
    for arrow, (_, label) in zip(arrows, layout.routes, strict=True):
        within = arrow.source.level == arrow.reader.level
        canvas.shapes([label.corners], _BAND if within else "white")
        y = label.y - (len(arrow.lines) - 1) * LEADING * LABEL_SIZE / 2
        canvas.text(label.x, y, arrow.lines, LABEL_SIZE, ORANGE if arrow.shared else INK, "center")
    canvas.legend(layout.height + 15, [_WITHIN, _BETWEEN, _SHARED])
    return canvas.figure


def _some(names: list[str], most: int) -> list[str]:
    return names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]


def _names(names: list[str]) -> str:
    return ", ".join(_some(names, _MOST_NAMES))


def _contents(diagram: Diagram, group: Group, width: float) -> dict[str, list[str]]:
    return {
        "Find": wrapped(_names(diagram.variables[group]), width, _SIZE, 5),
        "Goals": [shortened(g, width, _SIZE) for g in _some(diagram.goals[group], _MOST_GOALS)],
    }


def _draw_band(canvas: Canvas, band: Box, level: int, title: str) -> None:
    """Draw a level's band. Its name reads upwards along the left edge, where no arrow runs."""
    canvas.shapes([band.corners], _BAND)
    name = shortened(f"Level {level}", band.height - 6, 8, bold=True)
    canvas.upright_text(MARGIN + 12, band.y, name, 8, bold=True)
    for at, line in enumerate(wrapped(title, band.height - 6, 7, 2)):
        canvas.upright_text(MARGIN + 23 + 9 * at, band.y, line, 7)


def _draw_group(canvas: Canvas, box: Box, group: Group, contents: dict[str, list[str]]) -> None:
    left, top = box.corners[0]
    canvas.shapes([box.corners], "white", BLUE, 0.8)
    canvas.shapes([box._replace(y=top + _TITLE / 2, height=_TITLE).corners], BLUE)
    name = ": ".join(filter(None, [group.name, group.title]))
    name = shortened(name, box.width - 12, 8.5, bold=True)
    canvas.text(left + 6, top + _TITLE / 2, name, 8.5, "white", bold=True)
    y = top + _TITLE + 9
    for heading, lines in contents.items():
        if lines:
            canvas.text(left + 6, y, heading, _SIZE, GREY)
            canvas.text(left + _INDENT, y, lines, _SIZE)
            y += _LINE * len(lines) + 3
