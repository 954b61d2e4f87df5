// What can be read from routes.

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
export function findTransfers(routes) {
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
