"""Files as people save them give the same result as clean ones, or a message that says why not."""

import io
import unicodedata

import openpyxl
import pytest
from sheets import values, workbook
from support import errors

import codemr_lang as msn

MODEL = 'Given\n set S = read "d.csv" {0}\n d[S] = read "d.csv" {1}\nFind\n x[s in S] <= d[s]'
CLEAN = "name,demand\nZürich,1200.5\nSão Paulo,30\nNice,-4\n"
EXPECTED = {"x[Zürich]": 1200.5, "x[São Paulo]": 30, "x[Nice]": -4}
GERMAN = "name;demand\nZürich;1.200,5\nSão Paulo;30\nNice;-4\n"


ROWS = [["name", "demand"], ["Zürich", 1200.5], ["São Paulo", 30], ["Nice", "-4"]]
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "thin spaces": GERMAN.replace("1.200", "1\u202f200"),
    "accounting": CLEAN.replace("1200.5", '"$1,200.50"').replace("-4", "($4.00)"),
    "title": "Demand by city\n\n" + CLEAN,
    "padded title": "Demand by city,\n" + CLEAN,
    "title with a comma": "Demand, in tons\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,\n\n"),
    "spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "upper case": CLEAN.replace("name,demand", "NAME,Demand"),
    "quoted": "".join(f'"{line}"\n' for line in CLEAN.replace(",", '","').splitlines()),
    "workbook": workbook(("data", ROWS)),
    "workbook with margins": workbook(
        ("a", []), ("b", [["Title"], [], *([None, *row] for row in ROWS)])
    ),
}


