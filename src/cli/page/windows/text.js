// The text widget. The browser edits, and the machine is told the difference. Places count characters, not halves of them.

import { photo } from "./photos.js";
import { views } from "./scene.js";
import { BORDERS, colour, currentFont, font, lines, make, pixels, restyle } from "./style.js";
import { View } from "./view.js";

/** @import { Properties } from "./link.js" */

const EMBEDDED = /([\u{F0000}-\u{FFFFD}])/u;

/** @param {string} text */
const count = text => text.length - (text.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0);

/** @param {Node} node @returns {[Node, string][]} The leaves, each with the text that it stands for. */
function leaves(node) {
  if (node instanceof Text) return [[node, node.data]];
  if (node instanceof HTMLElement && (node.dataset.code || node.tagName === "BR")) return [[node, node.dataset.code ?? "\n"]];
  return [...node.childNodes].flatMap(leaves);
}

/** @param {Node} node */
const textOf = node => leaves(node).map(([, text]) => text).join("");

/** @param {Properties} tag @returns {Record<string, string>} */
function tagStyle(tag) {
  const isBlock = "justify" in tag || "lmargin1" in tag || "lmargin2" in tag || "rmargin" in tag || "spacing1" in tag || "spacing3" in tag;
  const rules = {
    background: colour(tag.background), color: colour(tag.foreground), font: font(tag.font), "vertical-align": pixels(tag.offset),
    "text-decoration": lines({ ...currentFont(tag.font), ...tag }), "border-style": BORDERS[tag.relief] ?? "",
    "border-width": tag.relief ? pixels(tag.borderwidth ?? 0) : "", display: isBlock ? "block" : "", "text-align": tag.justify ?? "",
    "margin-left": pixels(tag.lmargin2), "text-indent": isBlock ? pixels((tag.lmargin1 ?? 0) - (tag.lmargin2 ?? 0)) : "",
    "margin-right": pixels(tag.rmargin), "margin-top": pixels(tag.spacing1), "margin-bottom": pixels(tag.spacing3),
  };
  return Object.fromEntries(Object.entries(rules).filter(([, rule]) => rule));
}

export class TextView extends View {
  page = Object.assign(make("div", "page"), { role: "textbox", spellcheck: false });
  /** The text as the machine has it, or will once it has heard all, and the selection likewise. */
  text = "\n";
  selected = "0,0";
  /** What the page was last filled from. */
  filled = "";

  /** @param {number} id @param {string} kind */
  constructor(id, kind) {
    super(id, kind);
    this.element.append(this.page);
    this.page.oninput = this.page.onkeyup = this.page.onmouseup = (/** @type {Event} */ { target }) => {
      if (!(target instanceof Element && target.closest("[data-code]"))) this.report();
    };
  }

  get focusable() {
    return this.page;
  }

  get scroller() {
    return this.page;
  }

  get orders() {
    return { ...super.orders, see: (/** @type {number} */ place) => {
      const box = this.boxAt(place), own = this.page.getBoundingClientRect();
      if (box) this.page.scrollBy(Math.min(0, box.left - own.left) + Math.max(0, box.right - own.left - this.page.clientWidth),
        Math.min(0, box.top - own.top - 4) + Math.max(0, box.bottom + 4 - own.top - this.page.clientHeight));
    } };
  }

  /** @param {Node | null} node @param {number} offset */
  placeOf(node, offset) {
    const range = new Range();
    if (!node || !this.page.contains(node)) return this.properties.caret;
    range.setStart(this.page, 0);
    range.setEnd(node, offset);
    return count(textOf(range.cloneContents()));
  }

  /** @param {number} place @returns {Range | undefined} Around the character there. */
  rangeAt(place) {
    const range = new Range();
    for (const [node, text] of leaves(this.page)) {
      if (place < count(text)) {
        const letters = Array.from(text), start = letters.slice(0, place).join("").length;
        range.selectNode(node);
        if (node instanceof Text) range.setStart(node, start);
        if (node instanceof Text) range.setEnd(node, start + letters[place].length);
        return range;
      }
      place -= count(text);
    }
  }

  /** @param {number} place */
  boxAt(place) {
    return this.rangeAt(Math.min(place, count(this.text) - 1))?.getClientRects()[0];
  }

