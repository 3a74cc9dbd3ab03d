"""A run keeps what it was asked, and whatever goes on from it uses that."""

import json
import math
import shutil

import pytest
from test_damaged_runs import edit
from typer.testing import CliRunner

import codemr_lang as msn
from codemr_lang.cli import output
from codemr_lang.cli.main import app
from codemr_lang.questions.work import Work
from codemr_lang.resources import EXAMPLES

ASKED = {"solver": "SCIP", "gap": 0.001, "time_limit": 17.0, "verify": True}
GOING_ON = [["explore", "--search"], ["stress", "--no-figures"]]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    study = msn.load(EXAMPLES / "recovery.msn")
    study.run(**ASKED, budget=500, search=False, jobs=1, out=folder, figures=False)
    return folder


@pytest.fixture
def run(made, tmp_path):
    return shutil.copytree(made, tmp_path / "run")


@pytest.fixture
def crews(monkeypatch):
    """The options of each crew that is set to work, with its budget."""
    found, begin = [], Work.begin

    def noting(work, *given, **named):
        crew = begin(work, *given, **named)
        found.append({key: getattr(crew.engine.options, key) for key in ASKED})
        found[-1]["budget"] = work.budget
        return crew

    monkeypatch.setattr(Work, "begin", noting)
    return found


def invoke(*words):
    """Run a command in this process. The console for messages must not outlive its stream."""
    output.err.cache_clear()
    done = CliRunner().invoke(app, [*map(str, words), "--jobs", "1"])
    output.err.cache_clear()
    assert done.exit_code == 0, done.output
    return " ".join(done.output.split())


@pytest.mark.parametrize("command", GOING_ON, ids=" ".join)
def test_the_saved_options_are_used_but_not_the_budget(run, crews, command):
    invoke(*command, run)
    assert crews == [ASKED | {"budget": None}]


@pytest.mark.parametrize("command", GOING_ON, ids=" ".join)
def test_a_missing_solver_gives_way_with_a_notice(run, crews, command):
    edit(run / "results.json", ["request", "solver"], "ELSEWHERE")
    told = invoke(*command, run, "--time-limit", 9)
    assert "made with ELSEWHERE, which is not installed here" in told
    assert crews == [ASKED | {"solver": None, "time_limit": 9, "budget": None}]


def test_exploring_into_another_folder_keeps_the_request(cli, run, tmp_path):
    cli("explore", run, "--limit", "Cost<=9999", "--out", "new", "--no-figures")
    old, new = (json.loads((f / "results.json").read_text()) for f in (run, tmp_path / "new"))
    assert new["request"] == old["request"] == old["request"] | ASKED | {"budget": 500}


def test_a_time_limit_without_end_is_kept(tmp_path):
    msn.load(EXAMPLES / "first.msn").run(time_limit=math.inf, jobs=1, out=tmp_path, figures=False)
    assert msn.open_run(tmp_path).results.request.time_limit == math.inf


def test_the_saved_answer_is_not_read(run):
    true = msn.open_run(run).answer
    edit(run / "results.json", ["answer"], {"design": 99, "lines": ["All is well."]})
    assert msn.open_run(run).answer == true


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ([], 1, "`request` should be a table in { }, not 1"),
        (["gap"], "x", '`request.gap` should be a number, not "x"'),
        (["gap"], -1, "`request.gap` should be 0 or more"),
        (["time_limit"], 0, "`request.time_limit` should be above 0"),
        (["budget"], math.nan, "`request.budget` should be a number"),
        (["verify"], 1, "`request.verify` should be true or false"),
        (["scenario"], 99, "`request.scenario` should be a whole number from 1 to"),
        (["solver"], "\x1b[2J", "`request.solver` should be plain text"),
        (["front"], ["Other"], "`request.front[0]` should be a goal of the model"),
        (["limits", 0, "name"], "Other", "`request.limits[0].name` should be a goal or a share"),
        (["limits", 0, "relation"], "=", '`request.limits[0].relation` cannot be "="'),
    ],
)
def test_a_fault_in_it_is_named(run, path, value, words):
    edit(run / "results.json", ["request", *path], value)
    with pytest.raises(msn.ModelError) as raised:
        msn.open_run(run)
    assert words in raised.value.diagnostics[0].message
