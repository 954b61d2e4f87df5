// Turns the booking form's fields into a demand.

import { fromZone, isoDate } from "./zone.js";

/** A field that cannot be read. Its message is for the dispatcher. */
export class DraftError extends Error {}

/**
 * Reads a site's id, or two numbers.
 * @param {string} text
 * @param {Site[]} sites
 * @param {boolean} geographic
 * @returns {Place | undefined}
 */
export function parsePlace(text, sites, geographic) {
  const site = sites.find(({ id }) => id === text || id === text.trim());
  if (site) return { site: site.id };
  const [first, second] = /^\s*(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)\s*$/.exec(text)?.slice(1).map(Number) ?? [];
  if (first === undefined) return undefined;
  return geographic ? { lat: first, lon: second } : { x: first, y: second };
}

/**
 * @param {FormData} fields
 * @param {Site[]} sites
 * @param {{geographic: boolean, now?: number}} fleet
 * @returns {Booking}
 */
export function draftOf(fields, sites, { geographic, now = Date.now() }) {
  /** @param {string} name */
  const text = (name) => String(fields.get(name) ?? "");
  /** @param {string} end */
  const place = (end) => {
    const found = parsePlace(text(end), sites, geographic);
    if (!found) throw new DraftError(`Give the ${end} as a site or as “${geographic ? "latitude, longitude" : "x, y"}”, or pick it on the map.`);
    return found;
  };
  /** @type {(time: string, daysLater: number) => string | undefined} */
  const moment = (time, daysLater) => (time ? new Date(fromZone(text("date"), time, daysLater)).toISOString() : undefined);
  const from = text("from"), by = text("by"), pastMidnight = by < from;
  if (!from && !by && text("date") > isoDate(now)) throw new DraftError("Give a time for a booking on a later day.");
  const load = [...fields].flatMap(([name, amount]) => (name.startsWith("load.") && Number(amount) > 0 ? [[name.slice("load.".length), Number(amount)]] : []));
  return {
    id: text("demand").trim(),
    kind: text("kind"),
    load: load.length ? Object.fromEntries(load) : undefined,
    requires: fields.getAll("requires").map(String),
    data: text("note") ? { note: text("note") } : undefined,
    pickup: { ...place("pickup"), window: from ? { from: moment(from, 0) } : undefined },
    delivery: { ...place("delivery"), window: by ? { to: moment(by, Number(pastMidnight)) } : undefined },
  };
}
