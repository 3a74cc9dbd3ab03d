"""How well the weights alone predict each goal, and which of them raise or lower it."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codemr_lang.results.isom import Table, is_constant
from codemr_lang.solving.scenario import Scenario

MOST_SCENARIOS = 1000
"""A larger run is judged by a random sample of this size, which is the same each time."""
_RIDGE = 0.05
_CHANCE = 0.01  # that luck alone makes any one of a run's effects look clear
_SMALLEST_EFFECT = 0.1


class Influence(NamedTuple):
    """What the weights of so many `scenarios` tell about their goals.

    `q2` is each goal's leave-one-out Q², or None if the goal does not vary. `effects[goal][weight]`
    is how far the goal moves, as a share of its range, when that weight goes from its least to its
    most at the equal cost of the others in its priority. Only the clear effects are there.
    """

    scenarios: int
    q2: dict[str, float | None]
    effects: dict[str, dict[str, float]]


def influence(
    scenarios: Sequence[Scenario], priorities: Sequence[Sequence[str]], goals: Sequence[str]
) -> Influence:
    """Return what the weights tell about the goals. `priorities` has the names of their weights."""
    solved = [(s.weights, s.design) for s in scenarios if s.design]
    if len(solved) > MOST_SCENARIOS:
        solved = random.Random(0).sample(solved, MOST_SCENARIOS)
    rows = [weights for weights, _ in solved]
    mixes = [mix for names in priorities if (mix := _Mix.of(rows, names)).names]
    values = np.array([[design.value(goal) for goal in goals] for _, design in solved], dtype=float)
    varies = [not is_constant(column.min(), column.max()) for column in values.T]
    varied = [goal for goal, kept in zip(goals, varies, strict=True) if kept]
    values = values[:, varies]
    values = (values - values.mean(axis=0)) / np.ptp(values, axis=0)

    errors = _left_out_errors(_likeness(mixes, len(values)), values)
    scores = 1 - (errors**2).mean(axis=0) / values.var(axis=0)
    q2 = dict(zip(varied, scores.round(6).tolist(), strict=True))
    effects: dict[str, dict[str, float]] = {goal: {} for goal in goals}
    for weight, sizes in _effects(mixes, values).items():
        for goal, size in zip(varied, sizes.round(6).tolist(), strict=True):
            if abs(size) >= _SMALLEST_EFFECT and q2[goal] > 0:
                effects[goal][weight] = size
    return Influence(len(solved), {goal: q2.get(goal) for goal in goals}, effects)


class _Mix(NamedTuple):
    """The weights that vary in one priority, as shares of its whole row in each scenario."""

    names: list[str]
    shares: Table

    @classmethod
    def of(cls, rows: Sequence[dict[str, float]], names: Sequence[str]) -> "_Mix":
        given = np.array([[row[name] for name in names] for row in rows], dtype=float)
        totals = given.sum(axis=1, keepdims=True)
        shares = np.divide(given, totals, out=np.zeros_like(given), where=totals > 0)
        varies = [not is_constant(column.min(), column.max()) for column in shares.T]
        return cls([n for n, kept in zip(names, varies, strict=True) if kept], shares[:, varies])


def _likeness(mixes: Sequence[_Mix], count: int) -> Table:
    """Return how alike each two scenarios' weights are: in each priority, and in all at once."""
    each, joint = np.zeros((count, count)), np.ones((count, count))
    for mix in mixes:
        apart = np.sqrt(sum((share[:, None] - share) ** 2 for share in mix.shares.T))
        alike = np.exp(-apart / apart.max())
        each += alike
        joint *= alike
    return each + joint


def _left_out_errors(likeness: Table, values: Table) -> Table:
    """Return each scenario's error when kernel ridge regression is fitted to all the others.

    One inverse gives every such fit exactly. The border of ones fits the mean anew each time, and
    nothing is tuned to the goals, so a scenario's own goals have no part in their prediction.
    """
    count = len(values)
    system = np.pad(likeness + _RIDGE * np.eye(count), (0, 1), constant_values=1)
    system[-1, -1] = 0
    inverse = np.linalg.inv(system)[:count, :count]
    return np.asarray(inverse @ values / inverse.diagonal()[:, None])


def _effects(mixes: Sequence[_Mix], values: Table) -> dict[str, Table]:
    """Return each weight's effect on the goals in a linear fit, with 0 where it may be luck.

    Shares sum to 1, so no weight has a slope of its own. Only that of a shift among them has a
    meaning, and only if the rows that were solved tell that shift from the others.
    """
    from scipy.special import stdtrit

    if not (mixes and values.size):
        return {}
    shares = np.hstack([mix.shares for mix in mixes])
    shares -= shares.mean(axis=0)
    solver = np.linalg.pinv(shares, 1e-9)
    slopes, known = solver @ values, solver @ shares
    freedom = len(values) - 1 - round(known.trace())
    if freedom < 1:
        return {}
    scatter = np.sqrt(((values - shares @ slopes) ** 2).sum(axis=0) / freedom)
    clear = -stdtrit(freedom, _CHANCE / 2 / slopes.size)  # Student's t, with Bonferroni's rule
    names, found = [name for mix in mixes for name in mix.names], {}
    for mix in mixes:
        for name, share in zip(mix.names, mix.shares.T, strict=True):
            shift = np.isin(names, mix.names) / -max(len(mix.names) - 1, 1)
            shift[names.index(name)] = 1
            if np.allclose(known @ shift, shift, atol=1e-6):
                slope, doubt = shift @ slopes, np.linalg.norm(shift @ solver) * scatter
                found[name] = np.where(abs(slope) > clear * doubt, slope * np.ptp(share), 0)
    return found
