// A window: a frame with a title bar. It lies in the flow of the page until a person or the program moves it.

import { Frame } from "./frames.js";
import { views } from "./scene.js";
import { make, pixels, restyle } from "./style.js";
import { drag } from "./view.js";

/** @import { Properties } from "./link.js" */

export const desktop = /** @type {HTMLElement} */ (document.getElementById("desktop"));

let topmost = 0;

export class Window extends Frame {
  /** The window that gets the keys. @type {Window | undefined} */
  static active;

  title = make("span", "title");
  bar = make("div", "menubar");
  frame = make("div", "dressed");
  geometry = "";

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    const control = (/** @type {string} */ sign, /** @type {string} */ name, /** @type {() => Properties} */ input) =>
      Object.assign(make("button", "", sign), { ariaLabel: name, title: name, onclick: () => this.tell(input()) });
    const head = make("div", "head", this.title, control("–", "Fold", () => ({ isFolded: !this.properties.isFolded })), control("×", "Close", () => ({})));
    this.frame.append(head, this.bar, this.element);
    Object.assign(this.frame, { role: "dialog", hidden: true, onpointerdown: () => this.activate() });
    this.element.tabIndex = -1;
    this.title.onpointerdown = press => {
      const { offsetLeft, offsetTop } = this.frame;
      drag(press, (right, down) => this.moveTo(offsetLeft + right, offsetTop + down));
    };
    head.onmousedown = press => press.preventDefault();
    desktop.append(this.frame);
  }

  /** @param {number} left @param {number} top */
  moveTo(left, top) {
    const most = Math.max(0, desktop.clientWidth - this.frame.offsetWidth);
    restyle(this.frame, { position: "absolute", translate: "none", left: pixels(Math.min(Math.max(0, left), most)), top: pixels(Math.max(0, top)) });
  }

  activate() {
    if (Window.active === this) return;
    Window.active?.frame.classList.remove("active");
    Window.active = this;
    this.frame.classList.add("active");
    this.frame.style.zIndex = String(++topmost);
    if (!this.frame.contains(document.activeElement)) this.element.focus({ preventScroll: true });
  }

  /** Passes the keys on to the window that was on top before. */
  retire() {
    if (Window.active !== this) return;
    Window.active = undefined;
    const others = [...views.values()].filter(view => view instanceof Window).filter(view => view !== this && !view.frame.hidden);
    others.sort((a, b) => Number(b.frame.style.zIndex) - Number(a.frame.style.zIndex))[0]?.activate();
  }

  detach() {
    this.frame.remove();
    this.retire();
  }

  arrangeSize() {
    const { width, height } = this.children.size ? {} : this.properties;
    restyle(this.element, { "contain-intrinsic-size": `${width ?? 200}px ${height ?? 200}px`, contain: this.children.size ? "" : "size" });
  }

  draw() {
    super.draw();
    const { title, isShown, isFolded, geometry = {}, minsize, maxsize, resizable, overrideredirect, grab, menu } = this.properties;
    const appears = isShown && this.frame.hidden, [isWidening, isGrowing] = [resizable?.width !== false, resizable?.height !== false];
    this.frame.ariaLabel = this.title.textContent = title ?? "QTk";
    this.frame.hidden = !isShown;
    for (const [name, holds] of Object.entries({ folded: isFolded, bare: overrideredirect, modal: grab })) this.frame.classList.toggle(name, Boolean(holds));
    restyle(this.element, {
      "min-width": pixels(minsize?.width), "min-height": pixels(minsize?.height), "max-width": pixels(maxsize?.width),
      "max-height": pixels(maxsize?.height), resize: isWidening ? (isGrowing ? "both" : "horizontal") : isGrowing ? "vertical" : "none",
    });
    if (isShown && this.geometry !== (this.geometry = JSON.stringify(geometry))) {
      if ("width" in geometry) restyle(this.element, { width: pixels(geometry.width), height: pixels(geometry.height) });
      if ("x" in geometry) requestAnimationFrame(() => this.moveTo(geometry.x, geometry.y ?? 0));
    }
    const entries = views.get(menu)?.element;
    if (this.bar.firstChild !== (entries ?? null)) this.bar.replaceChildren(...entries ? [Object.assign(entries, { popover: null })] : []);
    if (appears) {
      this.activate();
      requestAnimationFrame(() => this.frame.scrollIntoView({ block: "nearest" }));
    }
    if (!isShown) this.retire();
  }
}
