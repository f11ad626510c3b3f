// Entries and list boxes.

import { popUp } from "./menus.js";
import { make, restyle } from "./style.js";
import { View } from "./view.js";

/** @import { Properties } from "./link.js" */

export class Entry extends View {
  input = Object.assign(/** @type {HTMLInputElement} */ (make("input", "")), { spellcheck: false, autocomplete: "off" });

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.append(this.input);
    this.input.oninput = () => this.tell({ text: this.input.value, selection: this.selection });
    this.input.onkeyup = this.input.onmouseup = () => this.tell({ selection: this.selection });
  }

  /** In characters, where the browser counts halves of some. */
  get selection() {
    const { value, selectionStart, selectionEnd } = this.input;
    return [selectionStart, selectionEnd].map(end => Array.from(value.slice(0, end ?? value.length)).length);
  }

  get focusable() {
    return this.input;
  }

  get scroller() {
    return this.input;
  }

  get orders() {
    const offset = (/** @type {number} */ place) => Array.from(this.input.value).slice(0, place).join("").length;
    return { ...super.orders, select: (/** @type {number} */ from, /** @type {number} */ to) => this.input.setSelectionRange(offset(from), offset(to)) };
  }

  draw() {
    super.draw();
    const { text = "", show, justify = "", min = 1, max, width = this.kind === "entry" ? 20 : 9 } = this.properties;
    if (this.kind === "numberentry") Object.assign(this.input, { type: "number", min, max: max ?? "" });
    if (this.isHeard && this.input.value !== text) this.input.value = text;
    this.input.disabled = !this.isEnabled;
    restyle(this.input, { "text-align": justify, "-webkit-text-security": show ? "disc" : "" });
    this.request(`${width > 0 ? width : text.length + 1}ch`, "");
  }
}

export class Listbox extends View {
  list = Object.assign(make("div", "rows"), { role: "listbox", tabIndex: 0 });
  /** @type {Map<number, HTMLElement>} */
  rows = new Map();
  /** The rows at which the selection was started, and has come to. */
  anchor = 0;
  active = 0;

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.append(this.list);
    this.list.onmousedown = press => {
      const index = [...this.list.children].indexOf(/** @type {Element} */ (press.target));
      if (index >= 0 && !press.button) this.choose(index, press);
    };
    this.list.onkeydown = key => {
      const index = { ArrowDown: this.active + 1, ArrowUp: this.active - 1, Home: 0, End: this.rows.size - 1, " ": this.active }[key.key];
      if (index === undefined) return;
      key.preventDefault();
      if (this.list.children[index]) this.choose(index, key);
    };
  }

  /** @param {number} index @param {MouseEvent | KeyboardEvent} gesture */
  choose(index, { shiftKey, ctrlKey, metaKey }) {
    if (!this.isEnabled) return;
    const { selectmode } = this.properties, rows = [...this.list.children], isExtended = selectmode === "extended";
    const toggles = selectmode === "multiple" || (isExtended && (ctrlKey || metaKey));
    if (!(isExtended && shiftKey)) this.anchor = index;
    this.active = index;
    rows.forEach((row, place) => row.ariaSelected = String(toggles ? (row.ariaSelected === "true") !== (place === index) :
      place >= Math.min(index, this.anchor) && place <= Math.max(index, this.anchor)));
    rows[index].scrollIntoView({ block: "nearest" });
    this.tell({ selection: rows.flatMap((row, place) => row.ariaSelected === "true" ? [place] : []), active: index });
  }

  get focusable() {
    return this.list;
  }

  get scroller() {
    return this.list;
  }

  get orders() {
    return { ...super.orders, see: (/** @type {number} */ index) => this.list.children[index]?.scrollIntoView({ block: "nearest" }) };
  }

  /** @param {number} id @param {Properties | undefined} part */
  setPart(id, part) {
    const row = this.rows.get(id) ?? this.list.appendChild(Object.assign(make("div", ""), { role: "option" }));
    if (part) {
      if (row.textContent !== part.text) row.textContent = part.text;
      this.rows.set(id, Object.assign(row, { ariaSelected: String(Boolean(part.isSelected)) }));
    } else {
      row.remove();
      this.rows.delete(id);
    }
  }

  draw() {
    super.draw();
    const { width = 20, height = 10, active } = this.properties, isDropped = this.kind === "dropdownlistbox";
    const longest = () => [...this.rows.values()].reduce((most, row) => Math.max(most, row.textContent?.length ?? 0), 1);
    const lines = height > 0 && !(isDropped && this.rows.size < height) ? height : Math.max(1, this.rows.size);
    if (active !== undefined && this.isHeard) this.active = active;
    restyle(this.list, { "contain-intrinsic-size": `${(width > 0 ? width : longest()) + 2}ch calc(${lines} * (1lh + 2px))` });
    this.scrollBars("auto");
  }

  /** @param {Properties} question */
  answer({ about, point, index }) {
    const own = this.element.getBoundingClientRect(), rows = [...this.list.children];
    if (about === "nearest") return Math.max(0, rows.findLastIndex(row => row.getBoundingClientRect().y - own.y <= point[1]));
    const box = rows[index]?.getBoundingClientRect();
    return box ? [box.x - own.x, box.y - own.y, box.width, box.height].map(Math.round) : null;
  }
}

export class Dropdown extends Listbox {
  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    const opener = Object.assign(make("button", "", "▾"), { ariaLabel: "Choose" });
    opener.onclick = () => this.isEnabled && popUp(this.list, opener.getBoundingClientRect(), "below");
    this.list.popover = "auto";
    this.list.onclick = () => this.properties.selectmode !== "multiple" && this.list.hidePopover();
    this.element.prepend(opener);
  }
}
