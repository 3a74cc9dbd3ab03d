"""The answer, on models that are small enough to work out by hand."""

import pytest
from support import OUT_OF_REACH, told

import codemr_lang as msn
from codemr_lang.phrases import readable
from codemr_lang.reporting.document import amount, column

LINE = """
Find
 x in 0..100
Satisfy
 goal Profit: maximize 3 * x target 300
 goal Cost: minimize x target 100
"""
# Three mills that each serve three shops cannot be drawn without a crossing.
CROSSING = """
Given
  set Mills = {M1, M2, M3}
  set Shops = {S1, S2, S3}
  network Net: Mills -> Shops when used
Find
  used[Mills, Shops] binary
Satisfy
  goal Links: maximize %s(Net) target 100
"""


def test_where_all_miss_the_nearest_leads():
    """(650, 55) misses by 83%, and (500, 30), which scenario 3 is the first to give, by 2%."""
    run = msn.loads(OUT_OF_REACH).run(search=False, jobs=1)
    assert (run.answer.design, run.answer.standing) == (3, "missed")
    assert run.compare(run).first.design == 3
    assert [caveat.kind for caveat in run.answer.caveats] == ["unsearched"]


def test_a_later_search_is_verified_as_the_run_was(tmp_path):
    msn.loads(OUT_OF_REACH).run(
        search=False, verify=True, solver="SCIP", jobs=1, out=tmp_path, figures=False
    )
    run = msn.open_run(tmp_path)
    later = run.search("Hours <= 40", jobs=1).results
    solves = later.solver_calls - run.results.solver_calls
    assert 0 < later.verification.confirmed - run.results.verification.confirmed <= solves
    assert later.verification.unconfirmed == 0


def test_the_limits_that_were_held_are_named(tmp_path):
    msn.loads(LINE).run(limits="Cost <= 20", within_limits=True, jobs=1).save(tmp_path, False)
    run = msn.open_run(tmp_path)
    assert "with the limits as constraints: Cost <= 20." in told(run.results)
    later = told(run.with_limits("Cost <= 80").results)
    assert "Caveat: The run held Cost <= 20 in every scenario" in later and "80" not in later


@pytest.mark.parametrize("function", ["RI", "edges"])
def test_planarity_matters_only_to_ri(function):
    kinds = [caveat.kind for caveat in msn.loads(CROSSING % function).run(jobs=1).answer.caveats]
    assert kinds == ["not-planar"] * (function == "RI")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.937398, "0.937"),
        (13.7287, "13.73"),
        (1079634.4, "1,079,634"),
        (1234.5, "1,234.5"),
        (49.99999998, "50"),
        (0.99961234, "1.000"),
        (-0.000123456789, "-0.000123"),
        (0, "0"),
    ],
)
def test_digits_that_a_reader_can_use(value, text):
    assert readable(value) == text


def test_a_value_never_reads_as_the_limit_that_it_misses():
    assert amount(0.50012345, beside=[0.5]).text == "0.50012"
    assert len({cell.text for cell in column([100.01234, 100.02345])}) == 2
