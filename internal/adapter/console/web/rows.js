// The order of the timeline's rows.

/** @import { Fleet } from "./fleet.js" */

const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Orders the vehicles: those in trouble, those with work, and on a live page the rest, each by name.
 * When grouped, those linked by transfers lead the working ones and are adjacent, which keeps
 * the links short.
 * @param {Fleet} fleet
 * @param {boolean} grouped
 */
export function rowOrder(fleet, grouped) {
  const { routes, transfers, faults, viewed } = fleet, all = fleet.vehicleIds().toSorted(byName);
  const ids = all.filter((id) => routes.has(id));
  /** @type {Map<string, string[]>} */
  const partners = new Map();
  for (const { drop, collect } of grouped ? transfers : []) {
    partners.set(drop.vehicle, [...(partners.get(drop.vehicle) ?? []), collect.vehicle]);
    partners.set(collect.vehicle, [...(partners.get(collect.vehicle) ?? []), drop.vehicle]);
  }
  /** @type {Set<string>} */
  const order = new Set();
  const stack = ids.filter((id) => partners.has(id)).reverse();
  for (let id = stack.pop(); id !== undefined; id = stack.pop()) {
    if (!order.has(id)) stack.push(...(partners.get(id) ?? []));
    order.add(id);
  }
  const rest = viewed === undefined ? [...all.filter((id) => fleet.unfinishedMove(id)), ...all] : [];
  return [...new Set([...all.filter((id) => faults.has(id)), ...order, ...ids, ...rest])];
}
