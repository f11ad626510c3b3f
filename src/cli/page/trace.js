const [about, log] = JSON.parse(byId("data").textContent);
const { texts } = about, count = log.kind.length;
const times = Float64Array.from(log.delay);
times.forEach((_, index) => index && (times[index] += times[index - 1]));
const timeline = new Timeline(log, texts, choose);
let moment = 0, firstRow = 0;

/** @param {number} index @returns {string} */
function describe(index) {
  const what = texts[log.what[index]], detail = texts[log.detail[index]], other = log.other[index];
  const [thread, space] = [`thread ${log.thread[index]}`, `space ${log.space[index]}`], name = what || "a variable";
  switch (log.kind[index]) {
    case SPAWN: return `${thread} starts in ${space}`;
    case END: return `${thread} ends (${what})`;
    case SUSPEND: return `${thread} waits for ${what}`;
    case WAKE: return `${log.thread[index] ? thread : space} wakes: ${detail}${what ? ` of ${what}` : ""}${other ? `, by ${other}` : ""}`;
    case BIND: return `${space} tells ${describeBinding(name, index)}`;
    default: return `${space}: ${what}`;
  }
}

/** @param {string} name @param {number} index @returns {string} */
function describeBinding(name, index) {
  const aspect = texts[log.aspect[index]], value = texts[log.detail[index]] || "_";
  return aspect === "value" ? `${name} = ${value}` : `${name}, ${aspect}: ${value}`;
}

/** Only the rows in view exist, as a browser cannot scroll over a million. */
function drawEvents() {
  const rows = Math.floor(byId("events").clientHeight / 20);
  firstRow = Math.max(0, Math.min(firstRow, count - rows));
  byId("events").replaceChildren(...Array.from({ length: Math.min(rows, count) }, (_, offset) => {
    const index = firstRow + offset, time = element("span", "faint", `${(times[index] / 1000).toFixed(3).padStart(8)} ms  `);
    return Object.assign(element("div", `row choosable ${index === moment ? "chosen" : ""}`, time, describe(index)), { onclick: () => choose(index) });
  }));
}

/** The event that a wake-up has ended the wait of: a suspension, or the binding that a space is revisited for. */
function findWait() {
  const isIt = log.thread[moment]
    ? index => log.kind[index] === SUSPEND && log.thread[index] === log.thread[moment]
    : index => log.kind[index] === BIND && log.space[index] === log.space[moment] && log.subject[index] === log.subject[moment];
  let index = moment;
  while (index >= 0 && !isIt(index)) index--;
  return index;
}

function drawSource() {
  const isWake = log.kind[moment] === WAKE;
  const marked = isWake ? [["waited", findWait()], ["told", moment]] : [[log.kind[moment] === SUSPEND ? "waited" : "chosen", moment]];
  const marks = marked.flatMap(([role, index]) => {
    const [place, file, line] = /^(.*):(\d+):\d+$/s.exec(texts[log.at[index]] ?? "") ?? [];
    return place ? [{ role, place, file, line: Number(line) }] : [];
  });
  byId("legend").replaceChildren(...marks.map(({ role, place }) => isWake ? element("mark", role, `${role} at ${place}`) : place));
  const rows = [...new Set(marks.length ? marks.map(mark => mark.file) : [about.program])].flatMap(file => {
    const lines = Object.hasOwn(about.sources, file) ? about.sources[file].split("\n") : ["(the source is not at hand)"];
    const here = marks.filter(mark => mark.file === file);
    const isFarApart = here.length > 1 && Math.abs(here[0].line - here[1].line) > 24;
    const isNear = line => (here.length ? here : [{ line: 1 }]).some(mark => Math.abs(mark.line - line) <= (isFarApart ? 5 : 200));
    return lines.flatMap((text, index) => {
      const roles = here.filter(mark => mark.line === index + 1).map(mark => mark.role).join(" ");
      if (isNear(index + 1)) return [element("div", `row ${roles}`, element("span", "faint", `${index + 1}`.padStart(4) + "  "), text)];
      return index && isNear(index) ? [element("div", "row faint", "   ⋮")] : [];
    });
  });
  byId("source").replaceChildren(...rows);
  const tops = rows.filter(row => row.classList.length > 1 && !row.classList.contains("faint")).map(row => row.offsetTop);
  byId("source").scrollTop = (tops[0] + tops.at(-1) - byId("source").clientHeight) / 2;
}

/** @typedef {{number: number, at: number, verdict: string, bindings: Map<string, number>, children: Space[]}} Space */

