"""One open file, and the work on it that runs beside the typing."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from lsprotocol import types as lsp
from pygls.uris import to_fs_path

from codemr_lang.data.sources import Sources
from codemr_lang.editor.checks import Checker
from codemr_lang.editor.faults import Fault
from codemr_lang.editor.index import Index
from codemr_lang.editor.positions import EditorText

_PAUSE = 0.25  # seconds without a keystroke before a check starts
_PATIENCE = 0.3  # seconds for which completion waits for a parse
_SEVERITIES = {"error": lsp.DiagnosticSeverity.Error, "warning": lsp.DiagnosticSeverity.Warning}

Publish = Callable[[lsp.PublishDiagnosticsParams], None]


class Buffer:
    """An open file: its text, and the index, the faults and the values that are found for it."""

    def __init__(self, uri: str, encoding: str, publish: Publish) -> None:
        self.uri = uri
        path = to_fs_path(uri) if uri.startswith("file:") else None
        self._path = Path(path or "model.msn").absolute()
        self._encoding = encoding
        self._publish = publish
        self._parser = ThreadPoolExecutor(1)
        self._parsed: tuple[EditorText, Index] | None = None
        self._check: asyncio.Task[None] | None = None
        self._faults: list[Fault] = []
        self.values: dict[str, list[str]] = {}

    def update(self, written: str, version: int) -> None:
        self.text = EditorText(self._path.name, written, self._encoding)
        self._version = version
        self.check()

    def check(self) -> None:
        self.stop()
        self._faults, self.values = [], {}
        self._check = asyncio.create_task(self._run_check(self.text, self._version))

    def stop(self) -> None:
        if self._check:
            self._check.cancel()

    async def checked(self, seconds: float) -> None:
        if self._check:
            await asyncio.wait([self._check], timeout=seconds)

    async def parsed(self) -> tuple[EditorText, Index]:
        """Return the text and its index. Of texts that arrive during a parse, the last is next."""
        if self._parsed and self._parsed[0] is self.text:
            return self._parsed
        return await asyncio.get_running_loop().run_in_executor(self._parser, self._parse)

    async def recent_index(self) -> Index:
        """Return the index of the text, or that of an earlier one if the parse is slow."""
        with suppress(TimeoutError):
            return (await asyncio.wait_for(self.parsed(), self._parsed and _PATIENCE))[1]
        assert self._parsed
        return self._parsed[1]

    def quick_fixes(self, lines: lsp.Range) -> list[lsp.CodeAction]:
        """Return the fixes of the faults that touch these lines."""
        actions = []
        for fault in self._faults:
            place = self.text.between(fault.start, fault.end)
            if (
                fault.fix
                and place.start.line <= lines.end.line
                and lines.start.line <= place.end.line
            ):
                edit = lsp.WorkspaceEdit({self.uri: [self.text.edit(*e) for e in fault.edits]})
                mended = [self._diagnostic(self.text, fault)]
                kind = lsp.CodeActionKind.QuickFix
                actions.append(
                    lsp.CodeAction(fault.fix, kind, mended, is_preferred=True, edit=edit)
                )
        return actions

    def _parse(self) -> tuple[EditorText, Index]:
        text = self.text
        if not self._parsed or self._parsed[0] is not text:
            self._parsed = text, Index(text.source)
        return self._parsed

    async def _run_check(self, text: EditorText, version: int) -> None:
        await asyncio.sleep(_PAUSE)
        # An editor may have many files open, so none of them keeps a process.
        with closing(Checker()) as checker:
            check = checker.check(Sources(text.source, self._path.parent))
            faults = await asyncio.wrap_future(check.faults)
            self._faults = faults or []
            found = [self._diagnostic(text, fault) for fault in self._faults]
            self._publish(lsp.PublishDiagnosticsParams(self.uri, found, version))
            values = await asyncio.wrap_future(check.values)
            self.values = values or {}

    def _diagnostic(self, text: EditorText, fault: Fault) -> lsp.Diagnostic:
        notes = [
            lsp.DiagnosticRelatedInformation(lsp.Location(self.uri, text.between(a, b)), note)
            for a, b, note in fault.related
        ]
        place, severity = text.between(fault.start, fault.end), _SEVERITIES[fault.severity]
        message = f"{fault.message}\n{fault.hint}".strip()
        return lsp.Diagnostic(
            place, message, severity, source="msn", related_information=notes or None
        )
