// The playground's controls. Each run has a worker and a live page of its own.

import { makeEditor, replaceText } from "./editor.js";
import { fromFragment, toFragment } from "./link.js";
import { Output } from "./output.js";
import { loading, startWorker } from "./workers.js";

/** The milliseconds that a program has to stop by itself, before its worker is ended. */
const OVERTIME = 1000;
/** By the status of `situ run`. @type {Record<number, string>} */
const ENDINGS = {
  0: "Finished", 1: "Ended with an exception", 2: "Not run: it has errors", 3: "Blocked for good", 4: "Out of memory", 130: "Stopped",
};
/** A new frame may run its script before it has a size, and is then not told that it has got one. */
const REDRAW = `<script>new ResizeObserver(() => dispatchEvent(new Event("resize"))).observe(document.body)</script>`;
const FIRST = `%% A thread waits for what it needs. Press Run, or choose an example.
declare X in
thread {Browse X + 1} end
{Delay 1000}
X = 41
{Show done}
`;

/** @template {HTMLElement} T @param {string} id @param {new () => T} type @returns {T} */
function find(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

const [runButton, stopButton, traceButton, linkButton] = ["run", "stop", "show-trace", "link"].map(id => find(id, HTMLButtonElement));
const [examples, mozart] = ["examples", "mozart"].map(id => find(id, HTMLSelectElement));
const [state, bench] = ["state", "bench"].map(id => find(id, HTMLElement));
const tracing = find("tracing", HTMLInputElement), trace = find("trace", HTMLIFrameElement);
const output = new Output(find("output", HTMLElement));
const editor = makeEditor(find("editor", HTMLElement), draft() ?? FIRST, run, () => draft(editor.state.doc.toString()));
let live = find("live", HTMLIFrameElement);
/** @type {Worker | undefined} */
let worker;
let overtime = 0;

/** Keeps the text over a reload, where the browser allows that. @param {string} [text] @returns {string | null} */
function draft(text) {
  try {
    if (text !== undefined) sessionStorage.setItem("draft", text);
    return sessionStorage.getItem("draft");
  } catch {
    return null;
  }
}

/** @param {string} words */
function end(words) {
  clearTimeout(overtime);
  stopButton.disabled = true;
  state.textContent = words;
}

/** @param {string} words */
function abandon(words) {
  worker?.terminate();
  worker = undefined;
  traceButton.disabled = true;
  showTrace(undefined);
  end(words);
}

/** @param {string | undefined} html */
function showTrace(html) {
  [bench.hidden, trace.hidden] = [Boolean(html), !html];
  traceButton.ariaPressed = String(Boolean(html));
  if (html) trace.srcdoc = html + REDRAW;
  else trace.removeAttribute("srcdoc");
}

async function run() {
  const module = await loading, started = performance.now();
  abandon("Running…");
  output.clear();
  // No question of the last page may reach the new worker.
  const next = /** @type {HTMLIFrameElement} */ (live.cloneNode());
  next.removeAttribute("srcdoc");
  live.replaceWith(live = next);
  const own = worker = startWorker(module);
  own.onerror = ({ message }) => abandon(`The browser has ended the program: ${message}`);
  own.onmessage = ({ data }) => {
    if (own !== worker) return;
    const seconds = () => ((performance.now() - started) / 1000).toFixed(2);
    switch (data.kind) {
      case "page": return live.srcdoc = data.html;
      case "printed": return data.parts.forEach((/** @type {[string, string]} */ part) => output.add(...part));
      case "answer": return live.contentWindow?.postMessage(data, "*");
      case "trace": return showTrace(data.html);
      case "ended": return end(`${ENDINGS[data.status] ?? `Ended with status ${data.status}`}, after ${seconds()} s`);
    }
  };
  own.postMessage({ kind: "run", source: editor.state.doc.toString(), mozart: Number(mozart.value), isTracing: tracing.checked });
  [stopButton.disabled, traceButton.disabled] = [false, !tracing.checked];
}

/** A program from a link is shown, and not run. */
async function followLink() {
  try {
    const shared = await fromFragment(location.hash);
    if (!shared) return;
    replaceText(editor, shared.source);
    mozart.value = shared.mozart;
    // Or else a reload would undo what has been typed since.
    history.replaceState(null, "", location.pathname + location.search);
    state.textContent = "This program is from a link. It runs when you press Run.";
  } catch (error) {
    state.textContent = `The link cannot be opened: ${error instanceof Error ? error.message : error}`;
  }
}

runButton.onclick = run;
stopButton.onclick = () => {
  worker?.postMessage({ kind: "stop" });
  stopButton.disabled = true;
  overtime = window.setTimeout(() => abandon("Stopped"), OVERTIME);
};
traceButton.onclick = () => trace.hidden ? worker?.postMessage({ kind: "trace" }) : showTrace(undefined);
linkButton.onclick = async () => {
  history.replaceState(null, "", await toFragment({ source: editor.state.doc.toString(), mozart: mozart.value }));
  const isCopied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  state.textContent = isCopied ? "The link has been copied." : "The link is in the address bar.";
};
examples.append(...Object.keys(EXAMPLES).map(name => new Option(name)));
examples.onchange = () => {
  replaceText(editor, EXAMPLES[examples.value]);
  examples.value = "";
};
addEventListener("message", ({ source, data: { question, path, body } }) => {
  if (source === live.contentWindow) worker?.postMessage({ kind: "ask", question, path, body });
});
addEventListener("hashchange", followLink);

loading.then(() => {
  [runButton.disabled, state.textContent] = [false, ""];
  return followLink();
}, error => state.textContent = `Situ cannot be loaded, and needs a web server: ${error.message}`);