/** The tree of spaces just after an event. @param {number} last @returns {Space} */
function replaySpaces(last) {
  const spaces = new Map();
  const space = number => spaces.get(number) ?? spaces.set(number, { number, at: 0, verdict: "undetermined", bindings: null, children: [] }).get(number);
  for (let index = 0; index <= last; index++) {
    const kind = log.kind[index], change = texts[log.what[index]];
    if (kind < WAKE || !log.space[index]) continue;
    const own = space(log.space[index]), key = () => `${log.subject[index]} ${log.aspect[index]}`;
    if (kind === BIND) (own.bindings ??= new Map()).set(key(), index);
    if (kind === WAKE && !log.thread[index]) own.bindings?.delete(key());
    if (kind === SPACE && (change === "new" || change === "clone")) {
      own.at = log.at[index];
      if (change === "clone") own.verdict = space(log.subject[index]).verdict;
      if (log.other[index] < own.number) space(log.other[index]).children.push(own);
    } else own.verdict = kind === SPACE && change !== "commit" ? change : "undetermined";
  }
  return space(0);
}

/** @param {Space} space @param {number} depth @returns {HTMLElement} */
function drawSpace(space, depth) {
  const verdict = space.number ? [" ", element("b", space.verdict, space.verdict), element("span", "faint", ` ${texts[space.at].replace(/^.*:(\d+):\d+$/s, "line $1")}`)] : [];
  const drawn = element("details", "space", element("summary", "", space.number ? `space ${space.number}` : "top level", ...verdict));
  const fill = () => {
    const body = drawn.appendChild(element("div", "nested")), isOver = space.verdict === "failed" || space.verdict === "merged";
    appendFolded(body, isOver ? [] : [...space.bindings?.values() ?? []], index =>
      element("div", "binding", describeBinding(texts[log.what[index]] || `_${log.subject[index]}`, index)));
    const isLive = child => child.verdict !== "failed" && child.verdict !== "merged";
    const children = space.children.length > 40 ? [...space.children.filter(isLive), ...space.children.filter(child => !isLive(child))] : space.children;
    appendFolded(body, children, child => drawSpace(child, depth + (children.length > 8 ? 3 : 1)));
  };
  drawn.open = depth < 5;
  drawn.open ? fill() : drawn.addEventListener("toggle", fill, { once: true });
  return drawn;
}

/** A clone stands where its original does, and a commit leads to a child. @returns {SearchNode[]} */
function findSearchTrees() {
  const nodes = new Map(), roots = [];
  for (let index = 0; index < count; index++) {
    if (log.kind[index] !== SPACE) continue;
    const change = texts[log.what[index]], space = log.space[index], subject = log.subject[index], node = nodes.get(space);
    if (change === "new") roots.push(nodes.set(space, { status: "open", children: [], index }).get(space));
    else if (change === "clone") nodes.set(space, nodes.get(subject));
    else if (node && change === "commit" && subject) nodes.set(space, node.children[subject - 1] ??= { status: "open", children: [], index });
    else if (node?.status === "open" && change !== "commit" && change !== "merged") {
      Object.assign(node, { status: change === "failed" ? change : subject ? "choice" : "succeeded", index });
    }
  }
  return roots.filter(root => root.children.length);
}

/** @param {number} index */
function choose(index) {
  moment = Math.max(0, Math.min(index, count - 1));
  const rows = Math.floor(byId("events").clientHeight / 20);
  if (moment < firstRow || moment >= firstRow + rows) firstRow = moment - (rows >> 1);
  byId("moment").value = moment;
  drawEvents();
  drawSource();
  byId("spaces").replaceChildren(drawSpace(replaySpaces(Math.min(moment, count - 1)), 0));
  timeline.choose(moment);
}

document.title = byId("program").textContent = about.program;
byId("counts").textContent = `${count} events, ${timeline.laneOf.size} threads`;
byId("warning").textContent = about.warning ?? "";
Object.assign(byId("moment"), { max: count - 1, oninput: event => choose(Number(event.target.value)) });
byId("next-wake").onclick = () => choose(Math.max(log.kind.indexOf(WAKE, moment + 1), moment));
byId("previous-wake").onclick = () => choose(moment && log.kind.lastIndexOf(WAKE, moment - 1));
byId("events").onwheel = wheel => { firstRow += Math.sign(wheel.deltaY) * 3; drawEvents(); };
onkeydown = key => key.target === document.body && choose(moment + ({ ArrowUp: -1, ArrowDown: 1 }[key.key] ?? 0));
onresize = () => choose(moment);
appendFolded(byId("search"), findSearchTrees(), root => {
  const drawn = element("div", "tree");
  drawSearchTree(drawn, root, node => choose(node.index));
  return drawn;
});
if (!byId("search").children.length) byId("search").append(element("div", "row faint", "No choice was committed to."));
choose(Number(location.hash.slice(1)) || Math.max(log.kind.indexOf(WAKE), 0));
