"""What the studio's editor asks about its text, answered by the language server's own modules.

Each request brings the name and the whole text, with `\\n` line ends. Offsets count UTF-16 units,
as the browser does.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any

from codemr_lang.diagnostics import ModelError, Source, misuse
from codemr_lang.editor import completion
from codemr_lang.editor.checks import Check, Checker
from codemr_lang.editor.faults import NOT_FORMATTED, Fault, refusal
from codemr_lang.editor.hover import paragraphs
from codemr_lang.editor.index import Index
from codemr_lang.editor.lexer import MsnLexer
from codemr_lang.editor.positions import EditorText
from codemr_lang.editor.typesetting import typeset
from codemr_lang.reporting.formulation.items import Block, Heading, Item
from codemr_lang.studio.studio import Request, Studio, part
from codemr_lang.syntax.formatter import formatted

_LONGEST = 300_000  # characters. A longer text is only checked, as that takes another process
_MOST_BLOCKS = 1_500
_PATIENCE = 0.3  # seconds for which completion waits for a parse, and hover for the values
_COLOURS = {
    "Token.Keyword.Namespace": "h",
    "Token.Keyword": "k",
    "Token.Name": "n",
    "Token.Name.Builtin": "f",
    "Token.Name.Function": "f",
    "Token.Literal.Number": "d",
    "Token.Literal.String": "s",
    "Token.Comment.Single": "c",
}


class Language:
    """What is kept of the editor's text between requests: its check and its index."""

    def __init__(self) -> None:
        self.checker = Checker(explain=True)
        self._index: Index | None = None
        self._parsing: asyncio.Task[None] | None = None

    async def close(self) -> None:
        self.checker.close()

    def check_of(self, source: Source) -> Check | None:
        check = self.checker.latest
        return check if check and check.sources.source.text == source.text else None

    async def index(self, source: Source, patience: float | None = None) -> Index:
        """Return the index of a text, or that of an earlier one once the patience has run out."""
        while not self._index or self._index.source != source:
            if not self._parsing or self._parsing.done():
                self._parsing = asyncio.create_task(self._parse(source))
            try:
                seconds = patience if self._index else None
                await asyncio.wait_for(asyncio.shield(self._parsing), seconds)
            except TimeoutError:
                break
        assert self._index
        return self._index

    async def _parse(self, source: Source) -> None:
        self._index = await asyncio.to_thread(Index, source)


def _source(request: Request) -> Source:
    return EditorText(part(request, "name", str), part(request, "text", str), "utf-16").source


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _offset(request: Request) -> int:
    """Return the offset of a request in characters."""
    before = part(request, "text", str).encode("utf-16-le", "surrogatepass")[
        : 2 * part(request, "offset", int)
    ]
    return len(before.decode("utf-16-le", "surrogatepass"))


async def colours(studio: Studio, request: Request) -> str:
    """Return a letter of `_COLOURS`, or a space, for each unit of the text."""
    text = _source(request).text
    if len(text) > _LONGEST:
        return " " * _units(text)
    tokens = await asyncio.to_thread(list, MsnLexer().get_tokens_unprocessed(text))
    return "".join(_COLOURS.get(str(kind), " ") * _units(token) for _, kind, token in tokens)


async def faults(studio: Studio, request: Request) -> list[dict[str, Any]] | None:
    """Check the text. The answer is None if a newer text came before the check was done."""
    source = _source(request)
    # The folder would drop a byte order mark from the text, and so move each offset.
    sources = replace(studio.folder.sources(source.name, ""), source=source)
    found = await asyncio.wrap_future(studio.state(Language).checker.check(sources).faults)
    return None if found is None else [_fault(fault, source.text) for fault in found]


def _fault(fault: Fault, text: str) -> dict[str, Any]:
    def passage(start: int, end: int, words: str) -> dict[str, Any]:
        return {"start": _units(text[:start]), "end": _units(text[:end]), "text": words}

    return {
        **passage(fault.start, fault.end, fault.message),
        "severity": fault.severity,
        "hint": fault.hint,
        "related": [passage(*note) for note in fault.related],
        "fix": fault.fix,
        "edits": [passage(*edit) for edit in fault.edits],
    }


async def formulation(studio: Studio, request: Request) -> list[dict[str, Any]] | None:
    """Return the word formulation of the text that was checked last, if it has no errors."""
    check = studio.state(Language).check_of(_source(request))
    blocks = await asyncio.wrap_future(check.formulation) if check else None
    return await asyncio.to_thread(_blocks, blocks) if blocks else None


def _blocks(blocks: list[Block]) -> list[dict[str, Any]]:
    if len(blocks) > _MOST_BLOCKS:
        blocks = [*blocks[:_MOST_BLOCKS], Item("The rest is left out. msn explain gives it all.")]
    return [
        {"text": block.text, "depth": block.depth}
        if isinstance(block, Heading)
        else {
            "text": block.text,
            "formulas": [{"plain": f.plain, "parts": typeset(f.latex)} for f in block.formulas],
        }
        for block in blocks
    ]


async def hover(studio: Studio, request: Request) -> list[dict[str, str]]:
    """Return the paragraphs that describe the name at an offset."""
    language, source = studio.state(Language), _source(request)
    if len(source.text) > _LONGEST:
        return []
    index = await language.index(source)
    if not (mention := index.at(_offset(request))):
        return []
    values = None
    if check := language.check_of(source):
        with suppress(TimeoutError):
            values = await asyncio.wait_for(asyncio.wrap_future(check.values), _PATIENCE)
    about = paragraphs(index, mention.target, (values or {}).get(mention.target.name, []))
    return [{"text": "\n".join(lines), "language": kind} for lines, kind in about]


async def completions(studio: Studio, request: Request) -> list[dict[str, str]]:
    """Return the words that may stand at an offset."""
    source = _source(request)
    if len(source.text) > _LONGEST:
        return []
    index = await studio.state(Language).index(source, _PATIENCE)
    offered = await asyncio.to_thread(completion.completions, index, source.text, _offset(request))
    return [
        {"word": item.label, "about": str(item.documentation or item.detail or "")}
        for item in offered
    ]


def format_text(studio: Studio, request: Request) -> str:
    """Return the text as `msn fmt` lays it out."""
    source = _source(request)
    if len(source.text) > _LONGEST:
        raise misuse(f"{NOT_FORMATTED}It is too long for the studio.", "Use `msn fmt`.")
    try:
        return formatted(source)
    except ModelError as error:
        raise misuse(NOT_FORMATTED + refusal(error)) from None
