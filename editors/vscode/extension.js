// Starts `situ lsp` for Oz files, and `situ dap` for debugging. All the work is done there.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {string} */
function command() {
  return vscode.workspace.getConfiguration("situ").get("command") || "situ";
}

/** @returns {Promise<void>} */
async function deactivate() {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) await stopping.stop();
}

/** @returns {Promise<void>} */
async function startServer() {
  await deactivate();
  const documentSelector = [{ language: "oz" }, { language: "situ-df" }];
  client = new LanguageClient("situ", "Situ", { command: command(), args: ["lsp"] }, { documentSelector });
  await client.start().catch(() => {
    vscode.window.showErrorMessage(`Cannot start "${command()} lsp". Install Situ, or give its path in the setting situ.command.`);
  });
}

/**
 * Without a launch.json, the open file is debugged.
 * @param {vscode.WorkspaceFolder | undefined} folder
 * @param {vscode.DebugConfiguration} given
 * @returns {vscode.DebugConfiguration}
 */
function resolveDebugConfiguration(folder, given) {
  if (given.request) return { cwd: folder?.uri.fsPath, ...given };
  return { ...given, type: "situ", request: "launch", name: "Debug this file", program: "${file}", cwd: "${fileDirname}" };
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
function activate(context) {
  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider("situ", { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory("situ", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(command(), ["dap"]),
    }),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("situ.command") && startServer()),
  );
  return startServer();
}

module.exports = { activate, deactivate };
