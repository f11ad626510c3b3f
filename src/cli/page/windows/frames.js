// The widgets that hold others, each as a CSS grid.

import { make, pixels, restyle } from "./style.js";
import { View, drag } from "./view.js";

/** @import { Properties } from "./link.js" */

const AXES = [
  { name: "column", start: "w", end: "e", size: "width", padding: "--trackx" },
  { name: "row", start: "n", end: "s", size: "height", padding: "--tracky" },
];

export class Frame extends View {
  draw() {
    super.draw();
    this.arrangeSize();
  }

  /** As in Tk, a frame takes the size of what it holds. */
  arrangeSize() {
    const { width, height, isRigid } = this.properties, isOwn = isRigid || !this.children.size;
    this.request(isOwn ? pixels(width) : "", isOwn ? pixels(height) : "");
  }

  /**
   * Each place has three tracks: its own, and a spring on either side. Spare room goes to the places that are glued to
   * both sides, or if there are none, to the springs where neither neighbour is glued.
   */
  arrange() {
    this.arrangeSize();
    for (const { name, start, end } of AXES) {
      /** @type {string[]} */
      const sides = [];
      for (const { properties: { cell, glue = "" }, element } of this.children) {
        const first = cell[name], span = cell[`${name}span`] ?? 1, isWide = glue.includes(start) && glue.includes(end);
        for (let place = first; place < first + span; place++) sides[place] = (sides[place] ?? "") + (isWide || span === 1 ? glue : "");
        element.style.setProperty(`grid-${name}`, `${3 * first + 2} / span ${3 * span - 2}`);
      }
      const places = Array.from(sides, glue => glue ?? "");
      const fills = places.map(glue => places.length === 1 || (glue.includes(start) && glue.includes(end)));
      const spring = (/** @type {number} */ next) =>
        fills.includes(true) || places[next - 1]?.includes(end) || places[next]?.includes(start) ? "0" : "auto";
      const tracks = fills.map((doesFill, place) => `${spring(place)} ${doesFill ? "auto" : "max-content"} ${spring(place + 1)}`);
      this.holder.style.setProperty(`grid-template-${name}s`, tracks.join(" "));
    }
  }
}

export class Grid extends Frame {
  /** Keep the tracks from being smaller than their `minsize`. @type {Map<number, HTMLElement>} */
  struts = new Map();

  /** @param {number} id @param {Properties | undefined} track */
  setPart(id, track) {
    super.setPart(id, track);
    if (!track || track.index < 0) return;
    const strut = this.struts.get(id) ?? this.holder.appendChild(make("div", "strut"));
    const size = track.axis === "row" ? "min-height" : "min-width";
    restyle(strut, { "grid-area": "1 / 1", [`grid-${track.axis}`]: String(track.index + 1), [size]: pixels(track.minsize) });
    this.struts.set(id, strut);
  }

  arrange() {
    this.arrangeSize();
    for (const { name, padding } of AXES) {
      /** @type {Properties[]} */
      const tracks = [];
      for (const track of this.parts.values()) if (track.axis === name && track.index < 1e4) tracks[track.index] = track;
      for (const { properties: { cell }, element } of this.children) {
        const pad = tracks[cell[name]]?.pad;
        restyle(element, { [`grid-${name}`]: `${cell[name] + 1} / span ${cell[`${name}span`] ?? 1}`, [padding]: pixels(pad && pad / 2) });
      }
      const weights = Array.from(tracks, track => track?.weight ?? 0), isEven = new Set(weights.filter(Boolean)).size < 2;
      restyle(this.holder, {
        [`grid-template-${name}s`]: weights.map(weight => !weight ? "max-content" : isEven ? "auto" : `${weight}fr`).join(" "),
        [`--${name}s`]: weights.some(Boolean) ? "stretch" : "",
      });
    }
  }

