"""Results go to standard output; progress and messages to standard error."""

from __future__ import annotations

import codecs
import errno
import io
import json
import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from codemr_lang.diagnostics import Diagnostic
from codemr_lang.phrases import counted
from codemr_lang.shell import quoted

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer
    from rich.console import Console

    from codemr_lang.reporting.document import Block
    from codemr_lang.solving.workers.crew import Progress

_MOST_SHOWN = 20
_TWO_SCREENS = 100  # lines
_PLAIN = {
    "⁻": "-",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "×": "*",
    "·": "*",
    "→": "->",
}
_PLAIN |= {"“": '"', "”": '"', "’": "'", "∈": "in", "∪": "union", "∩": "intersect"}


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _PLAIN.get(sign) or bare or "?", error.start + 1


class _Pipe(io.FileIO):
    """An output that lets the command finish its work after its reader has left, as `head` does."""

    def write(self, data: ReadableBuffer, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives either
                raise
            return memoryview(data).nbytes


def _tolerant(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="transliterate")
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    eager = stream.line_buffering or stream.write_through
    # Windows would choose its code page, which has the letters of one region only.
    encoding = os.environ.get("PYTHONIOENCODING", "").partition(":")[0] or "utf-8"
    return io.TextIOWrapper(pipe, encoding, "transliterate", line_buffering=eager)


def tolerate_any_console() -> None:
    codecs.register_error("transliterate", _transliterate)
    sys.stdout, sys.stderr = _tolerant(sys.stdout), _tolerant(sys.stderr)


def _console(stream: TextIO, terminal: bool | None = None) -> Console:
    from codemr_lang.reporting.terminal import Terminal

    plain = bool(os.environ.get("NO_COLOR"))
    console = Terminal(
        file=stream,
        force_terminal=terminal,
        markup=False,
        highlight=False,
        emoji=False,
        color_system=None if plain else "auto",
    )
    console.width = min(console.width, 120) if stream.isatty() or "COLUMNS" in os.environ else 80
    return console


def out() -> Console:
    return _console(sys.stdout)


@cache
def err() -> Console:
    """Return the console for messages. It has a copy of the stream, since SCIP silences that."""
    if not sys.stderr.isatty():
        return _console(sys.stderr)
    copy = os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="transliterate")
    # Windows' older console prints escape codes as text, and rich sends them to any copy.
    console = _console(copy)
    return _console(copy, terminal=False) if console.legacy_windows else console


def show(blocks: Iterable[Block], run: Path | None = None) -> None:
    """Print a report. Its commands name `run` as their folder."""
    from codemr_lang.reporting.terminal import render

    render(out(), blocks, quoted(run or "RUN"))


def fits(blocks: Iterable[Block]) -> bool:
    """Tell whether a report takes two screens at most."""
    from codemr_lang.reporting.terminal import render

    with (console := out()).capture() as trial:
        render(console, blocks)
    return trial.get().count("\n") <= _TWO_SCREENS


def tell(message: str) -> None:
    err().print(message, soft_wrap=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def print_file(text: str) -> None:
    """Print text that is meant for a file, in UTF-8 whatever the console's encoding."""
    if sys.stdout.isatty():
        from codemr_lang.reporting.terminal import harmless

        print(harmless(text), end="")
    else:
        sys.stdout.buffer.write(text.encode())


def print_diagnostics(diagnostics: Sequence[Diagnostic]) -> None:
    """Print the first few diagnostics. Warnings never crowd out an error."""
    if not diagnostics:
        return
    from rich.text import Text

    console = err()
    kept = set(sorted(diagnostics, key=lambda d: d.severity != "error")[:_MOST_SHOWN])
    for diagnostic in (d for d in diagnostics if d in kept):
        colour = "red" if diagnostic.severity == "error" else "yellow"
        text = Text(diagnostic.text(console.width))
        text.highlight_regex(rf"\A.*?{diagnostic.severity}:|(?m:(?<=\| ) *\^+$)", f"bold {colour}")
        text.highlight_regex(r"(?m)^hint:", "bold cyan")
        console.print(text, soft_wrap=True, end="\n\n")
    if len(diagnostics) > len(kept):
        more = counted(len(diagnostics) - len(kept), "more message")
        tell(f"{more}; `msn check --json` lists all.")


@contextmanager
def progress(resumable: bool) -> Iterator[Progress]:
    from codemr_lang.cli import display
    from codemr_lang.solving.workers.activity import Activity

    activity = Activity()
    moving = sys.stderr.isatty() and err().is_terminal
    try:
        with display.bar(activity, err()) if moving else display.lines(activity):
            yield activity
    except KeyboardInterrupt:
        if resumable:
            tell("Interrupted. What was solved is kept: the same command goes on from there.")
        raise
