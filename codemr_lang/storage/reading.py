"""Reading a JSON file that anyone may have edited, and pointing at its fault."""

import json
import re
import stat
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import TypeVar

from codemr_lang.data.codec import Damage, Saved, Step
from codemr_lang.diagnostics import Diagnostic, Source, Span, UsageError, misuse

Found = TypeVar("Found")
_BETWEEN = re.compile(r"[^\s,:]")


class JsonFile:
    """A file of a run, read as JSON. `hint` tells the user what to do about a fault in it."""

    def __init__(self, path: Path, hint: str = "") -> None:
        self.path, self.hint = path, hint or "Undo the change, or run the model again."
        self.data, self.text = self._bytes(), ""
        try:
            self.text = self.data.decode(json.detect_encoding(self.data))
            self.value = json.loads(self.text)
        except json.JSONDecodeError as error:
            raise self.damaged("it stops being JSON here", error.pos) from None
        except UnicodeError as error:
            raise self.damaged(f"byte {getattr(error, 'start', 0) + 1:,} is not text") from None
        except ValueError:
            raise self.damaged("it has a number with thousands of digits") from None
        except RecursionError:
            raise self.damaged("its brackets are nested too deeply") from None

    def _bytes(self) -> bytes:
        try:
            status = self.path.stat()
            if not stat.S_ISREG(status.st_mode):  # a pipe or a device might never end
                raise self.damaged("it is not an ordinary file")
            with self.path.open("rb") as file:
                return file.read(status.st_size)
        except OSError as error:
            missing = isinstance(error, FileNotFoundError)
            hint = "Keep a run's folder whole." if missing else "Check that you may read it."
            raise misuse(f"`{self.path}` cannot be read: {error.strerror}.", hint) from None

    def read(self, reader: Callable[[Saved], Found]) -> Found:
        """Return what `reader` makes of the file. Damage that it finds becomes a located error."""
        try:
            return reader(Saved(self.value))
        except Damage as damage:
            raise self.damaged(str(damage), _offset(self.text, damage.path)) from None

    def damaged(self, problem: str, at: int | None = None) -> UsageError:
        span = None if at is None else Span(Source(str(self.path), self.text), at, at + 1)
        subject = "This file" if span else f"`{self.path}`"
        message = f"{subject} is damaged, or is not from msn: {problem}."
        return UsageError([Diagnostic(span, message, self.hint)])


def _offset(text: str, path: Iterable[Step]) -> int:
    """Return where the value at `path` starts. The json module does not keep positions."""
    scan = json.JSONDecoder().raw_decode

    def after(end: int) -> int:
        return found.start() if (found := _BETWEEN.search(text, end)) else end

    at = after(0)
    for step in path:
        keyed, outer, at = text[at] == "{", at, after(at + 1)
        for key in count():
            if text[outer] not in "[{" or text[at] in "]}":  # a key was written twice
                return outer
            if keyed:
                key, end = scan(text, at)
                at = after(end)
            if key == step:
                break
            at = after(scan(text, at)[1])
    return at
