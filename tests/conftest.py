import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import codemr_lang as msn
from codemr_lang.compiler.passes.scaling import Scaling
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving import solvers
from codemr_lang.solving.sweep import forced_integers

# Seeded, so that a failure can be repeated. MSN_EXAMPLES=3000 searches further.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("MSN_EXAMPLES", "120")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


SLOW = {
    "test_any_size",
    "test_bad_input",
    "test_blocking",
    "test_brute_force",
    "test_budget",
    "test_cluster",
    "test_crossed",
    "test_curved",
    "test_damaged_runs",
    "test_decomposition",
    "test_docs",
    "test_examples",
    "test_figures",
    "test_independence",
    "test_folder",
    "test_front",
    "test_functions",
    "test_games",
    "test_highlighting",
    "test_journal",
    "test_known_answers",
    "test_language_server",
    "test_lasting_losses",
    "test_lessons",
    "test_one_answer",
    "test_one_run",
    "test_passes",
    "test_plain_route",
    "test_price_of_safety",
    "test_reformulations",
    "test_released_runs",
    "test_rendering",
    "test_reported_faults",
    "test_resumed_stress",
    "test_reuse",
    "test_steering",
    "test_stress",
    "test_surviving",
    "test_vscode",
    "test_within_limits",
    "test_workers",
    "test_worth_of_futures",
}
"""The files that take more than a few seconds. Any test that starts the command is slow too."""


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if item.path.stem in SLOW or {"cli", "browser", "studio"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def steel():
    return msn.load(EXAMPLES / "steel.msn").run()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="this needs playwright")
    names = "chromium", "chromium-browser", "google-chrome"
    path = os.environ.get("MSN_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("this needs Chromium: put it on PATH, or name it in MSN_CHROMIUM")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs msn in an empty folder, which is also the test's working folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "codemr_lang", *map(str, arguments)],
            capture_output=True,
            encoding=environment.get("PYTHONIOENCODING", "utf-8"),
            env=os.environ | environment,
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def first(cli):
    """The starter model, in the working folder."""
    Path("first.msn").write_bytes((EXAMPLES / "first.msn").read_bytes())
    return Path("first.msn")


@pytest.fixture
def stand_in(monkeypatch):
    """Puts `change(answer, call)` between the real solvers and msn."""

    def install(change):
        load, calls = solvers.load, count(1)

        class StandIn:
            def __init__(self, compiled, options, second=False):
                self.real = load(compiled, options, second)

            def solve(self, request):
                return change(self.real.solve(request), next(calls))

            def interrupt(self):
                pass

        monkeypatch.setattr(solvers, "load", StandIn)

    return install


@pytest.fixture
def forced(monkeypatch):
    """Forces integers even in a small model, and lists the columns that each proof has forced."""
    proofs, run = [], forced_integers.Forcing.run

    def noting(self, engine):
        proofs.append((outcome := run(self, engine)).forced)
        return outcome

    monkeypatch.setattr(forced_integers, "_FEWEST", 0)
    monkeypatch.setattr(forced_integers.Forcing, "run", noting)
    return proofs


@pytest.fixture
def scaling_fault(monkeypatch):
    """Makes scaling wrong: a fixed curve leaves the rows, and its value goes into no limit."""
    origins = Scaling._origins

    def wrong(self, low, high):
        found = origins(self, low, high)
        found[[d.column for d in self.before.definitions if d.operator != "*"]] = 0.0
        return found

    monkeypatch.setattr(Scaling, "_origins", wrong)
