"""Flattens the part of the Earth in which a network lies."""

import math
from typing import NamedTuple, Self

import numpy as np

from codemr_lang.reporting.figures.canvas import Points

_RADIUS = 6371.0  # km
_WIDEST, _TALLEST = 100, 70  # degrees: beyond these, a cone bends a map more than it helps
_LEAST_TAPER = 0.1


class Projection(NamedTuple):
    """Albers's equal-area cone for a region. With a `taper` of 0 it is the equirectangular
    projection, for the tropics and for several continents. `parallel` is true to scale."""

    meridian: float
    parallel: float
    taper: float
    is_wide: bool

    @classmethod
    def around(cls, places: Points) -> Self:
        """Centre it opposite the widest gap in longitude, wherever the date line may be."""
        east = np.sort(places[:, 0] % 360)
        gaps = np.diff(east, append=east[0] + 360)
        meridian = float(east[gaps.argmax()] + gaps.max() / 2) % 360 - 180
        south, north = float(places[:, 1].min()), float(places[:, 1].max())
        if 360 - gaps.max() > _WIDEST or north - south > _TALLEST:
            return cls(meridian, min(max(round((south + north) / 2), -45), 45), 0.0, True)
        low, high = south + (north - south) / 6, north - (north - south) / 6
        taper = (math.sin(math.radians(low)) + math.sin(math.radians(high))) / 2
        if abs(taper) < _LEAST_TAPER:
            return cls(meridian, (south + north) / 2, 0.0, False)
        return cls(meridian, low, taper, False)

    def of_places(self, places: Points) -> Points:
        east = (places[:, 0] - self.meridian + 180) % 360 - 180
        return self.km(east, places[:, 1])

    def km(self, east: Points, north: Points) -> Points:
        """Return x and y in km, for degrees east of the meridian and north of the equator."""
        east, north, true = np.radians(east), np.radians(north), math.radians(self.parallel)
        if not (taper := self.taper):
            return np.column_stack([_RADIUS * east * math.cos(true), _RADIUS * north])
        square = math.cos(true) ** 2 + 2 * taper * (math.sin(true) - np.sin(north))
        reach, turn = _RADIUS * np.sqrt(np.maximum(square, 0)) / taper, taper * east
        return np.column_stack([reach * np.sin(turn), -reach * np.cos(turn)])

    @property
    def scale_holds(self) -> str:
        """Where a scale bar is right, if that is not all over the map."""
        side = "N" if self.parallel > 0 else "S" if self.parallel else ""
        return f" along {abs(self.parallel):g}°{side}" * self.is_wide
