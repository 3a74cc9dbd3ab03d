"""Many figures to their files at once. Subprocesses take those that this one has not come to.

As with the solvers' workers, multiprocessing would import the caller's script again.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from matplotlib.figure import Figure

from codemr_lang.reporting.figures.files import render

_WORTH_A_PROCESS = 8  # figures: one takes a second to start
_MOST_PROCESSES = 3


class Press:
    """The subprocesses begin on entering, so that the caller can do other work meanwhile."""

    def __init__(self, drawings: Mapping[str, Callable[[], Figure]], jobs: int) -> None:
        self.drawings = drawings
        self.waiting = deque(drawings)
        self.done: dict[str, dict[str, bytes]] = {}
        self.helpers = min(jobs - 1, len(drawings) // _WORTH_A_PROCESS, _MOST_PROCESSES)
        self.processes: dict[subprocess.Popen[bytes], threading.Lock] = {}

    def __enter__(self) -> "Press":
        with suppress(OSError, RuntimeError):  # if none can start, this process does it all
            for _ in range(self.helpers):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                )
                self.processes[process] = busy = threading.Lock()
                threading.Thread(target=self._feed, args=(process, busy), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def files(self) -> dict[str, bytes]:
        """By file name. What a subprocess failed to give is drawn here."""
        for stem in self._stems():
            self.done[stem] = _both(self.drawings[stem])
        for busy in self.processes.values():
            with busy:
                pass
        return {
            f"{stem}.{ending}": data
            for stem, draw in self.drawings.items()
            for ending, data in (self.done.get(stem) or _both(draw)).items()
        }

    def _stems(self) -> Iterator[str]:
        with suppress(IndexError):
            while True:
                yield self.waiting.popleft()

    def _feed(self, process: subprocess.Popen[bytes], busy: threading.Lock) -> None:
        assert process.stdin and process.stdout
        with suppress(Exception), process.stdin as orders, process.stdout as replies:
            pickle.load(replies)  # it has started
            with busy:
                for stem in self._stems():
                    pickle.dump(self.drawings[stem], orders)
                    orders.flush()
                    self.done[stem] = pickle.load(replies)


def _both(draw: Callable[[], Figure]) -> dict[str, bytes]:
    figure = draw()
    return {"png": render(figure, "png"), "svg": render(figure, "svg")}


def serve() -> None:
    """In a subprocess, until its pipe closes."""
    files: dict[str, bytes] = {}
    while True:
        pickle.dump(files, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        files = _both(pickle.load(sys.stdin.buffer))
