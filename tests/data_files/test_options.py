"""Each option of `read`."""

from datetime import date

import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table
from sheets import load, members, outcome, refusal, values, workbook

LANES = "No,From,To,Mode,km,Rate\n1,A,B,Rail,900,5\n2,A,C,Road,200,7\n3,B,C,Rail,400,9\n"
PAIRS = 'set L = read f column "From", "To"'
RAIL = 'set R = read f column "From", "To" where "Mode" = "Rail"'


def test_several_columns_are_a_set_of_tuples():
    assert members('read f column "To", "From"', LANES) == ["B,A", "C,A", "C,B"]
    assert members('read f column "From", "To", "Mode"', LANES)[1] == "A,C,Road"


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ('"Mode" = "rail"', "13"),
        ('"Mode" = Rail', "13"),
        ('"Mode" != "Rail"', "2"),
        ('"km" = 200', "2"),
        ('"km" < 400', "2"),
        ('"km" <= 400', "23"),
        ('"km" > 400', "1"),
        ('"km" >= (2 * 200) and "From" = "A"', "1"),
    ],
)
def test_where(test, expected):
    assert members(f'read f column "No" where {test}', LANES) == list(expected)


def test_where_compares_dates():
    content = workbook(("s", [["n", "day"], ["a", date(2025, 1, 31)], ["b", date(2025, 2, 1)]]))
    assert members('read f column "n" where "day" >= "2025-02-01"', content) == ["b"]


@pytest.mark.parametrize(
    ("test", "words"),
    [
        ('"Mode" = "Rial"', "has `Rial` under `Mode`. Did you mean `Rail`?"),
        ('"Mode" != "Air"', "has `Air` under `Mode`"),
        ('"km" > 1000', 'has "km" > 1000'),
        ('"Mode" = "Road" and "From" = "B"', "No row"),
    ],
)
def test_a_where_that_matches_nothing_says_so(test, words):
    warning, *_ = outcome(f'set S = read f column "No" where {test}', "S", LANES, "1")[1]
    assert words in warning


def test_where_does_not_order_text():
    given = 'set S = read f column "No" where "Mode" < 3'
    assert "`Rail` cannot be compared with 3" in refusal(given, "S", LANES, "1")


def test_an_index_picks_the_rows_of_each_set_in_a_family():
    given = 'set P = {A, B, C}; set To[p in P] = read f column "To" where "From" = p'
    assert values(f"{given}; v[p in P] = count(To[p])", "P", LANES) == {"A": 2, "B": 1, "C": 0}


@pytest.mark.parametrize(
    "lanes",
    [
        PAIRS,
        "set L = {(A, B), (A, C), (B, C)}",
        'set L = read "g" column "a", "b"',
    ],
)
def test_data_over_pairs(lanes):
    found = values(f'{lanes}; v[L] = read f column "Rate"', "L", LANES, g="a,b\nA,B\nA,C\nB,C")
    assert found == {"A,B": 5, "A,C": 7, "B,C": 9}


def test_a_set_read_backwards_keeps_its_columns():
    given = 'set L = read f column "To", "From"; v[L] = read f column "c"'
    assert values(given, "L", "From,To,c\nA,B,1\nB,A,2") == {"B,A": 1, "A,B": 2}


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("From,To,Mode,Q1,Q2,Total\nA,B,Rail,1,2,3\nB,A,Road,3,4,7", ""),
        ("From,To,km,Q1,Q2\nA,B,9,1,2\nB,A,9,3,4", 'column "Q1", "Q2"'),
        ("q,From,To,cap\nQ2,B,A,4\nQ1,B,A,3\nQ1,A,B,1\nQ2,A,B,2", ""),
    ],
)
def test_pairs_and_a_further_set(content, option):
    given = f"{PAIRS}; set Q = {{Q1, Q2}}; v[L, Q] = read f {option}"
    assert values(given, "L Q", content) == {"A,B,Q1": 1, "A,B,Q2": 2, "B,A,Q1": 3, "B,A,Q2": 4}


def test_pairs_from_a_matrix():
    given = "set L = {(A, B), (B, A)}; v[L] = read f"
    assert values(given, "L", ",A,B\nA,,2\nB,3,") == {"A,B": 2, "B,A": 3}


@pytest.mark.parametrize(
    "subset",
    [
        RAIL,
        f"{PAIRS}; set R = {{(A, B), (B, C)}}",
        f"{PAIRS}; set R = L except {{(A, C)}}",
        f'{PAIRS}; d[L] = read f column "km"; set R = {{(i, j) for (i, j) in L if d[i, j] > 300}}',
    ],
)
def test_a_subset_needs_no_skip_others(subset):
    assert values(f'{subset}; v[R] = read f column "Rate"', "R", LANES) == {"A,B": 5, "B,C": 9}


