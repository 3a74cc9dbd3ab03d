"""The interpretable self-organising map (Thole and Ramu, 2020), one map for all goals."""

import math
from collections.abc import Sequence

import numpy as np
from minisom import MiniSom
from numpy.typing import NDArray

from codemr_lang.results.goal_map import GoalMap
from codemr_lang.solving.scenario import Scenario
from codemr_lang.tolerances import NOISE, ROUNDING

Table = NDArray[np.float64]

_FEWEST_SCENARIOS = 4
_SHORTEST_SIDE, _LONGEST_SIDE = 6, 20
_EPOCHS = 30
_FIRST_RADII = 1 / 4, 1 / 3, 1 / 6, 1 / 2, 1 / 8
"""As shares of the longer side. Training ends in a local optimum, so each is tried."""
_MOST_RETRIED = 2_000_000
_LAST_RADIUS = 0.5
_DISTANCES_AT_ONCE = 100_000


class InterpretableSom(MiniSom):  # type: ignore[misc]
    """The first `inputs` columns stay on the plane where they start, so the map cannot fold."""

    def __init__(self, rows: int, columns: int, samples: Table, inputs: int) -> None:
        super().__init__(columns, rows, samples.shape[1], topology="hexagonal", random_seed=0)
        self.samples = samples
        self.inputs = inputs
        self.shape = rows, columns
        x, y = self.get_euclidean_coordinates()
        self.positions: Table = np.column_stack([x.T.ravel(), y.T.ravel()])
        self.cells = self._principal_plane()
        # MiniSom indexes by column, then row. As this is a view, its own methods see the training.
        self._weights = self.cells.reshape(rows, columns, -1).swapaxes(0, 1)

    def _principal_plane(self) -> Table:
        """Two standard deviations each way, with the leading component along the longer side."""
        rows, columns = self.shape
        variances, vectors = np.linalg.eigh(np.atleast_2d(np.cov(self.samples, rowvar=False)))
        cells: Table = np.tile(self.samples.mean(axis=0), (rows * columns, 1))
        sides = sorted(zip((columns, rows), self.positions.T, strict=True), key=lambda s: -s[0])
        for (count, along), variance, vector in zip(
            sides, variances[::-1], vectors.T[::-1], strict=False
        ):
            if count > 1:
                # Rounded, so that noise does not choose the sign where two entries are as large.
                sign = np.sign(vector[np.abs(vector).round(9).argmax()])
                steps = 4 * (along - along.min()) / np.ptp(along) - 2
                cells += np.outer(steps, sign * math.sqrt(max(variance, 0)) * vector)
        return cells

    def nearest_cells(self) -> NDArray[np.intp]:
        """Of each sample, over all columns: |s - c|² is least where s·c - |c|²/2 is greatest."""
        halves = (self.cells**2).sum(axis=1) / 2
        parts = math.ceil(len(self.samples) * len(self.cells) / _DISTANCES_AT_ONCE)
        return np.concatenate(
            [
                (s @ self.cells.T - halves).argmax(axis=1)
                for s in np.array_split(self.samples, parts)
            ]
        )

    def train_responses(self, first_radius: float) -> None:
        """Batch training: each cell's responses become a Gaussian-weighted mean of the samples'."""
        apart = ((self.positions[:, None] - self.positions) ** 2).sum(axis=2)
        responses = self.samples[:, self.inputs :].T
        for radius in np.geomspace(max(first_radius, _LAST_RADIUS), _LAST_RADIUS, _EPOCHS):
            nearest = self.nearest_cells()
            counts = np.bincount(nearest)
            held = counts.nonzero()[0]
            sums = np.column_stack([np.bincount(nearest, column)[held] for column in responses])
            # Measured from the nearest cell that holds a sample, the largest pull is 1, never 0.
            squares = apart[:, held]
            pull = np.exp((squares.min(axis=1, keepdims=True) - squares) / (2 * radius**2))
            self.cells[:, self.inputs :] = pull @ sums / (pull @ counts[held])[:, None]

    def fit(self) -> Table:
        """R² of cell value against true value for each response; 1 for a constant one."""
        errors = ((self.samples - self.cells[self.nearest_cells()]) ** 2).mean(axis=0)
        spread = self.samples.var(axis=0)
        unexplained = np.divide(errors, spread, out=np.zeros_like(errors), where=spread > 0)
        return np.asarray(1 - unexplained[self.inputs :])


def _best_map(rows: int, columns: int, samples: Table, inputs: int) -> InterpretableSom:
    """The one whose worst goal fits best. A large problem is slow to train, and gets one try."""
    tries = []
    for share in _FIRST_RADII[: 1 if len(samples) * rows * columns > _MOST_RETRIED else None]:
        tries.append(som := InterpretableSom(rows, columns, samples, inputs))
        som.train_responses(share * max(rows, columns))
    return max(tries, key=lambda som: round(float(som.fit().min()), 6))


def is_constant(low: float, high: float) -> bool:
    """A range that is only rounding, and must not be stretched into a pattern."""
    return high - low <= max(NOISE * abs(high), ROUNDING)


def train_map(
    scenarios: Sequence[Scenario], size: tuple[int, int] | None, shares: Sequence[str] = ()
) -> GoalMap | None:
    """`size` is rows and columns; without it there is about one cell for each scenario. `shares`
    names the designs' measures that are mapped like goals."""
    solved = [scenario for scenario in scenarios if scenario.design]
    if len(solved) < _FEWEST_SCENARIOS or not solved[0].goals:
        return None
    side = min(max(math.isqrt(len(solved)) - 1, _SHORTEST_SIDE), _LONGEST_SIDE)
    rows, columns = size or (side, side)
    weights, goals = list(solved[0].weights), [*solved[0].goals, *shares]
    inputs = len(weights)

    table = np.array(
        [
            [s.weights[name] for name in weights] + [s.design.value(name) for name in goals]
            for s in solved
            if s.design
        ],
        dtype=float,
    )
    low, high = table.min(axis=0), table.max(axis=0)
    varies = ~np.vectorize(is_constant)(low, high)
    samples = np.divide(table - low, high - low, out=np.zeros_like(table), where=varies)

    som = _best_map(rows, columns, samples, inputs)
    # The plane's corners reach beyond the samples, where a weight would read as negative.
    planes = np.clip(low + som.cells * (high - low), low, high).T.tolist()
    return GoalMap(
        rows,
        columns,
        positions=[(x, y) for x, y in som.positions.tolist()],
        cell_of=dict(zip((s.id for s in solved), som.nearest_cells().tolist(), strict=True)),
        goals=dict(zip(goals, planes[inputs:], strict=True)),
        weights=dict(zip(weights, planes[:inputs], strict=True)),
        fit=dict(zip(goals, som.fit().tolist(), strict=True)),
    )
