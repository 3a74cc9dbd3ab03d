// For tests: prints the innermost scope of each UTF-16 unit of each line of the text on stdin.
const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("../../editors/vscode/msn.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.msn");
  let state = textmate.INITIAL;
  const scopes = fs
    .readFileSync(0, "utf8")
    .split("\n")
    .map((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.flatMap((t) => Array(t.endIndex - t.startIndex).fill(t.scopes.at(-1)));
    });
  console.log(JSON.stringify(scopes));
}

main();
