"""What a button may ask to have solved. The browser gives these fields, and never a command."""

from hashlib import sha256
from typing import Literal

from msgspec import Struct

from codemr_lang.diagnostics import misuse
from codemr_lang.studio.folder import Folder


class Solve(Struct, tag="run", tag_field="command"):
    """Run the editor's text."""

    name: str
    text: str


class FollowUp(Struct, tag="follow", tag_field="command", forbid_unknown_fields=True):
    """Go on from the saved `run`, if that is still the one with this `stamp`."""

    question: Literal["explore", "front", "futures", "show", "stress"]
    run: str
    stamp: str
    design: int | str | None = None
    future: str | None = None
    sites: bool = False
    limits: tuple[str, ...] = ()


Order = Solve | FollowUp


def stamp_of(folder: Folder, run: str) -> str:
    """Return a word that changes whenever this run's results are replaced."""
    path = folder.run(run) / "results.json"
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def require_same(folder: Folder, run: str, stamp: str) -> None:
    if not stamp or stamp_of(folder, run) != stamp:
        raise misuse(f"`{run}` no longer holds the run that this page shows.", "Press Run again.")
