// Events, as Tk knows them. One goes to the parts under it, to its widget and to its window. Each of those runs only its
// most specific binding that matches.

import { keysym } from "./keys.js";
import { send } from "./link.js";
import { grabber, nodes, viewAt } from "./scene.js";
import { Window, desktop } from "./window.js";

/** @import { Properties } from "./link.js" */
/** @import { View } from "./view.js" */
/** @typedef {{type: string, details: string[], modifiers: string[], count: number}} Happening */

/** The modifiers, in the order of their bits in an event's state. */
const STATE = ["shift", "caps", "control", "alt", "", "", "meta", "", "b1", "b2", "b3"];

/** The latest presses, for bindings of several. @type {Happening[]} */
let history = [];
export const pointer = { x: -1, y: -1 };
/** What is under the pointer. It stays while a button is down. @type {{view?: View, parts: number[]}} */
let under = { parts: [] };

/** @param {Properties} step @param {Happening | undefined} happening */
function matches(step, happening) {
  return step.type === happening?.type && happening !== undefined && (!step.detail || happening.details.includes(step.detail)) &&
    step.count <= happening.count && step.modifiers.every((/** @type {string} */ name) => happening.modifiers.includes(name));
}

/** @param {Properties} binding */
function specificity({ steps }) {
  const { detail, count, modifiers } = steps.at(-1);
  return (detail ? 1e4 : 0) + 100 * (steps.length + count) + modifiers.length;
}

/** @param {number[]} ids @param {Happening} happening @param {Properties} fields @returns {boolean} Whether any was bound. */
function fire(ids, happening, fields) {
  const sequence = [...history, happening];
  const fits = (/** @type {Properties} */ { steps }) =>
    steps.every((/** @type {Properties} */ step, /** @type {number} */ index) => matches(step, sequence.at(index - steps.length)));
  return ids.filter(id => {
    const [binding] = (nodes.get(id)?.bindings ?? []).filter(fits).sort((/** @type {Properties} */ a, /** @type {Properties} */ b) => specificity(b) - specificity(a));
    if (binding) send({ id, binding: binding.id, fields }, happening.type === "Motion" || happening.type === "Configure");
    return binding;
  }).length > 0;
}

/** @param {View} view */
const chain = view => [...new Set([view.id, view.window.id])];

/**
 * @param {View} view @param {string} type @param {number[]} ids @param {MouseEvent | KeyboardEvent | null} source
 * @param {string[]} details @param {Properties} more
 */
function happen(view, type, ids, source, details = [], more = {}) {
  if (!ids.some(id => nodes.get(id)?.bindings) && !type.endsWith("Press")) return false;
  const box = view.element.getBoundingClientRect(), buttons = source instanceof MouseEvent ? source.buttons : 0;
  const held = {
    shift: source?.shiftKey, caps: source?.getModifierState("CapsLock"), control: source?.ctrlKey, alt: source?.altKey,
    meta: source?.metaKey, b1: buttons & 1, b2: buttons & 4, b3: buttons & 2,
  };
  const modifiers = Object.entries(held).filter(([, isHeld]) => isHeld).map(([name]) => name);
  const happening = { type, details, modifiers, count: Math.max(1, source?.detail ?? 1) };
  const isBound = fire(ids, happening, {
    x: pointer.x - Math.round(box.x), y: pointer.y - Math.round(box.y), X: pointer.x, Y: pointer.y, w: Math.round(box.width),
    h: Math.round(box.height), t: Math.round(performance.now()), T: type, W: `.${view.id}`,
    s: modifiers.reduce((state, name) => state | 1 << STATE.indexOf(name), 0), ...more,
  });
  if (type.endsWith("Press") && !more.isModifier) history = [...history.slice(-7), happening];
  return isBound;
}

/** Notes where the pointer is, and what it has left and entered. @param {MouseEvent} event @param {boolean} isHeld */
function follow(event, isHeld) {
  Object.assign(pointer, { x: Math.round(event.clientX), y: Math.round(event.clientY) });
  if (isHeld) return under;
  const view = event.type === "mouseleave" ? undefined : viewAt(event.target), old = under;
  const isWatched = view && [...view.parts.values()].some(part => part.bindings);
  under = { view, parts: isWatched ? view.partsAt(event) : [] };
  const isSame = old.view === view;
  if (isSame && String(old.parts) === String(under.parts)) return under;
  if (old.view) happen(old.view, "Leave", [...old.parts, ...isSame ? [] : chain(old.view)], event);
  if (view) happen(view, "Enter", [...under.parts, ...isSame ? [] : chain(view)], event);
  return under;
}

