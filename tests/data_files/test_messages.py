"""One cause gives one message and one parse, however many lines read the file."""

import pytest
from sheets import outcome, refusal, workbook

import codemr_lang as msn
from codemr_lang.data import files
from codemr_lang.data.workbook import Workbook

LINES = 'set S = {0}; v[S] = read {1} column "a"; w[S] = read {1} column "b"'
LINES += '; u[S] = read {1} column "a"'
BOOK = workbook(("one", [["n", "a", "b"], ["p", 1, 2]]), ("two", [["n"]]))


@pytest.mark.parametrize(
    ("members", "source", "content", "words"),
    [
        ("{p}", '"lost.csv"', "", "no data file"),
        ("{p}", 'f sheet "three"', BOOK, "no sheet `three`"),
        ("{p}", "f", b"PK\x03\x04", "not a readable"),
        ("{p}", "f", "n,a,b\np,x1,2", "`x1`"),
        ("{p}", "f", "n,a,b\np,1,2\nq,3,4\nq,5,6", "`q` is not a member"),
        ("{p, q}", "f", "n,a,b\np,1,2", "no value for"),
        ("{p}", "f", "n,a,b\np,1,2\np,3,4", "already has a value"),
        ('read f; set T = read f column "n"', "f", "n,a,b\np,1,2\nq,3,4\nTotal,4,6", "totals"),
    ],
    ids=["file", "sheet", "damage", "cell", "label", "row", "twice", "totals"],
)
def test_one_error(members, source, content, words):
    assert words in refusal(LINES.format(members, source), "S", content)


def test_one_warning():
    [warning] = outcome(LINES.format("{p}", "f"), "S", BOOK)[1]
    assert "several sheets" in warning


@pytest.mark.parametrize("option", ['where "n" = "z"', "skip others", 'range "A1:B2"'])
def test_no_default_is_offered_where_it_would_hide_a_misread(option):
    given = f"set S = {{Leeds, York}}; v[S] = read f {option}"
    with pytest.raises(msn.ModelError) as raised:
        outcome(given, "S", "n,v\nLeeds,1\nYorc,2")
    assert "no value for" in str(raised.value)
    assert not any("default" in found.hint for found in raised.value.diagnostics)


def test_each_sheet_is_parsed_once(tmp_path, monkeypatch):
    parsed = []
    for owner, name in (files, "delimited"), (Workbook, "grid"):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, real=real: parsed.append(real) or real(*a))
    (tmp_path / "b.xlsx").write_bytes(BOOK)
    (tmp_path / "c.csv").write_text("n,c,d\np,3,4")
    text = """Given
  set S = read "b.xlsx" sheet "one"
  a[S] = read "b.xlsx" sheet "ONE" column "a"
  c[S] = read "c.csv" column "c"
  d[S] = read "c.csv" column "d"
Find
  x in 0..1
Satisfy
  goal G: maximize x * (a[p] + c[p] + d[p]) target 8
Explore
  vary a by 10%
"""
    assert msn.loads(text, folder=tmp_path).model.uncertainty
    assert len(parsed) == 2


@pytest.mark.parametrize("content", ["n,January,February\np,1,2\nq,3,4", "n,January\np,1\nq,3"])
def test_a_matrix_whose_headers_are_no_members(content):
    given = "set S = {p, q}; set T = {Jan, Feb}; v[S, T] = read f"
    assert "no member of T is among the headers `January`" in refusal(given, "S T", content)


def test_a_list_that_runs_across_is_located_at_its_cell():
    given = 'set S = read f range "B1:D1"; v[S] = 1'
    [warning] = outcome(given, "S", "n,Jan,Feb,Total\np,1,2,3")[1]
    assert "Row 1, column 4" in warning and "out of the `range`" in warning
