"""Hides the warnings that SCIP's libraries print whatever they are told."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.Lock()
_saved: dict[int, int] = {}
_users = 0


@contextmanager
def silence() -> Iterator[None]:
    """Point standard output and error at nothing, until the last thread has left."""
    global _users
    with _lock, open(os.devnull, "wb") as nothing:
        for stream in () if _users else (1, 2):
            with suppress(OSError):  # the stream may be closed
                _saved[stream] = os.dup(stream)
                os.dup2(nothing.fileno(), stream)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while _saved and not _users:
                stream, copy = _saved.popitem()
                os.dup2(copy, stream)
                os.close(copy)
