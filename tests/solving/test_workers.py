"""Real processes: killed, interrupted, and out of disk."""

import json
import pickle
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import codemr_lang as msn
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving import solvers
from codemr_lang.solving.options import Options
from codemr_lang.solving.workers import pool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

STEEL = EXAMPLES / "steel.msn"
# Without reuse there are enough solves to break in on.
RUN = ["run", str(STEEL), "--no-reuse", "--no-figures", "--jobs", "2"]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def solves_done():
    return sum(path.read_bytes().count(b"\n") for path in Path().glob("*/.msn/journal-*"))


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def saved():
    return json.loads(Path("steel-results/results.json").read_text())


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    msn.load(STEEL).run(jobs=1, reuse=False, out=folder, figures=False)
    return json.loads((folder / "results.json").read_text())


def assert_same(found, reference):
    assert found | {"solver_calls": 0} == reference | {"solver_calls": 0}


@pytest.fixture
def start(cli):
    started = []

    def process(*arguments, module="codemr_lang", cwd=None):
        started.append(
            psutil.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=cwd,
                # A test runner in the background passes on a Ctrl-C that is ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            )
        )
        return started[-1]

    yield process
    for one in filter(alive, started):
        one.kill()
        one.wait()


@pytest.mark.parametrize(("stop", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_goes_on_and_leaves_no_worker(cli, start, reference, stop, code):
    run = start(*RUN)
    workers = until(lambda: solves_done() > 60 and run.children())
    run.send_signal(getattr(signal, stop))
    assert run.wait(60) == code
    until(lambda: not any(map(alive, workers)))
    done = solves_done()
    with next(Path().glob("*/.msn/journal-*")).open("ab") as journal:
        journal.write(b"\neJzz8Q")  # a line cut short
    assert "interrupted" in cli("show", "steel-results", code=2).stderr
    assert "Going on" in cli(*RUN).stderr
    assert_same(saved(), reference)
    assert saved()["solver_calls"] <= reference["solver_calls"] - done + 1
    assert solves_done() == 0


def test_ctrl_c_does_not_wait_for_a_long_solve(cli, start):
    from test_reported_faults import market_split

    Path("hard.msn").write_text(market_split(6, 50))
    for solver in "HiGHS", "SCIP":
        run = start("run", "hard.msn", "--time-limit", 3600, "--solver", solver)
        until(lambda run=run: sum(run.cpu_times()[:2]) > 1.5)
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130


def test_a_killed_worker_is_replaced(start, reference):
    run = start(*RUN)
    until(lambda: solves_done() > 100 and run.children())[0].kill()
    assert run.wait(120) == 0
    assert_same(saved(), reference)


class Stop(Exception):
    pass


def stop(what, count, total):
    if count:
        raise Stop


def test_a_changed_model_data_file_or_option_reuses_nothing(cli):
    for name in EXAMPLES.glob("sunoil*"):
        Path(name.name).write_bytes(name.read_bytes())

    def resumes(overrides=None, **options):
        notices = []
        with pytest.raises(Stop):
            msn.load("sunoil.msn", overrides).run(
                out="out", jobs=1, progress=stop, tell=notices.append, **options
            )
        return bool(notices)

    assert [resumes(), resumes()] == [False, True]
    assert not resumes({"least_share": 0.1})
    assert not resumes(gap=0.01)
    for name, old, new in ("sunoil-markets.csv", "12", "11"), ("sunoil.msn", "23_000", "22_000"):
        Path(name).write_text(Path(name).read_text().replace(old, new))
        assert not resumes()


@pytest.mark.parametrize("room", [20_000, 600_000], ids=["while solving", "while saving"])
def test_a_full_disk_loses_nothing(cli, reference, room):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    command = [sys.executable, "-m", "codemr_lang", *RUN]
    if room > 100_000:  # the journal fits, and the files of the run do not
        full = "import os\ndef full(_): raise OSError(28, 'No space')\nos.fsync = full\n"
        command[1:3] = "-c", f"{full}import codemr_lang.cli.main as cli\ncli.main()"
    failed = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
    assert failed.returncode == 2
    assert "cannot write" in failed.stderr
    assert not Path("steel-results/results.json").exists()
    assert "Going on" in cli(*RUN).stderr
    assert_same(saved(), reference)


def test_two_runs_into_one_folder_take_turns(cli, start):
    first = start(*RUN)
    until(solves_done)
    first.suspend()
    second = start("run", STEEL, "--no-figures", "--set", "slab_price=1350")
    until(lambda: sum(second.cpu_times()[:2]) > 0.3 and second.status() == psutil.STATUS_SLEEPING)
    first.resume()
    assert (first.wait(120), second.wait(120)) == (0, 0)
    assert round(msn.open_run("steel-results").scenario(80).goals["G2"]) == 602_351 - 50 * 855
    assert len(list(Path("steel-results").glob("model-*.json"))) == 1


@pytest.mark.parametrize("name", ["steel", "bicycles"])
def test_pyomo_3456_a_solve_here_and_then_the_same_results_from_a_pool(name):
    study = msn.load(EXAMPLES / f"{name}.msn")
    series, parallel = study.run(jobs=1), study.run(jobs=3)
    assert [(s.best, s.goals, s.variables) for s in series.scenarios] == [
        (s.best, s.goals, s.variables) for s in parallel.scenarios
    ]


def test_many_nonlinear_runs_in_one_process():
    study = msn.loads("Find\n x in 0..3\nSatisfy\n goal G: minimize exp(x) * (x - 2)^2 target -5")
    assert {round(study.run(jobs=1).scenario(1).variables["x"], 2) for _ in range(80)} == {2}


def test_one_scenario_of_many_hires_nobody_in_advance(monkeypatch):
    monkeypatch.setattr(pool, "_PATIENCE", 3600)
    monkeypatch.setattr(pool.Pool, "add_worker", lambda self: hired.append(self))
    hired = []
    msn.load(STEEL).run(scenario=80, jobs=2)
    assert hired == []


def test_a_small_model_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a worker was started"))
    assert msn.loads("Find\n x in 0..1\nSatisfy\n goal G: maximize x target 1").run(
        jobs=8
    ).scenario(1).goals == {"G": 1}


SPY = """
import os, sys, threading
from importlib.machinery import ExtensionFileLoader
from codemr_lang.solving.workers import worker

def compiled():
    return {
        name for name, module in sys.modules.items()
        if isinstance(getattr(module, "__loader__", None), ExtensionFileLoader)
        and name not in sys.stdlib_module_names
    }

def start(thread, start=threading.Thread.start):
    before = compiled()
    import codemr_lang.questions.stress.recovery
    from codemr_lang.compiler.compiled import Compiled
    from codemr_lang.solving import solvers
    from codemr_lang.solving.options import Options
    program = codemr_lang.load(path).program
    for name in "HiGHS", "SCIP":
        solvers.load(Compiled(program), Options(name))
    print(sorted(compiled() - before), os.read(0, 1), file=sys.stderr, flush=True)
    start(thread)

path = sys.argv.pop()
threading.Thread.start = start
worker.main()
"""


def test_a_worker_loads_compiled_libraries_first_and_never_waits_on_standard_input():
    """Windows hangs otherwise. The spy looks when the thread that listens is about to start."""
    study = msn.load(EXAMPLES / "first.msn")
    with subprocess.Popen(
        [sys.executable, "-c", SPY, *solvers.MODULES, EXAMPLES / "first.msn"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as worker:
        pickle.dump((study.model, study.program, Options()), worker.stdin)
        worker.stdin.flush()
        assert worker.stderr.readline() == b"[] b''\n"
        assert pickle.load(worker.stdout) is None  # ready
        worker.stdin.close()
        assert worker.wait(60) == 0
