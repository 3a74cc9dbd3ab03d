"""Tables are found by evidence. Where two readings fit, a message says how to settle it."""

from datetime import datetime

import pytest
from sheets import members, outcome, refusal, rewritten, values, workbook

MATRIX = "set I = {A, B}; set J = {X, Y}; v[I, J] = read f "
ONE_TO_FOUR = {"A,X": 1, "A,Y": 2, "B,X": 3, "B,Y": 4}
LISTED = 'set I = read f; v[I] = read f column "demand"'


def sheet(text):
    """The same cells in a workbook."""
    cells = (line.split(",") for line in text.split("\n"))
    return workbook(("s", [[int(c) if c.isdigit() else c or None for c in row] for row in cells]))


@pytest.mark.parametrize("saved", [str, sheet])
@pytest.mark.parametrize(
    "content",
    [
        "plant,X,Y,notes\nA,1,2,old quote\nB,3,4,",
        "plant,name,X,Y\nA,Aston,1,2\nB,Bath,3,4",
        "no,plant,X,Y\nL1,A,1,2\nL2,B,3,4",
        "plant,X,Y,FY total\nA,1,2,3\nB,3,4,7\nGrand Total,4,6,10",
        "plant,X,Y,Year\nA,1,2,3\nB,3,4,7\n,4,6,10",
        "plant,X,Y\nTotal,4,6\nA,1,2\nB,3,4",
        ",Demand,\nitem,X,Y\nA,1,2\nB,3,4",
        "item,Demand,\n,X,Y\nA,1,2\nB,3,4",
        "item,Demand,\nitem,X,Y\nA,1,2\nB,3,4",
        "Sum of cost,Column Labels,\nRow Labels,X,Y\nA,1,2\nB,3,4",
        "plant,X,Y\n,t,t\nA,1,2\nB,3,4",
        "plant,X,,Y\nA,1,,2\nB,3,,4",
        "plant,X,Y\nA,1,2\nB,3,4\n\nSource: the survey of 2024",
        "plant,X,Y\nNorth\nA,1,2\nSouth\nB,3,4",
        "site,open\nP,1\nQ,0\n\nCosts\n,X,Y\nA,1,2\nB,3,4",
        "site,open,,,X,Y\nP,1,,A,1,2\nQ,0,,B,3,4\nR,1,,,,",
        "plant,to,cost,note\nA,X,1,old\nA,Y,2,\nA Total,,3,\nB,X,3,\nB,Y,4,\nB Total,,7,",
        "to,plant,cost\nX,A,1\nY,A,2\nX,B,3\nY,B,4",
    ],
)
def test_tables_as_people_keep_them(content, saved):
    assert values(MATRIX, "I J", saved(content)) == ONE_TO_FOUR


def test_numbers_at_the_rim_are_passed_over_with_a_warning():
    content = "plant,X,Y,Supply\nA,1,2,50\nB,3,4,60\nDemand,40,70,"
    found, warnings = outcome(MATRIX, "I J", content)
    assert found == ONE_TO_FOUR
    assert sorted(warning.split("`")[1] for warning in warnings) == ["Demand", "Supply"]
    assert values(MATRIX + "skip others", "I J", content) == ONE_TO_FOUR


def test_a_year_that_is_no_member_needs_skip_others():
    given = "set R = {R1}; set I = {Wind, Heat}; set J = {2015}; v[R, I, J] = read f"
    content = "REGION,FUEL,2015,2016\nR1,Wind,76.2,78.3\nR1,Heat,0.69,0.71"
    assert "`skip others`" in refusal(given, "R I J", content)
    assert list(values(f"{given} skip others", "R I J", content).values()) == [76.2, 0.69]


@pytest.mark.parametrize(
    "content", ["plant,X,Z\nA,1,2\nB,3,4", "plant,X,Y\nA,1,2\nC,3,4", "plant,X,\nA,1,2\nB,3,4"]
)
def test_a_default_does_not_stand_in_for_an_unknown_label(content):
    assert refusal(MATRIX + "default 0", "I J", content).startswith("Row ")


def test_a_dash_is_a_blank():
    given, content = "set I = {A, B}; v[I, I] = read f", ",A,B\nA,-,2\nB,3,–"
    assert list(values(f"{given} default 0", "I I", content).values()) == [0, 2, 3, 0]


ARCS = {"1,2": 10, "1,3": 20, "2,4": 30, "3,4": 40}


@pytest.mark.parametrize("header", ["arc,from,to", "n,Origin,Destination", "arc,a,b"])
def test_an_id_is_not_taken_for_a_key(header):
    given = 'set N = 1..4; v[N, N] = read f column "cost" default 0'
    content = f"{header},cost\n1,1,2,10\n2,1,3,20\n3,2,4,30\n4,3,4,40"
    if header == "arc,a,b":
        assert '`keys "a", "b"`' in refusal(given, "N N", content)
        given += ' keys "a", "b"'
    assert {key: cost for key, cost in values(given, "N N", content).items() if cost} == ARCS


