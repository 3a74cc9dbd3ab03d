import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pyscipopt
import pytest
from pytest import approx
from support import DATA

import codemr_lang as msn
from codemr_lang.questions.stress.saving import stress_json
from codemr_lang.resources import EXAMPLES

STEEL = EXAMPLES / "steel.msn"


def test_steel_from_an_empty_folder(cli):
    cli("new", "steel")
    report = cli("run", "steel.msn").stdout
    headings = [line for line in report.splitlines() if line[:1].isalpha()]
    wanted = ["Goals", "Satisficing designs", "Designs within the limits", "Files", "Answer"]
    assert [h for h in headings if h in wanted] == wanted
    assert max(map(len, report.splitlines())) <= 80
    assert "43 of 169 scenarios are satisficing" in report
    figures = {path.name for path in Path("steel-results/figures").iterdir()}
    stems = (
        "isom-goals",
        "isom-goals-relaxed",
        "isom-weights",
        "weight-effects",
        "ternary-priority-2",
        "information-flow",
        "network-Steel-94",
    )
    assert figures >= {f"{stem}.{form}" for stem in stems for form in ("png", "svg")}

    Path("steel.msn").unlink()
    shutil.move("steel-results", "moved")
    shown = cli("show", "moved", 97).stdout
    assert all(words in shown for words in ("Supplier (level 2)", "RI = 0.5", "delivery[C1]"))
    limits = [
        word for limit in ("G2>=480000", "G3<=1180000", "G1<=1.7") for word in ("--limit", limit)
    ]
    assert (
        len(
            json.loads(cli("explore", "moved", *limits, "--json").stdout)["satisficing"][
                "scenarios"
            ]
        )
        == 67
    )
    assert json.loads(cli("explore", "moved", "--json").stdout) == json.loads(
        Path("moved/results.json").read_text()
    )


def test_json_is_the_saved_document(cli, first):
    printed = json.loads(cli("run", first, "--json", "--no-figures", "--set", "wood=8").stdout)
    assert printed == json.loads(Path("first-results/results.json").read_text())
    assert (printed["format"], printed["model"]) == (1, "Tables and chairs")
    assert printed["scenarios"][0]["variables"] == {"tables": 0, "chairs": 8}
    assert (
        len(printed["map"]["goals"]["Profit"]) == printed["map"]["rows"] * printed["map"]["columns"]
    )
    rows = list(
        csv.DictReader(Path("first-results/scenarios.csv").read_text("utf-8-sig").splitlines())
    )
    assert [float(row["Profit"]) for row in rows] == [
        s["goals"]["Profit"] for s in [*printed["scenarios"], *printed["within_limits"]["designs"]]
    ]
    assert not Path("first-results/figures").exists()


def test_one_scenario(cli):
    [found] = json.loads(cli("run", STEEL, "--scenario", 80, "--json", "--no-figures").stdout)[
        "scenarios"
    ]
    assert (found["id"], round(found["goals"]["G2"])) == (80, 602_351)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run frist.msn", "Did you mean `first.msn`?"),
        ("run first.msn --scenario 12", "from 1 to 11"),
        ("run first.msn --set wod=3", "Did you mean `wood`?"),
        ("run first.msn --set wood=1,000", "1_000"),
        ("run first.msn --limit Profit", "in quotes"),
        ("run first.msn --limit Proft>=3", "Did you mean `Profit`?"),
        ("run first.msn --solver nosuch", "no solver"),
        ("run first.msn --time-limit 0", "above 0"),
        ("run first.msn --out first.msn", "is a file"),
        ("run first.msn --nosuch", "No such option"),
        ("show first.msn 1", "is a model"),
        ("explore nowhere", "no finished run"),
        ("new first", "already there"),
    ],
)
def test_wrong_usage(cli, first, arguments, words):
    done = cli(*arguments.split(), code=2)
    assert words in " ".join(done.stderr.split())
    assert done.stdout == ""


def test_files_of_others_are_never_replaced(cli, first):
    Path("out").mkdir()
    Path("out/results.json").write_text("mine")
    Path("out/notes.txt").write_text("mine")
    assert "not written by msn" in cli("run", first, "--out", "out", code=2).stderr
    assert Path("out/results.json").read_text() == "mine"

    Path("out/results.json").unlink()
    cli("run", first, "--out", "out")
    Path("out/scenarios.csv").write_text("edited")
    cli("run", first, "--out", "out", "--no-figures")
    assert Path("out/scenarios-edited-1.csv").read_text() == "edited"
    assert Path("out/notes.txt").read_text() == "mine"
    assert not list(Path("out").glob("figures/*"))


def test_users_text_stays_text_on_any_console(cli):
    Path("m.msn").write_text(
        'Model "[/bold] :smile: σ \x1b[31m"\nFind\n x "[red]" in 0..1\nSatisfy\n goal G '
        '"[/]": maximize x target 1',
        "utf-8",
    )
    shown = cli("run", "m.msn", "--no-figures", PYTHONIOENCODING="ascii").stdout
    assert all(text in shown for text in ("[/bold] :smile: ?", "[red]", "[/]"))
    assert "\x1b" not in shown
    assert "d-" in cli("show", "m-results", PYTHONIOENCODING="cp1252").stdout


def test_check_loads_no_solver_and_no_matplotlib(cli):
    done = cli("check", STEEL, PYTHONPROFILEIMPORTTIME="1")
    assert "mixed-integer nonlinear" in done.stdout
    assert "lark" in done.stderr
    heavy = "highspy", "pyscipopt", "pulp", "matplotlib", "numpy", "msgspec"
    assert not any(name in done.stderr for name in heavy)


