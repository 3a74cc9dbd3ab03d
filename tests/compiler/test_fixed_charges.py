"""The passes that tighten a solver's bound on networks. Each expected value is found by hand."""

import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.compiler.compiled import Compiled
from codemr_lang.compiler.passes import counting, linking
from codemr_lang.solving.options import Options
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Stage, signed, unwanted

FIND = """
Find
  open binary
  other binary
  serves[1..3] binary
  make in 0..500
  ship[1..3] >= 0
Satisfy
  constraint demand[k in 1..3]: ship[k] <= 10 * k
  goal G: maximize sum(ship[k] for k in 1..3) - 5 * open target 100
"""
SHIPPED = "sum(ship[k] for k in 1..3)"
FLOWS = {(f"ship[{k}]", "open"): 10 * k for k in (1, 2, 3)}
LANES = {(f"serves[{k}]", "open"): 1 for k in (1, 2, 3)}


@pytest.fixture(autouse=True)
def even_for_small_models(monkeypatch):
    monkeypatch.setattr(counting, "_FEWEST", 2)
    monkeypatch.setattr(linking, "_FEWEST", 1)


def links(*rules):
    study = msn.loads(FIND + "".join(f"  constraint c{n}: {r}\n" for n, r in enumerate(rules)))
    names = [variable.label for variable in study.model.variables]
    added = Compiled(study.program).program.rows[len(study.program.rows) :]
    return {tuple(names[n] for n in row.terms): -min(row.terms.values()) for row in added}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([f"{SHIPPED} <= 50 * open"], {k: v for k, v in FLOWS.items() if v < 25}),
        ([f"{SHIPPED} <= make", "make <= 500 * open"], FLOWS),
        (["3 * open >= sum(serves[k] for k in 1..3)"], LANES),
        (["sum(serves[k] for k in 1..3) <= 3 * open", "ship[1] <= 99 * serves[1]"], LANES),
        (["ship[1] <= 10 * open"], {}),
        ([f"{SHIPPED} <= 50 * open + 1"], {}),
        ([f"{SHIPPED} <= 50 * open + 50 * other"], {}),
        ([f"{SHIPPED} <= 50 * open + make"], {}),
    ],
)
def test_just_what_a_binary_switches_off_gets_a_link(rules, expected):
    assert links(*rules) == approx(expected)


def test_a_variable_that_can_be_negative_gets_none():
    text = FIND.replace(">= 0", ">= -1") + f"  constraint c: {SHIPPED} <= 55 * open"
    program = msn.loads(text).program
    assert len(Compiled(program).program.rows) == len(program.rows)


@pytest.mark.parametrize("limit", [("_FEWEST", 4), ("_MOST_LINKS", 2), ("_MOST_STEPS", 2)])
def test_too_few_or_too_many_links_are_left_out(monkeypatch, limit):
    monkeypatch.setattr(linking, *limit)
    assert links("sum(serves[k] for k in 1..3) <= 3 * open") == {}


@pytest.mark.parametrize("count", ["maximize {} target 50", "minimize 100 - {} target 50"])
def test_a_count_is_weighed_against_a_cost_as_by_hand(count):
    study = msn.loads(
        f"Find\n e[1..70] binary\nSatisfy\n goal N: {count.format('sum(e[i] for i in 1..70)')}\n"
        " goal C: minimize sum(i * e[i] for i in 1..70) target 500"
    )
    engine = Engine(study.model, study.program, Options())
    assert counting.counts(engine.program)
    for weight in np.linspace(0.1, 1, 7):
        # The cheapest n binaries cost 1 + 2 + ... + n.
        misses = [(max(0, 1 - n / 50), max(0, n * (n + 1) / 1000 - 1)) for n in range(71)]
        weights = np.array([weight, 1 - weight])
        outcome = engine.minimize(Stage(weights @ unwanted(study.model.goals)))
        assert (outcome.status, outcome.detours) == ("optimal", ())
        assert outcome.value == approx(min(misses @ weights), abs=1e-9)
    worst = engine.minimize(Stage(-signed(study.model.goals)[0]))
    assert (worst.status, worst.value) == ("optimal", approx(-1))
