"""The cells of a workbook, as different programs store them."""

import subprocess
import sys
from datetime import date, datetime, time

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from sheets import members, refusal, rewritten, workbook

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
