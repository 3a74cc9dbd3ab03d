import random
from itertools import product
from pathlib import Path

import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES


def conflict(text, **overrides):
    return msn.loads(text, overrides).run().results.conflict


@pytest.mark.parametrize("seed", range(12))
def test_a_conflict_is_infeasible_and_has_nothing_to_spare(seed):
    draw, rows = random.Random(seed), {}

    def feasible(names):
        return any(
            all(sum(c * v for c, v in zip(rows[n][0], x, strict=True)) >= rows[n][1] for n in names)
            for x in product((0, 1), repeat=5)
        )

    while feasible(rows):
        rows[f"c{len(rows)}"] = [draw.randint(-3, 3) for _ in range(5)], draw.randint(-2, 1)
    lines = [
        f"constraint {n}: {' + '.join(f'{c} * x[{j}]' for j, c in enumerate(a))} >= {b}"
        for n, (a, b) in rows.items()
    ]
    found = conflict("Find\n x[0..4] binary\nSatisfy\n" + "\n".join(lines))
    named = {part.name for part in found.parts} & rows.keys()
    assert found.minimal
    assert not feasible(named)
    assert all(feasible(named - {name}) for name in named)


def test_indices_and_the_least_repair():
    found = conflict("""
    Given
      set Cities = {A, B}
      need[Cities] = [5, 130]
    Find
      sent[Cities] in 0..100
    Satisfy
      constraint enough[c in Cities]: sent[c] >= need[c]
    """)
    assert [part.name for part in found.parts] == ["enough[B]", "sent[B] <= 100"]
    assert [r.text for r in found.repairs] == [
        "lower the right side of enough[B] by 30, from 130 to 100"
    ]
    assert found.alone


def test_whole_numbers_can_be_part_of_a_conflict():
    found = conflict("Find\n n integer in 0..9\nSatisfy\n constraint half: 2 * n = 5")
    assert [part.name for part in found.parts] == ["half", "n is a whole number"]
    assert abs(found.repairs[0].change) == 1


def test_a_second_conflict_is_hinted_at():
    found = conflict(
        "Find\n x in 0..1\n y in 0..1\nSatisfy\n constraint a: x >= 2\n constraint b: y >= 2"
    )
    assert len(found.parts) == 2
    assert not found.alone


def test_a_nonlinear_conflict():
    found = conflict(
        "Find\n x in 0..2\n y in 0..3\n z in 0..1\nSatisfy\n constraint area: x * y >= 7\n "
        "constraint other: z <= x"
    )
    assert {"area", "x <= 2", "y <= 3"} <= {part.name for part in found.parts}
    assert [(r.name, r.change) for r in found.repairs] == [("area", approx(-1, abs=1e-5))]


def test_the_report_names_only_the_conflict_and_exits_with_3(cli):
    done = cli("run", EXAMPLES / "steel.msn", "--set", "demand[C1]=2500", "--no-figures", code=3)
    assert "169 infeasible" in done.stdout
    assert "steel.msn:" in done.stdout
    assert "one_coal_mode" not in done.stdout
    assert "cannot all hold" in cli("explore", "steel-results", code=3).stdout


def test_a_repair_shows_the_digits_that_change():
    run = msn.load(Path(__file__).with_name("repair-text.msn")).run(jobs=1)
    assert run.results.conflict.repairs[0].text.endswith("from 193,000.5 to 193,000")
