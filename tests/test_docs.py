"""Every model in the docs runs, and every command prints what is shown. `...` skips lines."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import codemr_lang as msn
from codemr_lang.studio.lessons_guide import workbooks

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = sorted((ROOT / "docs/guide").glob("*.md"))


def blocks(page, kind):
    """Each block's language and text, in the page's order."""
    text = page.read_text("utf-8")
    return re.findall(rf"^```({kind})\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def write_workbook(page):
    """The workbook that the page gives as tables, if any."""
    for name, data in workbooks(page.read_text("utf-8")).items():
        Path(name).write_bytes(data)


def write_model(text):
    """Save a block as its first line says, and give the whole model."""
    if name := re.match(r"# (add to )?(\S+\.msn)", text):
        path = Path(name[2])
        text = path.read_text("utf-8") + text if name[1] else text
        path.write_text(text, "utf-8")
    return text


def check_session(cli, session):
    for command, shown in re.findall(r"^\$ msn (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE):
        printed = [
            line for line in cli(*shlex.split(command)).stdout.splitlines() if line.strip(" -")
        ]
        pattern = "".join(
            "(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in shown.splitlines()
        )
        assert re.fullmatch(pattern, "\n".join(printed) + "\n"), "\n".join([command, *printed])


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:msn|console)")], ids=lambda p: p.name
)
def test_models_and_output(cli, page):
    shutil.copytree(ROOT / "examples", "examples")
    write_workbook(page)
    for kind, text in blocks(page, "msn|console"):
        if kind == "console":
            check_session(cli, text)
            continue
        study = msn.loads(write_model(text))
        assert study.warnings == []
        assert {s.status for s in study.run().scenarios} == {"optimal"}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def lesson(name, old="", new="", **overrides):
    models = [text for page in GUIDE for _, text in blocks(page, "msn")]
    text = "".join(text for text in models if re.match(rf"# (add to )?{name}\.msn", text))
    assert old in text
    return msn.loads(text.replace(old, new) if old else text + new, overrides).run()


def test_the_answers_to_the_exercises():
    assert lesson("one", boards=60).scenario(1).goals == {"Profit": 900}
    lattice = lesson("weights", "(1, 0), (0.9, 0.1), (0.7, 0.3), (0.5, 0.5)", "lattice 100")
    assert [lattice.scenario(n).goals["Profit"] for n in (17, 18)] == [650, 500]
    assert lesson("ranks", "tolerance 0.05", "").scenario(1).goals == {"Profit": 650, "Hours": 55}
    giving = lesson(
        "levels", new="Minimize\n priority 1: Profit\n tolerance 0.05\n priority 2: Sales"
    )
    assert giving.scenario(1).goals == approx({"Profit": 460, "Sales": 209})
    cheapest, *_, fullest, _searched = lesson("network").stress(all_designs=True)
    assert (cheapest.worst("recovered"), fullest.worst("recovered")) == (approx(1 / 3), 1)
    assert lesson("network").explore("Resilience >= 0.5").limits["Cost"] == 910


def goals(name, *change, **overrides):
    return lesson(name, *change, **overrides).scenario(1).goals


def test_the_answers_on_networks(tmp_path, monkeypatch):
    assert goals("sets", supply=70) == approx({"Cost": 360 + 10 * (5 - 4)})
    assert goals("routes", supply=70) == approx({"Cost": 370 + 4 * 100})
    fourth = lesson("network").scenario(26)
    assert fourth.goals["Cost"] == approx(660 + 100 + 10)
    assert fourth.variables["boards[South,B]"] == approx(10)
    monkeypatch.chdir(tmp_path)
    write_workbook(ROOT / "docs/guide/networks.md")
    assert goals("months", storage=2) == approx({"Cost": 430 + 2 * 10})
    larger = goals("months", storage=2, **{"capacity[South]": 40})
    assert larger == approx({"Cost": 60 * 2 + 30 * 4 + 40 * 5})


def test_the_workbook_of_lesson_11(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_workbook(page := ROOT / "docs/guide/networks.md")
    lesson("months").save("out")
    book, rows = openpyxl.load_workbook("out/designs.xlsx"), set()
    for row in (*book["Summary"].values, *book["ship"].values):
        cells = [f"{v:.1%}" if isinstance(v, float) else str(v) for v in row if v is not None]
        rows.add(f"| {' | '.join(cell for cell in cells if cell != 'Description')} |")
    shown = re.findall(r"(?m)^\| .*", page.read_text("utf-8").partition("designs.xlsx")[2])
    assert len(shown) == 7 and set(shown) <= rows


def test_the_answers_on_deciding():
    # Past 30 hours, four chairs take a table's place: $30 for five hours.
    shorter = lesson("aims", "Hours <= 45", "Hours <= 35")
    assert shorter.within_limits.limits["Profit"] == approx(530, rel=1e-5)
    assert goals("splits", " robust", "") == approx({"Profit": 650})
    assert goals("splits", "by 1", "by 2") == approx({"Profit": 400 + 50 * 20 / 6})


def test_the_lesson_on_futures_leads_to_the_example():
    page = ROOT / "docs/guide/deciding.md"
    [plain] = (text for _, text in blocks(page, "msn") if text.startswith("# depots.msn"))
    [changes] = (text for _, text in blocks(page, "text") if "future Flood" in text)
    example = (ROOT / "examples/flood.msn").read_text("utf-8").partition("Given")[2]
    added = set(example.splitlines()) - set(plain.splitlines())
    assert added == set(filter(None, changes.splitlines()))
    river = msn.loads(f"Given{example}  constraint only: open[Hill] + open[Port] = 0")
    assert river.run().scenario(1).goals == approx({"Cost": 1575.2})


def test_the_lesson_on_a_rival_leads_to_the_example():
    page = (ROOT / "docs/guide/deciding.md").read_text("utf-8")
    example = (ROOT / "examples/duopoly.msn").read_text("utf-8")
    assert example[example.index("Level 1") :].replace(" responds", "") + "```" in page


def test_the_variants_of_the_recipes():
    assert goals("hall", "= 1\n", "<= 2\n") == approx({"Rent": 400 + 700})
    reserve = goals("stock", "", "constraint reserve: stock[last(Months)] >= 5")
    assert reserve == approx({"Holding": 2 * (15 + 20 + 5)})
