// A panel that shows the automaton at the cursor, and follows the cursor and the text.

const vscode = require("vscode");
const { page } = require("./page");

const PAUSE_MS = 300;

class Preview {
  /** `ask` takes a document and a position, and gives the language server's drawing. */
  constructor(ask) {
    this.ask = ask;
    this.requests = 0;
  }

  async show() {
    this.editor = vscode.window.activeTextEditor;
    if (this.editor?.document.languageId !== "nsc") return;
    if (this.panel) this.panel.reveal(undefined, true);
    else this.open();
    await this.draw();
  }

  open() {
    const where = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: false, localResourceRoots: [] };
    this.panel = vscode.window.createWebviewPanel("nsc.preview", "Automaton", where, options);
    this.drawing = undefined;
    const listeners = vscode.Disposable.from(
      vscode.window.onDidChangeTextEditorSelection((event) => this.follow(event.textEditor)),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.workspace.onDidChangeTextDocument((event) => event.document.languageId === "nsc" && this.follow(this.editor)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      clearTimeout(this.timer);
      this.panel = undefined;
    });
  }

  follow(editor) {
    if (editor?.document.languageId !== "nsc") return;
    this.editor = editor;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), PAUSE_MS);
  }

  async draw() {
    const request = ++this.requests;
    const answer = await this.ask(this.editor.document, this.editor.selection.active).catch((error) => ({
      note: error.message,
    }));
    if (!this.panel || request !== this.requests) return;
    // The last picture stays while a line is half written, or the cursor is between two automata.
    if (answer.svg) this.drawing = answer;
    const note = answer.svg || !this.drawing ? answer.note : `not updated: ${answer.note}`;
    this.panel.webview.html = page({ ...this.drawing, note });
  }

  dispose() {
    this.panel?.dispose();
  }
}

module.exports = { Preview };
