"""`msn evaluate` reads its file as `read` does."""

import json
from pathlib import Path

import pytest
from sheets import workbook

import codemr_lang as msn
from codemr_lang.building.overrides.read_designs import read_designs

MODEL = "Find\n make[{North}] >= 0\n trucks >= 0\nSatisfy\n goal Out: maximize make[North] target 9"
HEADER = ["design", "make[North]", "trucks"]


@pytest.mark.parametrize(
    ("content", "first", "words"),
    [
        ("DESIGN,MAKE[NORTH],TRUCKS\na,5,1\nb,7,2", 5, None),
        ("design,make[North],Trucks,trucks\na,5,9,1\nb,7,9,2", 5, None),
        ("design\tmake[North]\ttrucks\na\t1.200\t1\nb\t7\t2", 1.2, "may be 1.2 or 1200"),
        ("design,make[North],trucks\na,5,1\nb,7,2\nTotal,12,3", 5, "holds totals"),
    ],
)
def test_designs(tmp_path, content, first, words):
    (path := tmp_path / "d.csv").write_text(content)
    designs, warnings = read_designs(msn.loads(MODEL).model, path)
    assert designs == [("a", [first, 1]), ("b", [7, 2])]
    assert [words in warning.message for warning in warnings] == ([True] if words else [])


def test_the_sheet(cli):
    Path("m.msn").write_text(MODEL)
    sheets = ("old", [HEADER, ["a", 100, 1]]), ("final", [HEADER, ["a", 900, 1]])
    Path("d.xlsx").write_bytes(workbook(*sheets))
    assert "--sheet" in cli("evaluate", "m.msn", "d.xlsx").stderr
    done = cli("evaluate", "m.msn", "d.xlsx", "--sheet", "final", "--json")
    assert json.loads(done.stdout)["designs"][0]["goals"] == {"Out": 900}
