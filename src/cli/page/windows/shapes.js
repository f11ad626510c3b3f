// How the items of a canvas are painted, and whether a point is on one.

import { BITMAPS, photo } from "./photos.js";
import { SANS, alignment, colour, currentFont, font } from "./style.js";

/** @import { Properties } from "./link.js" */
/** @typedef {CanvasRenderingContext2D} Context */

/** @type {Record<string, number>} */
const SHARES = { start: 0, center: 0.5, end: 1, left: 0, right: 1 };
/** How much of what it covers a stipple paints. @type {Record<string, number>} */
const STIPPLES = { gray12: 0.125, gray25: 0.25, gray50: 0.5, gray75: 0.75 };

/** @param {Properties} item @param {number} width @param {number} height @returns {[number, number]} Its top left corner. */
export function corner({ points: [x, y], anchor = "center" }, width, height) {
  return [Math.round(x - width * SHARES[alignment(anchor, "w", "e")]), Math.round(y - height * SHARES[alignment(anchor, "n", "s")])];
}

/** @param {Path2D} path @param {number[]} points @param {boolean} isSmooth @param {boolean} isClosed */
function trace(path, points, isSmooth, isClosed) {
  const count = points.length / 2, at = (/** @type {number} */ index) => points.slice(2 * (index % count), 2 * (index % count) + 2);
  const middle = (/** @type {number} */ index) => at(index).map((part, axis) => (part + at(index + 1)[axis]) / 2);
  const [x, y] = isSmooth && isClosed ? middle(0) : at(0);
  path.moveTo(x, y);
  for (let index = 1; index < count + Number(isClosed); index++) {
    const [x, y] = at(index), [toX, toY] = isClosed || index + 2 < count ? middle(index) : at(count - 1);
    if (isSmooth) path.quadraticCurveTo(x, y, toX, toY);
    else path.lineTo(x, y);
  }
  if (isClosed) path.closePath();
}

/** @param {Properties} item @returns {{path: Path2D, fill: string, stroke: string}} It is kept until the item changes. */
function outline(item) {
  if (item.traced) return item.traced;
  const { shape, points, fill, outline, start = 0, extent = 90, style = "pieslice", width = 1 } = item, path = new Path2D();
  // A line of an odd width is sharp only through the middles of pixels.
  const sharp = points.map((/** @type {number} */ part) => outline !== "none" && Math.round(width) % 2 && shape !== "polygon" ? part + 0.5 : part);
  const [left, top, right, bottom] = sharp, [x, y] = [(left + right) / 2, (top + bottom) / 2], turn = -Math.PI / 180;
  if (shape === "rectangle") path.rect(left, top, right - left, bottom - top);
  else if (shape === "line" || shape === "polygon") trace(path, sharp, Boolean(item.smooth), shape === "polygon");
  else {
    const [from, by] = shape === "oval" ? [0, 360] : [start, Math.abs(extent) > 360 ? extent % 360 : extent];
    if (shape === "arc" && style === "pieslice") path.moveTo(x, y);
    path.ellipse(x, y, Math.abs(right - x), Math.abs(bottom - y), 0, from * turn, (from + by) * turn, by > 0);
    if (style !== "arc") path.closePath();
  }
  return item.traced = shape === "line" ? { path, fill: "", stroke: colour(fill ?? 0) } :
    shape === "polygon" ? { path, fill: colour(fill ?? 0), stroke: colour(outline) } :
    { path, fill: style === "arc" ? "" : colour(fill), stroke: colour(outline ?? 0) };
}

/** @param {Context} context @param {Properties} line @param {number[]} end The point before the tip, and the tip. */
function paintArrow(context, { arrowshape: [neck, back, side] = [8, 10, 3], width = 1 }, [fromX, fromY, x, y]) {
  context.save();
  context.translate(x + 0.5, y + 0.5);
  context.rotate(Math.atan2(y - fromY, x - fromX));
  const head = new Path2D();
  trace(head, [width, 0, -back, side + width / 2, -neck, 0, -back, -side - width / 2], false, true);
  context.fill(head);
  context.restore();
}

