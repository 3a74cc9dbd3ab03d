"""A surface to draw on, in points from its top left corner. It is quicker than matplotlib's
axes."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from codemr_lang.reporting.figures.colours import GREY, INK
from codemr_lang.reporting.figures.files import render
from codemr_lang.reporting.figures.lettering import LEADING, font, printable, shortened, width_of

Points = NDArray[np.float64]

MARGIN = 10


class Box(NamedTuple):
    """A rectangle around its centre."""

    x: float
    y: float
    width: float
    height: float

    @property
    def corners(self) -> Points:
        signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        return np.asarray((self.x, self.y) + signs * (self.width / 2, self.height / 2))


class Stroke(NamedTuple):
    """How a kind of line is drawn, and what the legend says of it."""

    meaning: str
    colour: str
    width: float = 1.0
    dashed: bool = False
    arrow: bool = True


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Give a notebook the picture. It shows a plain figure only once pyplot has been used."""
        return render(self, "png")


class Canvas:
    """A figure of a fixed size, on which what is drawn later lies on top."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = _Figure((width / 72, height / 72), facecolor="white")
        self._width = width
        self.figure.set_layout_engine("none")
        flip = Affine2D().scale(1, -1).translate(0, height).scale(1 / 72)
        self._points = flip + self.figure.dpi_scale_trans

    def _add(self, artist: Artist) -> None:
        artist.set(transform=self._points, zorder=1, clip_on=False)
        self.figure.add_artist(artist)

    def text(
        self,
        x: float,
        y: float,
        lines: str | Sequence[str],
        size: float,
        colour: str = INK,
        align: Literal["left", "center", "right"] = "left",
        bold: bool = False,
    ) -> None:
        """Write one line or several. `y` is the middle of the first."""
        for row, line in enumerate([lines] if isinstance(lines, str) else lines):
            baseline = y + size * (0.36 + row * LEADING)
            self._write(x, baseline, line, fontproperties=font(size, bold), color=colour, ha=align)

    def heading(self, title: str, notes: str | Sequence[str] = ()) -> None:
        """Write the figure's title, cut to its width, and lines of notes under it."""
        title = shortened(title, self._width - 2 * MARGIN, 10, bold=True)
        self.text(MARGIN, MARGIN + 3, title, 10, bold=True)
        self.text(MARGIN, MARGIN + 16, notes, 7.5, GREY)

    def upright_text(self, x: float, y: float, line: str, size: float, bold: bool = False) -> None:
        """Write a line that reads upwards, centred on `y` and with its baseline at `x`."""
        turn = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
        self._write(x, y, line, fontproperties=font(size, bold), color=GREY, **turn)

    def _write(self, x: float, y: float, line: str, **style: Any) -> None:
        """Add a line of text, which is never read as mathematics, since it may be a user's."""
        if line:
            self._add(Text(x, y, printable(line), parse_math=False, usetex=False, **style))

    def shapes(
        self, outlines: Sequence[Points] | Points, fill: Any, edge: Any = "none", width: float = 0.6
    ) -> None:
        if len(outlines):
            paint: dict[str, Any] = {"facecolors": fill, "edgecolors": edge, "linewidths": width}
            self._add(PolyCollection(list(outlines), **paint))

    def dots(
        self, places: Points, size: float, marker: str, colour: str, hollow: bool = False
    ) -> None:
        fill = "white" if hollow else colour
        paint: dict[str, Any] = {"mec": colour, "mfc": fill, "mew": size / 7}
        self._add(Line2D(places[:, 0], places[:, 1], ls="none", marker=marker, ms=size, **paint))

    def paths(self, paths: Sequence[Path], fill: Any) -> None:
        if paths:
            self._add(PathCollection(paths, facecolors=fill, edgecolors="none"))

    def lines(
        self,
        routes: Sequence[Points],
        stroke: Stroke,
        widths: Sequence[float] | None = None,
        head: float = 1.0,
    ) -> None:
        """Draw lines of one kind. Below 1, `head` shrinks the arrowheads of the thin ones."""
        if not routes:
            return
        widths = widths or [stroke.width] * len(routes)
        heads = []
        if stroke.arrow:
            lengths = [4.5 * head + 1.5 * width for width in widths]
            routes, heads = map(list, zip(*map(_arrow, routes, lengths), strict=True))
        style: Any = (0, (4, 2.5)) if stroke.dashed else "solid"
        self._add(LineCollection(routes, colors=stroke.colour, linewidths=widths, linestyles=style))
        self.shapes(heads, stroke.colour, "white", 0.3)

    def legend(self, y: float, strokes: Sequence[Stroke], x: float = MARGIN) -> None:
        for stroke in strokes:
            self.lines([np.array([(x, y), (x + 24, y)])], stroke)
            self.text(x + 28, y, stroke.meaning, 7)
            x += legend_width([stroke])


def legend_width(strokes: Sequence[Stroke]) -> float:
    return sum(40 + width_of(stroke.meaning, 7) for stroke in strokes)


def _arrow(route: Points, length: float) -> tuple[Points, Points]:
    """Return an arrow's line, stopped short so that it does not blunt the tip, and its head."""
    tip = route[-1]
    clear = np.hypot(*(route - tip).T) > length
    shaft = route[: clear.nonzero()[0].max(initial=0) + 1]
    back = (shaft[-1] - tip) * length / np.hypot(*(shaft[-1] - tip))
    side = 0.38 * np.array([-back[1], back[0]])
    head = np.array([tip, tip + back + side, tip + back - side])
    return np.vstack([shaft, tip + 0.9 * back]), head
