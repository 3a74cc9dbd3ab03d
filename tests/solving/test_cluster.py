"""A real Dask scheduler on loopback, whose workers die and join in the middle of a run."""

import signal
import subprocess
import sys
from unittest.mock import patch

import pytest
from test_reported_faults import market_split
from test_workers import until

import codemr_lang as msn
from codemr_lang.solving.workers import cluster

distributed = pytest.importorskip("distributed")

# Two priorities, so that there are jobs which are not sent until earlier ones are answered.
MODEL = """
Find
  x integer in 0..10
  y integer in 0..10
Satisfy
  constraint room: x + y <= 10
  goal X: maximize x target 8
  goal Y: maximize y target 10
  goal Less: minimize x target 1
Minimize
  priority 1: X, Y
    weights lattice 5
  priority 2: Less
"""
WORKER = """
import asyncio, sys
from distributed import Worker
{}
async def main():
    sys.stdin.readline()
    local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", dashboard=False)
    async with Worker(sys.argv[1], nthreads=1, local_directory=".", **local) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""


class Worker:
    """A process that is loaded ahead, and joins the cluster when it is asked to."""

    def __init__(self, address, folder, change):
        self.process = subprocess.Popen(
            [sys.executable, "-c", WORKER.format(change), address],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=folder,
        )

    def join(self):
        print(file=self.process.stdin, flush=True)
        self.address = self.process.stdout.readline().strip()
        return self

    def kill(self):
        with self.process:
            self.process.kill()


@pytest.fixture
def address():
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as scheduler:
        yield scheduler.scheduler_address


@pytest.fixture
def worker(address, tmp_path):
    started = []

    def start(change=""):
        started.append(Worker(address, tmp_path, change))
        return started[-1]

    yield start
    for one in started:
        one.kill()


def run(address=None, midway=None, **options):
    """The designs and the number of solves. `midway` is called between two jobs: after the first
    priority of some scenario is solved, and before its second is sent."""
    send, waiting = cluster.Cluster.submit, [midway] if midway else []

    def submit(self, job, *rest):
        if job.holds and waiting:
            waiting.pop()()
        send(self, job, *rest)

    with patch.object(cluster.Cluster, "submit", submit):
        done = msn.loads(MODEL).run(cluster=address, jobs=1, reuse=False, figures=False, **options)
    return [(s.status, s.variables) for s in done.scenarios], done.results.solver_calls


def test_a_run_outlives_one_of_two_workers_in_silence(address, worker):
    first, second = worker(), worker()
    first.join(), second.join()
    notices = []
    assert run(address, first.kill, tell=notices.append) == run()
    assert notices == []


def test_a_run_waits_for_a_worker_and_says_so(address, worker):
    first, second = worker(), worker()
    notices, spare = [], [second, first]

    def tell(message):
        notices.append(message)
        if "Waiting" in message:
            spare.pop().join()

    assert run(address, first.kill, tell=tell) == run()
    assert notices == [
        f"The cluster at {address} has no workers. Waiting up to 60 seconds for one to join.",
        "A worker has joined the cluster. Going on.",
        f"The cluster at {address} has lost all its workers. "
        "Waiting up to 60 seconds for one to join.",
        "A worker has joined the cluster. Going on.",
    ]


def test_a_run_gives_up_without_workers_and_later_goes_on(address, worker, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WAIT_SECONDS", 0)
    first, second = worker(), worker()
    first.join()
    with pytest.raises(msn.ModelError, match="lost all its workers, and none"):
        run(address, first.kill, out=tmp_path / "out")
    second.join()
    (designs, solves), (expected, all_solves) = run(address, out=tmp_path / "out"), run()
    assert designs == expected
    assert 0 < solves < all_solves


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ("import codemr_lang.version as v; v.__version__ = '0.0.1'", "has msn 0.0.1, not"),
        ("sys.modules['codemr_lang'] = None", "cannot load this version of msn"),
    ],
    ids=["another version", "no msn"],
)
def test_an_unfit_worker_is_refused_late_or_early(address, worker, change, problem):
    fit, unfit = worker(), worker(change)
    fit.join()

    def swap():
        fit.kill()
        unfit.join()

    for midway in swap, pytest.fail:
        with pytest.raises(msn.ModelError) as refused:
            run(address, midway)
        assert f"The worker {unfit.address} {problem}" in refused.value.diagnostics[0].message


def test_stress_tells_of_a_cluster_without_workers(address, steel, monkeypatch):
    monkeypatch.setattr(cluster, "_WAIT_SECONDS", 0)
    notices = []
    with pytest.raises(msn.ModelError, match="has no workers, and none"):
        steel.stress(cluster=address, tell=notices.append)
    assert ["Waiting" in notice for notice in notices] == [True]


def test_an_answer_that_is_lost_with_the_last_worker_holds_nothing_up(address, worker, monkeypatch):
    """Dask fetches answers in one thread for the whole process, so the next run needs it back."""
    first, second = worker(), worker()
    first.join()
    fetch = distributed.Future.result

    def too_late(future):
        first.kill()
        return fetch(future)

    with monkeypatch.context() as changed:
        changed.setattr(cluster, "_WAIT_SECONDS", 0)
        changed.setattr(distributed.Future, "result", too_late)
        with pytest.raises(msn.ModelError, match="lost all its workers"):
            run(address)
    second.join()
    assert run(address) == run()


# Leaves a file for each solve that begins, and another when the solver has returned.
TELLING = """
from pathlib import Path
from codemr_lang.solving.solvers.watch import Watched
def solve(self, request, solve=Watched.solve):
    Path("began").touch()
    answer = solve(self, request)
    Path(answer.status).touch()
    return answer
