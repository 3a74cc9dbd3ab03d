"""One open file, and the work on it that runs beside the typing."""

import asyncio
import json
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp
from pygls.uris import to_fs_path

from codemr_lang.editor.index import Index
from codemr_lang.editor.positions import EditorText

_PAUSE = 0.25  # seconds without a keystroke before a check starts
_PATIENCE = 0.3  # seconds for which completion waits for a parse
_LONGEST_ANSWER = 2**28
_SEVERITIES = {"error": lsp.DiagnosticSeverity.Error, "warning": lsp.DiagnosticSeverity.Warning}
_NOT_CHECKED = "msn could not finish checking this file. Run `msn check` on it to see why."
_UNFINISHED = {"start": 0, "end": 0, "severity": "warning", "message": _NOT_CHECKED, "related": []}

Publish = Callable[[lsp.PublishDiagnosticsParams], None]


class Buffer:
    def __init__(self, uri: str, encoding: str, publish: Publish) -> None:
        self.uri = uri
        path = to_fs_path(uri) if uri.startswith("file:") else None
        self._path = Path(path or "model.msn").absolute()
        self._encoding = encoding
        self._publish = publish
        self._parser = ThreadPoolExecutor(1)
        self._parsed: tuple[EditorText, Index] | None = None
        self._check: asyncio.Task[None] | None = None
        self.values: dict[str, list[str]] = {}

    def update(self, written: str, version: int) -> None:
        self.text = EditorText(self._path.name, written, self._encoding)
        self._version = version
        self.check()

    def check(self) -> None:
        self.stop()
        self.values = {}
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

    def _parse(self) -> tuple[EditorText, Index]:
        text = self.text
        if not self._parsed or self._parsed[0] is not text:
            self._parsed = text, Index(text.source)
        return self._parsed

    async def _run_check(self, text: EditorText, version: int) -> None:
        await asyncio.sleep(_PAUSE)
        asked = {"name": self._path.name, "folder": str(self._path.parent)}
        # -P, so that a Python file in the user's folder is never imported in place of a library.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "codemr_lang.editor.checker"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            limit=_LONGEST_ANSWER,
        )
        assert process.stdin and process.stdout
        try:
            process.stdin.write(json.dumps(asked | {"text": text.source.text}).encode())
            process.stdin.close()
            answer = await process.stdout.readline()
            faults = json.loads(answer) if answer else [_UNFINISHED]
            found = [self._diagnostic(text, fault) for fault in faults]
            self._publish(lsp.PublishDiagnosticsParams(self.uri, found, version))
            self.values = json.loads(await process.stdout.readline() or "{}")
            await process.wait()
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()

    def _diagnostic(self, text: EditorText, told: dict[str, Any]) -> lsp.Diagnostic:
        notes = [
            lsp.DiagnosticRelatedInformation(lsp.Location(self.uri, text.between(a, b)), note)
            for a, b, note in told["related"]
        ]
        place, severity = text.between(told["start"], told["end"]), _SEVERITIES[told["severity"]]
        return lsp.Diagnostic(
            place, told["message"], severity, source="msn", related_information=notes or None
        )
