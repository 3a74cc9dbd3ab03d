"""One record of a fault, for the terminal, JSON and editors alike."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, Literal, NamedTuple

from codemr_lang.phrases import nearest, suggestion

_SHOWN_WIDTH = 72


@dataclass(frozen=True)
class Source:
    """A model's or a file's text, with `\\n` line ends, and the name that messages give it."""

    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def position(self, offset: int) -> tuple[int, int]:
        """Return the line and the column of an offset, both counted from 1."""
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1

    def offset(self, line: int, column: int) -> int:
        return self._starts[min(line, len(self._starts)) - 1] + column - 1


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    def to(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end)

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"

    def excerpt(self) -> list[str]:
        """Return the source line, cut to fit a terminal, and a line that marks the place."""
        from rich.cells import cell_len

        line, column = self.source.position(self.start)
        text = self.source.lines[line - 1]
        start = column - 1
        if len(text) > _SHOWN_WIDTH and start > _SHOWN_WIDTH - 24:
            text, start = "..." + text[start - 30 :], 33
        if len(text) > _SHOWN_WIDTH:
            text = text[: _SHOWN_WIDTH - 3] + "..."
        text = "".join(c if c.isprintable() else " " for c in text)
        if not text.strip():
            return []
        marks = "^" * max(1, cell_len(text[start : start + self.end - self.start]))
        return [f"{line:>4} | {text}".rstrip(), f"{'':>4} | {' ' * cell_len(text[:start])}{marks}"]

    def as_json(self) -> dict[str, Any]:
        line, column = self.source.position(self.start)
        end_line, end_column = self.source.position(self.end)
        return {
            "file": self.source.name,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
        }


class Edit(NamedTuple):
    """New text for a span. An empty span inserts, and an empty text deletes."""

    span: Span
    text: str


class Fix(NamedTuple):
    """A rewrite that mends a fault. Its edits are in one source, and do not overlap."""

    title: str
    edits: tuple[Edit, ...]

    def apply(self, text: str) -> str:
        """Return the text in which the fault was found, with the edits made."""
        for span, new in sorted(self.edits, key=lambda edit: edit.span[1:], reverse=True):
            text = text[: span.start] + new + text[span.end :]
        return text

    def as_json(self) -> dict[str, Any]:
        edits = [{**span.as_json(), "text": text} for span, text in self.edits]
        return {"title": self.title, "edits": edits}


def rewrite(span: Span, text: str) -> Fix:
    """Return the fix that puts this text in the place of the span."""
    title = f"Write `{' '.join(text.split())}`" if text.strip() else f"Remove `{span.text.strip()}`"
    return Fix(title, (Edit(span, text),))


@dataclass(frozen=True)
class Diagnostic:
    span: Span | None
    message: str
    hint: str = ""
    severity: Literal["error", "warning"] = "error"
    related: tuple[tuple[Span, str], ...] = ()
    fix: Fix | None = None

    def __str__(self) -> str:
        return self.text(80)

    def text(self, width: int) -> str:
        place = f"{self.span}: " if self.span else ""
        lines = [_wrapped(f"{place}{self.severity}:", self.message, width)]
        if self.span:
            lines += self.span.excerpt()
        for span, note in self.related:
            lines += [f"{span}: {note}", *span.excerpt()]
        if self.hint:
            lines.append(_wrapped("hint:", self.hint, width))
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        nowhere = dict.fromkeys(("file", "line", "column", "end_line", "end_column"))
        return {
            "severity": self.severity,
            **(self.span.as_json() if self.span else nowhere),
            "message": self.message,
            "hint": self.hint,
            "related": [{**span.as_json(), "message": note} for span, note in self.related],
            "fix": self.fix and self.fix.as_json(),
        }


def _wrapped(start: str, text: str, width: int) -> str:
    """Wrap a message. Its start stays whole, so that a terminal can link it; so does `code`."""
    lines = [start]
    for word in re.findall(r"(?:`[^`]{,60}`|\S)+", text):
        if len(lines[-1]) + len(word) >= width:
            lines.append(" ")
        lines[-1] += f" {word}"
    return "\n".join(lines)


class ModelError(Exception):
    """Faults in a model or its data."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class UsageError(ModelError):
    """A fault in what was asked of a model, such as an option or a folder."""


def fault(
    span: Span | None, message: str, hint: str = "", *related: tuple[Span, str]
) -> ModelError:
    return ModelError([Diagnostic(span, message, hint, related=related)])


def misspelled(
    span: Span, message: str, choices: Iterable[object], otherwise: str = ""
) -> Diagnostic:
    """Return the error for an unknown word. If a choice is spelled nearly like it, offer that."""
    meant = nearest(span.text, choices)
    if meant is None:
        return Diagnostic(span, message, otherwise)
    return Diagnostic(span, message, suggestion(meant, [meant]), fix=rewrite(span, meant))


def misuse(message: str, hint: str = "") -> UsageError:
    return UsageError([Diagnostic(None, message, hint)])


def warning(span: Span | None, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(span, message, hint, "warning")


def in_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Return each diagnostic once, in the order of the text."""
    return sorted(
        dict.fromkeys(diagnostics),
        key=lambda d: (d.span.source.name, d.span.start) if d.span else ("", 0),
    )
