"""Turns figures into the bytes of PNG and SVG files, the same on every run."""

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from io import BytesIO
from typing import Any, Literal, NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure

from codemr_lang.reporting.figures.lettering import missing_glyphs_ignored
from codemr_lang.solving.workers.pool import Pool

_DPI, _LARGE_DPI = 200, 150
_PAGE = 8.5 * 11
"""Square inches. A larger figure is shrunk for print, and its pixels take most of its time."""
_MOST_PIXELS = 30_000_000
_LONGEST_SIDE = 30_000
_WORTH_A_PROCESS = 8  # figures: a process takes a second to start
_MOST_PROCESSES = 3

# These have no argument of their own, so they are set for the length of one call.
_SETTINGS: dict[Any, Any] = {
    "svg.hashsalt": "msn",  # otherwise the ids are random
    "svg.fonttype": "none",  # text can be searched and edited, and shows in any alphabet
    "savefig.bbox": "standard",
    "savefig.transparent": False,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Creator": None, "Date": None}},
}


def render(figure: Figure, format: Literal["png", "svg"]) -> bytes:
    width, height = figure.get_size_inches()
    wanted = _DPI if width * height <= _PAGE else _LARGE_DPI
    by_area = math.sqrt(_MOST_PIXELS / (width * height))
    dpi = min(wanted, by_area, _LONGEST_SIDE / max(width, height))
    file = BytesIO()
    with rc_context(_SETTINGS), missing_glyphs_ignored():
        figure.savefig(file, format=format, dpi=dpi, facecolor="white", **_OPTIONS[format])
    return file.getvalue()


class _Drawing(NamedTuple):
    stem: str
    draw: Callable[[], Figure]

    def run(self, engine: None) -> dict[str, bytes]:
        figure = self.draw()
        return {f"{self.stem}.{ending}": render(figure, ending) for ending in ("png", "svg")}


@contextmanager
def rendering(
    drawings: Mapping[str, Callable[[], Figure]], jobs: int
) -> Iterator[Callable[[], dict[str, bytes]]]:
    """Start on many figures in subprocesses, while the caller does other work. This gives a
    function that draws the rest, and returns all the files by name."""
    results = {_Drawing(*item): Future[Any]() for item in drawings.items()}

    def files() -> dict[str, bytes]:
        pool.work_off()
        found: dict[str, bytes] = {}
        for drawing, result in results.items():
            failed = isinstance(result.result(), Exception)
            found |= drawing.run(None) if failed else result.result()
        return found

    with closing(Pool(None, jobs, modules=[__name__])) as pool:
        for drawing, result in results.items():
            pool.submit(drawing, 0, result.set_result)
        with suppress(RuntimeError):  # if none can start, this process does it all
            for _ in range(min(jobs - 1, len(drawings) // _WORTH_A_PROCESS, _MOST_PROCESSES)):
                pool.add_worker()
        yield files
