// Finding the `nsc` program.

const fs = require("fs");
const os = require("os");
const path = require("path");
const vscode = require("vscode");

const WINDOWS = process.platform === "win32";

function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function onPath(name) {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name));
}

function candidates(setting) {
  const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
  if (!setting) {
    const inside = WINDOWS ? "Scripts" : "bin";
    const local = folders.flatMap((folder) => [".venv", "venv"].map((name) => path.join(folder, name, inside, "nsc")));
    return [...local, ...onPath("nsc")];
  }
  if (path.basename(setting) === setting) return onPath(setting);
  return [path.resolve(folders[0] ?? os.homedir(), setting.replace(/^~(?=[\\/])/, () => os.homedir()))];
}

/**
 * The program's absolute path. If there is none, the user is told and the result is undefined.
 * Everything that the extension runs comes from here, and nothing does in a workspace that is not trusted.
 */
function findProgram() {
  if (!vscode.workspace.isTrusted) return undefined;
  const setting = vscode.workspace.getConfiguration("nsc").get("path", "").trim();
  const files = candidates(setting).map((file) => (WINDOWS && !/\.exe$/i.test(file) ? `${file}.exe` : file));
  const program = files.find(isProgram);
  if (!program) {
    // The setting's value is left out, since a message turns links in its text into commands.
    const cause = setting ? "The setting nsc.path names no program." : "The nsc program was not found.";
    vscode.window
      .showWarningMessage(`${cause} Highlighting works, but diagnostics, navigation and compiling need it.`, "Set its path")
      .then((choice) => choice && vscode.commands.executeCommand("workbench.action.openSettings", "nsc.path"));
  }
  return program;
}

module.exports = { findProgram };
