// What the views of all widgets share.

import { send } from "./link.js";
import { views } from "./scene.js";
import { BORDERS, alignment, colour, currentFont, cursor, font, lines, make, pixels, restyle } from "./style.js";

/** @import { Properties } from "./link.js" */

const COLOURS = ["activebackground", "activeforeground", "background", "buttonbackground", "buttonforeground",
  "disabledbackground", "disabledforeground", "foreground", "highlightbackground", "highlightcolor", "highlightforeground",
  "insertbackground", "selectbackground", "selectcolor", "selectforeground", "throughcolor", "troughcolor"];

export class View {
  /** @type {Properties} */
  properties = {};
  /** @type {View | undefined} */
  parent;
  /** @type {Set<View>} */
  children = new Set();
  /** @type {Map<number, Properties>} */
  parts = new Map();
  /** The stamp of the last order of each name that has been carried out. @type {Record<string, number>} */
  obeyed = {};
  /** Names the last input, until the machine has heard it. */
  token = 0;
  /** What of its properties concerns its parent. */
  placing = "";

  /** @param {number} id @param {string} kind @param {HTMLElement} element */
  constructor(id, kind, element = make("div", "")) {
    this.id = id;
    this.kind = kind;
    this.element = element;
    /** Where its children go. */
    this.holder = element;
    element.classList.add("widget", kind);
    element.dataset.id = String(id);
  }

  /** @returns {View} */
  get window() {
    return this.parent?.window ?? this;
  }

  get isEnabled() {
    return this.properties.state !== "disabled";
  }

  /** Whether the scene knows all that has been typed here, so that its value may replace what is shown. */
  get isHeard() {
    if (this.properties.heard === this.token) this.token = 0;
    return !this.token;
  }

  /** @param {Properties} input */
  tell(input) {
    this.token = 1 + Math.floor(Math.random() * 2 ** 30);
    send({ ...input, id: this.id, token: this.token });
  }

  /** Moves under the parent that the scene names. @returns {View[]} The views whose children have changed place. */
  attach() {
    const { parent: id, cell, glue, extent, padx, pady } = this.properties;
    const old = this.parent, parent = views.get(id), placing = JSON.stringify([id, cell, glue, extent, padx, pady]);
    if (placing === this.placing) return [];
    if (old !== parent) {
      this.detach();
      parent?.children.add(this);
      parent?.holder.append(this.element);
    }
    Object.assign(this, { parent, placing });
    return [old, parent].filter(view => view !== undefined);
  }

  detach() {
    this.parent?.children.delete(this);
    this.element.remove();
  }

  draw() {
    const { properties: given, element } = this, cell = given.cell ?? {}, sides = cell.sticky ?? given.glue ?? "";
    const isGlued = this.parent?.kind !== "grid" || "sticky" in cell, padding = (/** @type {string} */ name) =>
      name in given || name in cell ? pixels((given[name] ?? 0) + (cell[name] ?? 0)) : "";
    restyle(element, {
      ...Object.fromEntries(COLOURS.map(name => [`--${name}`, colour(given[name])])),
      "--padx": pixels(cell.padx ?? given.padx), "--pady": pixels(cell.pady ?? given.pady),
      "--ipadx": padding("ipadx"), "--ipady": padding("ipady"), "--scrollwidth": pixels(given.scrollwidth),
      "--highlightthickness": pixels(given.highlightthickness), "border-width": pixels(given.borderwidth),
      "border-style": BORDERS[given.relief] ?? "", "z-index": String(Math.round(2 * given.z)),
      "justify-self": alignment(isGlued ? sides : "", "w", "e"), "align-self": alignment(isGlued ? sides : "", "n", "s"),
      font: font(given.font), "text-decoration": lines(currentFont(given.font)), cursor: cursor(given.cursor),
    });
    element.dataset.relief = given.relief ?? "";
    element.title = given.tooltips ?? "";
    element.classList.toggle("disabled", !this.isEnabled);
    if ("takefocus" in given) this.focusable.tabIndex = given.takefocus ? 0 : -1;
  }

  /** Asks for a size, whatever is inside. @param {string} width @param {string} height */
  request(width, height) {
    restyle(this.element, {
      contain: width && height ? "size" : width ? "inline-size" : "", "contain-intrinsic-width": width,
      "contain-intrinsic-height": height, "min-height": width ? "" : height,
    });
  }

  /** Shows the scroll bars that the program has asked for. @param {string} otherwise */
  scrollBars(otherwise) {
    const { lrscrollbar, tdscrollbar } = this.properties;
    restyle(this.scroller, {
      "overflow-x": lrscrollbar ? "scroll" : otherwise, "overflow-y": tdscrollbar ? "scroll" : otherwise,
      "scrollbar-width": lrscrollbar || tdscrollbar ? "" : "none",
    });
  }

  /** Places its children. */
  arrange() {}

  /** @param {number} id @param {Properties | undefined} part Nothing, if it is gone. */
  setPart(id, part) {
    if (part) this.parts.set(id, part);
    else this.parts.delete(id);
  }

  /** @returns {HTMLElement} */
  get focusable() {
    return this.element;
  }

  /** @returns {HTMLElement} */
  get scroller() {
    return this.element;
  }

  /** The parts at a point, as each takes events before the view does. @param {MouseEvent | null} _pointer @returns {number[]} */
  partsAt(_pointer) {
    return [];
  }

  /** What only the page knows. @param {Properties} _question @returns {unknown} */
  answer(_question) {
    return null;
  }

  /** What the machine may have a view do once. @returns {Record<string, (...details: any[]) => void>} */
  get orders() {
    const { scroller, focusable, element } = this;
    /** @type {(how: string, amount: number, page: number, whole: number, now: number) => number} */
    const moved = (how, amount, page, whole, now) => how === "moveto" ? amount * whole : now + amount * (how === "pages" ? 0.9 * page : 20);
    return {
      focus: () => {
        if (!focusable.hasAttribute("tabindex") && focusable.tabIndex < 0) focusable.tabIndex = -1;
        focusable.focus({ preventScroll: true });
      },
      flash: () => element.animate({ filter: ["none", "invert(1)", "none"] }, { duration: 120, iterations: 3 }),
      scan: (x, y) => scroller.scrollBy(x, y),
      xview: (how, amount) => scroller.scrollLeft = moved(how, amount, scroller.clientWidth, scroller.scrollWidth, scroller.scrollLeft),
      yview: (how, amount) => scroller.scrollTop = moved(how, amount, scroller.clientHeight, scroller.scrollHeight, scroller.scrollTop),
    };
  }

  /** Carries out the new orders, unless the view cannot be seen yet. @returns {boolean} Whether none is left. */
  obey() {
    const { properties } = this, orders = this.orders;
    const due = Object.keys(orders).filter(name => properties[name] && properties[name][0] !== this.obeyed[name]);
    if (due.length && this.kind !== "menu" && !this.element.checkVisibility()) return false;
    for (const name of due.sort((a, b) => properties[a][0] - properties[b][0])) {
      this.obeyed[name] = properties[name][0];
      orders[name](...properties[name].slice(1));
    }
    return true;
  }
}

/**
 * Follows the pointer from a press until its release.
 * @param {PointerEvent} press @param {(right: number, down: number) => void} follow
 */
export function drag(press, follow) {
  const handle = /** @type {HTMLElement} */ (press.currentTarget);
  handle.setPointerCapture(press.pointerId);
  handle.onpointermove = move => follow(move.clientX - press.clientX, move.clientY - press.clientY);
  handle.onlostpointercapture = () => handle.onpointermove = null;
}
