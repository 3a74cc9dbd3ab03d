"""What has no effect, or another than was meant, is told; and sound models are left in peace."""

from pathlib import Path

import pytest

import codemr_lang as msn
from codemr_lang.api import Study
from codemr_lang.data.sources import Sources
from codemr_lang.model.what_if import sentences


def told(text, overrides=(), folder=None):
    """The warnings, but not those about unused names."""
    found = study(text, overrides, folder).warnings
    return [w for w in found if "never used" not in w.message]


def study(text, overrides=(), folder=None):
    return Study(Sources.of_text(text, folder or Path(), tuple(overrides)))


def words(diagnostic):
    return f"{diagnostic.message} {diagnostic.hint}"


SHOP = "Given\n  cap = 40\nFind\n  x in 0..50\n  y in 0..20\nSatisfy\n  used = 4 * x + y\n"


@pytest.mark.parametrize(
    "lines",
    [
        "4 * x + y <= 40\n  -x + y <= 50",
        "4 * x + y <= cap\n                - x + y <= 50",
        "used <= cap\n    + y >= 2",
        "x = y\n  -x + y <= 50",
        "x <= 40  # wood\n\n  −x\n  + y <= 50",
        "10 <= x + y\n  -x + y <= 5",
        "x <= 40\n  * y <= 5",
    ],
)
def test_a_line_that_joins_the_constraint_above(lines):
    [found] = told(f"{SHOP}  constraint c: {lines}\n  goal G: maximize x target 9")
    assert "continues the constraint above" in found.message
    assert found.span.line > 8 and found.span.text in "-−+*"


@pytest.mark.parametrize(
    "lines",
    [
        "4 * x\n  + y <= 40",
        "4 * x <= 40\n  - y",
        "4 * x + y\n  <= 40",
        "10 <= x\n  + y <= cap",
        "10 <= x\n    - y <= cap",
        "y <=\n  -x + 30 <= 40",
        "x <= 40 -\n  y <= 50",
        "x <= (40\n  - y) <= 50",
        "10\n  <= x\n  <= 40",
    ],
)
def test_an_honest_continuation(lines):
    assert not told(f"{SHOP}  constraint c: {lines}\n  goal G: maximize x target 9")


def test_a_second_bound_that_is_not_about_the_variable():
    [found] = told(f"{SHOP}  constraint c: x <= 40\n  >= 10\n  goal G: maximize x target 9")
    assert "`40 >= 10`, which holds no variable" in found.message


@pytest.mark.parametrize(
    "text, hint",
    [
        (SHOP + "  -x + y <= 5", "`constraint name:`"),
        (SHOP + "  goal G: maximize x target 9\n  -x + y <= 5", "`constraint name:`"),
        (SHOP + "  constraint a: x <= 4\n  - constraint b: y <= 5", "cannot start with `-`"),
        ("Find\n  x in 0..9\n  -y <= 5 <= 6 <= 7", "starts with its name"),
        ("Given\n  a = 3\n  - b = 4", "cannot start with `-`"),
    ],
)
def test_a_joined_line_that_cannot_be_read(text, hint):
    with pytest.raises(msn.ModelError) as raised:
        study(text)
    [found] = raised.value.diagnostics
    assert "continues the statement above" in found.message and hint in found.hint
    assert found.span.line == text.count("\n") + 1


