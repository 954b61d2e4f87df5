// The order of the timeline's rows.

/** @import { Fleet } from "./fleet.js" */

const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Orders the working vehicles by name. When grouped, those linked by transfers
 * come first and are adjacent, which keeps the links short.
 * @param {Fleet} fleet
 * @param {boolean} grouped
 */
export function rowOrder({ routes, transfers }, grouped) {
  const ids = [...routes.keys()].sort(byName);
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
  return [...new Set([...order, ...ids])];
}
