"""A run's folder. It holds the old run or the new one, and only msn's own files are replaced.

New files are first written inside `.msn`. Then the old ones move in there, and the new ones move
out. While they move, `.msn/moving.json` exists, and whoever finds it undoes the moves.

The folder may come from someone else, with links in it that lead anywhere. So a file is written
under a new name and then renamed, which replaces a link and never follows it. That leaves the two
inner folders, which must be real, and the lock and the journal, which are opened in place.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from codemr_lang.data.codec import Saved, shown
from codemr_lang.diagnostics import misuse
from codemr_lang.storage.reading import JsonFile
from codemr_lang.storage.refusals import cannot_write

_OWN = ".msn"
_MOVING = "moving.json"
_NAME = r"(?a)(figures/)?\w[\w.-]{0,150}\.\w{1,10}"


class Folder:
    """A run's folder. Its `.msn/files.json` has a checksum for each file that msn wrote."""

    def __init__(self, path: Path, tell: Callable[[str], object] = lambda message: None) -> None:
        self.path = path
        self.tell = tell
        self.own = path / _OWN
        self._journal: Path | None = None
        hint = "Delete this file. The run still opens, but msn no longer replaces its files."
        self.written = self._listing("files.json", hint)

    def _listing(self, name: str, hint: str) -> dict[str, list[str]]:
        path = self.own / name
        return JsonFile(path, hint).read(_open_listing) if os.path.exists(path) else {}

    def wrote(self, name: str, data: bytes) -> bool:
        return _checksum(data) in self.written.get(name, ())

    def journal(self, fingerprint: str) -> Path:
        """Return the path of a journal, which is safe to append to."""
        path = self.own / f"journal-{fingerprint[:32]}"
        if _is_file(path) and not _is_private(path):  # as a backup by hard links leaves it
            _create(self.own / "journal.part", path.read_bytes()).replace(path)
        self._journal = path
        return _cleared(path)

    def claim(self, names: Iterable[str]) -> None:
        """Refuse to go on if a file that msn did not write has one of these names."""
        for name in names:
            if os.path.lexists(self._place(name)) and not self._is_listed(name):
                message = (
                    f"`{self.path / name}` was not written by msn, so it will not be replaced."
                )
                raise misuse(message, "Move it away, or choose another folder with `--out`.")

    def _place(self, name: str) -> Path:
        """Return the file's path, which is sure to lie inside the folder."""
        if "/" in Saved(name).matching(_NAME, "a file in the run's folder"):
            _require_real((self.path / name).parent)
        return self.path / name

    def _is_listed(self, name: str) -> bool:
        """Windows and macOS take names that differ only in letter case for one file."""
        twins = (self.path / n for n in self.written if n.lower() == name.lower())
        found = (self.path / name).lstat()
        return any(os.path.lexists(p) and os.path.samestat(p.lstat(), found) for p in twins)

    def write(self, files: Mapping[str, bytes], whole_run: bool = True) -> None:
        """Put all these files in place, or none. A whole run also removes the earlier run's."""
        leaving = [name for name in self.written if name in files or whole_run]
        self.claim([*files, *leaving])
        sums = {name: [_checksum(data)] for name, data in files.items()}
        try:
            for name, data in files.items():
                _create(self._waiting(name, "part"), data)
            self._note(self.written | {n: self.written.get(n, []) + s for n, s in sums.items()})
            self._save(_MOVING, sums)
            for name in reversed(leaving):
                if os.path.lexists(self.path / name):
                    (self.path / name).replace(self._waiting(name, "old"))
            for name in files:
                (self.path / name).parent.mkdir(exist_ok=True)
                self._waiting(name, "part").replace(self.path / name)
            (self.own / _MOVING).unlink()
        finally:
            self.settle()
        self._note(sums if whole_run else self.written | sums)

    def settle(self) -> None:
        """Undo a `write` that stopped halfway, or clear away the old files after a finished one."""
        moving = self._listing(_MOVING, "Delete this file, and run the model again.")
        for name in reversed(moving):
            path, part = self._place(name), self._waiting(name, "part")
            if not os.path.lexists(part) and self._is_unchanged(name, path):
                path.replace(part)
        for name in self.written:
            if os.path.lexists(old := self._waiting(name, "old")):
                if moving and not os.path.lexists(self._place(name)):
                    old.replace(self.path / name)
                else:
                    self._discard(name, old)
        self._remove(_MOVING)
        self._remove("*.part")

    def forget_own_journal(self) -> None:
        """Delete this command's journal. Those of other commands stay."""
        if self._journal:
            self._remove(self._journal.name)

    def forget_journals(self) -> None:
        self._remove("journal-*")

    def _remove(self, pattern: str) -> None:
        for path in self.own.glob(pattern):
            if not stat.S_ISDIR(path.lstat().st_mode):  # a folder is never msn's
                path.unlink()

    def _waiting(self, name: str, ending: str) -> Path:
        """Return where a new file waits to move in, or an old one in case it must move back."""
        return self.own / f"{_checksum(name.encode())[:16]}.{ending}"

    def _save(self, name: str, sums: dict[str, list[str]]) -> None:
        _create(self.own / "files.part", json.dumps(sums).encode()).replace(self.own / name)

    def _note(self, written: dict[str, list[str]]) -> None:
        self._save("files.json", written)
        self.written = written

    def _is_unchanged(self, name: str, path: Path) -> bool:
        return _is_file(path) and self.wrote(name, path.read_bytes())

    def _discard(self, name: str, old: Path) -> None:
        """Delete an earlier run's file, unless the user has edited it."""
        if self._is_unchanged(name, old):
            old.unlink()
            return
        path = self._place(name)
        others = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
        kept = old.rename(next(other for other in others if not os.path.lexists(other)))
        self.tell(f"{path} was changed by hand, so it is kept as {kept.name}.")


def _open_listing(saved: Saved) -> dict[str, list[str]]:
    for name in (listing := saved.read(dict[str, list[str]])):
        if not re.fullmatch(_NAME, name):
            raise saved.damage(f"names {shown(name)}, which is no file in the run's folder")
        for checksum in saved[name].entries():
            checksum.matching("[0-9a-f]{64}", "a checksum")
    return listing


def _create(path: Path, data: bytes) -> Path:
    path.unlink(missing_ok=True)
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_file(path: Path) -> bool:
    """Tell whether this is an ordinary file, and no symbolic link, pipe or device."""
    return os.path.lexists(path) and stat.S_ISREG(path.lstat().st_mode)


def _is_private(path: Path) -> bool:
    """Tell whether this is a file that has no other name."""
    return _is_file(path) and path.lstat().st_nlink == 1


def _cleared(path: Path) -> Path:
    """Return the path, after removing any link there. What the link leads to stays as it is."""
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
    """Keep the folder for this process alone. The system lifts the lock however it ends."""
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
            folder = Folder(path, tell)
            folder.settle()
            yield folder
        finally:
            lock.release()
    except ConnectionError:  # a lost cluster is no fault of the folder
        raise
    except OSError as error:
        raise cannot_write(path, error) from error


def require_one_run(path: Path) -> None:
    """Before a folder is read, wait for files that are moving, or undo a move that was cut off."""
    if os.path.exists(path / _OWN / _MOVING):
        with locked(path):
            pass
