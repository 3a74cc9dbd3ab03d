"""A figure as the bytes of a file, the same on every run."""

import math
from io import BytesIO
from typing import Any, Literal

from matplotlib import rc_context
from matplotlib.figure import Figure

from codemr_lang.reporting.figures.lettering import missing_glyphs_ignored

_DPI, _LARGE_DPI = 200, 150
_PAGE = 8.5 * 11
"""Square inches. A larger figure is shrunk for print, and its pixels take most of its time."""
_MOST_PIXELS = 30_000_000
_LONGEST_SIDE = 30_000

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
    dpi = min(
        wanted, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height)
    )
    file = BytesIO()
    with rc_context(_SETTINGS), missing_glyphs_ignored():
        figure.savefig(file, format=format, dpi=dpi, facecolor="white", **_OPTIONS[format])
    return file.getvalue()
