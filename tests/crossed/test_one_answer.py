"""On generated runs, every report gives the answer that `results.json` has."""

import io
import json

import openpyxl
import pytest
from crossed_features import PAIRS, generate
from crossed_oracle import Oracle
from crossed_runner import runs
from support import in_page, printed

import codemr_lang as msn
from codemr_lang.reporting import comparison, one_design
from codemr_lang.reporting.answer import pick
from codemr_lang.reporting.report import for_terminal
from codemr_lang.reporting.workbook import workbook


def words(blocks):
    return " ".join(printed(blocks, width=2000).split())


def in_order(sentences, text):
    at = 0
    for sentence in sentences:
        assert sentence in text[at:], (sentence, text)
        at = text.index(sentence, at)


def check(run, folder):
    run.save(folder, figures=False)
    answer = json.loads((folder / "results.json").read_text("utf-8"))["answer"]
    assert msn.open_run(folder).answer.as_json() == answer
    results, (headline, *rest) = run.results, answer["lines"]
    caveats = [caveat["text"] for caveat in answer["caveats"]]
    summary = openpyxl.load_workbook(io.BytesIO(workbook(results)))["Summary"]
    cells = " ".join(str(cell) for row in summary.values for cell in row)
    terminal = words(for_terminal(results, None, None)).rpartition("Answer")[2]
    for text in terminal, cells, in_page(results):
        in_order([headline, *caveats, *rest], text)
    if answer["design"] is None:
        return
    scenario, _ = pick(results, None, "run")
    assert (
        scenario.id
        == answer["design"]
        == openpyxl.load_workbook(io.BytesIO(workbook(results)))["Designs"]["A2"].value
    )
    shown = words(one_design.show(results, scenario, lambda _: True))
    in_order([headline] * bool(results.satisficing) + caveats, shown)
    compared = run.compare(run)
    assert compared.first.design == answer["design"]
    in_order(caveats, words(comparison.report(compared)))
    misses = [
        x.shortfall(scenario.design.value(x.measure)) / (abs(x.value) or 1)
        for x in results.first_limits
    ]
    assert (max(misses, default=0) > 1e-5) == (answer["standing"] in ("relaxed", "missed"))


@pytest.mark.parametrize("seed", range(0, len(PAIRS), 2))
def test_every_report_agrees(seed, tmp_path):
    case = generate(seed)
    for run in filter(None, runs(case, Oracle(case))[1:]):
        check(run, tmp_path)
        for limit in run.results.first_limits[:1]:  # so tight that the leading design may change
            tighter = limit.value + abs(limit.value) * (0.3 if limit.relation == ">=" else -0.3)
            if limit.name in run.results.tradeoffs.best:
                check(run.with_limits(f"{limit.name} {limit.relation} {tighter}", False), tmp_path)
