"""xls, xlsb and ods workbooks give the same tables as xlsx."""

import json
import re
from datetime import date
from pathlib import Path
from struct import pack

import pytest
from binary_workbook import record, sheet, text, xlsb
from saved_kinds import FOLDER, KINDS
from sheets import load, outcome, parts_of, refusal, rewritten, values

from codemr_lang import size_limits
from codemr_lang.data import calamine_process
from codemr_lang.data.files import DataFile
from codemr_lang.data.query import Query, Word
from codemr_lang.diagnostics import Source, Span

TOWNS = [["name", "hours"], ["Ash", 30], ["Elm", 12]]
HOURS = 'set S = read f sheet "{0}"; v[S] = read f sheet "{0}" column "hours"'


def binary_kinds():
    rows = [["k", "v"]]
    for label, typed, _, read in KINDS:
        result = date.fromisoformat(read) if "date" in label else read
        rows.append([label, [result] if str(typed).startswith("=") else typed])
    last = 2 + len(KINDS)
    sheets = {
        "Secret": sheet([["k", "v"], ["a", 1]]),
        "Empty": sheet([]),
        "Käse & co": sheet(rows, top=2, left=1, merged=[(last - 1, last, 2, 2)]),
        "Towns": sheet(TOWNS),
        "Filtered": sheet(TOWNS, hidden=[2]),
    }
    return xlsb(sheets, hidden=["Secret"])


BOOKS = {ending: (FOLDER / f"kinds.{ending}").read_bytes() for ending in ("xlsx", "xls", "ods")}
BOOKS["xlsb"] = binary_kinds()


@pytest.fixture(params=BOOKS)
def book(request):
    return BOOKS[request.param]


def ods_with(cell):
    """The ods workbook with this in place of the hours of Ash."""
    old = re.search(rb'<table:table-cell [^>]*value="30".*?</table:table-cell>', ods_content())[0]
    return rewritten(BOOKS["ods"], old, cell.encode(), "content.xml")


def ods_content():
    return parts_of(BOOKS["ods"])["content.xml"]


def test_every_kind_of_cell_in_its_place_on_the_first_sheet_in_use(book):
    span = Span(Source("m", ""), 0, 0)
    grid, _ = DataFile(book, Word("f", span)).grid(Query(span))
    assert grid.name == "f[Käse & co]"
    expected = [(n, "", label, read) for n, (label, _, _, read) in enumerate(KINDS, 4)]
    assert [(r.number, r.at(0), r.at(1), r.at(2)) for r in grid.rows[1:]] == expected


def test_sheets_and_ranges(book):
    assert values(HOURS.format("towns"), "S", book) == {"Ash": 30, "Elm": 12}
    assert values('v = read f sheet "Secret"', "", book) == {"": 1}
    assert values("v = read f range \"'Käse & co'!C4\"", "", book) == {"": 1234.5}
    assert "Towns" in refusal('v = read f sheet "Town"', "", book)


def test_an_error_does_not_take_the_default(book):
    given = 'set S = {missing}; v[S] = read f sheet "Käse & co" skip others default 0'
    found = refusal(given, "S", book)
    assert "Row 24, column 3: v[missing] is `#N/A`" in found


def test_hidden_rows_are_told(book):
    found, [warning] = outcome(HOURS.format("Filtered"), "S", book)
    assert found == {"Ash": 30, "Elm": 12}
    assert "hidden or filtered out are read too: 3." in warning


def test_the_limit_on_cells(book, monkeypatch):
    monkeypatch.setattr(size_limits, "DATA_CELLS", 40)
    assert "more than 40 cells" in refusal('v = read f range "C4"', "", book)


