"""designs.xlsx, read back with openpyxl."""

import io
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from support import DATA

import codemr_lang as msn
from codemr_lang.reporting.workbook import assembly, book, workbook
from codemr_lang.reporting.workbook.book import Book, DataSheet, Styled

# Each month's 10 come from North, which is cheap and dirty, or from South.
PLANTS = """
Model "=1+1"
Given
  set Plants = {North, "=South"}
  set Years = {2030, 2031}
  price[Plants] = {North: 2, "=South": 5}
  rent = 7
Find
  make[Plants, Years] "http://example.com" in 0..10 integer
Satisfy
  constraint demand[t in Years]: sum(make[j, t] for j in Plants) = 10
  material = sum(price[j] * make[j, t] for j in Plants, t in Years)
  goal Cost "Total, $": minimize material + rent target 40
  goal Smoke: minimize sum(make[North, t] for t in Years) target 0
Minimize
  priority 1: Cost, Smoke
    weights (1, 0), (0, 1)
"""


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def rows(sheet):
    return [[value for value in row if value is not None] for row in sheet.values]


@pytest.fixture(scope="module")
def run():
    return msn.loads(PLANTS, {"rent": 10}).run(limits=["Cost <= 100"], jobs=1)


def test_the_answer_the_designs_and_a_long_sheet(run, tmp_path):
    run.save(tmp_path)
    found = openpyxl.load_workbook(tmp_path / "designs.xlsx")
    assert found.sheetnames == ["Summary", "Designs", "Parts of goals", "Single values", "make"]
    summary = rows(found["Summary"])
    assert summary[0] == ["=1+1"]
    assert summary[3] == ["Recommended: design 1 meets every limit, with 50% or more to spare."]
    assert any("--set" in str(row) and "rent" in str(row) for row in summary)
    assert ["Cost", "Total, $", 50, "at most", 100, 0.5] in summary
    assert ["material", 40, 0.8] in summary and ["rent", 10, 0.2] in summary
    assert rows(found["Designs"])[1:] == [
        [1, "optimal", "yes", 50, 20, 0.5, "1"],
        [2, "optimal", "no", 110, 0, approx(-0.1), "2"],
    ]
    assert rows(found["make"])[:5] == [
        ["Design", "Plants", "Years", "make"],
        *([1, "North", 2030, 10], [1, "North", 2031, 10]),
        *([1, "=South", 2030, 0], [1, "=South", 2031, 0]),
    ]
    assert [cell.number_format for cell in found["make"][2][2:]] == ["0", "#,##0"]
    assert {sheet.freeze_panes for sheet in found.worksheets[1:]} == {"B2"}
    cells = [cell for sheet in found for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    run.save(tmp_path, figures=False)
    assert not (tmp_path / "designs.xlsx").exists()


@pytest.mark.parametrize(
    ("limits", "headline"),
    [
        ([], "Design 1 is merely the first."),
        (["Cost <= 200"], "Design 1 is merely the first of 2 designs that meet every limit."),
        (["Cost <= 45"], "Design 1 meets them once they are relaxed to Cost <= 47."),
    ],
)
def test_no_design_is_passed_off_as_recommended(limits, headline):
    results = msn.loads(PLANTS).run(limits=limits, search=False, jobs=1).results
    summary = str(rows(opened(workbook(results))["Summary"]))
    assert headline in summary and "Recommended" not in summary


def test_the_summary_says_what_is_decided(run):
    summary = rows(opened(workbook(run.results))["Summary"])
    assert ["make", "http://example.com", "North / 2030: 10; North / 2031: 10"] in summary


def test_each_relaxation_has_its_own_column():
    """With n from North, Cost is 107 - 3n. Design A has n = 15, design 1 has 20, and 2 has 0."""
    run = msn.loads(PLANTS).run(limits=["Cost <= 50", "Smoke <= 15"], jobs=1)
    header, *designs = opened(workbook(run.results))["Designs"].values
    assert header[3:5] == (
        "Meets them if relaxed to Cost <= 62",
        "Meets them if relaxed to Cost <= 107",
    )
    met = {row[0]: " ".join(row[2:5]) for row in designs}
    assert met == {"A": "no yes yes", 1: "no no no", 2: "no no yes"}


def test_a_sample_of_a_front_is_not_recommended():
    text = PLANTS.replace(" integer", "") + "Explore\n limit Smoke <= 1"
    front = msn.loads(text).front(points=3, jobs=1)
    assert "is the only listed design that meets every limit" in str(
        rows(opened(workbook(front.results))["Summary"])
    )


def test_dates_go_back_as_dates():
    text = PLANTS.replace("2030, 2031", '"2030-01-31", "2030-02-30"')
    sheet = opened(workbook(msn.loads(text).run(jobs=1).results))["make"]
    assert [sheet["C2"].value, sheet["C3"].value] == [datetime(2030, 1, 31), "2030-02-30"]


def test_stress_adds_its_losses(cli):
    Path("m.msn").write_text(
        """
        Given
          set Mills = {Big, Small}
          set Towns = {Ash}
          size[Mills] = [10, 4]
          used[Mills, Towns] = 1
          network Chain: Mills -> Towns when used carrying ship
        Find
          ship[m in Mills, Towns] in 0..size[m]
        Satisfy
          goal Sent: match sum(ship[m, Ash] for m in Mills) target 10
          goal Little: minimize ship[Small, Ash]
        """
    )
    cli("run", "m.msn", "--no-figures")
    cli("stress", "m-results")
    found = openpyxl.load_workbook("m-results/designs.xlsx")
    assert [1, "Chain", "Big", 0, approx(0.4), "best"] in [r[:6] for r in rows(found["Losses"])]
    summary = str(rows(found["Summary"]))
    assert "Losing Big stops 60% of the deliveries" in summary
    assert "The targets of Little come from here" in summary


def test_a_front():
    front = msn.loads(PLANTS.replace("2030, 2031", "2030")).front(jobs=1)
    header, *designs = opened(workbook(front.results))["Designs"].values
    assert header[2:] == ("Cost: Total, $", "Smoke", "Cost per Smoke", "In a dent")
    assert len(designs) > 2 and all(row[2] == 57 - 3 * row[3] for row in designs)
    assert [row[4] for row in designs[1:]] == approx([3] * (len(designs) - 1))


def test_a_run_without_a_design():
    run = msn.loads("Find\n x in 0..1\nSatisfy\n constraint c: x >= 2").run(jobs=1)
    found = opened(workbook(run.results))
    assert found.sheetnames == ["Summary"] and "infeasible" in str(rows(found["Summary"]))


def test_a_run_that_the_release_saved(tmp_path):
    saved = next((DATA / "run-format-1").rglob("results.json")).parent
    results = msn.open_run(shutil.copytree(saved, tmp_path / "run")).results
    assert opened(workbook(results))["Designs"].max_row == len(results.all_designs) + 1


def test_designs_that_are_left_out_are_owned_up_to(run, monkeypatch):
    monkeypatch.setattr(assembly, "MOST_VALUES", 1)
    found = opened(workbook(run.results))
    assert (found["make"].max_row, found["Designs"].max_row) == (5, 3)
    assert "only the first 1 of the 2 designs" in str(rows(found["Summary"]))


def written(*tables):
    made = Book("Summary")
    for table in tables:
        made.add(table)
    return opened(made.finish([], [10]))


def test_rows_and_columns_go_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr(book, "ROWS", 3)
    monkeypatch.setattr(book, "COLUMNS", 2)
    found = written(DataSheet("x", ["key", "a", "b"], [[n, 10 * n, 100 * n] for n in (1, 2, 3)]))
    assert {sheet.title: rows(sheet) for sheet in found.worksheets[1:]} == {
        "x": [["key", "a"], [1, 10], [2, 20]],
        "x (2)": [["key", "a"], [3, 30]],
        "x (3)": [["key", "b"], [1, 100], [2, 200]],
        "x (4)": [["key", "b"], [3, 300]],
    }


def test_sheet_names_are_short_and_distinct():
    names = ["summary", "History", "a" * 40, "A" * 41, "𝑥" * 20]
    assert written(*(DataSheet(name, ["a"], []) for name in names)).sheetnames[1:] == [
        *("summary (2)", "History (2)", "a" * 31, "A" * 27 + " (2)", "𝑥" * 15)
    ]


def test_text_stays_text_and_whole():
    texts = ["=A1", "{=A1}", "+1", "007", "mailto:a@b.c", "<r>a & b</r>", "<r></r>"]
    long = "0123456789" * 4_000
    found = written(DataSheet("x", ["text"], [[text] for text in [*texts, long]]))
    *cells, cut = found["x"]["A"][1:]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(t, "s", None) for t in texts]
    assert "long text 1" in cut.value
    assert "".join(piece for _, piece in rows(found["Long texts"])[1:]) == long


def test_no_number_looks_like_zero_unless_it_is():
    values = [1_234_567.8, 0.25, 2e-7, float("nan"), Styled(0.5, "percent")]
    cells = written(DataSheet("x", ["value"], [[value] for value in values]))["x"]["A"][1:]
    assert [(cell.value, cell.number_format) for cell in cells] == [
        *((1_234_567.8, "#,##0"), (0.25, "#,##0.0000"), (2e-7, "0.00E+00")),
        *(("undefined", "General"), (0.5, "0.0%")),
    ]
