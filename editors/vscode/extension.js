// Starts `msn lsp`. Colours, folding and snippets work without it.
const { execFile } = require("node:child_process");
const { homedir } = require("node:os");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
let restarting = Promise.resolve();

// With no input the server ends at once, so this finds a missing program or a missing extra.
function obstacle(command, cwd) {
  return new Promise((resolve) => {
    const trial = execFile(command, ["lsp"], { cwd, timeout: 60000 }, (error, _, stderr) => {
      if (!error) resolve(undefined);
      else if (error.code === "ENOENT")
        resolve(`The program "${command}" was not found. Install msn, or give its full path in the setting msn.path.`);
      else resolve(`"${command} lsp" did not start. ${stderr.trim() || error.message}`);
    });
    trial.stdin?.end();
  });
}

async function complain(message) {
  const choice = await vscode.window.showWarningMessage(
    `Models are coloured but not checked. ${message}`,
    "Open the setting",
  );
  if (choice) vscode.commands.executeCommand("workbench.action.openSettings", "msn.path");
}

async function start(dataFiles) {
  await deactivate();
  const written = vscode.workspace.getConfiguration("msn").get("path").trim() || "msn";
  const command = written.replace(/^~(?=[\\/])/, homedir);
  // Windows looks for a program in the working folder first, so that must be a trusted one.
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const cwd = vscode.workspace.isTrusted && folder?.scheme === "file" ? folder.fsPath : homedir();
  const message = await obstacle(command, cwd);
  if (message) return void complain(message);
  client = new LanguageClient(
    "msn",
    "msn",
    { command, args: ["lsp"], options: { cwd } },
    { documentSelector: [{ language: "msn" }], synchronize: { fileEvents: dataFiles } },
  );
  await client.start();
}

function activate(context) {
  const dataFiles = vscode.workspace.createFileSystemWatcher("**/*.{csv,tsv,txt,xlsx,xlsm,xls,xlsb,ods}");
  const restart = () =>
    (restarting = restarting.then(() => start(dataFiles)).catch((e) => void complain(e.message)));
  context.subscriptions.push(
    dataFiles,
    vscode.commands.registerCommand("msn.restart", restart),
    vscode.workspace.onDidChangeConfiguration((e) => e.affectsConfiguration("msn.path") && restart()),
  );
  return restart();
}

async function deactivate() {
  const old = client;
  client = undefined;
  if (old?.isRunning()) await old.stop();
}

module.exports = { activate, deactivate };
