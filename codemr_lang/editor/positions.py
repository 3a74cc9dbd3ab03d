"""Converts between an editor's lines and columns and the offsets that the parser uses."""

import re
from bisect import bisect_right
from itertools import accumulate

from lsprotocol import types as lsp

from codemr_lang.diagnostics import Source, Span

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class EditorText:
    """The text of an open file. `encoding` is what the editor counts columns in."""

    def __init__(self, name: str, written: str, encoding: str) -> None:
        self._shown = Source(name, re.sub("\r\n?", "\n", written))
        # These end a line for msn but not for an editor. Swapping them moves no offset.
        self.source = Source(name, re.sub("[\x85\u2028\u2029]", "\n", self._shown.text))
        self.line_end = "\r\n" if "\r\n" in written else "\n"
        self._codec, self._unit = _UNITS[encoding]

    def _width(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def offset(self, position: lsp.Position) -> int:
        if position.line >= len(self._shown.lines):
            return len(self._shown.text)
        widths = accumulate(map(self._width, self._shown.lines[position.line]))
        column = bisect_right(list(widths), position.character)
        return self._shown.offset(position.line + 1, column + 1)

    def position(self, offset: int) -> lsp.Position:
        line, column = self._shown.position(offset)
        return lsp.Position(line - 1, self._width(self._shown.lines[line - 1][: column - 1]))

    def between(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))

    def edit(self, start: int, end: int, new: str) -> lsp.TextEdit:
        return lsp.TextEdit(self.between(start, end), new.replace("\n", self.line_end))

    def range(self, span: Span) -> lsp.Range:
        return self.between(span.start, span.end)
