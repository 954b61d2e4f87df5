// The client-side state of one fleet, in the form that the views draw.

import { degrees, mercator, stretchAt } from "./geometry.js";
import { findTransfers, isLoadingStop, positionAt } from "./route.js";

const MAX_PLANS = 60;

export class Fleet {
  /** @type {Map<string, Visit[]>} The routes that have work, by vehicle. */
  routes = new Map();
  /** @type {Map<string, Move>} The drives to reposition stops, by vehicle. One stays until the vehicle's next route. */
  moves = new Map();
  /** @type {Map<string, {point?: Point, skills: string[]}>} The vehicles on duty, where they were last placed. */
  vehicles = new Map();
  /** @type {Map<string, Fault>} The vehicles in trouble. */
  faults = new Map();
  /** @type {string[] | undefined} */
  #ids;
  /** @type {{id: string, point?: Point}[]} */
  hubs = [];
  /** @type {Transfer[]} */
  transfers = [];
  /** @type {PlanUpdate | undefined} */
  plan;
  /** @type {Solved[]} The latest plans that came from a solve and not from a driver's report, oldest first. */
  solved = [];
  /** @type {DemandSummary} */
  tally = { open: {}, troubles: {} };
  /** @type {NoticeList<Rejection> | undefined} */
  rejections;
  /** @type {Set<string>} The vehicles that pass the filter. */
  shown = new Set();
  /** @type {Subject | undefined} */
  selected;
  /** @type {Focus | undefined} */
  focus;
  /** @type {number | undefined} The fleet's time. A report has none. */
  now;
  /** @type {number | undefined} Which plan of the front a report shows. */
  viewed;
  /** Whether places are latitudes and longitudes. */
  geographic = false;
  /** Whether legs follow the extract's roads. */
  onRoads = false;
  /** @type {Set<string>} The vehicles that take the roads for bikes. */
  bikes = new Set();

  /** Whether the server takes this page's orders. */
  mayAct = false;

  /** @param {string} name A report has none. */
  constructor(name) {
    this.name = name;
  }

  /** Clears the routes and plans, before a frame that has a complete plan. */
  reset() {
    this.routes.clear();
    this.moves.clear();
    this.faults.clear();
    this.transfers = [];
    this.plan = undefined;
    this.solved = [];
  }

  /** @param {Frame} frame */
  apply({ scene, routes, plans, tally, rejections }) {
    this.#ids = undefined;
    if (scene) {
      [this.onRoads, this.bikes] = [scene.on_roads ?? false, new Set(scene.bikes)];
      this.hubs = scene.hubs.map((hub) => ({ id: hub.id, point: this.point(hub) }));
      this.vehicles = new Map(scene.vehicles.map((vehicle) => [vehicle.id, { point: this.point(vehicle), skills: vehicle.skills ?? [] }]));
    }
    for (const route of routes ?? []) this.#applyRoute(route);
    if (routes) this.transfers = findTransfers(this.routes.values());
    if (plans) {
      this.plan = plans.at(-1);
      this.solved = [...this.solved, ...plans.filter(isSolved)].slice(-MAX_PLANS);
    }
    if (tally) this.tally = tally;
    if (rejections) this.rejections = rejections;
  }

  /**
   * @param {Place} place
   * @returns {Point | undefined}
   */
  point({ lat, lon, x, y }) {
    if (lat === undefined || lon === undefined) return x === undefined || y === undefined ? undefined : { x, y };
    this.geographic = true;
    return mercator(lat, lon);
  }

  /**
   * @param {Point} point
   * @returns {Place}
   */
  place(point) {
    return this.geographic ? degrees(point) : point;
  }

  /**
   * Returns the straight distance between two points that are not far apart.
   * @param {Point} a
   * @param {Point} b
   */
  metres(a, b) {
    return Math.hypot(a.x - b.x, a.y - b.y) / (this.geographic ? stretchAt(a.y) : 1);
  }

