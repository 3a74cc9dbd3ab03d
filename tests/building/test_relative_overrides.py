import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.api import Study
from codemr_lang.building.contents import contents
from codemr_lang.data.sources import Sources

MODEL = """
Given
  set T = 1..3
  set Towns = {A, B}
  set Lanes = {(A, B), (B, A)}
  set Near[Towns] = {A: {B}, B: {A}}
  k = 4
  d[t in T] = [10, 20, 30]
  grown[t in T] = grown[t - 1] * 2 if t > 1 else 1
  km[Lanes, T] = 5
  filed[Towns] = read "towns.csv" column "size"
  total = sum(d[t] for t in T)
  ping[t in T] = pong[t - 1] if t > 1 else 1
  pong[t in T] = ping[t] + 1
Find
  x in 0..k
"""


@pytest.fixture
def sources(tmp_path):
    (tmp_path / "towns.csv").write_text("town,size\nA,100\nB,200\n")
    return lambda *overrides: Sources.of_text(MODEL, tmp_path, overrides)


@pytest.mark.parametrize(
    "overrides, name, expected",
    [
        (["k=k*1.25"], "k", [5]),
        (["k=k+1", "k=k*2"], "k", [10]),
        (["k=7", "k=k*2"], "k", [14]),
        (["k=k*2", "k=7"], "k", [7]),
        (["d=d*1.5"], "d", [15, 30, 45]),
        (["d=d*1.5"], "total", [90]),
        (["d=d[t]+t"], "d", [11, 22, 33]),
        (["d=d*2 if t = 3 else d"], "d", [10, 20, 60]),
        (["d=d/sum(d[u] for u in T)"], "d", [1 / 6, 2 / 6, 3 / 6]),
        (["d=sum(1 for u in 1..d)"], "d", [10, 20, 30]),
        (["d=d[2]*2"], "d", [40, 40, 40]),
        (["d=[d*2, 0, d+1]"], "d", [20, 0, 31]),
        (["d[2]=d*2"], "d", [10, 40, 30]),
        (["d[2]=d[2]+d[1]", "d[1]=0"], "d", [0, 30, 30]),
        (["d[2]=1", "d=d*2", "d[3]=d+1"], "d", [20, 2, 61]),
        (["km=km*2"], "km", [10] * 6),
        (["km[B,A,1]=km+1"], "km", [5, 5, 5, 6, 5, 5]),
        (["km[B,A,*]=km+1"], "km", [5, 5, 5, 6, 6, 6]),
        (["km[*, *, 2]=0", "km[A,*,*]=km+1"], "km", [6, 1, 6, 5, 0, 5]),
        (["d[*]=d[2]*2"], "d", [40, 40, 40]),
        (["d[*]=d[t]+t"], "d", [11, 22, 33]),
        (["filed=filed*1.25"], "filed", [125, 250]),
        (["filed[B]=filed[B]-50"], "filed", [100, 150]),
        (["grown=grown*3"], "grown", [3, 6, 12]),
        (["grown[1]=grown*3"], "grown", [3, 6, 12]),
        (["grown[1]=5", "grown=grown+1"], "grown", [6, 11, 21]),
        # Formulas over other entries read the new values, as they always did.
        (["d=d[t-1]*2 if t > 1 else 1"], "d", [1, 2, 4]),
        (["d[2]=d[1]*3", "d[1]=1"], "d", [1, 3, 30]),
    ],
)
def test_the_name_on_the_right(sources, overrides, name, expected):
    Study(given := sources(*overrides))
    assert list(contents(given).data[name].values()) == approx(expected)


@pytest.mark.parametrize(
    "override, name, expected",
    [
        ("Lanes=Lanes except {(A, B)}", "Lanes", ["(B, A)"]),
        ("Lanes={(j, j) for (i, j) in Lanes}", "Lanes", ["(B, B)", "(A, A)"]),
        ("Near=Near union {A}", "Near[A]", ["B", "A"]),
    ],
)
def test_sets(sources, override, name, expected):
    Study(given := sources(override))
    assert contents(given).sets[name] == expected


@pytest.mark.parametrize(
    "override, message",
    [
        ("ping=ping*2", "build on each other"),
        ("d=d*dd", "`dd` is not declared"),
        ("d=d/0", "divided by 0"),
        ("d[1]=d*1e308", "too large"),
        ("d[9]=d*2", "not a member"),
    ],
)
def test_faults_point_at_the_option(sources, override, message):
    with pytest.raises(msn.ModelError) as raised:
        Study(sources(override))
    [error] = [d for d in raised.value.diagnostics if d.severity == "error"]
    assert message in error.message
    assert error.span.source.name == "--set"


def test_a_long_recurrence_and_many_entries():
    text = """
Given
  set T = 1..3000
  n[t in T] = n[t + 1] + 1 if t < 3000 else 1
Find
  x[t in T] in 0..n[t]
"""
    overrides = {"n": "n * 2"} | {f"n[{t}]": "n + 1" for t in range(2, 600)}
    highs = [v.high for v in msn.loads(text, overrides).model.variables]
    assert (highs[0], highs[1], highs[-1]) == (6000, 5999, 2)


def test_vary_is_around_the_changed_value():
    text = """
Given
  load = 10
  vary load by 10%
Find
  size in 0..100
Satisfy
  constraint safe: size >= load robust
  goal Size: minimize size target 1
"""
    assert msn.loads(text, {"load": "load*2"}).run().scenario(1).goals == approx({"Size": 22})


@pytest.mark.parametrize(
    "override, words",
    [
        ("k+=5", "Write `k=k+5`"),
        ("x=0", "`x` is a variable"),
        ("k=other.xlsx", "k='other.xlsx'"),
        ("km[A,B]=0", "as in `km[A,B,*]`"),
        ("d=0 if T = 1 else d", "It is a whole set"),
    ],
)
def test_slips_get_a_hint_that_works(sources, override, words):
    with pytest.raises(msn.ModelError) as raised:
        Study(sources(override))
    assert words in " ".join(f"{d.message} {d.hint}" for d in raised.value.diagnostics)


def test_a_leading_plus_is_warned_of(sources):
    assert any("`k=k+5`" in d.hint for d in Study(sources("k=+5")).warnings)
