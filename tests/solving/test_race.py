"""A second search on an idle core may end a solve sooner, and changes nothing in its result."""

import threading
from itertools import count
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

import codemr_lang as msn
from codemr_lang.solving.solvers import highs, race
from codemr_lang.solving.workers.pool import Pool


def knapsack(seed):
    """Return a model with many best designs, and their worth by dynamic programming."""
    draw = Random(seed)
    items = [(size := draw.randint(20, 40), size + 10) for _ in range(24)]
    room = sum(size for size, _ in items) // 2
    best = [0] * (room + 1)
    for size, worth in items:
        best = [max(b, best[n - size] + worth) if n >= size else b for n, b in enumerate(best)]
    text = f"""
    Given
      set I = 1..24
      size[I] = {[size for size, _ in items]}
    Find
      take[I] binary
    Satisfy
      constraint fits: sum(size[i] * take[i] for i in I) <= {room}
      goal Worth: maximize sum((size[i] + 10) * take[i] for i in I)
    """
    return msn.loads(text), best[-1]


@pytest.fixture
def head_start(monkeypatch):
    """Lets each second search finish before the first begins, and lists the races."""
    races = []

    def enter(self, second, idle):
        races.append(self)
        self._prove(second, idle)

    monkeypatch.setattr(race, "_PATIENCE", 0)
    monkeypatch.setattr(race.Race, "enter", enter)
    return races


@pytest.mark.parametrize("seed", range(8))
def test_a_proof_from_the_second_search_changes_no_design(seed, head_start):
    study, worth = knapsack(seed)
    alone = study.run(jobs=1).scenario(1)
    assert not head_start
    helped = study.run(jobs=2).scenario(1)
    assert [each.won for each in head_start] == [True]
    assert (helped.status, helped.goals) == ("optimal", {"Worth": worth})
    assert (alone.status, alone.variables) == ("optimal", helped.variables)


def test_the_proof_stops_the_first_search(head_start, monkeypatch):
    ends, run = [], highs.run
    monkeypatch.setattr(highs, "run", lambda solver: ends.append(run(solver)) or ends[-1])
    for seed in range(8):
        assert knapsack(seed)[0].run(jobs=2).scenario(1).status == "optimal"
    assert highs._STATUS.kInterrupt in ends


def test_a_search_to_a_gap_gets_no_second_one(head_start):
    knapsack(0)[0].run(jobs=2, gap=0.1)
    assert not head_start


def heard(*values):
    found = race.Race(np.array([100.0]))
    for n, value in enumerate(values):
        data = SimpleNamespace(objective_function_value=value, mip_solution=[n])
        found.note(SimpleNamespace(data_out=data))
    return found


def test_a_design_that_is_better_only_by_rounding_replaces_none():
    assert heard(9000, 5000, 5000 - 1e-9).first_design(5000 - 1e-9) == [1]
    assert heard(1e12, 1e12 - 1).first_design(1e12 - 1) == [1]


def test_the_second_search_is_given_the_designs_of_the_first(monkeypatch):
    """Here it starts when the first has ended, and so needs to find no design of its own."""
    entered = []
    monkeypatch.setattr(race, "_PATIENCE", 0)
    monkeypatch.setattr(race.Race, "enter", lambda *given: entered.append(given))
    knapsack(0)[0].run(jobs=2)
    [(ended, second, _)] = entered
    ended.over.clear()
    highs.configure(second, {"presolve": "off"})
    own = []
    second.cbMipImprovingSolution.subscribe(own.append)
    ended._prove(second, lambda: True)
    assert ended.won
    assert not own


@pytest.mark.parametrize(("proven", "won"), [(4999, False), (5000, True), (5001, False)])
def test_only_a_proof_of_the_very_value_ends_a_search(proven, won):
    found = heard(9000, 5000)
    found.proven = proven
    assert found.won is won


def test_the_second_search_gives_way_to_other_work_and_then_starts_again(head_start, monkeypatch):
    asked = count()
    monkeypatch.setattr(Pool, "_has_idle_core", lambda _: next(asked) not in (1, 2))
    study, worth = knapsack(0)
    assert study.run(jobs=2).scenario(1).goals == {"Worth": worth}
    assert next(asked) > 3
    assert head_start[0].won


def test_a_first_search_that_fails_ends_the_second(monkeypatch):
    def fail(_):
        raise KeyError("broken")

    threads, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: threads.append(self) or start(self))
    monkeypatch.setattr(Pool, "_has_idle_core", lambda _: False)  # it would wait for ever
    monkeypatch.setattr(highs, "run", fail)
    with pytest.raises(KeyError):
        knapsack(0)[0].run(jobs=2)
    [second] = [thread for thread in threads if thread.name == race.__name__]
    second.join(90)
    assert not second.is_alive()
