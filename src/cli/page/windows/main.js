// Keeps the page like the scene: asks for what has changed, at most once a frame, and draws only that.

import { answer, obeyPage } from "./answers.js";
import { listen, watchSize } from "./bindings.js";
import { Canvas } from "./canvas.js";
import { Button, Caption, Scale, Scrollbar, Toggle } from "./controls.js";
import { Dropdown, Entry, Listbox } from "./fields.js";
import { Frame, Gap, Grid, Panel, Rubberframe, Scrollframe } from "./frames.js";
import { post, send } from "./link.js";
import { Menu, MenuEntry, Menubutton } from "./menus.js";
import { loadPhotos, photosOf } from "./photos.js";
import { nodes, views } from "./scene.js";
import { TextView } from "./text.js";
import { Window, desktop } from "./window.js";

/** @import { Properties } from "./link.js" */
/** @import { View } from "./view.js" */
/** @typedef {{clock: number, isWhole: boolean, nodes: [number, Properties][], removed: number[], photos: number[]}} Changes */

/** @type {Record<string, new (id: number, kind: string) => View>} */
const VIEWS = {
  button: Button, canvas: Canvas, checkbutton: Toggle, dropdownlistbox: Dropdown, entry: Entry, grid: Grid, label: Caption,
  listbox: Listbox, lr: Frame, lrline: Gap, lrrubberframe: Rubberframe, lrscale: Scale, lrscrollbar: Scrollbar, lrspace: Gap,
  menu: Menu, menubutton: Menubutton, menuentry: MenuEntry, message: Caption, numberentry: Entry, panel: Panel,
  placeholder: Frame, radiobutton: Toggle, scrollframe: Scrollframe, tbbutton: Button, tbcheckbutton: Toggle,
  tbradiobutton: Toggle, td: Frame, tdline: Gap, tdrubberframe: Rubberframe, tdscale: Scale, tdscrollbar: Scrollbar,
  tdspace: Gap, text: TextView, window: Window,
};

/** The views that may have orders to carry out. @type {Set<View>} */
const obliged = new Set();

/** @param {Changes} changes @param {Set<number>} photos Those that look different. */
function apply(changes, photos) {
  /** @type {Set<View>[]} */
  const [stale, moved] = [new Set(), new Set()];
  const setPart = (/** @type {number} */ id, /** @type {View | undefined} */ owner, /** @type {Properties | undefined} */ part) => {
    owner?.setPart(id, part);
    if (owner) stale.add(owner);
    if (owner instanceof Grid) moved.add(owner);
  };
  const kept = new Set(changes.nodes.map(([id]) => id));
  for (const id of changes.isWhole ? [...nodes.keys()].filter(id => !kept.has(id)) : changes.removed) {
    const view = views.get(id);
    view?.detach();
    if (view) watchSize(view, true);
    else setPart(id, views.get(nodes.get(id)?.parent), undefined);
    if (view?.parent) moved.add(view.parent);
    nodes.delete(id);
    views.delete(id);
  }
  // A node is younger than its parent.
  for (const [id, properties] of changes.nodes.sort(([a], [b]) => a - b)) {
    const { kind } = properties, view = views.get(id) ?? (Object.hasOwn(VIEWS, kind) ? new VIEWS[kind](id, kind) : undefined);
    if (kind === "page") obeyPage(properties, nodes.get(id));
    if (kind === "font") views.forEach(view => stale.add(view));
    nodes.set(id, properties);
    if (!view) {
      setPart(id, views.get(properties.parent), properties);
      continue;
    }
    views.set(id, Object.assign(view, { properties }));
    view.attach().forEach(parent => moved.add(parent));
    watchSize(view, false);
    stale.add(view);
    obliged.add(view);
  }
  const isShownIn = (/** @type {Properties} */ properties) => photosOf(properties).some(id => photos.has(id));
  for (const view of photos.size ? views.values() : []) {
    if (view instanceof Canvas || isShownIn(view.properties) || [...view.parts.values()].some(isShownIn)) stale.add(view);
  }
  for (const view of moved) view.arrange();
  for (const view of stale) if (views.has(view.id)) view.draw();
  for (const view of obliged) if (!views.has(view.id) || view.obey()) obliged.delete(view);
  for (const [id, question] of changes.nodes) if (question.kind === "question") send({ id, answer: answer(question) });
}

async function follow() {
  for (let time = 0; ;) {
    const changes = await (await post("/scene", time))?.json();
    if (!changes) break;
    const named = changes.nodes.flatMap((/** @type {[number, Properties]} */ [, properties]) => photosOf(properties));
    const photos = await loadPhotos(named, changes.photos);
    document.body.classList.toggle("windows-only", !changes.isBrowsing);
    desktop.hidden &&= !changes.nodes.length;
    apply(changes, photos);
    document.title = Window.active?.properties.title || "Situ";
    time = changes.clock;
    await new Promise(resolve => document.hidden ? setTimeout(resolve, 250) : requestAnimationFrame(resolve));
  }
  desktop.inert = true;
}

listen();
follow();