def test_to_before_from():
    given = "set N = {A, B}; v[N, N] = read f default 0"
    found, [warning] = outcome(given, "N N", "to,from,km\nA,B,5")
    assert found["A,B"] == 5 and '`keys "from", "to"`' in warning


def test_a_spacer_between_years():
    given = "set I = 1..2; set Y = 2024..2026; v[I, Y] = read f"
    found = values(given, "I Y", "n,2024,,2025,2026\n1,5,,2,7\n2,6,,1,8")
    assert list(found.values()) == [5, 2, 7, 6, 1, 8]


def test_an_id_of_text_is_passed_over():
    given = 'set N = {P, C}; v[N, N] = read f column "cap" default 0'
    assert values(given, "N N", "lane,a,b,cost,cap\nL0,P,C,2,50")["P,C"] == 50


def test_row_numbers_beside_numbered_members():
    given = 'set S = 1..3; v[S] = read f column "q"'
    assert '`keys "shop"`' in refusal(given, "S", "No,shop,q\n1,3,10\n2,1,20\n3,2,30")


def test_values_that_happen_to_be_members_do_not_move_the_keys():
    given = 'set T = 1..3; v[T] = read f column "q"'
    expected = {"1": 10, "2": 20, "3": 30}
    assert values(given, "T", "week,crews,q\n1,3,10\n2,3,20\n3,2,30") == expected
    found, [warning] = outcome(given, "T", "week,crews,q\n1,3,10\n2,1,20\n3,2,30")
    assert found == expected and '`keys "week"`' in warning


SIDE_BY_SIDE = "plant,cost,,plant,capacity\nA,5,,C,300\nB,6,,A,100\nC,7,,B,200"


@pytest.mark.parametrize("saved", [str, sheet])
@pytest.mark.parametrize(
    "content",
    [
        SIDE_BY_SIDE,
        "Costs,,,Capacities,\n\n" + SIDE_BY_SIDE,
        "dc,cost,,plant,capacity\nX,5,,C,300\n,,,A,100\n,,,B,200",
        "dc,cost,,,\nX,5,,plant,capacity\nY,6,,C,300\n,,,A,100\n,,,B,200",
        "plant,cost,,capacity\nA,5,,100\nB,6,,200\nC,7,,300",
        "plant,cost\nA,5\nB,6\n\nplant,capacity\nC,300\nA,100\nB,200",
        "dc,capacity\nX,5\nY,6\n\nplant,capacity\nC,300\nA,100\nB,200\n\ndc,rent\nX,1",
    ],
)
def test_several_tables_on_a_sheet(content, saved):
    given = 'set I = {A, B, C}; v[I] = read f column "capacity"'
    assert values(given, "I", saved(content)) == {"A": 100, "B": 200, "C": 300}


def test_numbered_members_side_by_side():
    given = 'set Years = 1..2; v[Years] = read f column "cap"'
    content = "year,cost,,t,cap\n1,5,,2,20\n2,6,,1,10"
    assert 'under "year" or under "t"' in refusal(given, "Years", content)
    assert values(f'{given} keys "t"', "Years", content) == {"1": 10, "2": 20}


def test_values_of_the_table_next_door_are_not_taken_unseen():
    given = 'set I = {A, B}; v[I] = read f column "demand"'
    [warning] = outcome(given, "I", "plant,cost,,customer,demand\nA,5,,X,1\nB,6,,Y,2")[1]
    assert 'not those under "customer"' in warning


def test_a_spacer_between_the_keys():
    given = 'set I = 1..2; set J = {X}; v[I, J] = read f column "d"'
    assert values(given, "I J", "i,,crews,j,d\n1,,2,X,10\n2,,2,X,20") == {"1,X": 10, "2,X": 20}


def test_row_numbers_that_are_the_members():
    given = 'set S = 1..2; v[S] = read f column "q"'
    assert values(given, "S", "id,shop,q\n1,1,10\n2,2,20") == {"1": 10, "2": 20}


def test_sets_from_tables_of_different_lengths():
    content = "plant,cost,,dc,rent\nA,5,,X,1\nB,6,,,\n\nCustomers\nname,demand\nK,1\nL,2"
    found = [members(f'read f column "{c}"', sheet(content)) for c in ("plant", "dc", "name")]
    assert found == [["A", "B"], ["X"], ["K", "L"]]


def test_two_tables_that_both_fit():
    given, content = "set I = {A}; v[I] = read f", "Low\nn,d\nA,1\n\nHigh\nn,d\nA,2"
    assert 'A2:B3 or A6:B7 could be meant. Say which, such as `range "A2:B3"`' in refusal(
        given, "I", content
    )
    assert values(f'{given} range "A6:B7"', "I", content) == {"A": 2}


