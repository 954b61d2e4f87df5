// The map. All marks go on one canvas, as thousands of elements would be slow.

import { colour, Surface, vehicleColour } from "./canvas.js";
import { byId } from "./dom.js";
import { positionAt, EARTH_RADIUS_M } from "./fleet.js";
import { describe, distance, plural, roundStep } from "./format.js";
import { Legs, Streets } from "./roads.js";
import { hasLeaflet, leafletViewport, plainViewport } from "./viewport.js";

/** @import { Fleet } from "./fleet.js" */

/** With more routes than this, a live map shows only each vehicle's next stop. */
const MAX_FULL_ROUTES = 120;
const FADED_OPACITY = 0.14;
const MAX_LABELLED_HUBS = 30;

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
  /** @type {Legs | undefined} There are none without an extract. */
  #legs;
  /** @type {Streets | undefined} */
  #streets;

  /**
   * @param {Boot} boot
   * @param {(id: string) => void} pick
   */
  constructor(boot, pick) {
    this.#boot = boot;
    this.#surface = new Surface(byId("map-canvas"), this.#frame, pick);
    if (boot.roads_credit) {
      this.#legs = new Legs(boot.report?.roads, () => this.draw());
      this.#streets = new Streets(boot.report?.roads, () => this.draw());
    }
    for (const gesture of ["pointerdown", "wheel", "keydown"]) {
      this.#frame.addEventListener(gesture, () => (this.#autoFit = !hasLeaflet), { capture: true, passive: true });
    }
    const refit = () => {
      this.#fitted = undefined;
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
    const bounds = fleet.bounds();
    const known = fleet.vehicles.size + fleet.routes.size > 0;
    const why = known ? "These places have no coordinates. Give the sites lat and lon, or x and y, to see them on a map." : "No vehicles yet.";
    byId("map-empty").textContent = bounds ? "" : why;
    if (bounds && this.#autoFit) this.#extendToFit(fleet, bounds);
    this.draw();
  }

  /**
   * @param {Fleet} fleet
   * @param {Bounds} bounds
   */
  #extendToFit(fleet, bounds) {
    this.#viewport ??= hasLeaflet ? leafletViewport(this.#frame, fleet.geographic, this.#boot, () => this.draw()) : plainViewport(this.#frame);
    const old = this.#fitted;
    if (old && old.left <= bounds.left && old.right >= bounds.right && old.bottom <= bounds.bottom && old.top >= bounds.top) return;
    const { left, right, bottom, top } = old ?? bounds;
    this.#fitted = {
      left: Math.min(left, bounds.left), right: Math.max(right, bounds.right),
      bottom: Math.min(bottom, bounds.bottom), top: Math.max(top, bounds.top),
    };
    this.#viewport.fit(this.#fitted);
  }

  draw() {
    const fleet = this.#fleet;
    if (!fleet || !this.#viewport) return this.#surface.begin();
    const crowded = fleet.now !== undefined && fleet.routes.size > MAX_FULL_ROUTES;
    const before = this.#projection, projection = (this.#projection = this.#viewport.projection());
    const waiting = fleet.onRoads && this.#legs?.fill(legsToDraw(fleet, crowded));
    if (waiting && JSON.stringify(before) === JSON.stringify(projection)) return;
    this.#surface.begin();
    const tiled = hasLeaflet && fleet.geographic && this.#boot.tiles;
    const streets = fleet.geographic && !tiled ? this.#streets : undefined;
    streets?.draw(this.#surface, projection);
    byId("map-note").textContent = [
      crowded && "Next stops only: pick a vehicle for its route",
      !hasLeaflet && "Plain map: build with “make build” to pan, zoom and use tiles",
      !tiled && !streets?.visible && `Grid ${distance(this.#grid(fleet))}`,
      (streets?.visible || fleet.onRoads) && this.#boot.roads_credit,
    ].filter(Boolean).join(" · ");

    const chosen = fleet.focus?.vehicles;
    const size = fleet.routes.size > MAX_FULL_ROUTES ? 0.6 : 1;
    const others = [...fleet.routes.values()].filter((route) => !chosen?.has(route[0].vehicle));
    const fade = chosen ? FADED_OPACITY : 1;
    for (const route of others) this.#route(route, fleet.now, size, fade * (crowded ? 0.5 : 1), crowded);
    this.#surface.ctx.globalAlpha = fade;
    for (const id of fleet.moves.keys()) this.#move(fleet, id, size);
    for (const id of fleet.vehicles.keys()) if (!fleet.routes.has(id)) this.#vehicle(fleet, id, size);
    for (const route of others) this.#vehicle(fleet, route[0].vehicle, size);
    if (fleet.focus) this.#focus(fleet, fleet.focus);
    this.#surface.ctx.globalAlpha = 1;
    this.#hubs(fleet);
  }

  /** @param {Point} point */
  #toScreen({ x, y }) {
    const { scale, dx, dy } = this.#projection;
    return { x: x * scale + dx, y: dy - y * scale };
  }

  /**
   * Draws a grid in place of tiles, and returns its pitch in metres.
   * @param {Fleet} fleet
   */
  #grid(fleet) {
    const { width, height } = this.#surface, { scale, dx, dy } = this.#projection;
    // Mercator stretches the ground by the secant of the latitude.
    const stretch = fleet.geographic ? Math.cosh((dy - height / 2) / scale / EARTH_RADIUS_M) : 1;
    const metres = roundStep(48 / (scale * stretch)), pitch = metres * scale * stretch;
    if (!(pitch > 1)) return 0;
    const origin = this.#fitted ? this.#toScreen({ x: this.#fitted.left, y: this.#fitted.top }) : { x: dx, y: dy };
    for (let x = origin.x % pitch; x < width; x += pitch) this.#surface.line([{ x, y: 0 }, { x, y: height }], colour("grid"), 1);
    for (let y = origin.y % pitch; y < height; y += pitch) this.#surface.line([{ x: 0, y }, { x: width, y }], colour("grid"), 1);
    return metres;
  }

  /**
   * Draws the remaining part of a route.
   * @param {Visit[]} route
   * @param {number | undefined} now
   * @param {number} size
   * @param {number} opacity
   * @param {boolean} nextOnly
   */
  #route(route, now, size, opacity, nextOnly) {
    const surface = this.#surface, { point, next, rest } = positionAt(route, now);
    const ahead = route.slice(next, nextOnly ? Math.max(next, 1) + 1 : undefined);
    const points = [point, ...ahead.flatMap((visit, i) => [...(i ? visit.line ?? [] : rest), visit.point])].flatMap((it) => (it ? [this.#toScreen(it)] : []));
    surface.ctx.globalAlpha = opacity * (size > 1 ? 1 : 0.6);
    surface.line(points, vehicleColour(route[0].vehicle), nextOnly ? 1 : 1.6 * size);
    surface.ctx.globalAlpha = opacity;
    for (const visit of nextOnly ? [] : ahead) {
      if (!visit.point || !visit.demand) continue;
      const at = this.#toScreen(visit.point);
      surface.stop(at, visit, 3 * size);
      surface.targets.push({ ...at, id: visit.demand, lines: () => describe(visit) });
    }
  }

  /**
   * Draws the rest of a vehicle's drive to a reposition stop, dashed and in the idle colour.
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} size
   */
  #move(fleet, id, size) {
    const surface = this.#surface, move = fleet.unfinishedMove(id);
    if (!move?.to.point) return;
    const { point, next, rest } = positionAt([move.from, move.to], fleet.now);
    if (!point) return;
    const roads = next ? rest : move.to.line ?? [];
    const at = this.#toScreen(move.to.point);
    surface.line([point, ...roads, move.to.point].map((it) => this.#toScreen(it)), colour("idle"), 1.6 * size, [5, 5]);
    surface.circle(at, 5 * size, "", colour("idle"), 1);
    surface.targets.push({ ...at, id, lines: () => describe(move.to) });
  }

  /**
   * Draws an arrowhead for a vehicle with work and a dot for one without.
   * @param {Fleet} fleet
   * @param {string} id
   * @param {number} size
   * @returns {Point | undefined} Where on the screen.
   */
  #vehicle(fleet, id, size) {
    const surface = this.#surface, route = fleet.routes.get(id);
    const move = fleet.moves.get(id), path = route ?? (move && [move.from, move.to]);
    const { point, next, rest } = path ? positionAt(path, fleet.now) : { point: fleet.vehicles.get(id), next: 0, rest: [] };
    if (!point) return;
    const at = this.#toScreen(point);
    if (!route) {
      surface.circle(at, 3.5 * size, colour("idle"), colour("paper"), 1);
      surface.targets.push({ ...at, id, lines: () => [id, fleet.unfinishedMove(id) ? "Repositioning" : "Idle"] });
      return at;
    }
    const goal = [...rest, ...route.slice(next).map((visit) => visit.point)].find((it) => it && (it.x !== point.x || it.y !== point.y));
    const heading = goal ? Math.atan2(point.y - goal.y, goal.x - point.x) : -Math.PI / 2;
    surface.ctx.beginPath();
    for (const [turn, reach] of [[0, 9.5], [2.4, 8.5], [Math.PI, 3], [-2.4, 8.5]]) {
      surface.ctx.lineTo(at.x + size * reach * Math.cos(heading + turn), at.y + size * reach * Math.sin(heading + turn));
    }
    surface.ctx.closePath();
    surface.paint(vehicleColour(id), size < 1 ? "" : colour("paper"), 1.25);
    const lines = () => [id, `${route[next]?.aboard ?? 0} aboard · ${plural(route.slice(next).filter((visit) => visit.demand).length, "stop")} ahead`];
    surface.targets.push({ ...at, id, lines });
    return at;
  }

  /**
   * @param {Fleet} fleet
   * @param {Focus} focus
   */
  #focus(fleet, { vehicles, journey }) {
    const surface = this.#surface, ink = colour("ink");
    for (const id of vehicles) {
      const route = fleet.routes.get(id);
      if (route) this.#route(route, fleet.now, 1.3, 1, false);
    }
    surface.ctx.globalAlpha = 1;
    for (const id of vehicles) this.#move(fleet, id, 1.3);
    const points = journey.map((point) => this.#toScreen(point));
    surface.line(points, ink, 1.5, [1, 5]);
    for (const at of points) surface.circle(at, 11, "", ink);
    for (const id of vehicles) {
      const at = this.#vehicle(fleet, id, 1.25);
      if (at) surface.label(id, { x: at.x + 14, y: at.y + 10 }, ink);
    }
  }

  /** @param {Fleet} fleet */
  #hubs({ hubs, transfers }) {
    for (const { id, point } of hubs) {
      if (!point) continue;
      const at = this.#toScreen(point);
      this.#surface.diamond(at, 8, colour("hub"), colour("paper"));
      if (hubs.length <= MAX_LABELLED_HUBS) this.#surface.label(id, { x: at.x + 12, y: at.y - 6 }, colour("ink"));
      const lines = () => [`Hub ${id}`, `${plural(transfers.filter(({ drop }) => drop.site === id).length, "transfer")} planned`];
      this.#surface.targets.push({ ...at, lines });
    }
  }
}


/**
 * Lists the legs that the map is about to draw and whose lines are not known.
 * @param {Fleet} fleet
 * @param {boolean} crowded
 */
function legsToDraw(fleet, crowded) {
  const moves = [...fleet.moves.values()].map(({ from, to }) => [from, to]);
  return [...fleet.routes.values(), ...moves].flatMap((route) => {
    const { vehicle } = route[0], profile = fleet.bikes.has(vehicle) ? "bike" : "car";
    const first = Math.max(1, positionAt(route, fleet.now).next);
    const shown = route.slice(first, crowded && !fleet.focus?.vehicles.has(vehicle) ? first + 1 : undefined);
    return shown.flatMap((to, i) => (to.line ? [] : [{ from: route[first + i - 1], to, profile }]));
  });
}
