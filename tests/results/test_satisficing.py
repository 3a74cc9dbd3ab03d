"""The relaxation rule, on four scenarios worked by hand."""

import math

import pytest

from codemr_lang.model.model import Limit, Relaxation
from codemr_lang.results.satisficing import satisfice
from codemr_lang.solving.scenario import Design, Scenario

VALUES = {1: (10, 5, 1), 2: (8, 7, 1), 3: (6, 9, 1), 4: (20, 20, 0)}
SCENARIOS = [
    Scenario(n, "optimal", {}, [], Design({}, dict(zip("ABC", v, strict=True))))
    for n, v in VALUES.items()
]
SCENARIOS.append(Scenario(5, "unsolved", {}, [], None))
LIMITS = [Limit("A", ">=", 12), Limit("B", ">=", 10), Limit("C", ">=", 1, critical=True)]


def steps(found):
    return [(step.action, step.after.name, step.after.value, step.left) for step in found.steps]


def test_opened_limits_are_drawn_back_last_first():
    found = satisfice(SCENARIOS, LIMITS, [])
    assert steps(found) == [
        ("open", "A", -math.inf, 0),
        ("open", "B", -math.inf, 3),
        ("draw back", "B", 9, 1),
        ("draw back", "A", 6, 1),
    ]
    assert (found.scenarios, found.limits) == ([3], {"A": 6, "B": 9, "C": 1})


def test_relax_sets_the_order_and_stops_at_the_first_success():
    found = satisfice(
        SCENARIOS, LIMITS, [Relaxation("B", 7), Relaxation("A", 6), Relaxation("B", 1)]
    )
    assert steps(found) == [("move", "B", 7, 0), ("move", "A", 6, 2)]


def test_a_limit_that_need_not_have_opened_goes_back_all_the_way():
    found = satisfice(SCENARIOS, [Limit("A", ">=", 5), *LIMITS[1:]], [])
    assert found.limits == {"A": 5, "B": 9, "C": 1}


def test_critical_limits_stand_in_the_way():
    found = satisfice(SCENARIOS, [Limit("A", ">=", 12, critical=True), *LIMITS[1:]], [])
    assert found.scenarios == []
    assert [(o.limit.name, o.scenario, o.value) for o in found.obstacles] == [("A", 1, 10)]
    assert found.limits == found.initial_limits


@pytest.mark.parametrize(("limit", "count"), [(20.00001, 1), (20.0001, 0)])
def test_a_limit_is_met_to_a_relative_millionth(limit, count):
    assert len(satisfice(SCENARIOS, [Limit("A", ">=", limit)], [], relax=False).scenarios) == count


def test_a_band_has_a_key_for_each_side():
    found = satisfice(SCENARIOS, [Limit("A", ">=", 7), Limit("A", "<=", 10)], [])
    assert (found.scenarios, found.limits) == ([1, 2], {"A >=": 7, "A <=": 10})


def test_a_small_limit_is_as_strict():
    small = [Scenario(1, "optimal", {}, [], Design({}, {"A": 1e-9}))]
    assert satisfice(small, [Limit("A", "<=", 2e-10)], [], relax=False).scenarios == []
