const [SPAWN, END, SUSPEND, WAKE, BIND, SPACE] = [0, 1, 2, 3, 4, 5];

/** A lane for each thread, or for each place that spawns threads if they are many. Its axis is the order of events. */
class Timeline {
  static LANES = 60;
  static HEIGHT = 16;
  static MARGIN = 210;

  /** @param {Record<string, number[]>} log @param {string[]} texts @param {(index: number) => void} onChoose */
  constructor(log, texts, onChoose) {
    Object.assign(this, { log, from: 0, to: Math.max(log.kind.length, 1), moment: 0, canvas: byId("timeline") });
    const origins = new Map(), lanes = new Map();
    log.thread.forEach((thread, index) => thread && !origins.has(thread) && origins.set(thread, texts[log.at[index]]));
    const isFolded = origins.size > Timeline.LANES;
    /** @type {Map<number, number>} */
    this.laneOf = new Map();
    for (const [thread, origin] of origins) {
      const key = !isFolded ? thread : lanes.has(origin) || lanes.size < Timeline.LANES ? origin : "elsewhere";
      if (!lanes.has(key)) lanes.set(key, { number: lanes.size, count: 0, label: isFolded ? key : `${thread}  ${origin}` });
      lanes.get(key).count++;
      this.laneOf.set(thread, lanes.get(key).number);
    }
    this.lanes = [...lanes.values()].map(lane => isFolded ? `${lane.count} × ${lane.label}` : lane.label);
    this.lane = Int8Array.from(log.thread, (thread, index) => log.kind[index] < BIND ? this.laneOf.get(thread) ?? -1 : -1);
    this.canvas.onclick = click => onChoose(this.nearest(this.indexAt(click.offsetX), Math.floor(click.offsetY / Timeline.HEIGHT)));
    this.canvas.onwheel = wheel => {
      if (!wheel.ctrlKey && !wheel.metaKey) return;
      wheel.preventDefault();
      this.show(this.indexAt(wheel.offsetX), (this.to - this.from) * (wheel.deltaY > 0 ? 2 : 0.5));
    };
  }

  /** @param {number} x @returns {number} */
  indexAt(x) {
    return this.from + Math.max(0, x - Timeline.MARGIN) / this.span * (this.to - this.from);
  }

  /** The event of a lane that is nearest to an index. @param {number} index @param {number} lane @returns {number} */
  nearest(index, lane) {
    const start = Math.floor(index), found = [this.lane.lastIndexOf(lane, start), this.lane.indexOf(lane, start)];
    return found.filter(at => at >= 0).sort((a, b) => Math.abs(a - index) - Math.abs(b - index))[0] ?? start;
  }

  /** @param {number} centre @param {number} width */
  show(centre, width) {
    const count = Math.max(this.log.kind.length, 1);
    width = Math.min(count, Math.max(Math.round(width), 16));
    this.from = Math.max(0, Math.min(count - width, Math.round(centre - width / 2)));
    this.to = this.from + width;
    this.draw();
  }

  /** @param {number} moment */
  choose(moment) {
    this.moment = moment;
    const isInView = moment >= this.from && moment < this.to;
    this.show(isInView ? (this.from + this.to) / 2 : moment, this.to - this.from);
  }

  /** For each lane and pixel: 2 if a thread is awake, 1 if one waits. @param {(index: number) => number} pixel @returns {Uint8Array[]} */
  paint(pixel) {
    const { kind, thread } = this.log, isAwake = new Map();
    const lanes = this.lanes.map(() => ({ awake: 0, asleep: 0, x: 0, pixels: new Uint8Array(this.span + 1) }));
    const advance = (lane, x) => {
      for (const level = lane.awake ? 2 : Number(lane.asleep > 0); ; lane.x++) {
        lane.pixels[lane.x] = Math.max(lane.pixels[lane.x], level);
        if (lane.x >= x) break;
      }
    };
    for (let index = 0; index < this.to; index++) {
      const lane = lanes[this.lane[index]], was = isAwake.get(thread[index]);
      if (!lane) continue;
      if (index >= this.from) advance(lane, Math.floor(pixel(index)));
      if (was !== undefined) lane[was ? "awake" : "asleep"]--;
      if (kind[index] === END) isAwake.delete(thread[index]);
      else {
        isAwake.set(thread[index], kind[index] !== SUSPEND);
        lane[kind[index] === SUSPEND ? "asleep" : "awake"]++;
      }
    }
    return lanes.map(lane => (advance(lane, this.span), lane.pixels));
  }

  draw() {
    const { canvas, log, moment } = this, { HEIGHT, MARGIN } = Timeline, pen = canvas.getContext("2d");
    const width = Math.max(canvas.parentElement.clientWidth, MARGIN + 100), height = this.lanes.length * HEIGHT + 4;
    this.span = width - MARGIN - 12;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    pen.scale(devicePixelRatio, devicePixelRatio);
    const colour = name => (canvas.style.color = `var(--${name})`, getComputedStyle(canvas).color);
    const [faint, awake, good, ink] = ["faint", "awake", "good", "ink"].map(colour);
    const pixel = index => (index - this.from + 0.5) / (this.to - this.from) * this.span, middle = lane => lane * HEIGHT + 10;
    const view = [this.from, this.to, this.span].join();
    if (this.view !== view) Object.assign(this, { view, painted: this.paint(pixel) });
    pen.font = "11px ui-monospace, monospace";
    this.painted.forEach((pixels, lane) => {
      pen.fillStyle = faint;
      pen.fillText(this.lanes[lane], 12, middle(lane) + 4, MARGIN - 20);
      pixels.forEach((level, x) => {
        pen.fillStyle = level === 2 ? awake : faint;
        if (level) pen.fillRect(MARGIN + x, middle(lane) - (level === 2 ? 4 : 0.5), 1, level === 2 ? 8 : 1);
      });
    });
    const arrow = (index, stroke) => {
      const teller = this.laneOf.get(log.other[index]), x = MARGIN + pixel(index);
      if (log.kind[index] !== WAKE || this.lane[index] < 0 || teller === undefined) return;
      const [from, to] = [middle(teller), middle(this.lane[index])], back = to > from ? -5 : 5;
      Object.assign(pen, { strokeStyle: good, lineWidth: stroke });
      pen.stroke(new Path2D(`M${x} ${from}V${to + back}m-3 ${back}l3 ${-back} 3 ${back}`));
    };
    pen.fillStyle = ink;
    pen.fillRect(MARGIN + pixel(moment) - 0.25, 0, 0.5, height);
    for (let index = this.from; this.to - this.from < 400 && index < this.to; index++) arrow(index, 1);
    arrow(moment, 2.5);
  }
}
