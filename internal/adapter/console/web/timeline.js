// A row for each working vehicle, with transfers drawn from row to row. Only the
// rows in view are drawn, so the size of the fleet does not matter.

import { colour, Surface, vehicleColour } from "./canvas.js";
import { byId } from "./dom.js";
import { describe, plural, timeOfDay } from "./format.js";
import { rowOrder } from "./rows.js";

/** @import { Fleet } from "./fleet.js" */

const ROW = 21;
const AXIS = 26;
const GUTTER = 116;
const MINUTE = 60000;
const TICKS = [1 / 60, 1 / 12, 1 / 4, 1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => minutes * MINUTE);
const FADED = 0.25;
/** How long live rows keep their order, which each new plan would otherwise shuffle. */
const CALM_MS = 15000;

export class Timeline {
  #frame = byId("timeline");
  #grouped = /** @type {HTMLInputElement} */ (byId("timeline-group"));
  #surface;
  /** @type {Fleet | undefined} */
  #fleet;
  /** @type {string[]} */
  #rows = [];
  #reorderAt = 0;
  /** The start of a report's routes, and the span that holds the routes. */
  #whole = { from: 0, span: MINUTE };
  /** @type {{offset: number, span: number} | undefined} The user's own view, from now or the start. */
  #zoomed;

