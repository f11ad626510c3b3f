// A worker checks texts, or else runs one program. It hears the page between two turns.

import { Run, check, initSync, livePage } from "../target/bound/situ.js";

/** The milliseconds for which it runs without listening. */
const STRETCH = 15;

/** @type {Run} */
let run;
let timer = 0, isDue = false, hasEnded = false;
/** A timer would wait 4 ms at least. */
const soon = new MessageChannel();

function report() {
  const printed = run.printed(), status = run.status();
  if (printed !== "[]") postMessage({ kind: "printed", parts: JSON.parse(printed) });
  for (const answer of run.answers()) {
    postMessage({ kind: "answer", question: answer.question, body: answer.body });
    answer.free();
  }
  if (status !== undefined && !hasEnded) postMessage({ kind: "ended", status });
  hasEnded = status !== undefined;
}

/** @param {number} delay */
function schedule(delay) {
  clearTimeout(timer);
  if (delay > 0) timer = self.setTimeout(turns, delay);
  else if (!isDue) soon.port1.postMessage(null);
  isDue ||= delay <= 0;
}

function turns() {
  const end = performance.now() + STRETCH;
  let delay;
  do delay = run.turn(); while (delay === 0 && performance.now() < end);
  report();
  schedule(delay);
}

soon.port2.onmessage = () => {
  isDue = false;
  turns();
};

/** @type {Record<string, (order: any) => void>} */
const orders = {
  load: ({ module }) => initSync({ module }),
  check: ({ source }) => postMessage({ kind: "checked", messages: JSON.parse(check(source)) }),
  run({ source, mozart, isTracing }) {
    postMessage({ kind: "page", html: livePage(LIVE_HEAD) });
    run = new Run(source, mozart, isTracing);
  },
  ask: ({ question, path, body }) => run.ask(question, path, body),
  stop: () => run.stop(),
  trace: () => postMessage({ kind: "trace", html: run.tracePage() }),
};

self.onmessage = ({ data }) => {
  orders[data.kind](data);
  if (run) schedule(0);
};
