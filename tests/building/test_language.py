"""What the reference says a model means."""

import math

import pytest
from pytest import approx
from support import errors, solve, value

import codemr_lang as msn
from codemr_lang.diagnostics import Source
from codemr_lang.resources import EXAMPLES
from codemr_lang.syntax.parser import parse

SETS = 'set P = {M1, M2, "New York"}\n c[P] = [10, 20, 60]\n set T = 1..4'


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("12 / 2 / 3 - 1 - 1", 0),
        (".5 + 1e-1 + 900_000 + 2.", 900_002.6),
        ("6 × 2 − 3 · 2", 6),
        ("sum(c[j] for j in P)", 90),
        ("SUM(c[j] FOR j IN P IF j != M1)", 80),
        ('sum(c[j] for j in P if j = "New York" or not c[j] > 10)', 70),
        ("sum(t * s for t in T, s in 1..t if s >= 3)", 9 + 12 + 16),
        ("sum(1 for j in P if j not in {M1})", 2),
        ("sum(t for t in T if t > 9)", 0),
        ("mean(c[j] for j in P) + mean(1, 2)", 31.5),
        ("min(3, 1, 2) + max(c[j] for j in P)", 61),
        ("abs(-2) + sqrt(9) + exp(0) + log(1) + sin(0) + cos(pi)", 5),
        ("count(P) * count(T)", 12),
        ("1 if 2 < 1 else 2 if 1 < 2 <= 2 else 3", 2),
        ("1 if 0.1 + 0.2 == 0.3 else 0", 1),
        ("c[“New York”]", 60),
        ("1 +\n 2\n - (3\n\n # comment\n)", 0),
    ],
)
def test_expressions(expression, expected):
    assert value(expression, SETS) == approx(expected)


@pytest.mark.parametrize(
    "table", ["{a: {1: 1, 2: 2}, b: {2: 4, 1: 3}}", "[[1, 2], [3, 4]]", "{b: [3, 4],\n a: [1, 2],}"]
)
def test_tables(table):
    assert value("10 * k[b, 1] + k[a, 2]", f"set A = {{a, b}}\n k[A, 1..2] = {table}") == 32


def test_a_subscript_is_an_index_then_a_name_then_a_member():
    given = "set S = {a, b, i, 2}\n c[S] = [1, 10, 100, 1000]\n b = 2"
    assert value('c[a] + c[b] + sum(c[i] for i in {a}) + c["b"]', given) == 1 + 1000 + 1 + 10


def test_order_does_not_matter_and_an_entry_may_read_another_of_its_name():
    given = "left[t in T] = left[t + 1] + 1 if t < n else 0\n set T = 1..n\n n = 3000"
    assert value("left[1]", given) == 2999


def test_a_set_may_have_an_index():
    given = f"{SETS}\n set Cheaper[j in P] = {{k for k in P if c[k] < c[j]}}"
    assert value("sum(c[k] for j in P, k in Cheaper[j])", given) == 10 + 10 + 20


KEYWORDS = """model level group given find satisfy minimize explore read sheet column decimal
default when carrying binary integer free shares within maximize match target scale priority
weights weight lattice sample tolerance limit critical robust relax to map by stress keep waive
vary open summary sum min count ratio Set Network Goal For In If Else And Or Not Level Find σ_max
產量 गति""".split()  # noqa: SIM905


@pytest.mark.parametrize("word", KEYWORDS)
@pytest.mark.parametrize(
    "form",
    [
        "Given\n {0} = 3\nFind\n x in 0..{0}\nSatisfy\n goal G: maximize x target {0} * 2",
        'Find\n y binary\n {0} "text" in 0..3\nSatisfy\n goal G: maximize {0} target 6',
        "Find\n y binary\n {0} integer in 0..3\nSatisfy\n goal G: maximize y * {0} target 6",
        "Find\n {0}[1..1] >= 0\nSatisfy\n constraint c: {0}[1] <= 3\n goal G: maximize "
        "{0}[1] target 6",
        "Given\n set S = {{{0}}}\n c[S] = {{{0}: 3}}\nFind\n x in 0..c[{0}]\nSatisfy\n goal "
        "G: maximize x target 6",
        "Find\n x in 0..3\nSatisfy\n goal {0}: maximize x target 6\nMinimize\n priority 1: "
        "{0}\nExplore\n limit {0} >= 1\n relax {0}",
    ],
    ids=["data", "variable", "integer", "indexed", "member", "goal"],
)
def test_a_word_is_a_name_where_a_name_is_expected(word, form):
    model = msn.loads(form.format(word)).model
    assert model.goals[0].target == 6
    assert any(v.high == 3 for v in model.variables) or model.constraints[0].right.constant == 3


