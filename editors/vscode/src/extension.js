// Starts the language server, and registers the commands. Highlighting needs none of this.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { compile } = require("./compile");
const { Preview } = require("./preview");
const { findProgram } = require("./program");

let log;
/** Settles with the running client, or with undefined. Each restart waits for the one before. */
let running = Promise.resolve(undefined);

async function start() {
  const command = findProgram();
  if (!command) return undefined;
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "nsc" }));
  const client = new LanguageClient("nsc", "nsclang", { command, args: ["lsp"] }, { documentSelector, outputChannel: log });
  try {
    await client.start();
    return client;
  } catch {
    return undefined; // The client has shown the cause.
  }
}

function stop() {
  return running.then((client) => client?.stop()).catch((error) => log.appendLine(error.message));
}

function restart() {
  running = stop().then(start);
}

async function askForDrawing(document, { line, character }) {
  const client = await running;
  if (!client) return { note: "the language server is not running" };
  const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
  return client.sendRequest("nsc/preview", { textDocument, position: { line, character } });
}

function activate(context) {
  log = vscode.window.createOutputChannel("nsclang");
  const preview = new Preview(askForDrawing);
  context.subscriptions.push(
    log,
    preview,
    vscode.commands.registerCommand("nsc.compile", compile),
    vscode.commands.registerCommand("nsc.preview", () => preview.show()),
    vscode.commands.registerCommand("nsc.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("nsc.path") && restart()),
  );
  restart();
}

module.exports = { activate, deactivate: stop };
