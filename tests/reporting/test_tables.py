"""The tables for a paper. LaTeX is compiled, and Markdown and sheets are read back."""

import html
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from markdown_it import MarkdownIt
from support import DATA, compiled

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.run import Run

# With x + y = 10, the weights give (10, 0) or (0, 10). Only a search finds a design between.
SPLIT = """
Level 1
Group Maker
  Find
    x "Made, t" in 0..10
  Satisfy
    goal X "Output, t": maximize x target 10
    goal Y: maximize 10 - x target 10
Level 2
Group Carrier "The carrier"
  Find
    z in 0..20
  Satisfy
    constraint carried: z >= 2 * x
    goal Z: minimize z target 0
Minimize
  priority 1: X, Y
    weights (1, 0), (0.25, 0.75)
  priority 2: Z
"""
WORDS = r"=1+1 50% a_b & $x$ {y} \input{z} | --ü Αθήνα CO₂ <b> 產"
AWKWARD = f"""Model "{WORDS}"
Given
  set S = {{"a|b", "=A1", "Évry#~^", "{"WM" * 30}"}}
Find
  σ_max[s in S] "{WORDS}" in -1..3
Satisfy
  goal A[s in S] "{WORDS}": minimize σ_max[s] target -2
"""
LARGE = """
Given
  set Items = 1..300
Find
  take[i in Items] "How much is taken of each item that is on offer, in tonnes" in 0..(1000 * i)
  rare[Items] in 0..1
  idle[Items] in 0..0
Satisfy
  constraint few[i in Items]: rare[i] = (1 if i = 7 else 0)
  goal G[k in 1..20]: maximize sum(take[i] for i in Items) + k target 1e9
"""


