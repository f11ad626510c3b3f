// Workers are made from what has been loaded already, so they need no network.

const script = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

/** Whatever type the server gives the file. */
export const loading = fetch("situ.wasm").then(response => {
  if (!response.ok) throw new Error(`situ.wasm: ${response.status} ${response.statusText}`);
  return response.arrayBuffer();
}).then(bytes => WebAssembly.compile(bytes));

/** @param {WebAssembly.Module} module @returns {Worker} */
export function startWorker(module) {
  const worker = new Worker(script);
  worker.postMessage({ kind: "load", module });
  return worker;
}

/** @typedef {{line: number, column: number, length: number, severity: "error" | "warning", message: string}} Message */

/** @type {Worker | undefined} */
let checker;
/** @type {Promise<Message[]>} */
let lastCheck = Promise.resolve([]);

/** @param {string} source @returns {Promise<Message[]>} */
export function check(source) {
  return lastCheck = Promise.all([loading, lastCheck]).then(([module]) => new Promise(resolve => {
    checker ??= startWorker(module);
    checker.onmessage = ({ data }) => resolve(data.messages);
    checker.onerror = ({ message }) => {
      checker?.terminate();
      checker = undefined;
      resolve([{ line: 1, column: 1, length: 0, severity: "warning", message: `This cannot be checked here: ${message}` }]);
    };
    checker.postMessage({ kind: "check", source });
  }));
}
