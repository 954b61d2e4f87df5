// The stream's codes, in a dispatcher's words.

import { capitalize, duration, humanize } from "./format.js";
import { dayAndTime } from "./zone.js";

/** @type {Record<VehicleState, string>} In the order of the filter and of a cluster's ring. */
export const VEHICLE_STATES = {
  carrying: "Carrying",
  fetching: "To a pickup",
  repositioning: "Repositioning",
  idle: "Idle",
  silent: "Silent",
  out_of_service: "Out of service",
};

/** @type {Record<string, string>} */
const CAUSES = {
  breakdown: "Its vehicle went out of service",
  silent_vehicle: "Its vehicle stopped reporting",
  no_way: "No road leads on",
  hub_closed: "It was left at a site that is no hub",
  delay: "Its vehicle fell behind",
  no_better_plan: "No plan gets it there sooner",
};

/**
 * Says why a demand is in trouble, in a sentence for each part that is known.
 * @param {Pick<Status, "cause" | "reason" | "message">} status
 */
export function causeOf({ cause, reason, message }) {
  const why = reason === "stranded" ? capitalize(message ?? "") : [reason && humanize(reason), message].filter(Boolean).join(": ");
  return [cause && (CAUSES[cause] ?? humanize(cause)), why].filter(Boolean).map((part) => `${part}.`).join(" ");
}

/**
 * Says what is planned next for an open demand.
 * @param {Status} status
 * @param {number} [now]
 */
export function outlookOf({ state, final, stranded, legs = [], pickup_eta, delivery_eta }, now) {
  if (final) return "";
  if (!delivery_eta) return state === "unassigned" || stranded ? "It is tried again with each new plan." : "";
  const vehicle = legs.at(-1)?.vehicle, delivery = dayAndTime(delivery_eta, now);
  if (state !== "planned" || !pickup_eta) return `${vehicle} delivers it at ${delivery}.`;
  return `${stranded ? "New pickup" : "Pickup"} at ${dayAndTime(pickup_eta, now)}, and ${vehicle} delivers it at ${delivery}.`;
}

/**
 * Says what is wrong with a vehicle.
 * @param {Fault} fault
 * @param {number} [now]
 */
export function describeFault({ condition, since }, now) {
  if (since === undefined) return condition === "no_way_to_end" ? "No road leads to its end, so its route stops short." : `${humanize(condition)}.`;
  const when = dayAndTime(since, now) + (now === undefined || now < since ? "" : `, ${duration((now - since) / 1000)} ago`);
  return condition === "silent" ? `A report was due at ${when}.` : `It stopped at ${when}.`;
}

/**
 * Names a place by its site, or else by its coordinates.
 * @param {Place} place
 */
export function placeName({ site, lat, lon, x, y }) {
  if (site) return site;
  if (lat !== undefined && lon !== undefined) return `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
  return x === undefined || y === undefined ? "" : `${Math.round(x)}, ${Math.round(y)}`;
}
