"""The colours that the figures and the page share."""

from matplotlib.colors import LinearSegmentedColormap

INK, GREY, FAINT = "#1a1a1a", "#5c6470", "#ccd1d8"
BLUE, PALE_BLUE, ORANGE, RED = "#1f5fa8", "#e9f1fa", "#c25e00", "#e8112d"
MET = "#7fb2e5"
FADED = "#e9eaec"  # no shade of the scale is grey

# Lighter all the way, so that it prints in grey, and never so dark that it hides black lines.
SHADES = LinearSegmentedColormap.from_list(
    "goals", ["#3d55c8", "#2b8fdc", "#35bfb8", "#a8d45c", "#fdea3a"]
)