Watched.solve = solve
"""


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize(
    ("stop", "solver"), [("SIGINT", "HiGHS"), ("SIGINT", "SCIP"), ("SIGKILL", "HiGHS")]
)
def test_a_stopped_run_frees_the_cluster_for_the_next(address, worker, tmp_path, stop, solver):
    """The only thread of the cluster has a solve that would go on for a day."""
    worker(TELLING).join()
    (tmp_path / "hard.msn").write_text(market_split(8, 70))
    options = ["--cluster", address, "--time-limit", "86400", "--solver", solver]
    with subprocess.Popen(
        [sys.executable, "-m", "codemr_lang", "run", "hard.msn", *options],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as first:
        try:
            until((tmp_path / "began").exists)
            first.send_signal(getattr(signal, stop))
            until((tmp_path / "stopped").exists)
        finally:
            first.kill()
    assert run(address) == run()


# The first job is told that it is cancelled, until its solver has been interrupted.
WANTED_AFTER_ALL = """
from pathlib import Path
from threading import Event
from distributed import get_worker
from codemr_lang.solving.solvers.highs import Highs
heard = Event()
def interrupt(self, interrupt=Highs.interrupt):
    interrupt(self)
    heard.set()
def solve(self, request, solve=Highs.solve):
    if not heard.is_set():
        task = get_worker().state.tasks[get_worker().get_current_task()]
        task.state = "cancelled"
        heard.wait()
        task.state = "executing"
        Path("interrupted").touch()
    return Answer("stopped") if self.interrupted else solve(self, request)
from codemr_lang.solving.solvers.request import Answer
Highs.interrupt, Highs.solve = interrupt, solve
"""


def test_an_interrupted_solve_is_never_taken_for_an_answer(address, worker, tmp_path):
    worker(WANTED_AFTER_ALL).join()
    assert run(address) == run()
    assert (tmp_path / "interrupted").exists()


def test_futures_are_decomposed_on_a_cluster(address, worker):
    worker().join()
    text = """
    Given
      demand = 1
      future Day[d in 1..81]: demand = d
    Find
      order in 0..100 beforehand
      sold in 0..demand
    Satisfy
      constraint stock: sold <= order
      goal Profit: maximize expected(5 * sold - 2 * order)
    """
    sent, send = [], cluster.Cluster.submit

    def submit(self, job, *rest):
        sent.append(type(job).__name__)
        send(self, job, *rest)

    with patch.object(cluster.Cluster, "submit", submit):
        found = msn.loads(text).run(cluster=address, jobs=1, figures=False).scenario(1)
    assert (found.status, found.variables["order"]) == ("optimal", 49)  # 49 / 81 passes 3 / 5
    assert "Batch" in sent
