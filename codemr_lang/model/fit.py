"""A polynomial that was fitted to a table, and how well it fits."""

from typing import NamedTuple


class Input(NamedTuple):
    """The polynomial is in (input - centre) / scale, which runs from -1 to 1 over the data."""

    name: str
    centre: float
    scale: float


class Fit(NamedTuple):
    """`terms` has a coefficient for each product of inputs, which are given by position. `error`
    is the root mean square error at a row that is left out, or None if a row cannot be spared."""

    name: str
    shape: str
    inputs: tuple[Input, ...]
    terms: dict[tuple[int, ...], float]
    rows: int
    r_squared: float
    error: float | None
