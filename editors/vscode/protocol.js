// Turns the records of the Language Server Protocol into VS Code's objects, and back.
// The protocol counts kinds and severities from 1, and VS Code from 0.
const vscode = require("vscode");

/** Return the part of a request that names a document. */
const about = (document) => ({ textDocument: { uri: document.uri.toString() } });

const fromPosition = ({ line, character }) => ({ line, character });

const fromRange = ({ start, end }) => ({ start: fromPosition(start), end: fromPosition(end) });

const toRange = ({ start, end }) =>
  new vscode.Range(start.line, start.character, end.line, end.character);

const toLocation = ({ uri, range }) => new vscode.Location(vscode.Uri.parse(uri), toRange(range));

const toTextEdit = ({ range, newText }) => new vscode.TextEdit(toRange(range), newText);

const toFold = ({ startLine, endLine }) => new vscode.FoldingRange(startLine, endLine);

const toHover = ({ contents, range }) =>
  new vscode.Hover(new vscode.MarkdownString(contents.value), toRange(range));

function toDiagnostic({ range, message, severity, source, relatedInformation = [] }) {
  const notes = relatedInformation.map(
    (note) => new vscode.DiagnosticRelatedInformation(toLocation(note.location), note.message),
  );
  const diagnostic = new vscode.Diagnostic(toRange(range), message, severity - 1);
  return Object.assign(diagnostic, { source, relatedInformation: notes });
}

function toCompletion({ label, kind, detail, documentation }) {
  return Object.assign(new vscode.CompletionItem(label, kind - 1), { detail, documentation });
}

function toSymbol({ name, detail = "", kind, range, selectionRange, children = [] }) {
  const ranges = [toRange(range), toRange(selectionRange)];
  const symbol = new vscode.DocumentSymbol(name, detail, kind - 1, ...ranges);
  return Object.assign(symbol, { children: children.map(toSymbol) });
}

function toWorkspaceEdit({ changes }) {
  const whole = new vscode.WorkspaceEdit();
  for (const [uri, edits] of Object.entries(changes)) {
    whole.set(vscode.Uri.parse(uri), edits.map(toTextEdit));
  }
  return whole;
}

function toQuickFix({ title, edit, isPreferred, diagnostics = [] }) {
  return Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), {
    edit: toWorkspaceEdit(edit),
    isPreferred,
    diagnostics: diagnostics.map(toDiagnostic),
  });
}

/** Return a message for a notification, where VS Code would make a link of `[text](address)`. */
const toNotice = (message) => message.replaceAll("](", "]\u200b(");

module.exports = {
  about,
  fromPosition,
  fromRange,
  toCompletion,
  toDiagnostic,
  toFold,
  toHover,
  toLocation,
  toNotice,
  toQuickFix,
  toRange,
  toSymbol,
  toTextEdit,
  toWorkspaceEdit,
};
