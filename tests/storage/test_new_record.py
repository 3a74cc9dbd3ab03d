"""A question whose record is a plain dataclass is saved and opened with no code of its own."""

import math
import sys
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest
from support import DATA
from test_damaged_runs import GONE, edit

import codemr_lang as msn
from codemr_lang.questions import registry
from codemr_lang.questions.question import Question
from codemr_lang.resources import EXAMPLES


@dataclass(frozen=True)
class Price:
    amount: float
    unit: str | None = None


@dataclass(frozen=True)
class Prices:
    by_limit: dict[str, Price]
    by_scenario: dict[int, tuple[float, float]] = field(default_factory=dict)


FOUND = Prices(
    {"a": Price(np.float64(2.5), "$"), "b c": Price(0.0)}, {3: (1.0, 2.0), 4: (0.0, 1.0)}
)


@pytest.fixture
def run(monkeypatch, tmp_path):
    question = Question("prices", Prices, lambda work, results: results.having(prices=FOUND))
    module = SimpleNamespace(QUESTION=question)
    monkeypatch.setitem(sys.modules, "codemr_lang.questions.prices.question", module)
    monkeypatch.setattr(registry, "FOLDERS", [*registry.FOLDERS, "prices"])
    msn.load(EXAMPLES / "first.msn").run(jobs=1, out=tmp_path, figures=False)
    return tmp_path


def test_its_record_comes_back_without_unknown_keys(run):
    edit(run / "results.json", ["prices", "by_limit", "a", "later"], "\x1b")
    assert msn.open_run(run).results.findings["prices"] == FOUND


def test_an_older_run_has_no_such_record(run):
    assert "prices" not in msn.open_run(DATA / "run-format-1").results.findings


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["by_limit"], GONE, '`prices` has no "by_limit"'),
        (["by_limit", "b c", "amount"], "x", '["b c"].amount` should be a number, not "x"'),
        (["by_limit", "b c", "amount"], math.inf, '["b c"].amount` should be a number from'),
        (["by_limit", "a", "unit"], 1, "`prices.by_limit.a.unit` should be text or null, not 1"),
        (["by_limit", "a", "unit"], "\x1b", "`prices.by_limit.a.unit` should be plain text"),
        (["by_scenario", "4"], [1], '["4"]` should be a list of length 2'),
        (["by_scenario", "4", 1], 1e200, '["4"][1]` should be a number from'),
        (["by_scenario", "x"], [1, 2], "`prices.by_scenario` has a key of the wrong kind"),
    ],
)
def test_its_types_find_a_fault(run, path, value, words):
    edit(run / "results.json", ["prices", *path], value)
    with pytest.raises(msn.ModelError) as raised:
        msn.open_run(run)
    assert words in raised.value.diagnostics[0].message