NET = """
Given
  set Mills = {Ash, Elm}
  set Towns = {York, Bath}
  set Lanes = {(Ash, York), (Elm, York), (Elm, Bath)}
  set Near[Mills] = {Ash: {York}, Elm: {York, Bath}}
  set T = 1..3
  k = 4
  twice = 2 * k
  spare = 1
  fee[Mills] = 0
  mode[Mills] = {Ash: "Rail", Elm: "Road"}
  need[t in Towns] = {York: 6, Bath: 2}
  filed[Towns] = read "towns.csv" column "size"
  rate[(i, j) in Lanes] = 2 if i = "Ash" else 3
  grown[t in T] = grown[t - 1] * 2 if t > 1 else 1
Find
  flow[Lanes] in 0..99
Satisfy
  moved = sum(flow[l] for l in Lanes)
  constraint got[t in Towns]: sum(flow[m, t] for m in Mills if t in Near[m]) >= need[t]
  constraint most: moved <= twice + grown[3] + filed[York]
    + sum(1 for m in Mills if mode[m] = "Rail")
  goal Cost: minimize sum((rate[i, j] + fee[i]) * flow[i, j] for (i, j) in Lanes)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "towns.csv").write_text("town,size\nYork,100\nBath,200\n")
    return tmp_path


@pytest.mark.parametrize(
    "overrides, idle, why",
    [
        (["Lanes=Lanes except {(York, Ash)}"], [0], "There is `(Ash, York)`. Are they swapped?"),
        (["Mills=Mills except {Elms}"], [0], "Did you mean `Elm`?"),
        (["Mills=Mills union {Elm}"], [0], "has `Elm` already"),
        (["Mills={Ash, Elm}"], [0], "same members"),
        (["Lanes={(i, j) for (i, j) in Lanes if i != j}"], [0], "Check its condition"),
        (["Near[Ash]=Near except {Bath}"], [0], "`Near[Ash]` keeps"),
        (["k=4"], [0], "`k` is 4 already"),
        (["k=k*1"], [0], "`k` is 4 already"),
        (["k=k*0.1*3/0.3"], [0], "`k` is 4 already"),
        (["k=5", "twice=10"], [1], "`twice` is 10 already"),
        (["fee=fee*1.25"], [0], "`fee` is 0 already"),
        (["need[York]=6"], [0], "`need[York]` is 6 already"),
        (["need={Bath: 2, York: 6}"], [0], "keeps its values"),
        (["need=need*2 if need > 50 else need"], [0], "Check its condition"),
        (["rate[Elm,*]=3"], [0], "is 3 already"),
        (["filed=[100, 200]"], [0], "keeps its values"),
        (["grown=[1, 2, 4]"], [0], "keeps its values"),
        (["grown[2]=2"], [0], "is 2 already"),
        (['mode[Ash]="Rail"'], [0], "keeps its value"),
        (["moved=sum(flow[i, j] for (i, j) in Lanes)"], [0], "keeps its value"),
        (["spare=2"], [0], "never uses `spare`"),
        (["k=5", "k=6"], [0], "replaces it: `k=6`"),
        (["k=5", "k=5"], [0], "replaces it"),
        (["k=5", "k=4"], [0, 1], "replaces it"),
        (["need[York]=1", "need=need*2", "need=3"], [0, 1], "replaces it"),
        (["rate[Ash,York]=1", "rate[*,York]=7"], [0], "replaces it"),
        (["need=need*2", "need=need/2"], [0, 1], "ends as it was"),
        (["need=need*2", "need[York]=12"], [1], "is 12 already"),
    ],
)
def test_a_set_that_changes_nothing(folder, overrides, idle, why):
    found = told(NET, overrides, folder)
    assert sorted(w.span.text for w in found) == sorted(overrides[n] for n in idle)
    assert all("changes nothing" in w.message for w in found)
    assert any(why in words(w) for w in found)
    said = sentences(study(NET, overrides, folder).model)
    assert [n for n, sentence in enumerate(said) if "Changed" not in sentence] == idle


@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["k=4.000001"],
        ["Mills={Elm, Ash}"],
        ["Lanes=Lanes except {(Ash, York)}"],
        ["rate[*,York]=3"],
        ["need=need*2", "need[York]=6"],
        ["need[York]=1", "need=need*2"],
        ["need[York]=2", "need=need/need[York]", "need[York]=5"],
        ["spare=2", "need[York]=spare"],
        ["grown[1]=2"],
        ["grown=grown*2"],
        ["filed=7"],
        ["moved=flow[Ash, York]"],
    ],
)
def test_a_set_that_changes_something(folder, overrides):
    assert not told(NET, overrides, folder)
    assert all("Changed" in said for said in sentences(study(NET, overrides, folder).model))


def test_a_set_that_misses_one_of_its_members(folder):
    override = ["Lanes=Lanes except {(Ash, York), (Bath, Elm)}"]
    [found] = told(NET, override, folder)
    assert found.message == "Part of this changes nothing, as Lanes has no `(Bath, Elm)`."
    assert not study(NET, override, folder).model.idle_overrides


def test_a_date_is_set_in_any_spelling():
    text = """
    Given
      set Days = {"13/01/2025", "14/01/2025"}
      most[Days] = 5
    Find
      x[d in Days] in 0..most[d]
    Satisfy
      goal G: maximize sum(x[d] for d in Days) target 9"""
    assert [v.high for v in study(text, ["most[2025-01-14]=2"]).model.variables] == [5, 2]
    assert not told(text, ["Days=Days except {2025-01-13}"])


def test_what_is_replaced_may_be_faulty_and_stays_out_of_the_run(folder):
    assert not study(NET, ["filed=7"], folder).sources.files
    (folder / "towns.csv").unlink()
    assert not told(NET.replace("k = 4", "k = 4 / 0"), ["filed=7", "k=4"], folder)


def test_the_command_and_the_saved_run_say_so(cli, folder):
    (folder / "m.msn").write_text(NET)
    out = folder / "out"
    done = cli("run", folder / "m.msn", "--no-figures", "--set", "k=4", "--out", out)
    assert "changes nothing" in done.stderr
    for report in done.stdout, cli("show", out).stdout:
        assert "No effect from --set: k=4." in report and "Changed" not in report
    assert any(
        "changes nothing" in w.message for w in msn.load(folder / "m.msn", {"k": 4}).warnings
    )


@pytest.mark.parametrize(
    "line, why",
    [
        ('sum(flow[i, j] for (i, j) in Lanes if mode[i] = "rail")', "Did you mean `Rail`?"),
        ("sum(flow[i, j] for (i, j) in Lanes if rate[i, j] > 50)", "`rate[i, j] > 50` never holds"),
        ("sum(flow[t, m] for t in Towns, (t, m) in Lanes)", "Are its parts swapped?"),
        ("sum(flow[i, j] for i in Mills, j in Towns if i = j)", "`i = j` never holds"),
        ("sum(flow[l] for l in Dear)", "`Dear` has no members"),
        ("flow[Ash, Bath]", "It reads flow[Ash,Bath]"),
        ("sum(flow[m, m] for m in Mills)", "never meets an entry of `flow`"),
        ("sum(extra[m] for m in Mills except {Ash})", "never meets an entry of `extra`"),
        ("sum(flow[m, York] for m in Mills except {Elms})", "Did you mean `Elm`?"),
        ("sum(flow[l] for l in Lanes except {(York, Ash)})", "Are they swapped?"),
        ("0\n  constraint none[t in Towns if need[t] > 9]: moved <= 1", "constrains nothing"),
    ],
)
def test_a_term_that_is_always_0(folder, line, why):
    [found] = told(with_term(line), folder=folder)
    assert why in words(found)


def with_term(line):
    given = """
  set Dear = {l for l in Lanes if rate[l] > 50}
  set Shut = {}
  set Charged = {m for m in Mills if fee[m] > 0}
  set One = {Ash}
  extra[m in Mills if m = Ash] = 5