def test_text_from_a_word_processor():
    plain = (
        'Model "A"\nFind\n x >= 0\nSatisfy\n constraint c: 2 * x - 1 = y^2\n goal G: minimize x '
        "target 1"
    )
    pasted = (
        "MODEL “A”:\nfind:\n x\xa0≥ 0\nSATISFY :\n Constraint c: 2 × x − 1 == y**2\n goal G: "
        "Minimise x\n TARGET 1"
    )
    assert parse(Source("", pasted)).statements == parse(Source("", plain)).statements


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_model_in_any_encoding(tmp_path, encoding, line_end):
    text = 'Model "Zürich – café"\nFind\n größe in 0..2\n'
    (tmp_path / "m.msn").write_bytes(text.replace("\n", line_end).encode(encoding))
    model = msn.load(tmp_path / "m.msn").model
    assert (model.title, model.variables[0].label) == ("Zürich – café", "größe")


def test_an_accent_is_the_same_however_it_is_composed():
    assert value("cafe\u0301", "caf\u00e9 = 4") == 4


def test_domains():
    model = msn.loads("""
    Find
      a in -1..2.5
      b binary
      c integer in 0.5..3.5
      d >= 1
      e <= 0
      f free
      g in {1, 0.5}
      h[i in 1..3 if i != 2] in 0..i
    """).model
    inf = math.inf
    assert [(v.label, v.low, v.high, v.kind[0]) for v in model.variables] == [
        ("a", -1, 2.5, "c"),
        ("b", 0, 1, "b"),
        ("c", 1, 3, "i"),
        ("d", 1, inf, "c"),
        ("e", -inf, 0, "c"),
        ("f", -inf, inf, "c"),
        ("g", 0.5, 1, "d"),
        ("h[1]", 0, 1, "c"),
        ("h[3]", 0, 3, "c"),
    ]


def test_an_entry_left_out_reads_as_zero():
    text = (
        "Find\n h[i in 1..3 if i != 2] in 0..i\nSatisfy\n goal G: maximize sum(h[i] for i in "
        "1..3) target 9"
    )
    assert solve(text).goals == {"G": 4}


@pytest.mark.parametrize(
    ("tie", "low", "high"), [("", -200, -200), ("within 5%", -210, -190), ("within 3", -203, -197)]
)
@pytest.mark.parametrize(
    "form", ["y free shares x {}\nSatisfy", "y free\nSatisfy\n constraint c: y = x {}"]
)
def test_bands(form, tie, low, high):
    for sense, expected in ("minimize", low), ("maximize", high):
        text = (
            f"Find\n x in -300..300\n {form.format(tie)}\n constraint fix: x = -200\n goal G: "
            f"{sense} y target 0"
        )
        assert solve(text).goals == {"G": expected}


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("maximize x target 10", 0.6),
        ("maximize x target 10 scale 2", 3),
        ("maximize -x target -1", 1),
        ("minimize x target 0", 2),
        ("minimize x target 0.5", 3),
        ("minimize x target 0.5 scale ratio", 0.75),
        ("match x target 5", 0.2),
        ("match x target 1", 1),
    ],
)
def test_deviations(goal, best):
    assert solve(f"Find\n x in 2..4\nSatisfy\n goal G: {goal}").best == approx([best])


TWO = (
    "Find\n x in 0..10\nSatisfy\n goal Up: maximize x target 20\n goal Down: minimize x target 0\n"
)


@pytest.mark.parametrize(("tolerance", "x"), [("0", 10), ("0.1", 8), ("10%", 9)])
def test_tolerance(tolerance, x):
    found = solve(f"{TWO}Minimize\n priority 1: Up\n tolerance {tolerance}\n priority 2: Down")
    assert (found.variables, found.best) == (approx({"x": x}), approx([0.5, x]))


