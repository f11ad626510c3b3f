// Runs first in the live page's frame. What that page would post to the command's server goes to the playground instead.

/** @type {Map<number, (body: Uint8Array<ArrayBuffer> | undefined) => void>} */
const waiting = new Map();
let asked = 0;

window.fetch = (path, options) => new Promise(resolve => {
  waiting.set(++asked, body => resolve(new Response(body, { status: body ? 200 : 400 })));
  parent.postMessage({ question: asked, path: String(path).replace(/^\/?/, "/"), body: options?.body }, "*");
});

addEventListener("message", ({ source, data }) => {
  if (source !== parent) return;
  waiting.get(data.question)?.(data.body);
  waiting.delete(data.question);
});