/** Sets the context's font. @param {Context} context @param {Properties} item */
function layOut(context, item) {
  context.font = font(item.font) || `14px ${SANS}`;
  const text = item.shape === "bitmap" ? (Object.hasOwn(BITMAPS, item.bitmap) ? BITMAPS[item.bitmap] : "") : item.text ?? "";
  const measure = (/** @type {string} */ words) => context.measureText(words).width;
  /** @type {string[]} */
  const lines = [];
  for (const paragraph of text.split(/(?<=\n)/)) {
    lines.push("");
    for (const word of item.width > 0 ? paragraph.split(/(?<= )/) : [paragraph]) {
      if (lines.at(-1) && measure((lines.at(-1) + word).trimEnd()) > item.width) lines.push("");
      lines[lines.length - 1] += word;
    }
  }
  const { fontBoundingBoxAscent: ascent, fontBoundingBoxDescent: descent } = context.measureText("");
  const widths = lines.map(line => measure(line.replace("\n", ""))), width = widths.reduce((a, b) => Math.max(a, b), 0);
  const height = lines.length * (ascent + descent), [left, top] = corner(item, width, height);
  return { lines, widths, ascent, step: ascent + descent, left, top, width, height, measure };
}

/** @param {Context} context @param {Properties} item @param {boolean} hasFocus */
function paintText(context, item, hasFocus) {
  const { lines, widths, ascent, step, left, top, width, measure } = layOut(context, item), style = currentFont(item.font);
  let start = 0;
  lines.forEach((line, index) => {
    const x = left + (width - widths[index]) * SHARES[item.justify ?? "left"], y = top + index * step, letters = Array.from(line);
    const at = (/** @type {number} */ place) => x + measure(letters.slice(0, Math.max(0, place - start)).join(""));
    context.fillStyle = "#b5d1ff";
    if (item.selected) context.fillRect(at(item.selected[0]), y, at(item.selected[1]) - at(item.selected[0]), step);
    context.fillStyle = colour(item.fill ?? item.foreground ?? 0) || "transparent";
    context.fillText(line, x, y + ascent);
    if (style?.underline) context.fillRect(x, y + ascent + 1, widths[index], 1);
    if (style?.overstrike) context.fillRect(x, y + 0.7 * ascent, widths[index], 1);
    const caret = (item.caret ?? 0) - start;
    if (hasFocus && caret >= 0 && caret < letters.length + Number(index + 1 === lines.length)) context.fillRect(at(start + caret), y, 1.5, step);
    start += letters.length;
  });
}

/** @param {Properties} item */
const isWritten = ({ shape, bitmap }) => shape === "text" || typeof bitmap === "string";

/** @param {Properties} item */
const isPlaced = ({ shape }) => shape === "image" || shape === "bitmap" || shape === "window";

/** @param {Context} context @param {Properties} item @param {boolean} hasFocus */
export function paint(context, item, hasFocus) {
  if (item.state === "hidden") return;
  context.globalAlpha = item.stipple ? STIPPLES[item.stipple] ?? 0.5 : 1;
  if (isWritten(item)) return paintText(context, item, hasFocus);
  if (isPlaced(item)) {
    const image = photo(item.image ?? item.bitmap);
    return image && context.drawImage(image, ...corner(item, image.width, image.height));
  }
  const { path, fill, stroke } = outline(item), { arrow, points, capstyle = "butt", width = 1 } = item;
  context.fillStyle = fill || stroke;
  if (fill) context.fill(path, "evenodd");
  if (!stroke || width <= 0) return;
  Object.assign(context, {
    strokeStyle: stroke, lineWidth: width, lineCap: capstyle === "projecting" ? "square" : capstyle, lineJoin: item.joinstyle ?? "miter",
  });
  context.setLineDash(item.dash ?? []);
  context.stroke(path);
  if (arrow === "first" || arrow === "both") paintArrow(context, item, [...points.slice(2, 4), ...points.slice(0, 2)]);
  if (arrow === "last" || arrow === "both") paintArrow(context, item, points.slice(-4));
}

/** @param {Context} context With no transform. @param {Properties} item @param {number} x @param {number} y @param {number} halo */
export function isHit(context, item, x, y, halo) {
  if (item.state === "hidden" || item.state === "disabled") return false;
  if (isWritten(item) || isPlaced(item)) {
    const { width = 0, height = 0 } = isWritten(item) ? layOut(context, item) : photo(item.image ?? item.bitmap) ?? {};
    const [left, top] = corner(item, width, height);
    return x >= left && x < left + width && y >= top && y < top + height;
  }
  const { path, fill, stroke } = outline(item);
  context.lineWidth = (item.width ?? 1) + 2 * halo;
  return context.isPointInStroke(path, x, y) || ((Boolean(fill) || !stroke || item.shape === "polygon") && context.isPointInPath(path, x, y));
}