/** @param {string} type @param {MouseEvent} event @param {boolean} isHeld @param {number} [button] @param {Properties} [more] */
function point(type, event, isHeld, button, more) {
  const { view, parts } = follow(event, isHeld);
  return Boolean(view && happen(view, type, [...parts, ...chain(view)], event, button ? [String(button)] : [], { b: button ?? 0, ...more }));
}

/** @param {string} type @param {KeyboardEvent} event */
function strike(type, event) {
  const view = viewAt(event.target) ?? (event.target === document.body ? Window.active : undefined);
  const { name, number, character, isModifier } = keysym(event), fields = { K: name, N: number, A: character, k: event.keyCode, isModifier };
  if (!view || !happen(view, type, [...view.partsAt(null), ...chain(view)], event, [name, character], fields)) return;
  // The browser's own use of a bound key is dropped, except for editing.
  const isEditing = view.kind === "text" || view.kind.endsWith("entry");
  if (!isEditing || ((event.ctrlKey || event.metaKey) && !/^([acvxz]|\w\w+)$/.test(event.key))) event.preventDefault();
}

/** @type {WeakSet<View>} */
const watched = new WeakSet();
const sizes = new ResizeObserver(changes => changes.forEach(({ target, contentRect }) => {
  const view = viewAt(target), isMapped = contentRect.width > 0;
  if (!view) return;
  const hasFlipped = isMapped !== ("isMapped" in view.element.dataset);
  view.element.toggleAttribute("data-is-mapped", isMapped);
  if (hasFlipped) happen(view, isMapped ? "Map" : "Unmap", [view.id], null);
  if (isMapped) ["Configure", "Expose", "Visibility"].forEach(type => happen(view, type, [view.id], null));
}));

/** Starts to watch the size of a view that has bindings, or with `isGone` ends it. @param {View} view @param {boolean} isGone */
export function watchSize(view, isGone) {
  if (isGone) sizes.unobserve(view.element);
  else if (view.properties.bindings && !watched.has(view)) sizes.observe(view.element);
  if (view.properties.bindings) watched.add(view);
}

export function listen() {
  let isMenuBound = false;
  for (const name of ["pointerdown", "mousedown", "click"]) {
    desktop.addEventListener(name, event => {
      const holder = grabber(), own = holder instanceof Window ? holder.frame : holder?.element;
      if (!own || (event.target instanceof Node && own.contains(event.target))) return;
      event.preventDefault();
      event.stopPropagation();
    }, true);
  }
  addEventListener("mousedown", event => isMenuBound = point("ButtonPress", event, false, event.button + 1));
  addEventListener("mouseup", event => point("ButtonRelease", event, true, event.button + 1));
  addEventListener("mousemove", event => point("Motion", event, event.buttons > 0));
  document.documentElement.addEventListener("mouseleave", event => follow(event, event.buttons > 0));
  addEventListener("contextmenu", event => isMenuBound && event.preventDefault());
  desktop.addEventListener("wheel", event => {
    const isUp = event.deltaY < 0;
    const uses = [point("MouseWheel", event, false, 0, { D: isUp ? 120 : -120 }), point("ButtonPress", event, false, isUp ? 4 : 5)];
    if (uses.includes(true)) event.preventDefault();
  }, { passive: false });
  addEventListener("keydown", event => strike("KeyPress", event));
  addEventListener("keyup", event => strike("KeyRelease", event));
  for (const [name, own, whole] of [["focusin", "FocusIn", "Activate"], ["focusout", "FocusOut", "Deactivate"]]) {
    desktop.addEventListener(name, event => {
      const view = viewAt(event.target), other = viewAt(/** @type {FocusEvent} */ (event).relatedTarget);
      if (view) happen(view, own, chain(view), null);
      if (view && view.window !== other?.window) happen(view, whole, [view.window.id], null);
    });
  }
}
