/**
 * A value or a part of one, or with `isMore` the place of the parts that are not shown.
 * @typedef {{key: string, depth: number, feature?: string, text?: string, canUnfold?: boolean, isCycle?: boolean, isMore?: boolean}} Row
 * @typedef {{id: number, counts: number[], kept: number}} Tree
 */

/** The values, and the parts of a value, that one click adds. */
const STEP = 40;

const live = {
  count: 5 * STEP,
  clear: false,
  /** @type {Record<string, number>} */
  unfolded: {},
  /** The tree that is drawn, and the latest that there is. */
  tree: 0,
  latest: 0,
  /** @type {(SearchNode & {index: number})[]} */
  nodes: [],
  /** @type {number | null} */
  chosen: null,
};

/** @param {Row} row @returns {HTMLElement} */
function drawRow(row) {
  const drawn = element("div", "row");
  drawn.style.paddingLeft = `${1 + 1.5 * row.depth}em`;
  if (row.isMore) {
    drawn.append(button("more", () => live.unfolded[row.key] += STEP));
    return drawn;
  }
  const mark = row.isCycle ? "↺ " : !row.canUnfold ? "  " : live.unfolded[row.key] ? "▾ " : "▸ ";
  drawn.append(element("span", "faint", mark, row.feature ? `${row.feature}: ` : ""), element("span", "value", row.text));
  drawn.title = row.isCycle ? "This is a value that it is part of." : "";
  drawn.classList.toggle("choosable", Boolean(row.canUnfold));
  drawn.onmousedown = () => live.unfolded[row.key] ? delete live.unfolded[row.key] : live.unfolded[row.key] = STEP;
  return drawn;
}

/** Replaces only the rows that have changed, so that a selection stays. @param {Row[]} rows */
function drawRows(rows) {
  const list = byId("values"), wasAtEnd = list.scrollTop + list.clientHeight >= list.scrollHeight - 4;
  rows.forEach((row, index) => {
    const old = list.children[index], stamp = JSON.stringify([row, row.key in live.unfolded]);
    if (old?.stamp === stamp) return;
    const drawn = Object.assign(drawRow(row), { stamp });
    old ? old.replaceWith(drawn) : list.append(drawn);
  });
  while (list.children.length > rows.length) list.lastChild.remove();
  if (wasAtEnd && !Object.keys(live.unfolded).length) list.scrollTop = list.scrollHeight;
}

/** @param {number} tree */
function chooseTree(tree) {
  Object.assign(live, { tree, nodes: [], chosen: null });
}

/** @param {Tree[]} trees @param {[number, string][]} nodes The next nodes of the tree that is drawn. @param {string | null} root */
function drawExplorer(trees, nodes, root) {
  const latest = trees.at(-1)?.id ?? 0;
  if (latest !== live.latest) {
    chooseTree(live.latest = latest);
    byId("trees").replaceChildren(...trees.map((tree, index) => new Option(`tree ${index + 1}`, tree.id, false, tree.id === latest)));
    byId("explorer").style.display = "";
    return;
  }
  const tree = trees.find(tree => tree.id === live.tree);
  if (!tree) return;
  const [choices, failures, solutions] = tree.counts, isCut = tree.kept < choices + failures + solutions;
  byId("counts").textContent = `choices ${choices}, failures ${failures}, solutions ${solutions}` + (isCut ? `; the first ${tree.kept} are drawn` : "");
  byId("root").textContent = root === null ? "Choose a node to see its root variable." : root || "This space has failed.";
  for (const [parent, status] of nodes) {
    const node = { status, children: [], index: live.nodes.length };
    live.nodes[parent]?.children.push(node);
    live.nodes.push(node);
  }
  if (!nodes.length) return;
  // Until someone chooses a node, the folding follows the tree as it grows.
  if (live.chosen === null) live.nodes.forEach(node => delete node.isFolded);
  drawSearchTree(byId("search"), live.nodes[0], node => live.chosen = node.index, live.nodes[live.chosen]);
}

async function refresh() {
  const { count, clear, unfolded, tree, nodes, chosen } = live;
  const wish = { count, clear, unfolded, strings: byId("strings").checked, tree: [tree, nodes.length], node: chosen };
  live.clear = false;
  const response = await fetch(`view${location.search}`, { method: "POST", body: JSON.stringify(wish) }).catch(() => null);
  const view = response?.ok && await response.json();
  byId("state").textContent = !view ? "Situ has left. This is what it last showed." : view.hasEnded ? "The program has ended." : "";
  if (!view) return;
  drawRows(view.rows);
  Object.assign(byId("earlier"), { hidden: !view.earlier, textContent: `${view.earlier} earlier` });
  if (nodes === live.nodes) drawExplorer(view.trees, view.nodes, view.root);
  setTimeout(refresh, 100);
}

byId("clear").onclick = () => Object.assign(live, { clear: true, unfolded: {} });
byId("earlier").onclick = () => live.count += 5 * STEP;
byId("trees").onchange = event => chooseTree(Number(event.target.value));
refresh();
