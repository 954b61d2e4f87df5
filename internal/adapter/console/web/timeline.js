// A row for each vehicle, with transfers drawn from row to row. Only the
// rows in view are drawn, so the size of the fleet does not matter.

import { colour, Surface, vehicleColour } from "./canvas.js";
import { byId } from "./dom.js";
import { isTroubled } from "./fleet.js";
import { describe, plural } from "./format.js";
import { rowOrder } from "./rows.js";
import { VEHICLE_STATES } from "./words.js";
import { day, timeOfDay, zoneOffset } from "./zone.js";

/** @import { Fleet } from "./fleet.js" */

const ROW = 21;
const AXIS = 26;
const GUTTER = 116;
const MINUTE = 60000, DAY = 1440 * MINUTE;
const TICKS = [1 / 60, 1 / 12, 1 / 4, 1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => minutes * MINUTE);
const FADED_OPACITY = 0.25;
/** How long live rows keep their order, which each new plan would otherwise shuffle. */
const REORDER_INTERVAL_MS = 15000;

export class Timeline {
  #frame = byId("timeline");
  #grouped = /** @type {HTMLInputElement} */ (byId("timeline-group"));
  #surface;
  /** @type {Fleet | undefined} */
  #fleet;
  /** @type {string[]} Every vehicle. */
  #order = [];
  /** @type {string[]} Those that pass the filter or are in focus. */
  #rows = [];
  #reorderAt = 0;
  /** The start of a report's routes, and the span that holds the routes. */
  #fullRange = { from: 0, span: MINUTE };
  /** @type {{offset: number, span: number} | undefined} The user's pan and zoom. The offset is from now, or from a report's start. */
  #zoomed;

