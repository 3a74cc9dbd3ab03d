"""A subprocess of the pool. It reads its model and then jobs, and ends when its pipe closes."""

import os
import pickle
import sys
import threading
import time
from importlib import import_module
from queue import SimpleQueue
from typing import Any, BinaryIO

from codemr_lang.solving.game.engine import engine_for
from codemr_lang.solving.solvers import watch
from codemr_lang.solving.workers.schedule import Pulse

_PULSE_SECONDS = 0.5


def _listen(orders: BinaryIO, inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(orders))
    finally:
        if sys.platform != "win32" and os.getpgid(0) == os.getpid():
            os.killpg(0, 9)  # with any solver program that we have started
        os._exit(0)


class _Replies:
    """The pipe to the parent. A thread of its own sends the pulses, so a quick solve sends none."""

    def __init__(self, pipe: BinaryIO) -> None:
        self.pipe = pipe
        self.lock = threading.Lock()
        self.pulse: Pulse | None = None

    def hear(self, value: float, bound: float) -> None:
        self.pulse = Pulse(value, bound)

    def send(self, result: object) -> None:
        with self.lock:
            self._write(result)

    def beat(self) -> None:
        while True:
            time.sleep(_PULSE_SECONDS)
            with self.lock:
                if self.pulse:
                    self._write(self.pulse)

    def _write(self, message: object) -> None:
        self.pulse = None
        pickle.dump(message, self.pipe)
        self.pipe.flush()


def main() -> None:
    replies = _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # what a solver prints must not reach the pipe
    # On Windows, loading a compiled library hangs while another thread waits on standard input.
    # So they load before the listener starts, and it reads a copy, in case one still loads later.
    orders = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    for name in sys.argv[1:]:
        import_module(name)
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    if engine := (arguments := inbox.get()) and engine_for(*arguments):
        engine.warm_up()  # take no job before being able to start on it
    threading.Thread(target=replies.beat, daemon=True).start()
    result: object = None
    while True:
        replies.send(result)
        try:
            job, watched = inbox.get()
            watch.LISTENER.set(replies.hear if watched else None)
            result = job.run(engine)
        except Exception as error:
            result = error


if __name__ == "__main__":
    main()
