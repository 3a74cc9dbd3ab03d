"""The studio's folder. Every file that it reads or writes is named through here."""

import re
from dataclasses import dataclass
from pathlib import Path

from codemr_lang.data.sources import Sources, is_inside
from codemr_lang.diagnostics import Source, misuse

_NOT_IN_A_NAME = re.compile(r'[\\/:*?"<>|]|^[-. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
_LONGEST_NAME = 200  # bytes


@dataclass(frozen=True)
class Folder:
    root: Path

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

    def sources(self, name: str, text: str) -> Sources:
        """Return the sources of an editor's text, whose `read` cannot leave the folder."""
        plain = Sources.of_text(text, self.root).source.text
        return Sources(Source(name, plain), self.root, confined=True)

    def add(self, name: str, data: bytes) -> None:
        """Write a new file. Raise `FileExistsError` if the name is taken."""
        with self.path(name).open("xb") as file:
            file.write(data)