  /** @param {(subject?: Subject) => void} pick */
  constructor(pick) {
    this.#surface = new Surface(byId("timeline-canvas"), this.#frame, (target) => pick(target?.subject));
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
    if (fleet !== this.#fleet) [this.#fleet, this.#zoomed, this.#order, this.#reorderAt] = [fleet, undefined, [], 0];
    // Rows also keep their order under the pointer and around the focused vehicles, so that they can be read and picked.
    const held = fleet.viewed === undefined && (fleet.focus || performance.now() < this.#reorderAt || this.#frame.matches(":hover"));
    if (!held) [this.#order, this.#reorderAt] = [[], fleet.routes.size ? performance.now() + REORDER_INTERVAL_MS : 0];
    const known = new Set(this.#order);
    if (!fleet.vehicleIds().every((id) => known.has(id))) this.#order = [...new Set([...known, ...rowOrder(fleet, this.#grouped.checked)])];
    this.#chooseRows();

    const routes = [...fleet.routes.values()];
    const from = fleet.now ?? routes.reduce((earliest, route) => Math.min(earliest, route[0].departure), Infinity);
    const ends = routes.map((route) => route.findLast((visit) => fleet.now === undefined || visit.demand)?.departure ?? from);
    const span = ends.reduce((longest, end) => Math.max(longest, end - from), MINUTE);
    // A live axis rescales in five-minute steps and shrinks lazily, so that it does not
    // jitter.
    const steady = this.#fullRange.span >= span && this.#fullRange.span < 1.5 * span ? this.#fullRange.span : Math.ceil(span / (5 * MINUTE)) * 5 * MINUTE;
    this.#fullRange = { from, span: fleet.now === undefined ? span : steady };
    this.draw();
  }

  /** Scrolls to the focused vehicles' rows, unless they are in view. */
  reveal() {
    const { first, count } = this.#chooseRows(), top = first * ROW - this.#frame.scrollTop;
    if (count && (top < 0 || top > this.#frame.clientHeight - AXIS - count * ROW)) this.#frame.scrollTop = (first - 1) * ROW;
  }

  /** Applies the filter, and makes the focused vehicles' rows adjacent, in the order of the demand's legs. */
  #chooseRows() {
    const focused = [...(this.#fleet?.focus?.vehicles ?? [])].filter((id) => this.#order.includes(id));
    this.#order = this.#order.filter((id) => !focused.includes(id)).toSpliced(this.#order.findIndex((id) => focused.includes(id)), 0, ...focused);
    this.#rows = this.#order.filter((id) => this.#fleet?.shown.has(id) || focused.includes(id));
    byId("timeline-rows").style.height = `${AXIS + this.#rows.length * ROW + 4}px`;
    return { first: this.#rows.indexOf(focused[0]), count: focused.length };
  }

  /**
   * @param {number} factor Multiplies the visible time span.
   * @param {number} pixels Pans towards later times.
   */
  #move(factor, pixels) {
    const { offset, span } = this.#zoomed ?? { offset: 0, span: this.#fullRange.span };
    this.#zoomed = {
      offset: offset + (pixels * span) / (this.#surface.width - GUTTER),
      span: Math.min(Math.max(span * factor, MINUTE / 6), 8 * this.#fullRange.span),
    };
    this.draw();
  }

  draw() {
    const surface = this.#surface, fleet = this.#fleet;
    surface.begin();
    if (!fleet || !this.#rows.length) return surface.label("No vehicle to show.", { x: 16, y: AXIS }, colour("muted"));

    const { offset, span } = this.#zoomed ?? { offset: 0, span: this.#fullRange.span };
    const from = (fleet.now ?? this.#fullRange.from) + offset, inset = fleet.now === undefined ? 16 : 36;
    const scale = Math.max(surface.width - GUTTER - inset - 20, 1) / span;
    /** @param {number} time */
    const timeToX = (time) => GUTTER + inset + (time - from) * scale;
    // Rows up to a screen away are placed too, for the links that lead to them.
    const { scrollTop } = this.#frame, first = Math.max(0, Math.floor((scrollTop - surface.height) / ROW));
    const near = this.#rows.slice(first, (scrollTop + 2 * surface.height) / ROW);
    const rowY = new Map(near.map((id, i) => [id, AXIS + (first + i + 0.5) * ROW - scrollTop]));
    const visible = [...rowY].filter(([, y]) => y > AXIS - ROW && y < surface.height + ROW);

    this.#axis(from - inset / scale, scale, timeToX, fleet.now);
    this.#clipped(0, () => visible.forEach(([id, y]) => this.#name(fleet, id, y)));
    this.#clipped(GUTTER, () => {
      for (const [id, y] of visible) this.#bars(fleet, id, y, timeToX);
      for (const transfer of fleet.transfers) this.#transfer(fleet, transfer, rowY, timeToX);
      for (const [id, y] of visible) this.#stops(fleet, id, y, timeToX);
    });
  }

  /**
   * @param {number} left
   * @param {() => void} draw
   */
  #clipped(left, draw) {
    const { ctx, width, height } = this.#surface;
    ctx.save();
    ctx.beginPath();
    ctx.rect(left, AXIS, width, height);
    ctx.clip();
    draw();
    ctx.restore();
  }

  /**
   * @param {number} from
   * @param {number} scale Pixels a millisecond.
   * @param {(time: number) => number} timeToX
   * @param {number | undefined} now
   */
  #axis(from, scale, timeToX, now) {
    const surface = this.#surface, least = 72 / scale;
    const step = TICKS.find((tick) => tick >= least) ?? Math.ceil(least / DAY) * DAY;
    const zone = -zoneOffset(from);
    const present = now === undefined ? -Infinity : timeToX(now);
    surface.ctx.textAlign = "center";
    for (let time = Math.ceil((from - zone) / step) * step + zone; timeToX(time) < surface.width - 16; time += step) {
      const x = timeToX(time);
      const text = step >= DAY ? day(time) : timeOfDay(time).slice(0, step < MINUTE ? 8 : 5);
      surface.line([{ x, y: AXIS - 3 }, { x, y: surface.height }], colour("grid"), 1);
      if (Math.abs(x - present) > 34) surface.label(text, { x, y: 12 }, colour("muted"));
    }
    if (present >= GUTTER) {
      surface.line([{ x: present, y: AXIS - 3 }, { x: present, y: surface.height }], colour("accent"), 1);
      surface.label("now", { x: present, y: 12 }, colour("accent"));
    }
    surface.ctx.textAlign = "left";
    surface.label(plural(this.#rows.length, "vehicle"), { x: 16, y: 12 }, colour("muted"));
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   */
  #name(fleet, id, y) {
    const surface = this.#surface, state = fleet.state(id), troubled = isTroubled(state);
    if (fleet.focus?.vehicles.has(id)) {
      surface.ctx.fillStyle = colour("wash");
      surface.ctx.fillRect(0, y - ROW / 2, surface.width, ROW);
    }
    surface.circle({ x: 20, y }, 3.5, fleet.routes.has(id) && !troubled ? vehicleColour(id) : colour(state), "");
    surface.label(id, { x: 30, y: y + 0.5 }, colour(troubled ? "bad" : "ink"), GUTTER - 34);
    if (troubled || !fleet.routes.has(id)) surface.label(VEHICLE_STATES[state], { x: GUTTER + 44, y: y + 0.5 }, colour(troubled ? "bad" : "muted"));
    for (let x = 20; x < GUTTER; x += 8) surface.targets.push({ x, y, subject: { kind: "vehicle", id }, lines: () => [id, VEHICLE_STATES[state]] });
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   * @param {(time: number) => number} timeToX
   */
  #bars({ routes, focus }, id, y, timeToX) {
    const surface = this.#surface, route = routes.get(id) ?? [], own = vehicleColour(id);
    /** @type {(from: number, to: number, width: number, dash?: number[], stroke?: string) => void} */
    const bar = (from, to, width, dash, stroke = own) => {
      const left = Math.max(timeToX(from), 0), right = Math.min(timeToX(to), surface.width);
      if (right > left) surface.line([{ x: left, y }, { x: right, y }], stroke, width, dash);
    };
    surface.ctx.lineCap = "butt";
    surface.ctx.globalAlpha = 0.55 * (focus?.vehicles.size && !focus.vehicles.has(id) ? FADED_OPACITY : 1);
    for (let i = 1; i < route.length; i++) {
      const { type, arrival, start, departure, aboard } = route[i];
      bar(route[i - 1].departure, arrival, aboard > 0 ? 6 : 1.5);
      bar(arrival, start, 1.5, [2, 3]);
      if (type === "break") bar(start, departure, 12, [2, 2], colour("muted"));
      else bar(start, departure, 6);
    }
  }

  /**
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} y
   * @param {(time: number) => number} timeToX
   */
  #stops({ routes, focus }, id, y, timeToX) {
    const surface = this.#surface;
    surface.ctx.globalAlpha = focus?.vehicles.size && !focus.vehicles.has(id) ? FADED_OPACITY : 1;
    for (const visit of routes.get(id) ?? []) {
      const at = { x: timeToX(visit.start), y };
      if (!(visit.demand ?? visit.break) || at.x < GUTTER || at.x > surface.width) continue;
      surface.stop(at, visit, 4);
      if (visit.demand && visit.demand === focus?.demand) surface.circle(at, 8.5, "", colour("ink"));
      surface.targets.push({ ...at, subject: visit.demand ? { kind: "demand", id: visit.demand } : { kind: "vehicle", id }, lines: () => describe(visit) });
    }
  }

  /**
   * @param {Fleet} fleet
   * @param {Transfer} transfer
   * @param {Map<string, number>} rowY
   * @param {(time: number) => number} timeToX
   */
  #transfer({ focus }, { drop, collect }, rowY, timeToX) {
    const { ctx, height } = this.#surface;
    const y0 = rowY.get(drop.vehicle), y1 = rowY.get(collect.vehicle);
    if (y0 === undefined || y1 === undefined || ![y0, y1].some((y) => y > AXIS - ROW && y < height + ROW)) return;
    const x0 = timeToX(drop.start), x1 = timeToX(collect.start), middle = (y0 + y1) / 2;
    const focused = focus?.demand ? drop.demand === focus.demand : focus?.vehicles.has(drop.vehicle) || focus?.vehicles.has(collect.vehicle);
    ctx.globalAlpha = focus && !focused ? FADED_OPACITY : 1;
    ctx.beginPath();
    ctx.moveTo(x0, y0);
    ctx.bezierCurveTo(x0, middle, x1, middle, x1, y1);
    this.#surface.paint("", colour("hub"), focused ? 2.5 : 1.5);
  }
}
