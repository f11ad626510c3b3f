import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { "no-unused-vars": ["error", { argsIgnorePattern: "^_" }] } },
  { files: ["playground/build.js"], languageOptions: { globals: globals.node } },
  { files: ["playground/web/**"], languageOptions: { globals: { WORKER: false, LIVE_HEAD: false, EXAMPLES: false } } },
  { files: ["editors/**"], languageOptions: { globals: globals.node, sourceType: "commonjs" } },
];
