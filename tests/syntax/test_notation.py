"""The notation of the textbooks that msn accepts means what the plain notation means."""

import pytest
from support import errors, solve, value

import codemr_lang as msn
from codemr_lang.diagnostics import Source, UsageError
from codemr_lang.editor import rename
from codemr_lang.editor.index import Index
from codemr_lang.syntax import ast
from codemr_lang.syntax.formatter import formatted
from codemr_lang.syntax.parser import parse

TEXTBOOK = """\
Given
  set S = {A, B}
  cap[S] = [3, 4]
  r = 2
  k = r²

Find
  System variables
  x, y in 0..cap[A]
  -5 <= z "Height" <= 5 integer
  u[i in S], v[i in S] in 0..cap[i]

Subject to
  System constraints:
  constraint disc: x² + (y - 1)² <= k
  System goals:
  goal G: maximize x + z + sum(u[i] + v[i] for i in S) * r⁻¹ target 100
"""


def meaning(text):
    document = parse(Source("m", text))
    assert not document.diagnostics
    return [s for s in document.statements if not isinstance(s, ast.Subheading)]


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("0 <= x <= 20", "x in 0..20"),
        ("20 ≥ x ≥ 0", "x in 0..20"),
        ("0 <= x", "x >= 0"),
        ("b binary\n-5 <= x <= 5", "b binary\nx in -5..5"),
        ("b >= 0\n-a <= x <= a", "b >= 0\nx in -a..a"),
        ('low[i] <= x[i in S] "t" <= 2 * a integer', 'x[i in S] "t" integer in low[i]..2 * a'),
        ('0 <= x <= 1 "t" beforehand', 'x "t" in 0..1 beforehand'),
        ("0 <= level, target <= 1", "level in 0..1\ntarget in 0..1"),
        ("a free\ntarget, level binary", "a free\ntarget binary\nlevel binary"),
        ('x "a", y[S] integer >= 0', 'x "a" integer >= 0\ny[S] integer >= 0'),
        *((words, "Satisfy") for words in ("Subject to:", "s.t.", "such that", "SUBJECT TO")),
        ("Bounds:\nx >= 0\nDecision variables\ny >= 0", "x >= 0\ny >= 0"),
        ("x >= 0\nGiven\na = -x² + x³ - x⁻¹²", "x >= 0\nGiven\na = -x^2 + x^3 - x^-12"),
        ("Given\na = 10⁻³ * (b + 1)² * c[1]² - 2³", "Given\na = 10^-3 * (b + 1)^2 * c[1]^2 - 2^3"),
        ("Given\nf(w) = w² + sum(i² for i in S)", "Given\nf(w) = w^2 + sum(i^2 for i in S)"),
    ],
)
def test_it_means_the_same_and_so_does_its_formatted_text(written, plain):
    text = f"Find\n{written}"
    assert meaning(text) == meaning(formatted(Source("m", text))) == meaning(f"Find\n{plain}")


@pytest.mark.parametrize(
    ("given", "expression", "expected"),
    [
        ("R = 3\nR² = 5", "R²", 5),
        ("m = 2\nset U = {m², kg}\nper[U] = [7, 8]", "per[m²]", 7),
        ("w = 3\nf(w²) = w² + 1", "f(1)", 2),
        ("subject = 1\nbounds = 2\nGoals\n= 4", "subject +\nbounds +\nGoals", 7),
        ("set S = {Bounds}\nt[S] = {\nBounds:\n6}", "t[Bounds]", 6),
    ],
)
def test_names_that_look_like_the_notation_stay_names(given, expression, expected):
    assert value(expression, given) == expected


def test_a_goal_may_be_called_constraints():
    text = "Find\nx in 0..2\nSatisfy\ngoal constraints:\n maximize x target 9"
    assert solve(text).goals == pytest.approx({"constraints": 2})


def test_a_member_from_a_file_is_no_power(tmp_path):
    (tmp_path / "u.csv").write_text("unit,top\nm²,7\nkg,8\n", encoding="utf-8")
    (tmp_path / "m.msn").write_text(
        'Given\nset U = read "u.csv" column "unit"\ntop[U] = read "u.csv" column "top"\n'
        "m = 3\nchosen = m²\nFind\nx in m..top[chosen]",
        encoding="utf-8",
    )
    assert msn.load(tmp_path / "m.msn").model.variables[0].high == 7


def test_the_whole_model_is_formatted_solved_and_explained(cli, tmp_path):
    """By hand: x is the radius, z is 5, and u and v give 14 / 2."""
    assert formatted(Source("m", TEXTBOOK)) == TEXTBOOK
    assert solve(TEXTBOOK).goals == pytest.approx({"G": 2 + 5 + 7}, abs=1e-3)
    (path := tmp_path / "m.msn").write_text(TEXTBOOK, encoding="utf-8")
    assert "Height" in cli("explain", path).stdout


def test_an_override_may_have_a_power():
    study = msn.loads("Given\nr = 2\nk = 1\nFind\nx in r..k", overrides={"k": "r³"})
    assert study.model.variables[0].high == 8


@pytest.mark.parametrize(("old", "count"), [("x", 3), ("y", 2), ("cap", 3), ("r", 3)])
def test_renaming_finds_each_place_once(old, count):
    index = Index(Source("m", TEXTBOOK))
    spans = rename.places(index, index.at(index.names[old].origin.start).target, "new")
    assert [span.text for span in spans] == [old] * count


def test_an_index_that_a_shared_bound_reads_is_not_renamed_alone():
    index = Index(Source("m", TEXTBOOK))
    with pytest.raises(UsageError):
        rename.places(index, index.at(TEXTBOOK.index("v[i") + 2).target, "j")


def test_the_fix_for_a_misspelled_name_keeps_its_power():
    text = "Find\ntables >= 0\nSatisfy\ngoal G: minimize (tabels²)"
    [found] = errors(text)
    assert found.fix.apply(text) == text.replace("tabels", "tables")