Find"""
    return NET.replace("\nFind", given) + f"  constraint more: moved >= {line}"


@pytest.mark.parametrize(
    "line",
    [
        "sum(sum(grown[s] for s in T if s < t) for t in T)",
        "sum(flow[m, t] for m in Mills, t in Towns)",
        "sum(extra[m] for m in Mills)",
        "sum(flow[l] for l in Lanes if k > 9)",
        "sum(flow[m, York] for m in Shut)",
        "sum(flow[m, York] for m in Charged)",
        "sum(flow[m, York] for m in Mills if fee[m] > 0)",
        "sum(1 for a in One, b in One if a != b)",
        "sum(flow[m, York] for m in One except {Elm})",
        "(flow[Ash, Bath] if k > 9 else 0)",
        "count(Dear)",
    ],
)
def test_a_term_that_is_0_on_purpose_or_only_at_times(folder, line):
    assert not told(with_term(line), folder=folder)


@pytest.mark.parametrize(
    "cost, warned",
    [
        ("minimize 500 * x target 0.1", True),
        ("minimize 500 * x target 1", True),
        ("minimize 50 * x^2 target 0.001", True),
        ("match 500 * x target -0.1", True),
        ("maximize -500 * x target -0.1", True),
        ("minimize 500 * x target 2000", False),
        ("minimize 500 * x target 0.1 scale 5000", False),
        ("maximize 500 * x target 0.1", False),
        ("minimize x / 1000 target 0.001", False),
        ("minimize 1 / (x + 0.1)^3 target 0.001", False),
        ("minimize loose target 5", False),
        ("minimize 5 * x + 1e6 * short target 20", False),
    ],
)
def test_a_tiny_target(cost, warned):
    found = told(f"""
    Find
      x in 0..10
      loose in 0..1e5
      short in 0..10
    Satisfy
      constraint enough: loose >= x
      goal Output: maximize x target 10
      goal Cost: {cost}""")
    assert ["`Cost` can then outweigh `Output`" in w.message for w in found] == [True] * warned


@pytest.mark.parametrize(
    "shape, rows, message, hint",
    [
        ("quadratic", "-1,-1 1,-1 -1,1 1,1 0,0 0,0 0,0", "`a^2` and `b^2` apart", "`fit linear`"),
        ("quadratic", "-1,0 1,0 0,1 0,-1 0,0 0,0 0,0", "effect of `a * b`", "change together"),
        ("quadratic", "5,0 -5,0 0,5 0,-5 3,4 4,-3 -3,-4", "`b^2` and the constant", "`fit linear`"),
        ("linear", "0,0 1,1 2,2 3,3", "move with other inputs", "leave one out"),
    ],
)
def test_a_fit_names_the_terms_that_its_rows_do_not_settle(tmp_path, shape, rows, message, hint):
    table = "".join(f"{row},{n}\n" for n, row in enumerate(rows.split()))
    (tmp_path / "t.csv").write_text(f"a,b,y\n{table}")
    text = f'Find\n a in 0..1\n b in 0..1\nSatisfy\n y = fit {shape} "t.csv" column "y" from a, b'
    with pytest.raises(msn.ModelError) as raised:
        study(text, folder=tmp_path)
    [found] = raised.value.diagnostics
    assert message in found.message and hint in found.hint


def test_a_number_in_place_of_a_formula_over_varied_data_is_a_change():
    text = """
    Given
      k = 4
      twice = 2 * k
      vary k by 10%
    Find
      x in 0..9
    Satisfy
      constraint most: x <= twice robust
      goal G: maximize x target 9"""
    assert study(text).model.constraints[0].left.constant == pytest.approx(0.8)
    assert study(text, ["twice=8"]).model.constraints[0].left.constant == 0
    assert not study(text, ["twice=8"]).model.idle_overrides
    assert study(text, ["twice=2*k"]).model.idle_overrides == (0,)
    assert study(text, ["k=4"]).model.idle_overrides == (0,)


GRADED = """
Given
  set Grades = {Low, Mid, High}
  set Mills = {Ash, Elm}
  grade[Mills] = {Ash: "Low", Elm: "High"}
Find
  x[Mills] in 0..9
Satisfy
  goal G: maximize sum(x[m] for m in Mills if grade[m] > "Mid") target 9"""


def test_a_set_that_only_gives_an_order_is_used():
    plain, turned = study(GRADED), study(GRADED, ["Grades={High, Mid, Low}"])
    assert [list(s.model.goals[0].value.terms) for s in (plain, turned)] == [[1], [0]]
    assert not plain.warnings and not turned.warnings


def test_the_equal_parts_of_two_tuples_are_not_compared_alphabetically(folder):
    line = "sum(1 for m in Mills, t in T if (m, t) < (m, 3))"
    assert not told(with_term(line), folder=folder)
