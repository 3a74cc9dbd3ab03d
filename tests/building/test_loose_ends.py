"""A lane that ends at a site which no set lists."""

from pathlib import Path

import pytest

import codemr_lang as msn
from codemr_lang.api import Study
from codemr_lang.data.sources import Sources

MODEL = """
Given
  set Mills = {{North, South}}
  set Depots = {{East, West}}
  set Towns = {{Ash, Elm}}
  set Lanes = {{(North, East), (South, West), (East, Ash), ({tail}, Elm)}}
  {given}
Find
  ship[Lanes] in 0..9
Satisfy
  constraint make[m in Mills]: sum(ship[m, j] for (m, j) in Lanes) <= 5
  constraint pass[d in Depots]:
    sum(ship[i, d] for (i, d) in Lanes) = sum(ship[d, j] for (d, j) in Lanes)
  constraint need[t in Towns]: sum(ship[i, t] for (i, t) in Lanes) >= 4
  {satisfy}
  goal Cost: minimize sum(ship[l] for l in Lanes) target 1
"""


def warnings(tail="West", given="", satisfy="", overrides=()):
    text = MODEL.format(tail=tail, given=given, satisfy=satisfy)
    found = Study(Sources.of_text(text, Path(), overrides)).warnings
    return [d for d in found if "never used" not in d.message]


RATES = "rate[Lanes] = {(North, East): 1, (South, West): 1, (East, Ash): 1, (Wset, Elm): 1}"


@pytest.mark.parametrize("given", ["", RATES])
def test_a_misspelled_end(given):
    [found] = warnings("Wset", given)
    assert found.message == "Lanes has `(Wset, Elm)`, but `Wset` is not in Mills, Depots or Towns."
    assert found.hint.endswith("Did you mean `West`?")
    assert found.span.text.startswith("Lanes")


def test_a_site_that_an_override_removes():
    [found] = warnings(overrides=("Depots=Depots except {West}",))
    assert "`West` is not in Mills, Depots or Towns" in found.message


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"tail": "Port", "satisfy": 'constraint imports: ship["Port", Elm] <= 2'},
        {"tail": "Port", "given": "set Imports = {(i, j) for (i, j) in Lanes if i = Port}"},
        {"tail": "Port", "given": "set Starts = {i for (i, j) in Lanes}"},
        {"given": "set Unused = {(North, East), (South, West), (Port, Elm)}"},
    ],
)
def test_sound_models(parts):
    assert not warnings(**parts)


def test_a_part_that_has_no_set():
    text = """
    Given
      set Towns = {Ash, Elm}
      set Ways = {(Ash, Elm, Rail), (Ash, Elm, Road)}
    Find
      ship[Ways] in 0..9
    Satisfy
      goal Cost: minimize sum(ship[i, j, m] for (i, j, m) in Ways if i in Towns) target 1
    """
    assert not msn.loads(text).warnings


@pytest.mark.parametrize(
    ("term", "warned"),
    [
        ("sum(ship[d, m] for m in Mills, d in Depots)", True),
        ("sum(ship[m, d] for m in Mills, d in Depots)", False),
        ("sum(ship[n, d] for n in Towns union Mills, d in Depots)", False),  # the first would fit
    ],
)
def test_swapped_subscripts(term, warned):
    found = warnings(satisfy=f"constraint most: {term} <= 20")
    assert [d.hint for d in found] == ["There is ship[North,East]. Are they swapped?"] * warned


def test_no_lane_either_way():
    [found] = warnings(satisfy="constraint most: sum(ship[m, t] for m in Mills, t in Towns) <= 20")
    assert "always 0" in found.message and "swapped" not in found.hint