  /** Tells the machine what has been edited or selected. */
  report() {
    const shown = textOf(this.page), text = shown.endsWith("\n") ? shown : `${shown}\n`, chosen = getSelection();
    const range = chosen?.rangeCount ? chosen.getRangeAt(0) : new Range();
    const selection = [this.placeOf(range.startContainer, range.startOffset), this.placeOf(range.endContainer, range.endOffset)];
    if (text !== this.text) {
      const [before, after] = [this.text, text].map(whole => Array.from(whole.slice(0, -1)));
      let [head, tail] = [0, 0];
      // Among equal characters, the one before the caret is the new one.
      while (tail < Math.min(before.length, after.length - selection[1]) && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
      while (head < Math.min(before.length, after.length) - tail && before[head] === after[head]) head++;
      this.tell({ edit: [head, before.length - tail, after.slice(head, after.length - tail).join("")], selection });
      this.filled = "";
    } else if (String(selection) !== this.selected) {
      this.tell({ selection });
    }
    Object.assign(this, { text, selected: String(selection) });
  }

  /** @param {string} code */
  embed(code) {
    const part = [...this.parts.values()].find(part => part.code === code.codePointAt(0)) ?? {}, image = photo(part.image);
    const holder = Object.assign(make("span", "embedded"), { contentEditable: "false" }), view = views.get(part.widget);
    holder.dataset.code = code;
    restyle(holder, { padding: `${part.pady ?? 0}px ${part.padx ?? 0}px`, "vertical-align": !part.align || part.align === "center" ? "middle" : part.align });
    if (view) holder.append(Object.assign(view, { parent: this }).element);
    if (image) {
      const copy = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
      holder.appendChild(copy).getContext("2d")?.drawImage(image, 0, 0);
    }
    return holder;
  }

  /** @param {string} text @param {[number, Properties, number[][]][]} tags Each with its ranges, the weakest first. */
  fill(text, tags) {
    const letters = Array.from(text), next = tags.map(() => 0), runs = new DocumentFragment();
    const cuts = [...new Set([0, letters.length, ...tags.flatMap(([, , ranges]) => ranges.flat())])].sort((a, b) => a - b);
    cuts.slice(1).forEach((end, index) => {
      const run = runs.appendChild(make("span", "")), start = cuts[index];
      const active = tags.filter(([, , ranges], which) => {
        while (ranges[next[which]]?.[1] <= start) next[which]++;
        return ranges[next[which]]?.[0] <= start;
      });
      letters.slice(start, end).join("").split(EMBEDDED).forEach((piece, odd) => piece && run.append(odd % 2 ? this.embed(piece) : piece));
      active.forEach(([, tag]) => restyle(run, tagStyle(tag)));
      run.dataset.tags = active.map(([id]) => id).join(" ");
    });
    this.page.replaceChildren(runs);
  }

  draw() {
    super.draw();
    const { content = { text: "\n", tags: {} }, caret, width = 80, height = 24, wrap = "char", spacing1 = 0, spacing3 = 0 } = this.properties;
    this.page.contentEditable = this.isEnabled ? "plaintext-only" : "false";
    restyle(this.page, {
      "contain-intrinsic-size": `${width}ch ${height}lh`, "white-space": wrap === "none" ? "pre" : "pre-wrap",
      "word-break": wrap === "char" ? "break-all" : "break-word", "line-height": spacing1 + spacing3 ? `calc(1.25em + ${spacing1 + spacing3}px)` : "",
    });
    this.scrollBars("auto");
    if (!this.isHeard) return;
    /** @type {[number, Properties, number[][]][]} */
    const tags = [...this.parts].filter(([, tag]) => Object.hasOwn(content.tags, tag.name) && tag.name !== "sel")
      .sort(([, a], [, b]) => a.z - b.z).map(([id, tag]) => [id, tag, content.tags[tag.name]]);
    const filled = JSON.stringify([content.text, tags, [...this.parts.values()].filter(part => part.code)]);
    // Plain text that has just been typed is left alone, and with it the browser's undoing and composing.
    const isTyped = !this.parts.size && textOf(this.page) === content.text;
    const refills = filled !== this.filled && !isTyped, [from, to] = content.tags.sel?.[0] ?? [caret, caret];
    if (refills) this.fill(content.text, tags);
    Object.assign(this, { filled, text: content.text });
    if (document.activeElement === this.page && (refills || this.selected !== `${from},${to}`)) this.select(from, to);
  }

  /** @param {number} from @param {number} to */
  select(from, to) {
    const [start, end] = [from, to].map(place => this.rangeAt(Math.min(place, count(this.text) - 1)));
    if (start && end) getSelection()?.setBaseAndExtent(start.startContainer, start.startOffset, end.startContainer, end.startOffset);
    this.selected = `${from},${to}`;
  }

  /** @param {MouseEvent | null} pointer */
  partsAt(pointer) {
    const run = pointer?.target instanceof Element ? pointer.target.closest("[data-tags]") : null;
    return run instanceof HTMLElement && run.dataset.tags ? run.dataset.tags.split(" ").map(Number) : [];
  }

  /** @param {Properties} question */
  answer({ about, point, index }) {
    const own = this.element.getBoundingClientRect();
    if (about === "character") {
      const found = document.caretPositionFromPoint(own.x + Math.max(4, point[0]), own.y + Math.max(4, point[1]));
      return found && this.page.contains(found.offsetNode) ? this.placeOf(found.offsetNode, found.offset) : null;
    }
    const box = this.boxAt(index);
    if (!box || box.bottom < own.top || box.top > own.bottom) return null;
    return (about === "box" ? [box.x - own.x, box.y - own.y, box.width, box.height] :
      [0, box.y - own.y, this.page.clientWidth, box.height, 0.8 * box.height]).map(Math.round);
  }
}
