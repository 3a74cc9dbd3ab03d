from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from support import DATA, compiled, value

from codemr_lang.diagnostics import Source
from codemr_lang.reporting.formulation.notation import math
from codemr_lang.resources import EXAMPLES
from codemr_lang.syntax.parser import parse

AWKWARD = r"""Model "</script> $a_{ \input{x} 50% **b** [c](d) 產量"
Given
  set S = {"a&b", "`#~^"}
Find
  σ_max[s in S] "<b>$" integer in 1..3
Satisfy
  goal A: minimize sqrt(σ_max["`#~^"]) target 2 scale ratio
  goal B: match σ_max["a&b"] target -4
  goal C: maximize σ_max["a&b"] target 0
"""


def test_steel(cli):
    shown = cli("explain", EXAMPLES / "steel.msn").stdout
    assert max(map(len, shown.splitlines())) <= 80
    for words in (
        "20 design variables: 12 continuous and 8 binary.",  # as the article counts them
        "Propagated parameters from Manufacturer (level 1): coal.",
        "a shared variable with Manufacturer",
        "G2 / 900,000 + d⁻[G2] - d⁺[G2] = 1",
        "Z = [f1, f2]",
        "f2 = W[G5] · d⁺[G5] + W[G6] · d⁻[G6] + W[G7] · d⁺[G7]",
        "ships_by[j, k, y]. Made linear, 8 times",
        "estimate[i] * coal[i, j]. Made linear, 2 times: one product of a sum",
    ):
        assert words in " ".join(shown.split())


def test_tuples_functions_switches_and_found_targets(cli):
    page = cli("explain", DATA / "lanes.msn", "--format", "markdown").stdout
    for words in (
        r"`Ends = (Tails ∪ Heads) \ Hubs`",
        "`price(km, rate) = ceil(km / 10) · rate + floor(log10(km))`",
        "with edges along the pairs of Lanes where used is 1.",
        "`0 ≤ flow[i, j] ≤ 10  for all (i, j) ∈ Lanes`",
        "`flow[i, j] ≤ 0  when used[i, j] = 0  for all",
        "`flow[i, j] ≥ 1  when used[i, j] = 1  for all",
        "`(Cost - T[Cost]) / S[Cost] + d⁻[Cost] - d⁺[Cost] = 0`",
        "`(Links - T[Links]) / 4 + d⁻[Links] - d⁺[Links] = 0`",
    ):
        assert words in page
    latex = cli("explain", DATA / "lanes.msn", "--format", "latex").stdout
    for words in r"\lceil \textit{km} / 10\rceil", r"\lfloor \log_{10}(", r"\bigl(\prod_{t \in":
        assert words in latex
    plain = cli("explain", DATA / "lanes.msn", PYTHONIOENCODING="ascii").stdout
    assert "Hubs = Tails intersect Heads" in plain


def test_a_function_of_ones_own_is_no_built_in_one(cli):
    Path("m.msn").write_text(
        "Group A\nGiven\n floor(a) = 2 * a\nFind\n x in 0..1\nSatisfy\n more(a) = a + x\n"
        " total = more(1)\n goal G: maximize floor(total) target 1"
    )
    latex = cli("explain", "m.msn", "--format", "latex").stdout
    given, satisfy = latex.split("{Satisfy}")
    assert r"\textit{floor}(a)" in given and r"\lfloor" not in latex
    assert r"\textit{more}(a) =" in satisfy and r"\textit{total} =" in satisfy


def test_every_option_of_read_is_told():
    text = (
        'a = read book sheet "S" range "B4:H9" row 2025-01-06 keys "i", "j" column "c_%" '
        'where "Mode" != "Rail" and "km" < 5 as Modes decimal "," default 0 skip others'
    )
    told = math(parse(Source("", text)).statements[0].value)
    assert told.plain == (
        'read from book, sheet "S", range "B4:H9", row "2025-01-06", keys "i" and "j", '
        'column "c_%", as members of Modes, decimal sign ",", default 0, in the rows where '
        '"Mode" != "Rail" and "km" < 5, skipping other labels'
    )
    assert r"c\_\%" in told.latex


def test_each_form_of_goal_and_users_text_in_markdown(cli):
    Path("m.msn").write_text(AWKWARD, "utf-8")
    page = MarkdownIt().render(cli("explain", "m.msn", "--format", "markdown").stdout)
    for equation in (
        "2 / A + d⁻[A] - d⁺[A] = 1",
        "(B + 4) / 4 + d⁻[B] - d⁺[B] = 0",
        "C + d⁻[C] - d⁺[C] = 0",
    ):
        assert f"<code>{equation}</code>" in page
    assert r"<h1>&lt;/script&gt; $a_{ \input{x} 50% **b** [c](d) 產量</h1>" in page
    assert "<b>" not in page


