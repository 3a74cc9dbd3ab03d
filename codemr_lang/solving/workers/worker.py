"""A subprocess of the pool: reads its model and then jobs, and ends as soon as its pipe closes."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import Any

from codemr_lang.solving.stage.engine import Engine


def _listen(inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    finally:
        if sys.platform != "win32" and os.getpgid(0) == os.getpid():
            os.killpg(0, 9)  # with any solver program that we have started
        os._exit(0)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not reach the pipe
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    engine = Engine(*inbox.get())
    engine.solver  # noqa: B018 (take no job before being able to start on it)
    result: object = None
    while True:
        pickle.dump(result, replies)
        replies.flush()
        try:
            result = inbox.get().run(engine)
        except Exception as error:
            result = error


if __name__ == "__main__":
    main()
