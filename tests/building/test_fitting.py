"""`fit`."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.model.evaluate import Evaluation


@pytest.fixture
def fitted(cli):
    def load(rows, fit, find="x in 0..4", header="x,y"):
        Path("t.csv").write_text("\n".join([header, *(",".join(map(str, r)) for r in rows)]))
        goal = "goal G: maximize f target 1"
        Path("m.msn").write_text(f"Find\n {find}\nSatisfy\n f = fit {fit}\n {goal}\n")
        return msn.load("m.msn").model

    return load


LINE = 'linear "t.csv" column "y" from x'
ROWS = [(0, 1), (1, 3), (2, 2), (3, 5), (4, 4)]


def test_a_line_and_its_errors(fitted, cli):
    model = fitted(ROWS, LINE)
    assert Evaluation(model, [1]).goals() == approx([2.2]) and not model.warnings
    misses = [
        y - np.polyval(np.polyfit(*zip(*ROWS[:n], *ROWS[n + 1 :], strict=True), 1), x)
        for n, (x, y) in enumerate(ROWS)
    ]
    assert model.fits[0].r_squared == approx(0.64)
    assert model.fits[0].error == approx(np.mean(np.square(misses)) ** 0.5)
    assert "0.6400" in cli("check", "m.msn").stdout
    assert "f = 3 + 1.6 · z[x]" in cli("explain", "m.msn").stdout


def test_a_cubic_far_from_0_with_a_filter(fitted):
    def f(x, w):
        return (x - 1e6) ** 3 - 2 * (x - 1e6) * w**2 + 5

    rows = [(1e6 + i, w, f(1e6 + i, w), "A") for i in range(5) for w in range(4)]
    model = fitted(
        [*rows, (1, 1, 1, "B")],
        'cubic "t.csv" column "y"\n  where "kind" = "A"\n  from x, w',
        "x in 1e6..1e6 + 4\n w in 0..3",
        "x,w,y,kind",
    )
    assert Evaluation(model, [1e6 + 0.5, 2.5]).goals() == approx([f(1e6 + 0.5, 2.5)])


def test_warnings(fitted):
    rows = [(0, 0, 1), (1, 1.1, 2), (2, 1.9, 4), (3, 3, 5)]
    model = fitted(rows, f"{LINE}, w", "x in 0..4\n w in 0..3", "x,w,y")
    said = " ".join(w.message for w in model.warnings)
    assert "4 rows are few" in said and "move together" in said
    assert "`x` may lie outside the data, 0..3" in said and "`w` may" not in said


@pytest.mark.parametrize(
    ("rows", "fit", "message"),
    [
        (ROWS[:1], LINE, "only 1 row"),
        ([(1, 1), (1, 2), (1, 3)], LINE, "1 value of `x`"),
        ([*ROWS, (5, "")], LINE, "y"),
        (ROWS, f"{LINE}, x", "named twice"),
        (ROWS, 'linear "t.csv" from x', "the one column"),
        (ROWS, 'linear "t.csv" column "z" from x', "no column `z`"),
        (ROWS, 'quartic "t.csv" column "y" from x', "quadratic"),
        (ROWS, 'linear "t.csv" column "y"', "from"),
    ],
)
def test_faults(fitted, rows, fit, message):
    with pytest.raises(msn.ModelError) as raised:
        fitted(rows, fit)
    assert any(message in d.message + d.hint for d in raised.value.diagnostics)