def test_the_weighted_sum_is_held_and_not_each_goal():
    found = solve("""
    Find
      x >= 0
      y >= 0
    Satisfy
      constraint c: x + y <= 10
      goal A: maximize x target 10
      goal B: maximize y target 10
      goal C: match y target 3
    Minimize
      priority 1: A, B
      priority 2: C
    """)
    assert found.variables == {"x": 7, "y": 3}


def test_an_unbounded_tie_break_falls_back_to_unwanted_deviations():
    found = solve("Find\n x >= 0\nSatisfy\n goal G: maximize x target 5")
    assert found.goals["G"] >= 5
    assert "without end" in found.note


def test_each_level_is_a_priority_without_a_minimize_block():
    text = (
        "Level 2\nSatisfy\n goal B: minimize x target 0\nLevel 1\nFind\n x in 0..3\nSatisfy\n "
        "goal A: maximize x target 4"
    )
    assert solve(text).best == [0.25, 3]


def test_an_indexed_goal():
    text = """
    Find
      x[1..2] in 0..5
    Satisfy
      constraint c: x[1] + x[2] <= 7
      goal G[i in 1..2]: maximize x[i] target 5 * i
    Minimize
      priority 1: G[2]
      priority 2: G[1]
    """
    assert solve(text).goals == {"G[1]": 2, "G[2]": 5}


def rows(line, goals=3):
    text = (
        "Find\n x in 0..1\nSatisfy\n"
        + f" goal G[1..{goals}]: match x target 1\nMinimize\n priority 1: G\n {line}"
    )
    return list(msn.loads(text).model.priorities[0].rows)


def test_a_lattice_falls_in_lexicographic_order():
    half = 0.5
    assert rows("weights lattice 2") == [
        (1, 0, 0),
        (half, half, 0),
        (half, 0, half),
        (0, 1, 0),
        (0, half, half),
        (0, 0, 1),
    ]


@pytest.mark.parametrize(("goals", "count"), [(2, 5), (3, 2), (3, 13), (4, 13), (7, 50), (3, 1200)])
def test_a_sample_is_spread_evenly(goals, count):
    found = rows(f"weights sample {count}", goals)
    assert len(set(found)) == count
    assert all(min(row) >= 0 and sum(row) == approx(1) for row in found)
    if count > goals:
        assert [sum(column) / count for column in zip(*found, strict=True)] == approx(
            [1 / goals] * goals, abs=0.06
        )


def test_scenarios_count_with_the_last_priority_fastest():
    weights = msn.load(EXAMPLES / "steel.msn").model.weights_of(80)
    assert list(weights.values()) == [0, 0, 0.5, 0.5, 0, 1, 0]


def test_edges_within_one_set_count_once_and_loops_not_at_all():
    text = """
    Given
      set S = 1..4
      network N: S -> S when link
    Find
      link[S, S] binary
    Satisfy
      constraint one_way: link[2, 1] = 0
      goal E: maximize edges(N) target 99
      goal R: maximize RI(N) target 1
    """
    assert solve(text).goals == {"E": 6, "R": 1}


def test_when_may_be_a_table():
    given = "set A = {a, b}\n set B = {c}\n built[A, B] = [[1], [0]]\n network N: A -> B when built"
    assert value("RI(N)", given) == approx(1 / 3)


def test_overrides():
    text = 'Given\n set S = {a, "b c"}\n d[S] = [1, 2]\n k = 3\nFind\n x[s in S] in 0..k * d[s]'

    def highs(**overrides):
        return [v.high for v in msn.loads(text, overrides).model.variables]

    assert highs(k=10) == [10, 20]
    assert highs(**{"d[b c]": 5}) == [3, 15]
    assert highs(d={"a": 2, "b c": -0.0}) == [6, 0]
    assert highs(d=4, S=["a"]) == [12]
    assert "Did you mean `k`?" in errors(text, overrides={"K": 1})[0].hint
    assert "not a member" in errors(text, overrides={"d[z]": 1})[0].message


def test_a_subscript_after_a_name_with_underscores_is_put_in_brackets():
    text = "Given\n set P = {A}\n max_sales[P] = 5\nFind\n x[p in P] in 0..max_sales_p\n"
    with pytest.raises(msn.ModelError) as caught:
        msn.loads(text)
    assert caught.value.diagnostics[0].fix.apply(text).endswith("0..max_sales[p]\n")
