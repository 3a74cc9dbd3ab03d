// Stands in for the module `vscode`. A test acts as the user through `user`.
const { EventEmitter } = require("node:events");

const user = Object.assign(new EventEmitter(), { path: "", providers: {}, commands: {} });

/** Return a class that keeps its arguments under these names. */
const record = (...names) =>
  class {
    constructor(...values) {
      for (const [n, name] of names.entries()) this[name] = values[n];
    }
  };

const event = (name) => (listener) => {
  user.on(name, listener);
  return { dispose: () => user.off(name, listener) };
};

const registration = (kind) => (_language, provider) => {
  user.providers[kind] = provider;
  return { dispose: () => delete user.providers[kind] };
};

const KINDS = `Hover CompletionItem Definition Reference DocumentSymbol FoldingRange Rename
  DocumentFormattingEdit CodeActions`.split(/\s+/);

module.exports = {
  user,
  CodeAction: record("title", "kind"),
  CodeActionKind: { QuickFix: "quickfix" },
  CompletionItem: record("label", "kind"),
  Diagnostic: record("range", "message", "severity"),
  DiagnosticRelatedInformation: record("location", "message"),
  Disposable: { from: (...all) => ({ dispose: () => all.map((one) => one.dispose()) }) },
  DocumentSymbol: record("name", "detail", "kind", "range", "selectionRange"),
  FoldingRange: record("start", "end"),
  Hover: record("contents", "range"),
  Location: record("uri", "range"),
  MarkdownString: record("value"),
  Range: record("startLine", "startCharacter", "endLine", "endCharacter"),
  TextEdit: record("range", "newText"),
  Uri: { parse: String },
  WorkspaceEdit: Map,
  commands: { registerCommand: (name, run) => Object.assign(user.commands, { [name]: run }) },
  languages: {
    ...Object.fromEntries(KINDS.map((kind) => [`register${kind}Provider`, registration(kind)])),
    createDiagnosticCollection: () => ({
      set: (_uri, faults) => user.emit("faults", faults),
      dispose() {},
    }),
  },
  window: {
    createOutputChannel: () => ({ append: (text) => process.stderr.write(text) }),
    showErrorMessage: (message) => void user.emit("error", new Error(message)),
    showWarningMessage: (message) => void user.emit("warning", message),
  },
  workspace: {
    isTrusted: true,
    textDocuments: [],
    workspaceFolders: [{ uri: { scheme: "file", fsPath: process.cwd() } }],
    getConfiguration: () => ({ get: (key) => user[key] }),
    createFileSystemWatcher: () => ({
      onDidCreate: event("createData"),
      onDidChange: event("changeData"),
      onDidDelete: event("deleteData"),
      dispose() {},
    }),
    onDidChangeConfiguration: event("configure"),
    onDidChangeTextDocument: event("change"),
    onDidCloseTextDocument: event("close"),
    onDidGrantWorkspaceTrust: event("trust"),
    onDidOpenTextDocument: event("open"),
    onDidSaveTextDocument: event("save"),
  },
};
