"""Ternary plots: their cells against brute force, and their values by hand."""

import random
from dataclasses import replace

import pytest
from matplotlib.path import Path
from pytest import approx
from support import DATA

import codemr_lang as msn
from codemr_lang.reporting.figures import drawings, render
from codemr_lang.reporting.figures.ternary_plots import slices, ternary_plots
from codemr_lang.reporting.figures.triangle import CORNERS, border, cells_of

TEXT = (DATA / "triangle.msn").read_text("utf-8")


def lattice(steps):
    return [(a, b, steps - a - b) for a in range(steps + 1) for b in range(steps + 1 - a)]


def plots(results):
    [shown] = slices(results)
    return ternary_plots(results, shown)


@pytest.mark.parametrize(
    "rows", [[(1, 0, 0)], [(1, 0, 0), (1, 1, 0), (0, 1, 0)], lattice(5), lattice(13)[::7]]
)
def test_a_place_lies_in_the_cell_of_the_nearest_row_unless_that_is_far(rows):
    cells, draw = cells_of(dict(enumerate(rows))), random.Random(1)
    shapes = [Path([(p.real, p.imag) for p, _ in cell.outline]) for cell in cells]
    for _ in range(200):
        weights = [draw.expovariate(1) for _ in CORNERS]
        place = sum(w * corner for w, corner in zip(weights, CORNERS, strict=True)) / sum(weights)
        away, nearest = min((abs(place - cell.place), at) for at, cell in enumerate(cells))
        found = [at for at, s in enumerate(shapes) if s.contains_point((place.real, place.imag))]
        assert found == [nearest] * (away < 0.3) or away == approx(0.3, abs=0.002)


def test_the_border_of_thousands_of_cells_is_the_triangle():
    cells = cells_of(dict(enumerate(lattice(70))))
    assert sum(abs(a - b) for a, b in border(cells, range(len(cells)))) == approx(3)


def test_rows_lie_at_their_proportions():
    [cell] = cells_of({0: (0, 0, 0), 1: (0, 2, 6), 2: (0, 1, 3)})
    assert (cell.row, cell.place) == (1, approx(0.75 + 0.75**0.5 * 1j))


def test_other_priorities_are_held_where_most_scenarios_are_satisficing():
    found = plots(msn.loads(TEXT).run(jobs=1).results)
    x, y, _, together = found.panels
    assert found.notes[0] == "Priority 1 is held at row 2: (0, 1)."
    assert (x.values, y.values) == ({0: 10, 1: 5, 2: 0}, {0: 5, 1: 10, 2: 5})
    assert x.inside == together.inside == {0, 1} and not y.inside


def test_a_scenario_without_a_design_meets_nothing():
    results = msn.loads(TEXT).run(jobs=1).results
    scenarios = [replace(s, design=None) if s.id == 4 else s for s in results.scenarios]
    results = replace(results, scenarios=scenarios, map=None)
    assert (plots(results).unsolved, plots(results).panels[-1].inside) == ({0}, {1})
    assert b"No design" in render(drawings(results)["ternary-priority-2"](), "svg")


def test_one_scenario_without_limits():
    results = msn.loads(TEXT.partition("Explore")[0]).run(jobs=1, scenario=3).results
    assert [panel.values for panel in plots(results).panels] == [{0: 0}, {0: 5}, {0: 10}]
    assert b"always 10" in render(drawings(results)["ternary-priority-2"](), "svg")