def test_version(cli):
    assert cli("--version").stdout == f"msn {msn.__version__}\n"


def optimum(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_export_has_the_same_optimum(cli, form):
    cli("export", STEEL, "--scenario", 80, "--priority", 2, "--out", f"steel.{form}")
    assert all(
        name in Path(f"steel.{form}").read_text()
        for name in ("coal_S2_M2", "G6_under", "hold_priority_1")
    )
    assert optimum(f"steel.{form}") == approx(0.304914, abs=1e-4)
    cli("export", EXAMPLES / "sunoil.msn", "--set", "least_share=0", "--out", f"sunoil.{form}")
    assert optimum(f"sunoil.{form}") == approx(751 / 23_000)


def test_export_keeps_awkward_names_apart(cli):
    Path("m.msn").write_text(
        'Given\n set S = {"a-b", "a b", a_b, Zürich}\nFind\n x[S] in 0..1\n free in 0..1\n σ '
        "in 0..1\n"
        "Satisfy\n goal end: maximize sum(x[s] for s in S) + free + σ target 10",
        "utf-8",
    )
    Path("m.lp").write_text(cli("export", "m.msn").stdout)
    assert optimum("m.lp") == approx(0.4)


def test_export_says_what_a_format_cannot_hold(cli):
    assert "--format cip" in cli("export", EXAMPLES / "vessel.msn", code=2).stderr
    cli("export", EXAMPLES / "vessel.msn", "--out", "v.cip")
    assert optimum("v.cip") == approx(6059.714 / 5000 - 1, abs=1e-3)


@pytest.mark.parametrize("solver", ["SCIP_PY", "cbc"])
def test_other_solvers_that_pulp_drives(solver):
    from codemr_lang.compiler.problem import solver_names

    if solver == "cbc" and "PULP_CBC_CMD" not in solver_names(only_available=True):
        pytest.skip("this PuLP ships no CBC")
    run = msn.load(EXAMPLES / "sunoil.msn", {"least_share": 0}).run(solver=solver, scenario=1)
    assert (run.scenario(1).status, run.scenario(1).goals["Cost"]) == ("optimal", 23_751)


def test_the_library_prints_nothing_and_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(f"""
import codemr_lang as msn
run = msn.load({str(STEEL)!r}, overrides={{"slab_price": 1350}}).run(jobs=2)
run.save("out", figures=False)
print(round(msn.open_run("out").scenario(80).goals["G2"]))
""")
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    # The same 855 t are sold, for $50 less each.
    assert (done.stdout, done.stderr) == (f"{602_351 - 50 * 855}\n", "")


def with_keys_of(saved, opened):
    """Documents gain keys, at any depth."""
    if isinstance(saved, dict):
        return {key: with_keys_of(value, opened[key]) for key, value in saved.items()}
    if isinstance(saved, list):
        return [with_keys_of(*pair) for pair in zip(saved, opened, strict=True)]
    return opened


def test_a_run_of_format_1_opens_whole(cli):
    folder = DATA / "run-format-1"
    saved = json.loads((folder / "results.json").read_text())
    opened = json.loads(cli("explore", folder, "--json").stdout)
    for entry in saved["robustness"]:  # that release took a DCI against the relaxed limit
        cost = saved["scenarios"][entry["design"] - 1]["goals"]["Cost"]
        entry["dci"]["Cost"] = pytest.approx((24_000 - cost) / (entry["worst"]["Cost"] - cost))
    assert with_keys_of(saved, opened) == saved
    shown = cli("show", folder, 1).stdout
    assert "when the data vary" in shown and "worst recovered" in shown
    assert ["Asia", "0", "0", "5", "15", "0"] in [line.split() for line in shown.splitlines()]
    stressed = json.loads((folder / "stress.json").read_text())
    results = msn.open_run(folder).results
    assert with_keys_of(stressed, stress_json(results.model, results.stressed)) == stressed


def test_open_shows_the_page_of_the_limits_in_force(cli, first):
    Path("browser.py").write_text("import sys\nopen('opened', 'w').write(sys.argv[1])")
    browser = f"{sys.executable} browser.py %s"
    cli("run", first, "--open", BROWSER=browser)
    assert Path("opened").read_text() == Path("first-results/report.html").absolute().as_uri()
    own = Path("first-results/report.html").read_bytes()
    cli("explore", "first-results", "--limit", "Hours<=77.5", "--open", BROWSER=browser)
    assert Path("opened").read_text().endswith("explore.html")
    assert "77.5" in Path("first-results/explore.html").read_text("utf-8")
    assert Path("first-results/report.html").read_bytes() == own


@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("stress old --no-figures", "old/stress.json"),
        ("run m.msn --no-figures --from old --keep used --out new", "new/results.json"),
        ("explore old --no-figures --json --out new", "new/results.json"),
        ("explain m.msn --latex", "m.msn"),
    ],
)
def test_nobody_reads_the_output(cli, command, written):
    """As after `2>&1 | head`. The run has something to tell before it solves."""
    Path("m.msn").write_text("""
    Given
      set A = {a}
      set B = {b}
      network N: A -> B when used carrying flow
    Find
      used[A, B] binary
      flow[A, B] in 0..1
    Satisfy
      constraint tied: flow[a, b] <= used[a, b]
      goal G: maximize flow[a, b] target 2
    """)
    msn.load("m.msn").run(jobs=1, out="old", figures=False)
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [sys.executable, "-m", "codemr_lang", *command.split()]
    code = subprocess.call(arguments, stdout=writing, stderr=writing)
    os.close(writing)
    assert code == 0 and Path(written).exists()
