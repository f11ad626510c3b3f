// The editor, with the compiler's messages while typing.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, linter } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { oz } from "./language.js";
import { check } from "./workers.js";

/** @import { Diagnostic } from "@codemirror/lint" */

/** Situ counts characters from 1, and the editor counts UTF-16 units. @param {EditorView} view @returns {Promise<Diagnostic[]>} */
async function messages({ state: { doc } }) {
  return (await check(doc.toString())).map(({ line, column, length, severity, message }) => {
    const { from, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
    const offset = (/** @type {number} */ count) => from + [...text].slice(0, Math.max(count, 0)).join("").length;
    return { from: offset(column - 1), to: offset(column - 1 + length), severity, message };
  });
}

/** @param {HTMLElement} parent @param {string} doc @param {() => void} run @param {() => void} onChange @returns {EditorView} */
export function makeEditor(parent, doc, run, onChange) {
  const runKey = { key: "Mod-Enter", run: () => (run(), true) };
  const extensions = [
    lineNumbers(), history(), bracketMatching(), indentUnit.of("   "), oz, syntaxHighlighting(classHighlighter),
    linter(messages, { delay: 300 }), lintGutter(), keymap.of([runKey, ...defaultKeymap, ...historyKeymap, indentWithTab]),
    EditorView.contentAttributes.of({ "aria-label": "The program" }),
    EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
  ];
  return new EditorView({ parent, doc, extensions });
}

/** It can be undone. @param {EditorView} editor @param {string} text */
export function replaceText(editor, text) {
  editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: text }, selection: { anchor: 0 }, scrollIntoView: true });
}
