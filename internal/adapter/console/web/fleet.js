// The client-side state of one fleet, in the form that the views draw.

/** The radius of Web Mercator's sphere, in metres. */
export const EARTH_RADIUS_M = 6378137;

const MAX_PLANS = 60;

export class Fleet {
  /** @type {Map<string, Visit[]>} The routes that have work, by vehicle. */
  routes = new Map();
  /** @type {Map<string, Move>} The drives to reposition stops, by vehicle. One stays until the vehicle's next route. */
  moves = new Map();
  /** @type {Map<string, Point | undefined>} Where each vehicle was last placed. */
  vehicles = new Map();
  /** @type {{id: string, point?: Point}[]} */
  hubs = [];
  /** @type {Transfer[]} */
  transfers = [];
  /** @type {PlanUpdate | undefined} */
  plan;
  /** @type {Solved[]} The latest plans that came from a solve and not from a driver's report, oldest first. */
  solved = [];
  /** @type {DemandSummary} */
  tally = { open: {}, unassigned: [] };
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

  /** Clears the routes and plans, before a frame that has a complete plan. */
  reset() {
    this.routes.clear();
    this.moves.clear();
    this.transfers = [];
    this.plan = undefined;
    this.solved = [];
  }

  /** @param {Frame} frame */
  apply({ scene, routes, plans, tally }) {
    if (scene) {
      [this.onRoads, this.bikes] = [scene.on_roads ?? false, new Set(scene.bikes)];
      this.hubs = scene.hubs.map((hub) => ({ id: hub.id, point: this.point(hub) }));
      this.vehicles = new Map(scene.vehicles.map((vehicle) => [vehicle.id, this.point(vehicle)]));
    }
    for (const { vehicle, stops } of routes ?? []) {
      const visits = this.#visits(vehicle, stops ?? []);
      const to = visits.at(-1)?.type === "reposition" ? visits.pop() : undefined;
      if (to) this.moves.set(vehicle, { from: visits.at(-1) ?? to, to });
      else this.moves.delete(vehicle);
      if (visits.some((visit) => visit.demand)) this.routes.set(vehicle, visits);
      else this.routes.delete(vehicle);
    }
    if (routes) this.transfers = findTransfers(this.routes.values());
    if (plans) {
      this.plan = plans.at(-1);
      this.solved = [...this.solved, ...plans.filter(isSolved)].slice(-MAX_PLANS);
    }
    if (tally) this.tally = tally;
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
   * Returns a vehicle's move, unless it has arrived.
   * @param {string} id
   */
  unfinishedMove(id) {
    const move = this.moves.get(id);
    return move && (this.now ?? -Infinity) < move.to.arrival ? move : undefined;
  }

  /** @returns {Bounds | undefined} The box around all that has coordinates. */
  bounds() {
    const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
    const located = [...this.hubs, ...[...this.routes.values()].flat(), ...[...this.moves.values()].map((move) => move.to)];
    for (const point of [...this.vehicles.values(), ...located.map((it) => it.point)]) {
      if (!point) continue;
      box.left = Math.min(box.left, point.x);
      box.right = Math.max(box.right, point.x);
      box.bottom = Math.min(box.bottom, point.y);
      box.top = Math.max(box.top, point.y);
    }
    return box.left <= box.right ? box : undefined;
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
 * @param {number} lat
 * @param {number} lon
 * @returns {Point}
 */
export function mercator(lat, lon) {
  const north = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: (EARTH_RADIUS_M * lon * Math.PI) / 180, y: EARTH_RADIUS_M * Math.asinh(Math.tan(north)) };
}

/**
 * @param {PlanUpdate} plan
 * @returns {plan is Solved}
 */
const isSolved = (plan) => plan.phases_ms !== undefined;

/**
 * Reports whether a demand comes aboard at the stop.
 * @param {{type: StopType}} stop
 */
export const isLoadingStop = ({ type }) => type === "pickup" || type === "collect";

/**
 * Pairs each drop with its collect. A demand uses a site for one transfer only.
 * @param {Iterable<Visit[]>} routes
 * @returns {Transfer[]}
 */
function findTransfers(routes) {
  const visits = [...routes].flat();
  /** @param {Visit} visit */
  const key = (visit) => JSON.stringify([visit.demand, visit.site]);
  const collects = new Map(visits.filter((visit) => visit.type === "collect").map((visit) => [key(visit), visit]));
  return visits.flatMap((drop) => {
    const collect = drop.type === "drop" && collects.get(key(drop));
    return collect ? [{ drop, collect }] : [];
  });
}

/**
 * Returns where a vehicle that keeps to its route is at a time, the index of
 * the stop that it is at or bound for, and the roads that are left before that stop.
 * @param {Visit[]} route
 * @param {number} [time] Absent for the route's start.
 * @returns {{point?: Point, next: number, rest: Point[]}}
 */
export function positionAt(route, time = -Infinity) {
  const next = route.findIndex((visit) => visit.departure > time);
  if (next < 0) return { point: route[route.length - 1].point, next: route.length, rest: [] };
  const from = route[next - 1], to = route[next];
  if (!from?.point || !to.point || time >= to.arrival) return { point: to.point, next, rest: [] };
  const share = (time - from.departure) / (to.arrival - from.departure);
  const line = [{ ...from.point, share: 0 }, ...(to.line ?? []), { ...to.point, share: 1 }];
  const ahead = line.findIndex((point) => point.share > share), a = line[ahead - 1], b = line[ahead];
  const part = (share - a.share) / (b.share - a.share);
  return { point: { x: a.x + part * (b.x - a.x), y: a.y + part * (b.y - a.y) }, next, rest: line.slice(ahead, -1) };
}