def test_a_set_of_its_own_needs_skip_others():
    given = 'set R = {(A, B), (B, C)}; v[R] = read f column "Rate"'
    assert "`skip others`" in refusal(given, "R", LANES)
    assert values(f"{given} skip others", "R", LANES) == {"A,B": 5, "B,C": 9}


def test_skip_others_does_not_hide_a_misspelling():
    given = "set S = {Leeds, York}; v[S] = read f default 0"
    content = "n,v\nLeeds,1\nYorc,2"
    assert "skip others" not in refusal(given, "S", content)
    [warning] = outcome(f"{given} skip others", "S", content)[1]
    assert "Did you mean `York`?" in warning


def test_two_rows_for_one_lane():
    content = LANES + "4,A,B,Road,950,8"
    error = refusal(f'{PAIRS}; v[L] = read f column "Rate"', "L", content)
    assert "v[A,B] already has a value, in row 2" in error
    assert 'where "Mode" = "Rail"' in error
    assert values(f'{RAIL}; v[R] = read f column "Rate"', "R", content) == {"A,B": 5, "B,C": 9}
    by_road = f'{RAIL}; v[R] = read f column "Rate" where "Mode" = "Road" default 0'
    assert values(by_road, "R", content) == {"A,B": 8, "B,C": 0}


def test_a_value_that_is_repeated_on_each_row_of_a_member():
    given = 'set P = read f column "p"; v[P] = read f column "price"'
    assert values(given, "P", "p,q,price\na,Q1,3\na,Q2,3\nb,Q1,4") == {"a": 3, "b": 4}


def test_the_where_of_a_set_does_not_limit_its_data():
    given = 'set C = read f column "c" where "y" = 1; set Y = 1..2; v[C, Y] = read f column "d"'
    assert values(given, "C Y", "c,y,d\na,1,5\na,2,6\nb,2,7") == {"a,1": 5, "a,2": 6}


def test_members_as_values():
    modes = f"{PAIRS}; set M = {{Rail, Road}}; co2[M] = [1, 4]"
    given = f'{modes}; m[L] = read f column "Mode" as M default Road; v[l in L] = co2[m[l]]'
    content = LANES.replace("Road", "").replace("B,Rail", "B,RAIL")
    assert values(given, "L", content) == {"A,B": 1, "A,C": 4, "B,C": 1}
    assert "`Air` is not a member of M" in refusal(given, "L", LANES.replace("Road", "Air"))


def test_words_under_an_unknown_header_are_no_notes():
    given = "set I = {A}; set J = {X, Y}; set M = {r, s}; v[I, J] = read f as M default r"
    assert "`Z` is not a member of J" in refusal(given, "I J", "n,X,Z\nA,r,s", "1")


def test_a_code_is_not_its_number():
    assert members('read f column "n" where "c" = "007"', "n,c\na,007\nb,7") == ["a"]


PARAMS = "Parameter,Value,Unit\nRegion,North,\nLane setup,4000,$/yr\nRadius,800,km"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PARAMS, 'row "lane setup" column "Value"'),
        (PARAMS, 'row "Lane setup"'),
        (PARAMS, 'column "Value" where "Unit" = "$/yr"'),
        (PARAMS, 'range "B3"'),
        ("Lane setup,4000\nRadius,800", 'row "Lane setup"'),
        ("Year,low,high\n2024,1,2\n2025,3,4000", 'row 2025 column "high"'),
        ("setup\n4000", ""),
    ],
)
def test_single_values(content, options):
    assert values(f"v = read f {options}", "", content) == {"": 4000}


def test_a_row_that_is_not_there():
    error = refusal('v = read f row "Lane set-up" column "Value"', "", PARAMS)
    assert "has no row `Lane set-up`. Did you mean `Lane setup`?" in error


def test_the_rim_of_a_matrix():
    content, sets = (
        "plant,X,Y,Supply\nA,1,2,50\nB,3,4,60\nDemand,40,70,",
        "set I = {A, B}; set J = {X, Y}",
    )
    assert values(f'{sets}; v[I] = read f column "Supply"', "I", content) == {"A": 50, "B": 60}
    assert values(f'{sets}; v[J] = read f row "Demand"', "J", content) == {"X": 40, "Y": 70}


def test_keys():
    given = 'set N = {A, B}; v[N, N] = read f keys "b", "a" column "km" default 0'
    assert values(given, "N N", "a,b,km\nA,B,5") == {"A,A": 0, "A,B": 0, "B,A": 5, "B,B": 0}
    assert "needs 2 columns" in refusal(given.replace(', "a"', ""), "N N", "a,b,km\nA,B,5")


