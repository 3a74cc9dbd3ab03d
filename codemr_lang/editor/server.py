"""The language server: each request of the protocol, passed to the module that answers it."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from codemr_lang.diagnostics import ModelError
from codemr_lang.editor import completion, hover, rename, structure
from codemr_lang.editor.buffer import Buffer
from codemr_lang.editor.faults import NOT_FORMATTED, refusal
from codemr_lang.editor.index import Index, Mention
from codemr_lang.editor.positions import EditorText
from codemr_lang.syntax.formatter import formatted
from codemr_lang.version import __version__

T = TypeVar("T")
_VALUES_WAIT = 1.0  # seconds for which hover waits for the check that finds the values


class Refusal(JsonRpcException):
    """An answer that the editor shows to the user."""

    CODE = lsp.LSPErrorCodes.RequestFailed.value


class Server(LanguageServer):
    def report_server_error(self, error: Exception, source: Any) -> None:
        if not isinstance(error, Refusal):
            super().report_server_error(error, source)


# Whole texts, because pygls applies partial changes by Python's idea of a line, not the protocol's.
server = Server("msn", __version__, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
_buffers: dict[str, Buffer] = {}


def serve() -> None:
    protocol = sys.stdout.buffer
    with redirect_stdout(sys.stderr):
        server.start_io(sys.stdin.buffer, protocol)


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(params: lsp.DidOpenTextDocumentParams) -> None:
    file, encoding = params.text_document, server.workspace.position_encoding or "utf-16"
    buffer = Buffer(file.uri, encoding, server.text_document_publish_diagnostics)
    _buffers.setdefault(file.uri, buffer).update(file.text, file.version)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: lsp.DidChangeTextDocumentParams) -> None:
    file = params.text_document
    _buffers[file.uri].update(server.workspace.get_text_document(file.uri).source, file.version)


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def saved(params: lsp.DidSaveTextDocumentParams) -> None:
    if buffer := _buffers.get(params.text_document.uri):
        buffer.check()


@server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def data_changed(params: lsp.DidChangeWatchedFilesParams) -> None:
    names = {Path(unquote(change.uri)).name for change in params.changes}
    for buffer in _buffers.values():
        if any(name in buffer.text.source.text for name in names):
            buffer.check()


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: lsp.DidCloseTextDocumentParams) -> None:
    if buffer := _buffers.pop(params.text_document.uri, None):
        buffer.stop()
        server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(buffer.uri, []))


def _buffer(params: Any) -> Buffer:
    if params.text_document.uri not in _buffers:
        raise Refusal("This file is not open.")
    return _buffers[params.text_document.uri]


async def _look_up(params: Any) -> tuple[EditorText, Index, Mention | None]:
    text, index = await _buffer(params).parsed()
    return text, index, index.at(text.offset(params.position))


async def _edits(params: Any, text: EditorText, work: Callable[[], T], start: str = "") -> T:
    """Work out edits in a thread. Refuse if that meets a fault, or if the text has changed."""
    try:
        found = await asyncio.to_thread(work)
    except ModelError as error:
        raise Refusal(start + refusal(error)) from None
    if _buffer(params).text is not text:
        raise Refusal("The file changed meanwhile. Try again.")
    return found


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def describe(params: lsp.HoverParams) -> lsp.Hover | None:
    text, index, mention = await _look_up(params)
    if mention is None:
        return None
    buffer = _buffer(params)
    await buffer.checked(_VALUES_WAIT)
    about = hover.markdown(index, mention.target, buffer.values.get(mention.target.name, []))
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, about), text.range(mention.span))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
async def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    text, _, mention = await _look_up(params)
    if mention is None:
        return None
    return lsp.Location(params.text_document.uri, text.range(mention.target.origin))


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
async def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    text, index, mention = await _look_up(params)
    if mention is None:
        return []
    return [
        lsp.Location(params.text_document.uri, text.range(span))
        for span in await asyncio.to_thread(index.spans_of, mention.target)
        if params.context.include_declaration or span != mention.target.origin
    ]


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
async def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.Range | None:
    text, _, mention = await _look_up(params)
    return text.range(mention.span) if mention else None


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
async def rename_all(params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    text, index, mention = await _look_up(params)
    if mention is None:
        raise Refusal("Only a declared name, an index, a group or a future can be renamed.")
    target = mention.target
    spans = await _edits(params, text, lambda: rename.places(index, target, params.new_name))
    edits = [lsp.TextEdit(text.range(span), params.new_name) for span in spans]
    return lsp.WorkspaceEdit({params.text_document.uri: edits})


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
async def format_file(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    text = _buffer(params).text
    new = await _edits(params, text, lambda: formatted(text.source), NOT_FORMATTED)
    return [text.edit(0, len(text.source.text), new)] * (new != text.source.text)


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix]))
def quick_fixes(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    return _buffer(params).quick_fixes(params.range)


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION)
async def complete(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    buffer = _buffer(params)
    text, index = buffer.text, await buffer.recent_index()
    return completion.completions(index, text.source.text, text.offset(params.position))


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def symbols(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    text, index = await _buffer(params).parsed()
    return structure.symbols(index, text)


@server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
async def folds(params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
    text, index = await _buffer(params).parsed()
    return list(structure.folds(structure.symbols(index, text)))
