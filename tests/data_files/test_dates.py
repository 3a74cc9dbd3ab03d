"""A date is the same date however a file, a model or an option spells it."""

from datetime import datetime

import pytest
from sheets import workbook

import codemr_lang as msn

DAYS = [datetime(2025, 1, 6), datetime(2025, 1, 13), datetime(2025, 1, 20), datetime(2025, 2, 3)]
AMOUNTS = [1, 20, 300, 4000]
FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%b %d, %Y", "%m/%d/%Y %H:%M"]
WEEKS = 'set T = read "d.csv" column "week"\n d[T] = read "d.csv" column "v"'


@pytest.fixture
def load(tmp_path):
    def load(expression, given=WEEKS, overrides=None, **files):
        for name, content in files.items():
            path = tmp_path / f"{name}.{'csv' if isinstance(content, str) else 'xlsx'}"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        (model := tmp_path / "m.msn").write_text(
            f"Given\n {given}\nFind\n z in 0..1\nSatisfy\n goal G: match z + {expression} target 0"
        )
        study = msn.load(model, overrides)
        told = [f"{w.message} {w.hint}" for w in study.warnings if "never used" not in w.message]
        return study.model.goals[0].value.constant, told

    return load


def table(form, order=range(4)):
    return "week;v\n" + "".join(f"{DAYS[n]:{form}};{AMOUNTS[n]}\n" for n in order)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("sum(d[t] for t in T if t <= 2025-01-15)", 21),
        ('sum(d[t] for t in T if "13 January 2025" < t)', 4300),
        ("sum(d[t] for t in T if t = 2025-01-06 or t = 2025-02-03)", 4001),
        ('sum(d[t] for t in T if t != "6.1.2025")', 4320),
        ('d[2025-01-06] + d["1/13/25"] + d[next(2025-01-13)] + d[2025-01-20 + 1]', 4321),
        ("sum(d[t] for t in T if t in {2025-01-06, 2025-01-20})", 301),
        ("sum(d[t] for t in T except {2025-01-06})", 4320),
        ("sum(d[t] for t in {2025-02-03, 2025-06-01} intersect T)", 4000),
        ("count(T union {2025-01-06, 2025-06-01})", 5),
        ("sum(d[t] for s in {2025-01-06}, t in T if t = s)", 1),
        ("sum(k for (k, 2025-02-03) in {(k, t) for k in 1..2, t in T})", 3),
        ("position(2025-02-03, T)", 4),
    ],
)
def test_every_spelling_is_one_date(load, form, expression, expected):
    assert load(expression, d=table(form)) == (expected, [])


@pytest.mark.parametrize("form", FORMS)
def test_tables_sparse_names_and_options_find_a_date(load, form):
    given = f"""{WEEKS}
    w[T] = {{2025-02-03: 4, 2025-01-06: 1, 2025-01-13: 2, 2025-01-20: 3}}
    set P = {{(k, t) for k in 1..2, t in T}}
    e[(k, t) in P] = k * w[t]
    cut = 2025-01-01"""
    expression = "e[2, 2025-02-03] + sum(d[t] for t in T if t <= cut)"
    changes = {"cut": '"13.01.2025"', "d[6 Jan 2025]": 2}
    assert load(expression, given, changes, d=table(form)) == (30, [])


@pytest.mark.parametrize("form", FORMS)
def test_rows_in_any_order(load, form):
    rows = table(form, [2, 3, 1, 0])
    total, [told] = load("sum(d[t] for t in T if t <= 2025-01-13)", d=rows)
    assert total == 21
    assert 'declare T as `sorted(read "d.csv" column "week")`' in told
    given = WEEKS.replace('read "d.csv" column "week"', 'sorted(read "d.csv" column "week")')
    assert load("d[first(T)] + d[prev(last(T))]", given, d=rows) == (301, [])


def test_sorting_mends_a_stock_balance(load):
    rows = "p,m,v\nA,2025-02-01,2\nA,2025-03-01,3\nB,2025-01-01,1\nB,2025-02-01,1\nB,2025-03-01,1"
    given = """set P = read "d.csv" column "p"
    set T = %s
    d[P, T] = read "d.csv" column "v" default 0
    s[p in P, t in T] = (10 if t = first(T) else s[p, prev(t)]) - d[p, t]"""
    held, months = "sum(s[p, t] for p in P, t in T)", 'read "d.csv" column "m"'
    [told] = load(held, given % months, d=rows)[1]
    assert "`2025-03-01` comes before `2025-01-01`" in told
    assert load(held, given % f"sorted({months})", d=rows) == (47, [])


def test_a_year_from_february_is_told_only_if_later_rows_start_in_january(load):
    months = [f"{datetime(2025, n, 1):%b}" for n in range(1, 13)]

    def told(first, second):
        rows = "".join(f"{p},{m}\n" for p, ms in (("A", first), ("B", second)) for m in ms)
        return load("position(Mar)", 'set T = read "d.csv" column "m"', d=f"p,m\n{rows}")[1]

    assert "`Dec` comes before `Jan`" in told(months[1:], months)[0]
    assert told(months[1:] + months[:1], months[1:] + months[:1]) == []


def test_a_workbook_meets_a_text_file(load):
    book = workbook(("s", [["day", "w"], *([day, n + 1] for n, day in enumerate(DAYS))]))
    given = f'{WEEKS}\n set U = read "b.xlsx" column "day"\n w[U] = read "b.xlsx"'
    assert load("sum(d[t] * w[t] for t in U)", given, d=table("%d/%m/%Y"), b=book) == (16941, [])


