// `nsc compile` as a task, so that it has a terminal with colours, progress and Ctrl-C.

const path = require("path");
const vscode = require("vscode");
const { findProgram } = require("./program");

async function compile(uri) {
  const document = uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
  if (document?.languageId !== "nsc" || document.uri.scheme !== "file") {
    vscode.window.showInformationMessage("Open a model that is saved as a .nsc file, and then compile it.");
    return;
  }
  const program = findProgram();
  if (!program) return;
  for (const open of vscode.workspace.textDocuments) {
    // The compiler reads the disk, and the model may import any of these.
    if (open.languageId === "nsc" && open.isDirty && !open.isUntitled && !(await open.save())) return;
  }
  const file = document.uri.fsPath;
  if (file.includes("${")) {
    vscode.window.showErrorMessage("VS Code would take the ${ in this file's path for a variable. Run nsc in a terminal.");
    return;
  }
  const further = vscode.workspace.getConfiguration("nsc", document.uri).get("compileArguments", []);
  // A process and not a shell, so that no file name is ever read as a command.
  const execution = new vscode.ProcessExecution(program, ["compile", file, ...further], { cwd: path.dirname(file) });
  const scope = vscode.workspace.getWorkspaceFolder(document.uri) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "nsc" }, scope, `compile ${path.basename(file)}`, "nsc", execution, []);
  task.presentationOptions = { clear: true };
  await vscode.tasks.executeTask(task);
}

module.exports = { compile };
