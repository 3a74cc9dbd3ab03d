"""Q², the weights' effects, and the places of searched designs, against hand and brute force."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from codemr_lang.results.goal_map import GoalMap
from codemr_lang.results.influence import MOST_SCENARIOS, influence
from codemr_lang.results.isom import train_map
from codemr_lang.results.placing import Place, place, remoteness
from codemr_lang.solving.scenario import Design, Scenario, distinct

pytestmark = pytest.mark.filterwarnings("error")

PRIORITIES = ["abc", "de"]
Rows = Sequence[Sequence[float]]


def grid(first: Rows, second: Rows, goals: Callable[..., dict[str, float]]) -> list[Scenario]:
    rows = [(*one, *other) for one, other in product(first, second)]
    return [
        Scenario(at, "optimal", dict(zip("abcde", row, strict=True)), [], Design({}, goals(*row)))
        for at, row in enumerate(rows, 1)
    ]


def triangle(n: int) -> Rows:
    return [(a / n, b / n, (n - a - b) / n) for a in range(n + 1) for b in range(n + 1 - a)]


def line(n: int) -> Rows:
    return [(d / n, 1 - d / n) for d in range(n + 1)]


def uneven(a: float, b: float, c: float, d: float, e: float) -> dict[str, float]:
    return {"step": float(a > b), "curve": 1e6 + c * c + d, "rare": float(a == d == 1)}


def test_q2_is_that_of_fitting_again_without_each_scenario() -> None:
    scenarios = grid(triangle(3), line(2), uneven)

    def likeness(one: Scenario, other: Scenario) -> float:
        rows = [[[s.weights[name] for name in names] for s in (one, other)] for names in PRIORITIES]
        terms = [math.exp(-math.dist(*pair) / math.sqrt(2)) for pair in rows]
        return sum(terms) + math.prod(terms)

    kernel = np.array([[likeness(one, other) for one in scenarios] for other in scenarios])
    for goal, q2 in influence(scenarios, PRIORITIES, ["step", "curve", "rare"]).q2.items():
        true, errors = np.array([s.goals[goal] for s in scenarios]), []
        for out in range(len(true)):
            rest = np.arange(len(true)) != out
            inverse = np.linalg.inv(kernel[rest][:, rest] + 0.05 * np.eye(len(true) - 1))
            mean = (inverse @ true[rest]).sum() / inverse.sum()
            errors.append(mean + kernel[out, rest] @ inverse @ (true[rest] - mean) - true[out])
        assert q2 == pytest.approx(1 - np.mean(np.square(errors)) / true.var(), abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_shuffled_goals_keep_their_r2_but_lose_their_q2_and_effects(seed: int) -> None:
    scenarios = grid(triangle(4), line(8), uneven)
    true = influence(scenarios, PRIORITIES, ["step", "curve"])
    assert all(q2 and q2 > 0.9 for q2 in true.q2.values()) and all(true.effects.values())
    designs = random.Random(seed).sample([s.design for s in scenarios], len(scenarios))
    shuffled = [replace(s, design=design) for s, design in zip(scenarios, designs, strict=True)]
    found = influence(shuffled, PRIORITIES, ["step", "curve", "rare"])
    assert all(q2 is not None and q2 < 0.05 for q2 in found.q2.values())
    assert not any(found.effects.values())
    goal_map = train_map(shuffled, None)
    assert goal_map and goal_map.fit["step"] > 0.8


@pytest.mark.parametrize("scale", [1, 7])
def test_an_effect_is_that_of_taking_weight_equally_from_the_others(scale: int) -> None:
    # In these rows a and b mostly rise together, so b alone would seem to raise the goal.
    rows = [(0, 0, 1), (0.2, 0.2, 0.6), (0.5, 0.5, 0), (0.4, 0.3, 0.3), (0.3, 0.4, 0.3)]
    scaled = [[weight * scale**at for weight in row] for at, row in enumerate(rows)]
    scenarios = grid(scaled, line(2), lambda a, b, c, d, e: {"G": a / (a + b + c)})
    effects = influence(scenarios, PRIORITIES, ["G"]).effects
    assert effects == {"G": pytest.approx({"a": 1, "b": -0.5, "c": -1})}


def test_weights_that_always_move_together_are_not_told_apart() -> None:
    rows = [(d / 2, d / 2, e) for d, e in line(5)]
    scenarios = grid(rows, line(1), lambda a, b, c, d, e: {"G": c})
    assert influence(scenarios, PRIORITIES, ["G"]).effects == {"G": pytest.approx({"c": 1})}


def test_a_constant_goal_has_no_q2() -> None:
    scenarios = grid(triangle(1), line(1), lambda a, *_: {"zero": 0, "noise": 5 + 1e-13 * a})
    found = influence(scenarios, PRIORITIES, ["zero", "noise"])
    assert found.q2 == {"zero": None, "noise": None} and not any(found.effects.values())


def test_four_scenarios_with_equal_weights_are_each_predicted_by_the_mean_of_the_rest() -> None:
    values = iter([1, 2, 4, 8])
    scenarios = grid([(1, 0, 0)] * 4, [(0, 0)], lambda *_: {"G": next(values)})
    found = influence(scenarios, PRIORITIES, ["G"])
    assert found.q2["G"] == pytest.approx(1 - (4 / 3) ** 2, abs=1e-5) and not found.effects["G"]


def test_a_large_run_is_sampled_the_same_way_each_time() -> None:
    scenarios = grid(triangle(20), line(20), uneven)
    found = influence(scenarios, PRIORITIES, ["curve"])
    assert found == influence(scenarios, PRIORITIES, ["curve"])
    assert found.scenarios == MOST_SCENARIOS and found.q2["curve"] == pytest.approx(1, abs=0.01)


ROW = GoalMap(
    rows=1,
    columns=5,
    positions=[(x, 0) for x in range(5)],
    cell_of={1: 0, 2: 4},
    goals={"G": [0, 25, 50, 75, 100], "H": [1, 0.75, 0.5, 0.25, 0], "K": [3] * 5},
    weights={},
    fit={},
)


def test_cells_are_remote_by_their_steps_to_a_scenario() -> None:
    assert remoteness(ROW) == [0, 1, 2, 1, 0]


@pytest.mark.parametrize(
    ("goals", "expected"),
    [
        ((70, 0.25, 3), Place(3, "G", 0.05, far=False)),
        ((90, 1, 3), Place(2, "H", 0.5, far=True)),
        ((25, 0.75, 4), Place(1, "K", 1, far=True)),
    ],
)
def test_a_searched_design_goes_by_its_scaled_goals(
    goals: Sequence[float], expected: Place
) -> None:
    searched, *ends = (
        Design({}, dict(zip("GHK", row, strict=True))) for row in (goals, (0, 1, 3), (100, 0, 3))
    )
    mapped = distinct([Scenario(at, "optimal", {}, [], end) for at, end in enumerate(ends, 1)])
    assert place(ROW, mapped, searched) == expected
