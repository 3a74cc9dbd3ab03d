"""Workers on a Dask cluster. The model travels with the jobs, so they need no shared disk."""

import logging
import operator
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import reduce
from pkgutil import resolve_name
from typing import Any

from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers import remote
from codemr_lang.solving.workers.schedule import Crash, Done, Runnable

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 5
_WAIT_SECONDS = 60
_POLL_SECONDS = 0.2
_LOST = "The connection to the cluster was lost.", "Run the same command to go on."
_WORK = f"{remote.__name__}:{remote.work.__name__}"


class Cluster:
    """A connection to Dask. `tell` hears, from any thread, when all workers go or one is back."""

    def __init__(self, engine: Engine, address: str, tell: Callable[[str], object]) -> None:
        self.address = address
        self.tell = tell
        self.size = 1
        self.versions = remote.installed()
        self.token = uuid.uuid4().hex
        self.pending: dict[Any, Done] = {}
        self.failure: BaseException | None = None
        self.closed = threading.Event()
        self.client = _connect(address)
        try:
            self._await_a_worker("has no workers")
            self._check_workers()
        except BaseException:
            self.client.close()
            raise
        # A task, not scattered data: the scheduler can make it again if its worker dies.
        self.setup = self.client.submit(bytes, pickle.dumps(engine.arguments()), pure=False)
        self.watcher = threading.Thread(target=self._watch, daemon=True)
        self.watcher.start()

    def submit(self, job: Runnable, depth: int, done: Done) -> None:
        if self.client.status != "running":
            raise misuse(*_LOST)
        # This is `resolve_name(_WORK)(order)`, with nothing of ours for Dask to unpickle. A worker
        # without msn then fails the job; it would otherwise die, as if the solver had crashed.
        order = [self.token, self.versions, self.setup, pickle.dumps(job)]
        future = self.client.submit(
            reduce, operator.call, [_WORK, order], resolve_name, priority=depth, pure=False
        )
        self.pending[future] = done
        if self.failure:  # only now, so that a failure is either seen here or finds this job
            raise self.failure
        future.add_done_callback(self._finished)

    def close(self) -> None:
        self.closed.set()
        self.watcher.join(_CLOSE_SECONDS)
        with suppress(OSError):
            self.client.close(timeout=_CLOSE_SECONDS)

    def _finished(self, future: Any) -> None:
        from distributed import KilledWorker

        if self.failure or self.closed.is_set():
            return
        try:
            result = future.result()
        except KilledWorker:
            result = Crash()
        except (CancelledError, OSError):
            result = misuse(*_LOST)
        except Exception as error:
            self._fail(self._cause(error))
            return
        self.pending.pop(future)(result)

    def _cause(self, error: Exception) -> Exception:
        """Explain a job's error by a worker's wrong installation, if that is to blame."""
        try:
            self._check_workers()
        except UsageError as unfit:
            return unfit
        except Exception:  # the check itself failed, which says less than the job's error
            pass
        if isinstance(error, ImportError):  # from a worker that has left since
            return remote.unfit(f"A worker {_unloadable(error)}.")
        return error

    def _fail(self, error: BaseException) -> None:
        self.failure = error
        for done in self.pending.copy().values():
            done(error)

    def _check_workers(self) -> None:
        for worker, found in self.client.run(remote.installed, on_error="return").items():
            if isinstance(found, OSError):  # it has just left, or its first job will check it
                continue
            if isinstance(found, Exception):
                raise remote.unfit(f"The worker {worker} {_unloadable(found)}.")
            if problem := remote.difference(found, self.versions):
                raise remote.unfit(f"The worker {worker} {problem}.")

    def _watch(self) -> None:
        """Fail the jobs if no worker is left, as Dask itself would keep them waiting for ever."""
        try:
            while not self.closed.wait(_POLL_SECONDS):
                self._await_a_worker("has lost all its workers")
        except Exception as error:
            self._fail(error)

    def _await_a_worker(self, trouble: str) -> None:
        if self._has_workers():
            return
        cluster = f"The cluster at {self.address}"
        self.tell(f"{cluster} {trouble}. Waiting up to {_WAIT_SECONDS} seconds for one to join.")
        deadline = time.monotonic() + _WAIT_SECONDS
        while not self._has_workers():
            if self.closed.is_set():
                return
            if time.monotonic() > deadline:
                raise misuse(
                    f"{cluster} {trouble}, and none joined within {_WAIT_SECONDS} seconds.",
                    f"Start some with `dask worker {self.address}`, then run the same command. "
                    "It goes on from what it has solved.",
                )
            self.closed.wait(_POLL_SECONDS)
        self.tell("A worker has joined the cluster. Going on.")

    def _has_workers(self) -> bool:
        try:
            threads = sum(self.client.nthreads().values())
        except Exception:  # Dask's error depends on how far it is with closing the client
            raise misuse(*_LOST) from None
        self.size = max(1, threads)
        return bool(threads)


def _unloadable(error: Exception) -> str:
    return f"cannot load this version of msn ({error})"


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        hint = 'In the msn checkout, run: pip install ".[cluster]"'
        raise misuse("Running on a cluster needs Dask, which is not installed.", hint) from None
    for name in "distributed", "distributed.client":  # they log tracebacks for a lost peer
        logging.getLogger(name).setLevel(logging.CRITICAL)
    if not address.strip():  # Dask would start a cluster of its own
        raise misuse(f"`{address}` is not a scheduler's address.", "Write it as tcp://HOST:8786.")
    try:
        with warnings.catch_warnings(action="ignore"):
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        hint = "Start one with `dask scheduler`, and give the address that it prints."
        raise misuse(f"No Dask scheduler answers at {address}.", hint) from None