def name_the_areas(book):
    book["My data"].add_table(Table(displayName="High", ref="B6:C9", totalsRowCount=1))
    for name, cells in {"Low": "$B$2:$C$4", "Body": "$B$3:$C$4", "One": "$C$8"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=f"'My data'!{cells}")


ROWS = [[], ["n", "d"], ["a", 1], ["b", 2], [], ["n", "d"], ["a", 3], ["b", 4], ["All", 7]]
BOOK = workbook(
    ("Notes", [["Hello"]]), ("My data", [[None, *row] for row in ROWS]), change=name_the_areas
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ('sheet "My data" range "b6:c8"', [3, 4]),
        ("range \"'My data'!$B$2:$C$4\"", [1, 2]),
        ('range "high"', [3, 4]),
        ('range "Low"', [1, 2]),
        ('range "Body" column "d"', [1, 2]),
    ],
)
def test_ranges(options, expected):
    assert (
        list(values(f"set S = {{a, b}}; v[S] = read f {options}", "S", BOOK).values()) == expected
    )


def test_a_named_cell():
    assert values('v = read f range "One"', "", BOOK) == {"": 4}


def test_members_along_a_row():
    assert members('read f range "B1:C1"', "n,Q1,Q2,Total\na,1,2,3") == ["Q1", "Q2"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ('range "Hihg"', "Did you mean `High`?"),
        ('sheet "Notes" range "Low"', "is on the sheet `My data`"),
        ('sheet "Notes" range "F5:G9"', "has nothing in"),
        ('range "Body"', "may be the header or the first member. If it is the header, add `col"),
        ('sheet "My data" column "n"', 'such as `range "B2:C4"`'),
    ],
)
def test_ranges_that_do_not_settle_it(options, words):
    assert words in refusal(f"set S = read f {options}", "S", BOOK, "1")


def test_names_stand_for_texts():
    given = 'tab = "My data"; cells = "B2:C4"; c = "d"; set S = {a, b}'
    given += "; v[S] = read f sheet tab range cells column c"
    assert values(given, "S", BOOK) == {"a": 1, "b": 2}
    assert 'in quotes: "Rate"' in refusal("v = read f column Rate", "", LANES)


def test_a_where_may_use_data_from_the_same_file():
    given = 'set P = {Radius}; par[P] = read f sheet "p" column "Value"'
    given += '; set S = read f sheet "s" column "n" where "km" <= par[Radius]'
    content = workbook(
        ("p", [["Name", "Value"], ["Radius", 5]]), ("s", [["n", "km"], ["a", 5], ["b", 6]])
    )
    assert [v.label for v in load(given, "S", content, "1").model.variables] == ["x[a]", "y"]


def test_looking_lanes_up_counts_once_towards_the_size_limit(monkeypatch):
    monkeypatch.setattr("codemr_lang.building.expander._SAMPLE", 150)
    monkeypatch.setattr("codemr_lang.size_limits.TERMS", 5_000)
    content = "From,To\n" + "\n".join(f"{n},{n + 1}" for n in range(200))
    given = f"{PAIRS}; set N = 0..199; v[n in N] = sum(j for (n, j) in L)"
    assert values(given, "N", content)["199"] == 200


@pytest.mark.parametrize("test", ['"id" != ""', '"zone" = "N"', '"v" > 2'])
@pytest.mark.parametrize("over", ["S", "Part"])
def test_a_row_without_a_key_that_the_set_leaves_out(test, over):
    given = f'set S = read f column "id" where {test}; set Part = {{i for i in S if i != 3}}'
    content = "id,zone,v\n,S,2\n1,N,30\n2,N,40"
    found = values(f'{given}; v[{over}] = read f column "v"', over, content)
    assert found == {"1": 30, "2": 40}


def test_a_row_that_one_set_leaves_out_needs_no_member_of_another():
    given = 'set S = read f column "id" where "id" != "x"; set T = {a}; v[S, T] = read f column "v"'
    assert values(given, "S T", "id,t,v\nx,,2\np,a,30") == {"p,a": 30}
    assert "it is blank" in refusal(given, "S T", "id,t,v\np,,2\np,a,30\nx,a,1")


def test_a_row_without_a_key_in_another_table_is_still_a_fault():
    given = 'set S = read "g" column "id" where "id" != ""; v[S] = read f column "v"'
    content = "id,v\n,2\np,30\nq,40"
    assert "it is blank" in refusal(given, "S", content, g=content)