  /**
   * Returns a vehicle's move, unless it has arrived.
   * @param {string} id
   */
  unfinishedMove(id) {
    const move = this.moves.get(id);
    return move && (this.now ?? -Infinity) < move.to.arrival ? move : undefined;
  }

  /** Lists every vehicle that is on duty, has work or is in trouble. */
  vehicleIds() {
    return (this.#ids ??= [...new Set([...this.vehicles.keys(), ...this.routes.keys(), ...this.faults.keys()])]);
  }

  /**
   * @param {string} id
   * @returns {VehicleState}
   */
  state(id) {
    const condition = this.faults.get(id)?.condition, route = this.routes.get(id);
    if (isTroubled(condition)) return /** @type {VehicleState} */ (condition);
    if (!route) return this.unfinishedMove(id) ? "repositioning" : "idle";
    // A vehicle that is past the time of its last stop has yet to report it.
    const next = route.find((visit) => visit.demand && visit.departure > (this.now ?? -Infinity)) ?? route.findLast((visit) => visit.demand);
    return next?.aboard ? "carrying" : "fetching";
  }

  /**
   * Returns where a vehicle is, and a point that it is heading for.
   * @param {string} id
   * @returns {{point?: Point, toward?: Point}}
   */
  position(id) {
    const lastSeen = this.faults.get(id)?.point, move = this.moves.get(id), path = this.routes.get(id) ?? (move && [move.from, move.to]);
    if (lastSeen || !path) return { point: lastSeen ?? this.vehicles.get(id)?.point };
    const { point, next, rest } = positionAt(path, this.now);
    /** @param {Point | undefined} it */
    const isElsewhere = (it) => it && (it.x !== point?.x || it.y !== point.y);
    return { point, toward: rest.find(isElsewhere) ?? path.find((visit, i) => i >= next && isElsewhere(visit.point))?.point };
  }

  /** Yields all that the map may show. */
  *points() {
    for (const located of [this.hubs, this.vehicles.values(), this.faults.values(), ...this.routes.values()]) {
      for (const { point } of located) yield point;
    }
    for (const { to } of this.moves.values()) yield to.point;
  }

  /** @param {Route} route */
  #applyRoute({ vehicle, stops, condition, since, last_place: place }) {
    const visits = this.#visits(vehicle, stops ?? []);
    const to = visits.at(-1)?.type === "reposition" ? visits.pop() : undefined;
    if (to) this.moves.set(vehicle, { from: visits.at(-1) ?? to, to });
    else this.moves.delete(vehicle);
    if (visits.some((visit) => visit.demand)) this.routes.set(vehicle, visits);
    else this.routes.delete(vehicle);
    if (condition) this.faults.set(vehicle, { condition, since: since ? Date.parse(since) : undefined, place, point: place && this.point(place) });
    else this.faults.delete(vehicle);
  }

  /**
   * @param {string} vehicle
   * @param {Stop[]} stops
   */
  #visits(vehicle, stops) {
    /** @type {Visit[]} */
    const visits = stops.map((stop) => ({
      vehicle,
      type: stop.type,
      demand: stop.demand,
      break: stop.break,
      site: stop.site,
      point: this.point(stop),
      lat: stop.lat,
      lon: stop.lon,
      arrival: Date.parse(stop.arrival),
      start: Date.parse(stop.start),
      departure: Date.parse(stop.departure),
      locked: stop.locked ?? false,
      aboard: 0,
    }));
    // A vehicle ends empty, so counting backwards also finds what it starts with.
    let aboard = 0;
    for (const visit of visits.toReversed()) {
      if (visit.demand) aboard += isLoadingStop(visit) ? -1 : 1;
      visit.aboard = aboard;
    }
    return visits;
  }
}

/**
 * @param {PlanUpdate} plan
 * @returns {plan is Solved}
 */
const isSolved = (plan) => plan.phases_ms !== undefined;


/**
 * Reports whether a vehicle's state needs a person.
 * @param {string} [state]
 */
export const isTroubled = (state) => state === "silent" || state === "out_of_service";
