"""The process that checks texts for an editor, one after another, until its input closes.

For each text it writes three answers, the most urgent first: the faults, the word formulation,
and the values for hover. `checks.py` is the other end.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from codemr_lang import size_limits
from codemr_lang.api import Study
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, ModelError, warning
from codemr_lang.editor.faults import TOO_LONG, placed
from codemr_lang.editor.values import values
from codemr_lang.reporting.formulation.words import formulation

_MOST = 200


def _study(sources: Sources) -> tuple[Study | None, list[Diagnostic]]:
    if len(sources.source.text) > size_limits.MODEL_BYTES:
        return None, [warning(None, TOO_LONG)]
    try:
        study = Study(sources)
    except ModelError as error:
        return None, error.diagnostics
    return study, study.warnings


def _answers(sources: Sources, explain: bool) -> Iterator[object]:
    study, diagnostics = _study(sources)
    worst_first = sorted(diagnostics, key=lambda d: d.severity)
    yield [placed(diagnostic, sources.source) for diagnostic in worst_first[:_MOST]]
    yield formulation(study.model, study.program, sources.source) if study and explain else None
    try:
        yield values(sources)
    except ModelError:
        yield None


def _listen(pipe: BinaryIO, asked: SimpleQueue[tuple[Sources, bool]]) -> None:
    """Pass on each request. End the process with the editor, even in the middle of a check."""
    try:
        while True:
            asked.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is meant for the studio
    if sys.platform != "win32":
        os.nice(5)  # the editor and the server come first
    # On Windows, a thread that waits on standard input itself would block the loading of libraries.
    pipe, out = os.fdopen(os.dup(0), "rb"), sys.stdout.buffer
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdout = sys.stderr
    asked: SimpleQueue[tuple[Sources, bool]] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, asked), daemon=True).start()

    def tell(answer: object) -> None:
        pickle.dump(answer, out)
        out.flush()

    with suppress(BrokenPipeError):
        tell("ready")
        while True:
            for answer in _answers(*asked.get()):
                tell(answer)


if __name__ == "__main__":
    main()
