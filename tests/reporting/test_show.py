import json

import pytest
from support import printed

import codemr_lang as msn
from codemr_lang.cli.output import fits
from codemr_lang.reporting.one_design import show
from codemr_lang.storage.document import one_scenario

# One plant may open. North is cheaper, and is full at 2 * (1 + ... + 150) = 22,650.
SHOPS = """
Given
  set Plants = {North, South}
  set Shops = 1..150
  set Halves = {H1, H2}
  rent[Plants] = {North: 100, South: 200}
Find
  open[Plants] binary
  staffed[Plants] binary
  ship[Plants, Shops, Halves] "Boxes" >= 0
  air[j in Plants if j = North] in 0..5
Satisfy
  sent[j in Plants] = sum(ship[j, s, t] for s in Shops, t in Halves)
  fixed = sum(rent[j] * open[j] + staffed[j] for j in Plants)
  freight = sum(sent[j] + air[j] for j in Plants)
  constraint demand[s in Shops, t in Halves]: sum(ship[j, s, t] for j in Plants) = s
  constraint capacity[j in Plants]: sent[j] <= 22650 * open[j]
  constraint staff[j in Plants]: open[j] <= staffed[j]
  constraint one: sum(open[j] for j in Plants) <= 1
  constraint no_air: air[South] <= 0
  constraint floor: air[North] >= 0
  goal Cost: minimize fixed + freight target 1
"""


@pytest.fixture(scope="module")
def run():
    return msn.loads(SHOPS, {"rent[South]": 300}).run(jobs=1)


def shown(run, **options):
    blocks = show(run.results, run.scenario(1), fits, **options)
    return [" ".join(line.split()) for line in printed(blocks, 80).splitlines()]


def test_two_screens_with_the_largest_rows(run):
    lines = shown(run)
    assert len(lines) <= 100
    assert {"Plants Shops H1 H2", "North 150 150 150", "North 22,650"} <= set(lines)
    assert {"open[Plants]: 1 for 1 of 2: North", "Cost fixed 101 0.4%"} <= set(lines)
    assert "North 1 1 1" not in lines
    assert any("of 150 rows" in line for line in lines)
    assert any("rent[South]" in line for line in lines)


def test_one_name_in_full_and_everything(run):
    lines = shown(run, names=["ship", "capacity"])
    assert all(f"North {n} {n} {n}" in lines for n in range(1, 151))
    assert "capacity[North] 22,650 <= 22,650 active" in lines
    assert "South 1 0 0" not in lines and "Goals" not in lines
    assert {"North 1 1 1", "South 1 0 0", "Goals"} <= set(shown(run, everything=True))


def test_constraints_that_say_nothing_are_left_out(run):
    assert "capacity[North]; one; floor" in shown(run)
    found = one_scenario(run.results, run.scenario(1))
    assert found["binding"] == ["capacity[North]", "one", "floor"]
    silent = {"capacity[South]", "staff[North]", "staff[South]", "no_air"}
    assert set(found["active"]) == {*found["binding"], *silent}


def test_the_command(run, cli):
    run.save("out", figures=False)
    assert "22,650" in cli("show", "out", "--name", "sent").stdout
    assert "Did you mean `ship`?" in cli("show", "out", "--name", "shp", code=2).stderr
    cli("show", "out", "--name", "ship", "--json", code=2)
    found = json.loads(cli("show", "out", "--json").stdout)
    assert found["breakdown"] == {"Cost": pytest.approx({"fixed": 101, "freight": 22650})}
    assert found["definitions"]["sent[South]"] == 0


def test_data_by_name(cli):
    text = """Given
      set Sites = {A, B}
      set Lanes = {(A, B)}
      set Near[s in Sites] = {t for t in Sites if t != s}
      merit[Sites, Sites] "points" = {A: {A: 1, B: 0}, B: {A: 0.123456789, B: 4}}
      kind[Sites] = {A: "port", B: "mine"}
      rate "$/t" = 3
    Find
      x in 0..rate
    Satisfy
      goal G: maximize x target 9"""
    msn.loads(text, {"merit[B,B]": 7, "rate": 5}).run(jobs=1).save("out", figures=False)
    names = (f"--name={name}" for name in ("merit", "kind", "rate", "Lanes", "Near", "x"))
    lines = {" ".join(line.split()) for line in cli("show", "out", *names).stdout.splitlines()}
    assert {"merit[Sites, Sites] (points)", "Sites A B", "A 1 0", "B 0.123456789 7"} <= lines
    assert {"B mine", "rate ($/t) = 5", "Lanes = {(A, B)}", "A {B}", "x 5"} <= lines
    assert "Did you mean `merit`?" in cli("show", "out", "--name", "merits", code=2).stderr