def test_a_row_with_a_word_for_a_value_does_not_start_a_table_unseen():
    content = "name,demand\nA,5\n\nB,closed\nC,7"
    given = 'set I = {A, B, C}; v[I] = read f column "demand" default 0'
    assert "`closed`" in refusal(given, "I", content)
    [warning] = outcome(LISTED.replace("read f;", 'read f column "name";'), "I", content)[1]
    assert "`B` is read as another table's header" in warning


@pytest.mark.parametrize(
    "rows",
    ["A,10\nB,20\nNorth Total,30\nC,5", "Total,35\nA,10\nB,20\nC,5", "A,10\nB,20\nC,5\nSum,35"],
)
def test_totals_are_no_members(rows):
    content = f"name,demand\n{rows}"
    assert "holds totals. Add `skip others`" in refusal(LISTED, "I", content)
    given = LISTED.replace("read f;", "read f skip others;")
    assert values(given, "I", content) == {"A": 10, "B": 20, "C": 5}


def test_a_firm_called_total_is_a_member():
    content = "name,demand\nShell,10\nTotal Energies,20\nBP,5"
    assert values(LISTED, "I", content)["Total Energies"] == 20


def test_members_that_differ_only_in_case():
    found, [warning] = outcome('set S = read f column "to"', "S", "a,to\nP,Leeds\nQ,LEEDS", "1")
    assert len(found) == 2 and "`LEEDS` and `Leeds` are read as two members" in warning


def test_hidden_rows_are_read_with_a_warning():
    def hide(book):
        book["s"].row_dimensions[3].hidden = True

    content = workbook(("s", [["name", "demand"], ["A", 10], ["B", 20]]), change=hide)
    found, [warning] = outcome(LISTED, "I", content)
    assert found == {"A": 10, "B": 20} and "hidden or filtered out" in warning


def test_a_number_that_its_comma_split():
    content = "name,demand,note\nA,1,200,\nB,800,rush\nC,950,"
    assert "`1,200` is read as two cells" in refusal(LISTED, "I", content)
    assert values(LISTED, "I", "name,demand,b\nA,1,200,\nB,800,5,")["A"] == 1


@pytest.mark.parametrize("cell", ["50¢", "10⁶", "12¹", "1½", "1$20", "5₂"])
def test_signs_that_would_change_a_number(cell):
    assert f"`{cell}`" in refusal(LISTED, "I", f"name,demand\nA,$1.20\nB,{cell}")


def test_currencies():
    assert values(LISTED, "I", "name,demand\nA,20¢\nB,50¢") == {"A": 20, "B": 50}
    [warning] = outcome(LISTED, "I", "name,demand\nA,$20\nB,€50")[1]
    assert "one currency" in warning


def test_a_formula_for_which_its_writer_stored_0():
    content = workbook(("s", [["name", "demand"], ["A", "=2*3"], ["B", 60]]))
    empty = b"<f>2*3</f><v />"
    assert "never calculated" in refusal(
        LISTED, "I", rewritten(content, empty, b"<f>2*3</f><v>0</v>")
    )
    assert values(LISTED, "I", rewritten(content, empty, b"<f>2*3</f><v>6</v>"))["A"] == 6


def test_dates_across_a_header():
    rows = [["item", datetime(2025, 1, 1), datetime(2025, 2, 1)], ["A", 1, 2], ["B", 3, 4]]
    given = MATRIX.replace("X, Y", '"Jan-25", "Feb-25"')
    assert list(values(given, "I J", workbook(("s", rows))).values()) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "content",
    [
        workbook(("s", [["t", "v"], [datetime(2005, 1, 1), 40], [datetime(2005, 1, 1, 13), 45]])),
        "t,v\n1/1/2005 0:00,40\n1/1/2005 13:00,45",
        "t,v\n1/1/05 12:00 AM,40\n1/1/05 1:00 PM,45",
        "t,v\n01.01.2005 00:00,40\n2005-01-01T13:00,45",
    ],
    ids=["workbook", "resaved", "American", "mixed"],
)
def test_times_in_another_format(content):
    times = "t\n2005-01-01 00:00:00\n2005-01-01 13:00:00"
    found = values('set T = read "g"; v[T] = read f', "T", content, g=times)
    assert list(found.values()) == [40, 45]


def test_day_and_month_that_can_be_swapped():
    given, content = (
        'set T = {"2005-01-02", "2005-02-01"}; v[T] = read f',
        "t,v\n1/2/2005,1\n2/1/2005,2",
    )
    assert "day and month can be swapped" in refusal(given, "T", content)
    settled = values(f"{given} skip others", "T", content + "\n25/1/2005,3")
    assert settled == {"2005-01-02": 2, "2005-02-01": 1}