@pytest.fixture
def folder(tmp_path):
    def with_file(content):
        (tmp_path / "d.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path

    return with_file


def read(text, place):
    return {v.label: v.high for v in msn.loads(text, folder=place).model.variables}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("columns", [("", ""), ('column "name"', 'column "demand"')])
def test_every_form_reads_the_same(folder, form, columns):
    assert read(MODEL.format(*columns), folder(FORMS[form])) == EXPECTED


def test_named_columns_may_stand_in_any_order(folder):
    text = MODEL.format('column "name"', 'column "demand"')
    assert read(text, folder("demand,note,name\n3,x,a\n4,y,b")) == {"x[a]": 3, "x[b]": 4}


def test_a_row_of_totals_is_no_member(folder):
    [error] = errors(MODEL.format("", ""), folder=folder(CLEAN + "Total,1226.5"))
    assert error.message == "Row 5, column 1: this row holds totals."


def test_another_code_page(folder):
    text = "name;d\nМосква;1\nНовосибирск;2\nЕкатеринбург;3\n"
    assert "x[Москва]" in read(MODEL.format("", ""), folder(text.encode("cp1251")))


@pytest.mark.parametrize(
    ("content", "option", "expected"),
    [
        ('n,d\na,"1,200"\nb,0.5', "", 1200),
        ("n;d\na;1,200\nb;0,5", "", 1.2),
        ("n;d\na;1.200\nb;2.000.000", "", 1200),
        ("n;d;e\na;1,200;0,25\nb;3;1", 'column "d"', 1.2),
        ("n,d\na,1.200\nb,3", "", 1.2),
        ("n;d\na;1,200\nb;3", 'decimal ","', 1.2),
        ("n;d\na;1,200\nb;3", 'decimal "."', 1200),
        ("n,d\na,5%\nb,3", "", 0.05),
    ],
)
def test_the_decimal_sign_is_settled(folder, content, option, expected):
    assert read(MODEL.format("", option), folder(content))["x[a]"] == expected


PAIRS = (
    'Given\n set I = {{a, b}}\n set J = 1..2\n d[I, J] = read "d.csv" {}\nFind\n x[i in I, j in '
    "J] <= d[i, j]"
)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("i,j,d\nb,2,0\nb,1,3\na,2,2\na,1,1", ""),
        ("i,j,e,d\nb,2,9,0\nB,1.0,9,3\na,2,9,2\na,1,9,1", 'column "d"'),
        (",2,1\nb,0,3\na,2,1", ""),
        ("i,1,2\nb,3,\na,1,2", "default 0"),
        ("i,j,d\nb,1,3\na,2,2\na,1,1", "default 0"),
        (
            workbook(("other", ROWS), ("Cost", [[None, 1, 2], ["a", 1, 2], ["b", 3, 0]])),
            'sheet "cost"',
        ),
    ],
    ids=["long", "column", "matrix", "blank", "gap", "sheet"],
)
def test_long_and_matrix_tables(folder, content, option):
    assert list(read(PAIRS.format(option), folder(content)).values()) == [1, 2, 3, 0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("i;1;2\na;1,200;2\nb;3;4", "Row 2, column 2: `1,200` may be 1200 or 1.2"),
        ("i;1;2\na;1.200;2\nb;3;4", "Row 2, column 2: `1.200` may be 1.2 or 1200"),
        ("i;1;2\na;1,5;2.5\nb;3;4", "Row 2, column 3: `2.5` has a decimal point"),
        ("i,1,2\na,1,200,2\nb,3,4", "Row 2, column 4: this cell has no header"),
        ("i,1,2\na,NaN,2\nb,3,4", "Row 2, column 2: d[a,1] is `NaN`"),
        ("i,1,2\na,inf,2\nb,3,4", "Row 2, column 2: d[a,1] is `inf`"),
        ("i,1,2\na,1,2\n\nb,3", "Row 4, column 3: d[b,2] is blank"),
        ("i,1,2\na,1,2\nc,3,4", "Row 3, column 1: `c` is not a member of I"),
        ("i,1,3\na,1,2\nb,3,4", "Row 1, column 3: `3` is not a member of J"),
        ("i,1,2\na,1,2\na,3,4", "Row 3, column 2: d[a,1] already has a value, in row 2"),
        ("i,1,2\na,1,2", "no value for d[b,1] and d[b,2]"),
        ("j,a,b\n1,1,2\n2,3,4", "I run across here"),
        ("a,1,5\na,2,6", "the first row is the header"),
        ("i,j,d,e\na,1,1,1", "could be in any of the columns d or e"),
        ('i,1,2\n"a,1,2\nb,3,4', "Row 2 of `d.csv` opens a quote"),
        ("", "is empty"),
        (b"PK\x03\x04 not a workbook", "not a readable .xlsx"),
        (workbook(("s", [["i", 1, 2], ["a", "=1+1", 2], ["b", 3, 4]])), "never calculated"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_faults_say_where(folder, content, words):
    assert words in errors(PAIRS.format(""), folder=folder(content))[0].message


def test_a_default_does_not_hide_a_formula_without_a_value(folder):
    content = workbook(("s", [["i", 1, 2], ["a", "=1+1", 2]]))
    assert (
        "never calculated" in errors(PAIRS.format("default 0"), folder=folder(content))[0].message
    )


def test_a_windows_accent_pasted_into_utf_8(folder):
    content = CLEAN.encode() + b"Vend\xe9e,7\n"
    assert read(MODEL.format("", ""), folder(content)) == EXPECTED | {"x[Vendée]": 7}


def test_a_column_of_row_numbers_is_not_taken_for_numbered_members(folder):
    text = MODEL.format('column "store"', 'column "q"')
    assert read(text, folder("No,store,q\n1,3,10\n2,1,20\n3,2,30")) == {
        "x[3]": 10,
        "x[1]": 20,
        "x[2]": 30,
    }


def test_headers_that_name_the_sets_decide_their_order(folder):
    text = PAIRS.replace("{{a, b}}", "1..2").format("")
    assert list(read(text, folder("J,I,d\n1,1,1\n2,1,2\n1,2,3\n2,2,0")).values()) == [1, 2, 3, 0]


@pytest.mark.parametrize("word", ["Subtotal", "TOTAL (t)", "Gesamtergebnis"])
def test_totals_by_other_names(folder, word):
    assert (
        "holds totals"
        in errors(MODEL.format("", ""), folder=folder(f"{CLEAN}{word},1226.5"))[0].message
    )


@pytest.mark.parametrize(
    "content",
    [
        "plant,q\nM1,5\nM2,6\n\ncustomer,q\nC1,7\nC2,8",
        "Plants,as of 2024\nplant,q\nM1,5\nM2,6",
        "size\n1,5\n2,5\n3,5",
        "city\nParis, TX\nLyon\nAustin, TX",
    ],
)
def test_rows_are_not_dropped_on_a_guess(folder, content):
    assert errors(MODEL.format("", ""), folder=folder(content))[0].message.startswith("Row ")


def test_a_blank_first_value_takes_the_default(folder):
    text = PAIRS.replace("1..2", "{{u}}").format("default 9")
    assert list(read(text, folder("i,j,d\na,u,\nb,u,3")).values()) == [9, 3]


def test_merged_cells(folder):
    book = openpyxl.Workbook()
    for row in ["Title"], ["i", "j", "d"], ["a", 1, 5], [None, 2], ["b", 1, 3], [None, 2, 0]:
        book.active.append(row)
    for cells in "A1:C1", "A3:A4", "C3:C4", "A5:A6":
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    assert list(read(PAIRS.format(""), folder(file.getvalue())).values()) == [5, 5, 3, 0]


def test_a_dash_in_a_row_of_units():
    content = "name,share,cost,region\n,-,$,-\nLeeds,0.5,3,North\nYork,0.2,4,South"
    found = values('set S = read f; v[S] = read f column "cost"', "S", content)
    assert found == {"Leeds": 3, "York": 4}
