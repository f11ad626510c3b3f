// Builds the playground into `site`. It needs Rust with the target wasm32-unknown-unknown, which it asks rustup for.

import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const TARGET = "wasm32-unknown-unknown";

/** @param {...string} words */
function cargo(...words) {
  execFileSync("cargo", words, { stdio: "inherit" });
}

/** @param {string} entry @param {Record<string, unknown>} constants @returns {string} */
function bundle(entry, constants = {}) {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  return buildSync({ entryPoints: [entry], bundle: true, minify: true, format: "iife", write: false, define }).outputFiles[0].text;
}

/** Those that need no file and no other command, by name. @returns {Record<string, string>} */
function examples() {
  const names = fs.readdirSync("../examples").filter(name => name.endsWith(".oz")).sort();
  const all = names.map(name => [name.slice(0, -3), fs.readFileSync(`../examples/${name}`, "utf8")]);
  const alone = all.filter(([, text]) => !/^%% (command|arguments):/m.test(text));
  return Object.fromEntries(alone.map(([name, text]) => [name, text.replace(/^%% (options|exit|stderr):.*\r?\n/gm, "")]));
}

/** The licences of the crates that it is built from. @returns {string[]} */
function crateLicences() {
  const words = ["metadata", "--locked", "--format-version", "1", "--filter-platform", TARGET];
  /** @type {{ packages: { name: string, version: string, license: string, source: string | null, manifest_path: string }[] }} */
  const { packages } = JSON.parse(execFileSync("cargo", words, { encoding: "utf8", maxBuffer: Infinity }));
  /** @type {Map<string, string>} */
  const names = new Map();
  for (const { name, version, license, manifest_path: manifest } of packages.filter(crate => crate.source)) {
    const files = fs.readdirSync(dirname(manifest), { withFileTypes: true }).filter(file => file.isFile() && /^(licen[cs]e|copying)/i.test(file.name));
    const texts = files.map(file => fs.readFileSync(join(dirname(manifest), file.name), "utf8"));
    for (const text of texts.length ? texts : [license]) names.set(text, `${names.get(text) ?? ""}${name} ${version}\n`);
  }
  return Array.from(names, ([text, crates]) => `${crates}\n${text}`);
}

/** The licences of all that is bundled. @returns {string} */
function licences() {
  const folders = ["@codemirror/", "@lezer/", "@marijn/"].filter(scope => fs.existsSync(`node_modules/${scope}`))
    .flatMap(scope => fs.readdirSync(`node_modules/${scope}`).map(name => scope + name)).concat("crelt", "style-mod", "w3c-keyname");
  const texts = folders.map(name => `${name}\n\n${fs.readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
  return [`Situ\n\n${fs.readFileSync("../LICENSE", "utf8")}`, ...texts, ...crateLicences()].join("\n\n");
}

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
spawnSync("rustup", ["target", "add", TARGET]);
cargo("build", "--locked", "--release", "--target", TARGET, "--target-dir", "target");
cargo("run", "--locked", "--package", "bind", "--target-dir", "target", `target/${TARGET}/release/situ_playground.wasm`, "target/bound");

const windows = "../src/cli/page/windows";
const scripts = [bundle("web/bridge.js"), `addEventListener("DOMContentLoaded", () => {${bundle(`${windows}/main.js`)}});`];
const LIVE_HEAD = `<style>${bundle(`${windows}/windows.css`)}</style><script>${scripts.join("")}</script>`;
const WORKER = bundle("web/worker.js", { LIVE_HEAD });
fs.mkdirSync("site", { recursive: true });
fs.writeFileSync("site/playground.js", bundle("web/main.js", { WORKER, EXAMPLES: examples() }));
fs.writeFileSync("site/playground.css", bundle("web/playground.css"));
fs.writeFileSync("site/licences.txt", licences());
fs.copyFileSync("web/index.html", "site/index.html");
fs.copyFileSync("target/bound/situ_bg.wasm", "site/situ.wasm");
console.log("The playground is in playground/site.");