def test_a_file_that_is_cut_short(book, capfd):
    assert "not a readable" in refusal("v = read f", "", book[: len(book) // 2])
    assert capfd.readouterr().err == ""


def test_a_file_that_calamine_fails_on(capfd):
    unknown_text = record(7, pack("<III", 0, 0, 99)) + record(146)
    content = xlsb({"s": sheet(TOWNS).replace(record(146), unknown_text)})
    assert "not a readable" in refusal("v = read f", "", content)
    assert capfd.readouterr().err == ""


def test_cells_that_calamine_would_pass_over():
    short_number = record(16, pack("<Id", 0, 5)) + record(146)
    content = xlsb({"s": sheet(TOWNS).replace(record(146), short_number)})
    assert "not a readable" in refusal("v = read f", "", content)


def test_a_small_file_that_stands_for_too_many_cells():
    cell = '<table:table-cell table:number-columns-repeated="99999999" office:value-type="float"/>'
    for content in ods_with(cell), xlsb({"s": sheet(TOWNS, top=10**6, left=10**4)}):
        assert "more than 10,000,000 cells" in refusal("v = read f", "", content)


def test_passwords():
    manifest, end = "META-INF/manifest.xml", b"</manifest:manifest>"
    ods = rewritten(BOOKS["ods"], end, b"<manifest:encryption-data/>" + end, manifest)
    # The record that follows the first one becomes FilePass.
    xls = BOOKS["xls"].replace(pack("<HH", 0xE1, 2), pack("<HH", 0x2F, 2), 1)
    for content in ods, xls:
        assert "password-protected" in refusal("v = read f", "", content)


@pytest.mark.parametrize(
    "start", ["<html><body>", "\ufeff\n<TABLE>", '<?xml version="1.0"?>', "MIME-Version: 1.0\n"]
)
def test_a_web_page_that_is_called_a_workbook(start):
    assert "web page or XML" in refusal("v = read f", "", f"{start}<tr><td>1</td></tr>\n5")


@pytest.mark.parametrize(
    ("attributes", "shown", "words"),
    [
        ("", "", "never calculated"),
        ('office:value-type="float" office:value="0"', "<text:p>#REF!</text:p>", "`#REF!`"),
        ('calcext:value-type="error"', "<text:p>Err:502</text:p>", "`#VALUE!`"),
    ],
)
def test_an_ods_formula_without_a_value(attributes, shown, words):
    cell = f'<table:table-cell table:formula="of:=A1" {attributes}>{shown}</table:table-cell>'
    assert words in refusal(HOURS.format("Towns") + " default 0", "S", ods_with(cell))


def test_xls_formulas_that_are_all_blank():
    formula = (
        rb"(?s)(\x06\x00[\x16-\x40]\x00.\x00\x02\x00.\x00).{8}"  # in column C, up to its result
    )
    content, count = re.subn(formula, rb"\1" + b"\3\0\0\0\0\0\xff\xff", BOOKS["xls"])
    assert count >= 7
    warnings = load('v = read f sheet "Käse & co" range "C4"', "", content).warnings
    assert any("may never have been calculated" in found.message for found in warnings)


@pytest.mark.parametrize("ending", ["xls", "xlsb", "ods"])
def test_names_of_ranges_are_not_read(ending):
    assert "only from .xlsx" in refusal('v = read f range "Block"', "", BOOKS[ending])


@pytest.mark.parametrize("ending", ["xls", "xlsb", "ods"])
def test_a_saved_run_needs_its_workbook_no_more(cli, ending):
    (data := Path(f"d.{ending}")).write_bytes(BOOKS[ending])
    Path("m.msn").write_text(
        f'Given\n most = read "{data}" sheet "Towns" row "Ash"\nFind\n hours in 0..most\n'
        "Satisfy\n goal Work: maximize hours target 60"
    )
    done = cli("evaluate", "m.msn", str(data), "--sheet", "Towns", "--json")
    assert [design["goals"]["Work"] for design in json.loads(done.stdout)["designs"]] == [30, 12]
    cli("run", "m.msn", "--no-figures")
    data.unlink()
    assert re.search(r"Work +1\S* +60 +30 ", cli("show", "m-results", "1").stdout)


def test_a_rich_text_that_is_stored_in_its_cell():
    rich = record(62, pack("<IIB", 0, 0, 0) + text(" Oak ")) + record(146)
    content = xlsb({"s": sheet([*TOWNS, [None, 7]]).replace(record(146), rich)})
    assert values(HOURS.format("s"), "S", content) == {"Ash": 30, "Elm": 12, "Oak": 7}


def test_a_lack_of_memory_is_not_blamed_on_the_file(monkeypatch, tmp_path):
    (greedy := tmp_path / "greedy.py").write_text("bytearray(2**60)")
    monkeypatch.setattr(calamine_process, "__file__", str(greedy))
    with pytest.raises(MemoryError):
        values(HOURS.format("Towns"), "S", BOOKS["ods"])
