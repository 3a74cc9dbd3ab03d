"""Workers on a Dask cluster. The model travels with the jobs, so they need no shared disk."""

from __future__ import annotations

import logging
import pickle
import threading
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from codemr_lang.diagnostics import misuse
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.schedule import Crash, Job
from codemr_lang.version import versions

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 30
_LOST = "The connection to the cluster was lost.", "Run the same command to go on."
_local = threading.local()


def _work(token: str, setup: bytes, job: Job) -> Any:
    """Each thread of a worker loads the model once."""
    if getattr(_local, "token", None) != token:
        _local.engine, _local.token = Engine(*pickle.loads(setup)), token
    return job.run(_local.engine)


class Cluster:
    def __init__(self, engine: Engine, address: str) -> None:
        try:
            import distributed
        except ImportError:
            hint = 'In the msn checkout, run: pip install ".[cluster]"'
            raise misuse("Running on a cluster needs Dask, which is not installed.", hint) from None
        for name in "distributed", "distributed.client":  # they log tracebacks for a lost peer
            logging.getLogger(name).setLevel(logging.CRITICAL)
        if not address.strip():  # Dask would start a cluster of its own
            raise misuse(
                f"`{address}` is not a scheduler's address.", "Write it as tcp://HOST:8786."
            )
        try:
            with warnings.catch_warnings(action="ignore"):
                self.client: Any = distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
        except (OSError, ValueError, RuntimeError):
            hint = "Start one with `dask scheduler`, and give the address that it prints."
            raise misuse(f"No Dask scheduler answers at {address}.", hint) from None
        try:
            self._check_workers(address)
        except BaseException:
            self.client.close()
            raise
        self.token = uuid.uuid4().hex
        # A task, not scattered data: the scheduler can make it again if its worker dies.
        self.setup = self.client.submit(
            bytes, pickle.dumps((engine.model, engine.program, engine.options)), pure=False
        )
        self.pending: set[Any] = set()

    def _check_workers(self, address: str) -> None:
        try:
            self.client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise misuse(
                f"The scheduler at {address} has no workers.",
                f"Start some with `dask worker {address}`.",
            ) from None
        hint = "Install the same msn and solvers on every machine."
        try:
            theirs = self.client.run(versions)
        except Exception:  # whatever the import raised over there
            raise misuse("A worker cannot load msn.", hint) from None
        for worker, found in theirs.items():
            for name, ours in versions().items():
                if name != "PuLP" and found.get(name) != ours:
                    raise misuse(
                        f"The worker {worker} has {name} {found.get(name)}, not {ours}.", hint
                    )

    def submit(self, job: Job, depth: int, done: Callable[[Any], None]) -> None:
        from distributed import KilledWorker

        def finished(future: Any) -> None:
            try:
                result = future.result()
            except KilledWorker:
                result = Crash()
            except (CancelledError, OSError):
                result = misuse(*_LOST)
            except Exception as error:
                result = error
            self.pending.discard(future)
            done(result)

        if self.client.status != "running":
            raise misuse(*_LOST)
        future = self.client.submit(_work, self.token, self.setup, job, priority=depth, pure=False)
        self.pending.add(future)
        future.add_done_callback(finished)

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=5)
