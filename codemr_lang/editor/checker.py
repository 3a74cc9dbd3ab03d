"""The whole check of one text, in a process of its own that the next keystroke can end.

It reads one JSON object. It writes a line of diagnostics, then a line of values for hover.
"""

import json
import os
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

from codemr_lang import size_limits
from codemr_lang.api import Study
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, warning
from codemr_lang.editor.values import values

_MOST = 200


def _diagnostics(sources: Sources) -> list[Diagnostic]:
    if len(sources.source.text) > size_limits.MODEL_BYTES:
        return [warning(None, f"A model file has at most {size_limits.MODEL_BYTES // 10**6} MB.")]
    try:
        return Study(sources).warnings
    except ModelError as error:
        return error.diagnostics


def _placed(diagnostic: Diagnostic, source: Source) -> dict[str, Any]:
    """Place a diagnostic in the model. One in a data file is shown where that file is read."""
    span, message = diagnostic.span, diagnostic.message
    related = [(place, note) for place, note in diagnostic.related if place.source is source]
    if span and span.source is not source:
        message = f"{span.source.name}: {message}"
        span = related.pop(0)[0] if related else None
    span = span or Span(source, 0, 0)
    return {
        "start": span.start,
        "end": span.end,
        "severity": diagnostic.severity,
        "message": f"{message}\n{diagnostic.hint}".strip(),
        "related": [(place.start, place.end, note) for place, note in related],
    }


def _answers(sources: Sources) -> Iterable[object]:
    worst_first = sorted(_diagnostics(sources), key=lambda d: d.severity)
    yield [_placed(diagnostic, sources.source) for diagnostic in worst_first[:_MOST]]
    with suppress(ModelError):
        yield values(sources)


def main() -> None:
    if sys.platform != "win32":
        os.nice(5)  # the editor and the server come first
    asked, out = json.load(sys.stdin), sys.stdout
    sources = Sources(Source(asked["name"], asked["text"]), Path(asked["folder"]))
    with redirect_stdout(sys.stderr):
        for answer in _answers(sources):
            print(json.dumps(answer), file=out, flush=True)


if __name__ == "__main__":
    main()
