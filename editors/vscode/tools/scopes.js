// Text as VS Code's own tokeniser reads it with the grammar: for each line, a list of [text, innermost scope].
// `node tools/scopes.js FILE` prints that as JSON.

const fs = require("fs");
const path = require("path");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function tokenise(text) {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const file = path.join(__dirname, "..", "syntaxes", "nsc.tmLanguage.json");
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file),
  });
  const grammar = await registry.loadGrammar("source.nsc");
  let state = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]);
  });
}

module.exports = { tokenise };

if (require.main === module) {
  tokenise(fs.readFileSync(process.argv[2], "utf8")).then((lines) => console.log(JSON.stringify(lines)));
}
