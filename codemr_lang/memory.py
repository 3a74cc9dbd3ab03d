"""Recognises that memory has run out, in the many ways that libraries say it, and gives advice."""

import errno
import sys
import threading

from codemr_lang.diagnostics import UsageError, misuse

_FROM_LIBRARIES = ImportError, OSError, RuntimeError, SystemError
# From the loader of a compiled library, on Linux and Windows; from C++; from a thread that
# finds no room for its stack; and from Python, where it has no room for the error itself.
_SIGNS = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "cannot allocate memory",
    "paging file is too small",
    "out of memory",
    "bad_alloc",
    "can't start new thread",
    "returned null without setting an exception",
    "error return without exception set",
)


def ran_out(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, comes from a lack of memory."""
    if error is None:
        return False
    # An OSError's whole text would include the name of a file, which may say anything.
    text = str(getattr(error, "strerror", None) or error).lower()
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (isinstance(error, _FROM_LIBRARIES) and any(sign in text for sign in _SIGNS))
        or ran_out(error.__context__)
    )


def quieten_threads() -> None:
    """Show no traceback for a thread that ran out. It only helps: the main one does without it,
    or runs out too and says so."""
    usual = threading.excepthook
    threading.excepthook = lambda failed: ran_out(failed.exc_value) or usual(failed)


def advice() -> UsageError:
    hint = "Close other programs, or make the model's sets smaller."
    if {"run", "front", "stress", "explore"} & set(sys.argv[1:2]):
        hint = (
            "Close other programs and give `--jobs 1`, since each job holds a copy of the model. "
            "If that is not enough, give a short `--time-limit`, since a search grows as it goes "
            "on, or `--no-figures`, or make the model's sets smaller."
        )
    return misuse("msn ran out of memory.", hint)
