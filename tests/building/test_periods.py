"""Periods: their order, `sorted`, tuples as periods, and lags that miss."""

import pytest
from support import errors, solve, value

import codemr_lang as msn


def load(given, satisfy=""):
    return msn.loads(f"Given\n{given}\nFind\n z in 0..1\n{satisfy}\nSatisfy\n goal G: maximize z")


def warnings(*arguments):
    found = (f"{w.message} {w.hint}" for w in load(*arguments).warnings)
    return [text for text in found if "never used" not in text]


def members(expression, given=""):
    variables = load(f"{given}\n set S = {expression}", " x[S] in 0..1").model.variables
    return " | ".join(" ".join(map(str, v.key)) for v in variables if v.key)


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("10, 9, 2.5, -1", "-1 | 2.5 | 9 | 10"),
        ('10, "09", "01"', "01 | 09 | 10"),
        ("W10, W2, w1", "w1 | W2 | W10"),
        ("March, Feb, DEC, Sept", "Feb | March | Sept | DEC"),
        ("Fri, Monday, Tues", "Monday | Tues | Fri"),
        ("May, Bob, April", "April | Bob | May"),
        ('"Q1 2026", "Q4 2025", "Q2 2025"', "Q2 2025 | Q4 2025 | Q1 2026"),
        ('"Q1-26", "Q4-25"', "Q4-25 | Q1-26"),
        ('"2025-W10", "2025-W9", "2024-W52"', "2024-W52 | 2025-W9 | 2025-W10"),
        ('"2012-13", "2011-12", "2009-10"', "2009-10 | 2011-12 | 2012-13"),
        ('"Jan-26", "Apr-25", "Feb-25"', "Feb-25 | Apr-25 | Jan-26"),
        ('"03/02/2025", "13/01/2025", 2025-01-20', "13/01/2025 | 2025-01-20 | 03/02/2025"),
        ('"01/03/2025", "01/02/2025"', "01/02/2025 | 01/03/2025"),
        ("(2040, 1), (2030, 10), (2030, 2)", "2030 2 | 2030 10 | 2040 1"),
        ("(B, Jan), (A, Apr), (A, Feb)", "A Feb | A Apr | B Jan"),
        ("B, 3, A", "3 | A | B"),
        ("", ""),
    ],
)
def test_sorted(listed, expected):
    assert members(f"sorted({{{listed}}})") == expected


def test_sorted_stands_wherever_a_set_does():
    given = """
    set Listed = {Mar, Jan, Feb}
    set T = sorted(Listed)
    set Later = T except {first(T)}
    set Active = {(p, t) for p in {A}, t in T}
    set Early = sorted({t for t in {W3, W1, W2} if t != W3})
    need[Listed] = [300, 1, 20]
    """
    assert value("sum(position(t) * need[t] for t in sorted(Listed))", given) == 941
    assert value("sum(need[prev(t)] for t in Later)", given) == 21
    assert value("sum(need[t - 1] for (p, t) in Active if t > Jan)", given) == 21
    assert value("need[last(sorted(Listed union {Jan}))] + (Feb in sorted(T))", given) == 301
    assert members("Early", given) == "W1 | W2"


def test_a_sorted_set_may_be_made_with_a_comparison():
    given = "set All = {A, B, C}\n set Some = {t for t in All if A < t}\n set T = sorted(Some)"
    assert members("sorted({t for t in T if B < C})", given) == "B | C"


def test_a_name_of_the_model_wins_over_sorted():
    assert value("sorted(2) + first(3)", "sorted(a) = 2 * a\n first(a) = a") == 7
    assert value("sorted + count(sorted({A, B}))", "sorted = 5") == 7


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a = sorted({A})", "This is a set"),
        ("set S = sorted(A, B)", "takes one set"),
        ("set S = sort({A})", "Did you mean `sorted`?"),
        ('set S = sorted({"01/02/2025", "02/01/2025"})', "may be 2025-02-01 or 2025-01-02"),
        ('set S = sorted({"13/01/2025", "31/02/2025"})', "`31/02/2025` is no date"),
        ("set S = {(1, 2)}\n a = first(S) + 1", "`first(S)` is a tuple"),
        ("set S = {(1, 2)}\n a[t in S] = position(prev(t))", "no member before `(1, 2)`"),
    ],
)
def test_faults(line, words):
    [error] = errors(f"Given\n {line}\nFind\n x in 0..1")
    assert words in f"{error.message} {error.hint}"


USES = [
    "a = position(first(T), sorted(T))",
    "a = position(last(T), sorted(T))",
    "a[t in T] = position(t)",
    "a[t in T if position(t, T) > 1] = count({prev(t)})",
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "listed",
    [
        "Feb, Mar, Jan",
        "March, February, January",
        "2030, 2020, 2025",
        "202502, 202501",
        "W1, W10, W2",
        '"Q1 2025", "Q1 2026", "Q2 2025"',
        "2025-02-01, 2025-01-01",
        '"Apr-25", "Feb-25"',
        "(2040, 1), (2030, 1)",
        "(2030, 2), (2030, 1)",
        "(A, Jan), (B, Mar), (B, Feb)",
    ],
)
def test_periods_out_of_order_are_told_once(listed, use):
    [told] = warnings(f"set T = {{{listed}}}\n {use}")
    assert "T is out of order" in told
    assert f"sorted({{{listed}}})" in told
    assert warnings(f"set T = sorted({{{listed}}})\n {use}") == []


