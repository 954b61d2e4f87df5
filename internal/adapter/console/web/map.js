// The map. All marks go on one canvas, as thousands of elements would be slow.

import { Surface } from "./canvas.js";
import { cluster, drawCluster } from "./clusters.js";
import { byId } from "./dom.js";
import { isTroubled } from "./fleet.js";
import { distance } from "./format.js";
import { boundsOf } from "./geometry.js";
import { Painter } from "./painter.js";
import { Legs, Streets } from "./roads.js";
import { positionAt } from "./route.js";
import { hasLeaflet, leafletViewport, plainViewport } from "./viewport.js";

/** @import { Fleet } from "./fleet.js" */

/**
 * A live map shows less of each vehicle as more are in view. These are the square pixels that a
 * vehicle needs for its route, and for a mark of its own.
 */
const ROUTE_AREA = 7000, MARK_AREA = 800;
/** The detail changes back only past this margin, so that it does not flicker. */
const HYSTERESIS = 1.2;
/** A report with more routes than this draws them thinner. */
const MAX_THICK_ROUTES = 120;
const FADED_OPACITY = 0.2;
/** The least that is shown around a selection, in metres. */
const REVEAL_MARGIN = 500;

/** @type {Record<Detail, string>} */
const HINTS = { routes: "", vehicles: "Pick a vehicle for its route", clusters: "Zoom in or filter for single vehicles" };

export class MapView {
  #frame = byId("map");
  #surface;
  #boot;
  /** @type {Fleet | undefined} */
  #fleet;
  /** @type {Viewport | undefined} */
  #viewport;
  /** Until the user moves the map, it widens to hold the whole fleet. */
  #autoFit = true;
  /** @type {Bounds | undefined} */
  #fitted;
  /** @type {Projection} */
  #projection = { scale: 1, dx: 0, dy: 0 };
  /** @type {Detail} */
  #detail = "routes";
  /** @type {Legs | undefined} There are none without an extract. */
  #legs;
  /** @type {Streets | undefined} */
  #streets;

