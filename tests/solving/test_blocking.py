"""Games in which one group blocks what another would take, against brute force."""

from random import Random

import numpy as np
import pytest

import codemr_lang as msn
from codemr_lang.solving.game.rounds import Rounds

ITEMS = 13
LINKS = ["take[i] <= 1 - block[i]", "take[i] + block[i] <= 1", "take[i] = 0 when block[i]"]
GAME = """
Given
  set Items = 1..{count}
  worth[Items] = {worth}
  effort[Items] = {effort}
  weight[Items] = {weight}
  room[Items] = {room}
Level 1
Group Blocker
  Find
    block[Items] binary
  Satisfy
    constraint budget: sum(effort[i] * block[i] for i in Items) <= {budget}
    goal Lost: minimize sum(worth[i] * take[i] for i in Items)
      + {fee} * sum(block[i] for i in Items)
Level 2 responds
Group Taker
  Find
    take[Items] binary
  Satisfy
    constraint heavy: sum(weight[i] * take[i] for i in Items) <= {most_weight}
    constraint bulky: sum(room[i] * take[i] for i in Items) <= {most_room}
    constraint free[i in Items]: {link}
    goal Taken: maximize sum(worth[i] * take[i] for i in Items) {target}
"""


def least_loss(worth, effort, weight, room, budget, most_weight, most_room, fee):
    """Try every set of blocked items, each against every set that could then be taken."""
    sets = np.arange(2**ITEMS)
    has = sets[:, None] >> np.arange(ITEMS) & 1
    best = np.where((has @ weight <= most_weight) & (has @ room <= most_room), has @ worth, 0)
    for item in range(ITEMS):  # from the worth of each set to that of its best subset
        best = np.maximum(best, best[sets & ~(1 << item)])
    return (best[::-1] + fee * has.sum(axis=1))[has @ effort <= budget].min()


@pytest.mark.parametrize("seed", range(9))
def test_a_blocking_game_agrees_with_brute_force(seed, monkeypatch):
    draw = Random(seed)
    worth, effort, weight = ([draw.randint(20, 99) for _ in range(ITEMS)] for _ in range(3))
    room = [draw.randint(-3 * (seed % 4 == 3), 9) * (seed % 2) for _ in range(ITEMS)]
    room[0] = 1
    data = {"worth": worth, "effort": effort, "weight": weight, "room": room, "fee": seed % 3 * 4}
    data |= {"budget": sum(effort) // 3, "most_weight": sum(weight) // 3, "most_room": 16}
    target = "target 5000" * (seed % 4 == 1)
    text = GAME.format(count=ITEMS, link=LINKS[seed // 3], target=target, **data)
    searches, search = [], Rounds._branch_and_cut
    monkeypatch.setattr(Rounds, "_branch_and_cut", lambda r: searches.append(r) or search(r))
    monkeypatch.setattr("codemr_lang.solving.game.play._MANY_CUTS", 1)

    [found] = msn.loads(text).run(figures=False).results.scenarios

    assert (found.status, found.goals["Lost"]) == ("optimal", least_loss(**data))
    assert searches or seed % 4 == 3  # an item that makes room cannot simply be given up


def test_a_leader_whose_best_is_not_proven_is_not_called_optimal():
    draw = Random(1)
    worth, effort, weight = ([draw.randint(20, 99) for _ in range(ITEMS)] for _ in range(3))
    data = {"worth": worth, "effort": effort, "weight": weight, "room": [1] * ITEMS, "fee": 0}
    data |= {"budget": sum(effort) // 3, "most_weight": sum(weight) // 3, "most_room": ITEMS}
    text = GAME.format(count=ITEMS, link=LINKS[0], target="", **data)

    [found] = msn.loads(text).run(figures=False, gap=0.9).results.scenarios

    lost = found.goals["Lost"]
    assert found.status == "feasible"
    assert lost * (1 - found.gap) <= least_loss(**data) <= lost
