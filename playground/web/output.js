// What a program prints. It is only ever text.

/** The characters that are kept. */
const MAX_LENGTH = 200_000;

export class Output {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** @type {[string, string][]} */
    this.parts = [];
    this.length = 0;
    this.isStale = false;
  }

  clear() {
    this.parts = [];
    this.length = 0;
    this.element.replaceChildren();
  }

  /** @param {string} stream @param {string} text */
  add(stream, text) {
    const last = this.parts.at(-1);
    if (last?.[0] === stream) last[1] += text;
    else this.parts.push([stream, text]);
    this.length += text.length;
    if (this.length > 2 * MAX_LENGTH) this.trim();
    if (!this.isStale) setTimeout(() => this.draw(), this.length > MAX_LENGTH / 10 ? 250 : 20);
    this.isStale = true;
  }

  trim() {
    let count = 0;
    while (this.length - this.parts[count][1].length >= MAX_LENGTH) this.length -= this.parts[count++][1].length;
    this.parts.splice(0, count);
    this.parts[0][1] = `…${this.parts[0][1].slice(this.length - MAX_LENGTH + 1)}`;
    this.length = MAX_LENGTH;
  }

  draw() {
    const { element } = this, wasAtEnd = element.scrollTop + element.clientHeight >= element.scrollHeight - 4;
    const spans = document.createDocumentFragment();
    for (const [className, textContent] of this.parts) spans.append(Object.assign(document.createElement("span"), { className, textContent }));
    element.replaceChildren(spans);
    if (wasAtEnd) element.scrollTop = element.scrollHeight;
    this.isStale = false;
  }
}
