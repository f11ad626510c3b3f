// Highlighting, by the grammar of the extension for VS Code.

import { StreamLanguage } from "@codemirror/language";
import grammar from "../../editors/vscode/oz.tmLanguage.json";

/** @import { StringStream } from "@codemirror/language" */
/** @typedef {{comments: number, quote: string}} State How many comments are open, or which quote. */

/** The first that a scope starts with counts. */
const STYLES = [
  ["comment", "comment"], ["constant.character", "string"], ["constant.numeric", "number"], ["constant.language", "bool"],
  ["constant.other", "atom"], ["keyword.operator.oz", "operator"], ["keyword", "keyword"], ["storage", "keyword"],
  ["variable.language", "keyword"], ["entity", "labelName"], ["variable", "variableName"],
];

const RULES = grammar.patterns.flatMap(rule => "match" in rule && rule.match ? [{
  pattern: new RegExp(rule.match.replaceAll("\\h", "[0-9a-fA-F]").replaceAll("\\A", "^"), "uy"),
  style: STYLES.find(([scope]) => rule.name.startsWith(scope))?.[1] ?? null,
}] : []);

/** @param {StringStream} stream @param {State} state @returns {string | null} */
function token(stream, state) {
  if (state.quote) {
    const style = state.quote === "`" ? "variableName" : "string";
    if (stream.eat(state.quote)) state.quote = "";
    else stream.match(/^\\?.?/u);
    return style;
  }
  if (stream.match("/*")) state.comments++;
  else if (state.comments && stream.match("*/")) state.comments--;
  else if (state.comments) stream.next();
  else return code(stream, state);
  return "comment";
}

/** @param {StringStream} stream @param {State} state @returns {string | null} */
function code(stream, state) {
  for (const { pattern, style } of RULES) {
    pattern.lastIndex = stream.pos;
    if (!pattern.test(stream.string)) continue;
    stream.pos = pattern.lastIndex;
    return style;
  }
  const next = stream.next() ?? "";
  state.quote = "\"'`".includes(next) ? next : "";
  return state.quote && next !== "`" ? "string" : null;
}

export const oz = StreamLanguage.define({
  startState: () => ({ comments: 0, quote: "" }),
  token,
  languageData: { commentTokens: { line: "%" } },
});
