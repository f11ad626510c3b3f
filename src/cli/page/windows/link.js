// The way to the machine. Events go in the order in which they happened, one batch at a time.

/** @typedef {Record<string, any>} Properties */

/**
 * @param {string} path @param {unknown} body
 * @returns {Promise<Response | null>} Nothing, if Situ has left or refuses.
 */
export async function post(path, body) {
  const response = await fetch(path + location.search, { method: "POST", body: JSON.stringify(body) }).catch(() => null);
  return response?.ok ? response : null;
}

/** @type {Properties[]} */
const waiting = [];
let isSending = false;

/** @param {Properties} event @param {boolean} isPassing Whether the next such event makes this one needless. */
export function send(event, isPassing = false) {
  const last = waiting.at(-1);
  if (isPassing && last?.id === event.id && last?.binding === event.binding && last?.isPassing) waiting.pop();
  waiting.push(isPassing ? { ...event, isPassing } : event);
  if (!isSending) setTimeout(flush);
  isSending = true;
}

async function flush() {
  while (waiting.length) await post("/events", waiting.splice(0));
  isSending = false;
}
