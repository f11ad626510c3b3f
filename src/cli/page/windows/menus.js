// Menus, their entries, and the buttons that post them.

import { Button } from "./controls.js";
import { views } from "./scene.js";
import { make, pixels, restyle } from "./style.js";
import { View } from "./view.js";
import { Window } from "./window.js";

/** Shows a popover beside a box, within the page. @param {HTMLElement} popover @param {DOMRect} box @param {string} side */
export function popUp(popover, box, side) {
  if (!popover.matches(":popover-open")) popover.showPopover();
  const { offsetWidth: width, offsetHeight: height } = popover;
  const left = side === "right" ? box.right : side === "left" ? box.left - width : box.left;
  const top = side === "below" ? box.bottom : side === "above" ? box.top - height : box.top;
  restyle(popover, { left: pixels(Math.max(0, Math.min(left, innerWidth - width))), top: pixels(Math.max(0, Math.min(top, innerHeight - height))) });
}

export class Menu extends View {
  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    Object.assign(this.element, { popover: "auto", role: "menu", tabIndex: -1 });
    this.element.onkeydown = key => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[key.key];
      const entries = /** @type {HTMLElement[]} */ ([...this.element.querySelectorAll(":scope > button:not(.separator)")]);
      if (!step) return;
      entries.at((entries.findIndex(entry => entry === document.activeElement) + step) % entries.length)?.focus();
      key.preventDefault();
      key.stopPropagation();
    };
  }

  /** A menu lies outside its window, whose bindings hold all the same. @returns {View} */
  get window() {
    return Window.active ?? this;
  }

  /** @param {HTMLElement} host A menu stays open while one inside it is. @param {DOMRect} box @param {string} side */
  post(host, box, side) {
    if (this.element.parentElement !== host) host.append(this.element);
    popUp(this.element, box, side);
    this.element.focus({ preventScroll: true });
    this.tell({});
  }

  get orders() {
    return {
      post: (/** @type {number} */ x, /** @type {number} */ y) => this.post(document.body, new DOMRect(x, y), "flush"),
      unpost: () => this.element.popover && this.element.hidePopover(),
    };
  }

  draw() {
    super.draw();
    this.arrange();
  }

  arrange() {
    let [column, row] = [1, 0];
    for (const id of this.properties.entries ?? []) {
      const entry = views.get(id);
      if (!entry) continue;
      [column, row] = entry.properties.columnbreak && row ? [column + 1, 1] : [column, row + 1];
      entry.element.style.gridArea = `${row} / ${column}`;
      this.element.append(entry.element);
    }
  }
}

export class MenuEntry extends Button {
  accelerator = make("span", "accelerator");

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.prepend(make("span", "tick"));
    this.element.append(this.accelerator);
    this.element.onmouseenter = () => {
      const own = this.parent?.element, open = [...own?.children ?? []].filter(child => child.matches(":popover-open"));
      if (own?.popover || open.length) open.forEach(menu => /** @type {HTMLElement} */ (menu).hidePopover());
      if (this.isEnabled && (own?.popover || open.length)) this.cascade();
    };
  }

  cascade() {
    const menu = views.get(this.properties.menu), own = this.parent?.element;
    if (own && menu instanceof Menu) menu.post(own, this.element.getBoundingClientRect(), own.popover ? "right" : "below");
    return Boolean(menu);
  }

  press() {
    if (this.properties.role === "separator") return;
    super.press();
    if (!this.cascade()) document.querySelectorAll(".menu:popover-open").forEach(menu => /** @type {HTMLElement} */ (menu).hidePopover());
  }

  draw() {
    super.draw();
    const { role, isOn, accelerator = "", indicatoron } = this.properties;
    this.element.role = role === "separator" ? role : { checkbutton: "menuitemcheckbox", radiobutton: "menuitemradio" }[String(role)] ?? "menuitem";
    this.element.ariaChecked = String(Boolean(isOn) && indicatoron !== false);
    this.element.classList.toggle("separator", role === "separator");
    this.element.classList.toggle("cascade", role === "cascade");
    this.accelerator.textContent = accelerator;
  }
}

export class Menubutton extends Button {
  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    // Along a row of menu buttons, the open menu follows the pointer.
    this.element.onmouseenter = () => {
      const isOpen = (/** @type {View} */ sibling) => sibling !== this && views.get(sibling.properties.menu)?.element.matches(":popover-open");
      if (this.isEnabled && [...this.parent?.children ?? []].some(isOpen)) this.press();
    };
  }

  press() {
    const menu = views.get(this.properties.menu);
    super.press();
    if (menu instanceof Menu) menu.post(document.body, this.element.getBoundingClientRect(), this.properties.direction ?? "below");
  }

  draw() {
    super.draw();
    this.element.classList.toggle("cascade", Boolean(this.properties.indicatoron));
  }
}
