// The page's copy of the scene. A widget has a view. Any other node, such as a canvas item, is a part of its parent's.

/** @import { Properties } from "./link.js" */
/** @import { View } from "./view.js" */

/** @type {Map<number, Properties>} */
export const nodes = new Map();

/** @type {Map<number, View>} */
export const views = new Map();

/** @param {EventTarget | null} target @returns {View | undefined} The innermost view around an element. */
export function viewAt(target) {
  const found = target instanceof Element ? target.closest("[data-id]") : null;
  return found instanceof HTMLElement ? views.get(Number(found.dataset.id)) : undefined;
}

/** @returns {View | undefined} The view that takes all input, if there is one. */
export function grabber() {
  return [...views.values()].filter(view => view.properties.grab).sort((a, b) => b.properties.grab - a.properties.grab)[0];
}
