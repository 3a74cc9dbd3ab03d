"""The figures of a run, and their PNG and SVG files."""

from codemr_lang.reporting.figures.catalogue import MOST_NETWORKS, drawings
from codemr_lang.reporting.figures.files import render, rendering

__all__ = ["MOST_NETWORKS", "drawings", "render", "rendering"]
