"""Saves a conflict, and checks that a saved one goes with its run."""

from codemr_lang.data.codec import Saved, encode
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.question import Saving
from codemr_lang.results.results import Results


def _open(results: Results, run: Saved) -> Conflict | None:
    if not (saved := run.get("conflict")):
        return None
    if results.designs:
        raise saved.unlike("null")
    for part in saved["parts"].entries():
        part["line"].whole(1)
    for repair in saved["repairs"].entries():
        repair["text"].matching(r"\w[^\t\n]*", "a sentence")
    return saved.read(Conflict, as_is=("file", "source"))


SAVING = Saving(lambda results: {"conflict": encode(results.conflict)}, _open)
