/** @type {(id: string) => HTMLElement} */
const byId = id => document.getElementById(id);

/**
 * Makes an element. A child that is a string becomes text, and never markup.
 * @param {string} tag @param {string} className @param {...(Node|string)} children @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @type {(label: string, action: () => void) => HTMLElement} */
const button = (label, action) => Object.assign(element("button", "", label), { onclick: action });

/**
 * Appends some items at a time, with a button for the rest.
 * @template T @param {HTMLElement} parent @param {T[]} items @param {(item: T) => Node} draw @param {number} from
 */
function appendFolded(parent, items, draw, from = 0) {
  const to = from + 40;
  parent.append(...items.slice(from, to).map(item => draw(item)));
  if (to < items.length) {
    const more = button(`${items.length - to} more`, () => { more.remove(); appendFolded(parent, items, draw, to); });
    parent.append(more);
  }
}