@pytest.mark.parametrize(
    "test", ["t > Feb", "t != Feb and t - 1 = Mar", "t != Jan and next(t) = Mar"]
)
def test_months_out_of_order_are_told_in_steps_and_comparisons(test):
    [told] = warnings(f"set T = {{Feb, Mar, Jan}}\n a = count(t for t in T if {test})")
    assert "`Mar` comes before `Jan`" in told


@pytest.mark.parametrize(
    "listed",
    [
        "Oct, Nov, Dec, Jan",
        "Apr, Jul, Oct, Jan",
        "W51, W52, W1",
        "Q3, Q4, Q1",
        "Sun, Mon, Tue",
        "York, Leeds",
        "M2, M1",
        "3, 1, 2",
        "(B, Jan), (B, Feb), (A, Jan)",
        "(Dec, 2024), (Jan, 2025), (Dec, 2025)",
        '"01/01/2025", "01/02/2025", "01/03/2025"',
    ],
)
def test_an_order_that_may_be_meant_is_not_told(listed):
    assert warnings(f"set Route = {{{listed}}}\n a[t in Route] = position(t)") == []


def test_an_order_that_is_not_used_is_not_told():
    assert warnings("set T = {2030, 2020}\n a = sum(t - 1 for t in T if t < 2025)") == []


@pytest.mark.parametrize("test", ["t >= s", "s <= t", "not s > t", "not t < s"])
@pytest.mark.parametrize("names", [("Jan", "Feb", "Mar"), ("Low", "Mid", "High")])
def test_a_comparison_does_not_depend_on_its_side(test, names):
    given = """
    set T = {{{0}, {1}, {2}}}
    due[1..2] = [{2}, {0}]
    set Due = {{due[o] for o in 1..2}}
    w[T] = [1, 10, 100]
    """.format(*names)
    assert value(f"sum(w[s] for t in Due, s in T if {test})", given) == 112


def test_two_written_orders_that_disagree_give_one_error_from_either_side():
    text = "Given\n set S = {A, B}\n set T = {B, A}\n a = count(1 for s in S, t in T if %s)"
    [one], [other] = (errors(f"{text % test}\nFind\n x in 0..1") for test in ("s < t", "t > s"))
    assert one.message == other.message
    assert "S and T give `A` and `B` different places." in one.message


def test_each_set_of_a_family_has_its_own_order():
    given = """
    set Towns = {A, B, C}
    set Stops[1..2] = {1: {A, C, B}, 2: {C, A}}
    w[Towns] = [1, 10, 100]
    """
    after = "sum(k * w[next(i)] for k in 1..2, i in Stops[k] if i != last(Stops[k]))"
    assert value(after, given) == 112


@pytest.mark.parametrize(
    "balance",
    [
        "[t in T]: stock[t] = (10 if t = first(T) else stock[prev(t)]) - 1",
        "[t in T]: stock[t] = (stock[t - 1] if t > first(T) else 10) - 1",
        "[t in T]: stock[t] = (6 if t = last(T) else stock[next(t, T)] + 1)",
        "[t in T]: stock[t] = 10 - position(t)",
        "[t in T]: stock[t] = 10 - count(s for s in T if s <= t)",
        "[(y, s) in T]: stock[y, s] = (10 if (y, s) = first(T) else stock[prev((y, s))]) - 1",
    ],
)
@pytest.mark.parametrize(
    "periods",
    ["{(2030, 1), (2030, 2), (2040, 1), (2040, 2)}", "{(y, s) for y in {2030, 2040}, s in 1..2}"],
)
def test_tuples_as_periods(periods, balance):
    found = solve(f"""
    Given
      set T = {periods}
    Find
      stock[T] >= 0
    Satisfy
      constraint balance{balance}
      goal Left: minimize stock[last(T)]
      goal Start: minimize stock[first(T)]
    """)
    assert found.goals == pytest.approx({"Left": 6, "Start": 9})


def lagged(years, lag, active=""):
    given = f"set Y = {{{years}}}\n set Active = {{(p, t) for p in {{N}}, t in Y {active}}}"
    given += f"\n held = sum({lag} for (p, t) in Active)"
    return warnings(given, " x[Active] in 0..1")


@pytest.mark.parametrize(
    ("years", "lag", "words"),
    [
        ("2025, 2030, 2035", "x[p, t - 1]", "x[N,2029] lies between two periods"),
        ("2025, 2026, 2030", "x[p, t + 1]", "write `next(t)`"),
        ("2025, 2030", "x[p, t - 20]", "never finds an entry of `x`"),
        ("2025, 2030", "(x[p, t - 1] if (p, t - 1) in Active else 0)", "never finds a member"),
        ("2025, 2030", "(1 if t - 1 in Y else 0)", "write `prev(t)`"),
        ("2025, 2030", "z + count(s for s in Y if s = t - 1)", "never finds a member"),
        ("2025, 2030", "count(q for (q, t - 1) in Active)", "never finds a member"),
    ],
)
def test_a_lag_that_misses_is_told(years, lag, words):
    [told] = lagged(years, lag)
    assert words in told


def test_a_lag_that_misses_only_at_the_start_or_in_an_idle_period_is_not_told():
    assert lagged("1, 2, 3, 4, 5", "x[p, t - 1]", "if t != 3") == []
    assert lagged("2025, 2030", "(x[p, prev(t)] if t > 2025 else 0)") == []
