"""All that a model is made from: its text, its data files and any overrides."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from codemr_lang import size_limits
from codemr_lang.data.codec import Saved
from codemr_lang.data.files import ZIP, DataFile
from codemr_lang.data.query import Word
from codemr_lang.diagnostics import Source, Span, fault, misuse
from codemr_lang.model.model import Kept
from codemr_lang.phrases import suggestion
from codemr_lang.syntax.text import decode, normal, plain_lines

SAVE_AS_TEXT = "Save the model as plain text, with the ending .msn."


@dataclass
class Sources:
    """Data files are kept as read, so that a saved run no longer needs `folder`."""

    source: Source
    folder: Path | None = None
    overrides: tuple[str, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    kept: Kept | None = None
    durations: bool = True
    """Off for a saved run whose labels have a duration of 30 hours as a date in 1900."""
    confined: bool = False
    """Whether `read` must stay inside `folder`, as in the studio."""
    parsed: dict[str, DataFile] = field(default_factory=dict, init=False, compare=False, repr=False)
    """Kept only while the model is built."""

    @classmethod
    def open(cls, path: Path, overrides: tuple[str, ...] = ()) -> Sources:
        if not os.path.exists(path):
            hint = _nearby(path, "`msn new NAME` writes a model to start from.")
            raise misuse(f"There is no model file `{path}`.", hint)
        if path.is_dir():
            raise misuse(f"`{path}` is a folder.", "Give the path of a .msn file.")
        start = Span(Source(str(path), ""), 0, 0)
        try:
            text, _ = decode(read_bytes(path, size_limits.MODEL_BYTES, start))
        except ValueError:
            raise fault(start, "This is not a text file.", SAVE_AS_TEXT) from None
        return cls(Source(str(path), text), path.absolute().parent, overrides)

    @classmethod
    def of_text(cls, text: str, folder: Path, overrides: tuple[str, ...] = ()) -> Sources:
        if len(text) > size_limits.MODEL_BYTES:
            raise fault(
                None,
                f"This model is larger than the limit of {size_limits.MODEL_BYTES // 10**6} MB.",
            )
        return cls(Source("model", plain_lines(text)), folder.absolute(), overrides)

    def file(self, path: Word) -> DataFile:
        if path.text not in self.parsed:
            self.parsed[path.text] = DataFile(self.data(*path), path, self.durations)
        return self.parsed[path.text]

    def data(self, name: str, span: Span) -> bytes:
        if name not in self.files:
            if self.folder is None:
                raise fault(span, f"The data file `{name}` was not saved with this run.")
            written = name.replace("\\", "/")
            forms = [self.folder / n for n in (written, unicodedata.normalize("NFD", written))]
            if self.confined and not all(is_inside(form, self.folder) for form in forms):
                hint = "The studio reads only its own folder. Put a copy of the file there."
                raise fault(span, f"`{name}` lies outside the studio's folder.", hint)
            path = next(filter(os.path.isfile, forms), None)
            if path is None:
                hint = _nearby(forms[0], "A path starts from the folder of the model file.")
                raise fault(span, f"There is no data file `{name}`.", hint)
            self.files[name] = read_bytes(path, size_limits.DATA_BYTES, span)
        return self.files[name]

    def as_json(self) -> dict[str, Any]:
        has_workbook = any(data.startswith(ZIP) for data in self.files.values())
        return {
            "name": Path(self.source.name).name,
            "text": self.source.text,
            "overrides": list(self.overrides),
            "files": {name: base64.b64encode(data).decode() for name, data in self.files.items()},
            **({"kept": self.kept._asdict()} if self.kept else {}),
            **({"durations": True} if has_workbook and self.durations else {}),
        }

    @classmethod
    def from_json(cls, value: Any) -> Sources:
        """Return the sources that a run saved, or raise `Damage`."""
        saved = Saved(value)
        file = saved.read(_ModelFile, as_is=("name", "text", "overrides", "files"))
        if kept := saved.get("kept"):
            kept["names"].entries(least=1)
        # The name may become the title, so it is cleaned as a title is.
        name = file.name if file.name.isprintable() else normal(file.name)
        durations = "durations" in value or not any(f.startswith(ZIP) for f in file.files.values())
        source = Source(name, plain_lines(file.text))
        held = kept.read_tuple(Kept) if kept else None
        return cls(source, None, file.overrides, file.files, held, durations)

    def fingerprint(self) -> str:
        return fingerprint(self.as_json())


def fingerprint(saved: object) -> str:
    return hashlib.sha256(json.dumps(saved, sort_keys=True).encode()).hexdigest()


@dataclass
class _ModelFile:
    name: str
    text: str
    overrides: tuple[str, ...]
    files: dict[str, bytes]


def is_inside(path: Path, folder: Path) -> bool:
    """Tell whether a path stays in a folder, both as it is written and by its symbolic links."""
    try:
        # As written first, since Windows would call another machine to follow its links.
        return all(
            Path(follow(path)).is_relative_to(follow(folder))
            for follow in (os.path.abspath, os.path.realpath)
        )
    except (OSError, ValueError):
        return False


def read_bytes(path: Path, most: int, span: Span) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > most else file.read(most + 1)
    except OSError as error:
        hint = "Check that you may read it and that no other program has it locked."
        raise fault(span, f"`{path.name}` cannot be read: {error.strerror}.", hint) from None
    if max(size, len(data)) > most:
        hint = "Keep large tables in data files, with only the rows that the model needs."
        raise fault(span, f"`{path.name}` is larger than the limit of {most // 10**6} MB.", hint)
    return data


def _nearby(path: Path, otherwise: str) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent), otherwise)
    except (OSError, ValueError):
        return otherwise
