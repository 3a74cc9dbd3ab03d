"""Has texts checked in another process, so that no model can hold up an editor."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from codemr_lang.data.sources import Sources
from codemr_lang.editor.faults import Fault

if TYPE_CHECKING:
    from codemr_lang.reporting.formulation.items import Block

_GRACE = 0.4  # seconds for which an outdated check may go on, as a new process takes longer
_NOT_CHECKED = "msn could not finish checking this file. Run `msn check` on it to see why."


class Check:
    """The answers about one text, as they come. One that never came is None."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.faults: Future[list[Fault] | None] = Future()
        self.formulation: Future[list[Block] | None] = Future()
        self.values: Future[dict[str, list[str]] | None] = Future()
        self.answers: list[Future[Any]] = [self.faults, self.formulation, self.values]
        for answer in self.answers:
            answer.set_running_or_notify_cancel()  # so that nobody who waits can cancel it


class Checker:
    """Checks one text at a time, in a process that stays loaded. A newer text ends a slow check.

    The word formulation is worked out only if `explain` is set."""

    def __init__(self, explain: bool = False) -> None:
        self.latest: Check | None = None
        self._explain = explain
        self._turn = threading.Lock()
        self._process: _Process | None = None

    def check(self, sources: Sources) -> Check:
        check = self.latest = Check(sources)
        threading.Thread(target=self._carry_out, args=(check,), daemon=True).start()
        return check

    def close(self) -> None:
        self.latest = None
        if process := self._process:
            process.end()

    def _carry_out(self, check: Check) -> None:
        with self._turn:
            with suppress(EOFError, OSError):
                self._ask(check)
            if self.latest is None:  # closed, perhaps while the process was being started
                self.close()
            if check is self.latest and not check.faults.done():
                check.faults.set_result([Fault(0, 0, "warning", _NOT_CHECKED)])
            for answer in check.answers:
                if not answer.done():
                    answer.set_result(None)

    def _ask(self, check: Check) -> None:
        if check is not self.latest:
            return
        if self._process is None or self._process.ended:
            self._process = _Process()
            self._process.answer(lambda: self.latest is not None)  # it says when it has loaded
        if check is self.latest:
            self._process.ask((check.sources, self._explain))
            for answer in check.answers:
                answer.set_result(self._process.answer(lambda: check is self.latest))


class _Process:
    """A running `checker.py`."""

    def __init__(self) -> None:
        # -P, so that a Python file in the user's folder is never imported in place of a library.
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "codemr_lang.editor.checker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._answers: SimpleQueue[object] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def ended(self) -> bool:
        return self._child.poll() is not None

    def ask(self, request: object) -> None:
        assert self._child.stdin
        with suppress(ValueError):  # the pipe has just been closed, which `answer` will report
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def answer(self, wanted: Callable[[], bool]) -> object:
        """Wait for the next answer while it is wanted. Raises EOFError if there will be none."""
        while True:
            try:
                answer = self._answers.get(timeout=_GRACE)
            except Empty:
                if wanted():
                    continue
                answer = EOFError
            if answer is EOFError:
                self.end()
                raise EOFError
            return answer

    def end(self) -> None:
        self._child.kill()
        self._child.wait()

    def _listen(self) -> None:
        assert self._child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._child:
            while True:
                self._answers.put(pickle.load(self._child.stdout))
        self._answers.put(EOFError)