def tables(markdown):
    """Each table's rows as a reader sees them, with the header first."""
    page = MarkdownIt().enable("table").render(markdown)
    return [
        [
            [html.unescape(cell) for cell in re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t", row)]
            for row in table.split("<tr>")[1:]
        ]
        for table in re.findall("(?s)<table>.*?</table>", page)
    ]


def fits(run, folder, *designs):
    log = compiled(run.tables(*designs, latex=True), folder)
    return "Overfull" not in log and "too large" not in log


@pytest.fixture(scope="module")
def split():
    return msn.loads(SPLIT).run(jobs=1)


def test_the_three_kinds_of_table(split):
    weights = ["Level 1 weights: X", "Level 1 weights: Y", "Level 2 weights: Z"]
    assert tables(text := split.tables()) == [
        [["Scenario", *weights], ["1", "1", "0", "1"], ["2", "0.25", "0.75", "1"]],
        [
            ["Design", *weights, "Goals: X", "Goals: Y", "Goals: Z"],
            ["1", "1", "0", "1", "10", "0", "20"],
            ["2", "0.25", "0.75", "1", "0", "10", "0"],
        ],
        [["Variable", "Description", "Design: 1", "Design: 2"], ["x", "Made, t", "10", "0"]],
        [["Variable", "Design: 1", "Design: 2"], ["z", "20", "0"]],
    ]
    assert "X: Output, t (maximize)." in text and "of The carrier (level 2)." in text
    assert "Limits" not in text and "not proven" not in text


def test_captions_say_which_limits_are_met(split, tmp_path):
    found = split.search(["X >= 4", "Y >= 4"], jobs=1)
    text = found.tables("a", 1, "A")
    assert tables(text)[1][1][:6] == ["A", "–", "–", "–", "5", "5"]
    assert text.count("Limits: X ≥ 4 and Y ≥ 4. Design A meets all of them. Design 1 ") == 3
    assert "Design A comes from a search, not from weights." in text
    assert fits(found, tmp_path, "A", 1)
    strict = split.with_limits(["X >= 11", "Z <= 5"], relax=False).tables(1, 2)
    assert "Design 1 misses X ≥ 11 and Z ≤ 5. Design 2 misses X ≥ 11." in strict
    relaxed = split.with_limits("X >= 11").tables()
    assert "Design 1 meets them only once they are relaxed to X ≥ 10." in relaxed
    assert [row[0] for row in tables(relaxed)[1]] == ["Design", "1"]


def test_an_unproven_design_is_marked_everywhere(split):
    first, second = split.scenarios
    second = replace(second, status="feasible", gap=0.1, note="time ran out")
    text = Run(replace(split.results, scenarios=[first, second]), split.sources).tables()
    _, goals, *groups = tables(text)
    assert [row[0] for row in goals[1:]] == ["1", "2*"]
    assert [group[0][-2:] for group in groups] == [["Design: 1", "Design: 2*"]] * 2
    assert text.count("is feasible, but not proven best.") == 3 and "gap is up to 10%" in text


@pytest.mark.parametrize(
    "low, high, shown",
    [
        (1000.01, 1000.04, ["1,000.01", "1,000.04"]),
        (0.002, 1234567.891, ["0.002", "1,234,568"]),
        (-1 / 3, 2 / 3, ["-0.3333", "0.6667"]),
    ],
)
def test_digits_keep_designs_apart(low, high, shown):
    text = (
        f"Find\n x in {low}..{high}\nSatisfy\n goal A: minimize x target -1\n"
        " goal B: maximize x target 2e6\nMinimize\n priority 1: A, B\n weights (1, 0), (0, 1)"
    )
    assert tables(msn.loads(text).run(jobs=1).tables())[2][1] == ["x", *shown]


def test_users_text_stays_text(tmp_path):
    run = msn.loads(AWKWARD).run(jobs=1)
    assert tables(run.tables())[2][1] == ["σ_max[a|b]", WORDS, "-1"]
    run.save_tables(tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx")["Variables"][2]
    assert [(c.value, c.data_type) for c in cells[1:]] == [(WORDS, "s"), (-1, "n")]
    assert r"50\% a\_b \& \$x\$ \{y\} \textbackslash{}input\{z\} | -{}-ü" in run.tables(latex=True)
    assert fits(run, tmp_path)


def test_a_large_model_is_cut_in_print_and_whole_in_sheets(tmp_path):
    run = msn.loads(LARGE).run(jobs=1)
    text = run.tables()
    names = [row[0] for row in tables(text)[2][1:]]
    assert names == [*(f"take[{i}]" for i in range(261, 301)), "rare[7]", "idle[1]"]
    assert "300 are not 0 in some design. Only the largest 40 are listed." in text
    assert "rare has 300 entries. Those that are left out are 0" in text
    assert fits(run, tmp_path)
    run.save_tables(tmp_path / "t.xlsx")
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["Variables"].max_row == 901


def test_many_scenarios_and_designs(tmp_path):
    rows = SPLIT.replace("(1, 0), (0.25, 0.75)", "lattice 249")
    text = msn.loads(rows).run(jobs=1).tables(250)
    assert [row[0] for row in tables(text)[0][-2:]] == ["199", "250"]
    assert "Design 250 also comes from scenarios 126-249." in text
    assert "Left out: 50 of the 250 scenarios." in text
    steps = "Find\n x integer in 0..29\nSatisfy\n goal A: maximize 1000 * x\n goal B: minimize x"
    front = msn.loads(steps).front(points=30, jobs=1)
    goals, variables = tables(text := front.tables())
    assert (len(goals), goals[0], len(variables[0])) == (31, ["Design", "Goals: A", "Goals: B"], 25)
    assert "Left out: 6 more designs." in text and "from the Pareto front" in text
    assert fits(front, tmp_path, *range(1, 31))


@pytest.mark.parametrize(
    "model, words",
    [
        (EXAMPLES / "duopoly.msn", "The designs are stable: no group of level 2"),
        (EXAMPLES / "flood.msn", "Decided beforehand, for all futures: open."),
    ],
)
def test_games_and_futures(model, words, tmp_path):
    run = msn.load(model).run(jobs=1)
    assert words in run.tables() and fits(run, tmp_path)


@pytest.mark.parametrize("name", ["run-format-1", "run-0.2", "front-0.2"])
def test_runs_of_earlier_releases(name, tmp_path):
    run = msn.open_run(DATA / name)
    goals = next(table for table in tables(run.tables()) if table[0][0] == "Design")
    assert goals[1][0] == str(run.answer.design) and fits(run, tmp_path)


@pytest.mark.parametrize("suffix", [".tex", ".md", ".XLSX"])
def test_only_its_own_untouched_file_is_replaced(split, tmp_path, suffix):
    split.save_tables(path := tmp_path / f"t{suffix}", 1)
    before = path.read_bytes()
    split.save_tables(path)
    assert path.read_bytes() != before
    for other in b"", b"mine", b"mine" + before, before + b"mine":
        path.write_bytes(other)
        with pytest.raises(msn.ModelError, match="will not be replaced"):
            split.save_tables(path)
        assert path.read_bytes() == other


def test_the_command(split, cli):
    split.save("out", figures=False)
    assert cli("tables", "out", "2,", "1").stdout == split.tables(2, 1)
    cli("tables", "out", "--out", "t.tex")
    assert Path("t.tex").read_text("utf-8") == split.tables(latex=True)
    assert "Its scenarios are 1-2." in cli("tables", "out", "9", code=2).stderr
    assert ".tex for LaTeX" in cli("tables", "out", "--out", "t.pdf", code=2).stderr
