"""A polynomial that was fitted to a table, and how well it fits."""

from typing import NamedTuple


class Input(NamedTuple):
    """One input of a fit, which uses (input - centre) / scale: from -1 to 1 over the data."""

    name: str
    centre: float
    scale: float


class Fit(NamedTuple):
    """A fitted polynomial, with a coefficient in `terms` for each product of input positions.
    `error` is the root mean square error at a row that is left out, if each row can be."""

    name: str
    shape: str
    inputs: tuple[Input, ...]
    terms: dict[tuple[int, ...], float]
    rows: int
    r_squared: float
    error: float | None
