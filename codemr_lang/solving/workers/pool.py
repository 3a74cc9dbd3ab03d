"""Workers on this machine: one thread of this process and, once the work proves long, subprocesses.

multiprocessing would import the caller's script again in each worker, and leaves its workers
behind after `kill -9`. These start from a module of their own and end when their pipe closes.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import count
from queue import Empty, PriorityQueue
from typing import Any

from codemr_lang.solving.solvers import MODULES, watch
from codemr_lang.solving.solvers.request import Report
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.schedule import Crash, Done, Pulse, Runnable

_PATIENCE = 0.15  # seconds before the first subprocess starts, so that a small model needs none
_SURELY_LONG = 100  # scenarios, if the model is not linear
_TRIES = 3
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _threads(pid: int) -> ThreadPoolExecutor:
    """Return the threads that solve in this process. They are kept from run to run, as SCIP crashes
    once some 64 different threads have used its nonlinear solver."""
    return ThreadPoolExecutor(16, "msn")


class Pool:
    """Up to `jobs` workers that take jobs from one queue. Each subprocess first imports `modules`.

    With an `engine`, the jobs are solves, and the pool grows as they need: `scenarios` says how
    many are coming, if that is known, and an `activity` hears how each is going. Without one, the
    caller adds the workers, and does its own share by `work_off`."""

    def __init__(
        self,
        engine: Engine | None,
        jobs: int,
        scenarios: int = 0,
        activity: Activity | None = None,
        modules: Sequence[str] = MODULES,
    ) -> None:
        self.engine, self.size, self.activity, self.modules = engine, jobs, activity, modules
        many = jobs > 1 and scenarios >= _SURELY_LONG
        self.eager = many and engine and engine.program.kind != "linear"
        self.queue: PriorityQueue[tuple[float, int, Runnable | None, Done]] = PriorityQueue()
        self.order = count()
        self.closed = threading.Event()
        self.lock = threading.Lock()
        self.processes: list[subprocess.Popen[bytes]] = []
        self.added = self.starting = 0
        self.running: set[int] = set()
        """The places in the queue of the jobs that are being run."""
        self.own: Future[None] | None = None

    def submit(self, job: Runnable, depth: int, done: Done) -> None:
        self.queue.put((-depth, next(self.order), job, done))
        if self.engine and not self.own:
            self.own = _threads(os.getpid()).submit(self._work_here)

    def add_worker(self) -> None:
        with self.lock:
            self.added += 1
            self.starting += 1
        threading.Thread(target=self._work_elsewhere, daemon=True).start()

    def work_off(self) -> None:
        """Run, in this thread, each job that no subprocess has taken yet."""
        with suppress(Empty):
            while job := (item := self.queue.get_nowait())[2]:
                item[3](job.run(self.engine))

    def close(self) -> None:
        with self.lock:
            self.closed.set()
        for _ in range(self.size):
            self.queue.put((float("-inf"), next(self.order), None, print))
        for process in self.processes:
            _end(process)
        while self.engine and self.own and not self.own.done():
            self.engine.interrupt()
            wait([self.own], 0.05)

    def _serve(self, run: Callable[[Runnable, Report | None], Any]) -> None:
        while job := (item := self.queue.get())[2]:
            self.running.add(item[1])
            if self.activity:
                self.activity.hear(job)
            try:
                result = run(job, partial(self.activity.hear, job) if self.activity else None)
            except Exception as error:
                result = error
            if self.activity:
                self.activity.drop(job)
            self.running.remove(item[1])
            item[3](result)

    def _work_here(self) -> None:
        assert self.engine
        # Without memory for another thread, this one works alone. Any other error is met again by
        # the first job, which reports it.
        with suppress(Exception):
            if self.eager:
                self.add_worker()  # so that it loads while this one does
            self.engine.warm_up()  # the wait for it is no sign of long work
            threading.Thread(target=self._grow, daemon=True).start()
        self._serve(self._run_here)

    def _run_here(self, job: Runnable, report: Report | None) -> Any:
        idle = self._has_idle_core if self.size > 1 else None
        with watch.using(watch.LISTENER, report), watch.using(watch.IDLE, idle):
            return job.run(self.engine)

    def _has_idle_core(self) -> bool:
        return len(self.running) + self.queue.qsize() < self.size

    def _grow(self) -> None:
        """Add a subprocess for each job that waits, while there are cores for them."""
        pause = _PATIENCE
        while self.added < self.size - 1 and not self.closed.wait(pause):
            pause = 0.01
            if self.queue.qsize() > self.starting:  # one that is starting up will take a job soon
                self.add_worker()

    @cached_property
    def _setup(self) -> bytes:
        return pickle.dumps(self.engine and self.engine.arguments())

    def _start(self) -> subprocess.Popen[bytes]:
        path = os.pathsep.join(filter(None, sys.path))
        with self.lock:
            if self.closed.is_set():
                raise EOFError
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "codemr_lang.solving.workers.worker", *self.modules],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
            )
            self.processes.append(process)
        _exchange(process, self._setup)
        return process

    def _work_elsewhere(self) -> None:
        process: subprocess.Popen[bytes] | None = None

        def run(job: Runnable, report: Report | None) -> Any:
            nonlocal process
            for _ in range(_TRIES):
                try:
                    process = process or self._start()
                    return _exchange(process, pickle.dumps((job, bool(report))), report)
                except _LOST:
                    process = None
            return Crash()

        with suppress(*_LOST):  # if none can start, the others do the work
            try:
                process = self._start()
            finally:
                with self.lock:
                    self.starting -= 1
            self._serve(run)


def _exchange(
    process: subprocess.Popen[bytes], message: bytes, report: Report | None = None
) -> Any:
    assert process.stdin and process.stdout
    process.stdin.write(message)
    process.stdin.flush()
    while isinstance(reply := pickle.load(process.stdout), Pulse):
        if report:
            report(*reply)
    return reply


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        if sys.platform != "win32" and process.poll() is None:
            os.killpg(process.pid, 9)  # with any solver program that it has started
        process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