def test_two_spellings_in_one_column_are_one_member(load):
    rows = "p,week,v\nA,2025-01-13,1\nB,13.01.2025,20\nB,20.01.2025,300"
    given = """set P = {B}
    set T = read "d.csv" column "week" where "p" = "B"
    set U = read "d.csv" column "week"
    d[P, T] = read "d.csv" column "v" skip others"""
    assert load("count(U) + sum(d[B, t] for t in T)", given, d=rows) == (322, [])


def test_the_same_text_may_be_another_day_in_another_file(load):
    british, american = "week\n01/02/2025\n02/01/2025\n13/01/2025", "week,v\n01/02/2025,1\n"
    american += "02/01/2025,20\n01/13/2025,300"
    given = 'set T = read "b.csv"\n d[T] = read "d.csv"'
    assert load("d[2025-02-01]", given, b=british, d=american) == (20, [])
    [told] = load("1", f'{given}\n set U = read "d.csv"', b=british, d=american)[1]
    assert "in another set" in told


UNCLEAR = "week,v\n01/01/2025,1\n01/02/2025,20\n01/03/2025,300"


@pytest.mark.parametrize(
    "expression",
    [
        "sum(d[t] for t in T if t <= 2025-01-15)",
        "sum(d[t] for t in T if t = 2025-02-01)",
        "d[2025-01-02]",
        "count(T except {2025-02-01})",
    ],
)
def test_day_and_month_that_cannot_be_told_apart(load, expression):
    with pytest.raises(msn.ModelError) as raised:
        load(expression, d=UNCLEAR)
    [error] = [d for d in raised.value.diagnostics if d.severity == "error"]
    [(cell, _)] = error.related
    assert "may be 2025-02-01 or 2025-01-02" in error.message
    assert "year first" in error.hint
    assert (cell.source.name, cell.line) == ("d.csv", 3)


def test_unclear_dates_serve_where_both_readings_agree(load):
    expression = 'sum(d[s] for s in T, t in T if s < t) + d["01/03/2025"] + d[prev(last(T))]'
    assert load(expression, d=UNCLEAR) == (342, [])


def test_an_order_that_only_one_reading_has_is_told(load):
    [told] = load("d[first(T)]", d="week,v\n06/01/2025,1\n03/02/2025,2")[1]
    assert "T may be out of order" in told


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ('"week" <= "13/01/2025"', 21),
        ('"week" > "Jan 13, 2025"', 4300),
        ('"week" = 2025-02-03', 4000),
        ('"week" != "6.1.25"', 4320),
        ('"v" = 1 and "week" < 2025-02-01', 1),
    ],
)
def test_where(load, form, test, expected):
    given = f'{WEEKS}\n set S = read "d.csv" column "week" where {test}'
    assert load("sum(d[t] for t in S)", given, d=table(form)) == (expected, [])


def test_where_takes_an_index_as_its_own_set_reads_it(load):
    given = f'{WEEKS}\n set Due[t in T] = read "o.csv" column "id" where "day" = t'
    orders = "id,day\na,2025-06-01\nb,2025-02-03"
    total = "sum(d[t] * count(Due[t]) for t in T)"
    assert load(total, given, d=table("%d/%m/%Y"), o=orders) == (4000, [])


@pytest.mark.parametrize(
    ("rows", "test"),
    [
        (UNCLEAR, "= 2025-01-02"),
        (table("%Y-%m-%d"), '= "01/06/2025"'),
        (table("%Y-%m-%d"), '< "01/06/2025"'),
        ("week\n13/01/2025\n14/01/2025\n01/15/2025\n02/03/2025", "< 2025-03-01"),
    ],
)
def test_where_does_not_guess(load, rows, test):
    with pytest.raises(msn.ModelError, match="day and month can be swapped"):
        load("count(S)", f'set S = read "d.csv" column "week" where "week" {test}', d=rows)


def test_a_cut_off_inside_a_day_or_a_month_is_told(load):
    rows = "week,v\n2025-01-30 13:00,1\n2025-01-31 13:00,20"
    for test in "t <= 2025-01-31", "2025-01-31 >= t":
        total, [told] = load(f"sum(d[t] for t in T if {test})", d=rows)
        assert (total, "start of that day" in told) == (1, True)
    assert load("sum(d[t] for t in T if t < 2025-02-01)", d=rows) == (21, [])
    given = 'set T = read "d.csv" column "week" where "week" > "Jan-25"'
    assert "start of that month" in load("count(T)", given, d=rows)[1][0]


def test_a_date_without_quotes_is_not_taken_for_a_number(load):
    told = load("count(t for t in T if t = 13/01/2025)", d=table("%d/%m/%Y"))[1]
    assert "a date with a number" in told[0]
    with pytest.raises(msn.ModelError, match="put it in quotes"):
        load("count(t for t in T if t < 13/01/2025)", d=table("%d/%m/%Y"))


def test_a_date_that_no_member_has_is_told(load):
    total = "sum(5 if t = 2025-01-14 else 1 for t in T)"
    assert "never finds a member" in load(total, d=table("%d/%m/%Y"))[1][0]


def test_the_latest_date_is_the_last_of_the_sorted(load):
    with pytest.raises(msn.ModelError, match=r"last\(sorted"):
        load("d[max(t for t in T)]", d=table("%d/%m/%Y"))


def test_one_date_twice_in_a_written_set(load):
    with pytest.raises(msn.ModelError, match="in this set twice"):
        load("count(T)", 'set T = {2025-01-13, "13/01/2025"}')
