"""The studio's folder. Every file that it reads or writes is named through here."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from codemr_lang.data.sources import Sources, is_inside, read_bytes
from codemr_lang.diagnostics import ModelError, Source, Span, misuse

_NOT_IN_A_NAME = re.compile(r'[\\/:*?"<>|]|^ |[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
_LONGEST_NAME = 200  # bytes


def numbered(name: str) -> Iterator[str]:
    """Yield a name, and then those to try if it is taken: a.msn, a-2.msn and so on."""
    yield name
    yield from (f"{Path(name).stem}-{n}{Path(name).suffix}" for n in count(2))


class Folder:
    """The folder in which the studio was started. No name or link may lead out of it."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.writing = threading.Lock()
        """Held from comparing a file to replacing it."""

    def path(self, name: str) -> Path:
        """Return the place of a file that lies directly in the folder, or refuse its name."""
        plain = name.isprintable() and not _NOT_IN_A_NAME.search(name)
        if not (plain and 0 < len(name.encode()) <= _LONGEST_NAME):
            hint = "Use a short name of letters, digits, spaces, `-` and `_`, without a folder."
            raise misuse(f"`{name}` cannot be the name of a file here.", hint)
        return self.inside(self.root / name)

    def inside(self, path: Path) -> Path:
        if not is_inside(path, self.root):
            hint = "The studio uses only its own folder. Put a copy there instead of the link."
            raise misuse(f"`{path.name}` is a link that leads out of the studio's folder.", hint)
        return path

    def run(self, name: str) -> Path:
        """Return the folder of a run, unless it leads out of this one or has a link in it."""
        path = self.path(name)
        for within, folders, files in os.walk(path):
            for entry in (*folders, *files):
                if (found := Path(within, entry)).is_symlink():
                    message = (
                        f"`{name}` holds a link, `{found.name}`, which the studio never follows."
                    )
                    raise misuse(message, "Remove the link, and try again.")
        return path

    def names(self, *endings: str) -> list[str]:
        """List the files with these endings that the studio may open."""
        found = []
        for name in sorted(os.listdir(self.root), key=str.casefold):
            with suppress(ModelError):
                if name.lower().endswith(endings) and self.path(name).is_file():
                    found.append(name)
        return found

    def has(self, name: str) -> bool:
        return os.path.lexists(self.root / name)

    def read(self, name: str, most: int) -> bytes | None:
        """Return what a file holds, or None if there is none."""
        if not (path := self.path(name)).exists():
            return None
        if not path.is_file():
            raise misuse(f"`{name}` is not a file.", "Choose another name.")
        return read_bytes(path, most, Span(Source(name, ""), 0, 0))

    def add_copy(self, name: str, data: bytes) -> str:
        """Write a file under the first free name that is like this one, and return that name."""
        self.add(free := next(n for n in numbered(name) if not self.has(n)), data)
        return free

    def sources(self, name: str, text: str) -> Sources:
        """Return the sources of an editor's text, whose `read` cannot leave the folder."""
        plain = Sources.of_text(text, self.root).source.text
        return Sources(Source(name, plain), self.root, confined=True)

    def add(self, name: str, data: bytes) -> None:
        """Write a new file. Raise `FileExistsError` if the name is taken."""
        with self.path(name).open("xb") as file:
            file.write(data)