  /** @param {Properties} question */
  answer({ about, point, corners }) {
    const style = getComputedStyle(this.holder);
    const edges = AXES.map(({ name }) => style.getPropertyValue(`grid-template-${name}s`).split(" ")
      .reduce((sums, size) => [...sums, sums[sums.length - 1] + (parseFloat(size) || 0)], [0]).map(Math.round));
    if (about === "location") return edges.map((sums, axis) => sums.findLastIndex(sum => sum <= point[axis]));
    const [[left, right], [top, bottom]] = edges.map((sums, axis) => {
      const at = (/** @type {number} */ index) => sums[Math.max(0, Math.min(index, sums.length - 1))];
      return [at(corners[axis] ?? 0), at((corners[axis + 2] ?? corners[axis] ?? Infinity) + 1)];
    });
    return [left, top, right - left, bottom - top];
  }
}

export class Panel extends View {
  tabs = make("div", "tabs");

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.holder = make("div", "pages");
    this.element.append(this.tabs, this.holder);
  }

  draw() {
    super.draw();
    const { tabs = [], chosen } = this.properties;
    this.tabs.replaceChildren(...tabs.map((/** @type {Properties} */ { id, title }) =>
      Object.assign(make("button", "", title), { role: "tab", ariaSelected: String(id === chosen), onclick: () => this.tell({ chosen: id }) })));
    this.arrange();
  }

  arrange() {
    for (const { id, element } of this.children) element.style.visibility = id === this.properties.chosen ? "" : "hidden";
  }
}

export class Rubberframe extends View {
  /** The sizes that a person or the program has given to children. @type {Map<View, {size: number, extent: unknown}>} */
  sizes = new Map();
  /** @type {HTMLElement[]} */
  sashes = [];

  arrange() {
    const { name, size: side } = AXES[this.kind === "tdrubberframe" ? 1 : 0], children = [...this.children];
    const tracks = children.map((child, index) => {
      const { extent } = child.properties;
      if (extent !== this.sizes.get(child)?.extent) this.sizes.set(child, { size: extent, extent });
      const size = index + 1 < children.length ? this.sizes.get(child)?.size : undefined;
      child.element.style.setProperty(`grid-${name}`, String(2 * index + 1));
      if (index + 1 < children.length) this.sashes[index] ??= this.addSash(child, index, name, side);
      return pixels(size && Math.max(0, size)) || "auto";
    });
    this.holder.style.setProperty(`grid-template-${name}s`, tracks.join(" 6px "));
  }

  /** @param {View} child @param {number} index @param {string} name @param {string} side */
  addSash(child, index, name, side) {
    const sash = this.holder.appendChild(make("div", "sash"));
    sash.style.setProperty(`grid-${name}`, String(2 * index + 2));
    sash.onpointerdown = press => {
      const before = parseFloat(getComputedStyle(this.holder).getPropertyValue(`grid-template-${name}s`).split(" ")[2 * index]);
      this.element.style.setProperty(side, getComputedStyle(this.element).getPropertyValue(side));
      drag(press, (right, down) => {
        this.sizes.set(child, { size: Math.max(1, before + (name === "row" ? down : right)), extent: child.properties.extent });
        this.arrange();
      });
    };
    return sash;
  }
}

export class Scrollframe extends View {
  draw() {
    super.draw();
    this.request(pixels(this.properties.width ?? 378), pixels(this.properties.height ?? 265));
    this.scrollBars("hidden");
  }
}

/** A line or a space. */
export class Gap extends View {
  draw() {
    super.draw();
    const { width = this.kind.endsWith("line") ? 7 : 5, height, glue = "" } = this.properties;
    // The manual and its examples differ on which way each kind runs, so the glue decides where it can.
    const [isTall, isWide] = [/n.*s|s.*n/, /w.*e|e.*w/].map(sides => sides.test(glue));
    const isUpright = isTall === isWide ? this.kind.startsWith("td") : isTall;
    this.element.classList.toggle("upright", isUpright);
    this.request(pixels(isWide && !isTall ? 1 : width), pixels(height ?? (isTall ? 1 : width)));
  }
}
