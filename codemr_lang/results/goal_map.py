"""A trained iSOM as plain data."""

from dataclasses import dataclass

from codemr_lang.solving.scenario import Id


@dataclass(frozen=True)
class GoalMap:
    """Cells are numbered from 0, row by row; each list has one item a cell, in its own units."""

    rows: int
    columns: int
    positions: list[tuple[float, float]]
    """Centres of the hexagons; neighbours are 1 apart."""
    cell_of: dict[Id, int]
    """The cell of each scenario that has a design."""
    goals: dict[str, list[float]]
    weights: dict[str, list[float]]
    fit: dict[str, float]
    """R² of cell value against true value, for each goal. A scenario's own goals help to choose its
    cell, so this is high even where the weights explain nothing."""
