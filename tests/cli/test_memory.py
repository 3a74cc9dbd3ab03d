"""Running out of memory, under a real limit on the address space."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import told

import codemr_lang as msn
from codemr_lang.memory import ran_out
from codemr_lang.resources import EXAMPLES
from codemr_lang.solving.workers import pool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to the limit")

CHAIN = """
Given
  set S = 1..{}
Find
  x[S] integer in 0..10
Satisfy
  constraint pair[i in S if i > 1]: 2 * x[i] + 3 * x[i - 1] <= 17
  goal G: maximize sum(x[i] for i in S) target 10_000_000
"""
# While the named function runs, the process gets no more memory than it has.
SQUEEZED = """
import os, pkgutil, resource, sys
from codemr_lang.cli.main import main
owner, _, name = sys.argv.pop(1).rpartition(".")
real = getattr(owner := pkgutil.resolve_name(owner), name)
def squeezed(*arguments, **options):
    with open("/proc/self/statm") as sizes:
        size = int(sizes.read().split()[0]) * resource.getpagesize()
    limits = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (size + int(os.environ["SPARE"]), limits[1]))
    try:
        return real(*arguments, **options)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)
setattr(owner, name, squeezed)
main()
"""


def squeezed(function, *arguments, spare=0):
    done = subprocess.run(
        [sys.executable, "-c", SQUEEZED, f"codemr_lang.{function}", *map(str, arguments)],
        capture_output=True,
        text=True,
        # Otherwise each thread has a reserve of its own.
        env=os.environ | {"MALLOC_ARENA_MAX": "1", "SPARE": str(spare)},
    )
    assert done.returncode == 2, done.stderr
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(
    ("function", "solver"),
    [
        ("compiler.compiled.Compiled.__init__", "HiGHS"),
        ("solving.solvers.highs.run", "HiGHS"),
        ("solving.solvers.scip.Scip._search", "SCIP"),
    ],
)
def test_while_compiling_or_solving(cli, function, solver):
    Path("m.msn").write_text(CHAIN.format(6000))
    done = squeezed(function, "run", "m.msn", "--jobs", 1, "--solver", solver, "--time-limit", 20)
    assert "ran out of memory" in done.stderr and "--jobs" in done.stderr


def test_while_building_and_as_json(cli):
    Path("m.msn").write_text(CHAIN.format(500_000))
    done = squeezed("cli.main.app", "check", "m.msn", "--json", spare=60_000_000)
    [told] = json.loads(done.stdout)["diagnostics"]
    assert "ran out of memory" in told["message"]
    assert "smaller" in told["hint"] and "--jobs" not in told["hint"]


def test_while_drawing_and_nothing_solved_is_lost(cli, first):
    done = squeezed("reporting.figures.files.render", "run", first, "--jobs", 1)
    assert "ran out of memory" in done.stderr and "--no-figures" in done.stderr
    assert "Going on" in cli("run", first, "--no-figures").stderr


def test_while_loading_a_library(cli, first):
    done = squeezed("cli.main.app", "run", first, spare=20_000_000)
    assert "ran out of memory" in done.stderr


def test_the_studio_knows_a_librarys_words_for_it(tmp_path):
    script = (
        "from codemr_lang.studio import runner\n"
        "def solve(self, order): raise RuntimeError('std::bad_alloc')\n"
        "runner._Runner.solve = solve\n"
        "runner.main()"
    )
    asked = {"folder": str(tmp_path), "order": {"command": "run", "name": "m.msn", "text": ""}}
    done = subprocess.run(
        [sys.executable, "-c", script], input=json.dumps(asked), capture_output=True, text=True
    )
    news = map(json.loads, done.stdout.splitlines())
    [fault] = next(each["diagnostics"] for each in news if "diagnostics" in each)
    assert fault["message"] == "msn ran out of memory." and "--jobs" not in fault["hint"]


def test_other_errors_are_not_blamed_on_memory():
    assert not any(map(ran_out, [ImportError("No module"), OSError(28, "Full"), RuntimeError()]))


def test_a_library_that_ctypes_cannot_load():
    assert ran_out(OSError("libscip.so: failed to map segment from shared object"))
    assert ran_out(OSError(22, "The paging file is too small for this operation to complete"))
    assert not ran_out(OSError(2, "No such file or directory", "out of memory.msn"))


@pytest.fixture
def in_a_subprocess(monkeypatch, tmp_path):
    """Solves only in a subprocess of the pool, where HiGHS does `action` in place of a solve."""

    def run(action):
        (tmp_path / "sitecustomize.py").write_text(
            f"import os, highspy\nhighspy.Highs.run = lambda self: {action}"
        )
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(pool.Pool, "_work_here", pool.Pool._work_elsewhere)
        return msn.load(EXAMPLES / "first.msn").run(jobs=1, scenario=1)

    return run


def test_in_a_worker(in_a_subprocess):
    with pytest.raises(MemoryError):
        in_a_subprocess("bytearray(2**60)")


def test_a_worker_that_the_system_kills(in_a_subprocess):
    run = in_a_subprocess("os.kill(os.getpid(), 9)")
    assert run.scenario(1).status == "unsolved"
    assert "out of memory" in told(run.results) and "--jobs" in told(run.results)


def test_a_pool_without_room_for_more_threads_works_alone(monkeypatch):
    start = pool.threading.Thread.start

    def refuse(thread):
        if not thread.name.startswith("msn"):
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(pool.threading.Thread, "start", refuse)
    assert msn.load(EXAMPLES / "first.msn").run(jobs=2).scenario(1).status == "optimal"