  /**
   * @param {Boot} boot
   * @param {(subject: Subject | undefined, place: Place) => void} pick
   */
  constructor(boot, pick) {
    this.#boot = boot;
    this.#surface = new Surface(byId("map-canvas"), this.#frame, (target, at) => {
      const { scale, dx, dy } = this.#projection;
      if (target?.zooms && hasLeaflet) this.#viewport?.zoomIn(target);
      else if (this.#fleet) pick(target?.subject, target?.site ? { site: target.site } : this.#fleet.place({ x: (at.x - dx) / scale, y: (dy - at.y) / scale }));
    });
    if (boot.roads_credit) {
      this.#legs = new Legs(boot.report?.roads, () => this.draw());
      this.#streets = new Streets(boot.report?.roads, () => this.draw());
    }
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      this.#frame.addEventListener(gesture, () => (this.#autoFit = !hasLeaflet), { capture: true, passive: true });
    }
    const refit = () => {
      this.#fitted = undefined;
      this.#viewport?.resize();
      if (this.#fleet) this.show(this.#fleet);
    };
    byId("map-fit").hidden = !hasLeaflet;
    byId("map-fit").onclick = () => {
      this.#autoFit = true;
      refit();
    };
    new ResizeObserver(refit).observe(this.#frame);
  }

  /** @param {Fleet} fleet */
  show(fleet) {
    if (fleet !== this.#fleet) {
      this.#viewport?.remove();
      [this.#fleet, this.#viewport, this.#fitted, this.#autoFit] = [fleet, undefined, undefined, true];
    }
    if (this.#autoFit && this.#frame.clientWidth) this.#extendToFit(fleet);
    const why = fleet.vehicleIds().length ? "These places have no coordinates. Give the sites lat and lon, or x and y, to see them on a map." : "No vehicles yet.";
    byId("map-empty").textContent = this.#viewport ? "" : why;
    this.draw();
  }

  /** Moves to the selection, if it is out of view or lost in a crowd. */
  reveal() {
    const fleet = this.#fleet, focus = fleet?.focus;
    if (!fleet || !focus || !this.#viewport || !hasLeaflet) return;
    const stops = focus.demand ? [] : [...focus.vehicles].flatMap((id) => fleet.routes.get(id) ?? []).map((visit) => visit.point);
    const points = [...focus.journey, ...stops, ...[...focus.vehicles].map((id) => fleet.position(id).point)].flatMap((point) => point ?? []);
    this.#viewport.resize();
    const painter = new Painter(this.#surface, fleet, this.#viewport.projection()), bounds = boundsOf(points), inView = this.#inView();
    if (!bounds || (this.#detail !== "clusters" && points.every((point) => inView(painter.toScreen(point))))) return;
    const margin = fleet.geographic ? REVEAL_MARGIN : 0;
    this.#autoFit = false;
    this.#viewport.fit({ left: bounds.left - margin, right: bounds.right + margin, bottom: bounds.bottom - margin, top: bounds.top + margin });
  }

  /** @param {Fleet} fleet */
  #extendToFit(fleet) {
    const old = this.#fitted, corners = old ? [{ x: old.left, y: old.top }, { x: old.right, y: old.bottom }] : [];
    const bounds = boundsOf([...corners, ...fleet.points()]);
    if (!bounds || JSON.stringify(bounds) === JSON.stringify(old)) return;
    this.#viewport ??= hasLeaflet ? leafletViewport(this.#frame, fleet.geographic, this.#boot, () => this.draw()) : plainViewport(this.#frame);
    this.#viewport.fit((this.#fitted = bounds));
  }

  /** Returns a test of whether a point of the screen is on the map. */
  #inView() {
    const { clientWidth, clientHeight } = this.#frame;
    return (/** @type {Point} */ { x, y }) => x >= 0 && x <= clientWidth && y >= 0 && y <= clientHeight;
  }

  draw() {
    const fleet = this.#fleet;
    if (!fleet || !this.#viewport || !this.#frame.clientWidth) return this.#surface.begin();
    const before = this.#projection, projection = (this.#projection = this.#viewport.projection());
    const painter = new Painter(this.#surface, fleet, projection), inView = this.#inView();
    const marks = [...fleet.shown].flatMap((id) => (fleet.focus?.vehicles.has(id) ? [] : painter.mark(id) ?? []));
    const visible = marks.filter(({ at }) => inView(at));
    this.#detail = fleet.viewed === undefined ? this.#detailFor(visible.length) : "routes";
    // A small fleet's routes are drawn even where their vehicles are out of view.
    const drawn = fleet.viewed !== undefined || this.#detailFor(marks.length) === "routes" ? marks : visible;

    const waiting = fleet.onRoads && this.#legs?.fill(this.#legsToDraw(fleet, drawn));
    if (waiting && JSON.stringify(before) === JSON.stringify(projection)) return;
    this.#surface.begin();
    this.#drawBase(fleet, painter);
    // A hub must not hide a cluster's count.
    if (this.#detail === "clusters") painter.hubs(false);
    this.#surface.ctx.globalAlpha = fleet.focus?.vehicles.size ? FADED_OPACITY : 1;
    this.#drawVehicles(painter, drawn.filter((mark) => !isTroubled(mark.state)));
    this.#surface.ctx.globalAlpha = 1;
    if (this.#detail !== "clusters") painter.hubs(true);
    for (const mark of drawn.filter(({ state }) => isTroubled(state))) painter.vehicle(mark, 1, false);
    if (fleet.focus) painter.focus(fleet.focus);
  }

  /**
   * @param {number} count The vehicles to draw.
   * @returns {Detail}
   */
  #detailFor(count) {
    const area = (this.#frame.clientWidth * this.#frame.clientHeight) / count;
    if (area >= ROUTE_AREA * (this.#detail === "routes" ? 1 : HYSTERESIS)) return "routes";
    return area >= MARK_AREA * (this.#detail === "clusters" ? HYSTERESIS : 1) ? "vehicles" : "clusters";
  }

  /**
   * @param {Fleet} fleet
   * @param {Painter} painter
   */
  #drawBase(fleet, painter) {
    const tiled = hasLeaflet && fleet.geographic && this.#boot.tiles;
    const streets = fleet.geographic && !tiled ? this.#streets : undefined;
    streets?.draw(this.#surface, this.#projection);
    const note = [
      !fleet.focus && HINTS[this.#detail],
      !hasLeaflet && "Plain map: build with “make build” to pan, zoom and use tiles",
      !tiled && !streets?.visible && `Grid ${distance(painter.grid(fleet.hubs[0]?.point ?? { x: this.#fitted?.left ?? 0, y: this.#fitted?.top ?? 0 }))}`,
      (streets?.visible || fleet.onRoads) && this.#boot.roads_credit,
    ].filter(Boolean).join(" · ");
    if (byId("map-note").textContent !== note) byId("map-note").textContent = note;
  }

  /**
   * @param {Painter} painter
   * @param {Mark[]} marks
   */
  #drawVehicles(painter, marks) {
    if (this.#detail === "clusters") {
      const clusters = cluster(marks, this.#projection), largest = Math.max(...clusters.map((it) => it.marks.length));
      for (const it of clusters) {
        if (it.marks.length > 1) drawCluster(this.#surface, it, largest);
        else painter.vehicle(it.marks[0], 0.7, false);
      }
      return;
    }
    const withRoutes = this.#detail === "routes", size = !withRoutes ? 0.75 : marks.length > MAX_THICK_ROUTES ? 0.6 : 1;
    if (withRoutes) for (const { id } of marks) painter.route(id, size);
    for (const mark of marks) painter.vehicle(mark, size, withRoutes);
  }

  /**
   * Lists the legs that the map is about to draw, or to put a vehicle on, and whose lines are not known.
   * @param {Fleet} fleet
   * @param {Mark[]} marks
   */
  #legsToDraw(fleet, marks) {
    const ids = [...(fleet.focus?.vehicles ?? []), ...(this.#detail === "clusters" ? [] : marks.map(({ id }) => id))];
    return ids.flatMap((id) => {
      const move = fleet.moves.get(id), profile = fleet.bikes.has(id) ? "bike" : "car";
      const whole = this.#detail === "routes" || fleet.focus?.vehicles.has(id);
      return [fleet.routes.get(id), move && [move.from, move.to]].flatMap((route) => {
        if (!route) return [];
        const first = Math.max(1, positionAt(route, fleet.now).next);
        return route.slice(first, whole ? undefined : first + 1).flatMap((to, i) => (to.line ? [] : [{ from: route[first + i - 1], to, profile }]));
      });
    });
  }
}
