// Joins VS Code to a running server. Each function returns what must be disposed of to undo it.
const vscode = require("vscode");
const protocol = require("./protocol.js");

const { languages, workspace } = vscode;
const { about } = protocol;
const LANGUAGE = "msn";
const DATA_FILES = "**/*.{csv,tsv,txt,xlsx,xlsm,xls,xlsb,ods}";

/** Tell the server of each open model, and of each change to one. */
function shareModels(server) {
  const tell = (method, details) => (document) => {
    if (document.languageId !== LANGUAGE) return;
    server.notify(`textDocument/${method}`, details(document));
  };
  const versioned = (document) => ({ ...about(document).textDocument, version: document.version });
  const opened = tell("didOpen", (document) => ({
    textDocument: { ...versioned(document), languageId: LANGUAGE, text: document.getText() },
  }));
  const changed = tell("didChange", (document) => ({
    textDocument: versioned(document),
    contentChanges: [{ text: document.getText() }],
  }));
  workspace.textDocuments.forEach(opened);
  return [
    workspace.onDidOpenTextDocument(opened),
    workspace.onDidChangeTextDocument((e) => e.contentChanges.length && changed(e.document)),
    workspace.onDidSaveTextDocument(tell("didSave", about)),
    workspace.onDidCloseTextDocument(tell("didClose", about)),
  ];
}

/** Tell the server when a data file in the open folder is made, changed or deleted. */
function watchData(server) {
  const watcher = workspace.createFileSystemWatcher(DATA_FILES);
  const tell = (type) => (uri) =>
    server.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri.toString(), type }] });
  watcher.onDidCreate(tell(1));
  watcher.onDidChange(tell(2));
  watcher.onDidDelete(tell(3));
  return [watcher];
}

/** Underline the faults that the server finds, and offer its quick fixes. */
function showFaults(server) {
  const shown = languages.createDiagnosticCollection(LANGUAGE);
  server.listeners.set("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    shown.set(vscode.Uri.parse(uri), diagnostics.map(protocol.toDiagnostic)),
  );
  async function provideCodeActions(document, range) {
    const context = { diagnostics: [] }; // the server keeps the faults that it found
    const asked = { ...about(document), range: protocol.fromRange(range), context };
    return (await server.request("textDocument/codeAction", asked)).map(protocol.toQuickFix);
  }
  const kinds = { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] };
  return [shown, languages.registerCodeActionsProvider(LANGUAGE, { provideCodeActions }, kinds)];
}

async function showRefusal({ message }) {
  // Without a button, VS Code would cut the message to one line.
  if (await vscode.window.showWarningMessage(message, "Show the faults")) {
    vscode.commands.executeCommand("workbench.action.problems.focus");
  }
}

/** Pass VS Code's questions about a model to the server. */
function answerQuestions(server) {
  const ask = (method, document, more) =>
    server.request(`textDocument/${method}`, { ...about(document), ...more }).catch((error) => {
      throw new Error(protocol.toNotice(error.message));
    });
  const askAt = (method, document, position, more) =>
    ask(method, document, { position: protocol.fromPosition(position), ...more });

  const provider = {
    async provideHover(document, position) {
      const found = await askAt("hover", document, position);
      return found && protocol.toHover(found);
    },
    async provideCompletionItems(document, position) {
      return (await askAt("completion", document, position)).map(protocol.toCompletion);
    },
    async provideDefinition(document, position) {
      const found = await askAt("definition", document, position);
      return found && protocol.toLocation(found);
    },
    async provideReferences(document, position, context) {
      return (await askAt("references", document, position, { context })).map(protocol.toLocation);
    },
    async provideDocumentSymbols(document) {
      return (await ask("documentSymbol", document)).map(protocol.toSymbol);
    },
    async provideFoldingRanges(document) {
      return (await ask("foldingRange", document)).map(protocol.toFold);
    },
    async prepareRename(document, position) {
      const found = await askAt("prepareRename", document, position);
      // Only a refused rename says why this place has nothing to rename.
      if (!found) await askAt("rename", document, position, { newName: "" });
      return found && protocol.toRange(found);
    },
    async provideRenameEdits(document, position, newName) {
      return protocol.toWorkspaceEdit(await askAt("rename", document, position, { newName }));
    },
    async provideDocumentFormattingEdits(document, options) {
      try {
        return (await ask("formatting", document, { options })).map(protocol.toTextEdit);
      } catch (refusal) {
        showRefusal(refusal); // VS Code shows why a rename failed, but not why formatting did
        return [];
      }
    },
  };
  return [
    languages.registerHoverProvider(LANGUAGE, provider),
    languages.registerCompletionItemProvider(LANGUAGE, provider),
    languages.registerDefinitionProvider(LANGUAGE, provider),
    languages.registerReferenceProvider(LANGUAGE, provider),
    languages.registerDocumentSymbolProvider(LANGUAGE, provider),
    languages.registerFoldingRangeProvider(LANGUAGE, provider),
    languages.registerRenameProvider(LANGUAGE, provider),
    languages.registerDocumentFormattingEditProvider(LANGUAGE, provider),
  ];
}

/** Switch every feature on, and return a disposable that switches them off. */
function register(server) {
  server.listeners.set("window/showMessage", ({ message }) =>
    vscode.window.showErrorMessage(protocol.toNotice(message)),
  );
  const features = [showFaults, shareModels, watchData, answerQuestions];
  return vscode.Disposable.from(...features.flatMap((feature) => feature(server)));
}

module.exports = { register };
