"""Progress: a line that moves on a terminal, and elsewhere a new line now and then."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

    from codemr_lang.solving.workers.activity import Activity

_FIRST_PAUSE, _LONGEST_PAUSE = 15.0, 300.0


def _heading(activity: Activity) -> str:
    return activity.what + f" {activity.count:,}/{activity.total:,}" * bool(activity.total)


def _since(began: float) -> str:
    return str(timedelta(seconds=int(time.monotonic() - began)))


@contextmanager
def bar(activity: Activity, console: Console) -> Iterator[None]:
    from rich.console import Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    began = time.monotonic()

    def drawn() -> RenderableType:
        top = Table.grid(padding=(0, 1))
        done = ProgressBar(activity.total or None, activity.count, width=30)
        top.add_row(_heading(activity), done, _since(began))
        return Group(top, str(activity))

    with Live(
        console=console,
        get_renderable=drawn,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ):
        yield


@contextmanager
def lines(activity: Activity) -> Iterator[None]:
    """Print progress now and then, on a copy of standard error, as SCIP silences the stream."""
    began, over, copy = time.monotonic(), threading.Event(), os.dup(2)

    def write() -> None:
        pause = _FIRST_PAUSE
        with suppress(OSError):  # nobody reads them any more
            while not over.wait(pause):
                os.write(copy, f"{_since(began)} {_heading(activity)}: {activity}\n".encode())
                pause = min(max(_FIRST_PAUSE, (time.monotonic() - began) / 10), _LONGEST_PAUSE)

    (writer := threading.Thread(target=write, daemon=True)).start()
    try:
        yield
    finally:
        over.set()
        writer.join()
        os.close(copy)
