"""Diagnostics as an editor shows them: each placed in the model's own text, by offsets."""

from typing import NamedTuple

from codemr_lang import size_limits
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span

NOT_FORMATTED = "The file is not formatted. "
TOO_LONG = f"A model file has at most {size_limits.MODEL_BYTES // 10**6} MB."

Passage = tuple[int, int, str]
"""A start, an end, and the note on that passage or the text to put in its place."""


class Fault(NamedTuple):
    """An error or a warning. If a plain rewrite mends it, `fix` names that and `edits` make it."""

    start: int
    end: int
    severity: str
    message: str
    hint: str = ""
    related: tuple[Passage, ...] = ()
    fix: str = ""
    edits: tuple[Passage, ...] = ()


def placed(diagnostic: Diagnostic, source: Source) -> Fault:
    """Place a diagnostic in the model. One in a data file is shown where that file is read."""
    span, message, fix = diagnostic.span, diagnostic.message, diagnostic.fix
    related = [(place, note) for place, note in diagnostic.related if place.source is source]
    if span and span.source is not source:
        message = f"{span.source.name}: {message}"
        span = related.pop(0)[0] if related else None
    span = span or Span(source, 0, 0)
    notes = tuple((place.start, place.end, note) for place, note in related)
    fault = Fault(span.start, span.end, diagnostic.severity, message, diagnostic.hint, notes)
    if fix and all(edit.span.source is source for edit in fix.edits):
        in_order = sorted(fix.edits, key=lambda edit: (edit.span.start, edit.span.end))
        edits = ((edit.span.start, edit.span.end, edit.text) for edit in in_order)
        return fault._replace(fix=fix.title, edits=tuple(edits))
    return fault


def refusal(error: ModelError) -> str:
    """Say in one line which fault stands in the way of formatting or renaming."""
    first = error.diagnostics[0]
    place = f"Line {first.span.line}: " if first.span else ""
    return f"{place}{first.message} {first.hint}".strip()