  /** @param {(id: string) => void} pick */
  constructor(pick) {
    this.#surface = new Surface(byId("timeline-canvas"), this.#frame, pick);
    this.#frame.onscroll = () => this.draw();
    this.#grouped.onchange = () => {
      this.#reorderAt = 0;
      if (this.#fleet) this.show(this.#fleet);
    };
    byId("timeline-in").onclick = () => this.#move(0.5, 0);
    byId("timeline-out").onclick = () => this.#move(2, 0);
    byId("timeline-fit").onclick = () => {
      this.#zoomed = undefined;
      this.draw();
    };
    this.#frame.addEventListener("pointermove", (event) => event.buttons === 1 && event.movementX && this.#move(1, -event.movementX));
    new ResizeObserver(() => this.draw()).observe(this.#frame);
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    if (fleet !== this.#fleet) [this.#fleet, this.#zoomed, this.#rows, this.#reorderAt] = [fleet, undefined, [], 0];
    // Rows also hold still under the pointer and around what is singled out, so that they can be read and picked.
    const held = fleet.viewed === undefined && (fleet.focus || performance.now() < this.#reorderAt || this.#frame.matches(":hover"));
    if (!held) [this.#rows, this.#reorderAt] = [[], fleet.routes.size ? performance.now() + CALM_MS : 0];
    this.#rows = [...new Set([...this.#rows, ...rowOrder(fleet, this.#grouped.checked)])];
    byId("timeline-rows").style.height = `${AXIS + this.#rows.length * ROW + 4}px`;
    this.#gather();

    const routes = [...fleet.routes.values()];
    const from = fleet.now ?? routes.reduce((least, route) => Math.min(least, route[0].departure), Infinity);
    const ends = routes.map((route) => route.findLast((visit) => fleet.now === undefined || visit.demand)?.departure ?? from);
    const span = ends.reduce((most, end) => Math.max(most, end - from), MINUTE);
    // A live axis changes its scale in steps, and shrinks late, to keep calm.
    const steady = this.#whole.span >= span && this.#whole.span < 1.5 * span ? this.#whole.span : Math.ceil(span / (5 * MINUTE)) * 5 * MINUTE;
    this.#whole = { from, span: fleet.now === undefined ? span : steady };
    this.draw();
  }

  /** Scrolls to the rows of what is singled out, unless they are in view. */
  reveal() {
    const { first, count } = this.#gather(), top = first * ROW - this.#frame.scrollTop;
    if (count && (top < 0 || top > this.#frame.clientHeight - AXIS - count * ROW)) this.#frame.scrollTop = (first - 1) * ROW;
  }

  /** Brings the rows of what is singled out together, in the order of its legs. */
  #gather() {
    const singled = [...(this.#fleet?.focus?.vehicles ?? [])].filter((id) => this.#rows.includes(id));
    const first = this.#rows.findIndex((id) => singled.includes(id));
    this.#rows = this.#rows.filter((id) => !singled.includes(id)).toSpliced(first, 0, ...singled);
    return { first, count: singled.length };
  }

  /**
   * @param {number} factor By which to widen the span.
   * @param {number} pixels By which to move later.
   */
  #move(factor, pixels) {
    const { offset, span } = this.#zoomed ?? { offset: 0, span: this.#whole.span };
    this.#zoomed = {
      offset: offset + (pixels * span) / (this.#surface.width - GUTTER),
      span: Math.min(Math.max(span * factor, MINUTE / 6), 8 * this.#whole.span),
    };
    this.draw();
  }

  draw() {
    const surface = this.#surface, fleet = this.#fleet;
    surface.begin();
    if (!fleet?.routes.size) return surface.label("No vehicle has work.", { x: 16, y: AXIS }, colour("muted"));

    const { offset, span } = this.#zoomed ?? { offset: 0, span: this.#whole.span };
    const from = (fleet.now ?? this.#whole.from) + offset, inset = fleet.now === undefined ? 16 : 36;
    const scale = Math.max(surface.width - GUTTER - inset - 20, 1) / span;
    /** @param {number} time */
    const across = (time) => GUTTER + inset + (time - from) * scale;
    const downs = new Map(this.#rows.map((id, row) => [id, AXIS + (row + 0.5) * ROW - this.#frame.scrollTop]));
    const visible = [...downs].filter(([, y]) => y > AXIS - ROW && y < surface.height + ROW);

    this.#axis(from - inset / scale, scale, across, fleet.now);
    this.#clipped(0, () => visible.forEach(([id, y]) => this.#name(fleet, id, y)));
    this.#clipped(GUTTER, () => {
      for (const [id, y] of visible) this.#bars(fleet, id, y, across);
      for (const transfer of fleet.transfers) this.#transfer(fleet, transfer, downs, across);
      for (const [id, y] of visible) this.#stops(fleet, id, y, across);
    });
  }

  /**
   * @param {number} left
   * @param {() => void} draw
   */
  #clipped(left, draw) {
    const { pen, width, height } = this.#surface;
    pen.save();
    pen.beginPath();
    pen.rect(left, AXIS, width, height);
    pen.clip();
    draw();
    pen.restore();
  }

  /**
   * @param {number} from
   * @param {number} scale Pixels a millisecond.
   * @param {(time: number) => number} across
   * @param {number | undefined} now
   */
  #axis(from, scale, across, now) {
    const surface = this.#surface, least = 72 / scale, day = 1440 * MINUTE;
    const step = TICKS.find((tick) => tick >= least) ?? Math.ceil(least / day) * day;
    const zone = new Date(from).getTimezoneOffset() * MINUTE;
    const present = now === undefined ? -Infinity : across(now);
    surface.pen.textAlign = "center";
    for (let time = Math.ceil((from - zone) / step) * step + zone; across(time) < surface.width - 16; time += step) {
      const x = across(time);
      const text = step >= day ? new Date(time).toDateString().slice(4, 10) : timeOfDay(time).slice(0, step < MINUTE ? 8 : 5);
      surface.line([{ x, y: AXIS - 3 }, { x, y: surface.height }], colour("grid"), 1);
      if (Math.abs(x - present) > 34) surface.label(text, { x, y: 12 }, colour("muted"));
    }
    if (present >= GUTTER) {
      surface.line([{ x: present, y: AXIS - 3 }, { x: present, y: surface.height }], colour("accent"), 1);
      surface.label("now", { x: present, y: 12 }, colour("accent"));
    }
    surface.pen.textAlign = "left";
    surface.label(plural(this.#rows.length, "vehicle"), { x: 16, y: 12 }, colour("muted"));
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   */
  #name({ focus }, id, y) {
    const surface = this.#surface;
    if (focus?.vehicles.has(id)) {
      surface.pen.fillStyle = colour("wash");
      surface.pen.fillRect(0, y - ROW / 2, surface.width, ROW);
    }
    surface.circle({ x: 20, y }, 3.5, vehicleColour(id), "");
    surface.label(id, { x: 30, y: y + 0.5 }, colour("ink"), GUTTER - 34);
    for (let x = 20; x < GUTTER; x += 8) surface.targets.push({ x, y, id, lines: () => [id] });
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   * @param {(time: number) => number} across
   */
  #bars({ routes, focus }, id, y, across) {
    const surface = this.#surface, route = routes.get(id) ?? [], own = vehicleColour(id);
    /** @type {(from: number, to: number, width: number, dash?: number[]) => void} */
    const bar = (from, to, width, dash) => {
      const left = Math.max(across(from), 0), right = Math.min(across(to), surface.width);
      if (right > left) surface.line([{ x: left, y }, { x: right, y }], own, width, dash);
    };
    surface.pen.lineCap = "butt";
    surface.pen.globalAlpha = 0.55 * (focus && !focus.vehicles.has(id) ? FADED : 1);
    for (let i = 1; i < route.length; i++) {
      const { arrival, start, departure, aboard } = route[i];
      bar(route[i - 1].departure, arrival, aboard > 0 ? 6 : 1.5);
      bar(arrival, start, 1.5, [2, 3]);
      bar(start, departure, 6);
    }
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   * @param {(time: number) => number} across
   */
  #stops({ routes, focus }, id, y, across) {
    const surface = this.#surface;
    surface.pen.globalAlpha = focus && !focus.vehicles.has(id) ? FADED : 1;
    for (const visit of routes.get(id) ?? []) {
      const at = { x: across(visit.start), y };
      if (!visit.demand || at.x < GUTTER || at.x > surface.width) continue;
      surface.stop(at, visit, 4);
      if (visit.demand === focus?.demand) surface.circle(at, 8.5, "", colour("ink"));
      surface.targets.push({ ...at, id: visit.demand, lines: () => describe(visit) });
    }
  }

  /**
   * @param {Fleet} fleet
   * @param {Transfer} transfer
   * @param {Map<string, number>} downs
   * @param {(time: number) => number} across
   */
  #transfer({ focus }, { drop, collect }, downs, across) {
    const { pen, height } = this.#surface;
    const y0 = downs.get(drop.vehicle) ?? 0, y1 = downs.get(collect.vehicle) ?? 0;
    // One that only passes through the rows in view would tell nothing.
    if (![y0, y1].some((y) => y > AXIS - ROW && y < height + ROW)) return;
    const x0 = across(drop.start), x1 = across(collect.start), middle = (y0 + y1) / 2;
    const singled = focus?.demand ? drop.demand === focus.demand : focus?.vehicles.has(drop.vehicle) || focus?.vehicles.has(collect.vehicle);
    pen.globalAlpha = focus && !singled ? FADED : 1;
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.bezierCurveTo(x0, middle, x1, middle, x1, y1);
    this.#surface.paint("", colour("hub"), singled ? 2.5 : 1.5);
  }
}
