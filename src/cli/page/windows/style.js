// From Tk's values to those of CSS.

import { photo } from "./photos.js";
import { nodes } from "./scene.js";

/** @import { Properties } from "./link.js" */

/** @param {string} tag @param {string} className @param {...(Node | string)} children A string stays text. */
export function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {unknown} code @returns {string} Empty for no colour. */
export const colour = code => typeof code === "number" ? `#${code.toString(16).padStart(6, "0")}` : "";

/** @param {unknown} distance @returns {string} */
export const pixels = distance => typeof distance === "number" ? `${distance}px` : "";

export const SANS = 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

/** @param {Properties | undefined} given @returns {Properties | undefined} The font as it is now. */
export const currentFont = given => given && (nodes.get(given.id) ?? given);

/** @param {Properties | undefined} given @returns {string} */
export function font(given) {
  const { family = "", size, weight, slant } = currentFont(given) ?? {};
  const generic = /courier|mono|fixed|consol/i.test(family) ? "monospace" : /times|georgia/i.test(family) ? "serif" : SANS;
  const height = size > 0 ? `${size}pt` : `${-size || 14}px`, name = family ? `"${family.replace(/["\\\n]/g, "")}", ` : "";
  return given ? `${slant === "italic" ? "italic" : ""} ${weight === "bold" ? "bold" : ""} ${height}/1.25 ${name}${generic}` : "";
}

/** @param {Properties | undefined} style @returns {string} */
export function lines(style) {
  return [style?.underline === true && "underline", style?.overstrike && "line-through"].filter(Boolean).join(" ");
}

/** @type {Record<string, string>} */
export const BORDERS = { flat: "solid", raised: "outset", sunken: "inset", ridge: "ridge", groove: "groove", solid: "solid" };

/** @type {Record<string, string>} */
const CURSORS = {
  X_cursor: "not-allowed", bottom_left_corner: "sw-resize", bottom_right_corner: "se-resize", bottom_side: "s-resize",
  clock: "wait", cross: "crosshair", cross_reverse: "crosshair", crosshair: "crosshair", diamond_cross: "crosshair",
  double_arrow: "ns-resize", fleur: "move", hand1: "grab", hand2: "pointer", left_side: "w-resize", none: "none",
  pencil: "cell", pirate: "not-allowed", plus: "cell", question_arrow: "help", right_side: "e-resize",
  sb_h_double_arrow: "ew-resize", sb_v_double_arrow: "ns-resize", sizing: "nwse-resize", target: "crosshair",
  tcross: "crosshair", top_left_corner: "nw-resize", top_right_corner: "ne-resize", top_side: "n-resize", watch: "wait",
  xterm: "text",
};

/** @param {string | number | undefined} given @returns {string} */
export function cursor(given) {
  if (typeof given === "number") return `url(${photo(given)?.toDataURL()}), default`;
  return !given ? "" : Object.hasOwn(CURSORS, given) ? CURSORS[given] : "default";
}

/** @param {string} sides Such as `nw`. @param {string} start @param {string} end @returns {string} */
export function alignment(sides, start, end) {
  const [atStart, atEnd] = [start, end].map(side => sides !== "center" && sides.includes(side));
  return atStart && atEnd ? "stretch" : atStart ? "start" : atEnd ? "end" : "center";
}

/** @param {HTMLElement} element @param {Record<string, string>} rules An empty one is taken away. */
export function restyle(element, rules) {
  for (const [name, rule] of Object.entries(rules)) element.style.setProperty(name, rule);
}
