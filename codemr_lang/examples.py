"""The shipped examples, and copying one with its data files."""

import os
import re
from pathlib import Path

from codemr_lang.diagnostics import misuse
from codemr_lang.resources import EXAMPLES

_STARTER = "first"
_DATA = re.compile(r'"([\w-]+\.(?:csv|xlsx))"')
_TITLE = re.compile(r'^Model "(.*)"', re.MULTILINE)


def titles() -> dict[str, str]:
    return {
        path.stem: _TITLE.findall(path.read_text(encoding="utf-8"))[0]
        for path in sorted(EXAMPLES.glob("*.msn"))
    }


def text_of(example: str) -> str:
    return (EXAMPLES / f"{example}.msn").read_text(encoding="utf-8")


def data_of(example: str) -> dict[str, bytes]:
    """Return the data files that an example reads, by their names."""
    return {name: (EXAMPLES / name).read_bytes() for name in _DATA.findall(text_of(example))}


def write(name: Path) -> list[Path]:
    """Copy an example and its data, and return the files, the model first. None is replaced."""
    if not name.name:
        raise misuse("A model needs a name.", "Try `msn new mymodel`.")
    model = name if name.suffix == ".msn" else name.with_name(f"{name.name}.msn")
    example = model.stem if model.stem in titles() else _STARTER
    text = text_of(example)
    if example != model.stem:
        title = re.sub('["“”]', "", model.stem)
        text = _TITLE.sub(lambda _: f'Model "{title}"', text)
    files = {model: text.encode()}
    files |= {model.with_name(file): data for file, data in data_of(example).items()}
    for path in filter(os.path.lexists, files):
        raise misuse(f"`{path}` is already there.", "Move it away, or choose another name.")
    model.parent.mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        path.write_bytes(data)
    return list(files)
