"""The cells of a workbook, as different programs store them."""

import subprocess
import sys
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from sheets import load, members, outcome, parts_of, refusal, rewritten, values, workbook, zipped

from codemr_lang.api import Study
from codemr_lang.data.sources import Sources

NUMBER = workbook(("s", [["n"], [5]]))
CELL = b'<c r="A2" t="n"><v>5</v></c>'


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (b"<c><v>5.5</v></c>", "5.5"),
        (b'<c r="A2" t="b"><v>1</v></c>', "1"),
        (b'<c r="A2" t="str"><f>B1</f><v>Leeds</v></c>', "Leeds"),
        (b'<c r="A2" t="d"><v>2025-01-31T00:00:00</v></c>', "2025-01-31"),
        (b'<c r="A2" t="inlineStr"><is><t>New_x000D_York</t></is></c>', "New York"),
        (
            b'<c r="A2" t="inlineStr"><is><r><t>Le</t></r><r><rPr><b/></rPr><t>eds</t></r>'
            b'<rPh sb="0" eb="1"><t>leedz</t></rPh></is></c>',
            "Leeds",
        ),
    ],
    ids=["no address", "truth", "formula", "date as text", "escape", "runs"],
)
def test_kinds_of_cell(cell, expected):
    assert members("read f", rewritten(NUMBER, CELL, cell)) == [expected]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_dates_are_told_from_numbers_by_their_format(epoch):
    def change(book):
        book.epoch = epoch or book.epoch
        book["s"]["A5"].number_format = '[Red]0.0 "days"'

    rows = [["n"], [date(2025, 1, 31)], [datetime(2025, 1, 31, 8, 20)], [time(8, 20)], [45]]
    found = members("read f", workbook(("s", rows), change=change))
    assert found == ["2025-01-31", "2025-01-31 08:20:00", "08:20:00", "45"]


@pytest.mark.parametrize("cell", [b"<c><v>5</c>", b'<c t="s"><v>99</v></c>', b"<c><v>x</v></c>"])
def test_a_damaged_sheet(cell):
    assert "not a readable" in refusal("set S = read f", "S", rewritten(NUMBER, CELL, cell), "1")


def test_reading_loads_no_numpy(tmp_path):
    (tmp_path / "f.xlsx").write_bytes(NUMBER)
    model = 'Given\n v = read "f.xlsx"\nFind\n x in 0..v'
    code = f"import sys, codemr_lang as m; m.loads({model!r}, folder={str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'numpy' not in sys.modules"], check=True)


@pytest.mark.parametrize("form", ["[h]:mm", "[h]:mm:ss", "[mm]:ss", "h:mm", "h:mm:ss"])
@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_a_duration_is_shown_as_one(form, epoch):
    def change(book):
        book.epoch = epoch or book.epoch
        book["s"]["A2"].number_format = form

    content = workbook(("s", [["n"], [timedelta(hours=30)]]), change=change)
    found = refusal('v = read f column "n"', "", content)
    assert "`30:00:00`, which is a duration" in found
    assert "multiply it by 24" in found


@pytest.mark.parametrize("spell", [lambda n: n.replace("/", "\\"), str.upper, "/{}".format])
def test_parts_are_found_however_their_names_are_spelled(spell):
    content = zipped({spell(name): part for name, part in parts_of(NUMBER).items()})
    assert values("v = read f", "", content) == {"": 5}


def test_a_link_with_backslashes():
    links = "xl/_rels/workbook.xml.rels"
    content = rewritten(NUMBER, b"/xl/worksheets/", b"Worksheets\\", links)
    assert values("v = read f", "", content) == {"": 5}


@pytest.mark.parametrize("cover", [[["Planning data"]], [["by", "on"], ["sales", "Monday"]]])
def test_the_hint_names_the_sheet_that_has_the_columns(cover):
    sheets = ("Read me", cover), ("Rates", [["a"], [1]]), ("Data", [["name"], ["Ash"]])
    found = refusal('set S = read f column "name"', "S", workbook(*sheets), "1")
    assert 'Add `sheet "Data"`' in found
    assert "Rates" not in found


def test_without_a_column_the_hint_names_the_sheets_that_hold_a_table():
    one, two = ("One", [["n"], [1]]), ("Two", [["n"], [2]])
    found = refusal("v = read f", "", workbook(("Cover", [["Plan"]]), one, two))
    assert found.endswith('Add `sheet "One"` (`--sheet` in `msn evaluate`), or name Two.')
    found, [warning] = outcome("v = read f", "", workbook(one, two))
    assert found == {"": 1}
    assert warning.endswith("or name Two.")


def test_a_saved_run_keeps_the_labels_that_it_gave_to_durations():
    def labels(saved):
        sources = Sources.from_json(saved)
        assert sources.as_json() == saved
        return Study(sources).model.variables[0].key

    content = workbook(("s", [["n"], [timedelta(hours=30)]]))
    saved = load("set S = read f", "S", content, "1").sources.as_json()
    assert labels(saved) == ("30:00:00",)
    del saved["durations"]
    assert labels(saved) == ("1900-01-01 06:00:00",)
