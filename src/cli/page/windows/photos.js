// The photos that nodes name. Each is fetched once, and then only the rows that change.

import { post } from "./link.js";
import { nodes } from "./scene.js";

/** @import { Properties } from "./link.js" */

const NAMES = ["image", "bitmap", "selectimage", "selectbitmap", "disabledimage", "disabledbitmap", "highlightimage",
  "highlightbitmap", "cursor"];
/** How many photos are kept that no node names. */
const SPARE = 256;

/** @type {Map<number, {canvas: HTMLCanvasElement, time: number}>} */
const photos = new Map();
let room = SPARE;

/** @param {Properties} properties @returns {number[]} */
export function photosOf(properties) {
  return NAMES.map(name => properties[name]).filter(value => typeof value === "number");
}

/** @param {unknown} id @returns {HTMLCanvasElement | undefined} Nothing for a photo without pixels. */
export function photo(id) {
  const canvas = typeof id === "number" ? photos.get(id)?.canvas : undefined;
  return canvas?.width && canvas.height ? canvas : undefined;
}

/** @param {number} id */
async function fetchRows(id) {
  const known = photos.get(id) ?? { canvas: document.createElement("canvas"), time: 0 };
  const bytes = await (await post("/photo", [id, known.time]))?.arrayBuffer();
  if (!bytes) return;
  const [width, height, first] = new Uint32Array(bytes, 8, 3), rows = new Uint8ClampedArray(bytes, 20);
  if (known.canvas.width !== width || known.canvas.height !== height) Object.assign(known.canvas, { width, height });
  if (rows.length) known.canvas.getContext("2d")?.putImageData(new ImageData(rows, width), 0, first);
  photos.set(id, { canvas: known.canvas, time: new Float64Array(bytes, 0, 1)[0] });
}

/** @param {number[]} named @param {number[]} changed @returns {Promise<Set<number>>} The photos that look different now. */
export async function loadPhotos(named, changed) {
  if (photos.size > room) {
    const used = new Set([...named, ...[...nodes.values()].flatMap(photosOf)]);
    for (const id of photos.keys()) if (!used.has(id)) photos.delete(id);
    room = 2 * photos.size + SPARE;
  }
  const wanted = new Set([...named.filter(id => !photos.has(id)), ...changed.filter(id => photos.has(id))]);
  await Promise.all([...wanted].map(fetchRows));
  return wanted;
}

/** Tk's own bitmaps, as characters. @type {Record<string, string>} */
export const BITMAPS = {
  error: "⛔", gray12: "░", gray25: "░", gray50: "▒", gray75: "▓", hourglass: "⌛", info: "ⓘ", questhead: "?", question: "?",
  warning: "⚠",
};
