"""Every model in the docs runs, and every command prints what is shown. `...` skips lines."""

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

import codemr_lang as msn

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:msn|console)")], ids=lambda p: p.name
)
def test_models_and_output(cli, page):
    for text in blocks(page, "msn"):
        study = msn.loads(text)
        assert study.warnings == []
        assert {s.status for s in study.run().scenarios} == {"optimal"}
        if name := re.match(r"# (\S+\.msn)", text):
            Path(name[1]).write_text(text, "utf-8")
    for session in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ msn (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE):
            printed = [
                line for line in cli(*shlex.split(command)).stdout.splitlines() if line.strip(" -")
            ]
            pattern = "".join(
                "(?:.*\n)*?" if line == "..." else re.escape(line) + "\n"
                for line in shown.splitlines()
            )
            assert re.fullmatch(pattern, "\n".join(printed) + "\n"), "\n".join([command, *printed])


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def lesson(name, old="", new="", **overrides):
    [text] = [text for text in blocks(TUTORIAL, "msn") if text.startswith(f"# {name}.msn")]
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
