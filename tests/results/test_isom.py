"""The iSOM: its lattice, its fixed plane of weights, and data that could break it."""

import math
from collections.abc import Callable

import numpy as np
import pytest

from codemr_lang.results.isom import InterpretableSom, train_map
from codemr_lang.solving.scenario import Design, Scenario

pytestmark = pytest.mark.filterwarnings("error")


def sweep(steps: int, goals: Callable[[float, float], dict[str, float]]) -> list[Scenario]:
    """A square grid of two weights."""
    grid = [(a / (steps - 1), b / (steps - 1)) for a in range(steps) for b in range(steps)]
    return [
        Scenario(at, "optimal", {"A": a, "B": b}, [], Design({}, goals(a, b)))
        for at, (a, b) in enumerate(grid, start=1)
    ]


def smooth(a: float, b: float) -> dict[str, float]:
    return {"A": 1e6 * (1 + a * a), "B": 1e-3 * b, "unweighted": a - b}


def test_needs_four_designs() -> None:
    scenarios = [*sweep(2, smooth), Scenario(5, "infeasible", {"A": 1, "B": 1}, [], None)]
    assert train_map(scenarios[1:], None) is None
    goal_map = train_map(scenarios, None)
    assert goal_map and list(goal_map.cell_of) == [1, 2, 3, 4]


@pytest.mark.parametrize(("steps", "side"), [(2, 6), (13, 12), (30, 20)])
def test_size_follows_the_number_of_scenarios(steps: int, side: int) -> None:
    goal_map = train_map(sweep(steps, smooth), None)
    assert goal_map and (goal_map.rows, goal_map.columns) == (side, side)
    assert list(goal_map.weights) == ["A", "B"]
    assert min(goal_map.fit.values()) > 0.95


@pytest.mark.parametrize(("rows", "columns"), [(11, 7), (4, 4)])
def test_inner_cells_have_six_neighbours(rows: int, columns: int) -> None:
    goal_map = train_map(sweep(5, smooth), (rows, columns))
    assert goal_map and len(goal_map.positions) == rows * columns
    for cell, here in enumerate(goal_map.positions):
        row, column = divmod(cell, columns)
        assert here[1] == pytest.approx(row * math.sqrt(3) / 2)
        if 0 < row < rows - 1 and 0 < column < columns - 1:
            apart = sorted(math.dist(here, there) for there in goal_map.positions)
            assert apart[:8] == pytest.approx([0, 1, 1, 1, 1, 1, 1, math.sqrt(3)])


def test_training_leaves_the_weights_on_a_plane() -> None:
    samples = np.random.default_rng(0).random((60, 4))
    som = InterpretableSom(11, 7, samples, inputs=2)
    start = som.cells.copy()
    som.train_responses(3)
    assert (som.cells[:, :2] == start[:, :2]).all()
    assert not np.allclose(som.cells[:, 2:], start[:, 2:])
    plane = np.column_stack([som.positions, np.ones(77)])
    assert plane @ np.linalg.lstsq(plane, start, rcond=None)[0] == pytest.approx(start)
    winners = [7 * row + column for column, row in map(som.winner, samples)]
    assert winners == som.nearest_cells().tolist()


def test_the_start_spans_two_deviations_each_way() -> None:
    # The mean is 1 and the standard deviation 1; the second column is constant.
    som = InterpretableSom(1, 5, np.array([[0.0, 7], [1, 7], [2, 7]]), inputs=1)
    assert som.cells == pytest.approx(np.array([[-1, 7], [0, 7], [1, 7], [2, 7], [3, 7]]))


def test_one_cell_holds_the_mean_and_explains_nothing() -> None:
    goal_map = train_map(sweep(2, lambda a, b: {"A": 10 + 8 * a * b}), (1, 1))
    assert goal_map
    assert goal_map.goals["A"] == pytest.approx([12])
    assert goal_map.fit["A"] == pytest.approx(0)


def test_fit_is_that_of_the_reported_cells_and_a_rerun_is_the_same() -> None:
    scenarios = sweep(9, smooth)
    goal_map = train_map(scenarios, (3, 4))
    assert goal_map and goal_map == train_map(scenarios, (3, 4))
    true = np.array([s.goals["A"] for s in scenarios])
    shown = np.array([goal_map.goals["A"][goal_map.cell_of[s.id]] for s in scenarios])
    assert goal_map.fit["A"] == pytest.approx(1 - ((true - shown) ** 2).mean() / true.var())


@pytest.mark.parametrize("size", [None, (1, 9), (9, 1), (1, 300)])
@pytest.mark.parametrize("slope", [0, 1])
def test_degenerate_data_give_finite_values(size: tuple[int, int] | None, slope: int) -> None:
    scenarios = [
        Scenario(at, "optimal", {"A": 1}, [], Design({}, goals))
        for at in range(4)
        for goals in [{"A": slope * at, "zero": 0, "noise": 5 + 1e-14 * at}]
    ]
    goal_map = train_map(scenarios, size)
    assert goal_map
    assert all(0 <= value <= 3 * slope for value in goal_map.goals["A"])
    assert set(goal_map.goals["zero"]) == {0} and set(goal_map.weights["A"]) == {1}
    assert goal_map.fit["zero"] == goal_map.fit["noise"] == 1
    assert goal_map.fit["A"] > 0.9
