/**
 * A node of a search tree. `status` is `choice`, `failed`, `succeeded` or `open`.
 * @typedef {{status: string, children: SearchNode[], size?: number, solutions?: number, isFolded?: boolean}} SearchNode
 */

/** The nodes that are drawn before any is unfolded by hand. */
const FIRST_NODES = 150;

/**
 * Counts the nodes and solutions below each node, and folds what does not fit, the deepest first.
 * @param {SearchNode} root
 */
function measureTree(root) {
  const nodes = [root];
  for (const node of nodes) {
    node.children.forEach(child => nodes.push(child));
    node.isFolded ??= nodes.length > FIRST_NODES && node !== root;
  }
  for (const node of nodes.reverse()) {
    node.size = node.children.reduce((sum, child) => sum + child.size, 1);
    node.solutions = node.children.reduce((sum, child) => sum + child.solutions, Number(node.status === "succeeded"));
  }
}

/**
 * Draws choices as circles, failures as squares, solutions as diamonds, and folded subtrees as triangles.
 * @param {HTMLElement} parent @param {SearchNode} root @param {(node: SearchNode) => void} onChoose @param {SearchNode} [chosen]
 */
function drawSearchTree(parent, root, onChoose, chosen) {
  /** @type {(tag: string, attributes: object) => SVGElement} */
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    return made;
  };
  measureTree(root);
  const places = [], pending = [{ node: root, y: 16, children: [] }];
  let right = 0, bottom = 0;
  while (pending.length) {
    const place = pending.pop();
    const children = place.node.isFolded ? [] : place.node.children.filter(Boolean);
    place.children = children.map(node => ({ node, y: place.y + 32, children: [] }));
    place.x = children.length ? 0 : (right += 28) - 8;
    bottom = Math.max(bottom, place.y);
    places.push(place);
    place.children.toReversed().forEach(child => pending.push(child));
  }
  const svg = shape("svg", { width: right + 20, height: bottom + 36 });
  for (const place of places.reverse()) {
    place.x ||= (place.children[0].x + place.children.at(-1).x) / 2;
    const { node, x, y } = place, isFolded = node.isFolded && node.size > 1;
    place.children.forEach(child => svg.prepend(shape("line", { x1: x, y1: y, x2: child.x, y2: child.y })));
    const outline = isFolded ? "m0-7 11 18h-22z"
      : { failed: "m-6-6h12v12h-12z", succeeded: "m0-9 8 9-8 9-8-9z" }[node.status] ?? "m-7 0a7 7 0 1 0 14 0 7 7 0 1 0-14 0";
    const status = isFolded ? `folded ${node.solutions ? "succeeded" : "failed"}` : node.status;
    const drawn = shape("path", { d: `M${x} ${y}${outline}`, class: `node ${status} ${node === chosen ? "chosen" : ""}` });
    drawn.onclick = () => {
      node.isFolded = node === chosen && !node.isFolded;
      onChoose(node);
      drawSearchTree(parent, root, onChoose, node);
    };
    svg.append(drawn);
    if (isFolded) svg.appendChild(shape("text", { x, y: y + 22 })).textContent = node.size;
  }
  parent.replaceChildren(svg);
}
