"""What a worker on a Dask cluster runs."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.solving import solvers
from codemr_lang.solving.game.engine import engine_for
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.version import versions

_POLL_SECONDS = 0.1
_local = threading.local()


def installed() -> dict[str, str]:
    """Return the versions that all machines must share. Fail if a solver cannot be loaded."""
    for module in solvers.MODULES:
        import_module(module)
    return {name: found for name, found in versions().items() if name != "PuLP"}


def difference(theirs: dict[str, str], ours: dict[str, str]) -> str | None:
    for name, version in ours.items():
        if theirs.get(name) != version:
            return f"has {name} {theirs.get(name)}, not {version}"
    return None


def unfit(problem: str) -> UsageError:
    return misuse(
        problem, "Install the same msn and solvers on every machine, then run the same command."
    )


def work(order: list[Any]) -> Any:
    """Run one job. Each thread loads the model once, and checks its versions itself, because a
    worker that joins late is given jobs before the run hears of it."""
    token, wanted, setup, job = order
    if getattr(_local, "token", None) != token:
        if problem := difference(installed(), wanted):
            raise unfit(f"A worker {problem}.")
        _local.engine, _local.token = engine_for(*pickle.loads(setup)), token
    with _while_wanted(_local.engine):
        return pickle.loads(job).run(_local.engine)


@contextmanager
def _while_wanted(engine: Engine) -> Iterator[None]:
    """Interrupt the engine once the job's run has left the cluster, in whatever way. Dask then
    marks the task as cancelled, but lets it go on, and gives its thread no other."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    over, interrupted = threading.Event(), threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if task.state == "cancelled" or interrupted.is_set():
                interrupted.set()
                engine.interrupt()  # again and again, as the job may yet load another solver

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
        if interrupted.is_set():
            # Dask can want a cancelled task after all. It must not get an answer that was cut
            # short, and this engine would cut short every later one.
            _local.engine = _local.token = None
            raise Reschedule
