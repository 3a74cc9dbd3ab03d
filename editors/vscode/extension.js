// Finds msn and keeps `msn lsp` running. Colours, folding and snippets work without it.
const { homedir } = require("node:os");
const path = require("node:path");
const vscode = require("vscode");
const { Connection } = require("./connection.js");
const features = require("./features.js");
const { python } = require("./installed.json"); // written by `msn vscode`
const { toNotice } = require("./protocol.js");

const PATIENCE = 60000; // milliseconds for which the server may start
const RETRIES = 3; // new starts of a server that keeps stopping

let log;
let current; // the server, with its features once it has answered

/** Return how to start the server, with its name and the remedy for a message if that fails. */
function program() {
  // Windows looks for a program in the working folder first, so that must be a trusted one.
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const cwd = vscode.workspace.isTrusted && folder?.scheme === "file" ? folder.fsPath : homedir();
  // Python must import nothing from that folder: hence `-P`, and no relative part of PYTHONPATH.
  const parts = (process.env.PYTHONPATH ?? "").split(path.delimiter);
  const env = { ...process.env, PYTHONPATH: parts.filter(path.isAbsolute).join(path.delimiter) };
  const written = (vscode.workspace.getConfiguration("msn").get("path") ?? "").trim();
  const chosen = written.replace(/^(["'])(.*)\1$/, "$2").replace(/^~(?=[\\/])/, homedir);
  if (chosen) {
    return {
      command: chosen,
      args: ["lsp"],
      options: { cwd, env },
      name: `The program "${chosen}"`,
      remedy: "Correct the setting msn.path, or empty it to use the msn that ran `msn vscode`.",
    };
  }
  return {
    command: python,
    args: ["-P", "-m", "codemr_lang", "lsp"],
    options: { cwd, env },
    name: `The msn that installed this extension (in "${python}")`,
    remedy: "If it was moved or removed, run `msn vscode` again, then restart VS Code.",
  };
}

async function complain(message) {
  const notice = toNotice(`Models are coloured but not checked. ${message}`);
  if (await vscode.window.showWarningMessage(notice, "Open the setting")) {
    vscode.commands.executeCommand("workbench.action.openSettings", "msn.path");
  }
}

async function initialize(server) {
  const timer = setTimeout(() => server.close(), PATIENCE);
  const params = { processId: process.pid, rootUri: null, capabilities: {} };
  await server.request("initialize", params).finally(() => clearTimeout(timer));
  server.notify("initialized", {});
}

/** Start a server in place of the current one. A start that a later one overtakes says nothing. */
async function start(retries = RETRIES) {
  deactivate();
  const msn = program();
  const session = {};
  current = session;
  try {
    session.server = new Connection(msn, (text) => log.append(text));
    await initialize(session.server);
  } catch (error) {
    const reason = error.message && ` (${error.message})`;
    const what = error.code === "ENOENT" ? "was not found" : `did not start${reason}`;
    if (current === session) complain(`${msn.name} ${what}. ${msn.remedy}`);
    return;
  }
  if (current !== session) return;
  session.features = features.register(session.server);
  session.server.ended.then(() => {
    if (current !== session) return;
    if (retries) return start(retries - 1);
    deactivate();
    complain(`${msn.name} keeps stopping. View > Output has its log, under "msn".`);
  });
}

function activate(context) {
  const restart = () => start();
  log = vscode.window.createOutputChannel("msn");
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("msn.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(
      (e) => e.affectsConfiguration("msn.path") && restart(),
    ),
  );
  return start();
}

function deactivate() {
  const old = current;
  current = undefined;
  old?.features?.dispose();
  return old?.server?.close();
}

module.exports = { activate, deactivate };
