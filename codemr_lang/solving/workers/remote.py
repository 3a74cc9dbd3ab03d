"""What a worker on a Dask cluster runs."""

from __future__ import annotations

import pickle
import threading
from typing import Any

from codemr_lang.diagnostics import UsageError, misuse
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.workers.worker import import_solvers
from codemr_lang.version import versions

_local = threading.local()


def installed() -> dict[str, str]:
    """The versions that all machines must share. Fails where a solver cannot be loaded."""
    import_solvers()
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
    """Each thread checks its versions and loads the model once. The check is made here because a
    worker that joins late is given jobs before the run hears of it."""
    token, wanted, setup, job = order
    if getattr(_local, "token", None) != token:
        if problem := difference(installed(), wanted):
            raise unfit(f"A worker {problem}.")
        _local.engine, _local.token = Engine(*pickle.loads(setup)), token
    return pickle.loads(job).run(_local.engine)
