import math

import pytest
from pytest import approx

import codemr_lang as msn

# The demand of 30 fills North, the cheaper plant: make = 20, 10.
PLANTS = """
Given
  set Plants = {North, South}
  price[Plants] = {North: 2, South: 5}
  rent "Rent, $" = 7
Find
  make[Plants] in 0..20
Satisfy
  constraint demand: sum(make[j] for j in Plants) = 30
  cost[j in Plants] = price[j] * make[j]
  material "Material, $" = sum(cost[j] for j in Plants)
  freight = make[South]
  total = material + freight
"""


def solved(goal, more=""):
    return msn.loads(f"{PLANTS}{more}\n  goal {goal} target 1").run(jobs=1)


def test_definitions_have_values_and_data_are_left_out(tmp_path):
    solved("Cost: minimize total").save(tmp_path, figures=False)
    assert msn.open_run(tmp_path).definitions(1) == approx(
        {"cost[North]": 40, "cost[South]": 50, "material": 90, "freight": 10, "total": 100}
    )


@pytest.mark.parametrize(
    ("written", "parts"),
    [
        ("material + freight + rent", {"material": 90, "freight": 10, "rent": 7}),
        ("total", {"material": 90, "freight": 10}),
        ("material + 2 * freight + 3", {"material": 90, "the rest": 23}),
        ("material - (freight - rent)", {"material": 90, "freight": -10, "rent": 7}),
        ("material + freight + freight", {"material": 90, "freight": 20}),
        ("cost[North] + cost[South]", {"cost[North]": 40, "cost[South]": 50}),
        ("sum(cost[j] for j in Plants) + rent", {"cost": 90, "rent": 7}),
        ("sum(cost[j] for j in Plants if j = South) + rent", {"rent": 7, "the rest": 50}),
        ("sum(cost[South] for j in Plants) + rent", {"rent": 7, "the rest": 100}),
        ("material", {}),
        ("2 * total", {}),
    ],
)
def test_parts_add_up_to_the_goal(written, parts):
    run = solved(f"Cost: minimize {written}")
    assert run.breakdown("Cost", 1) == approx(parts)
    assert not parts or sum(parts.values()) == approx(run.scenario(1).goals["Cost"])


def test_each_entry_of_an_indexed_goal_has_its_own_parts():
    run = solved("Cost[j in Plants]: minimize cost[j] + rent", "constraint n: make[North] = 20")
    assert run.breakdown("Cost[South]", 1) == approx({"cost[South]": 50, "rent": 7})
    with pytest.raises(msn.ModelError, match="no goal `Cots`"):
        run.breakdown("Cots", 1)


def test_a_curved_definition_and_one_without_a_value():
    from codemr_lang.results.definitions import definition_values
    from codemr_lang.solving.scenario import Design

    model = msn.loads("Find\n x in 0..9\nSatisfy\n square = x^2 + 1\n per = 1 / (x - 3)").model
    values = definition_values(model, Design({"x": 3.0}, {}))
    assert values["square"] == 10 and math.isnan(values["per"])


def test_indices_go_by_their_sets():
    model = msn.loads("""
Given
  set Plants = {A, B}
  set Shops = {B, C}
  set Lanes = {(A, B), (B, C)}
  set Steps = {(1, 2), (2, 3)}
Find
  ship[Lanes] >= 0
  swap[Plants, Plants] >= 0
  step[Steps, Shops] >= 0
""").model
    assert model.names.indices == {
        "ship": ("Plants", "Shops"),
        "swap": ("Plants 1", "Plants 2"),
        "step": ("Steps 1", "Steps 2", "Shops"),
    }
