// Draws a fleet's marks on the map, for one frame.

import { colour, vehicleColour } from "./canvas.js";
import { isTroubled } from "./fleet.js";
import { describe, plural, roundStep } from "./format.js";
import { stretchAt } from "./geometry.js";
import { positionAt } from "./route.js";
import { describeFault, VEHICLE_STATES } from "./words.js";

/** @import { Surface } from "./canvas.js" */
/** @import { Fleet } from "./fleet.js" */

const MAX_LABELLED_HUBS = 30;
/** An arrowhead's corners, each as a turn from the heading and a distance. */
const ARROWHEAD = [[0, 9.5], [2.4, 8.5], [Math.PI, 3], [-2.4, 8.5]];

export class Painter {
  #surface;
  #fleet;
  #projection;

  /**
   * @param {Surface} surface
   * @param {Fleet} fleet
   * @param {Projection} projection
   */
  constructor(surface, fleet, projection) {
    this.#surface = surface;
    this.#fleet = fleet;
    this.#projection = projection;
  }

  /** @param {Point} point */
  toScreen({ x, y }) {
    const { scale, dx, dy } = this.#projection;
    return { x: x * scale + dx, y: dy - y * scale };
  }

  /**
   * Locates a vehicle on the screen.
   * @param {string} id
   * @returns {Mark | undefined}
   */
  mark(id) {
    const { point, toward } = this.#fleet.position(id);
    if (!point) return undefined;
    const heading = toward ? Math.atan2(toward.y - point.y, toward.x - point.x) : Math.PI / 2;
    return { id, at: this.toScreen(point), heading, state: this.#fleet.state(id) };
  }

  /**
   * Draws a grid in place of a base map, and returns its pitch in metres.
   * @param {Point} anchor A point that it passes through.
   */
  grid(anchor) {
    const surface = this.#surface, { width, height } = surface, { scale, dy } = this.#projection;
    const stretch = this.#fleet.geographic ? stretchAt((dy - height / 2) / scale) : 1;
    const metres = roundStep(48 / (scale * stretch)), pitch = metres * scale * stretch;
    if (!(pitch > 1)) return 0;
    const origin = this.toScreen(anchor);
    for (let x = origin.x % pitch; x < width; x += pitch) surface.line([{ x, y: 0 }, { x, y: height }], colour("grid"), 1);
    for (let y = origin.y % pitch; y < height; y += pitch) surface.line([{ x: 0, y }, { x: width, y }], colour("grid"), 1);
    return metres;
  }

  /**
   * Draws the rest of a vehicle's route with its stops, and any drive to a reposition stop.
   * @param {string} id
   * @param {number} size
   */
  route(id, size) {
    const surface = this.#surface, route = this.#fleet.routes.get(id), move = this.#fleet.unfinishedMove(id);
    if (move?.to.point) {
      const at = this.toScreen(move.to.point);
      surface.line(this.#lineAhead([move.from, move.to]), colour("repositioning"), 1.4 * size, [5, 5]);
      surface.circle(at, 4 * size, "", colour("repositioning"), 1);
      surface.targets.push({ ...at, subject: { kind: "vehicle", id }, lines: () => describe(move.to) });
    }
    if (!route) return;
    const opacity = surface.ctx.globalAlpha;
    surface.ctx.globalAlpha *= size > 1 ? 1 : 0.55;
    surface.line(this.#lineAhead(route), vehicleColour(id), 1.6 * size);
    surface.ctx.globalAlpha = opacity;
    for (const visit of route.slice(positionAt(route, this.#fleet.now).next)) {
      if (!visit.point || !visit.demand) continue;
      const at = this.toScreen(visit.point);
      surface.stop(at, visit, 3 * size);
      surface.targets.push({ ...at, subject: { kind: "demand", id: visit.demand }, lines: () => describe(visit) });
    }
  }

  /** @param {Visit[]} route */
  #lineAhead(route) {
    const { point, next, rest } = positionAt(route, this.#fleet.now);
    const ahead = route.slice(next).flatMap((visit, i) => [...(i ? visit.line ?? [] : rest), visit.point]);
    return [point, ...ahead].flatMap((it) => (it ? [this.toScreen(it)] : []));
  }

  /**
   * Draws a dot for an idle vehicle, a red sign for one in trouble, and otherwise an arrowhead,
   * which is hollow on the way to a pickup.
   * @param {Mark} mark
   * @param {number} size
   * @param {boolean} hasRoute Whether its route is drawn too, in the colour that it then shares.
   */
  vehicle({ id, at, heading, state }, size, hasRoute) {
    const surface = this.#surface, paper = colour("paper");
    const own = hasRoute && this.#fleet.routes.has(id) ? vehicleColour(id) : colour(state);
    if (state === "idle") {
      surface.circle(at, 4 * size, own, paper, 1);
    } else if (isTroubled(state)) {
      surface.circle(at, 8.5, colour(state), paper, 2);
      surface.centredText(state === "silent" ? "?" : "!", at, paper);
    } else {
      surface.ctx.beginPath();
      for (const [turn, reach] of ARROWHEAD) surface.ctx.lineTo(at.x + size * reach * Math.cos(heading + turn), at.y - size * reach * Math.sin(heading + turn));
      surface.ctx.closePath();
      if (state === "fetching") surface.paint(paper, own, 1.5);
      else surface.paint(own, paper, 1);
    }
    surface.targets.push({ ...at, subject: { kind: "vehicle", id }, lines: () => [id, VEHICLE_STATES[state], this.#situation(id)] });
  }

  /** @param {string} id */
  #situation(id) {
    const { routes, faults, now } = this.#fleet, route = routes.get(id), fault = faults.get(id);
    if (fault || !route) return fault ? describeFault(fault, now) : "";
    const ahead = route.slice(positionAt(route, now).next);
    return `${ahead[0]?.aboard ?? 0} aboard · ${plural(ahead.filter((visit) => visit.demand).length, "stop")} ahead`;
  }

  /** @param {Focus} focus */
  focus({ vehicles, journey }) {
    const surface = this.#surface, ink = colour("ink");
    for (const id of vehicles) this.route(id, 1.3);
    const points = journey.map((point) => this.toScreen(point));
    surface.line(points, ink, 1.5, [1, 5]);
    for (const at of points) surface.circle(at, 11, "", ink);
    for (const mark of [...vehicles].flatMap((id) => this.mark(id) ?? [])) {
      this.vehicle(mark, 1.25, true);
      // The label of a vehicle in trouble goes above, clear of those that come to it.
      const troubled = isTroubled(mark.state);
      surface.label(mark.id, { x: mark.at.x + 14, y: mark.at.y + (troubled ? -8 : 10) }, troubled ? colour("bad") : ink);
    }
  }

  /** @param {boolean} labelled */
  hubs(labelled) {
    const { hubs, transfers } = this.#fleet;
    for (const { id, point } of hubs) {
      if (!point) continue;
      const at = this.toScreen(point);
      this.#surface.diamond(at, 8, colour("hub"), colour("paper"));
      if (labelled && hubs.length <= MAX_LABELLED_HUBS) this.#surface.label(id, { x: at.x + 12, y: at.y - 6 }, colour("ink"));
      const lines = () => [`Hub ${id}`, `${plural(transfers.filter(({ drop }) => drop.site === id).length, "transfer")} planned`];
      this.#surface.targets.push({ ...at, site: id, lines });
    }
  }
}
