// The grammar, read by the libraries that VS Code reads it with.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const onigLib = oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma);
const grammar = new textmate.Registry({ onigLib, loadGrammar: async () => require("../oz.tmLanguage.json") }).loadGrammar("source.oz");

/** Each token that has a scope, with the first two words of that. */
async function tokens(line) {
  const scoped = (await grammar).tokenizeLine(line, textmate.INITIAL).tokens.filter(({ scopes }) => scopes.length > 1);
  return scoped.map(({ startIndex, endIndex, scopes }) => `${line.slice(startIndex, endIndex)} ${scopes.at(-1).split(".", 2).join(".")}`);
}

test("words, numbers and characters", async () => {
  assert.deepEqual(await tokens("fun lazy {List.map É} ending ~1.5e~3 1..0x1F &% &\" end % no"), [
    "fun storage.type", "lazy storage.type", "List.map entity.name", "É variable.other", "ending constant.other",
    "~1.5e~3 constant.numeric", "1 constant.numeric", ".. keyword.operator", "0x1F constant.numeric",
    "&% constant.character", "&\" constant.character", "end keyword.control", "% no comment.line",
  ]);
});

test("comments nest, and quotes have escapes", async () => {
  assert.deepEqual((await tokens("/* a /* b */ end */ X")).slice(-3), [" end  comment.block", "*/ comment.block", "X variable.other"]);
  assert.deepEqual((await tokens(String.raw`'\'%' X`)).slice(1), [String.raw`\' constant.character`, "% string.quoted", "' string.quoted", "X variable.other"]);
});

test("each of the compiler's keywords stands out", async () => {
  const lexicon = fs.readFileSync(path.join(__dirname, "../../../runtime/bytecode/src/lexicon.rs"), "utf8");
  const keywords = lexicon.match(/KEYWORDS: \[&str; \d+\] = \[([^\]]*)/)[1].match(/\w+/g);
  const found = await tokens(keywords.join(" "));
  assert.deepEqual([found.length, found.filter((token) => token.endsWith("constant.other"))], [50, []]);
});
