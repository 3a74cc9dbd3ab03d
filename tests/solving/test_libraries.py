"""What msn assumes of its libraries. CI runs these on the lowest versions too."""

from itertools import count

import highspy
import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.solvers import highs
from codemr_lang.solving.stage.descent import Descent
from codemr_lang.solving.stage.stage import Stage, unwanted

KNAPSACK = """
Find
  a binary
  b binary
  c binary
Satisfy
  constraint room: 3 * a + 4 * b + 5 * c <= 8
  goal Worth: maximize 4 * a + 5 * b + 7 * c target 16
"""
VALLEY = """
Find
  x in -2..2
  y in -2..2
Satisfy
  goal Height: minimize 100 * (y - x^2)^2 + (1 - x)^2 target -1
"""


def test_a_descent_that_is_stopped_gives_the_design_that_it_has_reached():
    model, start, box = msn.loads(VALLEY).model, np.array([-1.0, 1.5]), np.full(2, 2.0)

    def height_after(steps):
        taken = count(1)
        stage = Stage(unwanted(model.goals).sum(axis=0))
        x, y = Descent(model, stage, lambda: next(taken) >= steps).end(start, -box, box, box)
        return 100 * (y - x**2) ** 2 + (1 - x) ** 2

    assert 0.01 < height_after(5) < 29  # 29 is the height at the start
    assert height_after(1000) == approx(0, abs=1e-6)


def test_a_curved_model_under_a_short_budget():
    """How far it gets depends on the machine."""
    found = msn.load(EXAMPLES / "vessel.msn").run(budget=1, jobs=1)
    assert {s.status for s in found.scenarios} <= {"optimal", "feasible", "unsolved"}


def test_highs_takes_every_option_that_it_is_given(monkeypatch):
    given, set_option = {}, highspy.Highs.setOptionValue

    def spy(self, name, value):
        given[name] = set_option(self, name, value)
        return given[name]

    monkeypatch.setattr(highspy.Highs, "setOptionValue", spy)
    assert msn.loads(KNAPSACK).run(jobs=1).scenario(1).goals == {"Worth": 11}
    assert set(given.values()) == {highspy.HighsStatus.kOk}
    assert (highs._NODE_CUTS in given) == (highspy.Highs().version() != "1.11.0")


@pytest.mark.parametrize("option", [{"mip_allow_nothing": True}, {"mip_max_leaves": -1}])
def test_an_option_that_highs_refuses_stops_the_run(monkeypatch, option):
    monkeypatch.setattr(highs, "_SETTINGS", highs._SETTINGS | option)
    with pytest.raises(msn.ModelError, match=f"refuses the option `{next(iter(option))} = "):
        msn.loads(KNAPSACK).run(jobs=1)
