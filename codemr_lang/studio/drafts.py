"""Unsaved text. It is kept in the folder, as the browser's own store is lost with the port."""

from contextlib import suppress
from pathlib import Path

import msgspec

from codemr_lang.data.rewriting import replace_whole
from codemr_lang.studio.folder import Folder

_OWN = ".msn-studio"


class Draft(msgspec.Struct):
    text: str
    version: str | None
    """That of the file which the text started from, if any."""


class Drafts:
    """The drafts of a folder's models, and the name of the model that was last open."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def names(self) -> list[str]:
        return [path.stem for path in self._folder.path(_OWN).glob("*.draft")]

    def get(self, name: str) -> Draft | None:
        if (path := self._path(f"{name}.draft")).is_file():
            with suppress(msgspec.DecodeError, UnicodeDecodeError):
                return msgspec.json.decode(path.read_bytes(), type=Draft)
        return None

    def keep(self, name: str, draft: Draft) -> None:
        self._write(f"{name}.draft", msgspec.json.encode(draft))

    def drop(self, name: str) -> None:
        self._path(f"{name}.draft").unlink(missing_ok=True)

    def last(self) -> str | None:
        return self.noted("last")

    def note_last(self, name: str) -> None:
        self.note("last", name)

    def noted(self, topic: str) -> str | None:
        path = self._path(topic)
        return path.read_text("utf-8", "replace") if path.is_file() else None

    def note(self, topic: str, text: str) -> None:
        """Keep a text for the next start, if the folder can be written."""
        with suppress(OSError):
            self._write(topic, text.encode())

    def _path(self, name: str) -> Path:
        return self._folder.inside(self._folder.path(_OWN) / name)

    def _write(self, name: str, data: bytes) -> None:
        (path := self._path(name)).parent.mkdir(exist_ok=True)
        replace_whole(path, data)
