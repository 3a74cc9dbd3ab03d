"""The figures of a run, and their PNG and SVG files."""

from codemr_lang.reporting.figures.catalogue import MOST_NETWORKS, drawings
from codemr_lang.reporting.figures.files import render
from codemr_lang.reporting.figures.press import Press

__all__ = ["MOST_NETWORKS", "Press", "drawings", "render"]