@pytest.mark.parametrize(
    "text",
    [
        "1 - (2 - 3)",
        "8 / (2 * 2)",
        "(-2)^2",
        "-(2^2)",
        "(2^3)^2",
        "2^(1 + 1)",
        "2 * -3",
        "(1 if 1 > 2 else 3) + 4",
        "-(1 + 2)",
    ],
)
def test_brackets_that_matter_are_kept(text):
    [statement] = parse(Source("", f"a = {text}")).statements
    assert value(math(statement.value).plain) == value(text)


@pytest.mark.parametrize("name", ["awkward", "steel", "vessel", "duopoly", "lanes", "futures"])
def test_latex_compiles(cli, name):
    Path("awkward.msn").write_text(AWKWARD, "utf-8")
    model = {"awkward": Path(), "lanes": DATA, "futures": DATA}.get(name, EXAMPLES) / f"{name}.msn"
    assert "Overfull" not in compiled(cli("explain", model, "--format", "latex").stdout, Path())


def test_futures(cli):
    page = cli("explain", DATA / "futures.msn", "--markdown").stdout
    for words in (
        "6 variables, 5 constraints and 2 goals",
        "size (2), decided beforehand:",
        "The model has 5 futures. The plan, which is the model as written, has the chance 0.5.",
        "`Boom has the chance 20%`, `need becomes need · 1.5`",
        "`Fire[p] has the chance 0.05  for all p ∈ Plants`, `p carries no flow during {2}`",
        "`need[t, w] becomes 0  for all t ∈ Towns`, `(North, Ash) carries no flow`",
        "`lowest(f) = min(f[s] for s ∈ Futures if P[s] > 0)`",
        "their plans add 20 variables",
        "adds a binary variable for each future",
    ):
        assert words in page
    assert "settled by the bounds" not in page


GAME = """Level 1
Group Maker
  Find
    x in 0..10
  Satisfy
    constraint wish: z >= 1
    goal F: maximize x + y
Level 2 responds
Group Seller
  Find
    y in 0..10 shares x within 10%
    z integer in 0..4
  Satisfy
    constraint cap: y + z <= 9
    constraint plea: x <= 8
    goal G: maximize y
    goal H: minimize y - z target 2
    goal K: match z target 2
Minimize
  priority 1: F
  priority 2: G, H
  priority 3: K
"""


def explained(cli, text):
    Path("m.msn").write_text(text)
    return cli("explain", "m.msn", "--markdown").stdout


def test_a_game_states_what_each_responding_group_solves(cli):
    page = explained(cli, GAME)
    for words in (
        "Level 2: Seller, which responds",
        "over the stable designs",
        "Seller sets y and z, given x, within its bounds, y's sharing and cap.",
        "`minimize W[G] · (d⁻[G] - d⁺[G]) + W[H] · d⁺[H]`, `minimize (d⁻[K] + d⁺[K])`",
        "any design reaches if no group responds",
        "optimality conditions",
    ):
        assert words in page
    assert "Maker sets" not in page and "forces are fixed" not in page
    assert "any stable design reaches" in explained(cli, GAME.replace("ize y\n", "ize y scale 1\n"))
    assert "optimality" not in explained(cli, GAME.replace("y in", "y integer in"))


def test_equals_have_no_leader(cli):
    text = (EXAMPLES / "duopoly.msn").read_text().replace("Level 2", "Level 1")
    page = explained(cli, text)
    assert "none leads" in page and "foresee" not in page
    assert "Old sets old\\_sales, given new\\_sales" in page and "`maximize OldProfit`" in page


def test_priorities_are_not_worded_as_a_game(cli):
    page = explained(cli, GAME.replace(" responds", ""))
    assert not any(word in page for word in ("game", "respond", "stable", "leads"))


def test_many_futures_are_said_to_be_decomposed(cli):
    Path("m.msn").write_text("""Given
      need = 1
      future Day[d in 1..60]: need = d
    Find
      x in 0..60 beforehand
      y >= 0
    Satisfy
      constraint meet: x + y >= need
      goal Cost: minimize x + expected(2 * y)""")
    page = cli("explain", "m.msn", "--markdown").stdout
    assert "Each future has the chance 1/60." in page and "L-shaped method" in page
