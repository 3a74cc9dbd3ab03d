"""Open and save the models of the studio's folder, without ever losing a text."""

import hashlib
from pathlib import Path

from codemr_lang import size_limits
from codemr_lang.data.rewriting import encoded_like, replace_whole
from codemr_lang.data.sources import SAVE_AS_TEXT
from codemr_lang.diagnostics import misuse
from codemr_lang.editor.faults import TOO_LONG
from codemr_lang.resources import EXAMPLES
from codemr_lang.studio import uploads
from codemr_lang.studio.drafts import Draft, Drafts
from codemr_lang.studio.folder import numbered
from codemr_lang.studio.studio import Request, Studio, part
from codemr_lang.syntax.text import decode

_GUESSED = (
    "This file is not in UTF-8, so msn guessed its encoding: {}. "
    "Check that letters with accents look right."
)
_CHANGED = "The file has also changed on disk. When you save, you choose which to keep."


def listing(studio: Studio, request: Request) -> object:
    """List the models and the data files, and name the model to start with."""
    drafts = Drafts(studio.folder)
    saved, unsaved = studio.folder.names(".msn"), drafts.names()
    models = sorted({*saved, *unsaved}, key=str.casefold)
    last = next((name for name in (drafts.last(), *models) if name in models), None)
    return {
        "folder": str(studio.folder.root),
        "models": models,
        "unsaved": unsaved,
        "first": studio.first or last,
        "data": studio.folder.names(*uploads.DATA),
        "upload": {"endings": uploads.ENDINGS, "most": uploads.MOST, "words": uploads.TOO_LARGE},
    }


def open_model(studio: Studio, request: Request) -> object:
    """Give a model's text: its draft if it has one. `saved` is the text on disk."""
    name, drafts = _model_name(studio, request), Drafts(studio.folder)
    data, draft = _on_disk(studio, name), drafts.get(name)
    saved, guessed = None, None
    try:
        if data is not None:
            saved, guessed = decode(data)
    except ValueError:
        if not draft:
            raise misuse(f"`{name}` is not a text file.", SAVE_AS_TEXT) from None
    notices = [_GUESSED.format(guessed)] if guessed else []
    if draft and draft.text != saved:
        notices += [_CHANGED] if data is not None and draft.version != _version(data) else []
    elif saved is not None:
        draft = Draft(saved, _version(data))
    else:
        raise misuse(f"There is no model `{name}` in the studio's folder.")
    drafts.note_last(name)
    found = {"name": name, "text": draft.text, "version": draft.version, "saved": saved}
    return found | {"notice": " ".join(notices)}


def new_model(studio: Studio, request: Request) -> object:
    """Name a new text, by default the starter, so that it hides no other model."""
    wanted, drafts = _model_name(studio, request), Drafts(studio.folder)
    text = _text(request) if "text" in request else (EXAMPLES / "first.msn").read_text("utf-8")
    for name in numbered(wanted):
        if draft := drafts.get(name):
            if draft.text == text:
                return {"name": name}
        elif not studio.folder.has(name):
            return {"name": name, "text": text, "version": None, "saved": None, "notice": ""}
        elif name in studio.folder.names(".msn") and _on_disk(studio, name) == text.encode():
            return {"name": name}
    raise AssertionError("the numbers never end")


def keep_draft(studio: Studio, request: Request) -> None:
    name, drafts = _model_name(studio, request), Drafts(studio.folder)
    drafts.keep(name, Draft(_text(request), part(request, "version", str | None)))
    drafts.note_last(name)


def drop_draft(studio: Studio, request: Request) -> None:
    Drafts(studio.folder).drop(_model_name(studio, request))


def save(studio: Studio, request: Request) -> object:
    """Save a text, if the file is still the `version` that the text started from.

    Otherwise there is a conflict, until the request says which to `keep`. The other goes to a copy.
    """
    name, text, drafts = _model_name(studio, request), _text(request), Drafts(studio.folder)
    former, keep = _model_name(studio, request, "from"), part(request, "keep", str | None)
    if former != name and drafts.get(name):
        raise misuse(f"`{name}` has unsaved text of its own.", "Choose another name.")
    known = request.get("version") if former == name else None
    with studio.folder.writing:
        old, copy = _on_disk(studio, name), None
        data = encoded_like(text, old or b"")
        if old is not None and old != data and _version(old) != known:
            if keep not in ("mine", "disk"):
                return {"conflict": True}
            copy = studio.folder.add_copy(name, old if keep == "mine" else data)
        if not (copy and keep == "disk"):
            replace_whole(studio.folder.path(name).resolve(), data)
    drafts.drop(former)
    drafts.note_last(name)
    return {"name": name, "version": _version(data), "copy": copy}


def _model_name(studio: Studio, request: Request, key: str = "name") -> str:
    name: str = part(request, key, str)
    name += "" if Path(name).suffix.lower() == ".msn" else ".msn"
    studio.folder.path(name)
    return name


def _text(request: Request) -> str:
    text: str = part(request, "text", str)
    if len(data := text.encode(errors="replace")) > size_limits.MODEL_BYTES:
        raise misuse(TOO_LONG)
    return data.decode()


def _on_disk(studio: Studio, name: str) -> bytes | None:
    return studio.folder.read(name, size_limits.MODEL_BYTES)


def _version(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()
