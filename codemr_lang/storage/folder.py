"""A run's folder. Files appear whole or not at all, and only msn's own are ever replaced.

The folder may come from someone else, with links in it that lead anywhere. So a file is written
under a new name and then renamed, which replaces a link and never follows it. That leaves the two
inner folders, which must be real, and the lock and the journal, which are opened in place.
"""

from __future__ import annotations

import hashlib
import json
import os
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from codemr_lang.data.shapes import items, mapping, text
from codemr_lang.diagnostics import misuse
from codemr_lang.storage.reading import Saved
from codemr_lang.storage.refusals import cannot_write

_OWN = ".msn"
_NAME = text("a file in the run's folder", r"(?a)(figures/)?\w[\w.-]{0,150}\.\w{1,10}")
_FILES = mapping(_NAME, items(text("a checksum", "[0-9a-f]{64}")))


class Folder:
    """`.msn/files.json` has a checksum for each file that msn wrote."""

    def __init__(self, path: Path, tell: Callable[[str], object] = lambda message: None) -> None:
        self.path = path
        self.tell = tell
        self.own = path / _OWN
        self._journal: Path | None = None
        self.written: dict[str, list[str]] = {}
        if os.path.exists(listing := self.own / "files.json"):
            hint = "Delete this file. The run still opens, but msn no longer replaces its files."
            self.written = Saved(listing, hint).read(_FILES)

    def wrote(self, name: str, data: bytes) -> bool:
        return _checksum(data) in self.written.get(name, ())

    def journal(self, fingerprint: str) -> Path:
        """A path that is safe to append to."""
        path = self.own / f"journal-{fingerprint[:32]}"
        if _is_file(path) and not _is_private(path):  # as a backup by hard links leaves it
            self._stage("journal", path.read_bytes()).replace(path)
        self._journal = path
        return _cleared(path)

    def claim(self, names: Iterable[str]) -> None:
        for name in names:
            if "/" in _NAME(name):
                _require_real((self.path / name).parent)
            if name not in self.written and os.path.lexists(self.path / name):
                message = (
                    f"`{self.path / name}` was not written by msn, so it will not be replaced."
                )
                raise misuse(message, "Move it away, or choose another folder with `--out`.")

    def write(self, files: Mapping[str, bytes], whole_run: bool = True) -> None:
        """All are on the disk before the first is moved into place, in the given order. A whole
        run takes the place of all that an earlier one left."""
        stale = [name for name in self.written if name not in files and whole_run]
        self.claim([*files, *stale])
        sums = {name: [_checksum(data)] for name, data in files.items()}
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
            self._remove("*.part")
        for name in stale:
            (self.path / name).unlink(missing_ok=True)
        self._note(sums if whole_run else self.written | sums)

    def forget_own_journal(self) -> None:
        """Those of other commands stay."""
        if self._journal:
            self._remove(self._journal.name)

    def forget_journals(self) -> None:
        self._remove("journal-*")

    def _remove(self, pattern: str) -> None:
        for path in self.own.glob(pattern):
            if not stat.S_ISDIR(path.lstat().st_mode):  # a folder is never msn's
                path.unlink()

    def _stage(self, stem: str, data: bytes) -> Path:
        (path := self.own / f"{stem}.part").unlink(missing_ok=True)
        with path.open("xb") as file:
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
        if not (_is_file(path) and self.wrote(name, path.read_bytes())):
            others = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
            kept = path.rename(next(other for other in others if not os.path.lexists(other)))
            self.tell(f"{path} was changed by hand, so it is kept as {kept.name}.")


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_file(path: Path) -> bool:
    """And no symbolic link, pipe or device."""
    return os.path.lexists(path) and stat.S_ISREG(path.lstat().st_mode)


def _is_private(path: Path) -> bool:
    """A file that has no other name."""
    return _is_file(path) and path.lstat().st_nlink == 1


def _cleared(path: Path) -> Path:
    """Removing a link leaves what it leads to as it is."""
    if os.path.lexists(path) and not _is_private(path):
        path.unlink(missing_ok=True)
    return path


def _require_real(folder: Path) -> None:
    if os.path.lexists(folder) and not stat.S_ISDIR(folder.lstat().st_mode):
        if folder.is_symlink():
            message = f"`{folder}` is a link, and msn writes only inside the run's own folder."
            raise misuse(message, "Remove the link, and repeat the command.")
        raise misuse(f"`{folder}` is not a folder.", "Move it away, and repeat the command.")


@contextmanager
def locked(path: Path, tell: Callable[[str], object] = lambda message: None) -> Iterator[Folder]:
    """The folder, for this process alone. The system lifts the lock however the process ends."""
    from filelock import FileLock, Timeout

    if os.path.exists(path) and not path.is_dir():
        raise misuse(f"`{path}` is a file, not a folder.", "Choose another folder with `--out`.")
    try:
        _require_real(path / _OWN)
        (path / _OWN).mkdir(parents=True, exist_ok=True)
        lock = FileLock(_cleared(path / _OWN / "lock"))
        try:
            lock.acquire(blocking=False)
        except Timeout:
            tell(f"Another run is using {path}. Waiting for it to finish.")
            lock.acquire()
        try:
            yield Folder(path, tell)
        finally:
            lock.release()
    except ConnectionError:  # a lost cluster is no fault of the folder
        raise
    except OSError as error:
        raise cannot_write(path, error) from error
