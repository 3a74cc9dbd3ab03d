"""Why the system would not let msn write, and what helps in each case."""

import errno
from pathlib import Path

from codemr_lang.diagnostics import UsageError, misuse

_ELSEWHERE = "choose another folder with `--out`, or work on a copy of the run."
_NO_PERMISSION = f"You have no permission to write there. Ask its owner, {_ELSEWHERE}"
_FULL = "Free some space and repeat the command. A run goes on from where it stopped."
_OPEN = "Close the program that has the file open, and repeat the command."
_IN_THE_WAY = "Something else has that name. Move it away, or choose another folder."
_HINTS = {
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.EROFS: f"That disk is read-only, so {_ELSEWHERE}",
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: f"That disk or your account limits the size of a file, so {_ELSEWHERE}",
    errno.EBUSY: _OPEN,
    errno.ETXTBSY: _OPEN,
    errno.EEXIST: _IN_THE_WAY,
    errno.EISDIR: _IN_THE_WAY,
    errno.ENOTDIR: _IN_THE_WAY,
}
# Windows gives EACCES for all of these. It says "access denied", 5, for either cause.
_WINDOWS_HINTS = {5: f"{_OPEN} If none has, {_ELSEWHERE}", 19: _HINTS[errno.EROFS]}
_WINDOWS_HINTS |= {32: _OPEN, 33: _OPEN}


def cannot_write(folder: Path, error: OSError) -> UsageError:
    """Return the error for a write that the system refused, with a hint that fits its cause."""
    hint = _WINDOWS_HINTS.get(getattr(error, "winerror", 0)) or _HINTS.get(error.errno or 0)
    named = [name for name in (error.filename2, error.filename) if name]
    # Of the two ends of a move, the user knows the one that is not inside `.msn`.
    place = min(named, key=lambda name: Path(name).parent.name == ".msn", default=folder)
    return misuse(
        f"msn cannot write to `{place}`: {error.strerror or error}.",
        hint or f"Repeat the command. If that fails too, {_ELSEWHERE}",
    )
