// The extension's own decisions, against a stand-in for VS Code's API. Run with `node --test`.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const Module = require("node:module");
const os = require("node:os");
const path = require("node:path");
const { after, beforeEach, test } = require("node:test");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "nsc-"));
const program = path.join(folder, ".venv", ...(process.platform === "win32" ? ["Scripts", "nsc.exe"] : ["bin", "nsc"]));
fs.mkdirSync(path.dirname(program), { recursive: true });
fs.writeFileSync(program, "", { mode: 0o755 });
after(() => fs.rmSync(folder, { recursive: true }));

let settings, started, messages, commands, grantTrust;
const model = { languageId: "nsc", uri: { scheme: "file", fsPath: path.join(folder, "a; b $(c).nsc") } };
const tell = async (text) => void messages.push(text);
const vscode = {
  workspace: {
    workspaceFolders: [{ uri: { fsPath: folder } }],
    textDocuments: [model],
    getConfiguration: () => ({ get: (key, otherwise) => settings[key] ?? otherwise }),
    getWorkspaceFolder: () => vscode.workspace.workspaceFolders[0],
    onDidGrantWorkspaceTrust: (listener) => (grantTrust = listener),
    onDidChangeConfiguration() {},
  },
  window: { activeTextEditor: { document: model }, createOutputChannel() {}, showWarningMessage: tell },
  commands: { registerCommand: (name, action) => (commands[name] = action) },
  tasks: { executeTask: (task) => started.push(task.command) },
  ProcessExecution: function (command, args) {
    return [command, ...args];
  },
  Task: function (...args) {
    this.command = args[4];
  },
};
class LanguageClient {
  constructor(id, name, { command, args }) {
    this.start = async () => started.push([command, ...args]);
    this.stop = async () => {};
  }
}
const standIns = { vscode, "vscode-languageclient/node": { LanguageClient } };
const load = Module._load;
Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
const extension = require("../src/extension");
const { page } = require("../src/page");

beforeEach(() => {
  [settings, started, messages, commands] = [{}, [], [], {}];
  vscode.workspace.isTrusted = true;
});

async function activate() {
  extension.activate({ subscriptions: [] });
  await extension.deactivate();
}

test("nothing runs until the workspace is trusted", async () => {
  vscode.workspace.isTrusted = false;
  settings.path = program;
  await activate();
  await commands["nsc.compile"]();
  commands["nsc.restart"]();
  await extension.deactivate();
  assert.deepEqual(started, []);

  vscode.workspace.isTrusted = true;
  grantTrust();
  await extension.deactivate();
  assert.deepEqual(started, [[program, "lsp"]]);
});

test("the workspace's environment is found, and a file name is one argument", async () => {
  settings.compileArguments = ["-o", "out.py"];
  await activate();
  await commands["nsc.compile"]();
  assert.deepEqual(started, [
    [program, "lsp"],
    [program, "compile", model.uri.fsPath, "-o", "out.py"],
  ]);
});

test("a missing program gives one message", async () => {
  settings.path = "no/such/nsc";
  await activate();
  assert.deepEqual(started, []);
  assert.match(messages.join("\n"), /^The setting nsc.path names no program[^\n]*$/);
});

test("the manifest and the code have the same commands", async () => {
  await activate();
  const listed = require("../package.json").contributes.commands.map(({ command }) => command);
  assert.deepEqual(Object.keys(commands), listed);
});

test("a model's text stays text in the preview", () => {
  const html = page({ title: '"><b>', note: "<i>&amp;", svg: "<svg><text>x</text></svg>" });
  assert.doesNotMatch(html, /<(b|i|svg)>/);
  assert.match(html, /<h2>&#34;&#62;&#60;b&#62;<\/h2>\n<p>&#60;i&#62;&#38;amp;<\/p>/);
  assert.match(html, /default-src 'none'/);
});
