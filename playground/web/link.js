// A program in the fragment of an address, which no server is sent: `#program=` and its deflated UTF-8 in base64url, and
// `&mozart=` if it follows one. That is version 1 of the format; another will have `&version=`.

/** The most bytes of a program, which a short link could otherwise inflate to far more. */
const MAX_BYTES = 4 << 20;

/** @typedef {{source: string, mozart: string}} Shared */

/** @param {Shared} shared @returns {Promise<string>} */
export async function toFragment({ source, mozart }) {
  const bytes = await new Response(new Blob([source]).stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
  const text = btoa(Array.from(new Uint8Array(bytes), byte => String.fromCharCode(byte)).join(""));
  return `#program=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}${mozart === "0" ? "" : `&mozart=${mozart}`}`;
}

/** @param {string} fragment @returns {Promise<Shared | undefined>} Nothing, if it has no program. */
export async function fromFragment(fragment) {
  const fields = new URLSearchParams(fragment.slice(1)), text = fields.get("program"), mozart = fields.get("mozart");
  if (text === null) return undefined;
  if ((fields.get("version") ?? "1") !== "1") throw new Error("it is from a newer playground");
  let size = 0;
  const limit = new TransformStream({
    transform(chunk, controller) {
      if ((size += chunk.length) > MAX_BYTES) controller.error(new Error());
      else controller.enqueue(chunk);
    },
  });
  try {
    const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), character => character.charCodeAt(0));
    const source = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(limit)).text();
    return { source, mozart: mozart === "1" || mozart === "2" ? mozart : "0" };
  } catch (cause) {
    throw new Error(size > MAX_BYTES ? "its program is larger than 4 MiB" : "it is cut off or damaged", { cause });
  }
}
