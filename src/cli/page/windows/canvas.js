// The canvas: one bitmap the size of the view, painted again whenever anything on it changes.

import { send } from "./link.js";
import { views } from "./scene.js";
import { corner, isHit, paint } from "./shapes.js";
import { make, pixels, restyle } from "./style.js";
import { View } from "./view.js";

/** @import { Properties } from "./link.js" */

const probe = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

export class Canvas extends View {
  bitmap = document.createElement("canvas");
  viewport = make("div", "viewport");
  /** The numbers of the items, lowest first, unless that has to be found out again. @type {number[] | undefined} */
  order;
  told = "0,0";

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.holder = make("div", "region", this.bitmap);
    this.viewport.append(this.holder);
    this.element.append(this.viewport);
    this.viewport.onscroll = () => this.paint();
    new ResizeObserver(() => this.paint()).observe(this.viewport);
  }

  get scroller() {
    return this.viewport;
  }

  /** The point of the canvas that is at the top left of the view. */
  get origin() {
    const [left = 0, top = 0] = this.properties.scrollregion ?? [];
    return [Math.round(left + this.viewport.scrollLeft), Math.round(top + this.viewport.scrollTop)];
  }

  get items() {
    const level = (/** @type {number} */ id) => this.parts.get(id)?.z;
    return this.order ??= [...this.parts.keys()].filter(id => level(id) !== undefined).sort((a, b) => level(a) - level(b));
  }

  /** @param {number} id @param {Properties | undefined} part */
  setPart(id, part) {
    if (this.parts.get(id)?.z !== part?.z) this.order = undefined;
    super.setPart(id, part);
  }

  draw() {
    super.draw();
    const { width, height, scrollregion: [left, top, right, bottom] = [0, 0, 0, 0] } = this.properties;
    restyle(this.viewport, { "contain-intrinsic-size": `${pixels(width)} ${pixels(height)}` });
    restyle(this.holder, { width: pixels(right - left), height: pixels(bottom - top) });
    this.scrollBars("hidden");
    this.paint();
  }

  paint() {
    const { clientWidth, clientHeight } = this.viewport, [x, y] = this.origin, context = this.bitmap.getContext("2d");
    const [width, height] = [clientWidth, clientHeight].map(size => Math.round(size * devicePixelRatio));
    if (this.told !== (this.told = `${x},${y}`)) send({ id: this.id, origin: [x, y] }, true);
    if (!context) return;
    if (this.bitmap.width !== width || this.bitmap.height !== height) Object.assign(this.bitmap, { width, height });
    restyle(this.bitmap, { width: pixels(clientWidth), height: pixels(clientHeight) });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, -x * devicePixelRatio, -y * devicePixelRatio);
    context.imageSmoothingEnabled = false;
    context.clearRect(x, y, clientWidth + 1, clientHeight + 1);
    for (const id of this.items) {
      const item = this.parts.get(id) ?? {};
      if (item.shape === "window") this.place(item);
      else paint(context, item, id === this.properties.focused);
    }
  }

  /** @param {Properties} item */
  place(item) {
    const element = views.get(item.widget)?.element, [left = 0, top = 0] = this.properties.scrollregion ?? [];
    if (!element) return;
    const [x, y] = corner({ ...item, points: [0, 0] }, 100, 100);
    restyle(element, {
      left: pixels(item.points[0] - left), top: pixels(item.points[1] - top), translate: `${x}% ${y}%`,
      width: pixels(item.width || undefined), height: pixels(item.height || undefined), display: item.state === "hidden" ? "none" : "",
    });
  }

  /** @param {MouseEvent | null} pointer For a key, nothing. */
  partsAt(pointer) {
    const box = this.viewport.getBoundingClientRect(), [left, top] = this.origin, { closeenough = 1, focused } = this.properties;
    const id = !pointer ? focused : this.items.findLast(id =>
      isHit(probe, this.parts.get(id) ?? {}, pointer.clientX - box.x + left, pointer.clientY - box.y + top, closeenough));
    if (id === undefined) return [];
    return [...[...this.parts].filter(([, part]) => part.isForAll).map(([tag]) => tag), ...this.parts.get(id)?.tags ?? [], id];
  }
}
