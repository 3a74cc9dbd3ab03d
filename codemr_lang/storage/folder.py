"""A run's folder. Files appear whole or not at all, and only msn's own are ever replaced."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from codemr_lang.diagnostics import misuse

_OWN = ".msn"
_PLAIN = re.compile(r"(figures/)?\w[^/\\:]*")


class Folder:
    """`.msn/files.json` has a checksum for each file that msn wrote."""

    def __init__(self, path: Path, tell: Callable[[str], object] = lambda message: None) -> None:
        self.path = path
        self.tell = tell
        self.own = path / _OWN
        self.written: dict[str, list[str]] = {}
        with suppress(FileNotFoundError, ValueError, AttributeError):
            listed = json.loads((self.own / "files.json").read_bytes()).items()
            self.written = {name: sums for name, sums in listed if _PLAIN.fullmatch(name)}

    def journal(self, fingerprint: str) -> Path:
        return self.own / f"journal-{fingerprint[:32]}"

    def claim(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.written and os.path.lexists(self.path / name):
                message = (
                    f"`{self.path / name}` was not written by msn, so it will not be replaced."
                )
                raise misuse(message, "Move it away, or choose another folder with `--out`.")

    def write(self, files: Mapping[str, bytes], whole_run: bool = True) -> None:
        """All are on the disk before the first is moved into place, in the given order. A whole
        run takes the place of all that an earlier one left."""
        self.claim(files)
        stale = [name for name in self.written if name not in files and whole_run]
        sums = {name: [hashlib.sha256(data).hexdigest()] for name, data in files.items()}
        try:
            staged = {
                name: self._stage(str(n), data) for n, (name, data) in enumerate(files.items())
            }
            for name in [*files, *stale]:
                self._keep_if_edited(name)
            self._note(self.written | {n: self.written.get(n, []) + s for n, s in sums.items()})
            for name, temporary in staged.items():
                (self.path / name).parent.mkdir(exist_ok=True)
                temporary.replace(self.path / name)
        finally:
            for temporary in self.own.glob("*.part"):
                temporary.unlink()
        for name in stale:
            (self.path / name).unlink(missing_ok=True)
        self._note(sums if whole_run else self.written | sums)

    def forget_journals(self) -> None:
        for journal in self.own.glob("journal-*"):
            journal.unlink()

    def _stage(self, stem: str, data: bytes) -> Path:
        with (path := self.own / f"{stem}.part").open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        return path

    def _note(self, written: dict[str, list[str]]) -> None:
        self._stage("files", json.dumps(written).encode()).replace(self.own / "files.json")
        self.written = written

    def _keep_if_edited(self, name: str) -> None:
        path = self.path / name
        if not os.path.lexists(path):
            return
        if (
            not path.is_file()
            or hashlib.sha256(path.read_bytes()).hexdigest() not in self.written[name]
        ):
            others = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
            kept = path.rename(next(other for other in others if not os.path.lexists(other)))
            self.tell(f"{path} was changed by hand, so it is kept as {kept.name}.")


@contextmanager
def locked(path: Path, tell: Callable[[str], object] = lambda message: None) -> Iterator[Folder]:
    """The folder, for this process alone. The system lifts the lock however the process ends."""
    from filelock import FileLock, Timeout

    if os.path.exists(path) and not path.is_dir():
        raise misuse(f"`{path}` is a file, not a folder.", "Choose another folder with `--out`.")
    try:
        (path / _OWN).mkdir(parents=True, exist_ok=True)
        lock = FileLock(path / _OWN / "lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            tell(f"Another run is using {path}. Waiting for it to finish.")
            lock.acquire()
        try:
            yield Folder(path, tell)
        finally:
            lock.release()
    except OSError as error:
        hint = (
            "Free some space, or close the program that has a file open, and run the same "
            "command: it goes on from here."
        )
        raise misuse(f"msn cannot write to `{path}`: {error.strerror or error}.", hint) from error
