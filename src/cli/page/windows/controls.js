// Labels, buttons, scales and scrollbars.

import { BITMAPS, photo } from "./photos.js";
import { BORDERS, alignment, make, pixels, restyle } from "./style.js";
import { View, drag } from "./view.js";

export class Caption extends View {
  words = make("span", "words");
  picture = /** @type {HTMLCanvasElement} */ (make("canvas", "picture"));

  /** @param {number} id @param {string} kind @param {HTMLElement} [element] */
  constructor(id, kind, element) {
    super(id, kind, element);
    this.element.append(this.picture, this.words);
  }

  /** What an option of a state, such as `selectimage`, starts with. @returns {string} */
  get mood() {
    return this.isEnabled ? "" : "disabled";
  }

  draw() {
    super.draw();
    const { properties: given, mood } = this, { text = "", underline = -1, width, height, anchor = "center", wraplength } = given;
    const wanted = given[`${mood}image`] ?? given.image ?? given[`${mood}bitmap`] ?? given.bitmap, image = photo(wanted);
    const sign = typeof wanted === "string" && Object.hasOwn(BITMAPS, wanted) ? BITMAPS[wanted] : "";
    const letters = Array.from(this.kind.startsWith("tb") ? sign + text : wanted === undefined ? text : sign);
    this.words.replaceChildren(...underline < 0 || underline >= letters.length ? [letters.join("")] :
      [letters.slice(0, underline).join(""), make("u", "", letters[underline]), letters.slice(underline + 1).join("")]);
    this.words.hidden = typeof wanted === "number" && !letters.length;
    this.picture.hidden = !image;
    Object.assign(this.picture, { width: image?.width ?? 0, height: image?.height ?? 0 });
    if (image) this.picture.getContext("2d")?.drawImage(image, 0, 0);
    // A message is about `aspect` percent as wide as it is high.
    const wrap = this.kind !== "message" ? pixels(wraplength || undefined) :
      pixels(width || undefined) || `${Math.ceil(Math.sqrt(letters.length * (given.aspect ?? 150) / 40))}ch`;
    restyle(this.words, { "max-width": wrap, "white-space": wrap && "pre-wrap", "text-align": given.justify ?? "" });
    restyle(this.element, { "--across": alignment(anchor, "w", "e"), "--down": alignment(anchor, "n", "s") });
    this.element.classList.toggle("pictured", wanted !== undefined);
    const [wide, high] = wanted === undefined ? ["ch", "lh"] : ["px", "px"], extra = "isToggle" in this ? " + 22px" : "";
    if (this.kind !== "message") this.request(width > 0 ? `calc(${width}${wide}${extra})` : "", height > 0 ? height + high : "");
  }
}

export class Button extends Caption {
  isHovered = false;

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind, make("button", ""));
    this.element.onclick = () => this.isEnabled && this.press();
    if (kind.startsWith("tb")) this.element.onmouseenter = this.element.onmouseleave = ({ type }) => {
      this.isHovered = type === "mouseenter";
      this.draw();
    };
  }

  press() {
    this.tell({});
  }

  get mood() {
    return super.mood || (this.properties.isOn ? "select" : this.isHovered ? "highlight" : "");
  }

  draw() {
    super.draw();
    const { properties: given, mood, element } = this;
    if (mood && given[`${mood}relief`]) element.style.borderStyle = BORDERS[given[`${mood}relief`]];
    if (mood && `${mood}borderwidth` in given) element.style.borderWidth = pixels(given[`${mood}borderwidth`]);
    element.classList.toggle("default", given.default === "active");
    element.ariaDisabled = String(!this.isEnabled);
  }
}

export class Toggle extends Button {
  isToggle = true;

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.role = kind.includes("radio") ? "radio" : "checkbox";
    this.element.prepend(make("span", "indicator"));
  }

  draw() {
    super.draw();
    this.element.ariaChecked = String(Boolean(this.properties.isOn));
    this.element.classList.toggle("indicated", this.properties.indicatoron !== false && !this.kind.startsWith("tb"));
  }
}

export class Scale extends View {
  slider = Object.assign(/** @type {HTMLInputElement} */ (make("input", "")), { type: "range" });
  caption = make("span", "");
  value = make("output", "");
  ticks = make("span", "ticks");

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.append(make("span", "legend", this.caption, this.value), this.slider, this.ticks);
    this.slider.oninput = () => {
      this.value.textContent = this.slider.value;
      this.tell({ value: this.slider.valueAsNumber });
    };
  }

  get focusable() {
    return this.slider;
  }

  draw() {
    super.draw();
    const { from = 0, to = 100, resolution = 1, value = 0, label = "", showvalue = true, length = 120, tickinterval, digits } = this.properties;
    const [min, max] = [Math.min(from, to), Math.max(from, to)];
    Object.assign(this.slider, { min, max, step: resolution > 0 ? resolution : "any", disabled: !this.isEnabled, ariaLabel: label });
    if (this.isHeard) this.slider.value = value;
    restyle(this.slider, { direction: from > to ? "rtl" : "ltr", "min-inline-size": pixels(length) });
    this.caption.textContent = label;
    this.value.textContent = digits > 0 ? this.slider.valueAsNumber.toPrecision(Math.min(digits, 20)) : this.slider.value;
    this.value.hidden = !showvalue;
    const step = Math.abs(tickinterval) * Math.sign(to - from), count = step ? Math.min(50, Math.floor((to - from) / step) + 1) : 0;
    this.ticks.replaceChildren(...Array.from({ length: count }, (_, index) => make("span", "", String(Number((from + index * step).toPrecision(10))))));
  }
}

export class Scrollbar extends View {
  thumb = make("div", "thumb");

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.append(this.thumb);
    this.element.onpointerdown = press => {
      const [first, last] = this.properties.range, size = last - first, box = this.element.getBoundingClientRect();
      const share = (/** @type {number} */ x, /** @type {number} */ y) => kind === "tdscrollbar" ? y / box.height : x / box.width;
      const move = (/** @type {number} */ by) => {
        const start = Math.max(0, Math.min(1 - size, first + by));
        this.tell({ range: [start, start + size] });
      };
      if (press.target === this.thumb) drag(press, (right, down) => move(share(right, down)));
      else move(share(press.clientX - box.x, press.clientY - box.y) < first ? -size : size);
    };
  }

  draw() {
    super.draw();
    const { range: [first, last] = [0, 1], width = 12 } = this.properties, ends = `${100 * first}% ${100 - 100 * last}%`;
    const isUpright = this.kind === "tdscrollbar";
    this.request(pixels(isUpright ? width : 48), pixels(isUpright ? 48 : width));
    restyle(this.thumb, { "inset-block": isUpright ? ends : "2px", "inset-inline": isUpright ? "2px" : ends });
  }
}
