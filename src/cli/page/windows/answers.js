// What a program asks of the page as a whole.

import { pointer } from "./bindings.js";
import { views } from "./scene.js";
import { font } from "./style.js";
import { Window } from "./window.js";

/** @import { Properties } from "./link.js" */

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {Properties} question @returns {unknown} */
export function answer(question) {
  const view = views.get(question.node);
  if (question.about === "place") {
    const box = view?.element.getBoundingClientRect() ?? new DOMRect(), outer = view?.parent?.element.getBoundingClientRect();
    const [x, y] = view instanceof Window ? [view.frame.offsetLeft, view.frame.offsetTop] : [box.x - (outer?.x ?? 0), box.y - (outer?.y ?? 0)];
    const place = {
      x, y, width: box.width || 1, height: box.height || 1, rootx: box.x, rooty: box.y, pointerx: pointer.x, pointery: pointer.y,
      screenwidth: innerWidth, screenheight: innerHeight,
    };
    return Object.fromEntries(Object.entries(place).map(([name, size]) => [name, Math.round(size)]));
  }
  if (!question.font) return view?.answer(question) ?? null;
  ruler.font = font(question.font);
  const { width, fontBoundingBoxAscent, fontBoundingBoxDescent } = ruler.measureText(question.text ?? "");
  return question.about === "width" ? Math.round(width) : [fontBoundingBoxAscent, fontBoundingBoxDescent].map(Math.round);
}

/** @type {AudioContext | undefined} */
let audio;

/** @param {Properties} page @param {Properties | undefined} before */
export function obeyPage(page, before) {
  if (page.copy && page.copy[0] !== before?.copy?.[0]) navigator.clipboard.writeText(page.copy[1]).catch(() => {});
  if (page.bell && page.bell[0] !== before?.bell?.[0]) {
    audio ??= new AudioContext();
    const tone = new OscillatorNode(audio, { frequency: 660 });
    tone.connect(new GainNode(audio, { gain: 0.1 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + 0.1);
  }
}
