"""The question that docs/architecture.md shows takes one folder and one line."""

import json
import re
from pathlib import Path

import openpyxl
from support import in_page, printed

import codemr_lang as msn
from codemr_lang import questions
from codemr_lang.questions import registry
from codemr_lang.reporting import comparison, one_design
from codemr_lang.reporting.report import for_terminal

MODEL = """
Find
 road >= 0
 rail >= 0
Satisfy
 constraint all: road + rail = 5
 goal Cost: minimize 2 * road + rail
"""


def test_it_appears_in_every_report(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/architecture.md").read_text("utf-8")
    (tmp_path / "unused").mkdir()
    (tmp_path / "unused/question.py").write_text(re.search(r"(?s)```python\n(.*?)```", manual)[1])
    monkeypatch.setattr(questions, "__path__", [*questions.__path__, str(tmp_path)])
    monkeypatch.setattr(registry, "FOLDERS", [*registry.FOLDERS, "unused"])

    msn.loads(MODEL).run(jobs=1, out=(out := tmp_path / "out"))
    run, caveat = msn.open_run(out), "It does without road."
    saved, results = json.loads((out / "results.json").read_text("utf-8")), run.results
    assert saved["unused"] == {"design": 1, "names": ["road"]}
    assert saved["answer"]["caveats"] == [{"kind": "unused", "text": caveat}]
    summary = str(list(openpyxl.load_workbook(out / "designs.xlsx")["Summary"].values))
    for report in printed(for_terminal(results, None, None)), summary, in_page(results):
        assert caveat in report and "What design 1 does without" in report
    assert caveat in printed(one_design.show(results, run.scenario(1), lambda _: True))
    assert caveat in printed(comparison.report(run.compare(run)))
